"""The positions of stops and routes on the map: real, or schematic if there are none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...config.common.geo import Position
from ...config.day import Stop
from ...planning.model.planned_day import PlannedDay
from ...routing.model.route import Line, Restriction, Route

Json = dict[str, object]


@dataclass(frozen=True)
class MapGeometry:
    """Where the map draws things, in latitude and longitude."""

    depots: Mapping[str, Position | None]
    sites: Mapping[str, Position | None]
    layout: Mapping[str, Position] | None = None
    """A schematic's nodes, by name."""

    @property
    def schematic(self) -> bool:
        return self.layout is not None

    def line_of(self, route: Route) -> Line:
        if self.schematic:
            return self.line_through(route.nodes)
        return np.empty((0, 2)) if route.line is None else route.line

    def line_through(self, nodes: Sequence[str]) -> Line:
        assert self.layout is not None
        return np.array([self.layout[node] for node in nodes]).reshape(-1, 2)


def geometry_of(planned: PlannedDay) -> MapGeometry:
    """Real positions, or a schematic layout for an edge list without coordinates."""
    day, router = planned.day, planned.router
    depots = {key: router.position(key, depot=True) for key in day.depots}
    sites = {key: router.position(key, depot=False) for key in day.sites}
    if day.scenario.roads.edges is None or (
        all(route.line is not None for route in routes_of(planned))
        and any((*depots.values(), *sites.values()))
    ):
        return MapGeometry(depots, sites)
    from .schematic import lay_out  # imported late: only networks without coordinates need it

    layout = lay_out(router.links())

    def positions(stops: Mapping[str, Stop]) -> dict[str, Position | None]:
        return {key: layout.get(stop.node) if stop.node else None for key, stop in stops.items()}

    return MapGeometry(positions(day.depots), positions(day.sites), layout)


def routes_of(planned: PlannedDay) -> list[Route]:
    """Every route that is drawn: the vehicles' legs, the consignments', and a light van's."""
    journeys = planned.journeys
    routes = [leg.route for legs in planned.legs.values() for leg in legs if leg]
    routes += [journeys[t.id].out for t in planned.plan.trips if not t.vehicle and t.id in journeys]
    routes += [journey.detour.van_route for journey in journeys.values() if journey.detour]
    return list(dict.fromkeys(routes))


def sign_data(sign: Restriction, geometry: MapGeometry) -> Json:
    return {**vars(sign), "position": None if geometry.schematic else sign.position}
