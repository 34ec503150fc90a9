"""Reading an OpenStreetMap extract.

Handing each way and node to Python is slow. So osmium filters the file and writes what is left as
OPL, its line format, whose numbers numpy parses in bulk; each distinct set of tags is read once.
"""

import datetime
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import osmium

from ...config.common.arrays import Floats, Ints
from ...config.common.errors import InputError, Problem
from ...config.common.geo import distance_m
from ..network.road_map import Relation, RoadMap
from ..rules.roads import NODE_KEYS, WAY_KEYS, is_road
from ..rules.rule import Tags
from ..rules.turns import RELATION_KEYS

_MISSING = 999.0  # stands for the coordinates of a node that is not in the file
_CHUNK_BYTES = 1 << 23
_SEPARATORS = bytes.maketrans(b"Nnxy,", b"     ")
_ESCAPE = re.compile(r"%([0-9a-f]+)%")
_NAME = re.compile(rb"[T,]name=([^,]*)")
_REF = re.compile(rb"[T,]ref=([^,]*)")
_DATE = re.compile(rb'(?:osm_base|<osm [^>]*timestamp)="(\d{4}-\d\d-\d\d)')
_SPREADING_MASKS = {
    16: 0x0000FFFF0000FFFF,
    8: 0x00FF00FF00FF00FF,
    4: 0x0F0F0F0F0F0F0F0F,
    2: 0x3333333333333333,
    1: 0x5555555555555555,
}


def read_extract(path: Path) -> RoadMap:
    try:
        with tempfile.TemporaryDirectory(prefix="haulplan-") as folder:
            return _read(path, Path(folder) / "roads.opl")
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        remedy = "Give a whole OpenStreetMap extract, `.osm.pbf` or `.osm`"
        raise InputError(Problem(f"The roads cannot be read: {error}", remedy, str(path))) from None


class _TagSets:
    """Numbers each distinct set of the wanted tags; -1 for a set that `keep` turns down."""

    def __init__(self, keys: re.Pattern[str], keep: Callable[[Tags], bool] = bool) -> None:
        self.sets: list[Tags] = [{}]
        self._pattern = re.compile(rf"(?:^T|,)({keys.pattern})=([^,]*)".encode())
        self._keep = keep
        self._known: dict[tuple[tuple[bytes, bytes], ...], int] = {}

    def index(self, text: bytes) -> int:
        found = tuple(self._pattern.findall(text))
        if found not in self._known:
            tags = {key.decode(): _unescape(value) for key, value in found}
            self._known[found] = len(self.sets) if self._keep(tags) else -1
            if self._known[found] >= 0:
                self.sets.append(tags)
        return self._known[found]


class _Contents:
    """What the lines of an OPL file hold."""

    def __init__(self, opl: Path) -> None:
        self.way_sets = _TagSets(WAY_KEYS, is_road)
        self.node_sets = _TagSets(NODE_KEYS)
        self.relation_sets = _TagSets(RELATION_KEYS, _is_restriction)
        self.names = {b"": 0}
        self.ways: list[tuple[int, int, int, int]] = []  # id, tags, name, number of points
        self.tagged_nodes: dict[int, int] = {}
        self.relations: list[Relation] = []
        chunks = [np.zeros(0)]
        with opl.open("rb") as file:
            while lines := file.readlines(_CHUNK_BYTES):
                text = b" ".join(self._take(lines)).replace(b"xy", b"x999y999")
                if text:
                    chunks.append(np.fromstring(text.translate(_SEPARATORS), sep=" "))
        self.points = np.concatenate(chunks).reshape(-1, 3)  # node id, lon, lat

    def _take(self, lines: list[bytes]) -> Iterator[bytes]:
        """Note each line's object, and yield the points of the roads."""
        for line in lines:
            name, tags, rest = line.rstrip().split(b" ", 2)
            if name.startswith(b"w"):
                if (index := self.way_sets.index(tags)) >= 0 and len(rest) > 1:
                    label = _NAME.search(tags) or _REF.search(tags)
                    named = self.names.setdefault(label[1], len(self.names)) if label else 0
                    self.ways.append((int(name[1:]), index, named, rest.count(b"n")))
                    yield rest
            elif name.startswith(b"n"):
                if (index := self.node_sets.index(tags)) >= 0:
                    self.tagged_nodes[int(name[1:])] = index
            elif (index := self.relation_sets.index(tags)) >= 0:
                self.relations.append(_relation(int(name[1:]), index, rest[1:]))


def _read(path: Path, opl: Path) -> RoadMap:
    locations = osmium.NodeLocationsForWays(index := osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    ways, relations = osmium.filter.KeyFilter("highway", "route"), osmium.filter.KeyFilter("type")
    ways.enable_for(osmium.osm.WAY)
    relations.enable_for(osmium.osm.RELATION)
    target = osmium.io.File(str(opl), "opl,add_metadata=false,locations_on_ways=true")
    with osmium.SimpleWriter(target) as writer:
        osmium.apply(str(path), locations, osmium.filter.EmptyTagFilter(), ways, relations, writer)
    contents = _Contents(opl)
    points = contents.points
    if len(missing := np.flatnonzero(points[:, 1] == _MISSING)):
        points[missing, 1:] = _late_positions(path, index, locations, points[missing, 0])
    return _road_map(path, contents)


def _late_positions(
    path: Path, index: osmium.index.LocationTable, locations: osmium.BaseHandler, ids: Floats
) -> Floats:
    """Of nodes that follow their ways in the file, or have an editor's negative ids."""
    found = {}
    if ids.min() < 0:
        for node in osmium.FileProcessor(str(path), osmium.osm.NODE):
            if isinstance(node, osmium.osm.Node) and node.id < 0 and node.location.valid():
                found[node.id] = node.lon, node.lat
    # The index is sorted, and so fit for look-ups, only when it meets a way.
    osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(b"w1 Nn1\n", "opl")), locations)
    for node_id in np.unique(ids[ids > 0]).astype(np.int64).tolist():
        with suppress(KeyError):
            if (location := index.get(node_id)).valid():
                found[node_id] = location.lon, location.lat
    return np.array([found.get(int(node_id), (_MISSING, _MISSING)) for node_id in ids])


