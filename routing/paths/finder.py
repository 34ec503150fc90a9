"""Cheapest legal paths between stops, by whichever engine suits the network."""

import hashlib
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from ...config.common.arrays import Floats, Ints, Mask
from ...config.common.errors import InputError, Problem
from ..legality.judge import Flags, Judge, Legality
from ..model.profile import Profile
from ..network.network import Network
from .costs import Costs, Prefer
from .engines.dijkstra import dijkstra
from .graph import NO_LINK, Graph, line_graph, trip_graph
from .links import make_links
from .moves import Moves, make_moves
from .trees import Trees
from .turns import Turns, room_cm

__all__ = ["Engine", "Finder", "Paths", "Prefer"]

Engine = Literal["auto", "floyd-warshall", "dijkstra", "hierarchy"]

AUTO_FLOYD_WARSHALL_VERTICES = 2_500
"""The table grows with the square of the vertices: 50 MB here. Above it, `auto` is Dijkstra."""
MOST_FLOYD_WARSHALL_VERTICES = 8_000
"""The table takes 0.5 GB here; a larger one is refused."""
COMPILE_ABOVE = 4_000_000
"""Vertices times sources: from here on, the compiled search repays its compilation."""
SLOW_ABOVE = 300_000_000
"""Vertices times sources: from here on, that search takes half a minute for each table."""
HIERARCHY_SOURCES = 100
"""A compiled search from this many sources or more is quicker in a contraction hierarchy."""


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
        self.turns = Turns(network)
        bans = [ban.arcs for ban in self.judge.turn_bans.bans]
        self._hairpins = self.turns.spread_hairpins if prefer == "practical" else ()
        hairpins = [hairpin.arcs for hairpin in self._hairpins]
        self._links = links = make_links(network, stops, bans, hairpins, reduce)
        self._costs = Costs(network, links, self.turns, prefer)
        turning = bool(bans) or prefer == "practical"
        self._vertices = len(links.tail if turning else links.node_junction)
        self._asked = engine
        self.engine = _choose_engine(engine, self._vertices + len(np.unique(stops)), network)
        """The method in use. It becomes `hierarchy` once a search has built one."""
        self._moves: dict[Hashable, Moves] = {}
        self._signatures: dict[Legality, bytes] = {}
        self._searches: dict[Hashable, list[_Search]] = {}

    def signature(self, profile: Profile) -> bytes:
        """A cache key, equal for all trucks that have the same routes."""
        legality = self.judge.legality(profile)
        if legality not in self._signatures:
            closed = legality.closed[self._links.node_junction]
            parts = (
                self._phases(legality).tobytes(),
                closed.tobytes(),
                repr(sorted(legality.turns)).encode(),
            )
            self._signatures[legality] = hashlib.sha256(b"".join(parts)).digest()
        return self._signatures[legality] + repr(self._costs.key(profile)).encode()

    def is_slow_from(self, sources: int) -> bool:
        """Whether a full table would take minutes: the map is huge, and suits no hierarchy."""
        return self._vertices * sources > SLOW_ABOVE and self._parts is None

    def search(
        self, profile: Profile, rows: Ints, columns: Ints, back: bool = False, nearest: int = 0
    ) -> Paths:
        """The junctions of `rows` are distinct, and so are those of `columns`.

        With `nearest`, each row has paths only to about so many of its nearest columns.
        """
        legality = self.judge.legality(profile)
        turns = frozenset(legality.turns), self._costs.key(profile)
        key = rows.tobytes(), columns.tobytes(), back, turns, nearest
        earlier = self._searches.setdefault(key, [])
        phases, closed = self._phases(legality), legality.closed[self._links.node_junction]
        for search in earlier:
            if self._still_holds(search, phases, closed):
                return search.paths
        graph = self._graph(profile, *((columns, rows) if back else (rows, columns)))
        trees = self._solve(graph, back, nearest)
        paths = Paths(*self._costs.length_and_time(trees), trees, back)
        earlier.append(_Search(phases, closed, paths))
        return paths

    def forget_searches(self) -> None:
        """Frees their memory, for a caller that will not ask for them again."""
        self._searches.clear()

    def _still_holds(self, search: _Search, phases: Flags, closed: Mask) -> bool:
        """A search can be reused if this truck gains no road, and loses none that it used."""
        if (phases & ~search.phases).any() or (search.closed & ~closed).any():
            return False
        shut = closed & ~search.closed
        lost = (phases != search.phases) | shut[self._links.tail] | shut[self._links.head]
        return not search.paths.trees.may_use(np.append(lost, False))

    def arcs(self, paths: Paths, row: int, column: int) -> Ints:
        return self._links.arcs_of(self._links_of(paths, row, column))

    def sums(self, paths: Paths, by_arc: Ints) -> Floats:
        """The sum over the arcs of each path; 0 where there is none."""
        by_link = np.append(self._links.total(by_arc), 0.0)
        return paths.trees.sums(by_link) if by_link.any() else np.zeros(paths.ticks.shape)

    def hairpins(self, arcs: Ints, profile: Profile) -> Ints:
        """The places in a route's arcs at whose head a hairpin begins."""
        return self.turns.hairpins(arcs, profile)

    def _graph(self, profile: Profile, origins: Ints, targets: Ints) -> Graph:
        junctions, legality = self._links.node_junction, self.judge.legality(profile)
        moves, turn_cost = self._moves_for(legality, profile), self._costs.of_turns(profile)
        # Turning round never pays unless a turn is banned, but it could save the cost of a turn.
        may_turn = self.network.dead_end[junctions] & bool(self.judge.turn_bans.bans)
        graph = trip_graph(
            self._links,
            moves,
            self._costs.of_moves(moves, profile),
            self._phases(legality),
            legality.closed[junctions],
            may_turn if turn_cost or len(moves.state_node) > len(junctions) else None,
            np.searchsorted(junctions, origins),
            np.searchsorted(junctions, targets),
        )
        return line_graph(graph, turn_cost) if turn_cost else graph

    def _solve(self, graph: Graph, back: bool, nearest: int) -> Trees:
        """Each engine is imported when it is needed: numba alone takes half a second."""
        sources = len(graph.sinks if back else graph.sources)
        large = self._vertices * sources > COMPILE_ABOVE

        def directed(graph: Graph) -> Graph:
            return graph.reversed() if back else graph

        if self.engine == "floyd-warshall":
            from .engines.floyd_warshall import floyd_warshall

            return floyd_warshall(directed(line_graph(graph)))
        suits = self._asked == "auto" and large and sources >= HIERARCHY_SOURCES
        if (suits or self._asked == "hierarchy") and (trees := self._hierarchy(graph, back)):
            self.engine = "hierarchy"
            return trees
        if self._asked == "hierarchy":
            self.engine = "dijkstra"
        if not (large or nearest):
            return dijkstra(directed(line_graph(graph)))
        from .engines.buckets import bucket_dijkstra

        return bucket_dijkstra(directed(graph), nearest)

    def _hierarchy(self, graph: Graph, back: bool) -> Trees | None:
        """None on a map that does not suit one."""
        from .engines.dissection import vertex_ranks
        from .engines.hierarchy import hierarchy

        if (parts := self._parts) is None:
            return None
        graph = line_graph(graph)
        ranks = vertex_ranks(graph, self._links, parts)
        return hierarchy(graph.reversed() if back else graph, ranks)

    @cached_property
    def _parts(self) -> Ints | None:
        from .engines.dissection import dissect

        return dissect(self.network)

    def _links_of(self, paths: Paths, row: int, column: int) -> Ints:
        links = paths.trees.links(row, column)
        driven: Ints = links[links != NO_LINK][:: 1 if paths.back else -1]
        return driven

    def _phases(self, legality: Legality) -> Flags:
        links = self._links
        return np.bitwise_and.reduceat(legality.phases[links.arcs], links.arc_start[:-1])

    def _moves_for(self, legality: Legality, profile: Profile) -> Moves:
        turns = legality.turns
        key = frozenset(turns), self._costs.key(profile)
        if key not in self._moves:
            bans = (ban.arcs for ban in self.judge.turn_bans.bans if (ban.tags, ban.only) in turns)
            room = room_cm(profile)
            hairpins = (arcs for arcs, between_cm in self._hairpins if between_cm <= room)
            self._moves[key] = make_moves(self._links, bans, hairpins, len(self.network.tail))
        return self._moves[key]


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
