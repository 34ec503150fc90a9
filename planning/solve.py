"""The stages of planning, in order. No other module orders them."""

import math
import threading
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Protocol, TypeVar

from ..config.common.errors import InputError, Problem, RunError
from ..config.common.progress import Progress, quiet
from .allocation.allocate import allocate, bound_for
from .assemble.assemble import assemble
from .audit.audit import audit
from .bound.bound import lower_bound
from .commitments import commit
from .common.control import Control
from .model.planned_day import PlannedDay
from .model.stages import MOST_TRIPS, Allocation, Commitments, Instance, Kept, Schedule, described
from .scheduling.schedule import schedule

T = TypeVar("T")

_FAULTS_SHOWN = 10
_ALLOCATION_SHARE, _SEARCH_SHARE = 0.7, 0.9
"""The two searches end by these shares of a time limit. The rest is for the bound and the audit."""


class RunStep(Protocol):
    """Runs a named step. A step that `downloads` may succeed if it is tried again."""

    def __call__(self, name: str, step: Callable[[], T], *, downloads: bool = False) -> T: ...


def directly(name: str, step: Callable[[], T], *, downloads: bool = False) -> T:
    """The RunStep that just calls the step."""
    return step()


def solve(
    instance: Instance,
    run: RunStep = directly,
    progress: Progress = quiet,
    stop: threading.Event | None = None,
) -> PlannedDay:
    """Allocate, schedule, assemble and audit. Once `stop` is set, the best plan so far is used."""
    day, planner = instance.day, instance.day.scenario.planner
    if instance.kept.plan is None and any(decision.trip for decision in day.decisions):
        return _with_trips_pinned(instance, run, progress, stop)
    commitments = commit(day, instance.kept)
    _refuse_too_many_trips(instance, commitments)
    control = Control(planner.time_limit_s if planner.has_time_limit else math.inf).until(stop)
    allocation = None
    if _begins_with_allocation(instance):
        allocation = run(
            "search for the cheapest plan",
            lambda: _allocation(instance, commitments, progress, control),
        )
    searching = replace(control, limit_s=control.limit_s * _SEARCH_SHARE)
    scheduled = run(
        "give the trips to trucks",
        lambda: (
            Schedule((), allocation.unmet, follows_allocation=True)
            if allocation and not day.scenario.trucks
            else schedule(instance, commitments, allocation, searching, progress)
        ),
    )
    planned = run(
        "trace the routes", lambda: assemble(instance, commitments, allocation, scheduled, progress)
    )
    if not scheduled.follows_allocation:
        progress("Proving a lower bound", None)
        planned = _with_bound(instance, commitments, scheduled, planned, control)
    progress("Auditing the plan", None)
    return run("audit the plan", lambda: audited(planned))


def audited(planned: PlannedDay) -> PlannedDay:
    """The same plan if the audit finds no fault. Raises RunError otherwise."""
    if faults := audit(planned):
        listed = "".join(f"\n  {fault}" for fault in faults[:_FAULTS_SHOWN])
        raise RunError(
            f"The audit found {len(faults)} fault(s) in the plan, so it was not published. "
            f"Please report this, with the scenario.{listed}"
        )
    return planned


def _is_all_by_tariff(instance: Instance) -> bool:
    day = instance.day
    return day.scenario.format == 1 or not (day.fleet or any(o.collection for o in day.orders))


def _begins_with_allocation(instance: Instance) -> bool:
    """Where every trip costs its tariff's price, the exact search can choose the loads."""
    holds_to_earlier = instance.kept.plan is not None and not instance.kept.fresh
    return not instance.day.scenario.trucks or (
        _is_all_by_tariff(instance) and not holds_to_earlier
    )


def _allocation(
    instance: Instance, commitments: Commitments, progress: Progress, control: Control
) -> Allocation:
    day, earlier = commitments.remaining, instance.kept.plan
    if earlier and not instance.kept.fresh and dict(earlier.inputs) == dict(day.input_hashes):
        held = {each.order_key for each in commitments.held}
        unmet = tuple(each for each in earlier.unmet if each.order_key not in held)
        kept_cost = math.fsum(trip.cost for trip in commitments.trips)
        bound = earlier.lower_bound and max(0.0, earlier.lower_bound - kept_cost)
        trips = tuple(commitments.planned.values())
        return Allocation(trips, unmet, earlier.depots, earlier.load_step_t or 0, bound)
    # A lane carries at most one consignment, so one that has left closes its lane.
    barred = frozenset((t.depot, t.site, t.goods, None) for t in commitments.trips if not t.vehicle)
    share = _ALLOCATION_SHARE if day.scenario.trucks and day.scenario.planner.has_time_limit else 1
    control = replace(control, limit_s=day.scenario.planner.time_limit_s * share)
    return allocate(
        day, instance.router, instance.tariffs, barred=barred, progress=progress, control=control
    )


