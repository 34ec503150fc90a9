"""How a rate sheet was read: in one line for `fit`, and column by column for `check`."""

from collections.abc import Iterator, Mapping

from ...config.common.arrays import Floats
from ...config.tables.files.grid import Grid
from ...config.tables.reading import NOT_READ, ColumnReading
from .interpret import Interpretation
from .labels import CellAddress
from .layout import Layout, text_at


def in_words(grid: Grid, layout: Layout, meaning: Interpretation, minimum: Floats) -> str:
    sides = [f"distances in {meaning.distance_unit}", f"loads in {meaning.load_unit}"]
    if not layout.is_list:
        down, across = sides[:: 1 if meaning.loads_run_across else -1]
        sides = [f"{down} down", f"{across} across"]
    else:
        sides = [
            t for t, side in zip(sides, (layout.down, layout.across), strict=True) if side.labels
        ]
    first = layout.entries[0]
    prices = f"{first.truck!r} prices" if first.truck else "prices"
    parts = [f"{prices} {_basis(meaning)} in {_cells(grid, layout)} of {grid.file}", *sides]
    if first.fee:
        parts.append(f"plus the fee in column {grid.column_letter(first.fee[1])}")
    if minimum.any():
        is_one = minimum.min() == minimum.max()
        parts.append(f"minimum charge {minimum.max():,g}" if is_one else "with minimum charges")
    return ", ".join(parts)


def by_column(
    grid: Grid, layout: Layout, meaning: Interpretation, amounts: Mapping[CellAddress, float]
) -> Iterator[ColumnReading]:
    """A grid's two sides and its prices count as a column each."""
    sides = (layout.down, layout.across)[:: 1 if meaning.loads_run_across else -1]
    units = {"distance": meaning.distance_unit, "load": meaning.load_unit}
    for side, (quantity, unit) in zip(sides, units.items(), strict=True):
        if side.labels:
            i, j = side.labels[0].place
            header = side.caption.strip(" \\/|") or f"from {_address(grid, (i, j))}"
            yield ColumnReading(header, quantity, unit, text_at(grid, i, j))
    first = next(entry for entry in layout.entries if entry.place in amounts)
    header = first.truck or (layout.headings[0] if layout.is_list else _cells(grid, layout))
    yield ColumnReading(header, "price", _basis(meaning), f"{amounts[first.place]:,g}")
    for name, places in (("fee", [first.fee]), ("minimum", first.minimums)):
        for place in places:
            if place and place in amounts:
                header = f"from {_address(grid, place)}"
                yield ColumnReading(header, name, "per trip", f"{amounts[place]:,g}")
    if meaning.minimum:
        yield ColumnReading("", "minimum", "per trip", f"{meaning.minimum:,g}")
    yield from (ColumnReading(heading, NOT_READ) for heading in layout.unread)


def _basis(meaning: Interpretation) -> str:
    return "in hundredths " * meaning.in_cents + f"per {meaning.per or 'trip'}"


def _cells(grid: Grid, layout: Layout) -> str:
    return ":".join(_address(grid, layout.entries[k].place) for k in (0, -1))


def _address(grid: Grid, place: CellAddress) -> str:
    return f"{grid.column_letter(place[1])}{grid.row_number(place[0])}"
