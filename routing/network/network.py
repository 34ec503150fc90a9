"""The map as a graph: ways cut into pieces at junctions, barriers and stops."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...config.common.arrays import Floats, Ints, Mask
from ..model.route import Line
from ..rules.values import duration_min
from .arrays import components, marked, spans, starts_of
from .features import Features
from .road_map import MID_ROAD, RoadMap
from .rulebook import Rulebook

CM_PER_KM = 100_000
TICKS_PER_MIN = 600


@dataclass(frozen=True, eq=False)
class Network:
    """Piece k is driven along its way as arc 2k, and against it as arc 2k + 1.

    Lengths and times are whole numbers, so that every engine and every sum agree exactly.
    """

    road_map: RoadMap
    book: Rulebook
    junction_node: Ints
    """The map's nodes at which pieces end, in ascending order."""
    is_listed: Mask
    """By junction: whether it would be one without the stops."""
    first_point: Ints
    last_point: Ints
    tail: Ints
    head: Ints
    rule: Ints
    length_cm: Ints
    ticks: Ints
    """Driving time, in tenths of a second; at least 1, so that no circuit is free."""

    @property
    def size(self) -> int:
        return len(self.junction_node)

    @cached_property
    def piece_way(self) -> Ints:
        return self.road_map.point_way[self.first_point]

    @cached_property
    def piece_tags(self) -> Ints:
        return self.road_map.step_tags[self.first_point]

    @cached_property
    def features(self) -> Features:
        """By arc: the class, width, surface, gradient and toll of its road."""
        return self.book.features.of_arcs(self.piece_tags)

    @cached_property
    def junction_rule(self) -> Ints:
        return self.book.node_rule[self.road_map.node_tags[self.junction_node]]

    @cached_property
    def drivable(self) -> Mask:
        """By arc: whether its piece is of use to any vehicle."""
        return np.repeat(self.book.drivable[self.piece_tags], 2)

    @cached_property
    def degree(self) -> Ints:
        return np.bincount(self.tail[self.drivable], minlength=self.size)

    @cached_property
    def dead_end(self) -> Mask:
        """Where a truck may turn round. A road that runs off the map does not end there."""
        mask: Mask = (self.degree == 1) & ~self.road_map.clipped[self.junction_node]
        return mask

    @cached_property
    def arcs_out(self) -> tuple[Ints, Ints]:
        """The arcs by their tail, and where each junction's begin."""
        return np.argsort(self.tail, kind="stable"), starts_of(self.tail, self.size)

    @cached_property
    def gate_reach(self) -> Ints:
        """By arc, a label for the road that counts as lying at a gate on it; -1 if there is none.

        That is the gate's way as far as the next junctions, or all of a dead-end road.
        """
        gated = (self.junction_rule[self.tail] > 0) & self.drivable
        if not gated.any():
            return np.full(len(self.tail), -1)
        arcs = np.flatnonzero(self.drivable & (self.degree[self.tail] == 2))
        one, other = (arcs[np.argsort(self.tail[arcs], kind="stable")] // 2).reshape(-1, 2).T
        pieces = len(self.first_point)
        chain = components(one, other, pieces)
        blind = marked(
            chain[np.flatnonzero(self.drivable & (self.degree[self.tail] == 1)) // 2], pieces
        )
        joined = blind[chain[one]] | (self.piece_way[one] == self.piece_way[other])
        label = np.repeat(components(one[joined], other[joined], pieces), 2)
        return np.where(marked(label[gated], pieces)[label], label, -1)

    def junctions_of(self, nodes: Sequence[int]) -> Ints:
        return np.searchsorted(self.junction_node, np.array(nodes, dtype=np.int64))

    def points(self, arcs: Ints) -> Ints:
        """The map's points along the arcs; where two arcs meet, that of the earlier one."""
        first, last, backward = self.first_point[arcs // 2], self.last_point[arcs // 2], arcs % 2
        counts = last - first
        start = np.where(backward, last, first)
        moved = spans(np.ones_like(counts), counts) * np.repeat(1 - 2 * backward, counts)
        return np.concatenate([start[:1], np.repeat(start, counts) + moved])

    def line(self, nodes: Ints) -> Line | None:
        """Through those of the nodes that have a position; None unless both ends have one."""
        line = np.column_stack([self.road_map.lat[nodes], self.road_map.lon[nodes]])
        placed = ~np.isnan(line[:, 0])
        return line[placed] if placed[0] and placed[-1] else None


def make_network(road_map: RoadMap, book: Rulebook, stop_nodes: Sequence[int]) -> Network:
    point_node, size = road_map.point_node, len(road_map.node_id)
    way_ends = point_node[np.concatenate([road_map.way_start[:-1], road_map.way_start[1:] - 1])]
    is_listed = marked(way_ends, size) | (np.bincount(point_node, minlength=size) > 1)
    is_listed |= book.node_rule[road_map.node_tags] > 0
    is_junction = is_listed | marked(np.array(stop_nodes, dtype=np.int64), size)
    junction_node = np.flatnonzero(is_junction)

    cuts = np.flatnonzero(is_junction[point_node])
    within = road_map.point_way[cuts[:-1]] == road_map.point_way[cuts[1:]]
    first, last = cuts[:-1][within], cuts[1:][within]
    ends = (np.cumsum(is_junction) - 1)[point_node[np.column_stack([first, last])]]
    tags = road_map.step_tags[first]
    length_m = np.add.reduceat(road_map.step_m, first)
    minutes = length_m[:, None] / 1000 / book.speed_kmh[tags] * 60
    _time_crossings(minutes, road_map, book, first, length_m)
    return Network(
        road_map,
        book,
        junction_node,
        is_listed=is_listed[junction_node] & (road_map.node_id[junction_node] != MID_ROAD),
        first_point=first,
        last_point=last,
        tail=ends.ravel(),
        head=ends[:, ::-1].ravel(),
        rule=book.way_rule[tags].ravel(),
        length_cm=np.repeat(np.rint(length_m * 100).astype(np.int64), 2),
        ticks=np.maximum(1, np.rint(minutes * TICKS_PER_MIN).astype(np.int64)).ravel(),
    )


def _time_crossings(
    minutes: Floats, road_map: RoadMap, book: Rulebook, first: Ints, length_m: Floats
) -> None:
    """Share the `duration` of each ferry and vehicle train among its pieces, by their length."""
    tags = road_map.step_tags[first]
    for piece in np.flatnonzero(book.features.ferry[tags, 0]).tolist():
        way = road_map.point_way[first[piece]]
        whole_m = road_map.step_m[road_map.way_start[way] : road_map.way_start[way + 1]].sum()
        whole_min = duration_min(road_map.way_tag_sets[tags[piece]].get("duration", ""))
        if whole_min and whole_m:
            minutes[piece] = whole_min * length_m[piece] / whole_m
