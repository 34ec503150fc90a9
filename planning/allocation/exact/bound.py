"""Lower bounds by Lagrangian relaxation of the stock and shortfall constraints.

That gives one subproblem per site. For any non-negative multipliers (`Duals`), the sum of the
sites' cheapest patterns, less the value of all stock and allowed shortfall, is a lower bound. The
LPs only choose the multipliers, so their tolerances cannot make a bound invalid.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from ....config.common.arrays import Floats, Ints
from ...common.control import Control
from ...common.highs import PRIMAL_SIMPLEX, Model, solve_lp
from ..linear.transport import Duals
from ..problem import Problem
from .patterns import Pricer

_SMOOTHING = 0.5
"""Weight of the best duals so far against the LP's, which oscillate between rounds."""
_MOST_ROUNDS = 400
"""Column generation converges slowly at the end, and every round's bound is valid."""


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The Lagrangian relaxation at one set of multipliers."""

    duals: Duals
    least: Floats
    """By site: a lower bound on its subproblem."""
    bound: float


def relax(problem: Problem, duals: Duals, least: Floats) -> Relaxation:
    """The relaxation at `duals`, given each subproblem's lower bound `least`."""
    penalty = duals.stock @ problem.stock_kg + duals.short @ problem.allowed_short_kg
    return Relaxation(duals, least, float(least.sum() - penalty))


def least_rates(problem: Problem, control: Control) -> Floats:
    """[depot, site]: the least price per kilogram of any quantity on the grid."""
    depots, sites = np.nonzero(problem.cap_kg)
    rates = np.full(problem.cap_kg.shape, np.inf)
    limit_kg, odd_kg = problem.cap_kg[depots, sites], problem.odd_kg[sites]
    rates[depots, sites] = problem.cost_model.least_rates(depots, sites, limit_kg, odd_kg, control)
    return rates


def linear_least(problem: Problem, rates: Floats, duals: Duals) -> Floats:
    """By site: a lower bound on its subproblem, with each lane priced at its least rate."""
    orders, usable = problem.orders, np.isfinite(rates)
    tier = np.arange(len(orders.site)) - np.searchsorted(orders.site, orders.site)
    short_rates, short_kg = np.zeros((2, tier.max() + 1, rates.shape[1]))
    short_rates[tier, orders.site] = duals.short[orders.level]
    short_kg[tier, orders.site] = np.minimum(
        orders.quantity_kg, problem.allowed_short_kg[orders.level]
    )
    prices = np.vstack([np.where(usable, rates, 0) + duals.stock[:, None], short_rates])
    order = prices.argsort(axis=0, kind="stable")
    caps_kg = np.take_along_axis(np.vstack([problem.cap_kg * usable, short_kg]), order, axis=0)
    taken_kg = np.diff(np.minimum(caps_kg.cumsum(axis=0), problem.wanted_kg), axis=0, prepend=0)
    return np.asarray((np.take_along_axis(prices, order, axis=0) * taken_kg).sum(axis=0))


