"""Checks on a zipped workbook's XML, for what the calamine library does not report.

Calamine loads a whole sheet into memory before its size is known. It also reads an error value or
an uncalculated formula as a blank, which in a column of limits would mean "no limit".
"""

import html
import io
import posixpath
import re
import zipfile
from itertools import product
from xml.etree import ElementTree

from ...common import limits
from ..cells.cell import Fault
from .sheet import check_size, column_index

UNCALCULATED = "#UNCALCULATED"

_CELL = rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"'
_FILLED = re.compile(_CELL + rb"[^>]*(?<!/)>(?!</)")
_ERROR = re.compile(_CELL + rb'[^>]*\bt="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]+)')
_FORMULA = re.compile(
    _CELL + rb'(?![^>]*\bt="str")[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_FAR_ROW_OR_COLUMN = re.compile(rb' r="(?:[A-Z]{2,}\d|[A-Z](?:[5-9]\d{5}|\d{7}))')
_HIDDEN_ROW = re.compile(rb'<row [^>]*?\br="(\d+)"[^>]*\bhidden="(?:1|true)"[^>]*(?<!/)>(?!</)')


_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)((?: [^>]*)?)>")
_ODS_REPEATS = re.compile(rb'-repeated="(\d+)"')


class Archive:
    """The zip archive of an xlsx or ods file. Refuses one that unpacks to too much."""

    def __init__(self, content: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        unpacked = 0
        for entry in self._zip.infolist():
            unpacked += entry.file_size
            if unpacked > limits.UNPACKED_BYTES:
                raise Fault(
                    f"The workbook unpacks to more than {limits.UNPACKED_BYTES / 1e6:g} MB",
                    "Copy the table into a new workbook, or save it as CSV",
                )

        self._ods_errors = {}
        if "content.xml" in self._zip.namelist():
            self._ods_errors = _inspect_ods(self._zip.read("content.xml"))

    def inspect(self, sheet: str) -> tuple[dict[tuple[int, int], str], tuple[str, ...]]:
        """The cells that calamine would leave blank, and warnings. Refuses a sheet too large."""
        xml = self._sheet_xml(sheet)
        if _FAR_ROW_OR_COLUMN.search(xml):
            rows = columns = 0
            for cell in _FILLED.finditer(xml):
                row, column = _row_and_column(cell)
                rows, columns = max(rows, row + 1), max(columns, column + 1)
            check_size(rows, columns)
        error_cells = dict(self._ods_errors.get(sheet, {}))
        if b't="e"' in xml:
            error_cells |= {
                _row_and_column(cell): cell[3].decode() for cell in _ERROR.finditer(xml)
            }
        if b"<f" in xml:
            error_cells |= {_row_and_column(cell): UNCALCULATED for cell in _FORMULA.finditer(xml)}
        hidden = _HIDDEN_ROW.findall(xml) if b' hidden="' in xml else []
        if not hidden:
            return error_cells, ()
        return error_cells, (
            f"Hidden or filtered rows are read like the others ({len(hidden):,}, from row "
            f"{int(hidden[0])}). Delete those that should not count",
        )

    def _sheet_xml(self, name: str) -> bytes:
        if "xl/workbook.xml" not in self._zip.namelist():
            return b""
        book = ElementTree.fromstring(self._zip.read("xl/workbook.xml"))
        links = ElementTree.fromstring(self._zip.read("xl/_rels/workbook.xml.rels"))
        sheet = next(s for s in book.iterfind(".//{*}sheet") if s.get("name") == name)
        link_id = next(value for key, value in sheet.items() if key.endswith("}id"))
        target = next(link.attrib["Target"] for link in links if link.get("Id") == link_id)
        return self._zip.read(posixpath.normpath(posixpath.join("xl", target)).lstrip("/"))


def _inspect_ods(xml: bytes) -> dict[str, dict[tuple[int, int], str]]:
    """Each sheet's error cells. One tag may stand for a million rows, so sizes are checked too."""
    errors: dict[str, dict[tuple[int, int], str]] = {}
    if b'"error"' not in xml and not _ODS_REPEATS.search(xml):
        return errors
    name, row, column, width, top = "", 0, 0, 0, 0
    for tag, attributes in map(re.Match.groups, _ODS_TAG.finditer(xml)):
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(attributes)) else 1
        if tag == b"table":
            title = re.search(rb'table:name="([^"]*)"', attributes)
            name, row, width = html.unescape(title[1].decode()) if title else "", 0, 0
        elif tag == b"table-row":
            top, row, column = row, row + repeats, 0
        else:
            column += repeats
            if b"value-type" in attributes:
                check_size(row, width := max(width, column))
            if b'value-type="error"' in attributes:
                cells = product(range(top, row), range(column - repeats, column))
                errors.setdefault(name, {}).update(dict.fromkeys(cells, "#ERROR!"))
    return errors


def _row_and_column(cell: re.Match[bytes]) -> tuple[int, int]:
    return int(cell[2]) - 1, column_index(cell[1].decode())
