"""The load grid: its step, and how to get a flow onto it."""

from dataclasses import replace

import numpy as np

from ...config.common.arrays import Floats, Ints
from ...config.common.units import to_kg
from ...config.schema.scenario import Scenario
from ..arrays import sums
from ..control import Control
from .problem import Haul, Orders
from .transport import Transport

_MARK_UP = 2
_CANDIDATES = 60
_EXTRA_TRIP = 4
"""Sending a remainder on a lane of its own is as unwelcome as leaving this many behind."""


def load_step_kg(scenario: Scenario) -> int:
    if scenario.planner.load_step_t is not None:
        return to_kg(scenario.planner.load_step_t)
    payloads_kg = [to_kg(truck.payload_t) for truck in scenario.trucks.values()]
    return next((kg for kg in (1000, 500, 250) if not any(p % kg for p in payloads_kg)), 100)


def round_to_grid(haul: Haul, flow: Ints, rates: Floats, control: Control) -> Ints | None:
    """The flow itself if it is acceptable. Otherwise each remainder is put on its site's busiest
    lane, and the whole steps are sent afresh at these rates. None if that does not work out."""
    if haul.accepts(flow):
        return flow
    step_kg, received_kg = haul.step_kg, flow.sum(axis=0)
    odd = _place_remainders(haul, flow, rates)
    # Rates know nothing of what a trip costs to start, so lanes that are not in use are marked up.
    marked_up = np.where(flow > 0, rates, _MARK_UP * rates)
    rounded = _whole_steps(haul, odd, flow, (received_kg, received_kg), marked_up, control)
    if rounded is not None:
        return rounded
    least_kg, most_kg = _span_kg(haul, received_kg)
    if (fitted := _fit_remainders(haul, flow, odd, (least_kg, most_kg), rates)) is None:
        return None
    served_kg = 4 * step_kg * (received_kg > 0) + fitted.sum(axis=0)
    for slack_kg in 0, 4 * step_kg, most_kg.max():
        low_kg = np.maximum(least_kg, received_kg - slack_kg - step_kg + 1)
        high_kg = np.minimum(most_kg, received_kg + slack_kg + served_kg)
        rounded = _whole_steps(haul, fitted, flow, (low_kg, high_kg), marked_up, control)
        if rounded is not None:
            break
    return rounded


def reroute_on_grid(haul: Haul, flow: Ints, rates: Floats, control: Control) -> Ints | None:
    """The cheapest flow at these rates that keeps the remainders of this one, which is
    acceptable, where they are."""
    span_kg = _span_kg(haul, flow.sum(axis=0))
    return _whole_steps(haul, flow % haul.step_kg, flow, span_kg, rates, control)


def _place_remainders(haul: Haul, flow: Ints, rates: Floats) -> Ints:
    """[depot, site]: on the busiest lane that has room. Loose sites keep theirs as they are."""
    odd = flow % haul.step_kg * haul.loose
    left_kg = haul.stock_kg - odd.sum(axis=1)
    due = (flow.sum(axis=0) % haul.step_kg == haul.odd_kg) & (haul.odd_kg > 0) & ~haul.loose
    for site, depots in zip(
        np.flatnonzero(due), np.lexsort((rates, -flow), axis=0).T[due], strict=True
    ):
        odd_kg = haul.odd_kg[site]
        for depot in depots:
            if min(left_kg[depot], haul.cap_kg[depot, site]) >= odd_kg:
                odd[depot, site] = odd_kg
                left_kg[depot] -= odd_kg
                break
    return odd


def _span_kg(haul: Haul, received_kg: Ints) -> tuple[Ints, Ints]:
    """The least and the most that each site could receive instead: sites may trade what they get
    at the level where the most is delivered in part."""
    orders, levels = haul.orders, len(haul.allowed_short_kg)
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
    haul: Haul, flow: Ints, odd: Ints, span_kg: tuple[Ints, Ints], rates: Floats
) -> Ints | None:
    """When stock is short, all of it must go: each depot then leaves some remainders behind, or
    takes on others, until what it has left is whole steps. The fewest changes are a subset sum."""
    step_kg, odd, (least_kg, most_kg) = haul.step_kg, odd.copy(), span_kg
    may_drop = -(-least_kg // step_kg) * step_kg <= most_kg
    may_add = (haul.odd_kg > 0) & (
        (most_kg - haul.odd_kg) // step_kg * step_kg + haul.odd_kg >= np.maximum(least_kg, 1)
    )
    may_drop, may_add = may_drop & ~haul.loose, may_add & ~haul.loose
    spare_kg = haul.stock_kg - flow.sum(axis=1)
    for depot in np.argsort(spare_kg, kind="stable"):
        drops = (odd[depot] > 0) & may_drop
        adds = ~odd.any(axis=0) & may_add & (haul.cap_kg[depot] >= haul.odd_kg)
        sites = np.flatnonzero(drops | adds)
        bother = np.where(flow[depot, sites] > 0, 1.0, _EXTRA_TRIP)
        bother += rates[depot, sites] / (1e-300 + rates[depot, sites].max(initial=0)) * adds[sites]
        kept = np.argsort(bother, kind="stable")[:_CANDIDATES]
        sites, change_kg = sites[kept], np.where(drops, -haul.odd_kg, haul.odd_kg)[sites[kept]]
        missing_kg = int(flow[depot].sum() - odd[depot].sum()) % step_kg
        chosen = _subset_with_sum(change_kg, bother[kept], missing_kg, step_kg)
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
    haul: Haul, odd: Ints, flow: Ints, span_kg: tuple[Ints, Ints], rates: Floats, control: Control
) -> Ints | None:
    """These remainders, and whole steps that bring the total to that of the flow."""

    def whole(quantity_kg: Ints) -> Ints:
        return quantity_kg - quantity_kg % haul.step_kg

    stock_kg = whole(haul.stock_kg - odd.sum(axis=1))
    least_kg = np.maximum(0, -whole(odd.sum(axis=0) - span_kg[0]))
    most_kg = whole(span_kg[1] - odd.sum(axis=0))
    short_kg = most_kg.sum() + odd.sum() - flow.sum()
    if min(stock_kg.min(), (most_kg - least_kg).min(), short_kg) < 0 or short_kg % haul.step_kg:
        return None
    sites, levels = np.divmod(np.arange(2 * len(least_kg)), 2)
    rest = replace(
        haul,
        stock_kg=stock_kg,
        orders=Orders(sites, levels, np.c_[least_kg, most_kg - least_kg].ravel()),
        cap_kg=whole(haul.cap_kg - odd),
        allowed_short_kg=np.array([0, short_kg]),
    )
    steps = Transport(rest).solve(rates, control)
    return steps + odd if steps is not None and haul.accepts(steps + odd) else None