def _road_map(path: Path, contents: _Contents) -> RoadMap:
    way_id, way_tags, way_name, counts = np.array(contents.ways, dtype=np.int64).reshape(-1, 4).T
    ids, lon, lat = contents.points.T
    way = np.repeat(np.arange(len(way_id)), counts)
    last_copy = len(way_id) - 1 - np.unique(way_id[::-1], return_index=True)[1]
    repeated = (np.diff(ids, prepend=np.nan) == 0) & (np.diff(way, prepend=-1) == 0)
    wanted = np.isin(way, last_copy) & ~repeated
    ids, lon, lat, way = ids[wanted].astype(np.int64), lon[wanted], lat[wanted], way[wanted]

    # A missing node ends one part of its way; the next node that is there begins another.
    there = lon != _MISSING
    same_way = way[:-1] == way[1:]
    steps_on = np.append(same_way & there[:-1] & there[1:], False)[: len(way)]
    stepped_to = np.roll(steps_on, 1)
    gaps = np.flatnonzero(same_way & (there[:-1] != there[1:]))
    clipped_ids = ids[np.concatenate([gaps, gaps + 1])]
    kept = steps_on | stepped_to
    ids, lon, lat, way, steps_on = ids[kept], lon[kept], lat[kept], way[kept], steps_on[kept]
    starts = np.flatnonzero(~stepped_to[kept])

    node_id, first, point_node = np.unique(ids, return_index=True, return_inverse=True)
    node_tags = _by_node(contents.tagged_nodes, node_id)
    order = _morton_order(lat[first], lon[first])
    first, node_id, point_node = first[order], node_id[order], np.argsort(order)[point_node]
    return RoadMap(
        file=str(path),
        node_id=node_id,
        lat=lat[first],
        lon=lon[first],
        node_tags=node_tags[order],
        clipped=np.isin(node_id, clipped_ids),
        way_id=way_id[way[starts]],
        way_name=way_name[way[starts]],
        way_start=np.append(starts, len(ids)),
        point_node=point_node,
        step_tags=way_tags[way],
        step_m=distance_m(lat, lon, np.roll(lat, -1), np.roll(lon, -1)) * steps_on,
        node_tag_sets=tuple(contents.node_sets.sets),
        way_tag_sets=tuple(contents.way_sets.sets),
        names=tuple(map(_unescape, contents.names)),
        relation_tag_sets=tuple(contents.relation_sets.sets),
        relations=tuple(contents.relations),
        date=_map_date(path),
    )


def _morton_order(lat: Floats, lon: Floats) -> Ints:
    """Morton order, which keeps nearby nodes close in memory and so speeds up searches."""
    key = np.zeros(len(lat), dtype=np.int64)
    for shift, degrees in enumerate((lon + 180, lat + 90)):
        bits = (degrees * 2**14).astype(np.int64)
        for width, mask in _SPREADING_MASKS.items():
            bits = (bits | bits << width) & mask
        key |= bits << shift
    return np.argsort(key, kind="stable")


def _by_node(tagged: dict[int, int], node_id: Ints) -> Ints:
    ids, sets = np.array(list(tagged.items()), dtype=np.int64).reshape(-1, 2).T
    on_roads = np.isin(ids, node_id)
    node_tags = np.zeros(len(node_id), dtype=np.int64)
    node_tags[np.searchsorted(node_id, ids[on_roads])] = sets[on_roads]
    return node_tags


def _is_restriction(tags: Tags) -> bool:
    return tags.get("type", "").partition(":")[0] == "restriction"


def _relation(relation_id: int, tags: int, members: bytes) -> Relation:
    ids: dict[bytes, tuple[int, ...]] = {}
    for member in filter(None, members.split(b",")):
        ref, _, role = member.partition(b"@")
        ids[ref[:1] + role] = (*ids.get(ref[:1] + role, ()), int(ref[1:]))
    via_ways = ids.get(b"wvia", ())
    via_node = ids[b"nvia"][0] if b"nvia" in ids and not via_ways else None
    return Relation(
        relation_id, tags, ids.get(b"wfrom", ()), via_node, via_ways, ids.get(b"wto", ())
    )


def _unescape(text: bytes) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text.decode(errors="replace"))


def _map_date(path: Path) -> datetime.date | None:
    with closing(osmium.io.Reader(str(path), osmium.osm.NOTHING)) as reader:
        stamp = reader.header().get("osmosis_replication_timestamp")[:10]
    with path.open("rb") as file:
        if match := _DATE.search(file.read(2000)):
            stamp = match[1].decode()
    with suppress(ValueError):
        return datetime.date.fromisoformat(stamp)
    return None
