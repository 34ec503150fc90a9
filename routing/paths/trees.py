"""What an engine returns: the cheapest path from each source of a graph to each of its sinks."""

from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ...config.common.arrays import Floats, Ints, Mask
from .graph import Graph

Indices = NDArray[np.int32]


class Trees(Protocol):
    @property
    def cost(self) -> Floats:
        """Sources down, sinks across; inf where there is no path."""

    def links(self, source: int, sink: int) -> Ints:
        """The links of the path, from the sink back to the source."""

    def may_use(self, links: Mask) -> bool:
        """False only if no path drives a link that is set in the mask (last item: NO_LINK)."""


class EdgeFinder:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph

    def links(self, path: list[int]) -> Ints:
        """The links between the vertices of a path that is given from its end."""
        vertices = np.array(path)
        keys, links = self._by_ends
        found: Ints = links[np.searchsorted(keys, vertices[1:] * self._graph.size + vertices[:-1])]
        return found

    @cached_property
    def _by_ends(self) -> tuple[Ints, Ints]:
        """Of parallel edges, the cheapest comes first."""
        keys = self._graph.tail * self._graph.size + self._graph.head
        order = np.lexsort((self._graph.cost, keys))
        return keys[order], self._graph.link[order]


def walk(before: Indices, vertex: int) -> list[int]:
    """From a vertex to the root of its tree."""
    steps, path = before.data, []
    while vertex >= 0:
        path.append(vertex)
        vertex = steps[vertex]
    return path
