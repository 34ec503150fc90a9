"""Leaves out the minor streets that no cheapest path between two stops needs.

On a dense grid of streets a hierarchy would be too large. But where minor streets cost much more
than main roads, few are of use to through traffic. A short search from each vertex on a main road
finds those, and the costs between the stops stay exactly as they were. This is the covering search
of Schultes and Sanders (2007), "Dynamic highway-node routing".
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ....config.common.arrays import Mask
from ...network.arrays import components, marked, starts_of
from ..graph import Graph
from .compiled import compiled, on_all_cores

_BATCHES = 16


def thinned(graph: Graph, minor: Mask) -> Graph:
    """A line graph with fewer vertices. `minor` goes by link."""
    assert graph.vertex_link is not None
    main = ~np.append(minor, False)[graph.vertex_link]  # the sources and the sinks too
    tail, head = graph.tail, graph.head
    within = ~main[tail] & ~main[head]
    block = np.where(main, -1, components(tail[within], head[within], graph.size)).astype(np.int32)
    starts = np.flatnonzero(marked(tail[main[tail] & ~main[head]], graph.size))
    order = np.argsort(tail, kind="stable")
    edges = starts_of(tail, graph.size), head[order].astype(np.uint32), graph.cost[order]
    del order
    needed = main.copy()

    def search(some: Any) -> None:
        labels = np.full(graph.size, np.inf), np.empty((graph.size, 3), dtype=np.int32)
        heap = np.empty(len(tail) + 2), np.empty(len(tail) + 2, dtype=np.uint32)
        _cover(*edges, block, some, needed, *labels, np.full(graph.size, -1, np.int32), *heap)

    on_all_cores(search, np.array_split(starts, _BATCHES))
    number, kept = np.cumsum(needed) - 1, needed[tail] & needed[head]
    return replace(
        graph,
        size=int(needed.sum()),
        tail=number[tail[kept]],
        head=number[head[kept]],
        cost=graph.cost[kept],
        link=graph.link[kept],
        sources=number[graph.sources],
        sinks=number[graph.sinks],
        node=graph.node[needed],
        vertex_link=graph.vertex_link[needed],
    )


@compiled
def _cover(
    first: Any,
    head: Any,
    cost: Any,
    block: Any,
    starts: Any,
    needed: Any,
    best: Any,
    scratch: Any,
    opened_by: Any,
    keys: Any,
    queue: Any,
) -> None:
    """Dijkstra's method from each start, while some path in the queue is direct: it has met no
    other main road. The direct paths that do reach one are needed.

    A block is a connected set of minor streets. Only those next to the start are entered.
    """
    before, direct, touched = scratch[:, 0], scratch[:, 1], scratch[:, 2]
    for start in starts:
        for edge in range(first[start], first[start + 1]):
            if block[head[edge]] >= 0:
                opened_by[block[head[edge]]] = start
        best[start], direct[start], touched[0], keys[1], queue[1] = 0, 1, start, 0, start
        count, size, open_paths = 1, 1, 1
        while open_paths:
            key, here, last = keys[1], queue[1], keys[size]
            size, hole = size - 1, 1
            while 2 * hole <= size:
                child = 2 * hole + (keys[2 * hole + 1] < keys[2 * hole])
                if keys[child] >= last:
                    break
                keys[hole], queue[hole], hole = keys[child], queue[child], child
            keys[hole], queue[hole] = last, queue[size + 1]
            if key > best[here]:
                continue
            is_direct = direct[here]
            open_paths -= is_direct
            if is_direct and block[here] < 0 and here != start:
                is_direct, step = 0, before[here]
                while step != start:
                    needed[step], step = True, before[step]
            for edge in range(first[here], first[here + 1]):
                there, arrival = head[edge], key + cost[edge]
                if arrival >= best[there] or (
                    block[there] >= 0 and opened_by[block[there]] != start
                ):
                    continue
                if best[there] == np.inf:
                    touched[count], count, direct[there] = there, count + 1, 0
                open_paths += is_direct - direct[there]
                best[there], before[there], direct[there] = arrival, here, is_direct
                size += 1
                hole = size
                while hole > 1 and keys[hole >> 1] > arrival:
                    keys[hole], queue[hole], hole = keys[hole >> 1], queue[hole >> 1], hole >> 1
                keys[hole], queue[hole] = arrival, there
        for k in range(count):
            best[touched[k]] = np.inf
