"""A transportation table, and its balanced form in integers."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....config.common.arrays import Floats, Mask

Integers = NDArray[Any]
"""An array of int64, or of Python integers where int64 would overflow."""
Cell = tuple[int, int]

_DIGITS = 13
"""Significant digits kept in scaling to integers: safely below the 15 that a float holds."""


@dataclass(frozen=True, eq=False)
class Tableau:
    sources: tuple[str, ...]
    destinations: tuple[str, ...]
    costs: Floats
    """Per unit, [source, destination]; infinite where the cell is forbidden."""
    supply: Floats
    demand: Floats
    file: str | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Balanced:
    """A balanced minimisation problem, scaled to integers so that ties and zeros are exact."""

    tableau: Tableau
    costs: Integers
    """With the dummy, if any, as the last row or column; 0 where forbidden."""
    allowed: Mask
    supply: tuple[int, ...]
    demand: tuple[int, ...]
    cost_scale: int
    """The factor from the table's costs to these integers; negative when maximising."""
    quantity_scale: int
    cost_tolerance: int
    quantity_tolerance: int
    """Both tolerances bound the total error from rounding numbers like 1/3; 0 if none was."""

    def quantities(self, flows: dict[Cell, int]) -> Floats:
        """The flows in the table's units, with the dummy's."""
        quantities = np.zeros(self.costs.shape)
        for cell, flow in flows.items():
            if flow > self.quantity_tolerance:
                quantities[cell] = flow / self.quantity_scale
        return quantities

    def total(self, flows: dict[Cell, int]) -> float:
        """The total cost of the flows in allowed cells, in the table's units."""
        if not (self.cost_tolerance or self.quantity_tolerance):
            whole = sum(int(self.costs[cell]) * flow for cell, flow in flows.items())
            return whole / (self.cost_scale * self.quantity_scale) + 0.0
        costs, quantities = self.tableau.costs, self.quantities(flows)
        rows, columns = costs.shape
        used = (quantities[:rows, :columns] > 0) & np.isfinite(costs)
        return math.fsum(costs[used] * quantities[:rows, :columns][used])


def balance(tableau: Tableau, maximize: bool) -> Balanced:
    rows, columns = tableau.costs.shape
    tolerance = rows + columns + 1
    rim = np.concatenate([tableau.supply, tableau.demand])
    whole_rim, quantity_scale, is_rim_exact = _whole(rim)
    supply, demand = list(map(int, whole_rim[:rows])), list(map(int, whole_rim[rows:]))
    surplus = sum(supply) - sum(demand)
    quantity_tolerance = 0 if is_rim_exact else tolerance
    if abs(surplus) <= quantity_tolerance:
        demand[demand.index(max(demand))] += surplus
    elif surplus > 0:
        demand.append(surplus)
    else:
        supply.append(-surplus)

    padding = (0, len(supply) - rows), (0, len(demand) - columns)
    allowed = np.pad(np.isfinite(tableau.costs), padding, constant_values=True)
    whole, cost_scale, is_exact = _whole(np.where(allowed, np.pad(tableau.costs, padding), 0))
    sign = -1 if maximize else 1
    costs: Integers
    if np.abs(whole).max() * 4 * tolerance < 2**62:
        costs = (sign * whole).astype(np.int64)
    else:
        costs = np.asarray(np.frompyfunc(int, 1, 1)(sign * whole))
    return Balanced(
        tableau,
        costs,
        allowed,
        tuple(supply),
        tuple(demand),
        sign * cost_scale,
        quantity_scale,
        0 if is_exact else tolerance,
        quantity_tolerance,
    )


def _whole(values: Floats) -> tuple[Floats, int, bool]:
    """The values times a power of ten, rounded; that power; and whether nothing was lost."""
    sizes = np.abs(values[values != 0])
    if not sizes.size:
        return values, 1, True
    # Scale by the 10th percentile, so that a few huge values do not cost the others their digits.
    # Up to six more digits are added so that the smallest value is not rounded to zero.
    ordinary, least = np.quantile(sizes[:: 1 + sizes.size // 10_000], 0.1), sizes.min()
    most = max(_DIGITS - 1 - math.floor(math.log10(ordinary)), 0)
    most = min(max(most, min(3 - math.floor(math.log10(least)), most + 6)), 100)

    def is_whole(numbers: Floats, digits: int) -> bool:
        scaled = numbers * 10.0**digits
        return bool((np.abs(scaled - scaled.round()) <= 1e-15 * scaled).all())

    exact = (n for n in range(most) if is_whole(sizes[:100], n) and is_whole(sizes, n))
    digits = next(exact, most)
    is_exact = digits < most or digits == 0
    return (values * 10.0**digits).round(), 10**digits, is_exact
