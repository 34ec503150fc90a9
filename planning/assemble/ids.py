"""Trip ids and revisions. An id never gets a second meaning, and a trip that stays keeps its id."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from itertools import count

from ..model.plan import Plan, Trip, VehicleDay
from ..model.stages import Commitments, Kept


def trip_ids(
    trips: Sequence[Trip], pinned: dict[str, str], commitments: Commitments, kept: Kept
) -> dict[str, str]:
    """The final id of each new trip, by its working name. `pinned` holds those known already."""
    ids = dict(pinned)
    earlier = {} if kept.fresh else dict(commitments.planned)
    for name in ids.values():
        earlier.pop(name, None)
    # The same load from the same depot is the same trip; of several, the least changed.
    closeness: tuple[Callable[[Trip], Hashable], ...] = (
        lambda trip: (trip.vehicle, trip.start_min),
        lambda trip: trip.vehicle,
        lambda trip: None,
    )
    for detail in closeness:
        waiting = defaultdict(list)
        for old in earlier.values():
            waiting[_meaning(old), detail(old)].append(old.id)
        for trip in trips:
            if trip.id not in ids and (names := waiting[_meaning(trip), detail(trip)]):
                ids[trip.id] = earlier.pop(names.pop(0)).id
    numbers = count(last_number(kept.plan) + 1)
    return {trip.id: ids.get(trip.id) or f"T{next(numbers)}" for trip in trips}


def last_number(plan: Plan | None) -> int:
    if plan is None:
        return 0
    names = (trip.id[1:] for trip in plan.trips)
    return max([plan.last_trip_number, *(int(name) for name in names if name.isdecimal())])


def with_revisions(plan: Plan, earlier: Plan | None) -> Plan:
    """Mark the trips and the vehicles' days that differ from the earlier plan's."""
    plan = replace(plan, last_trip_number=max(last_number(plan), last_number(earlier)))
    if earlier is None:
        return plan
    revision = earlier.revision + 1
    old_trips = {trip.id: trip for trip in earlier.trips}
    old_vehicles = {vehicle.id: vehicle for vehicle in earlier.vehicles}

    def of_trip(trip: Trip) -> int:
        old = old_trips.get(trip.id)
        return old.revision if old and _instructions(old) == _instructions(trip) else revision

    trips = {trip.id: replace(trip, revision=of_trip(trip)) for trip in plan.trips}

    def of_vehicle(vehicle: VehicleDay) -> int:
        if (old := old_vehicles.get(vehicle.id)) is None:
            return revision if vehicle.trips else 1
        is_same = (old.trips, old.breaks) == (vehicle.trips, vehicle.breaks)
        is_same = is_same and all(trips[name].revision < revision for name in vehicle.trips)
        is_same = is_same and (not old.visits or _route(old) == _route(vehicle))
        return old.revision if is_same else revision

    vehicles = tuple(replace(vehicle, revision=of_vehicle(vehicle)) for vehicle in plan.vehicles)
    return replace(plan, revision=revision, trips=tuple(trips.values()), vehicles=vehicles)


def _meaning(trip: Trip) -> Hashable:
    return trip.site, trip.order, trip.collection, trip.goods, trip.depot, trip.load_t


def _instructions(trip: Trip) -> Hashable:
    return _meaning(trip), trip.vehicle, trip.start_min, trip.unload_min, trip.nodes


def _route(vehicle: VehicleDay) -> Hashable:
    return tuple((visit.stop, visit.start_min, visit.nodes) for visit in vehicle.visits)
