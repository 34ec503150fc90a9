"""The rule that a load under 2 % of the payload is sent only if its order is completed."""

import numpy as np

from ....config.common.arrays import Ints, Mask
from ..problem import Problem
from ..trip_prices import Loads


def loads_of(problem: Problem, flow: Ints) -> Loads:
    """Split each lane's quantity into trips, with no forbidden small load if that is possible."""
    cost_model, (depots, sites) = problem.cost_model, np.nonzero(flow)
    quantity_kg = flow[depots, sites]
    loads = cost_model.loads(depots, sites, quantity_kg)
    if not len(lanes := np.unique(loads.lane[forbidden(problem, flow, loads)])):
        return loads
    strict = cost_model.without_small_loads
    lanes = lanes[np.isfinite(strict.cost(depots[lanes], sites[lanes], quantity_kg[lanes]))]
    return loads.replacing(lanes, strict.loads(depots[lanes], sites[lanes], quantity_kg[lanes]))


def forbidden(problem: Problem, flow: Ints, loads: Loads) -> Mask:
    """By load: whether it is small, and the flow leaves its order short."""
    prices = problem.cost_model.prices
    return np.asarray(prices.are_small(loads) & (flow.sum(axis=0) < prices.wanted_kg)[loads.site])


def without_small_loads(problem: Problem, flow: Ints) -> Ints:
    """The flow less its forbidden loads, whose stock then completes other orders if it can.

    It is the same array if there are none.
    """
    kept = flow
    while (dropped := forbidden(problem, kept, loads := loads_of(problem, kept))).any():
        kept = kept.copy()
        np.subtract.at(kept, (loads.depot[dropped], loads.site[dropped]), loads.load_kg[dropped])
        # What is left of a lane that the tariff has gaps on may have no price.
        kept[np.isinf(problem.lane_costs(kept))] = 0
    if kept is not flow:
        _complete_orders(problem, kept, np.flatnonzero((kept < flow).any(axis=1)))
    return kept


def _complete_orders(problem: Problem, flow: Ints, depots: Ints) -> None:
    """Add to `flow` the whole rest of each order that one of `depots` has the stock for."""
    orders, cost_model = problem.orders, problem.cost_model
    rest_kg = cost_model.prices.wanted_kg - flow.sum(axis=0)
    level = np.zeros_like(rest_kg)
    level[orders.site] = orders.level
    for site in np.lexsort((-rest_kg, level)):
        spare_kg = (problem.stock_kg - flow.sum(axis=1))[depots]
        if rest_kg[site] and len(able := depots[spare_kg >= rest_kg[site]]):
            sites, now_kg = np.full(len(able), site), flow[able, site]
            before, after = (cost_model.cost(able, sites, now_kg + kg) for kg in (0, rest_kg[site]))
            if np.isfinite(after).any():
                flow[able[(after - before).argmin()], site] += rest_kg[site]
