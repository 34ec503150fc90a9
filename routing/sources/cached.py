"""Extracts, read once and then kept in the cache as arrays."""

import datetime
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from ...config.common import cache
from ...config.common.errors import InputError, Problem
from ...config.common.files import file_hash
from ..network.road_map import Relation, RoadMap

_KIND = "roads"
_LISTS = ("node_tag_sets", "way_tag_sets", "relation_tag_sets", "names")


def load_extract(path: Path) -> RoadMap:
    try:
        key = cache.cache_key("routing", file_hash(path))
    except OSError as error:
        message = f"The roads cannot be opened: {error.strerror}"
        raise InputError(Problem(message, "Check the path", str(path))) from None
    if stored := cache.load(_KIND, key):
        return _restored(path, *stored)
    from .osm_file import read_extract  # osmium is not needed when the extract is cached

    road_map = read_extract(path)
    values = {field.name: getattr(road_map, field.name) for field in fields(road_map)}
    facts = {name: values[name] for name in _LISTS}
    facts["relations"] = [list(vars(relation).values()) for relation in road_map.relations]
    facts["date"] = road_map.date and road_map.date.isoformat()
    cache.store(_KIND, key, facts, {k: v for k, v in values.items() if isinstance(v, np.ndarray)})
    return road_map


def _restored(path: Path, facts: Any, arrays: dict[str, Any]) -> RoadMap:
    relations = tuple(
        Relation(number, tags, tuple(from_ways), via_node, tuple(via_ways), tuple(to_ways))
        for number, tags, from_ways, via_node, via_ways, to_ways in facts["relations"]
    )
    lists: dict[str, Any] = {name: tuple(facts[name]) for name in _LISTS}
    date = datetime.date.fromisoformat(facts["date"]) if facts["date"] else None
    return RoadMap(file=str(path), relations=relations, date=date, **lists, **arrays)
