"""The raw cells that every file reader returns, size limits, and A1 cell references."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...common import limits
from ..cells.cell import Cell, Fault, quoted

_CORNER = r"\$?([A-Z]{1,3})\$?([1-9]\d{0,6})?"
_RANGE = re.compile(rf"{_CORNER}:{_CORNER}", re.IGNORECASE)

NO_ROW = -1
"""The number of a header that is no row of its source, as in a DataFrame."""

Block = tuple[int, int, int, int]
"""The first row, first column, last row and last column of some cells, counted from 0."""


@dataclass(frozen=True)
class Sheet:
    """Cells from A1 on, in rows that may differ in length."""

    rows: list[list[Cell]]
    row_numbers: Sequence[int]
    name: str | None = None
    separator: str | None = None
    merges: Sequence[Block] = ()
    warnings: tuple[str, ...] = ()
    is_plain_latin: bool = False
    """Its code page was guessed, but the likely ones all give the same letters. A known header
    with an accent then confirms the guess, which is its only warning."""


class Inspection(NamedTuple):
    """What a workbook's sheet shows, and the calamine library does not report."""

    texts: Mapping[tuple[int, int], str]
    """By row and column: error values, and numbers with the unit of their format."""
    hidden_rows: Sequence[int] = ()


def check_size(rows: int, columns: int) -> None:
    """Raise a Fault if a table of this size exceeds the limits."""
    for count, most, what in (
        (rows, limits.ROWS, "rows"),
        (columns, limits.COLUMNS, "columns"),
        (rows * columns, limits.CELLS, "cells"),
    ):
        if count > most:
            raise Fault(
                f"The table spans {count:,} {what}; the limit is {most:,}",
                "Delete stray cells far from the table, and what the plan does not need",
            )


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def column_index(letters: str) -> int:
    return sum((ord(c) - ord("A") + 1) * 26**i for i, c in enumerate(reversed(letters.upper()))) - 1


def parse_range(text: str) -> Block:
    """Parse a range such as `B2:F40`. `B2:F` and `B:F` run to the last row."""
    if corners := _RANGE.fullmatch(text.replace(" ", "")):
        top, bottom = int(corners[2] or 1) - 1, int(corners[4] or limits.ROWS) - 1
        left, right = column_index(corners[1]), column_index(corners[3])
        if top <= bottom and left <= right:
            return top, left, bottom, right
    raise Fault(
        f"{quoted(text)} is not a range of cells", "Write top left to bottom right, as in B2:F40"
    )
