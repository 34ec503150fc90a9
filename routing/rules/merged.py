"""The tags of a road that a graph has merged from several ways, or whose direction it has lost."""

from collections.abc import Mapping, Sequence

from .features import UNPAVED
from .keys import rule_tags
from .roads import PART, ROAD_CLASSES
from .rule import DIRECTIONS, Tags
from .speeds import CLASS_SPEEDS_KMH
from .values import length_m, speed_kmh

_DEFINING = ("route", "junction", "area")


def merged_tags(values: Mapping[str, Sequence[str]], merged: bool, ordered: bool) -> Tags:
    """Tags under which the strictest of all the values binds.

    On a merged road a tag may come from any of its ways, so each one binds by itself, and no
    permission lifts another tag's ban. Unless it is `ordered`, a tag for one direction binds both.
    """
    tags = {key: _worst(key, own) for key, own in values.items()}
    parts = []
    for key, own in values.items():
        plain = ":".join(part for part in key.split(":") if ordered or part not in DIRECTIONS)
        if key in _DEFINING or key.startswith("oneway") or not rule_tags({key: own[0]}):
            continue
        if plain != key:
            del tags[key]
        if merged or plain != key or len(own) > 1:
            parts += [{plain: value} for value in own if value not in ROAD_CLASSES - {"track"}]
    if "service" in values and "service" in values.get("highway", ()):
        parts += [{"highway": "service", "service": value} for value in values["service"] if merged]
    return tags | {f"{PART}{k}:{key}": v for k, part in enumerate(parts) for key, v in part.items()}


def _worst(key: str, values: Sequence[str]) -> str:
    """For the speed, the class and the surface, of which a road has only one."""
    if key == "highway":
        roads = [value for value in values if value in ROAD_CLASSES] or values
        return min(roads, key=lambda value: CLASS_SPEEDS_KMH.get(value.removesuffix("_link"), 0))
    if key.startswith("maxspeed"):
        return min(values, key=lambda value: speed_kmh(value) or float("inf"))
    if key.endswith("width"):
        return min(values, key=lambda value: length_m(value) or float("inf"))
    return min(values, key=lambda value: (value not in UNPAVED, value == "no"))
