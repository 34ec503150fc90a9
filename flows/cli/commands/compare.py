"""`haulplan compare`."""

import datetime
from pathlib import Path
from typing import Annotated

import typer

from ...console import INCOMPLETE, show, warn
from .options import Method, ScenarioFiles, TimeLimit, iso_date


def compare(
    scenarios: ScenarioFiles,
    date: Annotated[
        list[datetime.date] | None,
        typer.Option(
            parser=iso_date, metavar="YYYY-MM-DD", help="A day; may be repeated. Default: today."
        ),
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where to write the page and the plans.")
    ] = Path("plans/comparison"),
    method: Method = None,
    time_limit: TimeLimit = None,
    workers: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Plan in parallel on N local Dask workers."),
    ] = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Plan on an existing Dask cluster.")
    ] = None,
) -> None:
    """Plan several scenarios or dates and compare the plans."""
    from ....outputs.terminal.comparison import PAGE, comparison_table
    from ...compare import compare_plans
    from ...request import Request

    if workers and cluster:
        raise typer.BadParameter("give --workers or --cluster, not both.")
    days: list[datetime.date | None] = [*date] if date else [None]
    requests = [Request(path, day, method, time_limit) for day in days for path in scenarios]
    plans = compare_plans(requests, out, workers, cluster)
    warn(dict.fromkeys(warning for plan in plans for warning in plan.warnings))
    show(f"{comparison_table(plans)}\n\nPage: {(out / PAGE).absolute()}")
    if not all(plan.complete for plan in plans):
        raise typer.Exit(INCOMPLETE)
