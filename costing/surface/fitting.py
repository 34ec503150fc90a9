"""Fitting a surface to a table: where its pieces break, and how they join."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.polynomial.polynomial import polyval
from threadpoolctl import threadpool_limits

from ...config.common import cache as disk
from ...config.common.arrays import Floats
from ...config.common.units import tonnes
from ..axis import EPSILON
from ..mean import PriceGrid
from .pieces import NEGLIGIBLE_ERROR, FittedPiece, centre_and_half, fit_piece
from .surface import Surface

_MAX_PIECES = 8
"""Bounds the search time; each further piece needs another search for a break."""
_MAX_TRIED_BREAKS = 8
"""Breaks tried in one pass of the coarse-to-fine search. Each costs two fits."""
_GAIN_PER_PIECE = 0.85
"""An extra piece must reduce the loss to this fraction. Smaller gains only fit rounding noise."""
_MAX_FITTED, _MAX_SEARCHED = 6_000, 1_500
"""The most prices used for the fit and for the search for breaks, to keep large tables fast."""


@dataclass(frozen=True)
class Shape:
    """What the user has fixed; None leaves it to cross-validation."""

    degree: tuple[int, int] | None = None
    breaks_t: tuple[float, ...] | None = None


def fit_surface(grid: PriceGrid, shape: Shape) -> tuple[Surface, str]:
    """The fitted surface and a description of it. Cached on disk, keyed by the prices and shape."""
    numbers = (grid.distance_km.tobytes(), grid.load_t.tobytes(), grid.price.tobytes())
    key = disk.cache_key("costing", json.dumps([shape.degree, shape.breaks_t]), *numbers)
    if stored := disk.load("tariffs", key):
        description, arrays = stored
        values = {name: a if a.ndim else float(a) for name, a in arrays.items()}
        ranges = {name: tuple(arrays[name].tolist()) for name in ("distance_km", "load_t")}
        return Surface(**{**values, **ranges}), description  # type: ignore[arg-type]
    # Many small factorisations: on a busy machine, BLAS's threads only wait for each other.
    with threadpool_limits(limits=1, user_api="blas"):
        surface, description = _fit(_thinned(grid), shape)
    arrays = {field.name: np.asarray(getattr(surface, field.name)) for field in fields(surface)}
    disk.store("tariffs", key, description, arrays)
    return surface, description


def _thinned(grid: PriceGrid) -> PriceGrid:
    """Drop empty rows and columns, and subsample a large table evenly, keeping its edges."""
    known = np.isfinite(grid.price)
    lines = [np.flatnonzero(known.any(axis=1)), np.flatnonzero(known.any(axis=0))]
    while known[np.ix_(*lines)].sum() > _MAX_FITTED:
        longer = int(len(lines[1]) > len(lines[0]))
        lines[longer] = np.union1d(lines[longer][::2], lines[longer][-1:])
    known = known[np.ix_(*lines)]
    rows, columns = lines[0][known.any(axis=1)], lines[1][known.any(axis=0)]
    return PriceGrid(grid.distance_km[rows], grid.load_t[columns], grid.price[rows][:, columns])


def _fit(grid: PriceGrid, shape: Shape) -> tuple[Surface, str]:
    # Prices flatten with distance, which a polynomial in its square root fits with fewer terms.
    powers = (1.0,) if shape.degree else (1.0, 0.5)
    if shape.breaks_t is None:
        cuts = _search_cuts(grid, powers, shape)
    else:
        inner = np.searchsorted(grid.load_t, np.add(shape.breaks_t, EPSILON))
        cuts = sorted({0, *inner.tolist(), len(grid.load_t)})
    power, pieces = _best_power(grid, cuts, powers, shape)
    return _joined(grid, pieces, power), _describe(pieces, power)


def _best_power(
    grid: PriceGrid, cuts: Sequence[int], powers: Sequence[float], shape: Shape
) -> tuple[float, list[FittedPiece]]:
    plain, *others = (
        (power, [fit_piece(grid, slice(*ends), power, shape.degree) for ends in pairwise(cuts)])
        for power in powers
    )
    to_beat = _GAIN_PER_PIECE * _loss(plain[1]) - _negligible(grid)
    return next((other for other in others if _loss(other[1]) < to_beat), plain)


def _search_cuts(grid: PriceGrid, powers: Sequence[float], shape: Shape) -> list[int]:
    known = np.isfinite(grid.price)
    step = min(-(-int(known.sum()) // _MAX_SEARCHED), max(1, len(known) // 18))
    if known[::step].any(axis=0).all():
        grid = PriceGrid(grid.distance_km[::step], grid.load_t, grid.price[::step])
    power, _ = _best_power(grid, [0, len(grid.load_t)], powers, shape)

    @cache
    def loss(start: int, end: int) -> float:
        return fit_piece(grid, slice(start, end), power, shape.degree).loss

    return _choose_cuts(loss, len(grid.load_t), _negligible(grid))


def _negligible(grid: PriceGrid) -> float:
    return int(np.isfinite(grid.price).sum()) * NEGLIGIBLE_ERROR**2


def _loss(pieces: Sequence[FittedPiece]) -> float:
    return sum(piece.loss for piece in pieces)


def _choose_cuts(loss: Callable[[int, int], float], loads: int, negligible: float) -> list[int]:
    """Split the loads greedily, and keep the cuts that reduce the loss by enough per piece."""
    cuts = best = [0, loads]
    total = best_score = loss(0, loads)
    while len(cuts) <= min(_MAX_PIECES, len(best) + 1) and total > negligible:
        splits = [_best_split(loss, start, end) for start, end in pairwise(cuts)]
        gain, cut = max(splits)
        if gain <= 0:
            break
        cuts, total = sorted([*cuts, cut]), total - gain
        score = (total + negligible) / _GAIN_PER_PIECE ** (len(cuts) - 2)
        if score < best_score:
            best, best_score = cuts, score
    return best


def _best_split(loss: Callable[[int, int], float], start: int, end: int) -> tuple[float, int]:
    """The best cut's reduction in loss and its index, by a coarse-to-fine search."""
    places = range(start + 1, end)
    best = (0.0, start)
    while places:
        step = -(-len(places) // _MAX_TRIED_BREAKS)
        gains = [(loss(start, end) - loss(start, k) - loss(k, end), k) for k in places[::step]]
        best = max(gains)
        if step == 1:
            break
        places = range(max(start + 1, best[1] - step + 1), min(end, best[1] + step))
    return best


def _joined(grid: PriceGrid, pieces: Sequence[FittedPiece], power: float) -> Surface:
    """Join the pieces by linear interpolation in load, so that the price has no jumps."""
    height, width = np.max([piece.coefficients.shape for piece in pieces], axis=0)

    def padded(coefficients: Floats) -> Floats:
        missing = np.subtract((max(height, 2), width), coefficients.shape)
        return np.pad(coefficients, ((0, missing[0]), (0, missing[1])))

    parts = [(pieces[0].first_t, pieces[0].last_t, padded(pieces[0].coefficients))]
    for piece in pieces[1:]:
        _, last_t, before = parts[-1]
        after = padded(piece.coefficients)
        low, high = polyval(1, before), polyval(-1, after)
        parts.append((last_t, piece.first_t, padded(np.array([high + low, high - low]) / 2)))
        parts.append((piece.first_t, piece.last_t, after))
    near_km, far_km = map(float, grid.distance_km[[0, -1]])
    light_t, heavy_t = map(float, grid.load_t[[0, -1]])
    centre_t, half_t = np.array([centre_and_half(first, last) for first, last, _ in parts]).T
    centre, half = centre_and_half(near_km**power, far_km**power)
    return Surface(
        distance_km=(near_km, far_km),
        load_t=(light_t, heavy_t),
        reach_km=far_km,
        reach_t=heavy_t,
        up_to_t=np.array([last_t for _, last_t, _ in parts]),
        coefficients=np.stack([coefficients for _, _, coefficients in parts], axis=2),
        centre_t=centre_t,
        half_t=half_t,
        power=power,
        centre=centre,
        half=half,
    )


def _describe(pieces: Sequence[FittedPiece], power: float) -> str:
    distance = "distance" if power == 1 else "the root of distance"
    degrees = [np.subtract(piece.coefficients.shape, 1) for piece in pieces]
    if len(pieces) == 1:
        return f"degree {degrees[0][1]} in {distance} and {degrees[0][0]} in load"
    listed = "; ".join(
        f"{in_distance} and {in_load} up to {tonnes(piece.last_t)}"
        for piece, (in_load, in_distance) in zip(pieces, degrees, strict=True)
    )
    return f"{len(pieces)} pieces, with degrees in {distance} and in load of {listed}"
