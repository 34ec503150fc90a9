"""One truck's legal moves as a plain directed graph, which is all that the engines see."""

from dataclasses import dataclass, replace

import numpy as np

from ...config.common.arrays import Floats, Ints, Mask
from ..legality.judge import PHASES, THROUGH, Flags
from ..network.arrays import components, marked, spans, starts_of
from .links import Links
from .moves import Moves

NO_LINK = -1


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
    dead_end: Mask,
    origins: Ints,
    targets: Ints,
) -> Graph:
    """`cost` and `phases` go by link, `closed` and `dead_end` by node. The stops are nodes too.

    Every state is a vertex for the through phase, and those in a stop's local area are vertices
    again for the other phases. Only a trip's end may lie on a closed node.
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
        parts.append((start[taken], vertex_of[end[taken]], link[taken]))
    sinks = len(vertex_state) + np.arange(len(targets))
    sink_of = np.full(len(closed), -1)
    sink_of[targets] = sinks
    arrived = np.flatnonzero(sink_of[vertex_node] >= 0)
    parts.append((arrived, sink_of[vertex_node[arrived]], np.full(len(arrived), NO_LINK)))
    tail, head, link = map(np.concatenate, zip(*parts, strict=True))

    size = len(vertex_state) + len(targets)
    graph = Graph(size, tail, head, np.append(cost, 0)[link], link, sources, sinks)
    if states == len(closed):  # with no turn banned, turning round never pays
        return graph
    may_turn = np.concatenate([dead_end[vertex_node], np.ones(len(targets), dtype=bool)])
    return replace(graph, road=np.append(links.road, -1)[link], may_turn=may_turn)


def _area(links: Links, local: Mask, stops: Ints) -> Mask:
    """The nodes that these links join to a stop."""
    size = len(links.node_junction)
    area = components(links.tail[local], links.head[local], size)
    return marked(area[stops], size)[area]


def without_u_turns(graph: Graph) -> Graph:
    """The line graph, in which each edge is a vertex, with forbidden U-turns left out."""
    if graph.road is None or graph.may_turn is None:
        return graph
    edges = len(graph.tail)
    sources = edges + np.arange(len(graph.sources))
    sinks = edges + len(sources) + np.arange(len(graph.sinks))
    sink_of = np.full(graph.size, -1)
    sink_of[graph.sinks] = sinks
    vertex = np.where(sink_of[graph.head] >= 0, sink_of[graph.head], np.arange(edges))

    at = np.concatenate([graph.head, graph.sources])
    out_start = starts_of(graph.tail, graph.size)
    counts = np.diff(out_start)[at]
    before = np.repeat(np.arange(len(at)), counts)
    edge = np.argsort(graph.tail, kind="stable")[spans(out_start[at], counts)]
    came_by = np.concatenate([graph.road, np.full(len(sources), -2)])
    legal = (came_by[before] != graph.road[edge]) | graph.may_turn[at[before]]
    before, edge = before[legal], edge[legal]
    size = edges + len(sources) + len(sinks)
    return Graph(size, before, vertex[edge], graph.cost[edge], graph.link[edge], sources, sinks)
