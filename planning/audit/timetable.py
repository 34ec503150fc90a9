"""The audit of the times: drives, loading and unloading, opening hours, bays and shifts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ...config.common.units import clock
from ...config.day import Day, StopKey
from ..model.plan import Trip
from ..model.planned_day import PlannedDay
from .breaks import fewest_breaks
from .tours import Step, Tour, round_down, round_up


def timetable_faults(planned: PlannedDay, tours: Sequence[Tour]) -> Iterator[str]:
    day = planned.day
    for tour in tours:
        faults = [fault for k in range(len(tour.steps)) for fault in _step_faults(tour, k, planned)]
        # With no new trips a truck only drives home, however late that is.
        faults += _hours_faults(tour, day) if tour.has_new_trips else ()
        yield from (f"Vehicle {tour.vehicle.id} {fault}." for fault in faults)
        for trip, load, unload in tour.trips:
            if not trip.kept:
                yield from _trip_faults(trip, tour, load, unload, day)
    yield from _bay_faults(tours, day)


def _step_faults(tour: Tour, k: int, planned: PlannedDay) -> Iterator[str]:
    step, day = tour.steps[k], planned.day
    visit, before = step.visit, step.before
    if k and step.is_new and not step.is_new_leg and visit.arrive_min < before.leave_min:
        yield f"reaches {visit.at} before it leaves {before.at}"
    if k and step.is_new_leg:
        given_min = sum(end - start for start, end in step.drives)
        needed_min = round_up(step.leg.route.driving_min) if step.leg else 0
        if visit.arrive_min < before.leave_min:
            yield f"reaches {visit.at} before it leaves {before.at}"
        elif given_min != needed_min:
            yield f"has {given_min} minutes for a drive of {needed_min} to {visit.at}"
    if not step.is_new:
        return
    when = f"{visit.at} at {clock(visit.start_min)}"
    if visit.start_min < visit.arrive_min:
        yield f"begins at {when}, before it arrives"
    if visit.leave_min < step.done_min:
        yield f"leaves {visit.at} at {clock(visit.leave_min)}, before its work there is done"
    if step.new_trips and not step.lies_within(day.stop(visit.stop).open_min):
        yield f"{visit.action}s at {when}, when that is not open for it"
    waits = visit.action == "unload" and visit.start_min > visit.arrive_min
    if day.scenario.format == 1 and waits and step.new_trips and not _has_timed_ban(step, planned):
        yield f"does not unload when it arrives at {visit.at}"


def _has_timed_ban(step: Step, planned: PlannedDay) -> bool:
    """Such a leg cannot leave at any time, so the truck may have to wait at its end."""
    stops = [step.before.stop], [step.visit.stop]
    return bool(step.leg and planned.router.leg_matrix(step.leg.profile, *stops).departures)


def _hours_faults(tour: Tour, day: Day) -> Iterator[str]:
    own, hours, first, last = tour.own, day.scenario.hours, tour.steps[0], tour.steps[-1].visit
    from_min = own.start_min if own and own.start_min is not None else hours.start_min
    to_min = own.end_min if own and own.end_min is not None else hours.end_min
    if first.is_new and not from_min <= first.visit.start_min <= to_min:
        yield f"starts at {clock(first.visit.start_min)}, outside its working hours"
    if last.arrive_min > to_min and not _is_one_long_trip(tour, day):
        yield f"ends at {clock(last.arrive_min)}, after its working hours"
    if own and own.shift_h is not None and tour.working_min > round_down(own.shift_h * 60):
        yield f"works {tour.working_min} minutes in a shift of {own.shift_h:g} h"


def _is_one_long_trip(tour: Tour, day: Day) -> bool:
    """Format 1 gives a trip that fits no working day, even with no waits, a hired truck."""
    if day.scenario.format != 1 or not tour.vehicle.hired or len(tour.trips) != 1:
        return False
    driving_min = sum(end - start for step in tour.steps for start, end in step.drives)
    working_min = driving_min + sum(step.done_min - step.visit.start_min for step in tour.steps)
    breaks = fewest_breaks(driving_min, working_min, day.scenario)
    hours, break_min = day.scenario.hours, round_up(day.scenario.driving.break_min)
    return working_min + breaks * break_min > hours.end_min - hours.start_min


def _trip_faults(trip: Trip, tour: Tour, load: int, unload: int, day: Day) -> Iterator[str]:
    first, second, after = (tour.steps[k].visit for k in (load, unload, unload + 1))
    for name, right_min in (
        ("start_min", first.start_min),
        ("depart_min", first.leave_min),
        ("arrive_min", second.arrive_min),
        ("unload_min", second.start_min),
        ("leave_min", second.leave_min),
        ("back_min", after.arrive_min if day.scenario.format == 1 else None),
    ):
        if getattr(trip, name) != right_min:
            yield f"Trip {trip.id} has {name} {getattr(trip, name)}, but its visits {right_min}."


def _bay_faults(tours: Sequence[Tour], day: Day) -> Iterator[str]:
    work: defaultdict[StopKey, list[Step]] = defaultdict(list)
    for step in (step for tour in tours for step in tour.steps):
        if step.done_min > step.visit.start_min:
            work[step.visit.stop].append(step)
    for stop, steps in work.items():
        if (bays := day.stop(stop).bays) is None:
            continue
        busy: list[Step] = []
        for step in sorted(steps, key=lambda step: step.visit.start_min):
            now_min = step.visit.start_min
            busy = [*(other for other in busy if other.done_min > now_min), step]
            if len(busy) > bays and any(other.new_trips for other in busy):
                yield f"{stop.id} handles {len(busy)} trucks at {clock(now_min)}, with {bays} bays."
                break
