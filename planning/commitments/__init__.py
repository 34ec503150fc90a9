"""What is fixed before the search begins: the trips that have left, and the dispatcher's decisions.

`history` cuts each vehicle's earlier day at the time of planning again. `work` takes what has left
off the stock and the orders, and applies holds and pins.
"""

from collections.abc import Collection
from dataclasses import replace

from ...config.common.errors import InputError, Problem, raise_if_any
from ...config.day import Day
from ..model.plan import Plan
from ..model.stages import Commitments, Kept
from .history import split_plan
from .work import remaining_work

__all__ = ["commit", "kept_from", "on_the_days_clock"]

_DAY_MIN = 24 * 60


def kept_from(
    plan: Plan, file: str, at_min: int | None, trip_ids: Collection[str], fresh: bool = False
) -> Kept:
    """Keep the named trips, those whose loading began before `at_min`, and those already kept."""
    starts_min = {trip.id: trip.start_min for trip in plan.trips}
    raise_if_any(
        Problem(f"has no trip {trip_id}", "Take the ids from its trips.csv", file)
        for trip_id in trip_ids
        if trip_id not in starts_min
    )
    if not trip_ids and None in starts_min.values():
        message = "has no times, because its scenario has no trucks"
        raise InputError(Problem(message, "Name the trips that have left with --trips", file))
    left = frozenset(trip_ids) | {trip.id for trip in plan.trips if trip.kept}
    now_min = at_min
    if now_min is None:  # it is at least as late as the last of them began
        now_min = max(filter(None, map(starts_min.get, left)), default=None)
    return Kept(plan, now_min, at_min, left, fresh)


def on_the_days_clock(kept: Kept, day: Day) -> Kept:
    """On a night shift, a time in the small hours is the one after midnight."""
    hours, at_min = day.scenario.hours, kept.begun_before_min
    if at_min is None or hours.end_min <= _DAY_MIN:
        return kept
    # A time between the end of one night and the start of the next goes with the nearer.
    if hours.start_min - at_min <= at_min + _DAY_MIN - hours.end_min:
        return kept
    return replace(kept, at_min=at_min + _DAY_MIN, begun_before_min=at_min + _DAY_MIN)


def commit(day: Day, kept: Kept) -> Commitments:
    """Raises InputError if the earlier plan or a decision does not fit the day."""
    return remaining_work(day, kept, split_plan(day, kept))
