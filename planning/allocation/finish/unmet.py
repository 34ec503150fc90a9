"""What is not delivered, and why."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ....config.common.arrays import Ints
from ....config.common.units import to_t, tonnes
from ....config.day import Day, OrderKey, StopKey
from ....routing.model.profile import profile_of
from ....routing.router import Router
from ...common import rules
from ...model.plan import Unmet, unmet_of
from ..goods import Commodity
from ..lanes import cells_of, load_step_kg, why_ruled_out
from ..trip_prices import TruckOption


def unmet_orders(day: Day, router: Router, flows: Mapping[Commodity, Ints]) -> tuple[Unmet, ...]:
    """The shortfall of each order and goods, with its reason, in the order of the day's orders."""
    reasons: dict[tuple[OrderKey, str], str] = {}
    short_kg: Counter[tuple[OrderKey, str]] = Counter()
    for order in day.orders:
        short_kg[order.key, order.goods] += order.quantity_kg
    for commodity, flow in flows.items():
        for column, received_kg in enumerate(flow.sum(axis=0).tolist()):
            line = commodity.lanes.demands[column].key, commodity.goods
            short_kg[line] -= received_kg
            if short_kg[line] > 0:
                found = _reasons(day, router, commodity, flow, column)
                reasons[line] = "; ".join(dict.fromkeys(found))
    return tuple(
        unmet_of(key, goods, kg, reasons.get((key, goods)) or _why_not_planned(day, key, goods))
        for (key, goods), kg in short_kg.items()
        if kg > 0
    )


def _why_not_planned(day: Day, key: OrderKey, goods: str) -> str:
    if key.collection:
        return "a collection needs format 2 and truck types"
    if any(stock.goods == goods and stock.quantity_kg for stock in day.stocks):
        return rules.no_tariff(goods)
    return rules.none_in_stock(goods, False)


def _reasons(
    day: Day, router: Router, commodity: Commodity, flow: Ints, column: int
) -> Iterator[str]:
    """Why the order gets no more: each depot is empty, cannot reach it, or is at its lane's cap."""
    problem, lanes = commodity.problem, commodity.lanes
    demand = lanes.demands[column]
    if demand.site in router.off_map:
        yield router.off_map[demand.site].message
        return
    is_allowed = np.array([demand.terms.depot in (None, depot) for depot in lanes.depots])
    if not is_allowed.any():
        yield rules.none_in_stock(lanes.goods, False, demand.terms.depot)
        return
    if demand.terms.depot is not None:
        yield f"the order must use the depot {demand.terms.depot}"
    is_open = problem.cap_kg[:, column] > 0
    left_kg = (problem.stock_kg - flow.sum(axis=1)) * is_allowed
    has_left = left_kg > 0
    if not is_open.any():
        yield _why_closed(day, router, commodity, np.flatnonzero(is_allowed), column)
        return
    if (is_open & ~has_left).any():
        yield _why_short(commodity, flow, np.flatnonzero(is_open & ~has_left), column)
    for row in np.flatnonzero(is_open & has_left)[: rules.MOST_NAMED]:
        yield _why_capped(day, router, commodity, (row, column), flow, int(left_kg[row]))
    if (~is_open & has_left).any():
        rows = np.flatnonzero(~is_open & has_left)
        why = _why_closed(day, router, commodity, rows, column)
        depots = rules.named([lanes.depots[row] for row in rows])
        yield f"the stock left at {depots} cannot get here: {why}"


def _why_short(commodity: Commodity, flow: Ints, rows: Ints, column: int) -> str:
    stock_kg, orders = commodity.problem.stock_kg, commodity.orders
    if len(rows) == len(stock_kg):
        held, ordered = (tonnes(to_t(int(kg.sum()))) for kg in (stock_kg, orders.quantity_kg))
        reason = (
            f"not enough stock: the depots hold {held} of {commodity.goods} for orders of {ordered}"
        )
    else:
        depots = (commodity.lanes.depots[row] for row in rows)
        reason = rules.all_used(commodity.goods, False, depots)
    short_kg = orders.short_kg(flow.sum(axis=0))
    level = orders.level[(orders.site == column) & (short_kg > 0)].max()
    served = (short_kg < orders.quantity_kg) & (flow[rows].sum(axis=0)[orders.site] > 0)
    return rules.after_others(reason, (orders.level[served] < level).any())


