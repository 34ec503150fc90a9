"""The Floyd-Warshall method, vectorised, with predecessors.

Its step is the usual one: row i takes the cheaper of itself and the way through pivot k. Most steps
cannot change anything on a road network, and are left out. A row that has been the pivot waits, and
catches up in a second sweep from the last pivot back, when the rows that it needs are final. With
the least connected vertices as the first pivots, each row then meets only a few others.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, eye_array
from scipy.sparse.linalg import splu

from ....config.common.arrays import Floats, Ints, Mask
from ...network.arrays import marked
from ..graph import Graph
from ..trees import BranchTrees, Indices, Pruner, Trees


@dataclass(frozen=True, eq=False)
class TableTrees:
    """The predecessors are worked out from the distances when a path is first asked for."""

    graph: Graph
    cost: Floats
    table: Floats
    """From each source to every vertex that lies between sources and sinks."""
    inner: Ints

    def links(self, source: int, sink: int) -> Ints:
        return self._trees.links(source, sink)

    def sums(self, by_link: Floats) -> Floats:
        return self._trees.sums(by_link)

    @cached_property
    def _trees(self) -> Trees:
        before = np.array([self._predecessors(source) for source in range(len(self.table))])
        return BranchTrees(self.cost, [Pruner(self.graph).branches(before)])

    def may_use(self, links: Mask) -> bool:
        return True  # to find out would take longer than a new search

    def _predecessors(self, source: int) -> Indices:
        """A vertex's is the tail of the edge by which it is reached most cheaply."""
        graph = self.graph
        cost, least = np.full((2, graph.size), np.inf)
        cost[self.inner], cost[graph.sources[source]] = self.table[source], 0
        arrival = cost[graph.tail] + graph.cost
        np.minimum.at(least, graph.head, arrival)
        best = (arrival == least[graph.head]) & (arrival < np.inf)
        before = np.full(graph.size, -1, dtype=np.int32)
        before[graph.head[best]] = graph.tail[best]
        return before


def floyd_warshall(graph: Graph) -> Trees:
    """No path passes through a source or a sink, so they stay out of the table."""
    is_inner = marked(graph.tail, graph.size) & marked(graph.head, graph.size)
    within = is_inner[graph.tail] & is_inner[graph.head]
    order = _pivot_order(graph.tail[within], graph.head[within], graph.size)
    inner = order[is_inner[order]]
    number = np.zeros(graph.size, dtype=np.int64)
    for group in (inner, graph.sources, graph.sinks):
        number[group] = np.arange(len(group))
    tail, head = number[graph.tail], number[graph.head]
    table = np.full((len(inner), len(inner)), np.inf)
    np.minimum.at(table, (tail[within], head[within]), graph.cost[within])
    _all_pairs(table)

    starts, ends = (
        marked(graph.sources, graph.size)[graph.tail],
        marked(graph.sinks, graph.size)[graph.head],
    )
    first, last, both = starts & is_inner[graph.head], ends & is_inner[graph.tail], starts & ends
    table = _extended(table, len(graph.sources), tail[first], head[first], graph.cost[first])
    cost = _extended(table.T.copy(), len(graph.sinks), head[last], tail[last], graph.cost[last]).T
    np.minimum.at(cost, (tail[both], head[both]), graph.cost[both])
    return TableTrees(graph, cost, table, inner)


def _all_pairs(table: Floats) -> None:
    """Turns the costs of the edges into those of the paths."""
    np.fill_diagonal(table, 0)
    for pivot in range(len(table)):
        rows = (table[pivot + 1 :, pivot] < np.inf).nonzero()[0] + (pivot + 1)
        block = table[rows]
        table[rows] = np.minimum(block, block[:, pivot, None] + table[pivot], out=block)
    for row in reversed(range(len(table))):
        pivots = (table[row, row:] < np.inf).nonzero()[0] + row
        block = table[pivots]
        block += table[row, pivots][:, None]
        block.min(axis=0, out=table[row])


def _extended(table: Floats, size: int, new: Ints, old: Ints, cost: Floats) -> Floats:
    """The rows of new vertices, from the edges that join each to rows of the table."""
    rows = np.full((size, table.shape[1]), np.inf)
    for i, k, step in zip(new.tolist(), old.tolist(), cost.tolist(), strict=True):
        np.minimum(rows[i], table[k] + step, out=rows[i])
    return rows


def _pivot_order(tail: Ints, head: Ints, size: int) -> Ints:
    """Minimum degree. scipy offers it only as the order in which it factorises a matrix."""
    ends = tail.astype(np.int32), head.astype(np.int32)
    pattern = csc_array((np.ones(len(tail)), ends), shape=(size, size))
    solvable = csc_array(pattern + eye_array(size) * (len(tail) + 1))
    return np.argsort(splu(solvable, "MMD_AT_PLUS_A", options={"SymmetricMode": True}).perm_c)
