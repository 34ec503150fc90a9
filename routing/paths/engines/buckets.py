"""Dijkstra's method for very large graphs: compiled, with buckets for a queue, on all cores.

It forbids U-turns without a vertex for each edge. A vertex holds its two best
arrivals by different roads; the second serves only to leave by the road that the first came in on.
Only the branches that lead to a sink are kept, so memory does not grow with the sources.
"""

import threading
from typing import Any

import numpy as np

from ....config.common.arrays import Floats
from ...network.arrays import marked, starts_of
from ..graph import Graph
from ..trees import Branches, BranchTrees, Trees
from .compiled import compiled, on_all_cores

_BUCKETS = 1 << 16  # a power of two, so that a bit mask wraps the ring
_RING = _BUCKETS - 1
_BATCH = 128  # vertices whose edges are prefetched together
_NO_ROAD = -2
_EDGE = np.dtype([("cost", "f8"), ("head", "u4"), ("road", "i4")])
_VERTEX = np.dtype(
    [
        ("cost", "f8"),
        ("second_cost", "f8"),
        ("edge", "i4"),
        ("second_edge", "i4"),
        ("road", "i4"),  # that of the best arrival, unless the truck may turn round here
        ("first_out", "u4"),
    ]
)
_ENTRY = np.dtype([("vertex", "i4"), ("behind", "i4")])
_WAITING, _MAY_TURN, _IS_SINK = 1, 2, 4


