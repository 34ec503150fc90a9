"""The mean of several carriers' tables, whose grids may differ and have gaps.

A mean of only the quoted prices would drop wherever an expensive carrier has a gap, and the plan
would favour those trips. So a missing price is estimated: the other carriers' price times this
carrier's ratio to them in nearby cells.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from ..config.common.arrays import Floats, Mask
from ..config.common.errors import InputError, Problem
from .axis import EPSILON, Axis
from .rates import RateTable

MAX_CELLS = 2_000_000
"""Limits memory: an array of this many prices takes 16 MB, and each carrier needs several."""


@dataclass(frozen=True, eq=False)
class PriceGrid:
    """Whole trips' prices, [distance, load], with nan where there is none."""

    distance_km: Floats
    load_t: Floats
    price: Floats

    def flat(self) -> tuple[Floats, Floats, Floats]:
        rows, columns = np.nonzero(np.isfinite(self.price))
        return self.distance_km[rows], self.load_t[columns], self.price[rows, columns]


@dataclass(frozen=True, eq=False)
class MeanOfBands:
    """The weighted mean of the carriers' band prices. Weights change only at a band's edge."""

    tables: tuple[RateTable, ...]
    edges_km: Floats
    edges_t: Floats
    weights: Floats

    def price(self, distance_km: Floats, load_t: Floats) -> Floats:
        cell = np.searchsorted(self.edges_km, distance_km), np.searchsorted(self.edges_t, load_t)
        total = np.where(self.weights.sum(axis=0)[cell] > 0, 0, np.inf)
        for table, weights in zip(self.tables, self.weights, strict=True):
            weight = weights[cell]
            total += weight * np.where(weight > 0, table.price(distance_km, load_t), 0)
        return total


@dataclass(frozen=True, eq=False)
class Interpolated:
    """A table interpolated linearly. `price` takes a column of distances and a row of loads."""

    table: RateTable

    def price(self, distance_km: Floats, load_t: Floats) -> Floats:
        price, _ = _resample(self.table, distance_km.ravel(), load_t.ravel(), with_minimum=True)
        return np.where(np.isnan(price), np.inf, price)


def mean_of_bands(tables: Sequence[RateTable]) -> MeanOfBands:
    edges_km, inside_km = _cells([table.distance for table in tables])
    edges_t, inside_t = _cells([table.load for table in tables])
    _check_size(tables, inside_km, inside_t)
    at = inside_km[:, None], inside_t[None, :]
    prices = np.array([table.price(*at) for table in tables])
    prices[np.isinf(prices)] = np.nan
    covered = np.array([table.covers(*at) for table in tables])
    quoted = np.where(covered, prices, np.nan)
    # Beyond the end of every table, only the carriers whose tables reach furthest count.
    at_edge = _within(at[0], [t.distance for t in tables]), _within(at[1], [t.load for t in tables])
    furthest = np.array([table.covers(*at_edge) for table in tables])
    counted = np.where(furthest | ~furthest.any(axis=0), prices, np.nan)
    weights = _weights(counted, quoted, inside_km, inside_t)
    return MeanOfBands(tuple(tables), edges_km, edges_t, weights)


def mean_grid(tables: Sequence[RateTable], *, with_minimum: bool = True) -> PriceGrid:
    """The mean at every point of any table. Between its own points, a table is interpolated."""
    distance_km, load_t = all_points(tables)
    resampled = [_resample(table, distance_km, load_t, with_minimum) for table in tables]
    prices, inside = np.array([r[0] for r in resampled]), np.array([r[1] for r in resampled])
    quoted = np.where(inside, prices, np.nan)
    counted = np.where(inside.any(axis=0), quoted, prices)
    weights = _weights(counted, quoted, distance_km, load_t)
    mean = (weights * np.nan_to_num(counted)).sum(axis=0)
    return PriceGrid(distance_km, load_t, np.where(weights.any(axis=0), mean, np.nan))


def all_points(tables: Sequence[RateTable]) -> tuple[Floats, Floats]:
    distance_km = _distinct([table.distance.points for table in tables])
    load_t = _distinct([table.load.points for table in tables])
    _check_size(tables, distance_km, load_t)
    return distance_km, load_t


def _distinct(values: Sequence[Floats]) -> Floats:
    ordered = np.unique(np.concatenate(values))
    return ordered[np.diff(ordered, prepend=-1) > EPSILON]


