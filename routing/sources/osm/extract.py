"""Reading an OpenStreetMap extract.

Handing each way and node to Python is slow. So osmium filters the file and writes what is left as
OPL, its line format, whose numbers numpy parses in bulk; each distinct set of tags is read once.
"""

import tempfile
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np
import osmium

from ....config.common.arrays import Floats, Ints
from ....config.common.errors import InputError, Problem
from ....config.common.geo import distance_m
from ...network.road_map import RoadMap
from ...rules.rule import Tags
from .files import Edits, find_edits, map_date, osmium_file
from .opl import MISSING, Contents, chunks_of, latest_versions, unescape
from .osmium_path import osmium_path
from .zones import zone_areas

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
    except (
        RuntimeError,
        ValueError,
        OSError,
        EOFError,
        zlib.error,
        osmium.InvalidLocationError,
    ) as error:
        remedy = "Give a whole OpenStreetMap extract, `.osm.pbf` or `.osm`, or osmnx's `.graphml`"
        raise InputError(Problem(f"The roads cannot be read: {error}", remedy, str(path))) from None


def _read(path: Path, opl: Path) -> RoadMap:
    edits = find_edits(path)
    contents = _located(path, opl, edits)
    if not edits.has_old_versions and len(set(contents.way_names)) < len(contents.way_names):
        contents = _located(path, opl, Edits(has_old_versions=True))  # merged from several files
    return _road_map(path, contents)


def _located(path: Path, opl: Path, edits: Edits) -> Contents:
    """The contents, with the position of every point of a road that the file gives one for."""
    locations = osmium.NodeLocationsForWays(index := osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    contents = _contents(path, opl, edits, locations)
    points = contents.points
    if len(missing := np.flatnonzero(points[:, 1] == MISSING)):
        points[missing, 1:] = _late_positions(path, index, locations, points[missing, 0])
    if 2 * (missing := points[:, 1] == MISSING).sum() > len(points):
        points[missing] = _contents(path, opl, edits).points[missing]  # the ways' own positions
    return contents


def _contents(path: Path, opl: Path, edits: Edits, *first: osmium.BaseHandler) -> Contents:
    """With old versions nothing is filtered, as the latest may lack the keys that are wanted."""
    ways = osmium.filter.KeyFilter("highway", "route", "boundary")
    ways.enable_for(osmium.osm.WAY)
    relations = osmium.filter.KeyFilter("type")
    relations.enable_for(osmium.osm.RELATION)
    filters = () if edits.has_old_versions else (osmium.filter.EmptyTagFilter(), ways, relations)
    metadata = "version" if edits.has_old_versions else "false"
    target = osmium.io.File(osmium_path(opl), f"opl,add_metadata={metadata},locations_on_ways=true")
    with (
        osmium.SimpleWriter(target, overwrite=True) as writer,
        osmium.io.Reader(osmium_file(path)) as reader,
    ):
        osmium.apply(reader, *first, *filters, writer)
    return Contents(
        latest_versions(opl, edits.deleted) if edits.has_old_versions else chunks_of(opl)
    )


def _late_positions(
    path: Path, index: osmium.index.LocationTable, locations: osmium.BaseHandler, ids: Floats
) -> Floats:
    """Of nodes that follow their ways in the file, or have an editor's negative ids."""
    found = {}
    if ids.min() < 0:
        for node in osmium.FileProcessor(osmium_file(path), osmium.osm.NODE):
            if isinstance(node, osmium.osm.Node) and node.id < 0 and node.location.valid():
                found[node.id] = node.lon, node.lat
    # The index is sorted, and so fit for look-ups, only when it meets a way.
    osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(b"w1 Nn1\n", "opl")), locations)
    for node_id in np.unique(ids[ids > 0]).astype(np.int64).tolist():
        with suppress(KeyError):
            if (location := index.get(node_id)).valid():
                found[node_id] = location.lon, location.lat
    return np.array([found.get(int(node_id), (MISSING, MISSING)) for node_id in ids])


def _road_map(path: Path, contents: Contents) -> RoadMap:
    ways = np.array(contents.ways, dtype=np.int64).reshape(-1, 5)
    way_id, way_tags, way_name, way_ref, counts = ways.T
    ids, lon, lat = contents.points.T
    way = np.repeat(np.arange(len(way_id)), counts)
    wanted = (np.diff(ids, prepend=np.nan) != 0) | (np.diff(way, prepend=-1) != 0)  # no repeats
    ids, lon, lat, way = ids[wanted].astype(np.int64), lon[wanted], lat[wanted], way[wanted]

    # A missing node ends one part of its way; the next node that is there begins another.
    there = lon != MISSING
    same_way = way[:-1] == way[1:]
    steps_on = np.append(same_way & there[:-1] & there[1:], False)[: len(way)]
    stepped_to = np.roll(steps_on, 1)
    gaps = np.flatnonzero(same_way & (there[:-1] != there[1:]))
    clipped_ids = ids[np.concatenate([gaps, gaps + 1])]
    kept = steps_on | stepped_to
    ids, lon, lat, way, steps_on = ids[kept], lon[kept], lat[kept], way[kept], steps_on[kept]
    starts = np.flatnonzero(~stepped_to[kept])

    node_id, first, point_node = np.unique(ids, return_index=True, return_inverse=True)
    node_tags, node_tag_sets = _by_node(contents, node_id)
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
        way_ref=way_ref[way[starts]],
        way_start=np.append(starts, len(ids)),
        point_node=point_node,
        step_tags=way_tags[way],
        step_m=distance_m(lat, lon, np.roll(lat, -1), np.roll(lon, -1)) * steps_on,
        node_tag_sets=node_tag_sets,
        way_tag_sets=tuple(contents.way_sets.sets),
        names=tuple(map(unescape, contents.names)),
        relation_tag_sets=tuple(contents.relation_sets.sets),
        relations=tuple(contents.relations),
        date=map_date(path),
        places=tuple(contents.places),
        zones=tuple(zone_areas(path, contents.zones)),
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


def _by_node(contents: Contents, node_id: Ints) -> tuple[Ints, tuple[Tags, ...]]:
    """The tags of the roads' nodes, without the sets that only other nodes have."""
    ids, sets = np.array(list(contents.tagged_nodes.items()), dtype=np.int64).reshape(-1, 2).T
    on_roads = np.isin(ids, node_id)
    node_tags = np.zeros(len(node_id), dtype=np.int64)
    node_tags[np.searchsorted(node_id, ids[on_roads])] = sets[on_roads]
    used = np.union1d(node_tags, [0])
    return np.searchsorted(used, node_tags), tuple(contents.node_sets.sets[k] for k in used)
