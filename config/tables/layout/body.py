"""Telling a table's rows of data from its totals, notes and repeated headers."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...common.errors import Problem
from ..cells.cell import Cell, Fault, quoted, text_of
from ..cells.numbers import looks_numeric
from ..cells.words import says_total
from ..columns import Column
from ..files.grid import Grid
from .headers import Header
from .totals import Totals

_NOTE = re.compile(
    r"(#|//|\*+)( |$)|(printed|generated|"
    r"exported|created|end of|page \d)\b|[^:]{2,30}:( |$)|\(?\d+ (rows?|records?)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Body:
    """Indices of the grid's rows."""

    data: list[int]
    notes: list[int]
    warnings: list[Problem]


def find_body(grid: Grid, header: Header, columns: Sequence[Column], start: int) -> Body:
    """Sort the rows from `start` on into data and notes, leaving out blanks and totals."""
    present = [column for column in columns if column.name in header.indices]
    indices = sorted(set(header.indices.values()))
    rows, blank = grid.rows, [None] * len(header.cells)
    titles = [row for row in rows[: header.i + 1] if row != blank]
    data: list[int] = []
    notes: list[int] = []
    warnings = list(_rows_above(grid, header, present))
    for i in range(start, len(rows)):
        row = rows[i]
        if row == blank or row in titles:  # a report repeats its header on every page
            continue
        if type(row[0]) is str and row[0].startswith(("# ", "// ")):
            notes.append(i)
            if any(map(looks_numeric, row)):
                warnings.append(grid.problem(i, None, "This row is read as a comment"))
        elif row[indices[0]] is None and all(row[j] is None for j in indices):
            (notes if grid.lengths[i] <= grid.lengths[header.i] else data).append(i)
        else:
            data.append(i)
    below = _notes_below(grid, header, present, data, warnings)
    data, wrong_totals = Totals(grid, header, present, [i for i in data if i not in below]).split()
    return Body(data, notes + sorted(below), warnings + wrong_totals)


def _rows_above(grid: Grid, header: Header, columns: Sequence[Column]) -> Iterator[Problem]:
    """Warn if a row above the header looks like data, as when two tables are stacked."""
    needed = [column for column in columns if column.must_be_filled]
    numeric = _indices_of_kind(header, needed, "number", "lat", "lon")
    for i, row in enumerate(grid.rows[: header.i]):
        complete = all(row[header.indices[column.name]] is not None for column in needed)
        if complete and numeric and all(looks_numeric(row[j]) for j in numeric):
            message = f"Nothing above the header in row {grid.row_number(header.i)} is read"
            yield grid.problem(i, None, message, "If this row should count, move it down")
            return


def _notes_below(
    grid: Grid, header: Header, columns: Sequence[Column], data: list[int], warnings: list[Problem]
) -> set[int]:
    rows, tail = grid.rows, len(data)
    while tail and _may_be_note(rows[data[tail - 1]], header, columns):
        tail -= 1
    notes, apart = set(), False
    for i in data[tail:]:
        apart = apart or not any(rows[i - 1]) or any(map(says_total, rows[i - 1]))
        filled = [text_of(cell) for cell in rows[i] if cell is not None]
        if _NOTE.match(filled[0]) or (apart and _reads_as_prose(rows[i], header, columns)):
            notes.add(i)
        elif len(filled) == 1 and " " in filled[0]:
            notes.add(i)
            warnings.append(grid.problem(i, None, f"{quoted(filled[0])} is read as a note"))
    return notes


def overflow_faults(
    grid: Grid, header: Header, columns: Sequence[Column], data: Sequence[int]
) -> dict[int, Fault]:
    """Faults for text lines whose cells do not line up with the header, by index in `data`."""
    width = grid.lengths[header.i]
    lengths = [grid.lengths[i] for i in data]
    if grid.separator is None or set(lengths) <= {width}:
        return {}
    usual = max(width, Counter(lengths).most_common(1)[0][0] if len(data) > 2 else 0)
    numeric = _indices_of_kind(header, columns, "number", "lat", "lon")
    faults = {}
    for n, (i, length) in enumerate(zip(data, lengths, strict=True)):
        row = grid.rows[i]
        split_number = grid.separator == "," and any(
            text_of(row[j]).lstrip("-").isdecimal() and text_of(row[j + 1]).isdecimal()
            for j in numeric
            if length > usual
        )
        has_extra = any(cell is not None for cell in row[width:])
        if split_number or has_extra or (grid.separator == " " and length < width):
            remedy = {
                ",": "Put quotes round text that has a comma, and write 12.5, not 12,5",
                " ": "Fill every cell and quote text that has spaces, or save the file as CSV",
            }.get(grid.separator, "Put quotes round text that holds the separator")
            faults[n] = Fault(f"The row has {length} cells, but the header has {width}", remedy)
    return faults


def _indices_of_kind(header: Header, columns: Sequence[Column], *kinds: str) -> list[int]:
    return [header.indices[c.name] for c in columns if c.kind in kinds and c.name in header.indices]


def _may_be_note(row: Sequence[Cell], header: Header, columns: Sequence[Column]) -> bool:
    filled = [cell for cell in row if cell is not None]
    if len(filled) == 1:
        return not looks_numeric(filled[0])
    if len(filled) == 2 and text_of(filled[0]).endswith(":"):
        return True
    numeric = _indices_of_kind(header, columns, "number", "lat", "lon")
    complete = all(row[header.indices[c.name]] is not None for c in columns if c.must_be_filled)
    prose = len(text_of(filled[0]).split()) > 2
    return not any(looks_numeric(row[j]) for j in numeric) and (prose or not complete)


def _reads_as_prose(row: Sequence[Cell], header: Header, columns: Sequence[Column]) -> bool:
    filled = [text_of(cell) for cell in row if cell is not None]
    complete = all(row[header.indices[c.name]] is not None for c in columns if c.must_be_filled)
    if complete:
        return all(" " in text for text in filled)
    return len(filled) == 1 or " " in filled[0]
