"""Flows to start from: one that delivers the most possible, and the nearest-depot baseline."""

from dataclasses import dataclass, replace

import numpy as np

from ....config.common.arrays import Floats, Ints
from ...common.arrays import sums
from ...common.control import NO_LIMIT, Control
from ..problem import Problem
from .grid import find_on_grid, reroute_on_grid, round_to_grid
from .transport import Transport

_GRACE_S = 1.0
"""Time allowed for finding a flow on the grid, even after the time limit has passed."""
_RETRIES = 5
"""Attempts to route around gaps in the tariff. Each costs an LP, and there is a fallback."""
_FEW_DIVISIONS = 4
"""With quantities in quarter steps or coarser, remainders often add up to the stock."""
_FEW_LANES = 20
"""Up to this many lanes, the MILP can search the load grid thoroughly."""


@dataclass(frozen=True, eq=False)
class Start:
    """A first feasible flow, and the problem that later flows must satisfy."""

    problem: Problem
    """Its allowed shortfall is that of `flow`."""
    flow: Ints
    limited_by_tariff: bool = False
    """Whether gaps in the tariff keep the flow below what stock and roads allow."""

    @property
    def on_grid(self) -> bool:
        return not self.problem.off_grid_allowed.any()

    def make_feasible(self, flow: Ints, rates: Floats, control: Control) -> Ints:
        """Turn the transport LP's `flow` at `rates` into a similar one that the problem accepts.
        Falls back on the first flow."""
        capped = self.problem
        for _ in range(_RETRIES):
            if (feasible := round_to_grid(capped, flow, rates, control)) is not None:
                return feasible
            if np.isfinite(capped.cost(flow)):
                break
            capped = _below_gaps(capped, flow)
            if (rerouted := Transport(capped).solve(rates, control)) is None:
                break
            flow = rerouted
        feasible = reroute_on_grid(self.problem, self.flow, rates, control)
        return self.flow if feasible is None else feasible


def first_flow(problem: Problem, control: Control) -> Start:
    """A flow that delivers the most that stock and roads allow, by priority. It is on the load grid
    if such a flow is found."""
    rates = _full_load_rates(problem)
    problem, flow = _maximise_delivery(problem, rates)
    if not _needs_off_grid_loads(problem, flow):
        rounded = round_to_grid(problem, flow, rates, NO_LIMIT)
        if rounded is None:
            rounded = find_on_grid(problem, flow, rates, control.at_least(_GRACE_S))
        if rounded is not None:
            return Start(problem, rounded)
    if np.isinf(problem.cost(flow)):
        flow = _maximise_delivery_with_gaps(problem, flow, rates, control.at_least(_GRACE_S))
    start = _allow_off_grid(replace(problem, allowed_short_kg=problem.short_kg(flow)), flow, rates)
    is_short = flow.sum(axis=0) < problem.wanted_kg
    is_limited = not (problem.delivers(flow) or (problem.is_whole & is_short).any())
    return replace(start, limited_by_tariff=is_limited)


def start_near(problem: Problem, flow: Ints) -> Start | None:
    """A start with the same shortfall as `flow`, which may use closed lanes; None if no such start
    is found."""
    problem, rates = (
        replace(problem, allowed_short_kg=problem.short_kg(flow)),
        _full_load_rates(problem),
    )
    if (flow > problem.cap_kg).any() or not problem.delivers(flow):
        if (other := Transport(problem).solve(rates, NO_LIMIT)) is None:
            return None
        flow = other
    return _allow_off_grid(problem, flow, rates) if np.isfinite(problem.cost(flow)) else None


def nearest_depot_flow(problem: Problem, depot_places: Ints, site_places: Ints) -> Ints:
    """Baseline: serve each site from its nearest depot that still has stock.

    Orders are taken by priority, and then as listed: by their places.
    """
    distance_km = problem.cost_model.prices.nearest_km
    left_kg, flow = problem.stock_kg.copy(), np.zeros_like(problem.cap_kg)
    orders = problem.orders
    for order in np.lexsort((site_places[orders.site], orders.level)):
        site, wanted_kg = orders.site[order], orders.quantity_kg[order]
        for depot in np.lexsort((depot_places, distance_km[:, site])):
            if wanted_kg == 0:
                break
            sent_kg = min(
                wanted_kg, left_kg[depot], problem.cap_kg[depot, site] - flow[depot, site]
            )
            if sent_kg < wanted_kg and problem.is_whole[site]:
                continue
            flow[depot, site] += sent_kg
            left_kg[depot] -= sent_kg
            wanted_kg -= sent_kg
    return flow


