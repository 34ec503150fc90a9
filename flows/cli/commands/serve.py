"""`haulplan serve`."""

from pathlib import Path
from typing import Annotated

import typer

from .options import ScenarioFiles


def serve(
    scenarios: ScenarioFiles,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Each plan goes to DIR/NAME/DATE.")
    ] = Path("plans"),
) -> None:
    """Plan each scenario on its schedule, until stopped."""
    from ...orchestration.settings import silence_console_log
    from ...serve import serve_scenarios

    silence_console_log()
    serve_scenarios(scenarios, out)
