"""Legal routes between any two stops, and a cache of the searches that found them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...config.common.arrays import Floats, Ints, Mask
from ...config.day import StopKey
from ..model.profile import Profile
from ..model.route import Matrix, Route
from ..network.network import CM_PER_KM, TICKS_PER_MIN, Network
from ..network.road_map import MID_ROAD
from .finder import Finder, Paths

# A leg between two sites that no search covers yet is searched from this many sites at once:
# enough to share the cost of building the graph, and far less work than all pairs of a large day.
_SITES_PER_SEARCH = 64
_OFF_MAP = -1


@dataclass(frozen=True)
class SnappedStop:
    """Where a stop meets the roads."""

    junction: int | None
    """None if it is off the map."""
    position: tuple[float, float] | None
    """The position that was given, or else that of its node."""


class _Axis:
    """The starts or the ends of a search. Stops that share a junction share an index."""

    def __init__(self, stops: Sequence[StopKey], snapped: Mapping[StopKey, SnappedStop]) -> None:
        seen: dict[int, int] = {}
        self.index: dict[StopKey, int] = {}
        for stop in stops:
            junction = snapped[stop].junction
            self.index[stop] = (
                _OFF_MAP if junction is None else seen.setdefault(junction, len(seen))
            )
        self.junctions = np.array(list(seen), dtype=np.int64)


@dataclass(frozen=True, eq=False)
class _Table:
    """The result of one search. `paths` is None if either axis has no stop on the map."""

    starts: _Axis
    ends: _Axis
    paths: Paths | None

    def by_stop(
        self,
        by_junction: Floats | None,
        starts: Sequence[StopKey],
        ends: Sequence[StopKey],
        off_map: float,
    ) -> Floats:
        """A new array with these stops as its rows and columns. From a stop to itself is 0."""
        rows = np.array([self.starts.index[stop] for stop in starts], dtype=np.int64)
        columns = np.array([self.ends.index[stop] for stop in ends], dtype=np.int64)
        if by_junction is None:
            cells = np.empty((len(rows), len(columns)))
        else:
            laid_out = by_junction.T if self.paths and self.paths.back else by_junction
            cells = laid_out.take(rows, axis=0).take(columns, axis=1)
        cells[rows == _OFF_MAP] = cells[:, columns == _OFF_MAP] = off_map
        for i in np.flatnonzero(rows == _OFF_MAP).tolist():
            cells[i, [end == starts[i] for end in ends]] = 0
        return cells


class Legs:
    """Searches are cached, and shared by all trucks that may use the same roads."""

    def __init__(self, finder: Finder, snapped: Mapping[StopKey, SnappedStop]) -> None:
        self.finder, self.snapped = finder, snapped
        self.network: Network = finder.network
        self.stops = tuple(snapped)
        self._depots = tuple(stop for stop in snapped if stop.is_depot)
        self._sites = tuple(stop for stop in snapped if not stop.is_depot)
        self._tables: dict[bytes, list[_Table]] = {}
        self._routes: dict[tuple[Paths, int, int], Route] = {}

    def leg(self, start: StopKey, end: StopKey, profile: Profile) -> Route | None:
        """The best legal route, or None if there is none or a stop is off the map."""
        if (cell := self._cell(start, end, profile)) is None:
            return None
        if cell not in self._routes:
            junction = self.snapped[start].junction
            assert junction is not None
            self._routes[cell] = _route_along(self.network, junction, self.finder.arcs(*cell))
        return self._routes[cell]

    def leg_arcs(self, start: StopKey, end: StopKey, profile: Profile) -> Ints | None:
        """The arcs of `leg`, without the work and the memory of a `Route`."""
        cell = self._cell(start, end, profile)
        return None if cell is None else self.finder.arcs(*cell)

    def leg_distance_km(self, start: StopKey, end: StopKey, profile: Profile) -> float | None:
        """The length of `leg`, without the work of tracing its route."""
        cell = self._cell(start, end, profile)
        return cell and float(cell[0].length_cm[cell[1:]] / CM_PER_KM)

    def leg_matrix(
        self, profile: Profile, starts: Sequence[StopKey], ends: Sequence[StopKey]
    ) -> Matrix:
        """Distances and times, with a row for each start and a column for each end.

        A cell is inf where there is no route, and 0 between a stop and itself or another at the
        same junction. `leg` traces any of these routes without a new search.
        """
        table = self._table(profile, starts, ends)
        paths = table.paths

        def by_stop(by_junction: Floats | None, per_unit: int) -> Floats:
            cells = table.by_stop(by_junction, starts, ends, np.inf)
            cells /= per_unit
            cells.flags.writeable = False
            return cells

        length_cm, ticks = (paths.length_cm, paths.ticks) if paths else (None, None)
        return Matrix(by_stop(length_cm, CM_PER_KM), by_stop(ticks, TICKS_PER_MIN))

    def search_nearest(self, profile: Profile, sites: Sequence[StopKey], count: int) -> None:
        """From now on, have legs from each of these sites only to about `count` of the others."""
        axis = _Axis(sites, self.snapped)
        paths = self.finder.search(profile, axis.junctions, axis.junctions, nearest=count)
        self._tables_for(profile).append(_Table(axis, axis, paths))

    def leg_sums(
        self, profile: Profile, starts: Sequence[StopKey], ends: Sequence[StopKey], by_arc: Ints
    ) -> Floats:
        """The sum of `by_arc` along each leg of `leg_matrix`; 0 where there is no route."""
        if not by_arc.any():
            return np.zeros((len(starts), len(ends)))
        table = self._table(profile, starts, ends)
        sums = self.finder.sums(table.paths, by_arc) if table.paths else None
        return table.by_stop(sums, starts, ends, 0)

    def legs_using(
        self, profile: Profile, starts: Sequence[StopKey], ends: Sequence[StopKey], arcs: Mask
    ) -> Mask:
        """Which legs of `leg_matrix` drive any of these arcs. No route is traced."""
        return self.leg_sums(profile, starts, ends, arcs.astype(np.int64)) > 0

    def junctions(self, stops: Sequence[StopKey]) -> Ints:
        """The distinct junctions of those of the stops that are on the map."""
        return _Axis(stops, self.snapped).junctions

    def _signature(self, profile: Profile) -> bytes:
        return self.finder.signature(profile)

    def _tables_for(self, profile: Profile) -> list[_Table]:
        return self._tables.setdefault(self._signature(profile), [])

    def _table(
        self, profile: Profile, starts: Sequence[StopKey], ends: Sequence[StopKey]
    ) -> _Table:
        for table in self._tables_for(profile):
            if table.starts.index.keys() >= {*starts} and table.ends.index.keys() >= {*ends}:
                return table
        return self._search(profile, starts, ends)

    def _search(
        self, profile: Profile, starts: Sequence[StopKey], ends: Sequence[StopKey]
    ) -> _Table:
        axes = _Axis(starts, self.snapped), _Axis(ends, self.snapped)
        back = len(axes[1].junctions) < len(axes[0].junctions)  # the work grows with the sources
        sources, targets = (axis.junctions for axis in (axes[::-1] if back else axes))
        paths = None
        if len(sources) and len(targets):
            paths = self.finder.search(profile, sources, targets, back)
        self._tables_for(profile).append(table := _Table(*axes, paths))
        return table

    def _cell(
        self, start: StopKey, end: StopKey, profile: Profile
    ) -> tuple[Paths, int, int] | None:
        """The search that holds the leg, with the leg's row and column in it. None: no route."""
        for table in self._tables_for(profile):
            if start in table.starts.index and end in table.ends.index:
                break
        else:
            table = self._search(profile, *self._batch_around(start, end))
        paths, i, j = table.paths, table.starts.index[start], table.ends.index[end]
        if paths is None or _OFF_MAP in (i, j):
            return None
        cell = (j, i) if paths.back else (i, j)
        return None if paths.length_cm[cell] == np.inf else (paths, *cell)

    def _batch_around(
        self, start: StopKey, end: StopKey
    ) -> tuple[Sequence[StopKey], Sequence[StopKey]]:
        """The starts and ends to search together with this leg, so that later legs reuse it."""
        starts, ends = (self._depots if stop.is_depot else self._sites for stop in (start, end))
        if not start.is_depot and not end.is_depot:
            first = starts.index(start) // _SITES_PER_SEARCH * _SITES_PER_SEARCH
            starts = starts[first : first + _SITES_PER_SEARCH]
        return starts, ends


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
        ferry_min=float(network.ticks[arcs][network.features.ferry[arcs]].sum() / TICKS_PER_MIN),
    )
