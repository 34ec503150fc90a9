"""Legal routes between a day's depots and sites."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..config.common.arrays import Floats, Ints
from ..config.common.errors import Problem
from ..config.common.units import tonnes
from .explain import signs as describe
from .explain.no_route import NearestMisses
from .legality.judge import UNSIGNED, Legality
from .network.network import CM_PER_KM, TICKS_PER_MIN, Network
from .network.road_map import MID_ROAD
from .paths.finder import Finder, Paths
from .profile import Profile
from .route import Detour, Matrix, Restriction, Road, Route, Stretch

LIGHT_VAN = Profile(gross_t=3.5, plated_t=3.5)

_NAMED_CAUSES = 3
_KEPT_MISSES = 8
_SAME_KM, _SAME_MIN = 0.001, 0.01


@dataclass(frozen=True)
class SnappedStop:
    """Where a stop meets the roads."""

    junction: int | None
    """None if it is off the map."""
    position: tuple[float, float] | None
    """As it was given, or its node's."""


class _Side:
    """The depots or the sites. Stops that share a junction are searched once."""

    def __init__(self, berths: Mapping[str, SnappedStop]) -> None:
        self.berths = berths
        numbers: dict[int, int] = {}
        self.number = {
            stop: -1 if berth.junction is None else numbers.setdefault(berth.junction, len(numbers))
            for stop, berth in berths.items()
        }
        self.junctions = np.array(list(numbers), dtype=np.int64)


