"""The audit of the dispatcher's decisions, and of the time at which the day was planned again."""

from collections.abc import Iterator, Sequence

from ...config.common.units import clock
from ...config.day import Day, Decision
from ..model.plan import Trip
from ..model.planned_day import PlannedDay
from .tours import Tour


def decision_faults(planned: PlannedDay, tours: Sequence[Tour]) -> Iterator[str]:
    day, replanned_min = planned.day, planned.plan.replanned_min
    for trip in planned.plan.trips:
        if not trip.kept:
            yield from (f"Trip {trip.id} {fault}." for fault in _trip_faults(trip, day.decisions))
    for tour in tours:
        faults = [
            f"{what} at {clock(start_min)}, before the day was planned again"
            for what, start_min, _ in _new_activities(tour)
            if replanned_min is not None and start_min < replanned_min
        ]
        for decision in day.decisions:
            if decision.vehicle == tour.vehicle.id and decision.action == "off":
                faults += _off_faults(tour, decision.at_min)
            if decision.vehicle == tour.vehicle.id and decision.action == "late":
                faults += _late_faults(tour, decision, day)
        yield from (f"Vehicle {tour.vehicle.id} {fault}." for fault in faults)


def _trip_faults(trip: Trip, decisions: Sequence[Decision]) -> Iterator[str]:
    order = trip.site if trip.order is None else trip.order
    about = [d for d in decisions if (d.order == order if d.trip is None else d.trip == trip.id)]
    if any(decision.action == "hold" and decision.order == order for decision in about):
        yield "is planned, although its order is on hold"
    # The last pin counts, unless its vehicle has gone off the road.
    pinned = next((d.vehicle for d in reversed(about) if d.action == "pin"), None)
    if pinned in (None, trip.vehicle):
        return
    if not any(decision.action == "off" and decision.vehicle == pinned for decision in decisions):
        yield f"is on {trip.vehicle}, but is pinned to {pinned}"


def _new_activities(tour: Tour) -> Iterator[tuple[str, int, int]]:
    """The drives and the work that are not history: each in words, with its start and end."""
    for step in tour.steps:
        visit = step.visit
        if step.is_new_leg and step.drives:
            yield f"drives to {visit.at}", step.drives[0][0], step.drives[-1][1]
        if step.is_new and step.trips:
            yield f"{visit.action}s at {visit.at}", visit.start_min, step.done_min


def _off_faults(tour: Tour, at_min: int | None) -> Iterator[str]:
    for what, start_min, end_min in _new_activities(tour):
        if at_min is None or end_min > at_min:
            yield f"{what} at {clock(start_min)}, although it is off the road"
    for trip, _, unload in tour.trips:
        step = tour.steps[unload]
        if at_min is not None and not step.is_new and step.visit.start_min > at_min:
            yield f"delivers {trip.id}, which was on board when it went off the road"


def _late_faults(tour: Tour, decision: Decision, day: Day) -> Iterator[str]:
    times = decision.at_min, tour.own.start_min if tour.own else None
    from_min = next((time for time in times if time is not None), day.scenario.hours.start_min)
    to_min = from_min + (decision.minutes or 0)
    for what, start_min, _ in _new_activities(tour):
        if from_min <= start_min < to_min:
            yield f"{what} at {clock(start_min)}, although it is held up until {clock(to_min)}"
