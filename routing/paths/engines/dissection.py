"""Nested dissection: the order in which a contraction hierarchy removes a map's junctions.

The map is halved again and again, each time across the fewest roads that separate one side of a
part from the other (inertial flow). Junctions at the early cuts are removed last. The cuts depend
on neither the stops nor the truck, so they are cached.
"""

from functools import partial
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ....config.common import cache
from ....config.common.arrays import Floats, Ints, Mask
from ...network.arrays import adjacency, marked, starts_of
from ...network.network import Network
from ..graph import Graph
from ..links import Links
from .compiled import compiled, on_all_cores

_KIND = "junction-order"
_SMALLEST_PART = 12
_END_SHARE = 0.3  # of a part's junctions, at each end, that the cut must separate
_MOST_LEVELS = 50  # a part's number has a bit for each, and must be exact as a float
WIDEST_CUT = 200
"""Roads. A hierarchy's work grows with the cube of its widest cut."""
_SOURCE, _SINK = 1, 2


def dissect(network: Network) -> Ints | None:
    """By junction, its side of each cut as a bit, the first cut highest.

    None for a map with no narrow cuts, such as a large grid of streets.
    """
    begins = network.is_listed[network.tail[::2]]
    start, end = network.tail[::2][begins], network.head[::2][np.append(begins[1:], True)]
    used = network.drivable[::2][begins]
    kept = marked(np.append(start[used], end[used]), network.size)
    number, nodes = np.cumsum(kept) - 1, network.junction_node[kept]
    roads = number[start[used]], number[end[used]]
    places = network.road_map.lat[nodes], network.road_map.lon[nodes]

    key = cache.cache_key("routing", *(array.tobytes() for array in (*roads, *places)))
    if (stored := cache.load(_KIND, key)) is None:
        plane = _plane(*roads, *places) if len(nodes) else places
        found = _by_flow(*roads, *plane)
        stored = found is None, {} if found is None else {"parts": found}
        cache.store(_KIND, key, *stored)
    if stored[0]:
        return None
    parts = np.zeros(network.size, dtype=np.int64)
    parts[kept] = stored[1]["parts"]
    # A stop in the middle of a road belongs where the road begins.
    parts[network.tail[::2]] = parts[start[np.cumsum(begins) - 1]]
    return parts


def vertex_ranks(graph: Graph, links: Links, parts: Ints) -> Ints:
    """Each vertex's place in the order. One on a cut comes after both of the cut's sides."""
    of_node = parts[links.node_junction]
    own = of_node[graph.node]
    if graph.vertex_link is None:
        one, other = own[graph.tail], own[graph.head]
        differ = np.zeros(graph.size, dtype=np.int64)
        np.maximum.at(differ, np.where(one < other, graph.tail, graph.head), one ^ other)
    else:
        differ = np.append(of_node[links.tail] ^ of_node[links.head], 0)[graph.vertex_link]
    height = np.frexp(differ)[1].astype(np.int64)
    degree = np.bincount(graph.tail, minlength=graph.size)
    degree *= np.bincount(graph.head, minlength=graph.size)
    order = np.lexsort((np.minimum(degree, 63), (own | (1 << height) - 1) * 64 + height))
    ranks = np.empty(graph.size, dtype=np.int64)
    ranks[order] = np.arange(graph.size)
    return ranks


