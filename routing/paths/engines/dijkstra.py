"""Dijkstra's method, by scipy."""

import numpy as np
from scipy.sparse.csgraph import dijkstra as scipy_dijkstra

from ...network.arrays import adjacency
from ..graph import Graph
from ..trees import BranchTrees, Pruner, Trees

_CELLS_AT_ONCE = 2_000_000  # sources times vertices; bounds the memory


def dijkstra(graph: Graph) -> Trees:
    matrix, pruner = adjacency(graph.tail, graph.head, graph.size, graph.cost), Pruner(graph)
    step = max(1, _CELLS_AT_ONCE // graph.size)
    costs, batches = [], []
    for first in range(0, len(graph.sources), step):
        sources = graph.sources[first : first + step]
        cost, before = scipy_dijkstra(matrix, indices=sources, return_predecessors=True)
        costs.append(cost[:, graph.sinks])
        batches.append(pruner.branches(before))
    return BranchTrees(np.vstack(costs), batches)
