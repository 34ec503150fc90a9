"""How to move a flow onto the load grid, by rounding or else by a MILP."""

from dataclasses import replace

import numpy as np

from ....config.common.arrays import Floats, Ints, Mask
from ...common.arrays import spread, sums
from ...common.control import Control
from ...common.highs import NO_SUB_MILPS, Model, solve_milp
from ..problem import Orders, Problem
from .transport import Transport, add_common_rows

_MARK_UP = 2
"""Factor on the rates of unused lanes, so that rounding seldom adds a trip."""
_CANDIDATES = 60
"""Remainders considered for each depot, to keep the subset-sum table small."""
_EXTRA_TRIP = 4
"""Penalty for a remainder on an unused lane, which adds a trip; other changes cost 1."""
_ALL_LANES_UP_TO = 300
"""Up to this many lanes, the MILP is small enough to include them all."""
_MOST_LANES = 600
"""Above this many lanes the MILP is skipped, since it would delay the first plan."""
_MOST_PROBED_STEPS = 2000
"""Larger quantities are assumed to have a price, to limit the pricing work."""
_NODE_BUDGET = 20_000
"""Sets the MILP's node limit, which falls with the square of the number of lanes."""


def round_to_grid(problem: Problem, flow: Ints, rates: Floats, control: Control) -> Ints | None:
    """Round `flow` to one that the problem accepts; None if rounding fails.

    Each site's remainder goes on its busiest lane, and the LP assigns the whole steps at `rates`.
    """
    if problem.accepts(flow):
        return flow
    step_kg, received_kg = problem.step_kg, flow.sum(axis=0)
    odd = _place_remainders(problem, flow, rates)
    # Rates leave out the fixed cost of a trip, so unused lanes are marked up.
    marked_up = np.where(flow > 0, rates, _MARK_UP * rates)
    rounded = _whole_steps(problem, odd, flow, (received_kg, received_kg), marked_up, control)
    if rounded is not None:
        return rounded
    least_kg, most_kg = _span_kg(problem, received_kg)
    if (fitted := _fit_remainders(problem, flow, odd, (least_kg, most_kg), rates)) is None:
        return None
    served_kg = 4 * step_kg * (received_kg > 0) + fitted.sum(axis=0)
    for slack_kg in 0, 4 * step_kg, most_kg.max():
        low_kg = np.maximum(least_kg, received_kg - slack_kg - step_kg + 1)
        high_kg = np.minimum(most_kg, received_kg + slack_kg + served_kg)
        rounded = _whole_steps(problem, fitted, flow, (low_kg, high_kg), marked_up, control)
        if rounded is not None:
            break
    return rounded


def reroute_on_grid(problem: Problem, flow: Ints, rates: Floats, control: Control) -> Ints | None:
    """The cheapest flow at `rates` with the same remainders on the same lanes as `flow`, which must
    be feasible."""
    span_kg = _span_kg(problem, flow.sum(axis=0))
    return _whole_steps(problem, flow % problem.step_kg, flow, span_kg, rates, control)


def _place_remainders(problem: Problem, flow: Ints, rates: Floats) -> Ints:
    """[depot, site]: each remainder, on its site's busiest lane that has room. Sites that may be
    off the grid keep theirs where they are."""
    odd = flow % problem.step_kg * problem.off_grid_allowed
    left_kg = problem.stock_kg - odd.sum(axis=1)
    due = (
        (flow.sum(axis=0) % problem.step_kg == problem.odd_kg)
        & (problem.odd_kg > 0)
        & ~problem.off_grid_allowed
    )
    for site, depots in zip(
        np.flatnonzero(due), np.lexsort((rates, -flow), axis=0).T[due], strict=True
    ):
        odd_kg = problem.odd_kg[site]
        for depot in depots:
            if min(left_kg[depot], problem.cap_kg[depot, site]) >= odd_kg:
                odd[depot, site] = odd_kg
                left_kg[depot] -= odd_kg
                break
    return odd


