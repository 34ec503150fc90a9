"""Planning again at noon: the trips that have left, and the day that remains around them."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from ..config.common.errors import InputError, Problem, raise_if_any
from ..config.common.units import to_kg, to_t, tonnes
from ..config.day import Day
from .model import Kept
from .plan import Plan, Trip


def kept_from(plan: Plan, file: str, at_min: int | None, trip_ids: Collection[str]) -> Kept:
    """The named trips, those whose loading began before `at_min`, and those already kept."""
    used_ids = frozenset(trip.id for trip in plan.trips)
    raise_if_any(
        Problem(f"has no trip {trip_id}", "Take the ids from its trips.csv", file)
        for trip_id in trip_ids
        if trip_id not in used_ids
    )
    if not trip_ids and any(trip.start_min is None for trip in plan.trips):
        message = "has no times, because its scenario has no trucks"
        raise InputError(Problem(message, "Name the trips that have left with --trips", file))

    def has_begun(trip: Trip) -> bool:
        return at_min is not None and trip.start_min is not None and trip.start_min < at_min

    trips = tuple(
        replace(trip, kept=True)
        for trip in plan.trips
        if trip.kept or trip.id in trip_ids or has_begun(trip)
    )
    if at_min is None:  # it is at least as late as the last of them began
        at_min = max((t.start_min for t in trips if t.start_min is not None), default=None)
    working = {trip.vehicle for trip in trips}
    return Kept(trips, tuple(v for v in plan.vehicles if v.id in working), at_min, used_ids)


def remaining_day(day: Day, kept: Kept) -> Day:
    """The day less the stock that has left and the orders that it fills."""
    raise_if_any(problem for trip in kept.trips for problem in _unknown_names(day, trip))
    sent_kg: Counter[tuple[str, str]] = Counter()
    received_kg: Counter[tuple[str, str]] = Counter()
    for trip in kept.trips:
        sent_kg[trip.depot, trip.goods] += to_kg(trip.load_t)
        received_kg[trip.site, trip.goods] += to_kg(trip.load_t)
    stocks = [
        replace(
            stock, quantity_kg=_take_off(stock.quantity_kg, sent_kg, (stock.depot, stock.goods))
        )
        for stock in day.stocks
    ]
    left_kg = {
        k: _take_off(order.quantity_kg, received_kg, (order.site, order.goods))
        for k, order in sorted(enumerate(day.orders), key=lambda pair: -pair[1].priority)
    }
    orders = [replace(o, quantity_kg=left_kg[k]) for k, o in enumerate(day.orders) if left_kg[k]]
    warnings = [
        f"The kept trips {verb} {tonnes(to_t(excess_kg))} more {goods} {place} {stop} than {limit}."
        for excess, verb, place, limit in (
            (sent_kg, "take", "from", "its stock"),
            (received_kg, "bring", "to", "it orders"),
        )
        for (stop, goods), excess_kg in excess.items()
        if excess_kg
    ]
    return replace(
        day, stocks=tuple(stocks), orders=tuple(orders), warnings=(*day.warnings, *warnings)
    )


def used_lanes(kept: Kept) -> frozenset[tuple[str, str, str, str | None]]:
    """A lane carries at most one consignment, so one that has left closes its lane."""
    return frozenset((t.depot, t.site, t.goods, None) for t in kept.trips if t.truck_type is None)


def _take_off(quantity_kg: int, used_kg: Counter[tuple[str, str]], key: tuple[str, str]) -> int:
    taken_kg = min(quantity_kg, used_kg[key])
    used_kg[key] -= taken_kg
    return quantity_kg - taken_kg


def _unknown_names(day: Day, trip: Trip) -> list[Problem]:
    scenario = day.scenario
    known: list[tuple[str, str | None, Collection[str | None]]] = [
        ("depot", trip.depot, day.depots),
        ("site", trip.site, day.sites),
        ("goods", trip.goods, scenario.tariffs),
        ("truck type", trip.truck_type, scenario.trucks or [None]),
    ]
    return [
        Problem(
            f"kept trip {trip.id} has the {what} {name}, which the scenario no longer has",
            "Put it back: the tables describe the whole day, with what has already left",
        )
        for what, name, names in known
        if name not in names
    ]
