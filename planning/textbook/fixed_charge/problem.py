"""A balanced fixed-charge transportation problem, its LP and its MILP."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....config.common.arrays import Floats, Ints, Mask
from ...common.control import NO_LIMIT, Control
from ...common.highs import Model, Outcome, solve_lp, solve_milp


@dataclass(frozen=True, eq=False)
class FixedChargeProblem:
    supply: Floats
    demand: Floats
    unit: Floats
    fixed: Floats
    """Both are 0 in a cell that is not open."""
    is_open: Mask

    @property
    def cap(self) -> Floats:
        return np.minimum(self.supply[:, None], self.demand)

    @property
    def decimals(self) -> int:
        """Digits of a quantity beyond these are floating-point noise."""
        return 12 - math.ceil(math.log10(self.supply.sum()))

    @property
    def epsilon(self) -> float:
        return 10.0**-self.decimals

    def total(self, quantities: Floats) -> float:
        return math.fsum((self.unit * quantities + self.fixed)[quantities > 0])

    def relaxed(self, among: Mask | None = None) -> tuple[Floats, Floats, float] | None:
        """Solve the LP relaxation, in which each fixed cost is spread over its cell's capacity.

        Returns a basic solution, each cell's reduced cost times its capacity, and the objective; or
        None if it is infeasible. With `among`, only those cells are used, at their unit costs.
        """
        rates = self.unit + self.fixed / self.cap if among is None else self.unit
        cells = np.nonzero(self.is_open if among is None else among)
        model = Model()
        self._quantity_columns(model, cells, rates)
        highs = model.highs(solver="simplex")
        if not len(cells[0]) or not solve_lp(highs, NO_LIMIT):
            return None
        quantities, entry_cost = np.zeros(rates.shape), np.full(rates.shape, np.inf)
        solution = highs.getSolution()
        quantities[cells] = np.maximum(0, np.round(solution.col_value, self.decimals))
        entry_cost[cells] = np.array(solution.col_dual) * self.cap[cells]
        return quantities, entry_cost, math.fsum((rates * quantities).ravel())

    def branch(
        self, start: Floats, control: Control, nodes: int, on_bound: Callable[[float], None]
    ) -> tuple[Floats | None, Outcome]:
        """The MILP with a binary for each cell: the best quantities it found, and how it ended."""
        cells, model = np.nonzero(self.is_open), Model()
        quantity = self._quantity_columns(model, cells, self.unit)
        used = model.columns(self.fixed[cells], 1, whole=True)
        link = model.rows(-np.inf, np.zeros(len(used)))
        model.put(link, quantity)
        model.put(link, used, -self.cap[cells])
        values = np.r_[start[cells], start[cells] > 0]
        # At HiGHS's default integrality tolerance, a binary of 1e-6 counts as 0, so a small
        # quantity in a large cell could avoid its fixed cost.
        tolerance = float(np.clip(0.1 * self.cap.min() / self.cap.max(), 1e-9, 1e-6))
        outcome = solve_milp(
            model,
            control,
            nodes=nodes,
            start=values,
            on_bound=on_bound,
            mip_rel_gap=0.0,
            mip_feasibility_tolerance=tolerance,
        )
        if outcome.values is None:
            return None, outcome
        among = np.zeros_like(self.is_open)
        among[cells] = outcome.values[used] > 0.5
        exact = self.relaxed(among)
        return None if exact is None else exact[0], outcome

    def _quantity_columns(self, model: Model, cells: tuple[Ints, ...], rates: Floats) -> Ints:
        columns = model.columns(rates[cells], np.inf)
        model.put(model.rows(self.supply, self.supply)[cells[0]], columns)
        model.put(model.rows(self.demand, self.demand)[cells[1]], columns)
        return columns


def balanced(supply: Floats, demand: Floats, unit: Floats, fixed: Floats) -> FixedChargeProblem:
    """Add a dummy row or column at no cost if the totals differ. No supply or demand may be 0."""
    surplus = math.fsum(supply) - math.fsum(demand)
    if abs(surplus) > 1e-13 * supply.sum():
        more = (0, int(surplus < 0)), (0, int(surplus > 0))
        unit, fixed = np.pad(unit, more), np.pad(fixed, more)
        supply, demand = np.r_[supply, -surplus][: len(unit)], np.r_[demand, surplus][: len(unit.T)]
    is_open = np.isfinite(unit) & np.isfinite(fixed)
    return FixedChargeProblem(
        supply, demand, np.where(is_open, unit, 0), np.where(is_open, fixed, 0), is_open
    )