def _span_kg(problem: Problem, received_kg: Ints) -> tuple[Ints, Ints]:
    """The least and the most that each site may receive after rounding. Deliveries may move between
    sites only within the priority level that is most evenly split between met and unmet."""
    orders, levels = problem.orders, len(problem.allowed_short_kg)
    short_kg = orders.short_kg(received_kg)
    got_kg = orders.quantity_kg - short_kg
    level = np.minimum(*(sums(orders.level, kg, levels) for kg in (short_kg, got_kg))).argmax()
    trades = (orders.level == level) & (received_kg[orders.site] >= orders.ahead_kg)
    trades &= received_kg[orders.site] <= orders.ahead_kg + orders.quantity_kg
    less_kg, more_kg = (
        sums(orders.site, kg * trades, len(received_kg)) for kg in (got_kg, short_kg)
    )
    return received_kg - less_kg * more_kg.any(), received_kg + more_kg


def _fit_remainders(
    problem: Problem, flow: Ints, odd: Ints, span_kg: tuple[Ints, Ints], rates: Floats
) -> Ints | None:
    """When stock is short, all of it must go. Drop or add remainders at each depot until the rest
    of its stock is whole steps. Finding the fewest changes is a subset-sum problem."""
    step_kg, odd, (least_kg, most_kg) = problem.step_kg, odd.copy(), span_kg
    may_drop = -(-least_kg // step_kg) * step_kg <= most_kg
    may_add = (problem.odd_kg > 0) & (
        (most_kg - problem.odd_kg) // step_kg * step_kg + problem.odd_kg >= np.maximum(least_kg, 1)
    )
    may_drop, may_add = may_drop & ~problem.off_grid_allowed, may_add & ~problem.off_grid_allowed
    spare_kg = problem.stock_kg - flow.sum(axis=1)
    for depot in np.argsort(spare_kg, kind="stable"):
        drops = (odd[depot] > 0) & may_drop
        adds = ~odd.any(axis=0) & may_add & (problem.cap_kg[depot] >= problem.odd_kg)
        sites = np.flatnonzero(drops | adds)
        penalty = np.where(flow[depot, sites] > 0, 1.0, _EXTRA_TRIP)
        penalty += rates[depot, sites] / (1e-300 + rates[depot, sites].max(initial=0)) * adds[sites]
        kept = np.argsort(penalty, kind="stable")[:_CANDIDATES]
        sites, change_kg = (
            sites[kept],
            np.where(drops, -problem.odd_kg, problem.odd_kg)[sites[kept]],
        )
        missing_kg = int(flow[depot].sum() - odd[depot].sum()) % step_kg
        chosen = _subset_with_sum(change_kg, penalty[kept], missing_kg, step_kg)
        if chosen is None:
            return None
        odd[depot, sites[chosen]] += change_kg[chosen]
    return odd


def _subset_with_sum(values: Ints, costs: Floats, target: int, modulus: int) -> Ints | None:
    """The cheapest subset whose sum is the target, modulo the modulus."""
    tables = [np.where(np.arange(modulus) == 0, 0, np.inf)]
    for value, cost in zip(values, costs, strict=True):
        tables.append(np.minimum(tables[-1], np.roll(tables[-1], value) + cost))
    if np.isinf(tables[-1][target]):
        return None
    chosen = []
    for k in reversed(range(len(values))):
        if tables[k + 1][target] < tables[k][target]:
            chosen.append(k)
            target = (target - int(values[k])) % modulus
    return np.array(chosen, np.int64)


def _whole_steps(
    problem: Problem,
    odd: Ints,
    flow: Ints,
    span_kg: tuple[Ints, Ints],
    rates: Floats,
    control: Control,
) -> Ints | None:
    """Add whole steps to the remainders `odd`, by an LP, until the total equals that of `flow`."""

    def whole(quantity_kg: Ints) -> Ints:
        return quantity_kg - quantity_kg % problem.step_kg

    stock_kg = whole(problem.stock_kg - odd.sum(axis=1))
    least_kg = np.maximum(0, -whole(odd.sum(axis=0) - span_kg[0]))
    most_kg = whole(span_kg[1] - odd.sum(axis=0))
    short_kg = most_kg.sum() + odd.sum() - flow.sum()
    if min(stock_kg.min(), (most_kg - least_kg).min(), short_kg) < 0 or short_kg % problem.step_kg:
        return None
    sites, levels = np.divmod(np.arange(2 * len(least_kg)), 2)
    rest = replace(
        problem,
        stock_kg=stock_kg,
        orders=Orders(sites, levels, np.c_[least_kg, most_kg - least_kg].ravel()),
        cap_kg=whole(problem.cap_kg - odd),
        allowed_short_kg=np.array([0, short_kg]),
    )
    steps = Transport(rest).solve(rates, control)
    return steps + odd if steps is not None and problem.accepts(steps + odd) else None


def find_on_grid(
    problem: Problem,
    near: Ints,
    rates: Floats,
    control: Control,
    *,
    fullest_level: int | None = None,
) -> Ints | None:
    """Find a flow on the grid by a short MILP: any feasible one or, given `fullest_level`, the one
    with the least shortfall at that level.

    This is a bin-packing problem, so on a large day None does not prove that no such flow exists.
    """
    step_kg, model = problem.step_kg, Model()
    rows = add_common_rows(model, problem, 1.0 * (problem.orders.level == fullest_level))
    if (tried := _lanes_to_try(problem, near, rates)).sum() > _MOST_LANES:
        return None
    depots, sites, odd_kg, first, last = _priced_runs(problem, tried)
    if not len(depots):
        return None
    # Each run of priced quantities is chosen or not, and then has a number of further steps.
    cost = rates[depots, sites] * step_kg * (fullest_level is None)
    least = first + odd_kg / step_kg
    chosen = model.columns(cost * least, 1, whole=True)
    further = model.columns(cost, last - first, whole=True)
    lanes, lane = np.unique(depots * len(problem.odd_kg) + sites, return_inverse=True)
    for each in rows.depot[depots], rows.site[sites]:
        model.put(each, chosen, least)
        model.put(each, further)
    model.put(model.rows(0, np.ones(len(lanes)))[lane], chosen)
    model.put(model.rows(0, np.ones(len(problem.odd_kg)))[sites], chosen, odd_kg > 0)
    link = model.rows(-np.inf, np.zeros(len(chosen)))
    model.put(link, further)
    model.put(link, chosen, first - last)
    gap = 1.0 if fullest_level is None else 0.0
    nodes = _NODE_BUDGET // len(lanes) ** 2 * 10 + 1
    values = solve_milp(model, control, nodes=nodes, mip_rel_gap=gap, **NO_SUB_MILPS).values
    if values is None:
        return None
    counts, flow = np.rint(values).astype(np.int64), np.zeros_like(near)
    quantity_kg = counts[chosen] * (first * step_kg + odd_kg) + counts[further] * step_kg
    np.add.at(flow, (depots, sites), quantity_kg)
    return flow if problem.accepts(flow) else None


def _lanes_to_try(problem: Problem, near: Ints, rates: Floats) -> Mask:
    """All open lanes on a small day; otherwise those that `near` uses and each site's cheapest."""
    is_open = problem.cap_kg > 0
    if is_open.sum() <= _ALL_LANES_UP_TO:
        return is_open
    rank = np.where(is_open, rates, np.inf).argsort(axis=0, kind="stable").argsort(axis=0)
    split = ((near > 0).sum(axis=0) > 1) | (near.sum(axis=0) < problem.wanted_kg)
    return np.asarray(
        (near > 0) | (is_open & (rank < np.where(split, 4, _ALL_LANES_UP_TO // len(split))))
    )


def _priced_runs(problem: Problem, tried: Mask) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """The depot, site, remainder, and first and last count of steps of each unbroken run of
    quantities that have a price."""
    whole, odd = np.nonzero(tried), np.nonzero(tried & (problem.odd_kg > 0))
    depots, sites = np.r_[whole[0], odd[0]], np.r_[whole[1], odd[1]]
    odd_kg = np.r_[np.zeros_like(whole[1]), problem.odd_kg[odd[1]]]
    most = (problem.cap_kg[depots, sites] - odd_kg) // problem.step_kg
    lane, steps = spread(np.minimum(most, _MOST_PROBED_STEPS) + 1)
    priced = np.ones(len(lane), bool)
    if problem.cost_model.unit_kg == problem.step_kg:
        probed = np.arange(steps.max(initial=0) + 1)[:, None]
        priced = np.isfinite(problem.cost_model.costs(depots, sites, probed, odd_kg))[steps, lane]
    lane, steps = lane[priced], steps[priced]
    starts = (np.diff(lane, prepend=-1) != 0) | (np.diff(steps, prepend=-2) != 1)
    lane, first, last = lane[starts], steps[starts], steps[np.roll(starts, -1)]
    last = np.where(last == _MOST_PROBED_STEPS, most[lane], last)
    return depots[lane], sites[lane], odd_kg[lane], first, last
