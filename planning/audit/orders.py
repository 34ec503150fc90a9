"""The audit of stock and orders: the quantities, to the kilogram, and each order's terms."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import TypeVar

from ...config.common.units import clock, to_kg, to_t, tonnes
from ...config.day import Day, OrderKey, Stock, Terms
from ..model.plan import DepotUse, Plan, Trip
from ..model.planned_day import PlannedDay
from .tours import Step, Tour, order_of, terms_of

Key = TypeVar("Key", bound=Hashable)


def tonnage_faults(plan: Plan, day: Day) -> Iterator[str]:
    yield from _stock_faults(plan, day)
    yield from _delivery_faults(plan, day)
    lanes = Counter((t.depot, t.order_key, t.goods) for t in plan.trips if t.truck_type is None)
    for (depot, order, goods), count in lanes.items():
        if count > 1:
            yield f"The lane from {depot} to {order.site} has {count} consignments of {goods}."
    for unmet in plan.unmet:
        if not unmet.reason.strip():
            yield f"The unmet {unmet.goods} of site {unmet.site} has no reason."


def _stock_faults(plan: Plan, day: Day) -> Iterator[str]:
    lost = [trip for trip in plan.lost if not trip.collection]
    new = {(t.depot, t.goods, t.collection) for t in plan.trips if not t.kept}
    moved = _add(((t.depot, t.goods, t.collection), t.load_t) for t in (*plan.trips, *lost))
    stocks = {(stock.depot, stock.goods): stock for stock in day.stocks}
    listed = {(use.depot, use.goods): use for use in plan.depots}
    for depot, goods in sorted({*stocks, *listed, *(key[:2] for key in new)}):
        stock = stocks.get((depot, goods), Stock(depot, goods, 0))
        sent_kg, received_kg = moved[depot, goods, False], moved[depot, goods, True]
        # What has left may exceed a stock that has since been lowered, but nothing may be added.
        if (depot, goods, False) in new and sent_kg > stock.quantity_kg and not stock.unlimited:
            yield f"Depot {depot} sends {_t(sent_kg)} of {goods}, but has {_t(stock.quantity_kg)}."
        if (depot, goods, True) in new and received_kg > stock.room_kg:
            room = _t(stock.room_kg)
            yield f"Depot {depot} takes {_t(received_kg)} of {goods}, but has room for {room}."
        use = listed.get((depot, goods), DepotUse(depot, goods, 0, 0))
        for name, right_t in (
            ("stock_t", None if stock.unlimited else to_t(stock.quantity_kg)),
            ("sent_t", to_t(sent_kg)),
            ("room_t", to_t(stock.room_kg)),
            ("received_t", to_t(received_kg)),
        ):
            value_t = getattr(use, name)
            if not (
                value_t is right_t if None in (value_t, right_t) else abs(value_t - right_t) < 1e-4
            ):
                yield f"Depot {depot} lists {name} {value_t} for {goods}, not {right_t}."


def _delivery_faults(plan: Plan, day: Day) -> Iterator[str]:
    """Each line of each order is either moved or unmet."""
    ordered = _add(((o.key, o.goods), to_t(o.quantity_kg)) for o in day.orders)
    lacking = _add(((u.order_key, u.goods), u.quantity_t) for u in plan.unmet)
    kept = _add(((t.order_key, t.goods), t.load_t) for t in plan.trips if t.kept)
    new = _add(((t.order_key, t.goods), t.load_t) for t in plan.trips if not t.kept)
    # A kept trip whose terms have changed counts against any line that differs only in its terms.
    lines: defaultdict[tuple[OrderKey, str], list[tuple[OrderKey, str]]] = defaultdict(list)
    for key, goods in {**ordered, **lacking, **kept, **new}:
        lines[key._replace(terms=None), goods].append((key, goods))
    for (key, goods), alike in lines.items():
        open_kg = [max(0, ordered[line] - kept[line]) for line in alike]
        short_kg = [kg - new[line] - lacking[line] for kg, line in zip(open_kg, alike, strict=True)]
        unmatched_kg = sum(kept[line] for line in alike if line not in ordered)
        if min(short_kg) < 0 or sum(short_kg) != min(unmatched_kg, sum(open_kg)):
            wanted, got, unmet = (
                _t(sum(kg[line] for line in alike)) for kg in (ordered, kept + new, lacking)
            )
            yield (
                f"{_name(key)} orders {wanted} of {goods}, but gets {got}, with {unmet} listed as "
                f"unmet{', or on other terms' * (len(alike) > 1)}."
            )


def order_faults(planned: PlannedDay, tours: Sequence[Tour]) -> Iterator[str]:
    """Whether each order's terms are kept."""
    plan, day = planned.plan, planned.day
    new: defaultdict[OrderKey, list[Trip]] = defaultdict(list)
    for trip in plan.trips:
        if not trip.kept:
            new[trip.order_key].append(trip)
            yield from (f"Trip {trip.id} {f}." for f in _choice_faults(trip, terms_of(trip, day)))
    at_site: defaultdict[OrderKey, list[Step]] = defaultdict(list)
    for step in (step for tour in tours for step in tour.steps if not step.visit.is_depot):
        for key in {order_of(trip, day) for trip in step.trips}:
            at_site[key].append(step)
    short = {unmet.order_key for unmet in plan.unmet}
    for key, trips in new.items():
        terms = terms_of(trips[0], day)
        steps = sorted(at_site[key], key=lambda step: step.visit.start_min)
        faults = [*_window_faults(key, terms, steps), *_call_off_faults(key, terms, steps)]
        if not terms.split and (key in short or _visit_count(trips, steps) > 1):
            faults.append("is split, although it may not be")
        yield from (f"{_name(key)} {fault}." for fault in faults)


