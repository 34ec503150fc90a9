"""The nearest point of a set of roads."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ...config.common.arrays import Floats, Ints
from ...config.common.geo import EARTH_RADIUS_M
from .arrays import spans, starts_of
from .road_map import RoadMap

_LEAST_SPACING_M = 100


class Spot(NamedTuple):
    """A point on a road."""

    step: int
    share: float
    """How far along the step, from 0 to 1."""
    away_m: float


class StepIndex:
    """A spatial index of road segments, in 3D so that it needs no projection or date line."""

    def __init__(self, road_map: RoadMap, steps: Ints) -> None:
        self._nodes = in_space(road_map.lat, road_map.lon)
        tail, head = road_map.point_node[steps], road_map.point_node[steps + 1]
        placed = ~np.isnan(road_map.lat[tail] + road_map.lat[head])
        self._steps, self._tail, self._head = steps[placed], tail[placed], head[placed]
        start = self._nodes[self._tail]
        run = self._nodes[self._head] - start
        length_m = np.sqrt(np.einsum("ij,ij->i", run, run))
        # The tree holds sample points along each step, so every point of a road is near one.
        self._spacing_m = max(_LEAST_SPACING_M, 1.5 * length_m.sum() / max(1, len(length_m)))
        counts = (length_m // self._spacing_m).astype(np.int64) + 1
        self._owner = np.repeat(np.arange(len(counts)), counts)
        shares = (spans(np.zeros_like(counts), counts) + 0.5) / counts[self._owner]
        marks = start[self._owner] + run[self._owner] * shares[:, None]
        self._tree = KDTree(marks, leafsize=64, balanced_tree=False, compact_nodes=False)

    def nearest(self, lat: Floats, lon: Floats) -> list[Spot | None]:
        """For each position; None if there are no roads."""
        if not len(self._steps) or not len(lat):
            return [None] * len(lat)
        points = in_space(lat, lon)
        reach_m = self._tree.query(points)[0] + self._spacing_m / 2
        marks = self._tree.query_ball_point(points, reach_m)
        asker = np.repeat(np.arange(len(points)), [len(own) for own in marks])
        near, point = self._owner[np.concatenate(marks).astype(np.int64)], points[asker]
        start = self._nodes[self._tail[near]]
        run = self._nodes[self._head[near]] - start
        along = ((point - start) * run).sum(axis=1) / np.maximum((run * run).sum(axis=1), 1e-12)
        shares = np.clip(along, 0, 1)
        foot = start + run * shares[:, None]
        foot *= EARTH_RADIUS_M / np.linalg.norm(foot, axis=1, keepdims=True)
        chords_m = np.linalg.norm(foot - point, axis=1)
        best = np.lexsort((near, chords_m, asker))[starts_of(asker, len(points))[:-1]]
        away_m = 2 * EARTH_RADIUS_M * np.arcsin(np.minimum(1, chords_m[best] / 2 / EARTH_RADIUS_M))
        columns = self._steps[near[best]], shares[best], away_m
        return [Spot(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def in_space(lat: Floats, lon: Floats) -> Floats:
    """Metres from the earth's centre, one (x, y, z) a row."""
    north, east = np.radians(lat), np.radians(lon)
    ring = np.cos(north)
    points: Floats = EARTH_RADIUS_M * np.column_stack(
        [ring * np.cos(east), ring * np.sin(east), np.sin(north)]
    )
    return points
