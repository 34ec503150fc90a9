"""One truck's legal moves as a plain directed graph, which is all that the engines see."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...config.common.arrays import Floats, Ints, Mask
from ..legality.judge import PHASES, THROUGH, Flags
from ..network.arrays import components, marked, spans, starts_of
from .links import Links
from .moves import Moves

NO_LINK = -1
_TURNS_AT_ONCE = 1 << 16  # few enough to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Graph:
    """An edge drives a link or, with NO_LINK, ends a trip at no cost."""

    size: int
    tail: Ints
    head: Ints
    cost: Floats
    link: Ints
    sources: Ints
    sinks: Ints
    node: Ints
    """By vertex, where it is."""
    vertex_link: Ints | None = None
    """In a line graph, the link by which each vertex is reached."""
    road: Ints | None = None
    may_turn: Mask | None = None
    """With these, two edges of one road may follow each other only at a vertex that allows it."""

    def reversed(self) -> "Graph":
        return replace(self, tail=self.head, head=self.tail, sources=self.sinks, sinks=self.sources)


def trip_graph(
    links: Links,
    moves: Moves,
    cost: Floats,
    phases: Flags,
    closed: Mask,
    may_turn: Mask | None,
    origins: Ints,
    targets: Ints,
) -> Graph:
    """`cost` goes by move, `phases` by link, `closed` and `may_turn` by node. Stops are nodes too.

    Every state is a vertex for the through phase, and those in a stop's local area are vertices
    again for the other phases. Only a trip's end may lie on a closed node. With no `may_turn`,
    the truck may turn round anywhere.
    """
    node, states = moves.state_node, len(moves.state_node)
    members = {}
    for phase in PHASES:
        if phase == THROUGH:
            members[phase] = np.arange(states)
        elif (serves := phases & phase > 0).any():
            side = sum(p for p in PHASES if p != THROUGH and (p < THROUGH) == (phase < THROUGH))
            area = _area(links, phases & side > 0, origins if phase < THROUGH else targets)
            members[phase] = np.flatnonzero((area & marked(links.head[serves], len(area)))[node])
    sources = np.arange(len(origins))
    vertex_state = np.concatenate([origins, *members.values()])
    vertex_phase = np.repeat([PHASES[0], *members], [len(origins), *map(len, members.values())])
    vertex_node = node[vertex_state]

    move_start = starts_of(moves.start, states)
    counts = np.diff(move_start)[vertex_state]
    counts[closed[vertex_node] & ~marked(sources, len(counts))] = 0
    start = np.repeat(np.arange(len(counts)), counts)
    move = spans(move_start[vertex_state], counts)
    link, end = moves.link[move], moves.end[move]
    allowed, at_phase = phases[link], np.repeat(vertex_phase.astype(np.uint8), counts)

    parts = []
    first = len(origins)
    for phase, own in members.items():
        vertex_of = np.full(states, -1)
        vertex_of[own] = first + np.arange(len(own))
        first += len(own)
        taken = np.flatnonzero((allowed & phase > 0) & (at_phase <= phase))
        taken = taken[vertex_of[end[taken]] >= 0]
        parts.append((start[taken], vertex_of[end[taken]], link[taken], cost[move[taken]]))
    sinks = len(vertex_state) + np.arange(len(targets))
    sink_of = np.full(len(closed), -1)
    sink_of[targets] = sinks
    arrived = np.flatnonzero(sink_of[vertex_node] >= 0)
    free = np.zeros(len(arrived))
    parts.append((arrived, sink_of[vertex_node[arrived]], np.full(len(arrived), NO_LINK), free))
    tail, head, link, cost = map(np.concatenate, zip(*parts, strict=True))

    size = len(vertex_state) + len(targets)
    graph = Graph(size, tail, head, cost, link, sources, sinks, np.append(vertex_node, targets))
    if may_turn is None:
        return graph
    may_turn = np.concatenate([may_turn[vertex_node], np.ones(len(targets), dtype=bool)])
    return replace(graph, road=np.append(links.road, -1)[link], may_turn=may_turn)


def _area(links: Links, local: Mask, stops: Ints) -> Mask:
    """The nodes that these links join to a stop."""
    size = len(links.node_junction)
    area = components(links.tail[local], links.head[local], size)
    return marked(area[stops], size)[area]


def line_graph(graph: Graph, turn_cost: Callable[[Ints, Ints], Floats] | None = None) -> Graph:
    """A vertex for each way of arriving, so that U-turns can be left out and turns given a cost.

    `turn_cost` takes the links before and after. A graph that needs neither is returned as it is.
    """
    if graph.road is None or graph.may_turn is None:
        return graph
    # Edges that reach one vertex by one link share a vertex. So do all those that end at a sink.
    keys = graph.head * (graph.link.max(initial=0) + 2) + graph.link + 1
    _, arrival, vertex = np.unique(keys, return_index=True, return_inverse=True)
    sources = len(arrival) + np.arange(len(graph.sources))
    at = np.append(graph.head[arrival], graph.sources)
    sinks = np.searchsorted(at[: len(arrival)], graph.sinks)
    came_by, came_on = (
        np.append(of_edge[arrival], np.full(len(sources), none))
        for of_edge, none in ((graph.link, NO_LINK), (graph.road, -2))
    )

    out_start = starts_of(graph.tail, graph.size)
    counts = np.diff(out_start)[at]
    before = np.repeat(np.arange(len(at)), counts)
    edge = np.argsort(graph.tail, kind="stable")[spans(out_start[at], counts)]
    legal = (came_on[before] != graph.road[edge]) | graph.may_turn[at][before]
    before, edge = before[legal], edge[legal]
    cost, link = graph.cost[edge], graph.link[edge]
    if turn_cost:
        for first in range(0, len(edge), _TURNS_AT_ONCE):
            part = slice(first, first + _TURNS_AT_ONCE)
            turning = (came_by[before[part]] != NO_LINK) & (link[part] != NO_LINK)
            cost[part][turning] += turn_cost(came_by[before[part]][turning], link[part][turning])
    return Graph(len(at), before, vertex[edge], cost, link, sources, sinks, graph.node[at], came_by)
