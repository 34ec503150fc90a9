"""Converting a column's cells to values of its declared kind, and checking their range."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import filterfalse, islice

from ..common.usual import USUAL, doubt
from .cells.cell import Cell, Fault, Reading, id_of, quoted, read_each, text_of
from .cells.dates import read_dates, read_time
from .cells.decimal_mark import Style
from .cells.measures import foreign_unit_in
from .cells.numbers import read_numbers
from .cells.positions import read_degrees
from .columns import Column

_YES = "yes y true t 1 x ja j wahr oui vrai si sí sì sim verdadero ✓ ✔ on"
_NO = "no n false f 0 nein falsch non faux nee não nao falso off"
_ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_NOTHING = ("-", "--", "–", "—", "null", "n/a", "\\n")
_NO_VALUE = (*_NOTHING, "na", "n.a.", "none", "nan", "nat")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]{3,}[!?]|UNCALCULATED|#{2,})")
_ALL_NINES = re.compile(r"99+(\.9+)?")  # 99 or 999.9, written to mean "no limit"
_UNIT_CHOICES: dict[str | None, tuple[str, str]] = {
    "t": ("metric tonnes", "(t), (kg), (lb) or (short tons)"),
    "km": ("kilometres", "(km), (m) or (mi)"),
}
_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d\d")


@dataclass(frozen=True)
class Conventions:
    """How a table writes numbers and dates, and the time zone for its timestamps."""

    style: Style
    dates: str | None
    zone: datetime.tzinfo | None
    ton: str = "t"
    """The unit that a plain "ton" is."""


def read_column(
    cells: Sequence[Cell], column: Column, written_in: str | None, conventions: Conventions
) -> Reading:
    """Read the cells as `column.kind`. Numbers without a unit are taken to be in `written_in`."""
    by_word = _word_values(cells, column)
    rest = [None if cell in by_word else cell for cell in cells] if by_word else cells
    reading = _read_kind(rest, column, written_in, conventions)
    if not by_word:
        return reading
    return replace(reading, values=list(map(by_word.get, cells, reading.values)))


def _word_values(cells: Sequence[Cell], column: Column) -> dict[Cell, object]:
    """The cells that are one of the column's own words, or a word for a blank."""
    words = dict(column.words)
    if not column.must_be_filled:
        words = dict.fromkeys(_NOTHING if column.kind in ("id", "text") else _NO_VALUE) | words
    if column.words:
        return {cell: words[key] for cell in set(cells) if (key := id_of(cell).lower()) in words}
    short = {cell for cell in cells if type(cell) is str and len(cell) < 5} if words else ()
    return {text: None for text in short if text.lower() in words}


def _read_kind(
    cells: Sequence[Cell], column: Column, written_in: str | None, conventions: Conventions
) -> Reading:
    match column.kind:
        case "number":
            style, ton = conventions.style, conventions.ton
            if not column.unit and not column.per:
                cells = list(map(_without_count_word, cells))
            numbers = read_numbers(cells, column.unit, written_in=written_in, style=style, ton=ton)
            _check_range(numbers, cells, column)
            doubts = _large_value_warnings(numbers, column)
            if not doubts and not written_in:
                doubts = _no_unit_warnings(numbers, cells, column, ton)
            return replace(numbers, warnings=numbers.warnings + doubts)
        case "date":
            return read_dates(cells, conventions.dates, conventions.zone)
        case "lat" | "lon":
            return read_degrees(cells, column.kind)
        case "time":
            return read_each(cells, read_time)
        case "yes_no":
            return read_each(cells, _yes_no)
        case "id":
            if all(type(cell) is str and cell.isalnum() for cell in cells):
                return Reading(list(cells))
            return read_each(cells, _id)
        case "text":
            return Reading([c if c is None or type(c) is str else text_of(c) for c in cells])


def _without_count_word(cell: Cell) -> Cell:
    """In a column of counts, `3 pallets` is 3."""
    if isinstance(cell, str) and not cell[-1].isdecimal():
        count, _, word = cell.rpartition(" ")
        return count if count and foreign_unit_in(word) else cell
    return cell


def _check_range(numbers: Reading, cells: Sequence[Cell], column: Column) -> None:
    unit = f" {column.unit}" if column.unit else ""
    broken = {}
    for value in {value for value in numbers.values if value is not None}:
        if column.positive and value <= 0:
            broken[value] = "must be more than 0"
        elif column.minimum is not None and value < column.minimum:
            broken[value] = f"must be at least {column.minimum:,.12g}{unit}"
        elif column.maximum is not None and value > column.maximum:
            broken[value] = f"must be at most {column.maximum:,.12g}{unit}"
    for i, value in enumerate(numbers.values if broken else ()):
        if value in broken:
            message = f"{quoted(cells[i])} is out of range: {column.name} {broken[value]}"
            numbers.values[i] = None
            numbers.faults[i] = Fault(message, "Check the number and its unit")


def _large_value_warnings(numbers: Reading, column: Column) -> tuple[str, ...]:
    if column.name in USUAL:
        doubts = (doubt(column.name, value) for value in dict.fromkeys(numbers.values))
        remedy = "If so, write the unit in the cell or the header"
        return tuple(f"{text} {remedy}" for text in islice(filter(None, doubts), 1))
    if (most := column.doubtful_above) is None:
        return ()
    large = (f"{value:.12g}" for value in numbers.values if value is not None and value > most)
    if not (first := next(filterfalse(_ALL_NINES.fullmatch, large), None)):
        return ()
    return (
        f"{first} is read as {first} {column.unit}, which is unusually large. If it is in another "
        f"unit{', such as kg' * (column.unit == 't')}, write that in the cell or the header",
    )


def _no_unit_warnings(
    numbers: Reading, cells: Sequence[Cell], column: Column, ton: str
) -> tuple[str, ...]:
    """Warn of bare numbers that are large for our unit, or of any where people use other tons."""
    if (most := column.doubtful_unitless_above) is None:
        return ()
    ours, choices = _UNIT_CHOICES[column.unit]
    for cell, value in zip(cells, numbers.values, strict=True):
        if value and (value > most or ton != "t") and text_of(cell)[-1].isdecimal():
            return (
                f"No unit is stated, so {value:,.12g} is read as {value:,.12g} {ours}. "
                f"Write the unit in the header: {choices}",
            )
    return ()


def _yes_no(cell: Cell) -> bool:
    if (answer := _ANSWERS.get(id_of(cell).lower())) is None:
        raise Fault(f"{quoted(cell)} is neither yes nor no", "Write yes or no")
    return answer


def _id(cell: Cell) -> str:
    text = id_of(cell)
    if text.startswith("#") and _SPREADSHEET_ERROR.fullmatch(text):
        raise Fault(f"{quoted(cell)} is a spreadsheet's error, not an id", "Correct the cell")
    if "+" in text and _ROUNDED_ID.fullmatch(text):
        raise Fault(
            f"{quoted(cell)} is a long id that a spreadsheet has rounded",
            "Format the column as text, and enter the ids again",
        )
    return text
