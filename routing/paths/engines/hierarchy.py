"""A customizable contraction hierarchy, for tables between many stops.

The vertices are removed in an order that suits the map (see `dissection`), and shortcuts keep the
costs between those that are left. Every cheapest path then climbs in that order and descends
again. So two passes over the few vertices above the stops find a row of the table, and one pair of
passes serves many rows at once. No tree is stored: a path is searched again when it is asked for.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....config.common.arrays import Floats, Ints, Mask
from ...network.arrays import spans, starts_of
from ..graph import Graph
from ..trees import Indices, Trees
from .compiled import compiled, on_all_cores

_ROWS_AT_ONCE = 32
_MOST_ARCS_PER_EDGE, _MOST_ARCS = 40, 60_000_000  # each takes 20 bytes
_UP, _DOWN = 1, 2


@dataclass(eq=False)
class Hierarchy:
    """Its vertices are those above a stop, numbered in order. Vertex v has two lists of arcs to
    higher ones: list 2v leads up from it, and list 2v + 1 leads down to it."""

    first: Ints
    upper: Indices
    weight: Floats
    shortcut: Ints
    """By arc, its row in `halves`."""
    halves: Indices
    """The two shortcuts that each one joins, in order; for an edge, -1 and its link."""
    sources: Ints
    sinks: Ints
    _cost: Floats | None = None

    @property
    def cost(self) -> Floats:
        if self._cost is None:
            self._table(self.weight)
        assert self._cost is not None
        return self._cost

    def sums(self, by_link: Floats) -> Floats:
        by_shortcut = np.empty(len(self.halves))
        _add_up(self.halves, by_link, by_shortcut)
        if self._cost is not None and not (by_shortcut != 0)[self.shortcut].any():
            return np.zeros(self._cost.shape)
        return self._table(by_shortcut[self.shortcut])

    def may_use(self, links: Mask) -> bool:
        return True  # to find out would take as long as a new search

    def links(self, source: int, sink: int) -> Ints:
        start, at = self.sources[source], int(self.sinks[sink])
        came_by = self._sweep(self.sources[[source]], self.sinks[[sink]], self.weight[:0])[1]
        halves, found = self.halves.ravel().data, []
        while at != start:
            arc = int(came_by[at, 0])
            lower = int(self.first.searchsorted(arc, "right") - 1) // 2
            at, waiting = int(self.upper[arc]) if at == lower else lower, [int(self.shortcut[arc])]
            while waiting:
                shortcut = waiting.pop()
                one, other = halves[2 * shortcut], halves[2 * shortcut + 1]
                if one < 0:
                    found.append(other)
                else:
                    waiting += one, other
        return np.array(found, dtype=np.int64)

    def _table(self, by_arc: Floats) -> Floats:
        cost, total = (np.empty((len(self.sources), len(self.sinks))) for _ in range(2))
        order = np.argsort(self.sources)  # sources that lie close together climb alike

        def fill(first: int) -> None:
            rows = order[first : first + _ROWS_AT_ONCE]
            labels, sums = self._sweep(self.sources[rows], self.sinks, by_arc)
            cost[rows], total[rows] = labels[self.sinks].T, sums[self.sinks].T

        on_all_cores(fill, range(0, len(order), _ROWS_AT_ONCE))
        self._cost = cost
        return total

    def _sweep(self, sources: Ints, sinks: Ints, by_arc: Floats) -> tuple[Floats, Floats]:
        flags = _above(self.first, self.upper, sources, sinks)
        labels, sums = np.empty((2, len(flags), len(sources)))
        _sweep(self.first, self.upper, self.weight, by_arc, flags, sources, labels, sums)
        return labels, sums


def hierarchy(graph: Graph, ranks: Ints) -> Trees | None:
    """None if the shortcuts would take too much memory."""
    tail, head = ranks[graph.tail], ranks[graph.head]
    lists = np.where(tail < head, 2 * tail, 2 * head + 1)
    order = np.argsort(lists, kind="stable")
    edges = np.maximum(tail, head)[order], graph.cost[order], graph.link[order]
    room = min(_MOST_ARCS, _MOST_ARCS_PER_EDGE * len(order)) + graph.size
    first, weight = np.zeros(2 * graph.size + 1, dtype=np.int64), np.empty(room)
    upper, halves = np.empty(room, dtype=np.int32), np.empty((room, 2), dtype=np.int32)
    scratch = np.full(graph.size, np.inf), np.full((2 * graph.size, 5), -1, dtype=np.int32)
    _contract(starts_of(lists, 2 * graph.size), *edges, first, upper, weight, halves, *scratch)
    if first[-1] < 0:
        return None

    sources, sinks = ranks[graph.sources], ranks[graph.sinks]
    flags = _above(first, upper, sources, sinks)
    kept, number = np.flatnonzero(flags), np.cumsum(flags > 0) - 1
    lists = np.column_stack([2 * kept, 2 * kept + 1]).ravel()
    counts = np.diff(first)[lists] * (flags[kept, None] & [_UP, _DOWN] > 0).ravel()
    arcs = spans(first[lists], counts)
    return Hierarchy(
        np.append(0, np.cumsum(counts)),
        number[upper[arcs]].astype(np.int32),
        weight[arcs],
        arcs,
        halves[: first[-1]].copy(),
        number[sources],
        number[sinks],
    )


def _above(first: Ints, upper: Indices, sources: Ints, sinks: Ints) -> Any:
    """By vertex, _UP if a path climbs to it from a source, and _DOWN if one descends to a sink."""
    flags = np.zeros(len(first) // 2, dtype=np.uint8)
    flags[sources] = _UP
    flags[sinks] |= _DOWN
    _spread(first, upper, flags)
    return flags


@compiled
def _spread(first: Any, upper: Any, flags: Any) -> None:
    for own in range(len(first) - 1):
        flag = flags[own >> 1] & (_DOWN if own & 1 else _UP)
        if flag:
            for arc in range(first[own], first[own + 1]):
                flags[upper[arc]] |= flag


@compiled
def _contract(
    edge_first: Any,
    edge_upper: Any,
    edge_cost: Any,
    edge_link: Any,
    first: Any,
    upper: Any,
    weight: Any,
    halves: Any,
    best: Any,
    scratch: Any,
) -> None:
    """Fills the lists in order, each from its edges and from the paths by way of a lower vertex.

    A finished list waits, at the arc under its cursor, for the list of that arc's upper end.
    `first` ends with -1 if there is no room for the arcs.
    """
    cursor, waiting, behind = scratch[:, 0], scratch[:, 1], scratch[:, 2]
    half_one, half_two = scratch[:, 3], scratch[:, 4]  # by vertex, with `best`
    count = 0
    for own in range(len(first) - 1):
        vertex, down, start = own >> 1, own & 1, count
        if count + len(best) > len(upper):
            first[len(first) - 1] = -1
            return
        for edge in range(edge_first[own], edge_first[own + 1]):
            end = edge_upper[edge]
            if end > vertex and edge_cost[edge] < best[end]:
                if best[end] == np.inf:
                    upper[count], count = end, count + 1
                best[end], half_one[end], half_two[end] = edge_cost[edge], -1, edge_link[edge]
        lower = waiting[own]
        while lower >= 0:
            near, following = cursor[lower], behind[lower]
            near_weight = weight[near]
            for far in range(np.uint32(cursor[lower ^ 1]), np.uint32(first[(lower ^ 1) + 1])):
                top, cost = np.uint32(upper[far]), near_weight + weight[far]
                if cost < best[top] and top > vertex:
                    if best[top] == np.inf:
                        upper[count], count = top, count + 1
                    best[top], half_one[top], half_two[top] = cost, near, far
            cursor[lower] = near + 1
            if near + 1 < first[lower + 1]:
                later = 2 * upper[near + 1] + down
                behind[lower], waiting[later] = waiting[later], lower
            lower = following
        for arc in range(start + 1, count):  # an insertion sort: most arrive in order
            end, place = upper[arc], arc
            while place > start and upper[place - 1] > end:
                upper[place], place = upper[place - 1], place - 1
            upper[place] = end
        for arc in range(start, count):
            end = upper[arc]
            weight[arc], best[end] = best[end], np.inf
            swap = down if half_one[end] >= 0 else 0
            halves[arc, swap], halves[arc, 1 - swap] = half_one[end], half_two[end]
        cursor[own], first[own + 1] = start, count
        if count > start:
            later = 2 * upper[start] + 1 - down
            behind[own], waiting[later] = waiting[later], own


@compiled
def _add_up(halves: Any, by_link: Any, total: Any) -> None:
    for arc in range(len(total)):
        one, other = halves[arc, 0], halves[arc, 1]
        total[arc] = by_link[other] if one < 0 else total[one] + total[other]


@compiled
def _sweep(
    first: Any,
    upper: Any,
    weight: Any,
    by_arc: Any,
    flags: Any,
    sources: Any,
    labels: Any,
    sums: Any,
) -> None:
    """Fills the costs, by vertex and source, and the sums of `by_arc` along the same paths.

    If `by_arc` is empty, `sums` gets the last arc of each path instead.
    """
    size, rows, keep = len(flags), np.uint64(len(sources)), 1.0 if len(by_arc) else 0.0
    for vertex in range(size):
        if flags[vertex]:
            for row in range(rows):
                labels[vertex, row], sums[vertex, row] = np.inf, 0
    for row in range(rows):
        labels[sources[row], row] = 0
    for step in range(2 * size):
        down = step >= size
        vertex = 2 * size - 1 - step if down else step
        if flags[vertex] & (_DOWN if down else _UP):
            for arc in range(first[2 * vertex + down], first[2 * vertex + down + 1]):
                tail = np.uint64(upper[arc] if down else vertex)
                head = np.uint64(vertex if down else upper[arc])
                cost, value = weight[arc], by_arc[arc] if keep else arc
                for row in range(rows):
                    old, new = labels[head, row], labels[tail, row] + cost
                    old_sum, new_sum = sums[head, row], keep * sums[tail, row] + value
                    labels[head, row] = new if new < old else old
                    sums[head, row] = new_sum if new < old else old_sum
