"""The least-squares polynomial for one range of loads, with its degrees by cross-validation.

Errors are relative, so that a cheap trip is priced as well as a dear one. The basis is Chebyshev's
and the solver QR, which keeps high degrees well conditioned.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import cheb2poly, chebvander

from ...config.common.arrays import Floats
from ..mean import PriceGrid

MAX_DISTANCE_DEGREE, MAX_LOAD_DEGREE = 10, 4
NEGLIGIBLE_ERROR = 2e-4

_FEW_PRICES = 16
"""A table this small has nothing to spare for validation, and may be matched exactly."""
_MAX_VARIANCE = 4.0
"""Of the surface anywhere, as a multiple of one price's. More means that nothing pins it down."""


@dataclass(frozen=True, eq=False)
class Piece:
    first_t: float
    last_t: float
    coefficients: Floats
    """[i, j] goes with y^i · x^j, where both run from −1 to 1."""
    loss: float
    """Squared errors, summed: of each price left out in turn, and of swings between prices."""


def centre_and_half(first: float, last: float) -> tuple[float, float]:
    return (first + last) / 2, (last - first) / 2 or 1.0


def fit_piece(grid: PriceGrid, loads: slice, power: float, degree: tuple[int, int] | None) -> Piece:
    """The simplest polynomial that validates about as well as the best, or that of `degree`."""
    part = PriceGrid(grid.distance_km, grid.load_t[loads], grid.price[:, loads])
    count = int(np.isfinite(part.price).sum())
    most = degree or (MAX_DISTANCE_DEGREE, MAX_LOAD_DEGREE)
    distance_degree = min(most[0], len(part.distance_km) - 1)
    load_degrees = range(min(most[1], len(part.load_t) - 1) + 1)
    may_match = np.isfinite(grid.price).sum() <= _FEW_PRICES
    sample = _Sample.of(part, power)
    trials = [
        trial for s in load_degrees for trial in _trials(sample, distance_degree, s, may_match)
    ]
    if degree:  # lowered only as far as the table cannot determine it
        chosen = max(trials, key=lambda trial: trial.size)
    else:
        steady = [trial for trial in trials if trial.is_steady]
        enough = 1.1 * min(trial.loss for trial in steady) + count * NEGLIGIBLE_ERROR**2
        good = [trial for trial in steady if trial.loss <= enough]
        chosen = min(good, key=lambda trial: (trial.size, trial.loss))
    load_basis, distance_basis = map(_to_powers, chosen.chebyshev.shape)
    coefficients = load_basis @ chosen.chebyshev @ distance_basis.T
    return Piece(float(part.load_t[0]), float(part.load_t[-1]), coefficients, chosen.loss)


def between_points(grid: PriceGrid) -> tuple[Floats, Floats, Floats, Floats]:
    """Halfway between neighbouring prices: distance, load, and the lower and higher of the two."""
    km, t = np.meshgrid(grid.distance_km, grid.load_t, indexing="ij")
    cells = np.array([km, t, grid.price])
    one = np.hstack([cells[:, :-1].reshape(3, -1), cells[:, :, :-1].reshape(3, -1)])
    other = np.hstack([cells[:, 1:].reshape(3, -1), cells[:, :, 1:].reshape(3, -1)])
    known = np.isfinite(one[2] + other[2])
    one, other = one[:, known], other[:, known]
    middle = (one + other) / 2
    return middle[0], middle[1], np.minimum(one[2], other[2]), np.maximum(one[2], other[2])


def swing(value: Floats, low: Floats, high: Floats) -> Floats:
    """How far values are outside their neighbours' prices, as a fraction of those."""
    return np.maximum(0, np.maximum(low - value, value - high)) / np.where(high > 0, high, np.inf)


@dataclass(frozen=True, eq=False)
class _Sample:
    """Positions as rows x and y: of the prices, between them, and all over the piece."""

    at: Floats
    price: Floats
    between: Floats
    low: Floats
    high: Floats
    mesh: Floats

    @classmethod
    def of(cls, part: PriceGrid, power: float) -> "_Sample":
        centre, half = centre_and_half(*part.distance_km[[0, -1]] ** power)
        centre_t, half_t = centre_and_half(*part.load_t[[0, -1]])

        def place(km: Floats, t: Floats) -> Floats:
            return np.array([(km**power - centre) / half, (t - centre_t) / half_t])

        km, t, price = part.flat()
        between_km, between_t, low, high = between_points(part)
        x, y = place(part.distance_km[[0, -1]], part.load_t[[0, -1]])
        mesh = np.meshgrid(np.linspace(x[0], x[1], 31), np.linspace(y[0], y[1], 9))
        between = place(between_km, between_t)
        return cls(place(km, t), price, between, low, high, np.reshape(mesh, (2, -1)))


@dataclass(frozen=True, eq=False)
class _Trial:
    chebyshev: Floats
    loss: float
    is_steady: bool

    @property
    def size(self) -> int:
        return self.chebyshev.size


def _trials(sample: _Sample, most: int, load_degree: int, may_match: bool) -> Iterator[_Trial]:
    """A fit for each distance degree up to `most`. One QR serves all, as their bases are nested."""
    width = load_degree + 1
    most = min(most, len(sample.price) // width - 1)
    if most < 0:
        return

    def basis(at: Floats) -> Floats:
        terms = chebvander(at[0], most)[:, :, None] * chebvander(at[1], load_degree)[:, None, :]
        return np.reshape(terms, (-1, (most + 1) * width))

    plain = basis(sample.at)
    plain_r = np.asarray(np.linalg.qr(plain, mode="r"))
    is_determined = np.abs(np.diag(plain_r)) > 1e-7 * abs(plain_r[0, 0])
    size = int(np.cumprod(is_determined).sum()) // width * width
    if not size:
        return
    ends = np.arange(width, size + 1, width)
    nested = np.arange(size)[:, None] < ends
    variance = (basis(sample.mesh)[:, :size] @ np.linalg.inv(plain_r[:size, :size])) ** 2 @ nested

    unit = np.maximum(sample.price, sample.price.max() * 1e-3 or 1)
    q, r = np.linalg.qr(plain[:, :size] / unit[:, None])
    target = sample.price / unit
    projected = (q.T @ target)[:, None] * nested
    solutions = np.linalg.solve(r, projected)
    spare = 1 - q**2 @ nested
    left_out = (q @ projected - target[:, None]) / np.maximum(spare, 1e-6)
    between = basis(sample.between)[:, :size] @ solutions
    swings = swing(between, sample.low[:, None], sample.high[:, None])
    losses = (left_out**2).sum(axis=0) + (swings**2).sum(axis=0)
    for k, end in enumerate(ends):
        is_validated = may_match or spare[:, k].min() > 1e-6
        is_plane = k <= 1 and load_degree <= 1
        is_pinned = is_plane or variance[:, k].max() <= _MAX_VARIANCE
        chebyshev = solutions[:end, k].reshape(-1, width).T
        yield _Trial(chebyshev, float(losses[k]), end == 1 or (is_validated and is_pinned))


def _to_powers(size: int) -> Floats:
    """The matrix that turns Chebyshev coefficients into those of plain powers."""
    matrix = np.zeros((size, size))
    for degree in range(size):
        matrix[: degree + 1, degree] = cheb2poly([0] * degree + [1])
    return matrix
