"""The router: what the planner and the outputs ask about a day's roads."""

import datetime
from collections.abc import Hashable, Mapping, Sequence

from ..config.common.errors import Problem
from ..config.common.text import join_names
from ..config.day import StopKey
from .explain import directions, drawing
from .explain.cut_off import cut_off_depots
from .explain.detours import find_detour
from .explain.no_route import NoRouteExplainer
from .explain.notices import NoticeFinder
from .model.profile import Profile
from .model.route import Detour, Matrix, Notice, Place, Restriction, Road, Route, Stretch
from .paths.finder import Finder
from .paths.legs import SnappedStop
from .timed.legs import TimedLegs


class Router(TimedLegs):
    """Legal routes between a day's stops, with explanations and the roads to draw.

    `leg`, `leg_matrix` and `leg_detour` join any two of `stops`, which lists the depots and then
    the sites. `route`, `matrix` and the like are shorthand for legs between a depot and a site.
    """

    def __init__(
        self,
        finder: Finder,
        depots: Mapping[str, SnappedStop],
        sites: Mapping[str, SnappedStop],
        off_map: Mapping[str, Problem],
        map_date: datetime.date | None = None,
        warnings: Sequence[str] = (),
    ) -> None:
        snapped = {StopKey(name, True): stop for name, stop in depots.items()}
        snapped |= {StopKey(name, False): stop for name, stop in sites.items()}
        super().__init__(finder, snapped)
        self.depots, self.sites = tuple(depots), tuple(sites)
        self.off_map, self.map_date, self.warnings = off_map, map_date, tuple(warnings)
        self.weight_breaks_t = finder.judge.weight_breaks_t
        self._matrices: dict[tuple[Hashable, bool], Matrix] = {}
        self._notices = NoticeFinder(self)
        self._turns: dict[Profile, directions.KnownTurns] = {}
        self._cut_off: set[tuple[str, bool]] = set()
        """The depots whose one obstacle a warning names, and whether it bars only the way in."""
        self._explainer = NoRouteExplainer(self)

    @property
    def engine(self) -> str:
        return self.finder.engine

    def leg_detour(self, start: StopKey, end: StopKey, profile: Profile) -> Detour | None:
        """The restrictions that make a leg longer than a light van's. None if it is no longer."""
        return find_detour(self, start, end, profile)

    def matrix(self, profile: Profile) -> Matrix:
        """From each depot (rows) to each site (columns)."""
        key = self.matrix_key(profile), False
        if key not in self._matrices:
            self._matrices[key] = self.leg_matrix(profile, self._depots, self._sites)
        return self._matrices[key]

    def return_matrix(self, profile: Profile) -> Matrix:
        """From each site to each depot. As in `matrix`, the rows are the depots."""
        key = self.matrix_key(profile), True
        if key not in self._matrices:
            back = self.leg_matrix(profile, self._sites, self._depots)
            self._matrices[key] = Matrix(
                back.distance_km.T,
                back.driving_min.T,
                None if back.ferry_min is None else back.ferry_min.T,
                {(depot, site): periods for (site, depot), periods in back.departures.items()},
            )
        return self._matrices[key]

    def distance_km(self, depot: str, site: str, profile: Profile) -> float | None:
        return self.leg_distance_km(StopKey(depot, True), StopKey(site, False), profile)

    def route(self, depot: str, site: str, profile: Profile) -> Route | None:
        return self.leg(StopKey(depot, True), StopKey(site, False), profile)

    def return_route(self, depot: str, site: str, profile: Profile) -> Route | None:
        return self.leg(StopKey(site, False), StopKey(depot, True), profile)

    def detour(self, depot: str, site: str, profile: Profile) -> Detour | None:
        return self.leg_detour(StopKey(depot, True), StopKey(site, False), profile)

    def why_unreachable(
        self, site: str, depots: Sequence[str], profile: Profile, tare_t: float = 0
    ) -> str:
        """Why this truck cannot serve the site from any of these depots."""
        if site in self.off_map:
            return self.off_map[site].message
        if not depots:
            return "No depot can send it"
        if all((depot, False) in self._cut_off for depot in depots):
            return f"No legal route joins it to depot {join_names(depots)}; see the warnings"
        starts = tuple(StopKey(depot, True) for depot in depots)
        return self._explainer.reason(starts, StopKey(site, False), profile, tare_t)

    def why_no_leg(self, start: StopKey, end: StopKey, profile: Profile) -> str:
        """What leaves `leg` with no route, as a clause: the sign and the road that it is on."""
        for stop in (start, end):
            if not stop.is_depot and stop.id in self.off_map:
                return self.off_map[stop.id].message
            if stop.is_depot and (stop.id, stop == end) in self._cut_off:
                return f"see the warning about depot {stop.id}"
        return self._explainer.leg_reason(start, end, profile)

    def warn_of_cut_off_depots(self, trucks: Sequence[Profile], returns: bool) -> None:
        """Add a warning for each depot that none of these empty trucks can use."""
        found = list(cut_off_depots(self, self._explainer, trucks, returns))
        self.warnings += tuple(depot.warning for depot in found)
        self._cut_off = {(depot.depot, depot.back) for depot in found if depot.is_common_cause}

    def notices(self, route: Route, profile: Profile) -> tuple[Notice, ...]:
        """Tolls, zones, ferries, hairpins, narrow places, timed bans and unread tags, in order."""
        return self._notices.notices(route, profile)

    def closed_at_end(self, route: Route, profile: Profile, stay: tuple[int, int]) -> str | None:
        """The name of the route's last road, if a timed ban closes it during the truck's stay."""
        if not len(route.arcs) or self.bans(profile).may_stand(arc := int(route.arcs[-1]), *stay):
            return None
        return self.network.road_map.road_name(int(self.network.piece_way[arc // 2]))

    def places(self) -> tuple[Place, ...]:
        """The cities, towns, suburbs and villages that the extract names."""
        return self.network.road_map.places

    def stretches(self, route: Route, profile: Profile) -> tuple[Stretch, ...]:
        """The route's roads by name, with the turn into each and the limits to watch."""
        known = self._turns.setdefault(self.finder.judge.heaviest_alike(profile), {})
        return directions.stretches(self.finder, route, profile, known)

    def position(self, stop_id: str, *, depot: bool) -> tuple[float, float] | None:
        return self.snapped[StopKey(stop_id, depot)].position

    def roads_near(self, routes: Sequence[Route], margin_m: float) -> tuple[Road, ...]:
        """The roads within the margin of a route or a stop."""
        return drawing.roads_near(self.network, routes, self.junctions(self.stops), margin_m)

    def node_positions(self) -> Mapping[str, tuple[float, float]]:
        return drawing.node_positions(self.network)

    def links(self) -> Sequence[tuple[str, str]]:
        return drawing.links(self.network)

    def link_limits(self) -> Mapping[tuple[str, str], tuple[Restriction, ...]]:
        return drawing.link_limits(self.network)

    def matrix_key(self, profile: Profile) -> Hashable:
        """Equal for trucks that have the same routes."""
        return self.bans(profile) if self.is_timed(profile) else self._signature(profile)
