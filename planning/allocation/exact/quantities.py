"""Every quantity that each lane may carry, with its cost.

A site's *portions* are 0, 1, ... N units. If its order has a remainder, the same follow again with
the remainder added. The index of a sum of portions is the sum of their indices in that list, and
the last portion is the whole order.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ....config.common.arrays import Floats, Ints, Mask
from ...common.arrays import spread
from ...common.control import Control
from ..lane_costs import round_stride
from ..problem import Problem

_MOST_STEPS = 10_000
"""Larger orders get a coarser unit, since the dynamic program is quadratic in the steps."""
_MOST_ENTRIES = 25_000_000
"""Entries of the cost table: 200 MB of floats."""
_MOST_WORK = 12_000_000_000
"""Knapsack operations for the cost table, so that time is left for the search."""
_COARSE_UNITS = 256
"""Units in a coarsened order: enough to split it to about 1 %."""
_BATCH = 2**19
"""Costs computed at once, to limit memory."""


@dataclass(frozen=True, eq=False)
class PortionTable:
    """The portions of all sites in one list, with their cost on each lane."""

    first: Ints
    """Each site's first portion, and then the count of all portions."""
    units: Ints
    """Each site's N."""
    exact: Mask
    """By site: its unit is the load step. An order of very many steps has a larger unit."""
    site: Ints
    count: Ints
    """The units in each portion."""
    quantity_kg: Ints
    cost: Floats
    """[depot, portion]; inf if the lane cannot carry it."""
    short_kg: Any
    """Sparse [portion, level]: what is short when this portion is not delivered."""
    short_cost: Floats
    """0 where that is allowed, else inf."""


def make_portion_table(problem: Problem, control: Control) -> PortionTable:
    """List each site's portions and price them on every open lane."""
    step_kg = problem.step_kg
    total_kg = problem.wanted_kg + (problem.odd_kg - problem.wanted_kg) % step_kg
    total_kg[problem.wanted_kg == 0] = 0
    exact, unit_kg = _units(problem, total_kg // step_kg)
    units, rest_kg = np.divmod(total_kg, unit_kg)
    sizes = (units + 1) * np.where(rest_kg > 0, 2, 1)
    site, place = spread(sizes)
    has_rest, count = np.divmod(place, units[site] + 1)
    quantity_kg = count * unit_kg[site] + has_rest * rest_kg[site]
    first = np.r_[0, np.cumsum(sizes)]

    cost = np.full((len(problem.stock_kg), len(site)), np.inf)
    for sites in _group_by_size(units, unit_kg, len(cost)):
        odd = sites[rest_kg[sites] > 0]
        for group, with_rest in (sites, 0), (odd, 1):
            depots, columns = np.nonzero(problem.cap_kg[:, group])
            at = group[columns]
            counts = np.arange(units[sites].max() + 1)[:, None]
            more, odd_kg = np.divmod(rest_kg[at] * with_rest, problem.cost_model.unit_kg)
            lane_units = counts * (unit_kg[sites[0]] // problem.cost_model.unit_kg)
            found = problem.cost_model.costs(
                depots, at, lane_units + more if more.any() else lane_units, odd_kg, control
            )
            fits = counts * unit_kg[at] + rest_kg[at] * with_rest <= problem.cap_kg[depots, at]
            places = depots * len(site) + first[at] + with_rest * (units[at] + 1) + counts
            cost.ravel()[places[fits]] = found[fits]
    cost[:, first[:-1]] = 0
    # An order reduced to its lanes' capacity may be off the grid, but still needs a pattern.
    spare_kg = np.where(total_kg > problem.wanted_kg, unit_kg, 0)
    shortfalls = _shortfalls(problem, first, total_kg[site] - quantity_kg, site, spare_kg)
    return PortionTable(first, units, exact, site, count, quantity_kg, cost, *shortfalls)


def _units(problem: Problem, steps: Ints) -> tuple[Mask, Ints]:
    """By site: whether its unit is the load step, and the unit. The smallest orders get the load
    step, as far as memory and time allow."""
    cost_model = problem.cost_model
    room = min(_MOST_ENTRIES, _MOST_WORK // cost_model.effort) // len(problem.stock_kg)
    coarse_units = int(np.clip(room // (4 * len(steps)), 8, _COARSE_UNITS))
    ascending = np.argsort(steps, kind="stable")
    portions = np.cumsum((steps * np.where(problem.odd_kg > 0, 2, 1))[ascending])
    exact = np.zeros(len(steps), bool)
    exact[ascending] = portions <= room
    exact = (exact | (steps <= coarse_units)) & (steps <= min(_MOST_STEPS, cost_model.exact_steps))
    exact &= cost_model.unit_kg == problem.step_kg
    strides = [
        round_stride(each) for each in steps * problem.step_kg / cost_model.unit_kg / coarse_units
    ]
    return exact, np.where(exact, problem.step_kg, cost_model.unit_kg * np.array(strides))


def _group_by_size(units: Ints, unit_kg: Ints, depot_count: int) -> list[Ints]:
    """Groups of sites whose tables can be worked out together with little waste."""
    groups: list[list[int]] = []
    for site in np.lexsort((units, unit_kg)).tolist():
        group = groups[-1] if groups else []
        fits = (len(group) + 1) * depot_count * units[site] <= _BATCH
        if (
            group
            and fits
            and unit_kg[group[0]] == unit_kg[site]
            and units[site] <= 1.5 * units[group[0]] + 16
        ):
            group.append(site)
        else:
            groups.append([site])
    return [np.array(group) for group in groups]


def _shortfalls(
    problem: Problem, first: Ints, received_kg: Ints, site: Ints, spare_kg: Ints
) -> tuple[Any, Floats]:
    orders = problem.orders
    order, place = spread(np.diff(first)[orders.site])
    portion, level = first[orders.site[order]] + place, orders.level[order]
    ordered_kg = orders.quantity_kg[order]
    short_kg = ordered_kg - np.clip(received_kg[portion] - orders.ahead_kg[order], 0, ordered_kg)
    short_cost = np.where(received_kg <= problem.wanted_kg[site], 0, np.inf)
    short_cost[portion[short_kg > problem.allowed_short_kg[level] + spare_kg[site[portion]]]] = (
        np.inf
    )
    shape = len(site), len(problem.allowed_short_kg)
    return csr_array((short_kg.astype(float), (portion, level)), shape=shape), short_cost
