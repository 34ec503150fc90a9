"""Writing .xlsx and .csv files in which text stays text, and numbers and times stay such."""

import csv
import datetime
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import xlsxwriter

from ..formatting import csv_text, printable

Cell = str | float | bool | datetime.date | datetime.timedelta | None
Row = Mapping[str, Cell]

_MAX_WIDTH = 70  # characters; one long text should not push the other columns off the screen
_DAY = datetime.timedelta(days=1)


class Spreadsheet:
    """A workbook in memory. `number_formats` gives Excel's format by the name of a column."""

    def __init__(self, number_formats: Mapping[str, str]) -> None:
        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._number_formats = number_formats
        self._formats: dict[tuple[str, bool], Any] = {}
        self._header = self._book.add_format(
            {"bold": True, "font_color": "white", "bg_color": "#14263C"}
        )

    def finish(self) -> bytes:
        self._book.close()
        return self._file.getvalue()

    def add_pairs(self, title: str, pairs: Iterable[tuple[str, Cell]]) -> None:
        """A sheet of names and values. A name with no value is a heading."""
        sheet = self._book.add_worksheet(title)
        sheet.set_column(0, 0, 24)
        sheet.set_column(1, 1, _MAX_WIDTH)
        sheet.fit_to_pages(1, 0)
        heading = self._book.add_format({"bold": True, "font_size": 13})
        for row, (key, value) in enumerate(pairs):
            if value is None:
                sheet.set_row(row, 30)
            sheet.write_string(row, 0, key, heading if value is None else self._header)
            _write(sheet, row, 1, value, self._format(key, left=True))

    def add_table(self, title: str, columns: Sequence[str], rows: Sequence[Row]) -> None:
        sheet = self._book.add_worksheet(title)
        for j, key in enumerate(columns):
            _write(sheet, 0, j, key, self._header)
            values = [row.get(key) for row in rows]
            # The header's filter button takes three characters.
            width = max(len(key) + 4, *map(_width, set(values)), 0)
            sheet.set_column(j, j, min(_MAX_WIDTH, width))
            cell_format = self._format(key, left=False) if key in self._number_formats else None
            for i, value in enumerate(values, start=1):
                _write(sheet, i, j, value, cell_format)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(rows), len(columns) - 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)

    def _format(self, key: str, *, left: bool) -> Any:
        number_format = self._number_formats.get(key, "General")
        if (number_format, left) not in self._formats:
            aligned = {"align": "left", "text_wrap": True} if left else {}
            cell_format = self._book.add_format({"num_format": number_format, **aligned})
            self._formats[number_format, left] = cell_format
        return self._formats[number_format, left]


def csv_file(columns: Sequence[str], rows: Iterable[Row]) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(columns)
    writer.writerows([_csv_cell(row[column]) for column in columns] for row in rows)
    text = out.getvalue()
    # Excel needs a byte order mark for non-ASCII text. It confuses simple readers, so omit it
    # when possible.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _csv_cell(value: Cell) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return f"{value:.8f}".rstrip("0").rstrip(".")
    return csv_text(str(value))


def _write(sheet: Any, row: int, column: int, value: Cell, cell_format: Any) -> None:
    if value is None:
        return
    if isinstance(value, str):
        if value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter treats such a string as its own rich-text XML, unless it is split.
            parts = ["<", "r", printable(value[2:]), *filter(None, [cell_format])]
            sheet.write_rich_string(row, column, *parts)
        else:
            sheet.write_string(row, column, printable(value), cell_format)
    elif isinstance(value, datetime.timedelta):
        sheet.write_number(row, column, value / _DAY, cell_format)
    else:
        sheet.write(row, column, value, cell_format)


def _width(value: Cell) -> int:
    if isinstance(value, float):
        return len(f"{value:,.3f}") + 1
    return len(value) + 2 if isinstance(value, str) else 7
