"""The audit of who does each trip, and when. The rules are those of docs/fleet.md."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ...config.common.units import clock
from ...config.day import Day, Stop
from ..plan import Break, Trip, VehicleDay
from ..planned_day import Journey, PlannedDay


@dataclass(frozen=True)
class Timed:
    """A trip that has all of its times."""

    trip: Trip
    start: int
    depart: int
    arrive: int
    unload: int
    leave: int
    back: int

    @property
    def legs(self) -> tuple[tuple[int, int], tuple[int, int]]:
        return (self.depart, self.arrive), (self.leave, self.back)


def timed(trip: Trip) -> Timed | None:
    times = [time_min for time_min in _times(trip) if time_min is not None]
    return Timed(trip, *times) if len(times) == 6 else None


def drives(start_min: int, end_min: int, breaks: Sequence[Break]) -> Iterator[tuple[int, int]]:
    """The parts of a leg, in order, in which the truck moves."""
    for rest in sorted(breaks, key=lambda rest: rest.start_min):
        if start_min < rest.end_min and rest.start_min < end_min:
            if start_min < rest.start_min:
                yield start_min, rest.start_min
            start_min = rest.end_min
    if start_min < end_min:
        yield start_min, end_min


def driving_min(times: Timed, breaks: Sequence[Break]) -> int:
    return sum(end - start for leg in times.legs for start, end in drives(*leg, breaks))


def timetable_faults(planned: PlannedDay) -> Iterator[str]:
    plan, day = planned.plan, planned.day
    vehicles = {vehicle.id for vehicle in plan.vehicles}
    work: defaultdict[str | None, list[Timed]] = defaultdict(list)
    for trip in plan.trips:
        if trip.truck_type is None:
            if trip.vehicle is not None or any(time is not None for time in _times(trip)):
                yield f"Trip {trip.id} is a consignment, but has a vehicle or times."
        elif trip.vehicle not in vehicles:
            yield f"Trip {trip.id} has none of the plan's vehicles."
        elif (times := timed(trip)) is None:
            yield f"Trip {trip.id} lacks some of its times."
        else:
            work[trip.vehicle].append(times)
    if day.scenario.trucks:
        yield from (
            f"Vehicle {v.id} is not in the plan." for v in day.fleet if v.id not in vehicles
        )
    for vehicle in plan.vehicles:
        trips = sorted(work[vehicle.id], key=lambda times: (times.start, times.back))
        faults = list(_roster_faults(vehicle, trips, day))
        if not all(times.trip.kept for times in trips):
            faults += _day_faults(vehicle, trips, day)
            faults += _break_faults(vehicle, trips, day)
        yield from (f"Vehicle {vehicle.id} {fault}." for fault in faults)
        for times in trips:
            journey = planned.journeys.get(times.trip.id)
            if journey is not None and not times.trip.kept:
                faults = list(_leg_faults(times, journey, vehicle, day))
                faults += _hours_faults(times, vehicle, day)
                yield from (f"Trip {times.trip.id} {fault}." for fault in faults)


def _roster_faults(vehicle: VehicleDay, trips: Sequence[Timed], day: Day) -> Iterator[str]:
    starts = {times.trip.id: times.start for times in trips}
    listed = [starts.get(name, -1) for name in vehicle.trips]
    if sorted(vehicle.trips) != sorted(starts) or listed != sorted(listed):
        yield f"lists the trips {list(vehicle.trips)}, but does {list(starts)}"
    new = [times.trip for times in trips if not times.trip.kept]
    if trips and not new:
        return  # it may have left the fleet since
    own = {v.id: (v.truck_type, v.depot) for v in day.fleet}.get(vehicle.id)
    if not vehicle.hired:
        if own != (vehicle.truck_type, vehicle.depot):
            yield f"is not in the fleet with type {vehicle.truck_type} at depot {vehicle.depot}"
    elif own or not vehicle.id.startswith("hired"):
        yield "is hired, but is not named as a hired truck is"
    elif not trips:
        yield "is hired for nothing"
    elif len(new) == len(trips) and not day.scenario.trucks[vehicle.truck_type].hire:
        yield f"is hired, but the type {vehicle.truck_type} cannot be"
    for trip in new:
        if (trip.truck_type, trip.depot) != (vehicle.truck_type, vehicle.depot):
            yield f"is not of the type, or at the depot, of its trip {trip.id}"


def _day_faults(vehicle: VehicleDay, trips: Sequence[Timed], day: Day) -> Iterator[str]:
    for earlier, later in pairwise(trips):
        if later.start < earlier.back and not (earlier.trip.kept and later.trip.kept):
            yield f"starts {later.trip.id} before it is back from {earlier.trip.id}"
    shift_h = next((v.shift_h for v in day.fleet if v.id == vehicle.id), None)
    worked_min = trips[-1].back - trips[0].start
    if shift_h is not None and worked_min > _down(shift_h * 60):
        yield f"works {worked_min} minutes in a shift of {shift_h:g} h"


def _break_faults(vehicle: VehicleDay, trips: Sequence[Timed], day: Day) -> Iterator[str]:
    rules = day.scenario.driving
    breaks = sorted(vehicle.breaks, key=lambda rest: rest.start_min)
    past_min = max((times.back for times in trips if times.trip.kept), default=-1)
    work = [(t.start, t.start + _up(rules.loading_min)) for t in trips if not t.trip.kept]
    work += [(t.unload, t.leave) for t in trips if not t.trip.kept]
    for rest in breaks:
        when = f"a break at {clock(rest.start_min)}"
        if rest.end_min > past_min and rest.end_min - rest.start_min < _up(rules.break_min):
            yield f"has {when} that is too short"
        if any(max(start, rest.start_min) < min(end, rest.end_min) for start, end in work):
            yield f"has {when} while it loads or unloads"
        if rest.start_min < trips[0].start or rest.end_min > trips[-1].back:
            yield f"has {when}, outside its day"
    if any(later.start_min < earlier.end_min for earlier, later in pairwise(breaks)):
        yield "has two breaks at once"
    if rules.break_min == 0:
        return
    driven_min, last_min = 0, 0
    for times in trips:
        for leg in times.legs:
            for start_min, end_min in drives(*leg, breaks):
                if any(last_min <= rest.start_min < start_min for rest in breaks):
                    driven_min = 0
                driven_min, last_min = driven_min + end_min - start_min, end_min
                if driven_min > _down(rules.break_after_h * 60) and not times.trip.kept:
                    yield f"has driven {driven_min} minutes without a break at {clock(end_min)}"
                    return


def _leg_faults(times: Timed, journey: Journey, vehicle: VehicleDay, day: Day) -> Iterator[str]:
    rules = day.scenario.driving
    if times.depart - times.start < _up(rules.loading_min):
        yield "departs before it is loaded"
    if times.unload != times.arrive:
        yield "does not unload when it arrives"
    if times.leave - times.unload != _up(rules.unloading_min):
        yield f"unloads for {times.leave - times.unload} minutes, not {_up(rules.unloading_min)}"
    for way, route, start_min, end_min in (
        ("out", journey.out, times.depart, times.arrive),
        ("back", journey.back, times.leave, times.back),
    ):
        given_min = sum(end - start for start, end in drives(start_min, end_min, vehicle.breaks))
        if route and (end_min < start_min or given_min != _up(route.driving_min)):
            yield f"has {given_min} minutes for a drive {way} of {_up(route.driving_min)}"


def _hours_faults(times: Timed, vehicle: VehicleDay, day: Day) -> Iterator[str]:
    hours, trip = day.scenario.hours, times.trip
    loaded_min = times.start + _up(day.scenario.driving.loading_min)
    if not _is_open(day.depots[trip.depot], times.start, loaded_min):
        yield f"loads at {clock(times.start)}, when depot {trip.depot} is not open for it"
    if not _is_open(day.sites[trip.site], times.unload, times.leave):
        yield f"unloads at {clock(times.unload)}, when site {trip.site} is not open for it"
    if not hours.start_min <= times.start <= hours.end_min:
        yield f"starts at {clock(times.start)}, outside the working hours"
    if times.back > hours.end_min:
        alone_on_hired = vehicle.hired and len(vehicle.trips) == 1
        too_long = _shortest_min(times, vehicle, day) > hours.end_min - hours.start_min
        if not (alone_on_hired and too_long):
            yield f"is back at {clock(times.back)}, after the working hours"


def _shortest_min(times: Timed, vehicle: VehicleDay, day: Day) -> int:
    """The trip with no waiting, and only the breaks that it needs by itself."""
    rules = day.scenario.driving
    driven_min = driving_min(times, vehicle.breaks)
    breaks = max(0, math.ceil(driven_min / max(1, _down(rules.break_after_h * 60))) - 1)
    stops_min = _up(rules.loading_min) + _up(rules.unloading_min)
    return driven_min + stops_min + breaks * _up(rules.break_min)


def _is_open(stop: Stop, start_min: int, end_min: int) -> bool:
    periods = stop.open_min
    return periods is None or any(a <= start_min and end_min <= b for a, b in periods)


def _times(trip: Trip) -> tuple[int | None, ...]:
    return (
        *(trip.start_min, trip.depart_min, trip.arrive_min),
        *(trip.unload_min, trip.leave_min, trip.back_min),
    )


def _up(minutes: float) -> int:
    return math.ceil(minutes - 1e-6)


def _down(minutes: float) -> int:
    return math.floor(minutes + 1e-6)