def _with_bound(
    instance: Instance,
    commitments: Commitments,
    scheduled: Schedule,
    planned: PlannedDay,
    control: Control,
) -> PlannedDay:
    plan, earlier = planned.plan, instance.kept.plan
    bound = None
    if earlier and scheduled.is_unchanged:
        baselines = {
            "maher_cost": earlier.maher_cost,
            "nearest_depot_cost": earlier.nearest_depot_cost,
        }
        plan = replace(plan, load_step_t=earlier.load_step_t, **baselines)  # type: ignore[arg-type]
        bound = earlier.lower_bound
    elif _is_all_by_tariff(instance) and instance.day.scenario.planner.method == "best":
        new = [trip for trip in plan.trips if not trip.kept]
        limit_s = max(1, min(control.left_s, instance.day.scenario.planner.time_limit_s / 4))
        bound = math.fsum(trip.cost for trip in plan.trips if trip.kept) + bound_for(
            commitments.remaining, instance.router, instance.tariffs, new, time_limit_s=limit_s
        )
    elif instance.day.scenario.format > 1:
        # The search counts neither compiling nor measuring the legs, so the limit may have passed.
        control = control.at_least(max(1, control.limit_s * (1 - _SEARCH_SHARE)))
        bound = lower_bound(instance.day, instance.router, instance.tariffs, plan.trips, control)
    bound = None if bound is None else min(round(bound, 2), plan.total_cost)
    return replace(planned, plan=replace(plan, lower_bound=bound))


def _with_trips_pinned(
    instance: Instance, run: RunStep, progress: Progress, stop: threading.Event | None
) -> PlannedDay:
    """With no earlier plan, a pin names a trip of the plan that the day has without such pins."""
    day = instance.day
    others = tuple(decision for decision in day.decisions if not decision.trip)
    first = solve(replace(instance, day=replace(day, decisions=others)), run, progress, stop).plan
    trips = {trip.id: trip for trip in first.trips}
    warnings = tuple(
        f"There is no earlier plan to {described(pin)} in, so it is taken to be the {trip.goods} "
        f"for {trip.site}. Use --keep to hold to the plan that the decision was made on."
        for pin in day.decisions
        if (trip := trips.get(pin.trip or ""))
    )
    day = replace(day, warnings=(*day.warnings, *warnings))
    kept = Kept(replace(first, revision=0))
    return solve(replace(instance, day=day, kept=kept), run, progress, stop)


def _refuse_too_many_trips(instance: Instance, commitments: Commitments) -> None:
    day = commitments.remaining
    payloads_t = [truck.payload_t for truck in day.scenario.trucks.values()]
    payloads_t += (own.payload_t for own in day.fleet if own.payload_t)
    left_kg = Counter[tuple[str, bool]]()
    for stock in day.stocks:
        left_kg.update(
            {(stock.goods, False): stock.quantity_kg, (stock.goods, True): stock.room_kg}
        )
    trips = 0
    for demand in (
        sorted(commitments.demands, key=lambda each: each.quantity_kg) if payloads_t else ()
    ):
        moved_kg = min(demand.quantity_kg, left_kg[demand.goods, demand.key.collection])
        left_kg[demand.goods, demand.key.collection] -= moved_kg
        trips += math.ceil(moved_kg / 1000 / max(payloads_t))
    if trips > MOST_TRIPS:
        largest = max(day.orders, key=lambda order: order.quantity_kg)
        message = (
            f"The orders need at least {trips:,} trips, and haulplan plans at most {MOST_TRIPS:,} "
            f"in a day. The largest order is {largest.quantity_kg / 1000:,.0f} t"
        )
        remedy = "Check the quantities, their unit and the payloads, or plan the day in parts"
        raise InputError(Problem(message, remedy, largest.file, largest.row))
