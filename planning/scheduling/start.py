"""Tours for a search to begin from: the earlier plan's, or those of the search before."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from ...config.common.units import to_kg
from ..commitments.work import demand_for
from ..model.plan import Visit
from ..model.stages import Commitments, Demand, Load, Tour
from .kernel import records as r
from .kernel.tables import StartTour
from .problem import Formulation

_Candidate = tuple[int, Sequence[Visit]]
"""A truck and its visits."""
_Find = Callable[[str], tuple[int | None, str, int]]
"""Gives a trip's line, depot and kilograms."""


def from_earlier_plan(
    form: Formulation, commitments: Commitments, per_change: float
) -> Formulation:
    """Begin from the trips that were still to come, and make any change to them cost something."""
    index = {demand: k for k, demand in enumerate(form.demands)}
    pinned = {d.pin.trip: d for d in form.demands if d.pin and d.is_one_trip}
    at_site: defaultdict[str, list[Demand]] = defaultdict(list)
    for demand in form.demands:
        at_site[demand.key.site] += [] if demand.is_one_trip else [demand]

    def find(name: str) -> tuple[int | None, str, int]:
        if (trip := commitments.planned.get(name)) is None:
            return None, "", 0
        demand = pinned.get(name) or demand_for(trip, at_site[trip.site])
        return index[demand] if demand else None, trip.depot, to_kg(trip.load_t)

    # A delayed truck comes last, so that it does not take the others' turns at the bays.
    histories = [(k, group.history) for k, group in enumerate(form.groups) if group.history]
    candidates = [(k, h.planned) for k, h in sorted(histories, key=lambda pair: pair[1].is_delayed)]
    trucks, planned = list(form.problem.trucks), list[r.PlannedTrip]()
    for truck, visits in candidates:
        first = len(planned)
        ends = {name: v.start_min for v in visits if v.action == "unload" for name in v.trips}
        for visit, name in ((v, name) for v in visits if v.action == "load" for name in v.trips):
            line, depot, kg = find(name)
            source = -1 if line is None else form.sources(line).get(depot, -1)
            planned.append(
                r.PlannedTrip(-1 if line is None else line, source, kg, visit.start_min, ends[name])
            )
        trucks[truck] = replace(trucks[truck], first_planned=first, planned=len(planned) - first)
    rules = replace(form.problem.rules, per_change=max(per_change, 0.01))
    problem = replace(form.problem, rules=rules, trucks=trucks, planned=planned)
    return _with_start(replace(form, problem=problem), candidates, find)


def from_tours(form: Formulation, tours: Iterable[Tour], end_min: int) -> Formulation:
    """Begin from the tours that hold the allocation's loads. The working day ends at `end_min`."""
    index = {(d.key, d.goods): k for k, d in enumerate(form.demands) if not d.is_one_trip}
    loads: dict[str, Load] = {}
    candidates = []
    for tour in tours:
        loads |= tour.loads
        for k, group in enumerate(form.groups):
            is_alike = (group.truck_type, group.carrier) == (tour.truck_type, tour.carrier)
            is_new_hire = tour.hired and not group.vehicles and group.home in (None, tour.home)
            fits = group.is_overtime == (tour.visits[-1].arrive_min > end_min)
            if tour.vehicle in group.vehicles or (is_alike and is_new_hire and fits):
                candidates.append((k, tour.visits[tour.fixed_visits :]))
                break

    def find(name: str) -> tuple[int | None, str, int]:
        load = loads[name]
        return index.get((load.demand.key, load.demand.goods)), load.depot, load.load_kg

    return _with_start(form, candidates, find)


def _with_start(form: Formulation, candidates: Sequence[_Candidate], find: _Find) -> Formulation:
    """Keep what the orders, the stock and the trucks still allow. The kernel checks the times."""
    p = form.problem
    left_kg = [line.quantity_kg for line in p.lines]
    stock_kg = [pool.left_kg for pool in p.pools]
    trips_left = [line.most_trips for line in p.lines]
    trucks_free, carriers_free = [truck.free for truck in p.trucks], list(p.carriers_free)
    chosen: dict[str, r.Trip] = {}
    is_small: set[str] = set()
    visit_of: defaultdict[int, set[int]] = defaultdict(set)
    for truck, visits in candidates[: p.rules.slots]:
        limits = p.trucks[truck]
        if min(trucks_free[truck], carriers_free[limits.carrier]) <= 0:
            continue
        before = len(chosen)
        for visit in visits[: p.rules.most_visits - 2]:
            for name in visit.trips if visit.action == "unload" else ():
                line, depot, kg = find(name)
                source = None if line is None else form.sources(line).get(depot)
                if line is None or source is None or not trips_left[line]:
                    continue
                pool = p.sources[source].pool
                kg = min(kg, left_kg[line], stock_kg[pool], limits.payload_kg)
                if kg and p.may_carry[line, truck] and p.may_enter[truck, p.sources[source].depot]:
                    chosen[name] = r.Trip(line, source, kg)
                    is_small |= {name} if kg < limits.least_kg else set()
                    left_kg[line] -= kg
                    stock_kg[pool] -= kg
                    trips_left[line] -= 1
        for visit in visits:
            for name in visit.trips if not visit.is_depot else ():
                if name in chosen:
                    visit_of[p.lines[chosen[name].line].first_sibling].add(id(visit))
        trucks_free[truck] -= len(chosen) > before
        carriers_free[limits.carrier] -= len(chosen) > before
    short = Counter(line.first_sibling for line, kg in zip(p.lines, left_kg, strict=True) if kg)

    def is_allowed(name: str, line: r.Line) -> bool:
        if not line.split and len(visit_of[line.first_sibling]) > 1:
            return False
        return not short[line.first_sibling] or (bool(line.split) and name not in is_small)

    chosen = {name: t for name, t in chosen.items() if is_allowed(name, p.lines[t.line])}
    tours = [_start_tour(form, truck, visits, chosen) for truck, visits in candidates]
    return replace(form, problem=replace(p, start=[tour for tour in tours if tour.trips]))


def _start_tour(
    form: Formulation, truck: int, visits: Sequence[Visit], chosen: Mapping[str, r.Trip]
) -> StartTour:
    stops, trips = [], {}
    for visit in visits:
        if names := [name for name in visit.trips if name in chosen]:
            stops.append(
                (form.legs.index[visit.stop], r.LOAD if visit.action == "load" else r.UNLOAD)
            )
        for name in names:
            if visit.action == "load":
                trips[name] = replace(chosen[name], load=len(stops))
            else:
                trips[name].unload = len(stops)
    return StartTour(truck, stops, list(trips.values()))
