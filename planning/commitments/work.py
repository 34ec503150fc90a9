"""The work that is left once kept trips, holds and pins are taken into account."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...config.common.errors import InputError, Problem
from ...config.common.text import join_names
from ...config.common.units import to_kg, to_t, tonnes
from ...config.day import Day, Decision, Order, OrderKey, Stock
from ..model.plan import Trip, unmet_of
from ..model.stages import Commitments, Demand, Kept, described
from .history import Past


def remaining_work(day: Day, kept: Kept, past: Past) -> Commitments:
    warnings: list[str] = []
    # A lost collection never reached its depot.
    spent = (*past.trips, *(trip for trip in past.lost if not trip.collection))
    stocks = tuple(_remaining_stocks(day, spent, warnings))
    orders, held_kg = [], Counter[tuple[OrderKey, str, str]]()
    holds = [decision for decision in day.decisions if decision.action == "hold"]
    for order in _remaining_orders(day, past.trips, warnings):
        if hold := next((each for each in holds if each.order == order.key.name), None):
            reason = "held by the dispatcher" + (f": {hold.note}" if hold.note else "")
            held_kg[order.key, order.goods, reason] += order.quantity_kg
        else:
            orders.append(order)
    held = tuple(unmet_of(key, goods, kg, why) for (key, goods, why), kg in held_kg.items())
    remaining = replace(day, stocks=stocks, orders=tuple(orders))
    demands = _pinned(day, kept, past, demands_of(remaining), warnings)
    if past.lost:
        named = join_names(
            f"{trip.id} ({tonnes(trip.load_t)} of {trip.goods} for {trip.site}, on {trip.vehicle})"
            for trip in past.lost
        )
        warnings.append(
            f"These loads were on board when their vehicle went off the road, and were not "
            f"delivered: {named}. Their stock counts as spent, and their tonnes are planned again."
        )
    return Commitments(
        remaining,
        tuple(demands),
        held,
        past.trips,
        past.lost,
        past.histories,
        past.planned,
        tuple(warnings),
    )


def demands_of(day: Day) -> list[Demand]:
    """One for each order and kind of goods. Those of one order are consecutive."""
    demands = []
    for key, rows in day.orders_by_key.items():
        for goods in dict.fromkeys(row.goods for row in rows if row.quantity_kg):
            own = [row for row in rows if row.goods == goods and row.quantity_kg]
            by_priority = Counter[float]()
            for row in own:
                by_priority[row.priority] += row.quantity_kg
            terms, shares = own[0].terms, tuple(sorted(by_priority.items(), reverse=True))
            spaces_per_kg = math.fsum(row.spaces for row in own) / by_priority.total()
            demands.append(
                Demand(key, goods, terms, shares, spaces_per_kg, terms.vehicle, terms.depot)
            )
    return demands


def _remaining_stocks(day: Day, trips: Sequence[Trip], warnings: list[str]) -> Iterator[Stock]:
    used_kg = Counter[tuple[str, str, bool]]()
    for trip in trips:
        used_kg[trip.depot, trip.goods, trip.collection] += to_kg(trip.load_t)
    for stock in day.stocks:
        sent_kg, received_kg = (used_kg[stock.depot, stock.goods, way] for way in (False, True))
        used_kg[stock.depot, stock.goods, False] -= (
            sent_kg if stock.unlimited else stock.quantity_kg
        )
        used_kg[stock.depot, stock.goods, True] -= stock.room_kg
        yield replace(
            stock,
            quantity_kg=max(0, stock.quantity_kg - sent_kg * (not stock.unlimited)),
            room_kg=max(0, stock.room_kg - received_kg),
        )
    for (depot, goods, collection), excess_kg in (+used_kg).items():
        more = f"{tonnes(to_t(excess_kg))} more {goods}"
        warnings.append(
            f"The kept trips bring {more} to {depot} than it has room for."
            if collection
            else f"The kept trips take {more} from {depot} than its stock."
        )


def _remaining_orders(day: Day, trips: Sequence[Trip], warnings: list[str]) -> Iterator[Order]:
    """A kept trip counts against the rows with its terms, and then against the order's others."""
    moved_kg: dict[tuple[object, ...], Counter[str | None]] = {}
    for trip in trips:
        line = trip.site, trip.order, trip.collection, trip.goods
        moved_kg.setdefault(line, Counter())[trip.terms] += to_kg(trip.load_t)
    left_kg = [order.quantity_kg for order in day.orders]
    by_urgency = sorted(enumerate(day.orders), key=lambda pair: -pair[1].priority)
    for is_exact in (True, False) if trips else ():
        for k, order in by_urgency:
            moved = moved_kg.get((*order.key[:3], order.goods), Counter())
            for terms in (order.terms.text,) if is_exact else list(moved):
                taken_kg = min(left_kg[k], moved[terms])
                left_kg[k] -= taken_kg
                moved[terms] -= taken_kg
    for (site, reference, collection, goods), moved in moved_kg.items():
        if moved.total():
            more = f"{tonnes(to_t(moved.total()))} more {goods}"
            move = f"take {more} from" if collection else f"bring {more} to"
            limit = "it orders" if reference is None else f"order {reference} asks for"
            warnings.append(f"The kept trips {move} {site} than {limit}.")
    for order, kg in zip(day.orders, left_kg, strict=True):
        if kg == order.quantity_kg:
            yield order
        elif kg:
            yield replace(order, quantity_kg=kg, spaces=order.spaces * kg / order.quantity_kg)


