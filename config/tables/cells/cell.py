"""Single cells: their text, their reading as an id, and what can be wrong with one."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import filterfalse
from typing import Any

from ...common.text import join_names

Cell = str | float | int | bool | datetime.date | datetime.datetime | datetime.time | None

_INVISIBLE = dict.fromkeys("\ufeff\u200b\u200e\u200f\u202a\u202c\u2060\xad", "")
_PLAINER = _INVISIBLE | dict.fromkeys("\xa0\u202f\u2009", " ")
# A whole number saved with decimals, such as 7.0. Not 7.000, which could be seven thousand.
_WHOLE = re.compile(r"(-?\d+)[.,](?:0{1,2}|0{4,})")
_SHOWN_CHARACTERS = 60


class Fault(Exception):
    """Why a cell cannot be read. The caller adds file, row and column to make a Problem."""

    def __init__(self, message: str, remedy: str = "") -> None:
        super().__init__(message, remedy)
        self.message, self.remedy = message, remedy


class Ambiguity(Fault):
    """A cell that can be read two ways. One setting resolves all such cells of a table."""


@dataclass(frozen=True)
class Reading:
    """A column's values, None where a cell is blank or has a fault."""

    values: list[Any]
    faults: dict[int, Fault] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def read_each(
    cells: Sequence[Cell], read: Callable[[Any], object], known: Mapping[Any, object] | None = None
) -> Reading:
    """Apply `read` once to each distinct non-blank cell that is not in `known`; collect faults."""
    if bool in map(type, cells):  # as a key, True is the same as 1
        cells = [text_of(cell) if type(cell) is bool else cell for cell in cells]
    values: dict[Cell, object] = {None: None, **(known or {})}
    faults = {}
    for cell in dict.fromkeys(filterfalse(values.__contains__, cells)):
        try:
            values[cell] = read(cell)
        except Fault as fault:
            faults[cell] = fault.with_traceback(None)
    by_row = {i: faults[cell] for i, cell in enumerate(cells) if cell in faults} if faults else {}
    return Reading(list(map(values.get, cells)), by_row)


def plain_text(text: str) -> str:
    """Text with ordinary spaces, composed accents (NFC) and no invisible characters."""
    if text.isascii():
        return text
    for odd, plain in _PLAINER.items():
        text = text.replace(odd, plain)
    return unicodedata.normalize("NFC", text)


def tidy(text: str) -> str | None:
    """Plain text without padding, or None if nothing is left."""
    return plain_text(text).strip() or None


def text_of(cell: Cell) -> str:
    """A cell as a spreadsheet would show it; a blank is the empty string."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e18 else f"{cell:.15g}"
    return str(cell).upper() if isinstance(cell, bool) else str(cell)


def id_of(cell: Cell) -> str:
    """The same id whether it was saved as 7, 7.0 or '7. Leading zeros stay."""
    text = " ".join(text_of(cell).split())
    if text.startswith("'") and text[1:].isdecimal():
        return text[1:]
    return whole[1] if (whole := _WHOLE.fullmatch(text)) else text


def quoted(cell: Cell) -> str:
    """A cell as a message shows it: in quotes, on one line, and not too long."""
    text = " ".join(text_of(cell).split())
    return f"'{text[:_SHOWN_CHARACTERS]}…'" if len(text) > _SHOWN_CHARACTERS else f"'{text}'"


def listed(cells: Iterable[Cell], most: int = 12) -> str:
    """Cells for a message, each in quotes: `'a', 'b' and 3 more`."""
    return join_names(map(quoted, cells), most)
