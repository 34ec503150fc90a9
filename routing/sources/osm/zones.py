"""The areas of an extract's low-emission zones."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import osmium

from .files import osmium_file


def zone_areas(path: Path, zones: Sequence[tuple[str, list[int]]]) -> Iterator[tuple[str, str]]:
    """Each zone's name and area, as well-known text. One with a gap in its boundary has none."""
    if not zones:
        return
    import shapely  # slow to import, and few extracts have a zone

    wanted = {way for _, ways in zones for way in ways}
    nodes_of: dict[int, list[int]] = {}
    for way in _objects(path, osmium.osm.WAY, wanted):
        if isinstance(way, osmium.osm.Way):
            nodes_of[way.id] = [node.ref for node in way.nodes]
    points: dict[int, tuple[float, float]] = {}
    for node in _objects(path, osmium.osm.NODE, {n for nodes in nodes_of.values() for n in nodes}):
        if isinstance(node, osmium.osm.Node) and node.location.valid():
            points[node.id] = node.lon, node.lat
    for name, ways in zones:
        lines = [[points[n] for n in nodes_of.get(way, ()) if n in points] for way in ways]
        boundary = shapely.MultiLineString([line for line in lines if len(line) > 1])
        if not (area := shapely.build_area(shapely.node(boundary))).is_empty:
            yield name, area.wkt


def _objects(path: Path, kind: osmium.osm.osm_entity_bits, ids: set[int]) -> Iterator[object]:
    reader = osmium.FileProcessor(osmium_file(path), kind)
    if min(ids, default=0) >= 0:  # the filter cannot hold an editor's negative ids
        reader.with_filter(osmium.filter.IdFilter(ids))
    return (item for item in reader if item.id in ids)
