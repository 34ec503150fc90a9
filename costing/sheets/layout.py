"""Where things are on a rate sheet, whether it is a grid or a list."""

from dataclasses import dataclass, field, replace

from ...config.common.errors import InputError
from ...config.tables.cells.cell import text_of
from ...config.tables.files.grid import Grid
from .labels import Label, Place

HEADER_WITHIN_ROWS = 60


class NoTariffError(InputError):
    """The sheet holds something else than prices by distance and load; it is no mere slip."""


@dataclass(frozen=True)
class Side:
    """The distances or the loads, before it is known which."""

    labels: list[Label]
    caption: str


@dataclass(frozen=True)
class Entry:
    """A price's cell, with the index of its label on each side."""

    place: Place
    down: int
    across: int
    minimums: tuple[Place, ...] = ()
    carrier: str = ""


@dataclass(frozen=True)
class Layout:
    """In a list, `down` is the distances and `across` the loads; either may have no labels."""

    down: Side
    across: Side
    entries: list[Entry]
    headings: list[str]
    """The headings of the prices themselves."""
    notes: list[str]
    """The lines above and below the table."""
    is_list: bool = False
    is_corner_loose: bool = False
    """The corner names both sides, but nothing but their order says which is which."""
    warnings: list[str] = field(default_factory=list)


def unmerged(grid: Grid) -> Grid:
    """With a merged cell's value in each of the cells that it covers."""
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


def notes_outside(grid: Grid, first: int, last: int) -> list[str]:
    """The lines of a few cells each that stand above and below these rows."""
    rows = [*range(first), *range(last + 1, min(len(grid.rows), last + 200))]
    return [line(grid, i) for i in rows if 0 < sum(c is not None for c in grid.rows[i]) <= 4]
