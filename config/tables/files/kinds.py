"""Telling a table file's kind by its content, and opening it with the reader for that kind."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePosixPath
from typing import NamedTuple

from ...common import limits
from ..cells.cell import Fault, listed
from .decoding import decode, is_plain_latin
from .delimited import read_delimited
from .sheet import Sheet
from .source import TableSettings, read_bytes

_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table|meta|head|graphml|osm|gpx)", re.IGNORECASE)
_KML = re.compile(rb"(\xef\xbb\xbf)?\s*(<[?!][^>]*>\s*)*<(\w+:)?kml\b")
_SHAPEFILE = b"\x00\x00\x27\x0a"
_WORKBOOK_PARTS = ("[Content_Types].xml", "content.xml", "xl/workbook.xml")


class Opened(NamedTuple):
    """A file's sheets or layers, those of them that are visible, and their reader."""

    names: list[str]
    visible: list[str]
    read: Callable[[str], Sheet]


def open_table(settings: TableSettings) -> Opened:
    """Raises Fault if the file holds no table. One with no sheets or layers gives no names."""
    if sheet := settings.in_memory:
        return Opened([], [], lambda _: sheet)
    path, encoding = settings.file, settings.encoding
    content = read_bytes(path, limits.TABLE_BYTES)
    if content.startswith(b"PK\x03\x04") and (opened := _open_archive(content)):
        return opened
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from .workbooks.workbook import Workbook

        book = Workbook(content)
        if not book.names:
            raise Fault("The workbook has no sheet of cells", "Save the table again")
        return Opened(book.names, book.visible, book.sheet)
    if content.startswith(b"SQLite format 3"):
        from .points import layer_names, read_geopackage

        if not (layers := layer_names(path)):
            raise Fault("The file has no layer of points", "Export the layer again")
        return Opened(layers, layers, lambda layer: read_geopackage(path, layer))
    if _KML.match(content[:2000]):
        return _open_kml(content)
    if content.startswith(_SHAPEFILE) or path.suffix.lower() == ".dbf":
        remedy = "Zip its .shp, .shx, .dbf and .prj files together, and name the zip"
        raise Fault("This is one part of a shapefile", remedy)
    return Opened([], [], lambda _: _read_text(content, encoding))


def _open_archive(content: bytes) -> Opened | None:
    """Zipped shapefiles, or a KMZ. None for a workbook, or what may be a damaged one."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        names = [n for n in archive.namelist() if not n.startswith("__MACOSX") and n[-1:] != "/"]
        if any(part in names for part in _WORKBOOK_PARTS):
            return None
        if sum(entry.file_size for entry in archive.infolist()) > limits.UNPACKED_BYTES:
            message = f"The archive unpacks to more than {limits.UNPACKED_BYTES / 1e6:g} MB"
            raise Fault(message, "Zip only the layer of points")
        if archive.testzip():
            return None
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        return None
    if shapes := {PurePosixPath(n).stem: n for n in names if n.lower().endswith(".shp")}:
        from .points import read_shapefile

        return Opened([*shapes], [*shapes], lambda layer: read_shapefile(archive, shapes[layer]))
    if kml := next((name for name in names if name.lower().endswith(".kml")), None):
        return _open_kml(archive.read(kml))
    message = f"This is a zip archive of {listed(names, 3)}, not a workbook or a shapefile"
    raise Fault(message, "Unpack it, and name the table's own file")


def _open_kml(content: bytes) -> Opened:
    from .kml import kml_layers
    from .points import layer_sheet

    layers = kml_layers(content)
    return Opened([*layers], [*layers], lambda name: layer_sheet(layers[name], None, name))


def _read_text(content: bytes, encoding: str | None) -> Sheet:
    if content.startswith(b"%PDF"):
        raise Fault("This is a PDF, not a table", "Ask for it as CSV or as an Excel workbook")
    text, warning = decode(content, encoding)
    if _MARKUP.match(text) and re.search(r"<(graphml|osm)\b", text[:2000]):
        raise Fault("This is a road network, not a table", "In a scenario it is `roads.file`")
    if _MARKUP.match(text):
        raise Fault(
            "This is a web page or XML, whatever its name says",
            "Open it in a spreadsheet and save it as xlsx or CSV, or export points as GeoJSON",
        )
    if re.match(r'\s*(//.*\s+)?(\[\s*)?\{\s*["}]', text):
        from .points import read_geojson

        sheet = read_geojson(text)
    else:
        sheet = read_delimited(text)
    if not warning:
        return sheet
    return replace(sheet, warnings=(warning,), is_plain_latin=is_plain_latin(content, text))
