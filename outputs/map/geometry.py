"""The positions of stops, routes and roads on the map: real, or schematic if there are none."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...config.common.geo import Position
from ...config.day import Stop
from ...planning.planned_day import PlannedDay
from ...routing.route import Line, Road, Route

_ROAD_RANKS = {
    **dict.fromkeys(("motorway", "trunk"), 0),
    **dict.fromkeys(("primary", "secondary", "motorway_link", "trunk_link"), 1),
    **dict.fromkeys(("tertiary", "primary_link", "secondary_link", "tertiary_link"), 2),
    **dict.fromkeys(("residential", "unclassified", "living_street", "road"), 3),
}
_MINOR_RANK = 4
_MAX_ROADS = 40_000  # limits the file's size and the time to draw the background
_MARGIN_M = 1500  # roads this near to a route are drawn, to show its surroundings


@dataclass(frozen=True)
class MapGeometry:
    """Everything that the map draws, in latitude and longitude."""

    schematic: bool
    depots: dict[str, Position | None]
    sites: dict[str, Position | None]
    line_of: Callable[[Route], Line]
    roads: Sequence[Road]
    junctions: dict[str, Position]
    """The nodes of an edge list, by name."""


def geometry_of(planned: PlannedDay) -> MapGeometry:
    """Real positions, or a schematic layout for an edge list without coordinates."""
    day, router = planned.day, planned.router
    routes = routes_of(planned)
    depots = {key: router.position(key, depot=True) for key in day.depots}
    sites = {key: router.position(key, depot=False) for key in day.sites}
    is_edge_list = day.scenario.roads.edges is not None
    if is_edge_list and (
        any(route.line is None for route in routes) or not any((*depots.values(), *sites.values()))
    ):
        return _schematic(planned)
    return MapGeometry(
        schematic=False,
        depots=depots,
        sites=sites,
        line_of=lambda route: np.empty((0, 2)) if route.line is None else route.line,
        roads=_limit_roads(router.roads_near(routes, _MARGIN_M)),
        junctions=dict(router.node_positions()) if is_edge_list else {},
    )


def routes_of(planned: PlannedDay) -> list[Route]:
    """Every route that is drawn: loaded, empty, and a light van's."""
    return [
        route
        for journey in planned.journeys.values()
        for route in (journey.out, journey.back, journey.detour and journey.detour.van_route)
        if route
    ]


def rank_of(road: Road) -> int:
    """0 for a motorway, up to 4 for a track."""
    return _ROAD_RANKS.get(road.highway, _MINOR_RANK)


def _limit_roads(roads: Sequence[Road]) -> list[Road]:
    """Drop whole classes of road, smallest first, until at most `_MAX_ROADS` are left."""
    kept = [road for road in roads if len(road.line) > 1]
    for rank in range(_MINOR_RANK, 0, -1):
        if len(kept) > _MAX_ROADS:
            kept = [road for road in kept if rank_of(road) < rank or road.restrictions]
    return kept if len(kept) <= _MAX_ROADS else sorted(kept, key=rank_of)[:_MAX_ROADS]


def _schematic(planned: PlannedDay) -> MapGeometry:
    from .schematic import lay_out  # imported late: only networks without coordinates need it

    links = planned.router.links()
    limits = planned.router.link_limits()
    at = lay_out(links)

    def line(nodes: Sequence[str]) -> Line:
        return np.array([at[node] for node in nodes]).reshape(-1, 2)

    def position(stop: Stop) -> Position | None:
        return at.get(stop.node) if stop.node else None

    return MapGeometry(
        schematic=True,
        depots={key: position(stop) for key, stop in planned.day.depots.items()},
        sites={key: position(stop) for key, stop in planned.day.sites.items()},
        line_of=lambda route: line(route.nodes),
        roads=[Road(line(link), "road", None, limits.get(link, ())) for link in links[:_MAX_ROADS]],
        junctions=at,
    )
