"""The transport LP of a haul, kept warm between solves."""

from dataclasses import dataclass

import numpy as np

from ...config.common.arrays import Floats, Ints
from ..control import Control
from ..highs import PRIMAL_SIMPLEX, Model, solve_lp
from .problem import Haul


@dataclass(frozen=True, eq=False)
class Rows:
    """What every model of a haul has. Its quantities are in steps."""

    depot: Ints
    site: Ints
    level: Ints
    short: Ints
    """The column of each order's shortfall."""


def haul_rows(model: Model, haul: Haul, short_cost: Floats | float = 0) -> Rows:
    orders, step_kg = haul.orders, haul.step_kg
    depot = model.rows(-np.inf, haul.stock_kg / step_kg)
    site = model.rows(haul.wanted_kg / step_kg, haul.wanted_kg / step_kg)
    level = model.rows(-np.inf, haul.allowed_short_kg / step_kg)
    most_kg = np.minimum(orders.quantity_kg, haul.allowed_short_kg[orders.level])
    short = model.columns(short_cost, most_kg / step_kg)
    model.put(site[orders.site], short)
    model.put(level[orders.level], short)
    return Rows(depot, site, level, short)


@dataclass(frozen=True, eq=False)
class Duals:
    """What a kilogram is worth: of each depot's stock, then of each level's allowed shortfall."""

    stock: Floats
    short: Floats


class Transport:
    """It is a network flow, so its vertices are in whole kilograms."""

    def __init__(self, haul: Haul, short_cost: Floats | float = 0) -> None:
        self._haul = haul
        self._lanes = depots, sites = np.nonzero(haul.cap_kg)
        model = Model()
        self._rows = haul_rows(model, haul, short_cost)
        cap_kg = haul.cap_kg[self._lanes]
        # A cap that stock or the order implies is left out, so that their rows get its dual.
        binds = cap_kg < np.minimum(haul.stock_kg[depots], haul.wanted_kg[sites])
        self._columns = model.columns(0, np.where(binds, cap_kg / haul.step_kg, np.inf))
        model.put(self._rows.depot[depots], self._columns)
        model.put(self._rows.site[sites], self._columns)
        self._highs = model.highs(solver="simplex", presolve="off")

    def solve(self, rates: Floats, control: Control) -> Ints | None:
        """The cheapest flow at these finite prices per kilogram; None if there is no flow."""
        costs = rates[self._lanes] * self._haul.step_kg
        self._highs.changeColsCost(len(costs), self._columns.astype(np.int32), costs)
        if not solve_lp(self._highs, control):
            return None
        # New prices leave the basis feasible, which is what the primal simplex method needs.
        self._highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        flow = np.zeros_like(self._haul.cap_kg)
        steps = np.array(self._highs.getSolution().col_value)[self._columns]
        flow[self._lanes] = np.rint(steps * self._haul.step_kg)
        return flow

    def duals(self) -> Duals:
        worth = np.maximum(0, -np.array(self._highs.getSolution().row_dual)) / self._haul.step_kg
        return Duals(worth[self._rows.depot], worth[self._rows.level])
