"""Warnings about columns that are not read, where the user may expect them to be."""

import datetime
import re
from collections.abc import Iterator, Sequence

from ...common.errors import Problem
from ..cells.cell import Cell, quoted
from ..cells.words import plain_words
from ..columns import Column
from ..files.grid import Grid
from .headers import Header, Renames, unused_headers

_DATE = re.compile(r"20\d\d-\d\d-\d\d\b|\d\d?([./-])\d\d?\1(\d\d|\d{4})\b")
_STATUS = re.compile(r"\b(status|(in)?active|aktiv|available|cancell?ed|storniert|blocked)\b")
_LIMIT = re.compile(r"(?=.*(\bmax|limit|restriction)).*(weight|height|width|length|axle|gross)")
_LABEL = re.compile(
    r"\b(f?id|osmid|key|no|nr|number|index|unnamed|ref|name|notes?|comments?|remarks?|"
    r"description|geometry|wkt|distance( km)?|reason)( \d+)?$"
)


def unused_column_warnings(
    grid: Grid,
    header: Header,
    columns: Sequence[Column],
    renames: Renames,
    data: Sequence[int],
    holds_limits: bool,
) -> Iterator[Problem]:
    """Warn of unused columns that look relevant; with `holds_limits`, of all except labels."""
    absent = [
        column
        for column in columns
        if column.name not in {*header.indices, *renames}
        and column.kind not in ("lat", "lon")
        and not column.incidental
    ]
    for j, text in unused_headers(header).items():
        cells = {grid.rows[i][j] for i in data}
        if remedy := _remedy(plain_words(text[:200]), cells, absent, holds_limits):
            yield grid.problem(header.i, j, f"The column {quoted(text)} is not read", remedy)


def _remedy(
    words: list[str], cells: set[Cell], absent: Sequence[Column], holds_limits: bool
) -> str | None:
    title, filled = " ".join(words), cells - {None}
    for column in absent:
        if set(plain_words(column.stem)) <= set(words):
            return f"If it is {column.name}, give it that header"
    if not filled:
        return None
    takes_date = any(column.name == "date" for column in absent)
    if takes_date and len(filled) > 1 and all(map(_is_date, filled)):
        return "Every row counts on every day. If the column says when, rename it date"
    if len(cells) > 1 and _STATUS.search(title):
        return "Every row counts, whatever it says. Delete the rows that should not"
    if holds_limits and not _LABEL.search(title):
        return "If it holds a limit or a truck's size, give it a header that is read; or delete it"
    if _LIMIT.match(title):
        return "To keep trucks out, use barred_trucks or a table of restrictions"
    return None


def _is_date(cell: Cell) -> bool:
    return isinstance(cell, datetime.date) or bool(isinstance(cell, str) and _DATE.match(cell))