def _choice_faults(trip: Trip, terms: Terms) -> Iterator[str]:
    if terms.depot not in (None, trip.depot):
        yield f"uses depot {trip.depot}, but its order asks for {terms.depot}"
    if trip.truck_type is None:
        return
    if terms.vehicle not in (None, trip.vehicle):
        yield f"is on {trip.vehicle}, but its order asks for {terms.vehicle}"
    if terms.trucks is not None and trip.truck_type not in terms.trucks:
        yield f"uses the type {trip.truck_type}, which its order does not allow"


def _window_faults(key: OrderKey, terms: Terms, steps: Sequence[Step]) -> Iterator[str]:
    for step in steps:
        if not any(trip.order_key == key for trip in step.new_trips):
            continue
        start_min = step.visit.start_min
        early = terms.earliest_min is not None and start_min < terms.earliest_min
        if early or (terms.latest_min is not None and start_min > terms.latest_min):
            yield f"is served at {clock(start_min)}, outside its window"
        if not step.lies_within(terms.open_min):
            yield f"is served at {clock(start_min)}, outside its opening hours"


def _call_off_faults(key: OrderKey, terms: Terms, steps: Sequence[Step]) -> Iterator[str]:
    for first, second in pairwise(steps):
        gap_min = second.visit.start_min - first.visit.start_min
        if gap_min < (terms.every_min or 0) and (first.new_trips or second.new_trips):
            yield f"has visits {gap_min} minutes apart, not {terms.every_min}"
    for k, step in enumerate(steps):
        late_min = 0
        if terms.every_min is not None and terms.earliest_min is not None:
            late_min = max(0, step.visit.start_min - terms.earliest_min - k * terms.every_min)
        for trip in step.new_trips:
            if trip.order_key == key and trip.late_min != late_min:
                yield f"gets {trip.id} {late_min} minutes late, not {trip.late_min}"


def _visit_count(trips: Sequence[Trip], steps: Sequence[Step]) -> int:
    """Consignments have no visits, so there it is the most that any line has."""
    if not steps:
        return max(Counter(trip.goods for trip in trips).values())
    return sum(any(trip.id in step.visit.trips for trip in trips) for step in steps)


def _name(key: OrderKey) -> str:
    return f"Site {key.site}" + ("" if key.reference is None else f" (order {key.reference})")


def _add(rows: Iterable[tuple[Key, float]]) -> Counter[Key]:
    """Tonnes, added up by key in kilograms."""
    total_kg: Counter[Key] = Counter()
    for key, quantity_t in rows:
        total_kg[key] += to_kg(quantity_t)
    return total_kg


def _t(quantity_kg: int) -> str:
    return tonnes(to_t(quantity_kg))
