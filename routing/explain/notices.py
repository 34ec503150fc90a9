"""What the driver and the dispatcher should know of a legal route."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ...config.common.arrays import Ints
from ...config.common.units import clock
from ..model.profile import Profile
from ..model.route import Notice, Route
from ..network.network import TICKS_PER_MIN
from ..rules.conditions import is_heavy
from ..rules.features import has_toll
from ..rules.fitness import cautions
from ..rules.keys import is_unread
from ..rules.rule import Tags
from ..rules.times import minutes_of_day, periods_of
from ..timed.legs import TimedLegs
from .signs import position_of

_CLEARANCE_M = 0.5  # for the mirrors; a road with less to spare is narrow
_USUAL_WIDTH_M = 2.55
_WORDS = {
    "toll": "toll on {road}",
    "low-emission zone": "low-emission zone on {road}",
    "ferry": "ferry or vehicle train: {road}",
    "hairpin": "hairpin turn on {road}",
    "narrow": "narrow place on {road}",
    "timed": "{road} is open only at some hours",
    "caution": "check the state of {road}",
    "unread tag": "a tag on {road} is not understood",
}


def notice_text(notice: Notice) -> str:
    words = _WORDS[notice.kind].format(road=notice.road)
    return f"{words} ({notice.detail})" if notice.detail else words


def hours_text(minutes: int) -> str:
    """Those on the planning date, as `06:00-11:00, 19:00-24:00`."""
    periods = periods_of(minutes & minutes_of_day(0))
    return ", ".join(f"{clock(first)}-{clock(last)}" for first, last in periods)


class NoticeFinder:
    def __init__(self, legs: TimedLegs) -> None:
        self._legs, self._network = legs, legs.network
        self._of_tags: dict[tuple[int, bool], list[tuple[str, str | None]]] = {}
        self._known: dict[tuple[bytes, Profile], tuple[Notice, ...]] = {}

    def notices(self, route: Route, profile: Profile) -> tuple[Notice, ...]:
        """In the order of the route. One that holds all along a road counts once."""
        if (key := (route.arcs.tobytes(), profile)) not in self._known:
            self._known[key] = self._find(route, profile)
        return self._known[key]

    def _find(self, route: Route, profile: Profile) -> tuple[Notice, ...]:
        network, arcs = self._network, route.arcs
        found: dict[tuple[str, str, str | None], Notice] = {}
        if not len(arcs):
            return ()
        places = (*self._of_roads(arcs, profile), *self._of_nodes(arcs), *self._zones(arcs))
        turns = self._legs.finder.hairpins(arcs, profile).tolist() if is_heavy(profile) else ()
        hairpins = ((k, True, "hairpin", None) for k in turns)
        for k, at_head, kind, detail in sorted((*places, *hairpins), key=lambda item: item[:2]):
            road = network.road_map.road_name(int(network.piece_way[arcs[k] // 2]))
            if (kind, road, detail) not in found:
                position = position_of(network, int(arcs[k]), at_head)
                found[kind, road, detail] = Notice(kind, road, detail, position)
        return tuple(found.values())

    def _of_roads(
        self, arcs: Ints, profile: Profile
    ) -> Iterator[tuple[int, bool, str, str | None]]:
        """Each notice's place in the arcs, whether it is at the arc's head, its kind and detail."""
        network, features = self._network, self._network.features
        ways, tags = network.piece_way[arcs // 2], network.piece_tags[arcs // 2]
        # A toll road is one notice, however often its name changes.
        toll = features.toll[arcs]
        for k in np.flatnonzero(toll & ~np.append(False, toll[:-1])).tolist():
            yield k, False, "toll", None
        for way in np.unique(ways[features.ferry[arcs]]):
            minutes = network.ticks[arcs[ways == way]].sum() / TICKS_PER_MIN
            yield int((ways == way).argmax()), False, "ferry", f"{minutes:.0f} min"
        width_m = features.width_m[arcs]
        tight = width_m < (profile.width_m or _USUAL_WIDTH_M) + _CLEARANCE_M
        for k in np.flatnonzero(tight if is_heavy(profile) else []).tolist():
            yield k, False, "narrow", f"{width_m[k]:g} m"
        for index, k in zip(*np.unique(tags, return_index=True), strict=True):
            for kind, detail in self._tagged(int(index), on_node=False):
                if kind != "narrow" or (is_heavy(profile) and not tight[k]):
                    yield int(k), False, kind, detail
        for minutes, _, _, arc in self._legs.bans(profile).along(arcs):
            if ~minutes & minutes_of_day(0):
                yield int((arcs == arc).argmax()), False, "timed", hours_text(minutes)

    def _of_nodes(self, arcs: Ints) -> Iterator[tuple[int, bool, str, str | None]]:
        network, road_map = self._network, self._network.road_map
        tags = road_map.node_tags[road_map.point_node[network.points(arcs)[1:-1]]]
        for point in np.flatnonzero(tags).tolist():
            for kind, detail in self._tagged(int(tags[point]), on_node=True):
                k = self._arc_before(arcs, point + 1)
                if kind != "toll" or not network.features.toll[arcs[max(0, k - 1) : k + 2]].any():
                    yield k, False, kind, detail

    def _zones(self, arcs: Ints) -> Iterator[tuple[int, bool, str, str | None]]:
        road_map = self._network.road_map
        if not road_map.zones:
            return
        import shapely

        nodes = road_map.point_node[self._network.points(arcs)]
        lon, lat = ((a[1:] + a[:-1]) / 2 for a in (road_map.lon[nodes], road_map.lat[nodes]))
        for (name, _), area in zip(road_map.zones, self._areas, strict=True):
            if (inside := shapely.contains_xy(area, lon, lat)).any():
                k = self._arc_before(arcs, int(inside.argmax()) + 1)
                yield k, False, "low-emission zone", name or None

    @cached_property
    def _areas(self) -> Any:
        import shapely

        areas = shapely.from_wkt([text for _, text in self._network.road_map.zones])
        shapely.prepare(areas)
        return areas

    def _arc_before(self, arcs: Ints, point: int) -> int:
        """The place in the arcs of the one that leads to the route's point with this number."""
        steps = self._network.last_point[arcs // 2] - self._network.first_point[arcs // 2]
        return int(np.searchsorted(np.cumsum(steps), point))

    def _tagged(self, index: int, on_node: bool) -> list[tuple[str, str | None]]:
        if (index, on_node) not in self._of_tags:
            road_map = self._network.road_map
            tags = (road_map.node_tag_sets if on_node else road_map.way_tag_sets)[index]
            self._of_tags[index, on_node] = list(_tag_notices(tags, on_node))
        return self._of_tags[index, on_node]


def _tag_notices(tags: Tags, on_node: bool) -> Iterator[tuple[str, str | None]]:
    booth = tags.get("barrier") == "toll_booth" or tags.get("highway") == "toll_gantry"
    if on_node and (booth or has_toll(tags, "forward")):
        yield "toll", None
    if tags.get("narrow") == "yes" or tags.get("hazard") == "road_narrows":
        yield "narrow", None
    for tag in cautions(tags):
        yield "low-emission zone" if "emission" in tag else "caution", tag
    for key, value in tags.items():
        # A key that we do not know is harmless if it only permits.
        if is_unread(key) and value not in ("none", "designated", "default", "unknown"):
            yield "unread tag", f"{key}={value}"
