"""Checks on a zipped workbook's XML, for what the calamine library does not report.

Calamine loads a whole sheet into memory before its size is known. It also reads an error value or
an uncalculated formula as a blank, which in a column of limits would mean "no limit".
"""

import html
import io
import posixpath
import re
import zipfile
from functools import cached_property
from itertools import product
from xml.etree import ElementTree

from ....common import limits
from ...cells.cell import Fault
from ..sheet import Inspection, check_size, column_index
from .number_formats import unit_of_format, unit_shown, with_unit

UNCALCULATED = "#UNCALCULATED"

_CELL = rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"'
_FILLED = re.compile(_CELL + rb"[^>]*(?<!/)>(?!</)")
_ERROR = re.compile(_CELL + rb'[^>]*\bt="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]+)')
_FORMULA = re.compile(
    _CELL + rb'(?![^>]*\bt="str")[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_NUMBER = re.compile(
    rb'(?=<)(?![^>]*\bt="[^n])' + _CELL + rb'[^>]*\bs="(\d+)"[^>]*>'
    rb"(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([-+.\dEe]+)<"
)
_FAR_ROW_OR_COLUMN = re.compile(rb' r="(?:[A-Z]{2,}\d|[A-Z](?:[5-9]\d{5}|\d{7}))')
_HIDDEN_ROW = re.compile(rb'<row [^>]*?\br="(\d+)"[^>]*\bhidden="(?:1|true)"[^>]*(?<!/)>(?!</)')


_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)((?: [^>]*)?)>")
_ODS_UNIT = re.compile(rb"\s{0,99}<text:p>(-?\d[\d.,]*)(?:<text:s/>)?([^<\d][^<]{0,20})</text:p>")
_ODS_VALUE = re.compile(rb'value-type="float"[^>]*?\boffice:value="([-+.\dEe]+)"')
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

        self._ods_texts = {}
        if "content.xml" in self._zip.namelist():
            self._ods_texts = _inspect_ods(self._zip.read("content.xml"))

    def inspect(self, sheet: str) -> Inspection:
        """Refuses a sheet that is too large."""
        xml = self._sheet_xml(sheet)
        if _FAR_ROW_OR_COLUMN.search(xml):
            rows = columns = 0
            for cell in _FILLED.finditer(xml):
                row, column = _row_and_column(cell)
                rows, columns = max(rows, row + 1), max(columns, column + 1)
            check_size(rows, columns)
        texts = dict(self._ods_texts.get(sheet, {}))
        if b't="e"' in xml:
            texts |= {_row_and_column(cell): cell[3].decode() for cell in _ERROR.finditer(xml)}
        if b"<f" in xml:
            texts |= {_row_and_column(cell): UNCALCULATED for cell in _FORMULA.finditer(xml)}
        if xml and (units := self._units):
            for cell in _NUMBER.finditer(xml):
                if unit := units.get(int(cell[3])):
                    texts[_row_and_column(cell)] = with_unit(float(cell[4]), *unit)
        hidden = _HIDDEN_ROW.findall(xml) if b' hidden="' in xml else []
        return Inspection(texts, list(map(int, hidden)))

    @cached_property
    def _units(self) -> dict[int, tuple[str, int]]:
        """The unit of each cell style of an xlsx file that shows one."""
        if "xl/styles.xml" not in self._zip.namelist():
            return {}
        styles = ElementTree.fromstring(self._zip.read("xl/styles.xml"))
        formats = styles.iterfind("{*}numFmts/{*}numFmt")
        codes = {each.get("numFmtId"): each.get("formatCode", "") for each in formats}
        return {
            n: unit
            for n, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
            if (unit := unit_of_format(codes.get(style.get("numFmtId"), "")))
        }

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
    """Each sheet's errors and units. One tag may stand for a million rows, so sizes are checked."""
    texts: dict[str, dict[tuple[int, int], str]] = {}
    if b'"error"' not in xml and not _ODS_REPEATS.search(xml) and not _ODS_UNIT.search(xml):
        return texts
    name, row, column, width, top = "", 0, 0, 0, 0
    for element in _ODS_TAG.finditer(xml):
        tag, attributes = element.groups()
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
            if text := _ods_text(attributes, _ODS_UNIT.match(xml, element.end())):
                cells = product(range(top, row), range(column - repeats, column))
                texts.setdefault(name, {}).update(dict.fromkeys(cells, text))
    return texts


def _ods_text(attributes: bytes, shown: re.Match[bytes] | None) -> str | None:
    if b'value-type="error"' in attributes:
        return "#ERROR!"
    if (
        shown
        and (unit := unit_shown(shown[2].decode()))
        and (value := _ODS_VALUE.search(attributes))
    ):
        # A format may show thousands, so the digits that it shows tell the scale.
        number, digits = float(value[1]), int(re.sub(rb"\D", b"", shown[1]))
        return with_unit(number, unit, 1000 if 0 < digits < number / 2 else 1)
    return None


def _row_and_column(cell: re.Match[bytes]) -> tuple[int, int]:
    return int(cell[2]) - 1, column_index(cell[1].decode())