def _needs_off_grid_loads(problem: Problem, flow: Ints) -> bool:
    """Whether all stock must go, is not in whole steps, and is finely divided, on a large day.

    On the grid, the orders' remainders would have to add up to each depot's stock exactly. Such
    plans leave many sites a few kilograms short, and cost several per cent more than cutting a few
    loads.
    """
    divisor_kg = np.gcd.reduce(np.r_[problem.step_kg, problem.stock_kg, problem.odd_kg])
    return bool(
        (problem.stock_kg % problem.step_kg).any()
        and problem.step_kg > _FEW_DIVISIONS * divisor_kg
        and problem.stock_kg.sum() < problem.wanted_kg.sum()
        and flow.sum() == problem.stock_kg.sum()
        and np.count_nonzero(problem.cap_kg) > _FEW_LANES
    )


def _allow_off_grid(problem: Problem, flow: Ints, rates: Floats) -> Start:
    """Allow off-grid loads at the sites whose roads force them or, if that fails, at all sites."""
    if problem.accepts(flow):
        return Start(problem, flow)
    is_full = (flow == problem.cap_kg) & (flow < problem.stock_kg[:, None]) & (flow > 0)
    is_narrow = (flow > 0) & (problem.cost_model.prices.routed_kg < problem.step_kg)
    forced = replace(
        problem, off_grid_allowed=problem.is_off_grid(flow) & (is_full | is_narrow).any(axis=0)
    )
    if (
        forced.off_grid_allowed.any()
        and (rounded := round_to_grid(forced, flow, rates, NO_LIMIT)) is not None
    ):
        return Start(forced, rounded)
    return Start(replace(problem, off_grid_allowed=np.ones_like(problem.off_grid_allowed)), flow)


def _full_load_rates(problem: Problem) -> Floats:
    depots, sites = np.nonzero(problem.cap_kg)
    load_kg, price = problem.heaviest_trips(depots, sites)
    rates = np.zeros(problem.cap_kg.shape)
    rates[depots, sites] = price / load_kg
    return rates


def _maximise_delivery(problem: Problem, rates: Floats) -> tuple[Problem, Ints]:
    """The problem with the least possible shortfall allowed, and a cheap flow for it."""
    problem = replace(problem, allowed_short_kg=np.zeros_like(problem.allowed_short_kg))
    enough = problem.stock_kg.sum() >= problem.wanted_kg.sum()
    flow = Transport(problem).solve(rates, NO_LIMIT) if enough else None
    if flow is None:
        # What sites can receive is a polymatroid, so weights that merely fall with the level
        # give the most at the first level, then the most at the second, and so on.
        weights = len(problem.allowed_short_kg) - problem.orders.level.astype(float)
        fullest = Transport(_all_may_go_short(problem), weights).solve(0 * rates, NO_LIMIT)
        assert fullest is not None  # sending nothing is a solution
        problem = replace(problem, allowed_short_kg=problem.short_kg(fullest))
        flow = Transport(problem).solve(rates, NO_LIMIT)
        return problem, fullest if flow is None else flow
    return problem, flow


def _maximise_delivery_with_gaps(
    problem: Problem, flow: Ints, rates: Floats, control: Control
) -> Ints:
    """Maximise delivery when some quantities have no price: the better of an LP with capped lanes
    and one MILP for each priority level."""
    capped = problem
    while np.isinf(problem.cost(flow)):
        capped, flow = _maximise_delivery(_below_gaps(capped, flow), rates)
    open_ended, fullest = _all_may_go_short(problem), np.zeros_like(flow)
    for level in range(len(problem.allowed_short_kg)):
        found = find_on_grid(open_ended, flow, rates, control, fullest_level=level)
        fullest = fullest if found is None else found
        allowed_kg = open_ended.allowed_short_kg.copy()
        allowed_kg[level] = problem.short_kg(fullest)[level]
        open_ended = replace(open_ended, allowed_short_kg=allowed_kg)
    return min(fullest, flow, key=lambda each: problem.short_kg(each).tolist())


def _below_gaps(problem: Problem, flow: Ints) -> Problem:
    """Cap each lane whose quantity has no price at the next lower quantity that has one.

    Of the lanes that share an order that may not be split, the busiest is left open.
    """
    cap_kg, step_kg = problem.cap_kg.copy(), problem.step_kg
    is_unpriced = np.isinf(problem.lane_costs(flow))
    shared = np.flatnonzero(problem.is_whole & ((flow > 0).sum(axis=0) > 1))
    is_unpriced[flow[:, shared].argmax(axis=0), shared] = False
    depots, sites = np.nonzero(is_unpriced)
    lower_kg = (flow[depots, sites] - 1) // step_kg * step_kg
    cap_kg[depots, sites] = problem.cost_model.most_kg(
        depots, sites, lower_kg, problem.odd_kg[sites]
    )
    return replace(problem, cap_kg=cap_kg)


def _all_may_go_short(problem: Problem) -> Problem:
    ordered_kg = sums(
        problem.orders.level, problem.orders.quantity_kg, len(problem.allowed_short_kg)
    )
    return replace(problem, allowed_short_kg=ordered_kg)
