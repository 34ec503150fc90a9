"""For a stop that no legal route reaches: the route that breaks the fewest rules."""

from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ...config.common.arrays import Ints
from ..legality.judge import THROUGH, Legality
from ..network.arrays import adjacency
from ..network.network import Network
from ..paths.trees import walk

# What it costs to break a rule on one piece of road, in centimetres.
_LOCAL_CM, _CLOSED_CM, _HOPELESS_CM = 1e7, 1e9, 1e11


class NearestMisses:
    """From the nearest of some junctions to any other or, with `back`, the other way."""

    def __init__(self, network: Network, legality: Legality, roots: Ints, back: bool) -> None:
        self._network, self._back = network, back
        wrong_way = np.array(
            [any(kind == "one-way" for kind, _ in v.signs) for v in legality.verdicts]
        )
        self._cost = (
            network.length_cm
            + 1.0
            + _LOCAL_CM * (legality.phases & THROUGH == 0)
            + _CLOSED_CM * ((legality.phases == 0) | legality.closed[network.head])
            + _HOPELESS_CM * (wrong_way[network.rule] | ~network.drivable)
        )
        tail, head = (network.head, network.tail) if back else (network.tail, network.head)
        graph = adjacency(tail, head, network.size, self._cost)
        self._total, self._before, _ = dijkstra(
            graph, indices=roots, return_predecessors=True, min_only=True
        )

    def arcs(self, junction: int) -> Ints | None:
        """None if no road of any kind leads there."""
        if np.isinf(self._total[junction]):
            return None
        path = walk(self._before, junction)[:: 1 if self._back else -1]
        order, starts = self._network.arcs_out
        arcs = []
        for tail, head in pairwise(path):
            out = order[starts[tail] : starts[tail + 1]]
            out = out[self._network.head[out] == head]
            arcs.append(out[self._cost[out].argmin()])
        return np.array(arcs, dtype=np.int64)
