"""How a table was read, for `haulplan check` to show."""

from typing import NamedTuple

NOT_READ = "not read"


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
    """One table of a scenario: its file, its number of data rows, and its columns."""

    file: str
    rows: int
    columns: tuple[ColumnReading, ...]
