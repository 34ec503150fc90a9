"""Each truck's tour as the other checks read it, and the check that it is a whole tour."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ...config.common.hours import Periods
from ...config.day import Day, OrderKey, StopKey, Terms, Vehicle
from ...config.schema.trucks import TruckType
from ..model.plan import Trip, VehicleDay, Visit
from ..model.planned_day import Leg, PlannedDay


@dataclass(frozen=True)
class Step:
    """A visit, with the leg that leads to it."""

    visit: Visit
    before: Visit
    """The visit before; for the first, itself."""
    leg: Leg | None
    on_board: tuple[Trip, ...]
    """During the leg."""
    drives: tuple[tuple[int, int], ...]
    """The times between the two visits that are not breaks."""
    trips: tuple[Trip, ...]
    """Those that the visit loads or unloads."""
    done_min: int
    """When that work ends."""
    is_new: bool
    """It is not history, taken over from an earlier plan."""
    is_new_leg: bool
    """The truck had not set out for this visit when the day was planned again."""

    @property
    def load_t(self) -> float:
        return math.fsum(trip.load_t for trip in self.on_board)

    @property
    def new_trips(self) -> list[Trip]:
        return [trip for trip in self.trips if not trip.kept] if self.is_new else []

    @property
    def distance_km(self) -> float:
        return self.leg.route.distance_km if self.leg else self.visit.distance_km

    def lies_within(self, periods: Periods | None) -> bool:
        """Whether the work begins and ends in one of these periods. None is the whole day."""
        start_min = self.visit.start_min
        return periods is None or any(a <= start_min and self.done_min <= b for a, b in periods)


@dataclass(frozen=True)
class Tour:
    """A truck's day. An idle vehicle has no steps."""

    vehicle: VehicleDay
    own: Vehicle | None
    """Its row of the fleet. None if it is hired or has left the fleet."""
    truck: TruckType
    steps: tuple[Step, ...]

    @property
    def payload_t(self) -> float:
        return (self.own and self.own.payload_t) or self.truck.payload_t

    @property
    def working_min(self) -> int:
        return self.steps[-1].visit.arrive_min - self.steps[0].visit.start_min if self.steps else 0

    @cached_property
    def trips(self) -> tuple[tuple[Trip, int, int], ...]:
        """Each trip, with the indices of the steps that load and unload it."""
        places: defaultdict[str, list[int]] = defaultdict(list)
        for k, step in enumerate(self.steps):
            for trip in step.trips:
                places[trip.id].append(k)
        loads = (step for step in self.steps if step.visit.action == "load")
        return tuple((t, places[t.id][0], places[t.id][1]) for step in loads for t in step.trips)

    @cached_property
    def has_new_trips(self) -> bool:
        return any(not trip.kept for trip, _, _ in self.trips)


def round_up(minutes: float) -> int:
    """A millionth of a minute is forgiven."""
    return math.ceil(minutes - 1e-6)


def round_down(minutes: float) -> int:
    return math.floor(minutes + 1e-6)


def ends(trip: Trip) -> tuple[StopKey, StopKey]:
    """Where the trip is loaded, and where it is unloaded."""
    depot, site = StopKey(trip.depot, True), StopKey(trip.site, False)
    return (site, depot) if trip.collection else (depot, site)


def order_of(trip: Trip, day: Day) -> OrderKey:
    """The trip's order. That of a kept trip may have other terms by now."""
    key = trip.order_key
    if not trip.kept or key in day.orders_by_key:
        return key
    alike = (k for k in day.orders_by_key if k[:3] == key[:3])
    return next((k for k in alike if trip.goods in (o.goods for o in day.orders_by_key[k])), key)


def terms_of(trip: Trip, day: Day) -> Terms:
    lines = day.orders_by_key.get(order_of(trip, day))
    return lines[0].terms if lines else Terms()


def read_tours(planned: PlannedDay) -> list[Tour]:
    """The tours of a plan in which `tour_faults` has found nothing."""
    day, trips = planned.day, {trip.id: trip for trip in planned.plan.trips}
    fleet = {own.id: own for own in day.fleet}
    return [
        Tour(v, fleet.get(v.id), day.scenario.trucks[v.truck_type], _steps(v, trips, planned))
        for v in planned.plan.vehicles
    ]


