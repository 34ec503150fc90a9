"""`haulplan plan`."""

from pathlib import Path
from typing import Annotated

import typer

from ...console import INCOMPLETE
from .options import Date, Method, ScenarioFile, TimeLimit


def plan(
    scenario: ScenarioFile,
    date: Date = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write. Default: plans/NAME/DATE.")
    ] = None,
    method: Method = None,
    time_limit: TimeLimit = None,
    prefect: Annotated[
        bool | None,
        typer.Option(
            "--prefect/--direct",
            help="Run as a Prefect flow, or not. Default: a flow if a server is configured.",
        ),
    ] = None,
    keep: Annotated[
        Path | None,
        typer.Option(metavar="PLAN", help="Plan again, holding to this plan where it can."),
    ] = None,
    at: Annotated[
        str | None,
        typer.Option(metavar="HH:MM", help="With --keep: keep the trips begun before this time."),
    ] = None,
    trips: Annotated[
        list[str] | None, typer.Option(metavar="T1,T2", help="With --keep: keep these trips.")
    ] = None,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="With --keep: plan the trips that have not left anew.")
    ] = False,
) -> None:
    """Plan the day; write plan.json, the map and the paperwork."""
    from ...request import Request
    from ..run_plan import run_plan

    trip_ids = tuple(name for names in trips or () for name in names.replace(",", " ").split())
    request = Request(scenario, date, method, time_limit, keep, at, trip_ids, fresh=fresh)
    if not run_plan(request, out, prefect):
        raise typer.Exit(INCOMPLETE)
