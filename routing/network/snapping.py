"""Snapping stops to the nearest road. A stop snaps to the same point for every truck."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from ...config.common.arrays import Ints, Mask
from ..rules.features import is_ferry
from ..rules.rule import Tags
from .arrays import components
from .nearest import Spot, StepIndex, in_space
from .road_map import MID_ROAD, RoadMap
from .rulebook import Rulebook

_AT_NODE_M = 1
_FRAGMENT_M = 2000
_FRAGMENT_SHARE = 0.25
"""A fragment is shorter than both: that length, and this share of the map's largest part."""


class Snapper:
    def __init__(self, road_map: RoadMap, book: Rulebook, max_snap_m: float) -> None:
        self._map, self.max_snap_m = road_map, max_snap_m
        self._steps = road_map.steps[book.drivable[road_map.step_tags[road_map.steps]]]

    def snap(self, positions: Sequence[tuple[float, float]]) -> list[Spot | None]:
        """The spot for each (lat, lon). If it is farther than `max_snap_m`, it is off the map."""
        lat, lon = np.array(positions, dtype=float).reshape(-1, 2).T
        spots: list[Spot | None] = [None] * len(lat)

        def farther_than(away_m: float) -> list[int]:
            return [k for k, spot in enumerate(spots) if spot is None or spot.away_m > away_m]

        if self._map.node_labels is not None:
            # An edge list does not give a road's shape, so prefer a node within reach.
            spots = [self._nearest_node(*position) for position in positions]
        if not (left := farther_than(self.max_snap_m)):
            return spots
        found = (index.nearest(lat[left], lon[left]) for index in (self._proper, self._raised))
        for k, spot, raised in zip(left, *found, strict=True):
            exact = raised and raised.away_m <= _AT_NODE_M < (spot.away_m if spot else np.inf)
            spots[k] = raised if raised and exact and self._is_at_way_end(raised) else spot
        if left := farther_than(self.max_snap_m):
            for k, other in zip(left, self._fragments.nearest(lat[left], lon[left]), strict=True):
                both = filter(None, (spots[k], other))
                spots[k] = min(both, key=lambda spot: spot.away_m, default=None)
        return spots

    @cached_property
    def _kinds(self) -> tuple[Mask, Mask]:
        """By drivable step: whether a truck can stop there, and whether it is in a fragment."""
        road_map, steps = self._map, self._steps
        level = np.array([_can_stop_on(tags) for tags in road_map.way_tag_sets], dtype=bool)
        tail, head = road_map.point_node[steps], road_map.point_node[steps + 1]
        part = components(tail, head, len(road_map.node_id))[tail]
        size_m = np.bincount(part, road_map.step_m[steps])
        least_m = min(_FRAGMENT_M, _FRAGMENT_SHARE * size_m.max(initial=0))
        return level[road_map.step_tags[steps]], size_m[part] < least_m

    @cached_property
    def _proper(self) -> StepIndex:
        return StepIndex(self._map, self._steps[self._kinds[0] & ~self._kinds[1]])

    @cached_property
    def _fragments(self) -> StepIndex:
        return StepIndex(self._map, self._steps[self._kinds[0] & self._kinds[1]])

    @cached_property
    def _raised(self) -> StepIndex:
        return StepIndex(self._map, self._steps[~self._kinds[0]])

    def _is_at_way_end(self, spot: Spot) -> bool:
        """A position exactly at a junction of a motorway, bridge or tunnel means that junction."""
        point = _point_at(self._map, spot)
        if point is None:
            return False
        shared = np.count_nonzero(self._map.point_node == self._map.point_node[point]) > 1
        return bool(shared or np.isin([point, point + 1], self._map.way_start).any())

    @cached_property
    def _step_ends(self) -> tuple[Ints, KDTree]:
        """The points at both ends of the drivable steps, where their position is known."""
        points = np.concatenate([self._steps, self._steps + 1])
        points = points[~np.isnan(self._map.lat[self._map.point_node[points]])]
        nodes = self._map.point_node[points]
        return points, KDTree(in_space(self._map.lat[nodes], self._map.lon[nodes]))

    def _nearest_node(self, lat: float, lon: float) -> Spot | None:
        points, tree = self._step_ends
        if not len(points):
            return None
        away_m, index = tree.query(in_space(np.array([lat]), np.array([lon]))[0])
        point = int(points[index])
        is_last = point + 1 == self._map.way_start[self._map.point_way[point] + 1]
        return Spot(point - int(is_last), float(is_last), float(away_m))


def _can_stop_on(tags: Tags) -> bool:
    fast = tags.get("highway") in ("motorway", "motorway_link") or tags.get("motorroad") == "yes"
    if fast or is_ferry(tags) or tags.get("access_control") == "full":
        return False
    if any(tags.get(key, "no") != "no" for key in ("tunnel", "bridge", "indoor")):
        return False
    # A street in a cutting or under a bridge has a negative layer too, but an aisle is underground.
    below = any(tags.get(key, "").startswith("-") for key in ("layer", "level"))
    is_aisle = tags.get("highway") == "service"
    return tags.get("location") not in ("underground", "overground") and not (below and is_aisle)


def _point_at(road_map: RoadMap, spot: Spot) -> int | None:
    """The way's own point that the spot lies on, if any."""
    if min(spot.share, 1 - spot.share) * road_map.step_m[spot.step] > _AT_NODE_M:
        return None
    return spot.step + (spot.share > 0.5)


def with_spots(road_map: RoadMap, spots: Sequence[Spot]) -> tuple[RoadMap, list[int]]:
    """The map with a node at every spot, and those nodes. The others keep their numbers."""
    points = [_point_at(road_map, spot) for spot in spots]
    cuts = sorted({spot[:2] for spot, point in zip(spots, points, strict=True) if point is None})
    added = {cut: len(road_map.node_id) + k for k, cut in enumerate(cuts)}
    nodes = [
        added[spot[:2]] if point is None else int(road_map.point_node[point])
        for spot, point in zip(spots, points, strict=True)
    ]
    if not cuts:
        return road_map, nodes
    steps: Ints = np.array([step for step, _ in cuts])
    shares = np.array([share for _, share in cuts])
    tail, head = road_map.point_node[steps], road_map.point_node[steps + 1]
    lat, lon = road_map.lat, road_map.lon
    start, end = in_space(lat[tail], lon[tail]), in_space(lat[head], lon[head])
    x, y, z = (start + shares[:, None] * (end - start)).T

    # Each new point takes the part of its step up to the next new point, or to the step's end.
    is_last = np.append(steps[1:] != steps[:-1], True)
    own_m = (np.where(is_last, 1, np.roll(shares, -1)) - shares) * road_map.step_m[steps]
    step_m = road_map.step_m.copy()
    np.subtract.at(step_m, steps, own_m)
    split = replace(
        road_map,
        node_id=np.append(road_map.node_id, np.full(len(cuts), MID_ROAD)),
        lat=np.append(lat, np.degrees(np.arctan2(z, np.hypot(x, y)))),
        lon=np.append(lon, np.degrees(np.arctan2(y, x))),
        node_tags=np.append(road_map.node_tags, np.zeros(len(cuts), dtype=np.int64)),
        clipped=np.append(road_map.clipped, np.zeros(len(cuts), dtype=bool)),
        way_start=road_map.way_start + np.searchsorted(steps, road_map.way_start),
        point_node=np.insert(road_map.point_node, steps + 1, list(added.values())),
        step_tags=np.insert(road_map.step_tags, steps + 1, road_map.step_tags[steps]),
        step_m=np.insert(step_m, steps + 1, own_m),
    )
    return split, nodes
