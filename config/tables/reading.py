"""How each table was read, for `haulplan check` to show."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

NOT_READ = "not read"
ROW_UNIT = "each row's unit"


class ColumnReading(NamedTuple):
    """One column of a file and what was made of it."""

    header: str
    meaning: str
    """Our name for the column, or why it has none."""
    unit: str = ""
    """The unit that its numbers were taken to be in."""
    first: str = ""
    """Its first value, as it was understood."""


class TableReading(NamedTuple):
    """One table: what it holds, its file, its number of data rows, and its columns."""

    what: str
    file: str
    rows: int
    columns: tuple[ColumnReading, ...]


_collected: ContextVar[list[TableReading] | None] = ContextVar("readings", default=None)


@contextmanager
def collected_readings() -> Iterator[list[TableReading]]:
    """Collect the readings of all tables that are read inside the block, even if it then fails."""
    token = _collected.set(readings := list[TableReading]())
    try:
        yield readings
    finally:
        _collected.reset(token)


def note_reading(reading: TableReading) -> None:
    readings = _collected.get()
    if readings is not None and reading not in readings:
        readings.append(reading)