def _pinned(
    day: Day, kept: Kept, past: Past, demands: list[Demand], warnings: list[str]
) -> list[Demand]:
    """Pinned work is tied to its vehicle, and goes before everything else."""
    pins = {(each.trip, each.order): each for each in day.decisions if each.action == "pin"}
    obeyed = kept.plan.decisions if kept.plan else ()
    off = {each.vehicle for each in day.decisions if each.action == "off"}
    for pin in sorted(pins.values(), key=lambda each: each.trip is not None):
        if pin.vehicle in off and described(pin) in obeyed:
            warnings.append(
                f"The decision to {described(pin)} has lapsed: the vehicle is off the road."
            )
        elif pin.trip is None:
            if described(pin) not in obeyed:
                warnings += _gone_elsewhere(pin, past, demands)
            demands = [_tied(each, pin) if pin.order == each.key.name else each for each in demands]
        elif trip := past.planned.get(pin.trip):
            demands = _with_trip_pinned(demands, trip, pin, day.scenario.format)
        elif left := next((each for each in past.trips if each.id == pin.trip), None):
            if left.vehicle != pin.vehicle:
                raise refusal(pin, f"the trip has already left on {left.vehicle}")
        elif described(pin) not in obeyed:
            raise refusal(pin, "the plan has no such trip")
    return demands


def _gone_elsewhere(pin: Decision, past: Past, demands: Sequence[Demand]) -> Iterator[str]:
    """A warning if part of a pinned order has left on other trucks. Raises if all of it has."""
    gone = [t for t in past.trips if pin.order == t.order_key.name and t.vehicle != pin.vehicle]
    if gone:
        trucks = join_names(dict.fromkeys(trip.vehicle or "a carrier" for trip in gone))
        if not any(pin.order == each.key.name for each in demands):
            raise refusal(pin, f"the order has already left on {trucks}")
        yield (
            f"The decision to {described(pin)} holds for the rest of the order: "
            f"{tonnes(sum(trip.load_t for trip in gone))} has already left on {trucks}."
        )


def _tied(demand: Demand, pin: Decision) -> Demand:
    if demand.terms.vehicle not in (None, pin.vehicle):
        raise refusal(pin, f"the order asks for the vehicle {demand.terms.vehicle}")
    return replace(demand, vehicle=pin.vehicle, pin=pin, shares=((math.inf, demand.quantity_kg),))


def _with_trip_pinned(
    demands: list[Demand], trip: Trip, pin: Decision, format_: int
) -> list[Demand]:
    """The trip's load becomes a demand of its own. If its order is gone, the pin has lapsed."""
    found = demand_for(trip, [each for each in demands if not each.is_one_trip])
    if found is None:
        return demands
    if not found.terms.split:
        return [_tied(each, pin) if each.key == found.key else each for each in demands]
    load_kg = wanted_kg = min(to_kg(trip.load_t), found.quantity_kg)
    shares = []
    for priority, kg in found.shares:
        shares += [(priority, kg - wanted_kg)] if kg > wanted_kg else []
        wanted_kg = max(0, wanted_kg - kg)
    # In format 1 a truck loads only at its own depot, so there the trip may change depot.
    depot = trip.depot if format_ > 1 else found.depot
    one = replace(found, shares=((0, load_kg),), is_one_trip=True, depot=depot)
    parts = [_tied(one, pin), *([replace(found, shares=tuple(shares))] if shares else [])]
    return [part for each in demands for part in (parts if each is found else [each])]


def demand_for(trip: Trip, demands: Sequence[Demand]) -> Demand | None:
    """The demand that an earlier trip serves, although its order's terms may have changed."""
    same = [d for d in demands if d.goods == trip.goods and d.key[:3] == trip.order_key[:3]]
    return next((each for each in same if each.key.terms == trip.terms), same[0] if same else None)


def refusal(decision: Decision, rule: str) -> InputError:
    message = f"cannot {described(decision)}: {rule}"
    return InputError(Problem(message, "Change or delete this row", decision.file, decision.row))
