"""Cheapest legal paths between stops, by whichever engine suits the network."""

import hashlib
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...config.common.arrays import Floats, Ints, Mask
from ...config.common.errors import InputError, Problem
from ..legality.judge import Flags, Judge, Legality
from ..network.network import Network
from .dijkstra import dijkstra
from .floyd_warshall import floyd_warshall
from .graph import NO_LINK, Graph, trip_graph
from .links import make_links
from .moves import Moves, make_moves
from .trees import Trees

Prefer = Literal["shortest", "fastest"]
Engine = Literal["auto", "floyd-warshall", "dijkstra"]

AUTO_FLOYD_WARSHALL_VERTICES = 2_500
"""The table grows with the square of the vertices: 50 MB here. Above it, `auto` is Dijkstra."""
MOST_FLOYD_WARSHALL_VERTICES = 8_000
"""The table takes 0.5 GB here; a larger one is refused."""
COMPILE_ABOVE = 4_000_000
"""Vertices times sources: from here on, the compiled search repays its compilation."""

# A cost is the preferred quantity times a power of two, plus the other one. Its 53 exact bits then
# break ties alike in every engine, and give the length and the time of a path in one search.
_TICKS_BELOW, _CM_BELOW = 2**23, 2**30


@dataclass(frozen=True, eq=False)
class Paths:
    """Best paths between the stops of the rows and those of the columns; inf: no path."""

    length_cm: Floats
    ticks: Floats
    trees: Trees
    back: bool
    """Whether the paths lead from the columns to the rows."""


@dataclass(frozen=True, eq=False)
class _Search:
    phases: Flags
    """By link."""
    closed: Mask
    """By node."""
    paths: Paths


