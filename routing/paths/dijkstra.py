"""Dijkstra's method, by scipy."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import dijkstra as scipy_dijkstra

from ...config.common.arrays import Floats, Ints, Mask
from ..network.arrays import adjacency
from .graph import Graph, without_u_turns
from .trees import EdgeFinder, Indices, Trees, walk


@dataclass(frozen=True, eq=False)
class PredecessorTrees:
    cost: Floats
    before: Indices
    """By source and vertex, the vertex before it; negative where there is none."""
    graph: Graph
    edges: EdgeFinder

    def links(self, source: int, sink: int) -> Ints:
        return self.edges.links(walk(self.before[source], int(self.graph.sinks[sink])))

    def may_use(self, links: Mask) -> bool:
        marked = links[self.graph.link]
        tail, head = self.graph.tail[marked], self.graph.head[marked]
        return bool(((self.before[:, head] == tail) & self._on_a_path[:, head]).any())

    @cached_property
    def _on_a_path(self) -> Mask:
        """By source and vertex. All paths are walked back together, each until it meets another."""
        sources, size = self.before.shape
        seen, before = np.zeros(sources * size, dtype=bool), self.before.ravel()
        at = (np.arange(sources)[:, None] * size + self.graph.sinks).ravel()
        while len(at := at[~seen[at]]):
            seen[at] = True
            at = (at - at % size + before[at])[before[at] >= 0]
        return seen.reshape(sources, size)


def dijkstra(graph: Graph) -> Trees:
    graph = without_u_turns(graph)
    matrix = adjacency(graph.tail, graph.head, graph.size, graph.cost)
    cost, before = scipy_dijkstra(matrix, indices=graph.sources, return_predecessors=True)
    return PredecessorTrees(cost[:, graph.sinks], before, graph, EdgeFinder(graph))
