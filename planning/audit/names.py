"""The audit of names: every id is unique and known, and every vehicle is one that the day has."""

from collections import Counter
from collections.abc import Iterator

from ...config.day import Day, Vehicle
from ..model.plan import Plan, Trip, VehicleDay


def name_faults(plan: Plan, day: Day) -> Iterator[str]:
    if plan.date != day.date:
        yield f"The plan is dated {plan.date}, but was made for {day.date}."
    if plan.format != day.scenario.format:
        yield f"The plan has format {plan.format}, but its scenario {day.scenario.format}."
    if len(plan.unread) != len(day.unread):
        yield f"The plan names {len(plan.unread)} of the {len(day.unread)} unread order rows."
    for what, items in (("trip", (*plan.trips, *plan.lost)), ("vehicle", plan.vehicles)):
        for name, count in Counter(item.id for item in items).items():
            if count > 1:
                yield f"The {what} id {name} is used {count} times."
    goods = {
        *day.scenario.tariffs,
        *(row.goods for rows in (day.stocks, day.orders) for row in rows),
    }
    for trip in plan.trips:
        yield from (f"Trip {trip.id} {fault}." for fault in _trip_faults(trip, plan, day, goods))
    for unmet in plan.unmet:
        if not _is_whole_kg(unmet.quantity_t):
            yield f"Site {unmet.site} lacks {unmet.quantity_t} t: not one or more whole kilograms."
    fleet = {own.id: own for own in day.fleet}
    with_kept = {trip.vehicle for trip in plan.trips if trip.kept}
    with_kept |= {trip.vehicle for trip in plan.lost}
    with_new = {trip.vehicle for trip in plan.trips if not trip.kept}
    for vehicle in plan.vehicles:
        faults = _unknown_faults(vehicle, day)
        # A later revision still lists a truck whose work was taken away, to tell its driver.
        is_idle = not vehicle.visits and plan.revision == 1
        if not faults and (vehicle.id in with_new or is_idle):
            faults = _fleet_faults(vehicle, fleet.get(vehicle.id), day, vehicle.id in with_kept)
        yield from (f"Vehicle {vehicle.id} {fault}." for fault in faults)
    if day.scenario.trucks:
        listed = {vehicle.id for vehicle in plan.vehicles}
        yield from (f"Vehicle {name} is not in the plan." for name in fleet if name not in listed)


def _trip_faults(trip: Trip, plan: Plan, day: Day, goods: set[str]) -> Iterator[str]:
    for what, name, known in (
        ("depot", trip.depot, trip.depot in day.depots),
        ("site", trip.site, trip.site in day.sites),
        ("goods", trip.goods, trip.kept or trip.goods in goods),
        ("truck type", trip.truck_type, trip.truck_type in (day.scenario.trucks or [None])),
    ):
        if not known:
            yield f"has the unknown {what} {name}"
    if not _is_whole_kg(trip.load_t):
        yield f"carries {trip.load_t} t: not one or more whole kilograms"
    if trip.id[1:].isdecimal() and 0 < plan.last_trip_number < int(trip.id[1:]):
        yield f"has a number above the plan's last, {plan.last_trip_number}"


def _unknown_faults(vehicle: VehicleDay, day: Day) -> list[str]:
    if vehicle.truck_type not in day.scenario.trucks:
        return [f"has the unknown truck type {vehicle.truck_type}"]
    return [
        f"visits the unknown stop {visit.at}"
        for visit in vehicle.visits
        if visit.trips and visit.at not in (day.depots if visit.is_depot else day.sites)
    ]


def _fleet_faults(vehicle: VehicleDay, own: Vehicle | None, day: Day, began: bool) -> list[str]:
    """A truck that `began` its day in an earlier plan is already hired."""
    if not vehicle.hired:
        if own is None or (own.truck_type, own.depot) != (vehicle.truck_type, vehicle.depot):
            return [f"is not in the fleet with type {vehicle.truck_type} at depot {vehicle.depot}"]
    elif own or not vehicle.id.startswith("hired"):
        return ["is hired, but is not named as a hired truck is"]
    elif not vehicle.visits:
        return ["is hired for nothing"]
    elif not began and not day.scenario.trucks[vehicle.truck_type].hire:
        return [f"is hired, but the type {vehicle.truck_type} cannot be"]
    return []


def _is_whole_kg(quantity_t: float) -> bool:
    quantity_kg = quantity_t * 1000
    return 0.5 < quantity_kg < 1e15 and abs(quantity_kg - round(quantity_kg)) <= 1e-3