class Master:
    """The restricted master LP: a convex combination of the known patterns of each site."""

    def __init__(self, problem: Problem, flow: Ints) -> None:
        self._problem = problem
        self._limits_kg = np.r_[problem.stock_kg, problem.allowed_short_kg]
        self._site = np.zeros(0, np.int64)
        self._cost = np.zeros(0)
        self._uses_kg = csr_array((0, len(self._limits_kg)))
        model = Model()
        model.rows(-np.inf, self._limits_kg / problem.step_kg)
        model.rows(1, np.ones(flow.shape[1]))
        self._highs = model.highs(solver="simplex", simplex_strategy=PRIMAL_SIMPLEX, presolve="off")
        self.add_flow(flow)

    def add_flow(self, flow: Ints) -> None:
        """Add each site's pattern in `flow`, if it has a price."""
        costs = self._problem.lane_costs(flow).sum(axis=0)
        self.add(flow, costs, np.flatnonzero(np.isfinite(costs)))

    def uses_kg(self, flow: Ints) -> csr_array:
        """[site, constraint]: the stock of each depot, then the shortfall of each level, used."""
        orders, (depots, sites) = self._problem.orders, np.nonzero(flow)
        amounts_kg = np.r_[flow[depots, sites], orders.short_kg(flow.sum(axis=0))]
        places = np.r_[sites, orders.site], np.r_[depots, len(flow) + orders.level]
        uses_kg = csr_array((amounts_kg, places), shape=(flow.shape[1], len(self._limits_kg)))
        uses_kg.eliminate_zeros()
        return uses_kg

    def add(self, flow: Ints, costs: Floats, sites: Ints) -> None:
        """Add the patterns that these sites have in the flow."""
        uses_kg, count = self.uses_kg(flow)[sites], len(sites)
        self._site, self._cost = np.r_[self._site, sites], np.r_[self._cost, costs[sites]]
        self._uses_kg = vstack([self._uses_kg, uses_kg], format="csr")
        ends = uses_kg.indptr[1:]
        rows = np.insert(uses_kg.indices, ends, len(self._limits_kg) + sites).astype(np.int32)
        values = np.insert(uses_kg.data / self._problem.step_kg, ends, 1)
        starts = (uses_kg.indptr[:-1] + np.arange(count)).astype(np.int32)
        shares = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(count, costs[sites], *shares, len(rows), starts, rows, values)

    def known(self, duals: Duals) -> Floats:
        """The price of each site's cheapest pattern so far."""
        prices = np.full(len(self._problem.odd_kg), np.inf)
        np.minimum.at(
            prices, self._site, self._cost + self._uses_kg @ np.r_[duals.stock, duals.short]
        )
        return prices

    def solve(self, control: Control) -> tuple[Duals, float] | None:
        """The LP's duals and objective; None if it is infeasible."""
        if not solve_lp(self._highs, control):
            return None
        rows = np.array(self._highs.getSolution().row_dual)[: len(self._limits_kg)]
        stock, short = np.split(
            np.maximum(0, -rows) / self._problem.step_kg, [len(self._problem.stock_kg)]
        )
        return Duals(stock, short), self._highs.getInfo().objective_function_value

    def mixed_flow(self) -> Floats:
        """The flow of the last solution, in fractions of kilograms."""
        shares = np.array(self._highs.getSolution().col_value)
        columns = np.arange(len(shares))
        by_site = csr_array(
            (shares, (self._site[columns], columns)), (len(self._problem.odd_kg), len(self._site))
        )
        return np.asarray((by_site @ self._uses_kg)[:, : len(self._problem.stock_kg)].toarray().T)


def generate_patterns(
    master: Master, pricer: Pricer, duals: Duals, tolerance: float, control: Control
) -> Iterator[Relaxation]:
    """Run column generation from `duals` until the bound is within the fraction `tolerance` of the
    master's objective. Yields the best relaxation so far after each round."""
    problem, portion_table = pricer.problem, pricer.portion_table
    best, lp_duals, at_lp = None, duals, False
    for _ in range(_MOST_ROUNDS):
        known = master.known(duals)
        patterns = pricer.cheapest(duals, known, control)
        least = np.where(
            portion_table.exact, patterns.least, linear_least(problem, pricer.rates, duals)
        )
        relaxation = relax(problem, duals, np.minimum(least, known))
        first, best = (
            best is None,
            relaxation if best is None or relaxation.bound > best.bound else best,
        )
        yield best

        flow = portion_table.quantity_kg[patterns.portions[:-1]]
        costs = np.take_along_axis(portion_table.cost, patterns.portions[:-1], axis=1).sum(axis=0)
        prices = costs + master.uses_kg(flow) @ np.r_[lp_duals.stock, lp_duals.short]
        to_beat = master.known(lp_duals)
        helps = np.isfinite(patterns.price) & (prices < to_beat - 1e-7 * (1 + np.abs(to_beat)))
        if not (helps.any() or first):
            if at_lp:
                return
            duals, at_lp = lp_duals, True
            continue
        master.add(flow, costs, np.flatnonzero(helps))
        if (solution := master.solve(control)) is None:
            return
        lp_duals, objective = solution
        if objective - best.bound <= tolerance * abs(objective):
            return
        # Dual smoothing: move only part of the way from the best duals to the LP's.
        stock = _SMOOTHING * best.duals.stock + (1 - _SMOOTHING) * lp_duals.stock
        short = _SMOOTHING * best.duals.short + (1 - _SMOOTHING) * lp_duals.short
        duals, at_lp = Duals(stock, short), False
