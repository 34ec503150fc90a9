"""Finding a column's unit: in its header, in a row under it, or in a column of units."""

import re
from collections.abc import Sequence

from ...common.errors import InputError
from ..cells.cell import Cell, Fault, quoted, text_of
from ..cells.measures import (
    alike,
    convert,
    foreign_unit_in,
    is_filler,
    rate_in,
    says_cents,
    says_tons,
    unit_in,
    unit_named,
)
from ..cells.numbers import looks_numeric
from ..cells.words import plain_words
from ..columns import Column
from ..files.grid import Grid
from .headers import Header, is_listed, unused_headers

_UNIT_HEADERS = (
    "unit units uom unitofmeasure weightunit quantityunit qtyunit einheit mengeneinheit me meins "
    "unite unidad eenheid"
)
_STATED = re.compile(r"\b(?:in|en|units?:) +(\w+(?: tons?)?)|[(\[]([\w ]+)[)\]]", re.IGNORECASE)
_AFTER_A_NUMBER = re.compile(r"\d ?[^\W\d]+")
_SAMPLE_ROWS = 200  # enough to tell what a column holds


def is_units_row(row: Sequence[Cell], header: Header, columns: Sequence[Column]) -> bool:
    """Whether the row under the header holds only units, such as `kg` under `Demand`."""
    cells = [row[header.indices[c.name]] for c in columns if c.unit and c.name in header.indices]
    if all(is_filler(row[j]) for j in header.indices.values()):
        return True
    return not any(map(looks_numeric, row)) and any(
        unit_named(text_of(cell).strip("()[]").removeprefix("in ")) for cell in cells
    )


def written_unit(grid: Grid, header: Header, column: Column, text: str, ton: str) -> str | None:
    """The unit that `text`, the column's header, states. A plain "ton" is `ton`."""
    if column.unit is None:
        return None
    if column.unit == "t" and (foreign := foreign_unit_in(text)):
        message = f"{quoted(text)} counts in {foreign}, which cannot be turned into tonnes"
        raise InputError(
            grid.problem(header.i, header.indices[column.name], message, "Give t, kg or lb")
        )
    unit = unit_in(text, column.unit)
    if not unit and column.implied_unit:
        other, implied = column.implied_unit
        unit = implied if any(is_listed(text_of(c), [other]) for c in header.cells) else None
    return ton if unit == "t" and says_tons(text) else unit


def written_rate(
    grid: Grid, header: Header, column: Column, text: str, ton: str
) -> tuple[float, str]:
    """For a price such as `£/mile`: the factor that makes it one per `column.per`, and its unit."""
    per = column.per or ""
    count, word = rate_in(text) or (1, "mi" if "mile" in text.lower() and per == "km" else per)
    unit = ton if says_tons(word) and unit_named(word) == "t" else unit_named(word)
    if per == "day" and not unit and word.lower() not in ("week", "month", "year"):
        size, unit = 1.0, per
    elif per != "day" and unit and alike(unit, per):
        size = convert(count, unit, per)
    else:
        message = f"{quoted(text)} is a price per {word}, which cannot be turned into one per {per}"
        j = header.indices[column.name]
        raise InputError(grid.problem(header.i, j, message, f"Give it per {per}"))
    cents = says_cents(text)
    return (0.01 if cents else 1) / size, f"{'cents ' * cents}per {f'{count} ' * (count > 1)}{unit}"


def unit_column(
    grid: Grid,
    header: Header,
    columns: Sequence[Column],
    data: Sequence[int],
    ignore: Sequence[str],
) -> int | None:
    """The index of the column that gives each row's unit, as ERP exports have one."""
    measured = [c for c in columns if c.unit and c.adds_up and c.name in header.indices]
    if not measured:
        return None
    sample = [grid.rows[i] for i in data[:_SAMPLE_ROWS]]
    unused, like = unused_headers(header), measured[0].unit or "t"
    unused |= {j: grid.column_letter(j) for j, cell in enumerate(header.cells) if cell is None}
    has_unit = all(unit_in(header.text(column.name), like) for column in measured)
    if len({column.unit for column in measured}) > 1:
        return None

    def is_unit(cell: Cell) -> bool:
        unit = unit_named(text := text_of(cell))
        return alike(unit, like) if unit else foreign_unit_in(text) == text.rstrip(".")

    def follows_another_quantity(j: int) -> bool:
        counted = j - 1 in unused or j - 1 == header.indices.get("spaces")
        return counted and any(looks_numeric(row[j - 1]) for row in sample)

    named, found = [], []
    for j, text in unused.items():
        if is_listed(text, ignore) or (has_unit and follows_another_quantity(j)):
            continue
        filled = [row[j] for row in sample if row[j] is not None]
        units = sum(map(is_unit, filled))
        if "".join(plain_words(text)) in _UNIT_HEADERS.split() and (units or not has_unit):
            named.append(j)
        elif 2 * units > len(filled) and not follows_another_quantity(j):
            # `Packaging: bags` beside tonnes describes the goods, and is no unit.
            is_weight = any(unit_named(text_of(cell)) for cell in filled)
            found += [j] if is_weight or not has_unit else []
    return next(iter(named + found), None)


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
        elif says_tons(label) and header_unit.endswith(" ton"):
            continue
        elif unit_named(label) not in (None, header_unit) or foreign_unit_in(label):
            message = f"The header says {header_unit}, but this row's unit is {quoted(label)}"
            clashes[n] = Fault(message, "Take the unit out of the header, or correct the row")
    return joined, clashes


def refuse_unit_in_remarks(
    grid: Grid, header: Header, column: Column, remarks: Sequence[int]
) -> None:
    """Raise InputError if a title like "All quantities in kg" may apply to a unitless header."""
    own, text = column.unit or "t", header.text(column.name)
    for i in remarks:
        remark = " ".join(map(text_of, grid.rows[i]))
        stated = [found[1] or found[2] for found in _STATED.finditer(remark)]
        units = [unit_in(words, own) for words in stated]
        if own == "t":  # the names of weights are no ordinary words, so any mention counts
            units += [unit_in(_AFTER_A_NUMBER.sub("", remark), own), *map(foreign_unit_in, stated)]
        if unit := next((unit for unit in units if unit and unit != own), None):
            message = f"This row mentions {unit}, but the header {quoted(text)} has no unit"
            other = f"`{text} ({unit})` or " * bool(unit_named(unit))
            raise InputError(
                grid.problem(i, None, message, f"Write {other}`{text} ({own})` in the header")
            )
