"""Files of roads, read once and then kept in the cache as arrays."""

import datetime
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from ...config.common import cache
from ...config.common.errors import InputError, Problem
from ...config.common.files import file_hash
from ..model.route import Place
from ..network.road_map import Relation, RoadMap

EXTRACT_ENDINGS = (
    ".pbf",
    ".osm",
    ".osh",
    ".xml",
    ".osm.gz",
    ".osm.bz2",
    ".o5m",
    ".opl",
    ".graphml",
)
"""The files that `load_extract` reads, in any letter case."""

_KIND = "roads"
_LISTS = ("node_tag_sets", "way_tag_sets", "relation_tag_sets", "names", "warnings")
_PAIRS = ("zones", "merged_ways")


def load_extract(path: Path) -> RoadMap:
    """An OpenStreetMap extract, or a graph that osmnx has saved as GraphML."""
    try:
        key = cache.cache_key("routing", file_hash(path))
    except OSError as error:
        message = f"The roads cannot be opened: {error.strerror}"
        raise InputError(Problem(message, "Check the path", str(path))) from None
    if stored := cache.load(_KIND, key):
        return _restored(path, *stored)
    # The readers' libraries are not needed when the roads are cached.
    if path.suffix.lower() == ".graphml":
        from .graph import read_graphml

        road_map = read_graphml(path)
    else:
        from .osm.extract import read_extract

        road_map = read_extract(path)
    values = {field.name: getattr(road_map, field.name) for field in fields(road_map)}
    facts = {name: values[name] for name in (*_LISTS, *_PAIRS, "shapeless")}
    for name in ("relations", "places"):
        facts[name] = [list(vars(item).values()) for item in values[name]]
    facts["date"] = road_map.date and road_map.date.isoformat()
    cache.store(_KIND, key, facts, {k: v for k, v in values.items() if isinstance(v, np.ndarray)})
    return road_map


def _restored(path: Path, facts: Any, arrays: dict[str, Any]) -> RoadMap:
    relations = tuple(
        Relation(number, tags, tuple(from_ways), via_node, tuple(via_ways), tuple(to_ways))
        for number, tags, from_ways, via_node, via_ways, to_ways in facts["relations"]
    )
    lists: dict[str, Any] = {name: tuple(facts[name]) for name in _LISTS}
    lists |= {name: tuple(map(tuple, facts[name])) for name in _PAIRS}
    return RoadMap(
        file=str(path),
        relations=relations,
        date=datetime.date.fromisoformat(facts["date"]) if facts["date"] else None,
        places=tuple(Place(name, kind, (at[0], at[1])) for name, kind, at in facts["places"]),
        shapeless=facts["shapeless"],
        **lists,
        **arrays,
    )
