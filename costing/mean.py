"""The mean of several carriers' tables, whose grids may differ and have gaps.

The plain mean of whoever quotes would drop wherever the dear carrier has a gap, and draw the plan
there. So a missing price is taken as the others' price times that carrier's ratio to them nearby.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from ..config.common.arrays import Floats
from ..config.common.errors import InputError, Problem
from .axis import EPSILON, Axis, Flags
from .rates import RateTable

MAX_CELLS = 2_000_000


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
    """The mean of the invoices. Between two edges of any table, its weights are constant."""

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
    """A table with straight lines between its points, for a column and a row of arguments."""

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
    # Past every table, those that reach furthest go on as they do at their edge.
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
    """All tables' edges, and a value inside each cell that they make, the one past them too."""
    edges = np.unique(np.concatenate([axis.upper + axis.slack for axis in axes]))
    edges = edges[np.isfinite(edges)]
    ends = np.concatenate([[0], edges, [edges.max(initial=0) * 1.01 + 1]])
    return edges, (ends[:-1] + ends[1:]) / 2


def _within(value: Floats, axes: Sequence[Axis]) -> Floats:
    return np.minimum(value, max(axis.reach for axis in axes))


def _weights(counted: Floats, quoted: Floats, distance_km: Floats, load_t: Floats) -> Floats:
    """Each carrier's weight in the mean at each cell; one stands in for those who are missing.

    Both arrays are [carrier, distance, load]. `quoted` holds true quotes only, for the ratios.
    """
    present = np.isfinite(counted)
    weights = present.astype(float)
    stand_ins = np.zeros(counted.shape)
    pairs = [
        (missing, other)
        for missing, other in permutations(range(len(counted)), 2)
        if (present[other] & ~present[missing]).any()
        and ((quoted[missing] > 0) & (quoted[other] > 0)).any()
    ]
    for missing, other in pairs:
        stand_ins[missing] += present[other] & ~present[missing]
    for missing, other in pairs:
        ratio = quoted[missing] / np.where(quoted[other] > 0, quoted[other], np.nan)
        share = (present[other] & ~present[missing]) / np.maximum(stand_ins[missing], 1)
        weights[other] += share * _filled(ratio, distance_km, load_t)
    weights /= np.maximum((present | (stand_ins > 0)).sum(axis=0), 1)
    return weights


def _filled(values: Floats, distance_km: Floats, load_t: Floats) -> Floats:
    """Gaps filled along the rows and the columns, the more from where known values are nearer."""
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
) -> tuple[Floats, Flags]:
    """The table's prices at other points, and whether each of those is inside it."""
    prices = table.at_points(with_minimum=with_minimum)
    prices, inside_km = _interpolate_rows(prices, table.distance, distance_km, table.per_km)
    prices, inside_t = _interpolate_rows(prices.T, table.load, load_t, table.per_t)
    return prices.T, np.outer(inside_km, inside_t)


def _interpolate_rows(prices: Floats, axis: Axis, at: Floats, per: bool) -> tuple[Floats, Flags]:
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
