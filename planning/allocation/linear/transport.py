"""The linear transport LP of a problem, and the constraints that all of its models share."""

from dataclasses import dataclass

import numpy as np

from ....config.common.arrays import Floats, Ints
from ...common.control import Control
from ...common.highs import PRIMAL_SIMPLEX, Model, solve_lp
from ..problem import Problem


@dataclass(frozen=True, eq=False)
class CommonRows:
    """Indices of the stock, order and shortfall constraints. Quantities are in load steps."""

    depot: Ints
    site: Ints
    level: Ints
    short: Ints
    """The column of each order's shortfall."""


def add_common_rows(model: Model, problem: Problem, short_cost: Floats | float = 0) -> CommonRows:
    """Add the stock, order and shortfall constraints to `model`, with a shortfall variable for each
    order at `short_cost` a step."""
    orders, step_kg = problem.orders, problem.step_kg
    depot = model.rows(-np.inf, problem.stock_kg / step_kg)
    site = model.rows(problem.wanted_kg / step_kg, problem.wanted_kg / step_kg)
    level = model.rows(-np.inf, problem.allowed_short_kg / step_kg)
    most_kg = np.minimum(orders.quantity_kg, problem.allowed_short_kg[orders.level])
    short = model.columns(short_cost, most_kg / step_kg)
    model.put(site[orders.site], short)
    model.put(level[orders.level], short)
    return CommonRows(depot, site, level, short)


@dataclass(frozen=True, eq=False)
class Duals:
    """Dual values per kilogram: of each depot's stock, and of each level's allowed shortfall."""

    stock: Floats
    short: Floats


class Transport:
    """The transport LP, which keeps its basis between solves.

    It is a network flow problem, so its basic solutions are in whole kilograms.
    """

    def __init__(self, problem: Problem, short_cost: Floats | float = 0) -> None:
        self._problem = problem
        self._lanes = depots, sites = np.nonzero(problem.cap_kg)
        model = Model()
        self._rows = add_common_rows(model, problem, short_cost)
        cap_kg = problem.cap_kg[self._lanes]
        # A cap that stock or the order implies is left out, so that their rows get its dual.
        binds = cap_kg < np.minimum(problem.stock_kg[depots], problem.wanted_kg[sites])
        self._columns = model.columns(0, np.where(binds, cap_kg / problem.step_kg, np.inf))
        model.put(self._rows.depot[depots], self._columns)
        model.put(self._rows.site[sites], self._columns)
        self._highs = model.highs(solver="simplex", presolve="off")

    def solve(self, rates: Floats, control: Control) -> Ints | None:
        """The cheapest flow at these finite prices per kilogram; None if there is no flow."""
        costs = rates[self._lanes] * self._problem.step_kg
        self._highs.changeColsCost(len(costs), self._columns.astype(np.int32), costs)
        if not solve_lp(self._highs, control):
            return None
        # New prices leave the basis feasible, which is what the primal simplex method needs.
        self._highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        flow = np.zeros_like(self._problem.cap_kg)
        steps = np.array(self._highs.getSolution().col_value)[self._columns]
        flow[self._lanes] = np.rint(steps * self._problem.step_kg)
        return flow

    def duals(self) -> Duals:
        """The dual values of the last solution."""
        values = (
            np.maximum(0, -np.array(self._highs.getSolution().row_dual)) / self._problem.step_kg
        )
        return Duals(values[self._rows.depot], values[self._rows.level])
