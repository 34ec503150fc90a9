"""The map's background as JSON: roads, their limits, towns and an edge list's junctions."""

from collections.abc import Sequence
from itertools import compress
from operator import itemgetter

import numpy as np

from ...config.common.geo import Position
from ...planning.model.planned_day import PlannedDay
from ...routing.model.route import Place, Restriction, Road
from .geometry import Json, MapGeometry, routes_of, sign_data
from .lines import UNITS_PER_DEGREE, pack

_ROAD_RANKS = {
    **dict.fromkeys(("motorway", "trunk"), 0),
    **dict.fromkeys(("primary", "secondary", "motorway_link", "trunk_link"), 1),
    **dict.fromkeys(("tertiary", "primary_link", "secondary_link", "tertiary_link"), 2),
    **dict.fromkeys(("residential", "unclassified", "living_street", "road"), 3),
}
_MINOR_RANK = 4
_TOWN_RANKS = {"city": 0, "town": 1, "village": 2, "suburb": 3}
_TOWN_MARGIN_DEGREES = 0.15  # a wide window shows more than the roads that are drawn
_MARGIN_M = 1500  # roads this near to a route are drawn, to show its surroundings
# These keep the page quick to draw, and small enough to send by e-mail.
_MAX_ROADS = 40_000
_MAX_POINTS = 160_000
_MAX_NAMED_JUNCTIONS = 2000


def ground_data(planned: PlannedDay, geometry: MapGeometry, margin_m: float = _MARGIN_M) -> Json:
    """The data for `templates/map/scripts/model/ground.js`, within a margin of the routes."""
    router, scenario = planned.router, planned.day.scenario
    if geometry.schematic:
        limits = router.link_limits()
        roads = [
            Road(geometry.line_through(link), "road", None, limits.get(link, ()))
            for link in router.links()[:_MAX_ROADS]
        ]
    else:
        roads = _limit_roads(router.roads_near(routes_of(planned), margin_m))
    junctions = geometry.layout or router.node_positions()
    names: dict[tuple[str | None, str | None], int] = {}
    signs: dict[Restriction, int] = {}
    limited = [
        (number, signs.setdefault(sign, len(signs)))
        for number, road in enumerate(roads)
        for sign in road.restrictions
    ]
    return {
        "units_per_degree": UNITS_PER_DEGREE,
        "schematic": geometry.schematic,
        "edge_list": scenario.roads.edges is not None,
        "tiles": None if geometry.schematic else scenario.map.tiles,
        "lines": pack([road.line for road in roads], _MAX_POINTS),
        "ranks": [_rank_of(road) for road in roads],
        "name_numbers": [names.setdefault(_names_of(road), len(names)) for road in roads],
        "names": list(names),
        "limits": limited,
        "signs": [sign_data(sign, geometry) for sign in signs],
        "towns": _towns(router.places(), roads),
        "junctions": list(junctions.items()) if len(junctions) <= _MAX_NAMED_JUNCTIONS else [],
    }


def _towns(places: Sequence[Place], roads: Sequence[Road]) -> list[tuple[str, int, Position]]:
    """The places around the roads, largest first, since a name is drawn only if there is room."""
    if not places or not roads:
        return []
    starts = np.array([road.line[0] for road in roads])
    low, high = starts.min(axis=0), starts.max(axis=0)
    positions = np.array([place.position for place in places])
    near = (abs(positions - positions.clip(low, high)) <= _TOWN_MARGIN_DEGREES).all(axis=1)
    towns = [(p.name, _TOWN_RANKS[p.kind], p.position) for p in compress(places, near)]
    return sorted(towns, key=itemgetter(1))


def _names_of(road: Road) -> tuple[str | None, str | None]:
    """Its name, and the first of its numbers."""
    return road.name, road.ref and road.ref.partition(";")[0]


def _rank_of(road: Road) -> int:
    """0 for a motorway, up to 4 for a track."""
    return _ROAD_RANKS.get(road.highway, _MINOR_RANK)


def _limit_roads(roads: Sequence[Road]) -> list[Road]:
    """Drop whole classes of road, smallest first, until at most `_MAX_ROADS` are left."""
    kept = [road for road in roads if len(road.line) > 1]
    for rank in range(_MINOR_RANK, 0, -1):
        if len(kept) > _MAX_ROADS:
            kept = [road for road in kept if _rank_of(road) < rank or road.restrictions]
    return kept if len(kept) <= _MAX_ROADS else sorted(kept, key=_rank_of)[:_MAX_ROADS]
