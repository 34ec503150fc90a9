"""What a road is like, apart from who may use it: its width, surface, gradient and toll."""

import math
import re
from typing import NamedTuple

from .rule import Tags
from .values import length_m

STEEP_PERCENT = 12

CROSSINGS = frozenset({"ferry", "shuttle_train"})
UNPAVED = frozenset({
    "unpaved", "compacted", "fine_gravel", "gravel", "pebblestone", "rock", "shells", "ground",
    "dirt", "earth", "soil", "clay", "laterite", "grass", "grass_paver", "mud", "sand", "salt",
    "woodchips", "ice", "snow",
})  # fmt: skip
_ROUGH = frozenset({"very_bad", "horrible", "very_horrible"})
_TOLL_KEYS = ("toll:hgv", "toll:N3", "toll:N2", "toll:motor_vehicle", "toll")
_NETWORK_KEYS = ("hgv:national_network", "hgv:state_network")
_INCLINE = re.compile(r"[-+]?([0-9]{1,3}(?:[.,][0-9]{1,3})?) ?(%|°)?")


class WayFeatures(NamedTuple):
    """Of one way, in one direction."""

    width_m: float
    narrow: bool
    lorry_route: bool
    unpaved: bool
    steep: bool
    toll: bool
    ferry: bool
    roundabout: bool
    link: bool


def way_features(tags: Tags, direction: str) -> WayFeatures:
    highway = tags.get("highway", "")
    roundabout = tags.get("junction") in ("roundabout", "circular")
    link = highway.endswith("_link")
    two_way = tags.get("oneway", "yes" if roundabout or link or highway == "motorway" else "no")
    single_track = tags.get("lanes") == "1" and two_way in ("no", "alternating")
    return WayFeatures(
        width_m=carriageway_m(tags),
        narrow=tags.get("narrow") == "yes" or tags.get("hazard") == "road_narrows" or single_track,
        lorry_route=_in_direction(tags, "hgv", direction) == "designated"
        or any(tags.get(key, "no") != "no" for key in _NETWORK_KEYS),
        unpaved=_is_unpaved(tags),
        steep=incline_percent(tags) >= STEEP_PERCENT,
        toll=has_toll(tags, direction),
        ferry=is_ferry(tags),
        roundabout=roundabout,
        link=link,
    )


def is_ferry(tags: Tags) -> bool:
    """A ferry, or a train that carries vehicles."""
    return tags.get("route") in CROSSINGS and "highway" not in tags


def carriageway_m(tags: Tags) -> float:
    """The measured or estimated width; inf if the map gives none that can be read."""
    for key in ("width:carriageway", "width", "est_width"):
        if key in tags and (width_m := length_m(tags[key])):
            return width_m
    return math.inf


def incline_percent(tags: Tags) -> float:
    """The gradient, up or down; 0 if the map gives no figure."""
    if not (match := _INCLINE.fullmatch(tags.get("incline", "").strip())):
        return 0
    figure = float(match[1].replace(",", "."))
    return 100 * math.tan(math.radians(min(figure, 89))) if match[2] == "°" else figure


def has_toll(tags: Tags, direction: str) -> bool:
    """Whether a lorry pays, at any time. The most specific key decides."""
    for key in _TOLL_KEYS:
        if "yes" in tags.get(f"{key}:conditional", ""):
            return True
        if value := _in_direction(tags, key, direction):
            return value not in ("no", "snowmobile")
    return False


def _is_unpaved(tags: Tags) -> bool:
    if tags.get("smoothness") in _ROUGH:
        return True
    if "surface" in tags:
        return not UNPAVED.isdisjoint(re.split("[;/]", tags["surface"]))
    is_track = tags.get("highway") == "track"
    return tags.get("tracktype", "grade2" if is_track else "grade1") != "grade1"


def _in_direction(tags: Tags, key: str, direction: str) -> str:
    return tags.get(f"{key}:{direction}") or tags.get(key, "")
