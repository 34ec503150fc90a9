"""Lines, packed small for the page.

Routes share most of their roads, so each piece of road is stored once and a route is a list of
pieces. The page also needs the pieces to draw routes side by side where they run together.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from ...routing.route import Line

UNITS_PER_DEGREE = 1_000_000
_FINEST_DEGREES = 4e-6  # under half a metre
_COARSEST_DEGREES = 1e-3

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Pieces:
    lines: list[Line]
    routes: list[list[int]]
    """Each route's runs of pieces, as first, count, first, count... Piece k backwards is -k - 1."""


def share_pieces(routes: Sequence[Line]) -> Pieces:
    """Cut the routes wherever they meet, part, end or turn round."""
    if not routes:
        return Pieces([], [])
    points = np.concatenate(routes)
    owner = np.repeat(np.arange(len(routes)), [len(route) for route in routes])
    units = _to_units(points)
    place = np.unique(units[:, 0] * 2**30 + units[:, 1], return_inverse=True)[1]
    moved = np.r_[True, (np.diff(place) != 0) | (np.diff(owner) != 0)]
    points, owner, place = points[moved], owner[moved], place[moved]

    cuts = np.flatnonzero(_is_cut(place, owner))
    within = owner[cuts[:-1]] == owner[cuts[1:]]
    starts, ends = cuts[:-1][within], cuts[1:][within]
    # A piece has no branch, so its first step from either end names it.
    from_start = place[starts] * len(place) + place[starts + 1]
    from_end = place[ends] * len(place) + place[ends - 1]
    _, first, piece = np.unique(
        np.minimum(from_start, from_end), return_index=True, return_inverse=True
    )
    # Numbered in the order of first use, a route's pieces mostly follow one another.
    number = np.argsort(np.argsort(first))[piece]
    signed = np.where(from_start == from_start[first][piece], number, ~number)
    by_route = np.split(signed, np.searchsorted(owner[starts], np.arange(1, len(routes))))
    lines = [points[starts[i] : ends[i] + 1] for i in np.sort(first)]
    return Pieces(lines, [_runs(pieces) for pieces in by_route])


def pack(lines: Sequence[Line], max_points: int) -> list[list[int]]:
    """Each line as lat, lon, then the steps to each next point, smoothed to fit `max_points`."""
    if not lines:
        return []
    owner = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    shapes = shapely.linestrings(np.concatenate(lines), indices=owner)
    tolerance = _FINEST_DEGREES
    while True:
        shapes = shapely.simplify(shapes, tolerance, preserve_topology=False)
        if shapely.get_num_points(shapes).sum() <= max_points or tolerance > _COARSEST_DEGREES:
            break
        tolerance *= 4
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    bounds = np.searchsorted(owner, np.arange(len(lines) + 1))
    units = _to_units(points)
    steps = np.diff(units, axis=0, prepend=0)
    opens = np.diff(owner, prepend=-1) != 0
    steps[opens] = units[opens]
    flat: list[int] = steps.ravel().tolist()
    return [flat[2 * a : 2 * b] for a, b in pairwise(bounds.tolist())]


def _to_units(points: Line) -> Integers:
    return np.rint(points * UNITS_PER_DEGREE).astype(np.int64)


def _is_cut(place: Integers, owner: Integers) -> NDArray[np.bool_]:
    joined = np.diff(owner) == 0
    a, b = place[:-1][joined], place[1:][joined]
    size = len(place)
    links = np.unique(np.minimum(a, b) * size + np.maximum(a, b))
    cut = np.bincount(np.r_[links // size, links % size], minlength=size) != 2
    cut[place[np.r_[True, ~joined] | np.r_[~joined, True]]] = True
    cut[place[1:-1][place[:-2] == place[2:]]] = True
    return np.asarray(cut[place])


def _runs(pieces: Integers) -> list[int]:
    opens = np.flatnonzero(np.diff(pieces, prepend=pieces[:1]) != 1)
    runs: list[int] = np.c_[pieces[opens], np.diff(opens, append=len(pieces))].ravel().tolist()
    return runs
