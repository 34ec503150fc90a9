"""Arguments that several commands share."""

import datetime
from pathlib import Path
from typing import Annotated

import typer


def iso_date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a date; write it as YYYY-MM-DD.") from None


ScenarioFile = Annotated[Path, typer.Argument(metavar="SCENARIO", help="The scenario's YAML file.")]
ScenarioFiles = Annotated[
    list[Path], typer.Argument(metavar="SCENARIO...", help="The scenarios' YAML files.")
]
Date = Annotated[
    datetime.date | None,
    typer.Option(
        parser=iso_date,
        metavar="YYYY-MM-DD",
        help="The day. Default: today in the scenario's time zone.",
    ),
]
Method = Annotated[
    str | None, typer.Option(metavar="best|maher", help="Overrides the scenario's method.")
]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Overrides the scenario's time limit.")
]