def bucket_dijkstra(graph: Graph, nearest: int = 0) -> Trees:
    """With `nearest`, each search ends once it has settled so many sinks."""
    order = np.argsort(graph.tail, kind="stable")
    padded = np.zeros(len(order) + 4, dtype=_EDGE)  # the search reads a little ahead
    edges = padded[: len(order)]
    edges["cost"], edges["head"] = graph.cost[order], graph.head[order]
    edges["road"] = 0 if graph.road is None else graph.road[order]
    tail, link = graph.tail[order].astype(np.int32), graph.link[order].astype(np.int32)
    blank = np.empty(graph.size + 1, dtype=_VERTEX)
    blank[:] = np.inf, np.inf, -1, -1, _NO_ROAD, 0
    blank["first_out"] = starts_of(graph.tail, graph.size)
    may_turn = np.ones(graph.size, dtype=bool) if graph.may_turn is None else graph.may_turn
    kinds = (may_turn * _MAY_TURN + marked(graph.sinks, graph.size) * _IS_SINK).astype(np.uint8)
    # No edge may reach past the last bucket. Narrow ones mean that few labels are set twice.
    typical = np.median(graph.cost[:: 1 + len(order) // 1000]) if len(order) else 0
    width = max(1.0, typical / 8, graph.cost.max(initial=0) / (_BUCKETS - 4))

    own = threading.local()  # a thread reuses its arrays, since new memory is slow to touch

    def search(source: int) -> tuple[Floats, Branches]:
        if not hasattr(own, "vertices"):
            own.vertices = np.empty_like(blank)
            own.entry_of = np.empty(2 * len(blank), dtype=np.int32)
        vertices = own.vertices
        vertices.view(np.int64)[:] = blank.view(np.int64)  # numpy copies records field by field
        wanted = nearest or len(graph.sinks)
        furthest, _ = _search(padded, vertices, kinds.copy(), source, wanted, 1 / width)
        cost = vertices["cost"][graph.sinks]
        settled = cost <= furthest
        parent, edge = np.empty((2, 2 * graph.size), dtype=np.int32)
        found = np.empty(settled.sum(), dtype=np.int32)
        own.entry_of[:] = -1
        ends = graph.sinks[settled]
        count = _branches(edges, tail, vertices, ends, own.entry_of, parent, edge, found)
        leaves = np.full(len(cost), -1, dtype=np.int32)
        leaves[settled] = found
        branches = Branches(parent[:count].copy(), link[edge[:count]], leaves[None])
        return np.where(settled, cost, np.inf), branches

    found = on_all_cores(search, graph.sources.tolist())
    return BranchTrees(np.array([cost for cost, _ in found]), [branch for _, branch in found])


@compiled
def _search(
    edges: Any, vertices: Any, flags: Any, source: int, sinks: int, per_cost: float
) -> tuple[float, float]:
    """Ends once so many sinks are settled. A vertex that gets cheaper is simply queued again.

    Returns the cost up to which all sinks are settled, and a number that means nothing but keeps
    the compiler from dropping the prefetching.
    """
    # The buckets form a ring. Each is a list linked through `behind`, as are the free entries.
    front = np.empty(_BUCKETS, dtype=np.int32)
    front[:] = -1
    queue = np.empty(4 * len(edges) + 1, dtype=_ENTRY)
    queue[0].vertex, queue[0].behind, front[0] = source, -1, 0
    vertices[source].cost = 0
    flags[source] |= _WAITING
    batch = np.empty(_BATCH, dtype=np.uint32)
    used, free, queued, now, furthest, read = 1, -1, 1, 0, 0.0, 0.0

    while queued and (sinks or now <= furthest * per_cost):
        size, entry = 0, front[now & _RING]
        while entry >= 0 and size < _BATCH:
            batch[size], following = queue[entry].vertex, queue[entry].behind
            queue[entry].behind, free, entry, size = free, entry, following, size + 1
        front[now & _RING], queued = entry, queued - size
        now += size == 0
        # The search mostly waits for memory. These reads do not depend on each other, so the
        # processor waits for many at once.
        for k in range(size):
            first = vertices[batch[k]].first_out
            read += edges[first].cost + edges[first + 3].cost
        for k in range(size):
            first = vertices[batch[k]].first_out
            for index in range(first, first + 4):
                read += vertices[edges[index].head].cost

        for k in range(size):
            number = batch[k]
            if not flags[number] & _WAITING:
                continue
            flags[number] ^= _WAITING
            here = vertices[number]
            for index in range(here.first_out, vertices[number + 1].first_out):
                edge = edges[index]
                cost = edge.cost + (here.second_cost if edge.road == here.road else here.cost)
                there = vertices[edge.head]
                if cost >= there.second_cost:
                    continue
                flag = flags[edge.head]
                road = _NO_ROAD if flag & _MAY_TURN else edge.road
                if cost < there.cost:
                    if flag & _IS_SINK and there.edge < 0 and sinks:
                        sinks, furthest = sinks - 1, max(furthest, cost)
                    if road != there.road:
                        there.second_cost, there.second_edge = there.cost, there.edge
                    there.cost, there.edge, there.road = cost, index, road
                elif road != there.road:
                    there.second_cost, there.second_edge = cost, index
                    if flag & _WAITING:
                        continue
                else:
                    continue
                flags[edge.head] = flag | _WAITING
                if free >= 0:
                    entry, free = free, queue[free].behind
                elif used < len(queue):
                    entry, used = used, used + 1
                else:
                    raise MemoryError("The route search ran out of queue space.")
                slot = max(now, int(there.cost * per_cost)) & _RING
                queue[entry].vertex, queue[entry].behind = edge.head, front[slot]
                front[slot], queued = entry, queued + 1
    return furthest, read


@compiled
def _branches(
    edges: Any,
    tail: Any,
    vertices: Any,
    sinks: Any,
    entry_of: Any,
    parent: Any,
    edge_of: Any,
    leaves: Any,
) -> int:
    """Gives each arrival on the way to a sink an entry, and returns how many there are.

    `entry_of` has -1 for each vertex's first and second arrival.
    """
    count = 0
    for k in range(len(sinks)):
        arrival, edge, child = 2 * sinks[k], vertices[sinks[k]].edge, -1
        while entry_of[arrival] < 0 and edge >= 0:
            entry_of[arrival], edge_of[count] = count, edge
            if child >= 0:
                parent[child] = count
            child, count = count, count + 1
            before = vertices[tail[edge]]
            second = edges[edge].road == before.road
            arrival, edge = 2 * tail[edge] + second, before.second_edge if second else before.edge
        if child >= 0:
            parent[child] = entry_of[arrival]
        leaves[k] = entry_of[2 * sinks[k]]
    return count
