"""An extract's file: its format, its date, and whether it holds deleted or outdated objects."""

import bz2
import datetime
import gzip
import re
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

import osmium

from .osmium_path import osmium_path

_CHUNK_BYTES = 1 << 23
_XML_ENDINGS = (".osm", ".osh", ".xml")
_DATE = re.compile(rb'(?:osm_base|<osm [^>]*timestamp)="(\d{4}-\d\d-\d\d)')
_WAY_ID = re.compile(rb"""<way\b[^>]*?\sid=["'](-?\d+)""")
_DELETED = re.compile(rb"""<(n|w|r)(?:ode|ay|elation)\b([^>]*\saction=["']delete["'][^>]*)""")
_ID = re.compile(rb"""\sid=["'](-?\d+)""")


class Edits(NamedTuple):
    has_old_versions: bool
    """Whether some objects may be deleted, or be there more than once."""
    deleted: frozenset[bytes] = frozenset()
    """Those that an editor has marked as deleted, as `w12`. Osmium does not read this mark."""


def osmium_file(path: Path) -> osmium.io.File:
    """The format is named, because osmium knows endings only in lower case."""
    endings = [ending.lower().lstrip(".") for ending in path.suffixes]
    named = endings[-2:] if endings[-1:] in (["gz"], ["bz2"]) else endings[-1:]
    return osmium.io.File(osmium_path(path), ".".join(named))


def find_edits(path: Path) -> Edits:
    name = path.name.lower()
    if not name.removesuffix(".gz").removesuffix(".bz2").endswith(_XML_ENDINGS):
        with closing(osmium.io.Reader(osmium_file(path), osmium.osm.NOTHING)) as reader:
            history = reader.header().has_multiple_object_versions
        return Edits(history or ".osh" in name or name.endswith(".opl"))
    way_ids: list[bytes] = []
    deleted: set[bytes] = set()
    invisible = False
    opener = {".gz": gzip.open, ".bz2": bz2.open}.get(path.suffix.lower(), open)
    with opener(path, "rb") as file:  # type: ignore[operator]
        rest = b""
        while chunk := file.read(_CHUNK_BYTES):
            text, _, rest = (rest + chunk).rpartition(b">")
            way_ids += _WAY_ID.findall(text)
            invisible |= b'visible="false"' in text or b"visible='false'" in text
            for kind, attributes in _DELETED.findall(text) if b"delete" in text else ():
                deleted.update(kind + number for number in _ID.findall(attributes))
    return Edits(invisible or bool(deleted) or len(set(way_ids)) < len(way_ids), frozenset(deleted))


def map_date(path: Path) -> datetime.date | None:
    with closing(osmium.io.Reader(osmium_file(path), osmium.osm.NOTHING)) as reader:
        stamp = reader.header().get("osmosis_replication_timestamp")[:10]
    with path.open("rb") as file:
        if match := _DATE.search(file.read(2000)):
            stamp = match[1].decode()
    with suppress(ValueError):
        return datetime.date.fromisoformat(stamp)
    return None
