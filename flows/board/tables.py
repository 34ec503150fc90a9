"""Editing the dispatcher's two CSV files. A row that is not touched keeps its text."""

import csv
import datetime
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from ...config.common.errors import InputError, Problem
from ...config.tables.cells.cell import Fault
from ...config.tables.files.decoding import decode
from ...config.tables.files.delimited import read_delimited
from ...config.tables.records import Records
from ...outputs.formatting import csv_text

Cells = Mapping[str, str]
"""A row's cells that are not blank, by our name for the column, or else by its header."""

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_DECIMAL = re.compile(r"-?\d+([.,])\d+")


@dataclass(frozen=True)
class Row:
    cells: Cells
    is_of_the_day: bool = True
    text: str | None = None
    """Its lines in the file. None for a new row."""


@dataclass(frozen=True)
class Table:
    """A file's rows, with what is needed to write more of them in the same style."""

    path: Path
    columns: tuple[str, ...]
    rows: tuple[Row, ...] = ()
    content: bytes | None = None
    """The file as it was read. None if there is none."""
    head: str = ""
    """Its lines up to and including the header."""
    separator: str = ","
    is_editable: bool = True

    @property
    def new_row_numbers(self) -> set[int]:
        """The lines that the new rows will have in the file."""
        numbers, line = set(), 1 + max(1, _count_lines(self.head))
        for row in self.rows:
            if row.text is None:
                numbers.add(line)
            line += max(1, _count_lines(row.text or ""))
        return numbers

    def with_rows(self, rows: Iterable[Row]) -> "Table":
        return replace(self, rows=tuple(rows))

    def number(self, value: float) -> str:
        """A number with the decimal mark that the file uses."""
        found = (_DECIMAL.fullmatch(cell) for row in self.rows for cell in row.cells.values())
        mark = next((match[1] for match in found if match), "," if self.separator == ";" else ".")
        text = f"{value:.6f}".rstrip("0").rstrip(".")
        # With exactly three decimals, the mark could be taken for a thousands separator.
        return (text + "0" * bool(re.search(r"\.\d{3}$", text))).replace(".", mark)


def _count_lines(text: str) -> int:
    return len(io.StringIO(text, newline="").readlines())


def read_table(
    path: Path, records: Records, date: datetime.date, encoding: str | None = None
) -> Table:
    """The file that `records` were read from, as rows that can be edited."""
    content = path.read_bytes()
    locked = Table(path, (), content=content, is_editable=False)
    if path.suffix.lower() not in _TEXT_SUFFIXES:
        return locked
    try:
        text = decode(content, encoding)[0]
        sheet = read_delimited(text)
    except Fault:
        return locked
    ours = {header: name for name, header in records.headers.items()}
    texts = [[" ".join(str(cell or "").split()) for cell in row] for row in sheet.rows]
    top = max(range(len(texts)), key=lambda k: len(ours.keys() & texts[k]), default=None)
    if top is None or not ours.keys() & texts[top] or sheet.separator not in tuple(",;\t"):
        return locked
    columns = tuple(ours.get(header, header) for header in texts[top])
    lines = io.StringIO(text, newline="").readlines()
    starts = [*sheet.row_numbers[top + 1 :], len(lines) + 1]
    dates = {record.row: record["date"] for record in (*records.rows, *records.bad)}
    rows = (
        Row(
            {name: str(cell) for name, cell in zip(columns, cells, strict=False) if cell},
            first in dates and dates[first] in (None, date),
            "".join(lines[first - 1 : end - 1]),
        )
        for cells, (first, end) in zip(sheet.rows[top + 1 :], pairwise(starts), strict=True)
    )
    head = "".join(lines[: starts[0] - 1])
    return Table(path, columns, tuple(rows), content, head, sheet.separator or ",")


def new_row(cells: Mapping[str, str | None]) -> Row:
    """A row whose text no spreadsheet will run as a formula."""
    tidied = {name: " ".join((text or "").split()) for name, text in cells.items()}
    return Row({name: csv_text(text) for name, text in tidied.items() if text})


def content_after(before: Table, after: Table) -> bytes | None:
    """The file's new content. None if it does not change."""
    if after.rows == before.rows:
        return None
    if not before.is_editable:
        remedy = "Keep this table in a CSV file of its own, or type the row there yourself"
        raise InputError(Problem("The board writes only plain CSV", remedy, str(before.path)))
    used = (name for row in after.rows if row.text is None for name in row.cells)
    columns = tuple(dict.fromkeys(used).keys() - set(after.columns))
    columns = (*after.columns, *sorted(columns))
    ending = "\n" if after.head and "\r" not in after.head else "\r\n"

    def line(cells: Sequence[str]) -> str:
        out = io.StringIO()
        csv.writer(out, delimiter=after.separator, lineterminator="").writerow(cells)
        return out.getvalue()

    more = columns[len(after.columns) :]
    head = after.head.rstrip("\r\n") + "".join(after.separator + line([name]) for name in more)
    lines = [head if after.head else line(columns)]
    for row in after.rows:
        if row.text is None:
            lines.append(line([row.cells.get(name, "") for name in columns]))
        else:
            lines.append(row.text.rstrip("\r\n") + after.separator * len(more) * bool(row.cells))
    # The byte order mark tells Excel that this is UTF-8.
    return (ending.join(lines) + ending).encode("utf-8-sig")
