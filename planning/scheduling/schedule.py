"""The scheduling stage: one search, used in up to three ways."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...config.common.progress import Progress, quiet
from ...config.common.units import to_kg, tonnes
from ...config.day import OrderKey
from ..commitments.work import refusal
from ..common.control import Control
from ..model.plan import Trip, unmet_of
from ..model.stages import Allocation, Commitments, Demand, Instance, Schedule, Tour, described
from .kernel.tables import StartTour
from .legs import LegTables, leg_tables
from .problem import Formulation, formulate
from .reasons import Explainer
from .row_order import sorted_inputs
from .search import SMALL_DAY_TRIPS, Effort, Found, least_trips, search
from .start import from_earlier_plan, from_tours
from .tours import read_tours
from .trucks import HIRED_TRUCK, truck_groups


@dataclass(frozen=True)
class _Context:
    instance: Instance
    commitments: Commitments
    legs: LegTables
    control: Control
    progress: Progress

    def run(self, form: Formulation, effort: Effort) -> tuple[Found, tuple[Tour, ...]]:
        found = search(form.problem, effort, self.control, self.progress)
        return found, read_tours(self.instance, self.commitments, form, found)


def schedule(
    instance: Instance,
    commitments: Commitments,
    allocation: Allocation | None,
    control: Control,
    progress: Progress = quiet,
) -> Schedule:
    """Give the work to trucks. The allocation's loads are kept if they can all be driven.

    Raises InputError if a pin cannot be obeyed.
    """
    progress("Measuring the legs", None)
    listed = {(each.key, each.goods): k for k, each in enumerate(commitments.demands)}
    instance, commitments = sorted_inputs(instance, commitments)
    legs = leg_tables(instance, commitments)
    left_s = control.left_s
    for group in truck_groups(instance, commitments, False):
        legs.classes(group.truck_type, group.limits.payload_kg)
    context = _Context(instance, commitments, legs, control.at_least(left_s), progress)
    if allocation is None:
        done = _choose_loads(context, ())
    else:
        done = _follow_allocation(context, allocation)
    unmet = sorted(done.unmet, key=lambda each: listed.get((each.order_key, each.goods), 0))
    return replace(done, unmet=tuple(unmet), warnings=(*done.warnings, *legs.warnings))


def _follow_allocation(context: _Context, allocation: Allocation) -> Schedule:
    commitments = context.commitments
    demands = _allocated_demands(commitments, allocation.trips)
    tours, stranded = _hold_loads(context, demands)
    stranded += len(allocation.trips) - len(demands)
    pinned_kg = sum(each.quantity_kg for each in commitments.demands if each.pin)
    if not stranded and pinned_kg == sum(each.quantity_kg for each in demands if each.pin):
        return Schedule(tours, allocation.unmet, follows_allocation=True)
    load_t = sum(trip.load_t for trip in allocation.trips)
    warning = (
        f"The plan was made again around the trucks that exist and the hours: {stranded} of "
        f"{len(allocation.trips)} trips could not be driven. Without those limits it would deliver "
        f"{tonnes(load_t)} for {sum(trip.cost for trip in allocation.trips):,.2f}."
    )
    return replace(_choose_loads(context, tours), warnings=(warning,))


def _allocated_demands(commitments: Commitments, trips: Sequence[Trip]) -> list[Demand]:
    """Each trip as a demand, but for those that would split an order that may not be split."""
    by_line = {(d.key, d.goods): d for d in commitments.demands if not d.is_one_trip}
    order_kg = Counter[OrderKey]()
    for each in commitments.demands:
        order_kg[each.key] += each.quantity_kg
    return [
        replace(demand, shares=((0, to_kg(trip.load_t)),), is_one_trip=True, allocated=trip)
        for trip in trips
        if (demand := by_line.get((trip.order_key, trip.goods)))
        and (demand.terms.split or to_kg(trip.load_t) == order_kg[demand.key])
    ]


def _hold_loads(context: _Context, demands: Sequence[Demand]) -> tuple[tuple[Tour, ...], int]:
    """The tours that best meet the fleet's aims, and how many of the loads have no truck."""
    instance, commitments = context.instance, context.commitments
    groups = truck_groups(instance, commitments, for_aims=True)
    form = formulate(instance, commitments, demands, groups, context.legs)
    trips = len(demands)
    effort = Effort(min(100, 1500 // max(trips, 1)), 0.002 * HIRED_TRUCK, 0.5)
    if trips > SMALL_DAY_TRIPS:
        # At first a hired truck costs about as much as it is used, so own trucks fill up.
        effort = replace(effort, steps=3000 + 10 * trips, packing=1 / 3, unused_credit=3)
    found, tours = context.run(form, effort)
    return tours, sum(kg > 0 for kg in found.left_kg)


def _choose_loads(context: _Context, start: Sequence[Tour]) -> Schedule:
    """Choose the loads, depots, trucks and times together, for the least cost."""
    instance, commitments = context.instance, context.commitments
    kept, scenario = instance.kept, instance.day.scenario
    groups = truck_groups(instance, commitments, for_aims=False)
    form = formulate(instance, commitments, commitments.demands, groups, context.legs)
    trips = least_trips(form.problem.lines)
    effort = Effort(
        _steps(form), fills_time=scenario.format > 1 and scenario.planner.has_time_limit
    )
    is_unchanged = False
    if kept.plan and not kept.fresh:
        form = from_earlier_plan(form, commitments, scenario.planner.move_saving)
        is_unchanged = _is_as_planned(context, form)
        effort = Effort(0 if is_unchanged else min(effort.steps, 1500 + 5 * trips), packing=0)
        if effort.steps and not form.problem.rules.is_small:
            form = _with_few_changes(context, form, effort)
            effort = replace(effort, steps=effort.steps // 3)
    elif start:
        form = from_tours(form, start, scenario.hours.end_min)
    found, tours = context.run(form, effort)
    explainer = Explainer(instance, commitments, groups, form, found)
    unmet_kg: defaultdict[tuple[OrderKey, str], int] = defaultdict(int)
    reasons = {}
    for k, (demand, left_kg) in enumerate(zip(form.demands, found.left_kg, strict=True)):
        if left_kg and demand.pin:
            raise refusal(demand.pin, explainer.reason(k))
        if left_kg:
            unmet_kg[demand.key, demand.goods] += left_kg
            reasons[demand.key, demand.goods] = explainer.reason(k)
    unmet = tuple(unmet_of(*line, kg, reasons[line]) for line, kg in unmet_kg.items())
    return Schedule(tours, unmet, is_unchanged=is_unchanged)


def _with_few_changes(context: _Context, form: Formulation, effort: Effort) -> Formulation:
    """Begin from a plan found with changes made dear. A search seldom undoes a change exactly."""
    rules = form.problem.rules
    problem = replace(form.problem, rules=replace(rules, per_change=10 * rules.per_change))
    found = search(problem, effort, context.control, context.progress)
    start = [
        StartTour(tour.truck, [(v.stop, v.action) for v in tour.visits[1:-1]], tour.trips)
        for tour in sorted(found.tours, key=lambda tour: not tour.is_unchanged)
        if tour.trips
    ]
    return replace(form, problem=replace(form.problem, start=start))


def _steps(form: Formulation) -> int:
    """The effort without a time limit, in step with the trips."""
    orders, trips = len({each.key for each in form.demands}), least_trips(form.problem.lines)
    if form.problem.rules.is_small:
        return 200 + 50 * trips
    # A hundred orders of a few loads each must take under ten seconds. Larger days may take longer.
    hundreds = max(1, orders / 100, trips / 250)
    return min(15_000 + 420 * trips, int(55_000 * hundreds**2), 600_000)


def _is_as_planned(context: _Context, form: Formulation) -> bool:
    """Whether the inputs are the earlier plan's, and its trips can all be driven as planned."""
    instance, earlier = context.instance, context.instance.kept.plan
    assert earlier is not None
    decisions = tuple(described(decision) for decision in instance.day.decisions)
    if (dict(earlier.inputs), earlier.decisions) != (dict(instance.day.input_hashes), decisions):
        return False
    found = search(form.problem, Effort(0), context.control)
    trips = [trip for tour in found.tours if tour.is_unchanged for trip in tour.trips]
    return len(trips) == len(context.commitments.planned) == sum(len(t.trips) for t in found.tours)