def _why_capped(
    day: Day, router: Router, commodity: Commodity, lane: tuple[int, int], flow: Ints, left_kg: int
) -> str:
    depot, demand = commodity.lanes.depots[lane[0]], commodity.lanes.demands[lane[1]]
    prices = commodity.problem.cost_model.prices
    routed_kg, rest_kg = int(prices.routed_kg[lane]), demand.quantity_kg - flow[:, lane[1]].sum()
    if not demand.terms.split:
        return f"the order may not be split, and {depot} has {tonnes(to_t(left_kg))} left"
    usable = [each for each in prices.truck_options if each.class_kg[:, *lane].any()]
    if (load_kg := min(left_kg, rest_kg, routed_kg)) < min(each.small_kg[lane] for each in usable):
        return f"only {tonnes(to_t(load_kg))} can come from {depot}, and {rules.LEAST_LOAD_RULE}"
    if day.scenario.trucks or flow[lane] < routed_kg:
        return f"the tariff has no price for a load that would bring more from {depot}"
    profile = profile_of(
        day.scenario, None, commodity.goods, to_t(routed_kg + commodity.problem.step_kg)
    )
    why = _as_clause(router.why_unreachable(demand.site, [depot], profile))
    return f"the one consignment from {depot} can weigh at most {tonnes(to_t(routed_kg))} ({why})"


def _why_closed(day: Day, router: Router, commodity: Commodity, rows: Ints, column: int) -> str:
    """Why nothing at all can come from these depots."""
    lanes, reasons = commodity.lanes, dict[str, str]()
    demand, depots = lanes.demands[column], [lanes.depots[row] for row in rows]
    for option in commodity.problem.cost_model.prices.truck_options:
        name = option.truck_type
        if option.class_kg[:, rows, column].any():
            reason = _why_no_load(commodity, option, rows, column)
        elif ruled_out := why_ruled_out(day, lanes.goods, demand, name):
            reason = ruled_out
        elif name is None or option.small_kg[rows, column].any():
            # The depots that have such a truck.
            pairs = zip(depots, option.small_kg[rows, column], strict=True)
            able = [depot for depot, small_kg in pairs if small_kg or name is None]
            reason = _why_no_trip(day, router, lanes.goods, name, able, demand.site)
        elif demand.terms.vehicle is not None:
            reason = f"the order must go on {demand.terms.vehicle}, which cannot load there"
        else:
            reason = f"no own truck is based at {rules.named(depots)}, and none can be hired"
        reasons[name or ""] = reason
    return rules.by_truck_type(reasons)


def _why_no_load(commodity: Commodity, option: TruckOption, rows: Ints, column: int) -> str:
    """Why a truck that has a route takes nothing: the order is too large, or has no price."""
    problem, demand = commodity.problem, commodity.lanes.demands[column]
    routed_kg = option.class_kg[:, rows, column].max(axis=0)
    possible_kg = np.minimum(np.minimum(routed_kg, problem.stock_kg[rows]), demand.quantity_kg)
    load = tonnes(to_t(int(possible_kg.max())))
    if not demand.terms.split and possible_kg.max() < demand.quantity_kg:
        limit = "truck and roads allow" if routed_kg.max() < demand.quantity_kg else "stock allows"
        return f"the order may not be split, and the {limit} at most {load} in one trip"
    prices, row = problem.cost_model.prices, rows[possible_kg.argmax()]
    distance_km = option.distance_km[:, row, column].min()
    radial_km = None if prices.radial_km is None else prices.radial_km[row, column]
    loads_t = [*prices.tariff.load_breaks_t, to_t(int(routed_kg.max()))]
    is_quoted = np.isfinite(prices.tariff.price(distance_km, loads_t, option.truck_type, radial_km))
    what = "a trip"
    if is_quoted.any():
        what = f"a load of {load}{' or less' * demand.terms.split} on a trip"
    elif (
        option.truck_type
        and np.isfinite(prices.tariff.price(distance_km, loads_t, None, radial_km)).any()
    ):
        what = f"{rules.THIS_TYPE} on a trip"
    return f"the tariff of {commodity.goods} has no price for {what} of {distance_km:.1f} km"


def _why_no_trip(
    day: Day, router: Router, goods: str, truck_type: str | None, depots: Sequence[str], site: str
) -> str:
    scenario = day.scenario
    depots = [depot for depot in depots if truck_type not in day.depots[depot].barred_trucks]
    if not depots:
        return f"the depots with stock bar {rules.THIS_TYPE}"
    cells = cells_of(router, depots, [site])
    lightest = profile_of(scenario, truck_type, goods, to_t(1))
    there = np.isfinite(router.matrix(lightest).distance_km[cells])
    if not there.any():
        tare_t = 0 if truck_type is None else scenario.trucks[truck_type].tare_t
        one_step = profile_of(scenario, truck_type, goods, to_t(load_step_kg(scenario)))
        return _as_clause(router.why_unreachable(site, depots, one_step, tare_t))
    if truck_type is not None and scenario.format == 1:
        empty = profile_of(scenario, truck_type, goods, 0)
        if not (there & np.isfinite(router.return_matrix(empty).distance_km[cells])).any():
            home = StopKey(depots[int(there.argmax())], True)
            why = router.why_no_leg(StopKey(site, False), home, empty)
            return f"a truck can get there, but has no legal way back to its depot empty: {why}"
    return "no truck can make the trip within the day"


def _as_clause(sentence: str) -> str:
    return sentence[:1].lower() + sentence[1:].removesuffix(".")