def _check_size(tables: Sequence[RateTable], distance_km: Floats, load_t: Floats) -> None:
    if len(distance_km) * len(load_t) > MAX_CELLS:
        message = f"The tables have {len(distance_km):,} distances and {len(load_t):,} loads"
        remedy = f"Use coarser bands, with at most {MAX_CELLS:,} pairs in all"
        raise InputError(Problem(message, remedy, tables[0].file))


def _cells(axes: Sequence[Axis]) -> tuple[Floats, Floats]:
    """All tables' band edges, and a value in each interval, including the one after the last."""
    edges = np.unique(np.concatenate([axis.upper + axis.slack for axis in axes]))
    edges = edges[np.isfinite(edges)]
    ends = np.concatenate([[0], edges, [edges.max(initial=0) * 1.01 + 1]])
    return edges, (ends[:-1] + ends[1:]) / 2


def _within(value: Floats, axes: Sequence[Axis]) -> Floats:
    return np.minimum(value, max(axis.reach for axis in axes))


def _weights(counted: Floats, quoted: Floats, distance_km: Floats, load_t: Floats) -> Floats:
    """Each carrier's weight in the mean at each cell.

    A missing carrier's share goes to the others, scaled by its price ratio to them. Both arrays are
    [carrier, distance, load]. `quoted` holds only published prices, which give the ratios.
    """
    present = np.isfinite(counted)
    weights = present.astype(float)
    estimators = np.zeros(counted.shape)
    pairs = [
        (missing, other)
        for missing, other in permutations(range(len(counted)), 2)
        if (present[other] & ~present[missing]).any()
        and ((quoted[missing] > 0) & (quoted[other] > 0)).any()
    ]
    for missing, other in pairs:
        estimators[missing] += present[other] & ~present[missing]
    for missing, other in pairs:
        ratio = quoted[missing] / np.where(quoted[other] > 0, quoted[other], np.nan)
        share = (present[other] & ~present[missing]) / np.maximum(estimators[missing], 1)
        weights[other] += share * _filled(ratio, distance_km, load_t)
    weights /= np.maximum((present | (estimators > 0)).sum(axis=0), 1)
    return weights


def _filled(values: Floats, distance_km: Floats, load_t: Floats) -> Floats:
    """Fill gaps by interpolating along rows and columns, weighted by inverse squared distance."""
    while (gaps := np.isnan(values)).any():
        across, near_across = _along_rows(values, load_t)
        down, near_down = _along_rows(values.T, distance_km)
        nearness = near_across + near_down.T
        guess = across * near_across + (down * near_down).T
        values = np.where(gaps, guess / np.where(nearness > 0, nearness, np.nan), values)
    return values


def _along_rows(values: Floats, at: Floats) -> tuple[Floats, Floats]:
    filled, nearness = np.zeros(values.shape), np.zeros(values.shape)
    steps = np.arange(len(at))
    for i, row in enumerate(values):
        if (known := np.flatnonzero(np.isfinite(row))).size:
            filled[i] = np.interp(at, at[known], row[known])
            nearest = known[np.rint(np.interp(steps, known, np.arange(len(known)))).astype(int)]
            nearness[i] = 1 / np.maximum(np.abs(steps - nearest), 1) ** 2
    return filled, nearness


def _resample(
    table: RateTable, distance_km: Floats, load_t: Floats, with_minimum: bool
) -> tuple[Floats, Mask]:
    """The table's prices at other points, and whether each of those is inside it."""
    prices = table.at_points(with_minimum=with_minimum)
    prices, inside_km = _interpolate_rows(prices, table.distance, distance_km, table.per_km)
    prices, inside_t = _interpolate_rows(prices.T, table.load, load_t, table.per_t)
    return prices.T, np.outer(inside_km, inside_t)


def _interpolate_rows(prices: Floats, axis: Axis, at: Floats, per: bool) -> tuple[Floats, Mask]:
    points = axis.points
    position = np.interp(at, points, np.arange(len(points))).round(7)
    below, above = np.floor(position).astype(int), np.ceil(position).astype(int)
    share = (position - below)[:, None]
    scale = np.maximum(1, at / (points[-1] if per else axis.reach))
    between = prices[below] * (1 - share) + prices[above] * share
    inside = (at >= points[0] - EPSILON) & (at <= points[-1] + EPSILON)
    if np.isinf(axis.reach):  # an open band quotes for everything above
        inside |= at > (points[-1] if len(points) > 1 or per else -1)
    return between * scale[:, None], inside
