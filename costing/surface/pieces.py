"""The least-squares polynomial for one range of loads, with its degrees by cross-validation.

Errors are relative, so that cheap trips are priced as accurately as expensive ones. A Chebyshev
basis and QR factorisation keep high degrees well conditioned.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import cheb2poly, chebvander

from ...config.common.arrays import Floats
from ..mean import PriceGrid

MAX_DISTANCE_DEGREE, MAX_LOAD_DEGREE = 10, 4
"""A piece spans all of the table's distances but only some of its loads."""
NEGLIGIBLE_ERROR = 2e-4
"""A relative error of 0.02 %, or 2 cents in 100: not worth a more complex surface."""

_FEW_PRICES = 16
"""A table with at most this many prices is too small to cross-validate, and may be interpolated."""
_MAX_VARIANCE = 4.0
"""The largest prediction variance allowed, as a multiple of the variance of one price.

Above it, the table's points do not determine the polynomial.
"""


@dataclass(frozen=True, eq=False)
class FittedPiece:
    first_t: float
    last_t: float
    coefficients: Floats
    """[i, j] goes with y^i · x^j, where both run from −1 to 1."""
    loss: float
    """The sum of squared leave-one-out errors and squared overshoots between the table's points."""


def centre_and_half(first: float, last: float) -> tuple[float, float]:
    return (first + last) / 2, (last - first) / 2 or 1.0


def fit_piece(
    grid: PriceGrid, loads: slice, power: float, degree: tuple[int, int] | None
) -> FittedPiece:
    """The simplest polynomial within 10 % of the best cross-validated loss, or that of `degree`."""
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
    if degree:  # lowered only if the table has too few points for it
        chosen = max(trials, key=lambda trial: trial.size)
    else:
        reliable = [trial for trial in trials if trial.is_reliable]
        enough = 1.1 * min(trial.loss for trial in reliable) + count * NEGLIGIBLE_ERROR**2
        good = [trial for trial in reliable if trial.loss <= enough]
        chosen = min(good, key=lambda trial: (trial.size, trial.loss))
    load_basis, distance_basis = map(_to_powers, chosen.chebyshev.shape)
    coefficients = load_basis @ chosen.chebyshev @ distance_basis.T
    return FittedPiece(float(part.load_t[0]), float(part.load_t[-1]), coefficients, chosen.loss)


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


def overshoot(value: Floats, low: Floats, high: Floats) -> Floats:
    """How far values are outside their neighbours' prices, as a fraction of those."""
    return np.maximum(0, np.maximum(low - value, value - high)) / np.where(high > 0, high, np.inf)


@dataclass(frozen=True, eq=False)
class _Sample:
    """Scaled positions (rows x and y) of the prices, of their midpoints, and of a regular mesh."""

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
    is_reliable: bool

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
    overshoots = overshoot(between, sample.low[:, None], sample.high[:, None])
    losses = (left_out**2).sum(axis=0) + (overshoots**2).sum(axis=0)
    for k, end in enumerate(ends):
        is_validated = may_match or spare[:, k].min() > 1e-6
        is_plane = k <= 1 and load_degree <= 1
        has_low_variance = is_plane or variance[:, k].max() <= _MAX_VARIANCE
        chebyshev = solutions[:end, k].reshape(-1, width).T
        yield _Trial(chebyshev, float(losses[k]), end == 1 or (is_validated and has_low_variance))


def _to_powers(size: int) -> Floats:
    """The matrix that turns Chebyshev coefficients into those of plain powers."""
    matrix = np.zeros((size, size))
    for degree in range(size):
        matrix[: degree + 1, degree] = cheb2poly([0] * degree + [1])
    return matrix
