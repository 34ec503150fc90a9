"""The MILP that picks one quantity, or none, for each lane of some of the sites."""

from dataclasses import astuple, dataclass, replace

import numpy as np

from ....config.common.arrays import Floats, Ints, Mask
from ...common.arrays import sums
from ...common.control import Control
from ...common.highs import QUICK_START, Model, solve_milp
from ..linear.transport import add_common_rows
from ..problem import Orders, Problem
from .incumbent import Incumbent

_CUT_COST = 1e-4
"""A token cost for each step cut off a load, so that none leaves the grid without need."""


@dataclass(frozen=True, eq=False)
class Quantities:
    """Candidate quantities on lanes, as parallel arrays."""

    depot: Ints
    site: Ints
    quantity_kg: Ints
    cost: Floats

    def where(self, kept: Mask) -> "Quantities":
        return Quantities(
            self.depot[kept], self.site[kept], self.quantity_kg[kept], self.cost[kept]
        )

    def joined(self, other: "Quantities") -> "Quantities":
        """The union of both sets, without duplicates."""
        both = [np.r_[a, b] for a, b in zip(astuple(self), astuple(other), strict=True)]
        kept = np.zeros(len(both[0]), bool)
        kept[np.unique(both[:3], axis=1, return_index=True)[1]] = True
        return Quantities(*both).where(kept)


@dataclass(frozen=True)
class Selection:
    """How the MILP ended; `finished` if it reached its gap."""

    finished: bool
    bound: float
    """A lower bound for flows that differ from the incumbent only by these quantities."""


def select(
    best: Incumbent, sites: Ints, offered: Quantities, control: Control, *, nodes: int, gap: float
) -> Selection:
    """Re-plan `sites` (ascending) with the `offered` quantities, and offer the result to `best`.

    The MILP stops after `nodes` nodes, or within `gap`, which is in money.
    """
    problem, flow = best.start.problem, best.flow
    quantities = _with_current(problem, flow, sites, offered)
    places = replace(quantities, site=np.searchsorted(sites, quantities.site))
    milp = _Milp(_subproblem(problem, flow, sites), places, flow[:, sites])
    elsewhere = best.cost - problem.lane_costs(flow)[:, sites].sum()
    options = {**QUICK_START, "mip_rel_gap": 0.0, "mip_abs_gap": max(gap, 1e-6)}
    if best.start.on_grid:
        options["objective_target"] = best.bound + best.tolerance - elsewhere
    outcome = solve_milp(
        milp.model, control, nodes=nodes, start=np.concatenate(milp.start), **options
    )
    if outcome.values is not None:
        changed = flow.copy()
        changed[:, sites] = milp.flow(outcome.values)
        best.offer(changed)
    return Selection(outcome.finished, elsewhere + outcome.bound)


