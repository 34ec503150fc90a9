"""Reading the kernel's tours back as visits and breaks, joined to each truck's history."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Literal

from ..model.plan import Break, Trip, Visit
from ..model.stages import Commitments, History, Instance, Load, Tour
from .kernel import records as r
from .problem import Formulation
from .search import Found, FoundTour
from .trucks import Group


def read_tours(
    instance: Instance, commitments: Commitments, form: Formulation, found: Found
) -> tuple[Tour, ...]:
    """The tours of all trucks that work, with new trips named `+1`, `+2` and so on."""
    earlier = instance.kept.plan.vehicles if instance.kept.plan else ()
    taken = {vehicle.id for vehicle in earlier} | {own.id for own in instance.day.fleet}
    hired_ids = (name for number in count(1) if (name := f"hired-{number}") not in taken)
    trip_names = (f"+{number}" for number in count(1))
    by_truck = defaultdict(list)
    for tour in sorted(found.tours, key=lambda each: each.visits[1].start_min):
        by_truck[tour.truck].append(tour)
    tours = {}
    for truck, group in sorted(enumerate(form.groups), key=lambda pair: pair[1].home or ""):
        for k, tour in enumerate(by_truck[truck]):
            name = group.vehicles[k] if group.vehicles else next(hired_ids)
            loads = {
                next(trip_names): Load(form.demands[t.line], form.depot(t.source), t.load_kg)
                for t in tour.trips
            }
            tours[name] = _tour(instance, commitments, form, tour, name, loads)
    for name, history in commitments.histories.items():
        if name not in tours:
            tours[name] = _ended(history)
    return tuple(tour for tour in tours.values() if any(visit.trips for visit in tour.visits))


def _tour(
    instance: Instance,
    commitments: Commitments,
    form: Formulation,
    found: FoundTour,
    name: str,
    loads: dict[str, Load],
) -> Tour:
    group, history = form.groups[found.truck], form.groups[found.truck].history
    if history and not loads and not _drives_home(group, history, found):
        return _ended(history)
    visits, breaks = _visits(instance, form, found, list(loads))
    home = group.home or (history.vehicle.depot if history and group.has_begun else None)
    tour = Tour(
        name,
        group.truck_type,
        home or next(iter(sorted(loads.values(), key=lambda each: each.depot))).depot,
        group.hired,
        group.carrier,
        tuple(visits),
        tuple(breaks),
        loads,
    )
    if history is None:
        return tour
    if history.visits:
        tour = _joined(history, tour)
    is_same = found.is_unchanged if loads else not any(v.trips for v in history.planned)
    if is_same and _may_stand(instance, group, history, tour):
        return _as_planned(history, tour, commitments.planned)
    return tour


def _drives_home(group: Group, history: History, found: FoundTour) -> bool:
    """Whether a truck with no more trips goes on from where it is."""
    if history.is_over or group.home is None or history.driven[-1].stop == (group.home, True):
        return False
    return group.off_min is None or found.visits[-1].arrive_min <= group.off_min


def _visits(
    instance: Instance, form: Formulation, found: FoundTour, names: Sequence[str]
) -> tuple[list[Visit], list[Break]]:
    rules, records = form.problem.rules, found.visits
    has_begun = form.groups[found.truck].has_begun
    first_min = records[0].start_min
    if not has_begun and records[1].leg_min == 0:
        first_min = records[1].start_min
    needs_breaks = (
        has_begun
        or sum(record.leg_min for record in records[1:]) > rules.break_after_min
        or records[-1].arrive_min - first_min > rules.work_break_after_min
    )
    trips = defaultdict(list)
    for name, trip in zip(names, found.trips, strict=True):
        trips[trip.load].append(name)
        trips[trip.unload].append(name)
    stops = [
        form.legs.stops[(record.stop or other.stop) - 1]
        for record, other in zip(records, [records[1], *records[1:-1], records[-2]], strict=True)
    ]
    visits = [Visit(*stops[0], "start", (), first_min, first_min, first_min)]
    breaks: list[Break] = []
    for k, record in enumerate(records[1:], 1):
        special = form.problem.specials[record.special]
        before, within, after = _breaks(rules, record) if needs_breaks else ([], [], [])
        if k > 1 and record.action and not (needs_breaks or special.departures):
            # With no break to take, the truck leaves at once and waits at the next stop.
            depart_min = visits[-1].leave_min
            record = replace(record, depart_min=depart_min, arrive_min=depart_min + record.leg_min)
        if k == 1 and not has_begun and record.leg_min == 0:
            record = replace(record, depart_min=first_min, arrive_min=first_min)
            before, after = [], []
        leave_min = before[0].start_min if before else record.depart_min
        arrive_min = record.arrive_min
        if (
            instance.day.scenario.format == 1
            and record.action == r.UNLOAD
            and not special.departures
        ):
            # The truck waits at its depot, and never stands at a closed site.
            wait_min = (after[0].start_min if after else record.start_min) - record.arrive_min
            within = [Break(b.start_min + wait_min, b.end_min + wait_min) for b in within]
            leave_min, arrive_min = record.depart_min + wait_min, record.start_min
        visits[-1] = replace(visits[-1], leave_min=leave_min)
        action: Literal["load", "unload", "end"] = (
            "load" if record.action == r.LOAD else "unload" if record.action else "end"
        )
        times = arrive_min, record.start_min, record.start_min + record.service_min
        driving_min = record.leg_min - special.ferry_min
        visits.append(Visit(*stops[k], action, tuple(trips[k]), *times, driving_min=driving_min))
        breaks += (*before, *within, *after)
    return visits, breaks


def _breaks(rules: r.Rules, record: r.Visit) -> tuple[list[Break], list[Break], list[Break]]:
    """Those before, within and after the leg to a visit."""
    before = [Break(record.break_before_min, record.depart_min)] * (record.break_before_min >= 0)
    after = [Break(record.break_after_min, record.start_min)] * (record.break_after_min >= 0)
    within = []
    if record.break_within_min >= 0:
        apart_min = rules.break_min + min(rules.break_after_min, rules.work_break_after_min)
        for k in range((record.arrive_min - record.depart_min - record.leg_min) // rules.break_min):
            start_min = record.break_within_min + k * apart_min
            within.append(Break(start_min, start_min + rules.break_min))
    return before, within, after


def _joined(history: History, tour: Tour) -> Tour:
    """The history, followed by the tour that starts where the history ends."""
    fixed, (start, following, *rest) = list(history.visits), tour.visits
    fixed_legs = len(history.driven)
    if (arrival := history.arrival) is None:
        fixed[-1] = replace(fixed[-1], leave_min=start.leave_min)
    elif arrival.stop == following.stop:
        leg = {
            key: getattr(arrival, key)
            for key in ("arrive_min", "distance_km", "nodes", "driving_min")
        }
        following = replace(following, **leg)
    else:
        wait = replace(arrival, action="wait", trips=(), start_min=arrival.arrive_min)
        fixed.append(replace(wait, leave_min=start.leave_min))
    return replace(
        tour,
        visits=(*fixed, following, *rest),
        breaks=(*history.breaks, *tour.breaks),
        fixed_visits=len(fixed),
        fixed_legs=fixed_legs,
    )


def _ended(history: History) -> Tour:
    """The day of a truck that stays where its history leaves it."""
    was, visits = history.vehicle, history.visits
    if visits:
        last, is_free = history.arrival, was.hired and history.vehicle.visits[-1].distance_km == 0
        if last is None or (is_free and last.action != "end"):
            end_min = visits[-1].leave_min
            last = Visit(*visits[-1].stop, "end", (), end_min, end_min, end_min)
        last = replace(last, start_min=last.arrive_min, leave_min=last.arrive_min)
        visits = (*visits, replace(last, action="end", trips=()))
    breaks = tuple(b for b in history.breaks if visits and b.end_min <= visits[-1].arrive_min)
    head = was.id, was.truck_type, was.depot, was.hired, was.carrier
    return Tour(*head, visits, breaks, {}, len(visits), len(visits))


def _may_stand(instance: Instance, group: Group, history: History, tour: Tour) -> bool:
    """Whether the earlier times of a tour whose work has not changed are still lawful."""
    assert instance.kept.plan is not None
    was, now = history.vehicle.visits, tour.visits
    settings = (name for name in instance.day.input_hashes if name.endswith((".yaml", ".yml")))
    return (
        all(
            instance.kept.plan.inputs.get(name) == instance.day.input_hashes[name]
            for name in settings
        )
        and not history.is_delayed
        and was[: len(history.visits)] == history.visits
        and [(v.stop, v.driving_min) for v in was] == [(v.stop, v.driving_min) for v in now]
        and was[-1].arrive_min - was[0].start_min <= now[-1].arrive_min - now[0].start_min
        and was[-1].arrive_min <= now[-1].arrive_min
        and (group.has_begun or was[0].start_min >= group.limits.earliest_min)
        and (
            bool(history.arrival)
            or was[max(0, len(history.visits) - 1)].leave_min >= group.limits.earliest_min
        )
    )


def _as_planned(history: History, tour: Tour, planned: Mapping[str, Trip]) -> Tour:
    """The tour with the earlier plan's times and breaks, to the minute."""
    visits = tuple(
        replace(was, trips=now.trips)
        for was, now in zip(history.vehicle.visits, tour.visits, strict=True)
    )
    return replace(tour, visits=visits, breaks=history.vehicle.breaks)
