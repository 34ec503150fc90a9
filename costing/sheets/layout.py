"""Where things are on a rate sheet, whether it is a grid or a list."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from ...config.common.errors import InputError
from ...config.tables.cells.cell import text_of
from ...config.tables.files.grid import Grid
from .captions import is_summary
from .labels import CellAddress, Label

HEADER_WITHIN_ROWS = 60


class NoTariffError(InputError):
    """The sheet is not a table of prices by distance and load at all."""


@dataclass(frozen=True)
class Side:
    """The distances or the loads, before it is known which."""

    labels: list[Label]
    caption: str


@dataclass(frozen=True)
class PriceCell:
    """A price's cell, with the index of its label on each side."""

    place: CellAddress
    down: int
    across: int
    minimums: tuple[CellAddress, ...] = ()
    carrier: str = ""
    truck: str = ""
    """The sheet's name for its truck type."""
    fee: CellAddress | None = None


@dataclass(frozen=True)
class Layout:
    """In a list, `down` is the distances and `across` the loads; either may have no labels."""

    down: Side
    across: Side
    entries: list[PriceCell]
    headings: list[str]
    """The headings of the prices themselves."""
    notes: list[str]
    """The lines above and below the table."""
    is_list: bool = False
    is_corner_ambiguous: bool = False
    """The corner cell names both axes, and only the word order shows which is which."""
    warnings: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)
    """The headings of the table's columns that are not read."""
    units: list[str] = field(default_factory=list)
    """What a list's columns of units and currencies say of its prices."""


def unmerged(grid: Grid) -> Grid:
    """The grid with each merged cell's value copied to all the cells that it covers."""
    rows = [list(row) for row in grid.rows] if grid.merges else grid.rows
    for top, left, bottom, right in grid.merges:
        for row in rows[top : bottom + 1]:
            row[left : right + 1] = [grid.rows[top][left]] * (right + 1 - left)
    return replace(grid, rows=rows, merges=())


def is_blank(grid: Grid, i: int) -> bool:
    return all(cell is None for cell in grid.rows[i])


def text_at(grid: Grid, i: int, j: int) -> str:
    cell = grid.rows[i][j]
    return "" if cell is None else " ".join(text_of(cell).split())


def line(grid: Grid, i: int) -> str:
    return " ".join(filter(None, (text_at(grid, i, j) for j in range(len(grid.rows[i])))))


def unread_columns(
    grid: Grid, header: Sequence[int], body: Sequence[int], read: Collection[int]
) -> list[str]:
    """The heading, or else the letter, of each other column that has something in the body."""
    headings = {
        j: " ".join(filter(None, (text_at(grid, i, j) for i in header)))
        for j in range(len(grid.rows[header[0]]))
        if j not in read and any(grid.rows[i][j] is not None for i in body)
    }
    return [text or grid.column_letter(j) for j, text in headings.items() if not is_summary(text)]


def notes_outside(grid: Grid, first: int, last: int) -> list[str]:
    """The text of rows with at most four cells, above `first` and below `last`."""
    rows = [*range(first), *range(last + 1, min(len(grid.rows), last + 200))]
    return [line(grid, i) for i in rows if 0 < sum(c is not None for c in grid.rows[i]) <= 4]