def _steps(vehicle: VehicleDay, trips: Mapping[str, Trip], planned: PlannedDay) -> tuple[Step, ...]:
    visits, steps = vehicle.visits, []
    kept = [k + 1 for k, v in enumerate(visits) if any(trips[name].kept for name in v.trips)]
    fixed = planned.fixed_visits.get(vehicle.id, 0)
    fixed_legs = getattr(planned, "fixed_legs", {}).get(vehicle.id, fixed)
    if kept and vehicle.id not in planned.fixed_visits:
        fixed, fixed_legs = kept[-1], kept[-1] + 1
    on_board: tuple[Trip, ...] = ()
    for k, (visit, leg) in enumerate(zip(visits, planned.legs.get(vehicle.id, ()), strict=True)):
        before, handled = visits[max(0, k - 1)], tuple(trips[name] for name in visit.trips)
        drives = tuple(_drives(before.leave_min, visit.arrive_min, vehicle)) if k else ()
        work_min = max((_handling_min(trip, visit, planned.day) for trip in handled), default=0)
        done_min = visit.start_min + work_min
        if k < fixed:  # the time for the work may have been changed since
            done_min = min(done_min, visit.leave_min)
        steps.append(
            Step(
                visit, before, leg, on_board, drives, handled, done_min, k >= fixed, k >= fixed_legs
            )
        )
        if visit.action == "load":
            on_board += handled
        else:
            on_board = tuple(trip for trip in on_board if trip.id not in visit.trips)
    return tuple(steps)


def _drives(start_min: int, end_min: int, vehicle: VehicleDay) -> Iterator[tuple[int, int]]:
    for rest in sorted(vehicle.breaks, key=lambda rest: rest.start_min):
        if start_min < rest.end_min and rest.start_min < end_min:
            if start_min < rest.start_min:
                yield start_min, rest.start_min
            start_min = rest.end_min
    if start_min < end_min:
        yield start_min, end_min


def _handling_min(trip: Trip, visit: Visit, day: Day) -> int:
    stop, rules, loads = day.stop(visit.stop), day.scenario.driving, visit.action == "load"
    if visit.is_depot:
        given = [stop.loading_min if loads else stop.unloading_min]
    else:
        given = [terms_of(trip, day).unloading_min, stop.unloading_min]
    usual_min = rules.loading_min if loads else rules.unloading_min
    return round_up(next((minutes for minutes in given if minutes is not None), usual_min))


def tour_faults(planned: PlannedDay) -> Iterator[str]:
    """Whether each trip is loaded and then unloaded, once, in a tour from a start to an end."""
    plan = planned.plan
    given: dict[str | None, dict[str, Trip]] = {vehicle.id: {} for vehicle in plan.vehicles}
    for trip in plan.trips:
        if trip.truck_type is None:
            times = trip.start_min, trip.depart_min, trip.arrive_min, trip.unload_min
            if {trip.vehicle, *times, trip.leave_min, trip.back_min} != {None}:
                yield f"Trip {trip.id} is a consignment, but has a vehicle or times."
        elif trip.vehicle in given:
            given[trip.vehicle][trip.id] = trip
        else:
            yield f"Trip {trip.id} has none of the plan's vehicles."
    for vehicle in plan.vehicles:
        faults = [*_shape_faults(vehicle, planned), *_handling_faults(vehicle, given[vehicle.id])]
        yield from (f"Vehicle {vehicle.id} {fault}." for fault in faults)


def _shape_faults(vehicle: VehicleDay, planned: PlannedDay) -> Iterator[str]:
    visits, fixed = vehicle.visits, planned.fixed_visits.get(vehicle.id, 0)
    if len(planned.legs.get(vehicle.id, ())) != len(visits):
        yield "does not have one leg for each visit"
    if not visits:
        return
    if not vehicle.trips and not fixed:
        yield "goes out with no trips"
    marks = [(k, v.action) for k, v in enumerate(visits) if v.action in ("start", "end")]
    if marks != [(0, "start"), (len(visits) - 1, "end")]:
        yield "does not have one start, as its first visit, and one end, as its last"
    for visit in visits[fixed:]:
        if not visit.trips and visit.action in ("load", "unload"):
            yield f"has nothing to {visit.action} at {visit.at}"


def _handling_faults(vehicle: VehicleDay, trips: Mapping[str, Trip]) -> Iterator[str]:
    handled: defaultdict[str, list[tuple[str, StopKey]]] = defaultdict(list)
    for visit in vehicle.visits:
        for name in visit.trips:
            handled[name].append((visit.action, visit.stop))
    yield from (f"handles {name}, which is not its trip" for name in handled if name not in trips)
    for name, trip in trips.items():
        start, end = ends(trip)
        if handled[name] != [("load", start), ("unload", end)]:
            yield f"does not load {name} once at {start.id} and then unload it at {end.id}"
        if not trip.kept and trip.truck_type != vehicle.truck_type:
            yield f"is not of the type of its trip {name}"
    in_order = any(_follows(vehicle.trips, vehicle.visits, act) for act in ("load", "unload"))
    if sorted(vehicle.trips) != sorted(trips) or not in_order:
        yield f"lists the trips {list(vehicle.trips)}, but does {list(handled)}"


def _follows(names: Sequence[str], visits: Sequence[Visit], action: str) -> bool:
    """Whether the trips are listed in the order in which they are loaded, or unloaded."""
    place = {name: k for k, v in enumerate(visits) if v.action == action for name in v.trips}
    places = [place.get(name, -1) for name in names]
    return places == sorted(places)
