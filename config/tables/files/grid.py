"""Any kind of table file as a rectangle of cells with their row numbers and column letters."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

from ...common.errors import InputError, Problem
from ..cells.cell import Cell, Fault, listed, quoted
from ..cells.decimal_mark import Style
from ..cells.numbers import style_of
from .kinds import open_table
from .sheet import NO_ROW, Block, Sheet, check_size, column_letter, parse_range
from .source import Source, settings_of, shown_path


@dataclass(frozen=True)
class Grid:
    """`rows[i][j]` is a cell, None if blank. In a text file every filled cell is a str."""

    file: str
    rows: list[list[Cell]]
    row_numbers: Sequence[int]
    lengths: Sequence[int]
    """How many cells each row had before the short ones were padded."""
    first_column: int = 0
    sheet: str | None = None
    separator: str | None = None
    decimal: str | None = None
    merges: Sequence[Block] = ()
    """Merged cells, of which only the top left holds the value."""
    warnings: tuple[str, ...] = ()
    is_plain_latin: bool = False

    @cached_property
    def style(self) -> Style:
        return style_of(self.rows, self.decimal, self.separator)

    def with_merged(self, i: int) -> list[Cell]:
        """Row i, with the values of cells that are merged down into it."""
        upper = {j: self.rows[top][j] for top, j, bottom, _ in self.merges if top < i <= bottom}
        return [upper.get(j, cell) for j, cell in enumerate(self.rows[i])]

    def row_number(self, i: int) -> int:
        return self.row_numbers[i]

    def column_letter(self, j: int) -> str:
        return column_letter(self.first_column + j)

    def problem(self, i: int | None, j: int | None, message: str, remedy: str = "") -> Problem:
        row = None if i is None or self.row_number(i) == NO_ROW else self.row_number(i)
        return Problem(
            message, remedy, self.file, row, None if j is None else self.column_letter(j)
        )


def read_grids(source: Source, likely_sheets: Sequence[str] = ()) -> list[Grid]:
    """Read the sheet that the source names, else the one in `likely_sheets`, else all non-empty."""
    settings = settings_of(source)
    file = shown_path(settings.file)
    with _faults_as_input_errors(file):
        names, visible, read = open_table(settings)
        if not names:
            sheets = [read("")]
        elif settings.sheet is not None:
            sheets = [read(_find_sheet(settings.sheet, names))]
        else:
            likely = [name for name in visible if name.strip().casefold() in likely_sheets]
            sheets = [read(name) for name in (likely if len(likely) == 1 else visible)]
        grids = [
            _grid(sheet, f"{file}, sheet {sheet.name}" if names[1:] else file, source)
            for sheet in sheets
        ]
        filled = [grid for grid in grids if any(c is not None for row in grid.rows for c in row)]
        if not filled:
            where = f"The range {settings.range}" if settings.range else "The table"
            raise Fault(f"{where} is empty", "It needs at least a header row")
    return filled


def which_sheet(source: Source, grids: Sequence[Grid]) -> Problem:
    """The problem to report when several sheets could hold the table."""
    return Problem(
        f"The table could be on any of the sheets {listed(grid.sheet for grid in grids)}",
        "Save it as a file of its own, or set the table's `sheet`",
        shown_path(settings_of(source).file),
    )


def _find_sheet(wanted: str, names: list[str]) -> str:
    for name in sorted(names, key=lambda name: name != wanted):
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    raise Fault(f"There is no sheet {quoted(wanted)}", f"Choose from {listed(names)}")


def _grid(sheet: Sheet, file: str, source: Source) -> Grid:
    settings = settings_of(source)
    rows, numbers, top, left = sheet.rows, sheet.row_numbers, 0, 0
    if settings.range:
        top, left, bottom, right = parse_range(settings.range)
        rows = [row[left : right + 1] for row in rows[top : bottom + 1]]
        numbers = numbers[top : bottom + 1]
    lengths = list(map(len, rows))
    width = max(lengths, default=0)
    check_size(len(rows), width)
    return Grid(
        file,
        [row if len(row) == width else row + [None] * (width - len(row)) for row in rows],
        numbers,
        lengths,
        left,
        sheet.name,
        sheet.separator,
        settings.decimal,
        [
            (i - top, j - left, min(k - top, len(rows) - 1), min(m - left, width - 1))
            for i, j, k, m in sheet.merges
            if 0 <= i - top < len(rows) and 0 <= j - left < width
        ],
        tuple(str(Problem(warning, file=file)) for warning in sheet.warnings),
        sheet.is_plain_latin,
    )


@contextmanager
def _faults_as_input_errors(file: str) -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        raise InputError(Problem(fault.message, fault.remedy, file)) from None
