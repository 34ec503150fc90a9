"""Compact encoding of the map's lines.

Routes share most of their roads, so each piece of road is stored once and a route is a list of
pieces. The page also needs the pieces to draw routes side by side where they run together.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from ...config.common.arrays import Ints, Mask
from ...routing.model.route import Line

UNITS_PER_DEGREE = 1_000_000  # coordinates are stored as integers, to about 0.1 m
_FINEST_DEGREES = 4e-6  # under half a metre
_COARSEST_DEGREES = 1e-3  # about 100 m; simplifying stops once the tolerance passes this


@dataclass(frozen=True)
class Pieces:
    lines: list[Line]
    routes: list[list[int]]
    """Each route's pieces, run-length encoded as first, count, ... Piece k reversed is -k - 1."""


def share_pieces(routes: Sequence[Line]) -> Pieces:
    """Split the routes into shared pieces, cutting wherever they join, fork, end or turn back."""
    if not routes:
        return Pieces([], [])
    points = np.concatenate(routes)
    line_index = np.repeat(np.arange(len(routes)), [len(route) for route in routes])
    units = _to_units(points)
    point_id = np.unique(units[:, 0] * 2**30 + units[:, 1], return_inverse=True)[1]
    moved = np.r_[True, (np.diff(point_id) != 0) | (np.diff(line_index) != 0)]
    points, line_index, point_id = points[moved], line_index[moved], point_id[moved]

    cuts = np.flatnonzero(_is_cut(point_id, line_index))
    within = line_index[cuts[:-1]] == line_index[cuts[1:]]
    starts, ends = cuts[:-1][within], cuts[1:][within]
    # A piece has no branches, so its first segment from either end identifies it.
    from_start = point_id[starts] * len(point_id) + point_id[starts + 1]
    from_end = point_id[ends] * len(point_id) + point_id[ends - 1]
    _, first, piece = np.unique(
        np.minimum(from_start, from_end), return_index=True, return_inverse=True
    )
    # Numbering by first use makes most of a route's pieces consecutive, so they compress well.
    number = np.argsort(np.argsort(first))[piece]
    signed = np.where(from_start == from_start[first][piece], number, ~number)
    by_route = np.split(signed, np.searchsorted(line_index[starts], np.arange(1, len(routes))))
    lines = [points[starts[i] : ends[i] + 1] for i in np.sort(first)]
    return Pieces(lines, [_runs(pieces) for pieces in by_route])


def pack(lines: Sequence[Line], max_points: int) -> list[list[int]]:
    """Simplify the lines towards `max_points` in all, and delta-encode each as lat, lon, ..."""
    if not lines:
        return []
    line_index = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    shapes = shapely.linestrings(np.concatenate(lines), indices=line_index)
    tolerance = _FINEST_DEGREES
    while True:
        shapes = shapely.simplify(shapes, tolerance, preserve_topology=False)
        if shapely.get_num_points(shapes).sum() <= max_points or tolerance > _COARSEST_DEGREES:
            break
        tolerance *= 4
    points, line_index = shapely.get_coordinates(shapes, return_index=True)
    bounds = np.searchsorted(line_index, np.arange(len(lines) + 1))
    units = _to_units(points)
    steps = np.diff(units, axis=0, prepend=0)
    is_first = np.diff(line_index, prepend=-1) != 0
    steps[is_first] = units[is_first]
    flat: list[int] = steps.ravel().tolist()
    return [flat[2 * a : 2 * b] for a, b in pairwise(bounds.tolist())]


def _to_units(points: Line) -> Ints:
    return np.rint(points * UNITS_PER_DEGREE).astype(np.int64)


def _is_cut(point_id: Ints, line_index: Ints) -> Mask:
    joined = np.diff(line_index) == 0
    a, b = point_id[:-1][joined], point_id[1:][joined]
    size = len(point_id)
    links = np.unique(np.minimum(a, b) * size + np.maximum(a, b))
    cut = np.bincount(np.r_[links // size, links % size], minlength=size) != 2
    cut[point_id[np.r_[True, ~joined] | np.r_[~joined, True]]] = True
    cut[point_id[1:-1][point_id[:-2] == point_id[2:]]] = True
    return np.asarray(cut[point_id])


def _runs(pieces: Ints) -> list[int]:
    starts = np.flatnonzero(np.diff(pieces, prepend=pieces[:1]) != 1)
    runs: list[int] = np.c_[pieces[starts], np.diff(starts, append=len(pieces))].ravel().tolist()
    return runs