class _Milp:
    """The MILP, with a binary for each quantity. `start` holds the current flow's solution."""

    def __init__(self, problem: Problem, quantities: Quantities, current: Ints) -> None:
        self.problem, self.quantities, self.current = problem, quantities, current
        self.model = model = Model()
        self.rows = add_common_rows(model, problem)
        depot, site, quantity_kg, cost = astuple(quantities)
        self.chosen = model.columns(cost, 1, whole=True)
        short = problem.orders.short_kg(current.sum(axis=0)) / problem.step_kg
        self.start = [short, 1.0 * (current[depot, site] == quantity_kg)]
        lanes, self.lane = np.unique(depot * current.shape[1] + site, return_inverse=True)
        self.lane_depot, self.lane_site = np.divmod(lanes, current.shape[1])
        model.put(model.rows(0, np.ones(len(lanes)))[self.lane], self.chosen)
        model.put(self.rows.depot[depot], self.chosen, quantity_kg / problem.step_kg)
        model.put(self.rows.site[site], self.chosen, quantity_kg / problem.step_kg)
        odd = (quantity_kg % problem.step_kg > 0) & ~problem.off_grid_allowed[site]
        model.put(model.rows(0, np.ones(current.shape[1]))[site], self.chosen, odd)
        self.cut = self._add_cuts()
        spare_kg = problem.stock_kg.sum() - current.sum()
        if odd.any() and spare_kg < problem.step_kg and not problem.off_grid_allowed.any():
            self._add_exact_fit(odd)

    def _add_cuts(self) -> Ints:
        """Where off-grid loads are allowed, a quantity may be cut by up to a step, at its full
        price."""
        model, problem = self.model, self.problem
        cut = model.columns(_CUT_COST, problem.off_grid_allowed[self.lane_site])
        self.start.append(np.zeros(len(cut)))
        if problem.off_grid_allowed.any():
            link = model.rows(-np.inf, np.zeros(len(cut)))
            model.put(link, cut)
            model.put(
                link[self.lane],
                self.chosen,
                -np.minimum(1, self.quantities.quantity_kg / problem.step_kg),
            )
            model.put(self.rows.depot[self.lane_depot], cut, -1)
            model.put(self.rows.site[self.lane_site], cut, -1)
        return cut

    def _add_exact_fit(self, odd: Mask) -> None:
        """When all stock must go, each depot's remainders have to add up to its odd stock and some
        whole steps. The other rows imply that, but HiGHS needs these columns to branch on it."""
        model, problem, step_kg = self.model, self.problem, self.problem.step_kg
        lanes, lane = np.unique(self.lane[odd], return_inverse=True)
        depot, site = self.lane_depot[lanes], self.lane_site[lanes]
        carries = model.columns(0, np.ones(len(lanes)), whole=True)
        link = model.rows(0, np.zeros(len(lanes)))
        model.put(link, carries, -1)
        model.put(link[lane], self.chosen[odd])
        steps, rest_kg = np.divmod(problem.stock_kg, step_kg)
        taken = model.columns(0, np.full(len(steps), len(problem.odd_kg)), whole=True)
        spare_kg = problem.stock_kg.sum() - problem.wanted_kg.sum() + problem.allowed_short_kg.sum()
        fit = model.rows((rest_kg - min(spare_kg, step_kg - 1)) / step_kg, rest_kg / step_kg)
        model.put(fit[depot], carries, problem.odd_kg[site] / step_kg)
        model.put(fit, taken, -1)
        stock = model.rows(-np.inf, steps)
        model.put(stock, taken)
        model.put(stock[self.quantities.depot], self.chosen, self.quantities.quantity_kg // step_kg)
        odd_kg = self.current % step_kg
        self.start += [
            1.0 * (odd_kg[depot, site] > 0),
            -1.0 * ((rest_kg - odd_kg.sum(axis=1)) // step_kg),
        ]

    def flow(self, values: Floats) -> Ints:
        chosen_kg = (values[self.chosen] > 0.5) * self.quantities.quantity_kg
        cut_kg = np.rint(values[self.cut] * self.problem.step_kg).astype(np.int64)
        flow = np.zeros_like(self.current)
        flow[self.lane_depot, self.lane_site] = sums(self.lane, chosen_kg, len(cut_kg)) - cut_kg
        return flow


def _with_current(problem: Problem, flow: Ints, sites: Ints, offered: Quantities) -> Quantities:
    """Add the lanes' current quantities, so that the incumbent is a solution of the MILP."""
    depot, place = np.nonzero(flow[:, sites])
    site = sites[place]
    quantity_kg = flow[depot, site]
    current = Quantities(
        depot, site, quantity_kg, problem.cost_model.cost(depot, site, quantity_kg)
    )
    return current.joined(offered.where(np.isin(offered.site, sites) & np.isfinite(offered.cost)))


def _subproblem(problem: Problem, flow: Ints, sites: Ints) -> Problem:
    """The problem of `sites` with all others fixed. Its cost model is not renumbered."""
    orders, mine = problem.orders, np.isin(problem.orders.site, sites)
    short_kg = orders.short_kg(flow.sum(axis=0))
    short_elsewhere_kg = sums(orders.level[~mine], short_kg[~mine], len(problem.allowed_short_kg))
    return replace(
        problem,
        stock_kg=problem.stock_kg - flow.sum(axis=1) + flow[:, sites].sum(axis=1),
        orders=Orders(
            np.searchsorted(sites, orders.site[mine]), orders.level[mine], orders.quantity_kg[mine]
        ),
        odd_kg=problem.odd_kg[sites],
        off_grid_allowed=problem.off_grid_allowed[sites],
        allowed_short_kg=problem.allowed_short_kg - short_elsewhere_kg,
    )
