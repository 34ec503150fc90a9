"""What is not delivered, and why."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ...config.common.arrays import Ints
from ...config.common.text import join_names
from ...config.common.units import to_t, tonnes
from ...config.day import Day
from ...routing.profile import profile_of
from ...routing.router import Router
from ..plan import Unmet
from .goods import Commodity
from .grid import load_step_kg
from .trip_prices import cells_of

_NAMED = 4
"""The most depots or truck types that one reason names, to keep it readable."""


def unmet_orders(day: Day, router: Router, flows: Mapping[Commodity, Ints]) -> tuple[Unmet, ...]:
    """The shortfall of each site and goods, with its reason, in the order of the day's orders."""
    reasons: dict[tuple[str, str], str] = {}
    short_kg: Counter[tuple[str, str]] = Counter()
    for order in day.orders:
        short_kg[order.site, order.goods] += order.quantity_kg
    for commodity, flow in flows.items():
        for column, received_kg in enumerate(flow.sum(axis=0).tolist()):
            key = commodity.sites[column], commodity.goods
            short_kg[key] -= received_kg
            if short_kg[key] > 0:
                reasons[key] = "; ".join(_reasons(day, router, commodity, flow, column))
    return tuple(
        Unmet(
            site, goods, to_t(kg), reasons.get((site, goods), f"no depot has any {goods} in stock")
        )
        for (site, goods), kg in short_kg.items()
        if kg > 0
    )


def _reasons(
    day: Day, router: Router, commodity: Commodity, flow: Ints, column: int
) -> Iterator[str]:
    """Why the site gets no more: each depot is empty, cannot reach it, or is at its lane's cap."""
    problem, site = commodity.problem, commodity.sites[column]
    if site in router.off_map:
        yield router.off_map[site].message
        return
    is_open = problem.cap_kg[:, column] > 0
    has_left = problem.stock_kg > flow.sum(axis=1)
    if not is_open.any():
        yield from _why_closed(day, router, commodity, np.arange(len(is_open)), column)
        return
    if (is_open & ~has_left).any():
        yield _why_short(commodity, flow, np.flatnonzero(is_open & ~has_left), column)
    for row in np.flatnonzero(is_open & has_left)[:_NAMED]:
        yield _why_capped(day, router, commodity, row, column, int(flow[row, column]))
    if (~is_open & has_left).any():
        rows = np.flatnonzero(~is_open & has_left)
        why = "; ".join(_why_closed(day, router, commodity, rows, column))
        depots = _listed([commodity.depots[row] for row in rows])
        yield f"the stock left at {depots} cannot get here: {why}"


def _why_short(commodity: Commodity, flow: Ints, rows: Ints, column: int) -> str:
    stock_kg, orders = commodity.problem.stock_kg, commodity.orders
    if len(rows) == len(stock_kg):
        held, ordered = (tonnes(to_t(int(kg.sum()))) for kg in (stock_kg, orders.quantity_kg))
        reason = (
            f"not enough stock: the depots hold {held} of {commodity.goods} for orders of {ordered}"
        )
    else:
        depots = _listed([commodity.depots[row] for row in rows])
        reason = f"not enough stock: all the {commodity.goods} at {depots} is sent"
    short_kg = orders.short_kg(flow.sum(axis=0))
    level = orders.level[(orders.site == column) & (short_kg > 0)].max()
    served = (short_kg < orders.quantity_kg) & (flow[rows].sum(axis=0)[orders.site] > 0)
    if (orders.level[served] < level).any():
        return f"{reason}, and orders of higher priority go first"
    return reason


def _why_capped(
    day: Day, router: Router, commodity: Commodity, row: int, column: int, sent_kg: int
) -> str:
    depot, routed_kg = (
        commodity.depots[row],
        int(commodity.problem.cost_model.prices.routed_kg[row, column]),
    )
    if day.scenario.trucks or sent_kg < routed_kg:
        return f"the tariff has no price for a load that would bring more from {depot}"
    profile = profile_of(
        day.scenario, None, commodity.goods, to_t(routed_kg + commodity.problem.step_kg)
    )
    why = _as_clause(router.why_unreachable(commodity.sites[column], [depot], profile))
    return f"the one consignment from {depot} can weigh at most {tonnes(to_t(routed_kg))} ({why})"


def _why_closed(
    day: Day, router: Router, commodity: Commodity, rows: Ints, column: int
) -> Iterator[str]:
    """Why nothing at all can come from these depots: one reason for each group of truck types."""
    types: dict[str, list[str]] = {}
    for option in commodity.problem.cost_model.prices.truck_options:
        usable = np.isfinite(option.distance_km[:, rows, column]).any(axis=0)
        depots = [commodity.depots[row] for row in rows]
        if usable.any():
            distance_km = option.distance_km[:, rows, column].min()
            reason = (
                f"the tariff of {commodity.goods} has no price for a trip of {distance_km:.1f} km"
            )
        else:
            reason = _why_no_trip(
                day, router, commodity.goods, option.truck_type, depots, commodity.sites[column]
            )
        types.setdefault(reason, []).append(option.truck_type or "")
    for reason, names in types.items():
        yield reason if len(types) == 1 else f"{_listed(names)}: {reason}"


def _why_no_trip(
    day: Day, router: Router, goods: str, truck_type: str | None, depots: Sequence[str], site: str
) -> str:
    scenario = day.scenario
    if truck_type in day.sites[site].barred_trucks:
        everything = day.sites[site].barred_trucks >= scenario.trucks.keys()
        return f"the site bars {'every' if everything else 'this'} truck type"
    depots = [depot for depot in depots if truck_type not in day.depots[depot].barred_trucks]
    if not depots:
        return "the depots with stock bar this truck type"
    cells = cells_of(router, depots, [site])
    lightest = profile_of(scenario, truck_type, goods, to_t(1))
    there = np.isfinite(router.matrix(lightest).distance_km[cells])
    if not there.any():
        tare_t = 0 if truck_type is None else scenario.trucks[truck_type].tare_t
        one_step = profile_of(scenario, truck_type, goods, to_t(load_step_kg(scenario)))
        return _as_clause(router.why_unreachable(site, depots, one_step, tare_t))
    if truck_type is not None:
        empty = profile_of(scenario, truck_type, goods, 0)
        if not (there & np.isfinite(router.return_matrix(empty).distance_km[cells])).any():
            return "a truck can get there, but has no legal way back to its depot empty"
    return "no truck can make the trip within the day"


def _as_clause(sentence: str) -> str:
    return sentence[:1].lower() + sentence[1:].removesuffix(".")


def _listed(names: Sequence[str]) -> str:
    if len(names) > _NAMED:
        return join_names(names, most=_NAMED - 1)
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