class Finder:
    def __init__(
        self, network: Network, stops: Ints, prefer: Prefer, engine: Engine, reduce: bool = True
    ) -> None:
        """`stops` are all the junctions that a path may be asked to start or end at."""
        self.network, self.prefer = network, prefer
        self.judge = Judge(network)
        self._links = links = make_links(network, stops, self.judge.turn_bans, reduce)
        self._length_cm, self._ticks = links.total(network.length_cm), links.total(network.ticks)
        if prefer == "shortest":
            self._cost = self._length_cm * float(_TICKS_BELOW) + self._ticks
        else:
            self._cost = self._ticks * float(_CM_BELOW) + self._length_cm
        turning = bool(self.judge.turn_bans.bans)
        self._vertices = len(links.tail if turning else links.node_junction)
        self.engine = _choose_engine(engine, self._vertices + len(np.unique(stops)), network)
        self._moves: dict[frozenset[tuple[int, bool]], Moves] = {}
        self._signatures: dict[Legality, bytes] = {}
        self._searches: dict[Hashable, list[_Search]] = {}

    def signature(self, legality: Legality) -> bytes:
        """A cache key, equal for all trucks that may use the same roads and turns."""
        if legality not in self._signatures:
            closed = legality.closed[self._links.node_junction]
            parts = (
                self._phases(legality).tobytes(),
                closed.tobytes(),
                repr(sorted(legality.turns)).encode(),
            )
            self._signatures[legality] = hashlib.sha256(b"".join(parts)).digest()
        return self._signatures[legality]

    def search(self, legality: Legality, rows: Ints, columns: Ints, back: bool = False) -> Paths:
        """The junctions of `rows` are distinct, and so are those of `columns`."""
        key = rows.tobytes(), columns.tobytes(), back, frozenset(legality.turns)
        earlier = self._searches.setdefault(key, [])
        phases, closed = self._phases(legality), legality.closed[self._links.node_junction]
        for search in earlier:
            if self._still_holds(search, phases, closed):
                return search.paths
        earlier.append(_Search(phases, closed, self._search(legality, rows, columns, back)))
        return earlier[-1].paths

    def _still_holds(self, search: _Search, phases: Flags, closed: Mask) -> bool:
        """A search can be reused if this truck gains no road, and loses none that it used."""
        if (phases & ~search.phases).any() or (search.closed & ~closed).any():
            return False
        shut = closed & ~search.closed
        lost = (phases != search.phases) | shut[self._links.tail] | shut[self._links.head]
        return not search.paths.trees.may_use(np.append(lost, False))

    def _search(self, legality: Legality, rows: Ints, columns: Ints, back: bool) -> Paths:
        graph = self.graph(legality, *((columns, rows) if back else (rows, columns)))
        trees = self._solve(graph.reversed() if back else graph)
        shortest = self.prefer == "shortest"
        scale = _TICKS_BELOW if shortest else _CM_BELOW
        major, found = np.floor(trees.cost / scale), trees.cost < np.inf
        minor = np.subtract(trees.cost, major * scale, out=major.copy("K"), where=found)
        length_cm, ticks = (major, minor) if shortest else (minor, major)
        paths = Paths(length_cm, ticks, trees, back)
        for i, j in np.argwhere(found & (major > self._surely_exact())):
            links = self._links_of(paths, i, j)
            paths.length_cm[i, j], paths.ticks[i, j] = (
                self._length_cm[links].sum(),
                self._ticks[links].sum(),
            )
        return paths

    def arcs(self, paths: Paths, row: int, column: int) -> Ints:
        return self._links.arcs_of(self._links_of(paths, row, column))

    def graph(self, legality: Legality, origins: Ints, targets: Ints) -> Graph:
        junctions = self._links.node_junction
        return trip_graph(
            self._links,
            self._moves_for(frozenset(legality.turns)),
            self._cost,
            self._phases(legality),
            legality.closed[junctions],
            self.network.dead_end[junctions],
            np.searchsorted(junctions, origins),
            np.searchsorted(junctions, targets),
        )

    def _solve(self, graph: Graph) -> Trees:
        if self.engine == "floyd-warshall":
            return floyd_warshall(graph)
        if self._vertices * len(graph.sources) <= COMPILE_ABOVE:
            return dijkstra(graph)
        from .buckets import bucket_dijkstra  # numba takes a second to import

        return bucket_dijkstra(graph)

    def _links_of(self, paths: Paths, row: int, column: int) -> Ints:
        links = paths.trees.links(row, column)
        driven: Ints = links[links != NO_LINK][:: 1 if paths.back else -1]
        return driven

    def _phases(self, legality: Legality) -> Flags:
        links = self._links
        return np.bitwise_and.reduceat(legality.phases[links.arcs], links.arc_start[:-1])

    def _moves_for(self, turns: frozenset[tuple[int, bool]]) -> Moves:
        if turns not in self._moves:
            runs = (ban.arcs for ban in self.judge.turn_bans.bans if (ban.tags, ban.only) in turns)
            self._moves[turns] = make_moves(self._links, runs, len(self.network.tail))
        return self._moves[turns]

    def _surely_exact(self) -> float:
        """Above this length (or time), the tie-breaker may overflow its share of the cost."""
        cm_per_tick = self.network.book.speed_kmh * 100_000 / 36_000
        if self.prefer == "shortest":
            return float(min(_CM_BELOW, _TICKS_BELOW * cm_per_tick.min(initial=np.inf)) * 0.8)
        return float(min(_TICKS_BELOW, _CM_BELOW / cm_per_tick.max(initial=1)) * 0.8)


def _choose_engine(engine: Engine, vertices: int, network: Network) -> str:
    if engine == "auto":
        return "floyd-warshall" if vertices <= AUTO_FLOYD_WARSHALL_VERTICES else "dijkstra"
    if engine == "floyd-warshall" and vertices > MOST_FLOYD_WARSHALL_VERTICES:
        message = (
            f"The network is too large for floyd-warshall: its {network.size:,} junctions make "
            f"{vertices:,} vertices and a table of {8 * vertices**2 / 1e9:,.1f} GB; "
            f"the most is {MOST_FLOYD_WARSHALL_VERTICES:,} vertices"
        )
        remedy = "Set the engine to auto or dijkstra, which finds the same distances"
        raise InputError(Problem(message, remedy, network.road_map.file))
    return engine
