"""The audit of drivers' hours: the breaks, and the driving and the work between them."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ...config.common.units import clock
from ...config.schema.scenario import Scenario
from ..model.plan import Break
from ..model.planned_day import PlannedDay
from .tours import Step, Tour, round_down, round_up


def break_faults(planned: PlannedDay, tours: Sequence[Tour]) -> Iterator[str]:
    scenario = planned.day.scenario
    for tour in tours:
        if not tour.steps and tour.vehicle.breaks:
            yield f"Vehicle {tour.vehicle.id} is idle, but has a break."
        if not tour.has_new_trips:  # it only ends its day, which no rule may prevent
            continue
        breaks = sorted(tour.vehicle.breaks, key=lambda rest: rest.start_min)
        past_min = _end_of_history_min(tour, planned)
        faults = list(_placing_faults(tour, breaks, past_min, scenario))
        if scenario.driving.break_min > 0:
            faults += _driving_faults(tour, breaks, scenario)
            faults += _work_faults(tour, breaks, past_min, scenario)
        driving_min = sum(step.visit.driving_min for step in tour.steps)
        if driving_min > _limit_min(scenario, "max_driving_h"):
            faults.append(f"drives {driving_min} minutes, more than a day allows")
        yield from (f"Vehicle {tour.vehicle.id} {fault}." for fault in faults)


def fewest_breaks(driving_min: int, working_min: int, scenario: Scenario) -> int:
    """How many breaks this much driving and work needs at least."""
    by_driving = driving_min / max(1, round_down(scenario.driving.break_after_h * 60))
    by_work = working_min / max(1, _limit_min(scenario, "work_break_after_h"))
    return max(0, math.ceil(max(by_driving, by_work)) - 1)


def _limit_min(scenario: Scenario, setting: str) -> float:
    """A limit that binds in format 2, and in format 1 only if the scenario gives it."""
    if scenario.format == 1 and setting not in scenario.driving.model_fields_set:
        return math.inf
    return round_down(getattr(scenario.driving, setting) * 60)


def _end_of_history_min(tour: Tour, planned: PlannedDay) -> int:
    """Up to this time the plan could no longer change what the truck does."""
    times = [step.done_min for step in tour.steps if not step.is_new]
    times += [step.visit.arrive_min for step in tour.steps if not step.is_new_leg]
    return max(*times, planned.plan.replanned_min or 0) if times else -1


def _placing_faults(
    tour: Tour, breaks: Sequence[Break], past_min: int, scenario: Scenario
) -> Iterator[str]:
    work = [(step.visit.start_min, step.done_min) for step in tour.steps if step.is_new]
    first, last = tour.steps[0].visit, tour.steps[-1].visit
    for rest in breaks:
        when = f"a break at {clock(rest.start_min)}"
        too_short = rest.end_min - rest.start_min < round_up(scenario.driving.break_min)
        if too_short and rest.start_min >= past_min:
            yield f"has {when} that is too short"
        if any(max(start, rest.start_min) < min(end, rest.end_min) for start, end in work):
            yield f"has {when} while it loads or unloads"
        if rest.start_min < first.start_min or rest.end_min > last.arrive_min:
            yield f"has {when}, outside its day"
    if any(later.start_min < earlier.end_min for earlier, later in pairwise(breaks)):
        yield "has two breaks at once"


def _driving_faults(tour: Tour, breaks: Sequence[Break], scenario: Scenario) -> Iterator[str]:
    limit_min = round_down(scenario.driving.break_after_h * 60)
    driven_min = last_min = 0
    for step in tour.steps:
        for (start_min, end_min), minutes in zip(step.drives, _driving_min(step), strict=True):
            if any(last_min <= rest.start_min < start_min for rest in breaks):
                driven_min = 0
            driven_min, last_min = driven_min + minutes, end_min
            if driven_min > limit_min and minutes and step.is_new_leg:
                yield f"has driven {driven_min} minutes without a break at {clock(end_min)}"
                return


def _driving_min(step: Step) -> Iterator[int]:
    """The driving in each part of a leg.

    A ferry is not driving, but if a break divides the leg, it is not known which part has the
    ferry, so all counts. A leg of history may have taken longer than its driving time.
    """
    counts_whole = len(step.drives) > 1 and step.is_new_leg
    left_min = step.visit.driving_min
    for start_min, end_min in step.drives:
        minutes = end_min - start_min if counts_whole else min(left_min, end_min - start_min)
        left_min -= minutes
        yield minutes


def _work_faults(
    tour: Tour, breaks: Sequence[Break], past_min: int, scenario: Scenario
) -> Iterator[str]:
    starts = [tour.steps[0].visit.start_min, *(rest.end_min for rest in breaks)]
    stops = [*(rest.start_min for rest in breaks), tour.steps[-1].visit.arrive_min]
    for start_min, end_min in zip(starts, stops, strict=True):
        worked_min = end_min - start_min
        if worked_min > _limit_min(scenario, "work_break_after_h") and end_min > past_min:
            yield f"has worked {worked_min} minutes without a break at {clock(end_min)}"
