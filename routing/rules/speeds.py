"""How fast a truck gets along a road."""

from .features import is_ferry
from .rule import Tags
from .values import speed_kmh

OWN_SPEED = "own:speed"
"""The speed of an edge list's row."""

# Means over a stretch, with its junctions and bends, rather than legal limits.
CLASS_SPEEDS_KMH = {
    "motorway": 80,
    "trunk": 70,
    "primary": 55,
    "secondary": 50,
    "tertiary": 40,
    "unclassified": 35,
    "road": 30,
    "residential": 25,
    "service": 15,
    "track": 12,
    "living_street": 7,
}
_LINK_KMH, _FERRY_KMH, _OTHER_KMH, _SLOWEST_KMH = 40, 10, 7, 3


def truck_speed_kmh(tags: Tags, direction: str) -> float:
    if OWN_SPEED in tags:
        return float(tags[OWN_SPEED])
    if is_ferry(tags):
        return _FERRY_KMH
    highway = tags.get("highway", "")
    speed: float = (
        _LINK_KMH if highway.endswith("_link") else CLASS_SPEEDS_KMH.get(highway, _OTHER_KMH)
    )
    for key in ("maxspeed:hgv", "maxspeed"):
        if text := tags.get(f"{key}:{direction}") or tags.get(key):
            speed = min(speed, speed_kmh(text) or speed)
    return max(speed, _SLOWEST_KMH)