class Router:
    """Results are kept, so asking again for a truck that may use the same roads costs nothing."""

    def __init__(
        self,
        finder: Finder,
        depots: Mapping[str, SnappedStop],
        sites: Mapping[str, SnappedStop],
        off_map: Mapping[str, Problem],
        map_date: datetime.date | None = None,
        warnings: Sequence[str] = (),
    ) -> None:
        self.finder = finder
        self.network: Network = finder.network
        self.depots, self.sites = tuple(depots), tuple(sites)
        self.engine = finder.engine
        self.off_map, self.map_date, self.warnings = off_map, map_date, tuple(warnings)
        self.weight_breaks_t = finder.judge.weight_breaks_t
        self._depots, self._sites = _Side(depots), _Side(sites)
        self._searches: dict[tuple[bytes, bool], tuple[Matrix, Paths | None]] = {}
        self._routes: dict[tuple[Paths, int, int], Route] = {}
        self._misses: dict[tuple[Legality, tuple[str, ...], bool], NearestMisses] = {}

    def matrix(self, profile: Profile) -> Matrix:
        return self._search(profile, back=False)[0]

    def return_matrix(self, profile: Profile) -> Matrix:
        """From each site to each depot; depots are down here too."""
        return self._search(profile, back=True)[0]

    def distance_km(self, depot: str, site: str, profile: Profile) -> float | None:
        """One cell of the matrix, without the work of building its route."""
        lane = self._lane(depot, site, profile, back=False)
        return lane and float(lane[0].length_cm[lane[1:]] / CM_PER_KM)

    def route(self, depot: str, site: str, profile: Profile) -> Route | None:
        return self._route(depot, site, profile, back=False)

    def return_route(self, depot: str, site: str, profile: Profile) -> Route | None:
        return self._route(depot, site, profile, back=True)

    def detour(self, depot: str, site: str, profile: Profile) -> Detour | None:
        """None if the route is no longer than a light van's."""
        own, van = self.route(depot, site, profile), self.route(depot, site, LIGHT_VAN)
        if own is None or van is None:
            return None
        slower = self.finder.prefer == "fastest" and own.driving_min > van.driving_min + _SAME_MIN
        if own.distance_km <= van.distance_km + _SAME_KM and not slower:
            return None
        causes = self._causes(van.arcs, profile)
        return Detour(van, causes) if causes else None

    def why_unreachable(
        self, site: str, depots: Sequence[str], profile: Profile, tare_t: float = 0
    ) -> str:
        """Why this truck cannot serve the site from any of these depots."""
        if site in self.off_map:
            return self.off_map[site].message
        if not depots:
            return "No depot can send it"
        reaching = [depot for depot in depots if self.route(depot, site, profile)]
        if reaching:
            empty = replace(profile, gross_t=tare_t, hazardous=False)
            if any(self.return_route(depot, site, empty) for depot in reaching):
                return f"A route is open at {tonnes(profile.gross_t)}"
            return (
                f"The empty truck has no legal route back: {self._cut(site, reaching, empty, True)}"
            )
        opening = f"No legal route at {tonnes(profile.gross_t)}"
        for gross_t in (t for t in reversed(self.weight_breaks_t) if tare_t < t < profile.gross_t):
            lighter = replace(profile, gross_t=gross_t)
            if routes := [r for depot in depots if (r := self.route(depot, site, lighter))]:
                arcs = min(routes, key=lambda route: route.distance_km).arcs
                # What stops a truck just above that weight is what sets the weight.
                causes = _listed(self._causes(arcs, replace(profile, gross_t=gross_t + 0.001)))
                load = tonnes(gross_t - tare_t) + f" ({tonnes(gross_t)} gross)" * bool(tare_t)
                return f"{opening}: {causes}. The heaviest load that gets through is {load}"
        return f"{opening}: {self._cut(site, depots, profile, False)}. No load gets through"

    def stretches(self, route: Route, profile: Profile) -> tuple[Stretch, ...]:
        """The route's roads by name, with the limits to watch."""
        return describe.stretches(self.network, route, profile)

    def roads_near(self, routes: Sequence[Route], margin_m: float) -> tuple[Road, ...]:
        """The roads within the margin of a route or a stop."""
        stops = np.append(self._depots.junctions, self._sites.junctions)
        return describe.roads_near(self.network, routes, stops, margin_m)

    def node_positions(self) -> Mapping[str, tuple[float, float]]:
        """Of an edge list's nodes; empty on a real map."""
        road_map = self.network.road_map
        positions = (
            (label, road_map.position(k)) for k, label in enumerate(road_map.node_labels or ())
        )
        return {label: position for label, position in positions if position}

    def links(self) -> Sequence[tuple[str, str]]:
        """The two nodes of each row of an edge list; empty on a real map."""
        road_map = self.network.road_map
        if road_map.node_labels is None:
            return ()
        firsts, lasts = road_map.way_start[:-1], road_map.way_start[1:] - 1
        ends = (road_map.labels(road_map.point_node[points]) for points in (firsts, lasts))
        return tuple(zip(*ends, strict=True))

    def link_limits(self) -> Mapping[tuple[str, str], tuple[Restriction, ...]]:
        """The signs on those of `links` that have any."""
        links, limits = self.links(), dict[tuple[str, str], tuple[Restriction, ...]]()
        for way, signs in describe.signs_by_way(self.network).items() if links else ():
            limits[links[way]] = (*limits.get(links[way], ()), *signs)
        return limits

    def position(self, stop_id: str, *, depot: bool) -> tuple[float, float] | None:
        return self.berth(stop_id, depot=depot).position

    def berth(self, stop_id: str, *, depot: bool) -> SnappedStop:
        return (self._depots if depot else self._sites).berths[stop_id]

    def _search(self, profile: Profile, back: bool) -> tuple[Matrix, Paths | None]:
        legality = self.finder.judge.legality(profile)
        key = self.finder.signature(legality), back
        if key not in self._searches:
            down, across = self._depots, self._sites
            paths = None
            if len(down.junctions) and len(across.junctions):
                paths = self.finder.search(legality, down.junctions, across.junctions, back)
            tables = (paths.length_cm, paths.ticks) if paths else np.full((2, 1, 1), np.inf)
            units = zip(tables, (CM_PER_KM, TICKS_PER_MIN), strict=True)
            self._searches[key] = (
                Matrix(*(self._by_stop(table, per) for table, per in units)),
                paths,
            )
        return self._searches[key]

    def _by_stop(self, by_junction: Floats, per_unit: int) -> Floats:
        down, across = (np.array([*s.number.values()], int) for s in (self._depots, self._sites))
        table: Floats = by_junction[:, across][down]
        table /= per_unit
        table[down < 0] = table[:, across < 0] = np.inf
        table.flags.writeable = False
        return table

    def _lane(
        self, depot: str, site: str, profile: Profile, back: bool
    ) -> tuple[Paths, int, int] | None:
        paths = self._search(profile, back)[1]
        i, j = self._depots.number[depot], self._sites.number[site]
        return (
            None
            if paths is None or min(i, j) < 0 or paths.length_cm[i, j] == np.inf
            else (paths, i, j)
        )

    def _route(self, depot: str, site: str, profile: Profile, back: bool) -> Route | None:
        if (lane := self._lane(depot, site, profile, back)) is None:
            return None
        if lane not in self._routes:
            start = self._sites.junctions[lane[2]] if back else self._depots.junctions[lane[1]]
            self._routes[lane] = _route_along(self.network, start, self.finder.arcs(*lane))
        return self._routes[lane]

    def _causes(self, arcs: Ints, profile: Profile) -> tuple[Restriction, ...]:
        obstacles = list(self.finder.judge.obstacles(arcs, profile))
        signed = [obstacle for obstacle in obstacles if obstacle.sign != UNSIGNED]
        return describe.restrictions(self.network, signed or obstacles)

    def _cut(self, site: str, depots: Sequence[str], profile: Profile, back: bool) -> str:
        """What stands in the way of the most nearly legal route."""
        legality = self.finder.judge.legality(profile)
        key = legality, tuple(depots), back
        if key not in self._misses:
            if len(self._misses) >= _KEPT_MISSES:  # each is as large as the network
                self._misses.clear()
            roots = self._depots.junctions[[self._depots.number[depot] for depot in depots]]
            self._misses[key] = NearestMisses(self.network, legality, roots, back)
        arcs = self._misses[key].arcs(self._sites.junctions[self._sites.number[site]])
        if arcs is None:
            return "no road on the map joins the two places"
        return _listed(self._causes(arcs, profile))


def _listed(causes: Sequence[Restriction]) -> str:
    more = f" and {len(causes) - _NAMED_CAUSES} more" if len(causes) > _NAMED_CAUSES else ""
    return "; ".join(cause.text for cause in causes[:_NAMED_CAUSES]) + more


def _route_along(network: Network, start: int, arcs: Ints) -> Route:
    road_map = network.road_map
    junctions = np.append(start, network.head[arcs])
    nodes = network.junction_node[junctions]
    listed = network.is_listed[junctions]
    listed[[0, -1]] = road_map.node_id[nodes[[0, -1]]] != MID_ROAD
    along = road_map.point_node[network.points(arcs)] if len(arcs) else nodes.repeat(2)
    return Route(
        distance_km=float(network.length_cm[arcs].sum() / CM_PER_KM),
        driving_min=float(network.ticks[arcs].sum() / TICKS_PER_MIN),
        nodes=road_map.labels(nodes[listed]),
        line=network.line(along),
        arcs=arcs,
    )