def _plane(one: Ints, other: Ints, lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
    """Positions; on a map without them, the differences in steps to junctions far apart."""
    if not np.isnan(lat).any():
        return (lon - lon[0] + 180) % 360 * np.cos(np.radians(lat.mean())), lat
    roads = adjacency(one, other, len(lat))

    def steps_from_farthest(steps: Floats) -> Floats:
        found = dijkstra(roads, directed=False, indices=int(steps.argmax()))
        return np.where(found < np.inf, found, 0)

    west = steps_from_farthest(steps_from_farthest(np.bincount(one).astype(float)))
    east = steps_from_farthest(west)
    south = steps_from_farthest(np.minimum(west, east))
    return west - east, south - steps_from_farthest(south)


def _by_flow(one: Ints, other: Ints, x: Floats, y: Floats) -> Ints | None:
    """None if a cut is too wide."""
    parts = np.zeros(len(x), dtype=np.int64)
    axes = [np.argsort(np.argsort(along, kind="stable")) for along in (x, y, x + y, x - y)]
    for _ in range(_MOST_LEVELS):
        _, part, sizes = np.unique(parts, return_inverse=True, return_counts=True)
        large = sizes[part] > _SMALLEST_PART
        if not large.any():
            break
        inside = (part[one] == part[other]) & large[one]
        one, other = one[inside], other[inside]
        cuts = on_all_cores(partial(_cut, _Roads(one, other, len(x)), part, sizes), axes)
        best = np.argmin([badness for _, badness in cuts], axis=0)
        if any(np.isinf(badness[best == k]).any() for k, (_, badness) in enumerate(cuts)):
            return None
        parts = 2 * parts + (np.choose(best[part], [side for side, _ in cuts]) & large)
    return parts


class _Roads:
    """Each road as two edges, sorted by their tail."""

    def __init__(self, one: Ints, other: Ints, size: int) -> None:
        self.one, self.other = one, other
        tail = np.append(one, other)
        order = np.argsort(tail, kind="stable")
        place = np.empty(len(order), dtype=np.int64)
        place[order] = np.arange(len(order))
        self.first, self.head = starts_of(tail, size), np.append(other, one)[order]
        self.reverse = np.roll(place, len(one))[order]


def _cut(roads: _Roads, part: Ints, sizes: Ints, axis: Ints) -> tuple[Mask, Floats]:
    """Each junction's side, and by part the roads cut for each junction of the smaller side."""
    order = np.argsort(part * len(part) + axis)
    share = np.empty(len(part))
    share[order] = np.arange(len(part)) + 0.5
    share = (share - (np.cumsum(sizes) - sizes)[part]) / sizes[part]
    role = (_SOURCE * (share < _END_SHARE) + _SINK * (share > 1 - _END_SHARE)).astype(np.int8)
    # Only a source with a road to the rest of its part can begin a path.
    leaving = (role[roads.one] == _SOURCE) != (role[roads.other] == _SOURCE)
    rim = marked(np.append(roads.one[leaving], roads.other[leaving]), len(part))
    starts = np.flatnonzero(rim & (role == _SOURCE))
    spare, width = np.ones(len(roads.head), dtype=np.int8), np.zeros(len(sizes), dtype=np.int64)
    came_by, queue = np.empty((2, len(part)), dtype=np.int64)
    side = role == _SOURCE
    while len(starts) and width.max() <= WIDEST_CUT:
        before = width.copy()
        came_by[:], queue[: len(starts)] = -1, starts
        edges = roads.first, roads.head, roads.reverse, spare
        reached = queue[: _augment(*edges, role, part, width, came_by, queue, len(starts))]
        side[reached[(width == before)[part[reached]]]] = True
        starts = starts[(width > before)[part[starts]]]
    near = np.bincount(part, side, len(sizes))
    badness = (width + 0.1) / np.maximum(np.minimum(near, sizes - near), 1)
    return side, np.where(len(starts) > 0, np.inf, badness)


@compiled
def _augment(
    first: Any,
    head: Any,
    reverse: Any,
    spare: Any,
    role: Any,
    part: Any,
    width: Any,
    came_by: Any,
    queue: Any,
    count: int,
) -> int:
    """A breadth-first search from the queued sources, which sends flow along each free path to a
    sink that it meets. Returns how many junctions it has queued."""
    done = 0
    while done < count:
        here, done = queue[done], done + 1
        for edge in range(first[here], first[here + 1]):
            there = head[edge]
            if spare[edge] == 0 or came_by[there] >= 0 or role[there] == _SOURCE:
                continue
            if role[there] != _SINK:
                came_by[there], queue[count], count = edge, there, count + 1
                continue
            step = edge
            while step >= 0 and spare[step] > 0:
                step = came_by[head[reverse[step]]]
            if step < 0:
                width[part[here]] += 1
                step = edge
                while step >= 0:
                    spare[step] -= 1
                    spare[reverse[step]] += 1
                    step = came_by[head[reverse[step]]]
    return count
