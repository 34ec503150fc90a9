"""`haulplan check`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from ...console import progress_display, show, warn
from .options import Date, ScenarioFile

Positions = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Write the addresses and their positions to this CSV file."),
]


def check(scenario: ScenarioFile, date: Date = None, positions: Positions = None) -> None:
    """Show how each table is read and report every problem, without planning."""
    from ....config.common.errors import raise_if_any
    from ....config.tables.reading import collected_readings
    from ....outputs.terminal.input_summary import input_summary, table_reading
    from ...pipeline import read_inputs
    from ...request import Request

    if positions:  # first, since the table is where an address that is not found gets a position
        _write_positions(scenario, date, positions)
    with collected_readings() as readings:
        try:
            with progress_display() as progress:
                instance, matches = read_inputs(Request(scenario, date), progress=progress)
        finally:  # a misread header is often the cause of the errors
            for reading in readings:
                show(table_reading(reading))
    day, router = instance.day, instance.router
    warn([*day.warnings, *router.warnings])
    for tariff in instance.tariffs.values():
        warn(tariff.warnings)
    show(input_summary(day, router, matches))
    raise_if_any([*day.unread, *router.off_map.values()])
    show("No errors.")


def _write_positions(scenario: Path, date: Date, path: Path) -> None:
    from ....config.common.errors import InputError
    from ....config.rows.load import load_day
    from ....routing.download.geocode import write_positions

    day = None
    with suppress(InputError):  # the check itself reports these, with all the others
        day = load_day(scenario, date)
    if day:
        with progress_display() as progress:
            said = write_positions(day, path, progress)
        show(said)
