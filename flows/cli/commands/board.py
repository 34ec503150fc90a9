"""`haulplan board`."""

from pathlib import Path
from typing import Annotated

import typer

from .options import Date, ScenarioFile, TimeLimit


def board(
    scenario: ScenarioFile,
    date: Date = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The plan's folder. Default: plans/NAME/DATE."),
    ] = None,
    at: Annotated[
        str | None,
        typer.Option(metavar="HH:MM", help="The time to begin with. Default: follow the clock."),
    ] = None,
    time_limit: TimeLimit = None,
    port: Annotated[
        int,
        typer.Option(
            min=0, max=65535, metavar="N", show_default=False, help="Default: any free port."
        ),
    ] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
) -> None:
    """Open the day's map as a live page: move trips, stop trucks, add orders."""
    from ...board.server import run_board
    from ...request import Request

    run_board(Request(scenario, date, time_limit_s=time_limit, at=at), out, port, browser)
