"""What an engine returns: the cheapest path from each source of a graph to each of its sinks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ...config.common.arrays import Floats, Ints, Mask
from .graph import Graph

Indices = NDArray[np.int32]


class Trees(Protocol):
    """An array by link has one more item at its end, for NO_LINK."""

    @property
    def cost(self) -> Floats:
        """Sources down, sinks across; inf where there is no path."""

    def links(self, source: int, sink: int) -> Ints:
        """The links of the path, from the sink back to the source."""

    def sums(self, by_link: Floats) -> Floats:
        """The sum along each path, laid out as `cost`; 0 where there is no path."""

    def may_use(self, links: Mask) -> bool:
        """False only if no path drives a link that is set in the mask."""


class Branches(NamedTuple):
    """The parts of some sources' trees that lead to a sink. An entry is one edge of one tree."""

    parent: Indices
    """By entry, the entry before it; -1 at the source."""
    link: Indices
    leaf: Indices
    """By source and sink, the path's last entry; -1 where there is no path."""

    def sums(self, by_link: Floats) -> Floats:
        """Each round doubles the number of entries that a partial sum covers."""
        total, parent = np.append(by_link[self.link], 0), np.append(self.parent, -1)
        if total.any():
            while parent.max() >= 0:
                total += total[parent]
                parent = parent[parent]
        return total[self.leaf]


@dataclass(frozen=True, eq=False)
class BranchTrees:
    cost: Floats
    batches: Sequence[Branches]
    """All but the last hold equally many sources."""

    def links(self, source: int, sink: int) -> Ints:
        batch, row = divmod(source, len(self.batches[0].leaf))
        parent, link, leaf = self.batches[batch]
        return link[walk(parent, int(leaf[row, sink]))].astype(np.int64)

    def sums(self, by_link: Floats) -> Floats:
        return np.vstack([batch.sums(by_link) for batch in self.batches])

    def may_use(self, links: Mask) -> bool:
        return any(links[batch.link].any() for batch in self.batches)


class Pruner:
    """Cuts whole shortest-path trees of a graph down to their `Branches`."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph

    def branches(self, before: Indices) -> Branches:
        """`before` goes by source and vertex, and is negative where no vertex comes before."""
        size, flat = self._graph.size, before.ravel()
        leaves = np.arange(len(before))[:, None] * size + self._graph.sinks
        # All paths are walked back together, each until it meets another.
        done, at = flat < 0, leaves.ravel()
        while len(at := at[~done[at]]):
            done[at] = True
            at = at - at % size + flat[at]
        kept = np.flatnonzero(done & (flat >= 0))
        entry = np.full(len(flat), -1, dtype=np.int32)
        entry[kept] = np.arange(len(kept))
        tail, head = flat[kept].astype(np.int64), kept % size
        return Branches(entry[kept - head + tail], self._links(tail, head), entry[leaves])

    def _links(self, tail: Ints, head: Ints) -> Indices:
        graph = self._graph
        if graph.vertex_link is not None:
            return graph.vertex_link[head].astype(np.int32)
        keys, links = self._by_ends
        return links[np.searchsorted(keys, tail * graph.size + head)].astype(np.int32)

    @cached_property
    def _by_ends(self) -> tuple[Ints, Ints]:
        """Of parallel edges, the cheapest comes first."""
        graph = self._graph
        keys = graph.tail * graph.size + graph.head
        order = np.argsort(keys, kind="stable")
        same = keys[order[1:]] == keys[order[:-1]]
        parallel = np.flatnonzero(np.append(same, False) | np.append(False, same))[: len(order)]
        edges = order[parallel]
        order[parallel] = edges[np.lexsort((graph.cost[edges], keys[edges]))]
        return keys[order], graph.link[order]


def walk(before: Indices, vertex: int) -> list[int]:
    """From a vertex to the root of its tree."""
    steps, path = before.data, []
    while vertex >= 0:
        path.append(vertex)
        vertex = steps[vertex]
    return path
