"""Minor roads with no public way in or out, such as a yard behind a private drive.

They carry no tag of their own, yet belong to the local area of the stops on them.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import breadth_first_order

from ...config.common.arrays import Ints, Mask
from ..network.arrays import adjacency, components, marked
from ..network.network import Network
from ..rules.rule import CLOSED, OPEN


class Enclaves:
    """Most junctions are public for any truck. They count as one, which saves most of the work."""

    def __init__(self, network: Network, merge: bool = True) -> None:
        self._network = network
        tail, head = network.tail, network.head
        main = np.repeat(network.book.main[network.piece_tags], 2)
        plain = network.drivable & (network.rule == 0) & (network.gate_reach < 0) & merge
        on_main = np.flatnonzero(
            marked(np.append(tail[plain & main], head[plain & main]), network.size)
        )
        core = np.logical_and(*_reached_both_ways(tail[plain], head[plain], on_main, network.size))
        number = np.where(core, 0, np.cumsum(~core))
        self._arcs = arcs = np.flatnonzero(network.drivable & ~(core[tail] & core[head]))
        self._tail, self._head, self._main = number[tail[arcs]], number[head[arcs]], main[arcs]
        self._size = 1 + int(np.count_nonzero(~core))

    def find(self, status: NDArray[np.uint8], closed: Mask) -> tuple[Ints, Ints]:
        """The arcs with no public way out, and those with none in; `closed` goes by junction."""
        network, arcs, tail, head = self._network, self._arcs, self._tail, self._head
        passable = (
            (status[arcs] != CLOSED) & ~closed[network.tail[arcs]] & ~closed[network.head[arcs]]
        )
        public = passable & (status[arcs] == OPEN)
        anchors = self._anchors(passable, public)
        leads_out, led_to = _reached_both_ways(tail[public], head[public], anchors, self._size)
        return (
            arcs[~(self._main | leads_out[tail] | leads_out[head])],
            arcs[~(self._main | led_to[tail] | led_to[head])],
        )

    def _anchors(self, passable: Mask, public: Mask) -> Ints:
        """The public junctions: on main roads or, in a region with none, its largest part."""
        tail, head, size = self._tail, self._head, self._size
        on_main = np.concatenate([[0], tail[public & self._main], head[public & self._main]])
        region = components(tail[passable], head[passable], size)
        rest = np.flatnonzero(public & ~marked(region[on_main], size)[region[tail]])
        tail, head = tail[rest], head[rest]
        part = components(tail, head, size, "strong")
        inner_cm = self._network.length_cm[self._arcs[rest]] * (part[tail] == part[head])
        by_size = tail[np.argsort(-np.bincount(part[tail], inner_cm)[part[tail]], kind="stable")]
        return np.append(on_main, by_size[np.unique(region[by_size], return_index=True)[1]])


def _reached_both_ways(tail: Ints, head: Ints, anchors: Ints, size: int) -> list[Mask]:
    """The junctions that lead to an anchor, and those that an anchor leads to."""
    root = np.full(len(anchors), size)
    graphs = (
        adjacency(np.append(start, root), np.append(end, anchors), size + 1)
        for start, end in ((head, tail), (tail, head))
    )
    orders = (breadth_first_order(graph, size, return_predecessors=False) for graph in graphs)
    return [marked(order, size + 1)[:size] for order in orders]
