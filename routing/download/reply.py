"""Overpass replies, XML or JSON, checked for being whole and joined into one sorted extract."""

import datetime
import html
import json
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import osmium
from osmium.osm import mutable

from ..sources.osm.osmium_path import osmium_path
from .service import BadReply

_DATE_KEY = "osmosis_replication_timestamp"
_PBF = "pbf,add_metadata=false"
# In XML a `<` cannot stand inside a value, so no mapper's text matches these.
_REMARK = re.compile(rb"<remark>([^<]*)")
_OSM_BASE = re.compile(rb"<meta [^>]*osm_base=[\"']([^\"']*)")
_PAGE_ERROR = re.compile(r">Error</strong>:([^<]*)")
_TOO_DENSE = re.compile(r"Query (timed out|r[au]n out of memory)")
_DUPLICATE_WAIT_S = 300  # the server refuses a repeated query for as long as its time-out
_ROOT = re.compile(rb"<osm[\s>]")


class TooDense(BadReply):
    """The query ran out of the server's time or memory, which a smaller area may not."""


def read_reply(body: IO[bytes], path: Path) -> None:
    """Write the reply to `path` as a sorted PBF file with its date, or failing that, today's.

    Overpass reports a time-out in a remark inside a reply that otherwise looks sound, so any
    remark makes it a BadReply, as does a way that lacks a node.
    """
    content = body.read().removeprefix(b"\xef\xbb\xbf").lstrip()
    elements = osmium.MergeInputReader()
    try:
        if content.startswith(b"{"):
            stamp = _add_json(json.loads(content), elements, path)
        else:
            stamp = _add_xml(content, elements)
    except (RuntimeError, ValueError, LookupError, TypeError, AttributeError, OverflowError):
        raise BadReply("sent a reply that was cut short or garbled") from None
    except osmium.InvalidLocationError:
        raise BadReply("sent a position that is not on Earth") from None
    del content
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    try:
        with _writer(path, _date_of(stamp)) as writer:
            elements.apply(locations, writer)
    except (KeyError, osmium.InvalidLocationError):
        raise BadReply("sent roads without all of their nodes") from None


def join(tiles: Sequence[Path], path: Path) -> None:
    """One extract, dated as its oldest tile."""
    elements = osmium.MergeInputReader()
    for tile in tiles:
        _add_file(tile, elements)
    with _writer(path, min(filter(None, map(map_date_of, tiles)), default=None)) as writer:
        elements.apply(writer)


def has_roads(extract: Path) -> bool:
    ways = osmium.FileProcessor(osmium_path(extract), osmium.osm.WAY)
    return any(True for _ in ways.with_filter(osmium.filter.KeyFilter("highway")))


def map_date_of(extract: Path) -> datetime.date | None:
    with osmium.io.Reader(osmium_path(extract), osmium.osm.NOTHING) as reader:
        return _date_of(reader.header().get(_DATE_KEY))


def _writer(path: Path, date: datetime.date | None) -> osmium.SimpleWriter:
    header = osmium.io.Header()
    header.set(_DATE_KEY, f"{date or datetime.date.today()}T00:00:00Z")
    file = osmium.io.File(osmium_path(path), _PBF)
    return osmium.SimpleWriter(file, header=header, overwrite=True)


def _add_file(path: Path, elements: osmium.MergeInputReader) -> None:
    elements.add_buffer(path.read_bytes(), "pbf")  # `add_file` takes only a `str` for a path


def _add_xml(content: bytes, elements: osmium.MergeInputReader) -> str:
    if not _ROOT.search(content, 0, 4096):
        _refuse_page(content[:8192].decode(errors="replace"))
    if remark := _REMARK.search(content):
        _refuse(html.unescape(remark[1].decode(errors="replace")))
    elements.add_buffer(content, "osm")
    stamp = _OSM_BASE.search(content, 0, 4096)
    return stamp[1].decode() if stamp else ""


def _add_json(reply: Any, elements: osmium.MergeInputReader, draft: Path) -> str:
    if reply.get("remark"):
        _refuse(str(reply["remark"]))
    with _writer(draft, None) as writer:
        for element in reply["elements"]:
            kind, number, tags = element["type"], element["id"], element.get("tags", {})
            if kind == "node":
                location = osmium.osm.Location(element["lon"], element["lat"])
                writer.add_node(mutable.Node(id=number, location=location, tags=tags))
            elif kind == "way":
                writer.add_way(mutable.Way(id=number, nodes=element["nodes"], tags=tags))
            elif kind == "relation":
                members = [(m["type"][0], m["ref"], m["role"]) for m in element["members"]]
                writer.add_relation(mutable.Relation(id=number, members=members, tags=tags))
    _add_file(draft, elements)
    return str(reply.get("osm3s", {}).get("timestamp_osm_base", ""))


def _refuse(remark: str) -> None:
    fault = TooDense if _TOO_DENSE.search(remark) else BadReply
    raise fault(f"sent only part of the map ({_quoted(remark)})")


def _refuse_page(page: str) -> None:
    """Overpass reports some errors with status 200 and an HTML page."""
    if not (error := _PAGE_ERROR.search(page)):
        raise BadReply("sent something other than map data")
    wait_s = _DUPLICATE_WAIT_S if "duplicate_query" in error[1] else 0
    raise BadReply(f"reported an error ({_quoted(html.unescape(error[1]))})", wait_s)


def _quoted(text: str) -> str:
    return f'"{" ".join(text.split())[:200]}"'


def _date_of(stamp: str) -> datetime.date | None:
    with suppress(ValueError):
        return datetime.date.fromisoformat(stamp[:10])
    return None
