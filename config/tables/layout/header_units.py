"""Finding a column's unit: in its header, in a row under it, or in a column of units."""

import re
from collections.abc import Sequence

from ...common.errors import InputError
from ..cells.cell import Cell, Fault, quoted, text_of
from ..cells.measures import foreign_unit_in, is_filler, unit_in, unit_named
from ..cells.numbers import looks_numeric
from ..cells.words import plain_words
from ..columns import Column
from ..files.grid import Grid
from .headers import Header

_UNIT_HEADERS = (
    "unit units uom unitofmeasure weightunit quantityunit qtyunit einheit mengeneinheit me meins "
    "unite unidad eenheid"
)
_STATED = re.compile(r"\b(?:in|en|units?:) +([^\W\d]+)|[(\[]([^\W\d]+)[)\]]", re.IGNORECASE)


def is_units_row(row: Sequence[Cell], header: Header, columns: Sequence[Column]) -> bool:
    """Whether the row under the header holds only units, such as `kg` under `Demand`."""
    cells = [row[header.indices[column.name]] for column in _present(header, columns)]
    if all(is_filler(row[j]) for j in header.indices.values()):
        return True
    return not any(map(looks_numeric, row)) and any(
        unit_named(text_of(cell).strip("()[]").removeprefix("in ")) for cell in cells
    )


def written_unit(grid: Grid, header: Header, column: Column, under: Cell) -> str | None:
    """The unit in the column's header, or in the cell `under` it."""
    if column.unit is None:
        return None
    text = f"{header.text(column.name)} {text_of(under)}"
    if column.unit == "t" and (foreign := foreign_unit_in(text)):
        message = f"{quoted(text)} counts in {foreign}, which cannot be turned into tonnes"
        raise InputError(
            grid.problem(header.i, header.indices[column.name], message, "Give t, kg or lb")
        )
    return unit_in(text, column.unit)


def unit_column(header: Header, columns: Sequence[Column]) -> tuple[str, int] | None:
    """The measured column's name and the index of an ERP export's column of units, if any."""
    measured = [column for column in _present(header, columns) if column.required]
    for j, cell in enumerate(header.cells):
        named = "".join(plain_words(text_of(cell))) in _UNIT_HEADERS.split()
        if named and len(measured) == 1 and j not in header.indices.values():
            return measured[0].name, j
    return None


def with_units(
    cells: Sequence[Cell], units: Sequence[Cell], header_unit: str | None
) -> tuple[list[Cell], dict[int, Fault]]:
    """Each bare number joined to its row's unit, and the rows that contradict the header."""
    joined, clashes = list(cells), {}
    for n, (cell, label) in enumerate(zip(cells, map(text_of, units), strict=True)):
        if not (label and looks_numeric(cell) and text_of(cell)[-1].isdecimal()):
            continue
        if not header_unit:
            joined[n] = f"{cell:.6f} {label}" if isinstance(cell, float) else f"{cell} {label}"
        elif unit_named(label) not in (None, header_unit):
            message = f"The header says {header_unit}, but this row's unit is {quoted(label)}"
            clashes[n] = Fault(message, "Take the unit out of the header, or correct the row")
    return joined, clashes


def refuse_unit_in_remarks(
    grid: Grid, header: Header, column: Column, remarks: Sequence[int]
) -> None:
    """Raise InputError if a title like "All quantities in kg" may apply to a unitless header."""
    for i in remarks:
        for found in _STATED.finditer(" ".join(map(text_of, grid.rows[i]))):
            unit = unit_in(found[1] or found[2], column.unit or "t")
            if unit and unit != column.unit:
                text = header.text(column.name)
                message = f"This row mentions {unit}, but the header {quoted(text)} has no unit"
                remedy = f"Write `{text} ({unit})` or `{text} ({column.unit})` in the header"
                raise InputError(grid.problem(i, None, message, remedy))


def _present(header: Header, columns: Sequence[Column]) -> list[Column]:
    return [column for column in columns if column.unit and column.name in header.indices]
