"""From the day's demands, trucks and legs to the kernel's problem."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from ...config.common.hours import Periods
from ...config.common.units import to_kg
from ...config.day import Day, OrderKey, StopKey, Terms
from ..common.arrays import batches
from ..model.stages import MOST_TRIPS, Commitments, Demand, Instance
from .handling import depot_min, site_min, whole_down, whole_up
from .kernel import records as r
from .kernel.tables import LEG, Problem
from .legs import LegTables
from .search import SMALL_DAY_TRIPS, least_trips
from .sources import Sources, find_sources
from .trucks import Group, carriers_of

_NEIGHBOURS = 64
_PER_TRIP = 0.002
"""Of equally cheap plans the one with fewer trips wins. It outweighs the other tie-breakers."""
_SPARE_TRIPS = 6
"""A line may have this many more trips than its smallest loads would need."""
_MOST_VISITS = 400
_REMNANT, _REMNANT_TRIPS = 0.2, 5
"""On a large day, a trip with under this part of a full load counts as so many trips more.

The search otherwise settles for orders with a last few hundred kilograms on a trip of their own,
and its plans are no cheaper for it.
"""


@dataclass(frozen=True, eq=False)
class Formulation:
    """A problem, with what its indexes stand for."""

    problem: Problem
    demands: Sequence[Demand]
    groups: Sequence[Group]
    legs: LegTables

    def sources(self, line: int) -> dict[str, int]:
        """The line's sources, by depot."""
        first, count = self.problem.lines[line].first_source, self.problem.lines[line].sources
        return {self.depot(k): k for k in range(first, first + count)}

    def depot(self, source: int) -> str:
        return self.legs.stops[self.problem.sources[source].depot - 1].id


class _PeriodTable:
    def __init__(self) -> None:
        self.rows = [r.Period()]
        self._firsts: dict[Periods, int] = {}

    def first(self, periods: Periods | None) -> int:
        if periods is None:
            return 0
        if periods not in self._firsts:
            self._firsts[periods] = len(self.rows)
            self.rows += [*(r.Period(*each) for each in periods), r.Period(r.NEVER, r.NEVER**2)]
        return self._firsts[periods]


def formulate(
    instance: Instance,
    commitments: Commitments,
    demands: Sequence[Demand],
    groups: Sequence[Group],
    legs: LegTables,
) -> Formulation:
    day = instance.day
    sources = find_sources(instance, commitments, demands, groups, legs)
    # A group that can do nothing would only slow the search down.
    useful = [k for k, group in enumerate(groups) if group.history or sources.may_carry[:, k].any()]
    groups = [groups[k] for k in useful]
    sources = replace(
        sources,
        offer_of=[sources.offer_of[k] for k in useful],
        may_carry=sources.may_carry[:, useful],
        may_enter=sources.may_enter[useful],
    )
    periods, resources = _PeriodTable(), [r.Resource()]
    stops = [r.Stop(), *_stops(day, legs, periods, resources)]
    call_offs: dict[OrderKey, int] = {}
    for key, terms in {each.key: each.terms for each in demands if each.terms.every_min}.items():
        call_offs[key] = len(resources)
        due_min = -1 if terms.earliest_min is None else terms.earliest_min
        resources.append(r.Resource(1, terms.every_min or 0, due_min))
    weight_classes: list[r.WeightClass] = []
    trucks, carriers_free = _trucks(instance, groups, sources, legs, weight_classes)
    lines, shares = _lines(day, demands, sources, legs, stops, periods, call_offs, weight_classes)
    is_large = least_trips(lines) > SMALL_DAY_TRIPS
    is_allocated = any(demand.allocated for demand in demands)
    if is_large and day.scenario.format > 1 and (not instance.kept.plan or instance.kept.fresh):
        for line in lines:
            line.remnant_kg = min(line.quantity_kg, int(_REMNANT * line.full_kg))
            line.remnant_cost = _REMNANT_TRIPS * line.full_cost
    specials = [r.SpecialLeg(ferry, periods.first(hours)) for ferry, hours in legs.specials]
    tables = legs.tables
    leg_specials = np.zeros(1, np.int32)
    if len(specials) > 1:
        plain = np.zeros(legs.size, np.int32)
        leg_specials = np.concatenate([plain if t.specials is None else t.specials for t in tables])
    neighbours = _neighbours(legs, np.array([line.site for line in lines], int))
    rules = replace(
        _rules(day, lines, trucks, carriers_free, stops),
        levels=1 + max((share.level for share in shares), default=0),
        neighbours=neighbours.shape[1],
        has_special_legs=int(len(specials) > 1),
        has_resources=int(len(resources) > 1),
        is_bin_packing=int(is_large and is_allocated and day.scenario.format == 1),
    )
    supplies = sources.supplies
    sizes = np.array([s.prices[0].size for s in supplies for _ in s.depots], int)
    depots = (
        (depot, pool)
        for s in supplies
        for depot, pool in zip(s.depots.tolist(), s.pools.tolist(), strict=True)
    )
    problem = Problem(
        rules=rules,
        stops=stops,
        legs=np.concatenate([table.legs for table in tables]) if tables else np.zeros(1, LEG),
        weight_classes=weight_classes,
        trucks=trucks,
        lines=lines,
        shares=shares,
        sources=[
            r.Source(*pair, first)
            for pair, first in zip(depots, (np.cumsum(sizes) - sizes).tolist(), strict=True)
        ],
        pools=sources.pools,
        may_carry=sources.may_carry,
        may_enter=sources.may_enter,
        neighbours=neighbours,
        leg_specials=leg_specials,
        specials=specials,
        periods=periods.rows,
        carriers_free=carriers_free,
        knots=[kg for supply in supplies for kg in supply.knots_kg.tolist()],
        prices=np.concatenate([*(supply.prices.ravel() for supply in supplies), np.zeros(1)]),
        resources=resources,
        busy=_busy(day, commitments, legs, stops, resources, call_offs, lines, trucks),
        first_source_only=is_allocated,
    )
    return Formulation(problem, demands, groups, legs)


def _stops(
    day: Day, legs: LegTables, periods: _PeriodTable, resources: list[r.Resource]
) -> Iterator[r.Stop]:
    for key, row in zip(legs.stops, legs.rows[1:].tolist(), strict=True):
        stop, record = day.stop(key), r.Stop(row)
        if key.is_depot:
            record.loading_min = depot_min(day, key.id, False)
            record.unloading_min = depot_min(day, key.id, True)
        record.periods = periods.first(stop.open_min)
        record.opens_min, record.closes_min = _envelope(stop.open_min)
        if stop.bays is not None:
            record.resource = len(resources)
            resources.append(r.Resource(stop.bays))
        yield record


def _envelope(periods: Periods | None) -> tuple[int, int]:
    return (
        (0, r.NEVER) if periods is None else (periods[0][0], periods[-1][1]) if periods else (0, -1)
    )


def _trucks(
    instance: Instance,
    groups: Sequence[Group],
    sources: Sources,
    legs: LegTables,
    weight_classes: list[r.WeightClass],
) -> tuple[list[r.Truck], list[int]]:
    """The trucks, and how many each carrier has left. Adds their weight classes to the list."""
    carriers = carriers_of(instance)
    names, free = [None, *carriers], [r.NEVER, *carriers.values()]
    firsts, trucks = {}, []
    for group, offer in zip(groups, sources.offer_of, strict=True):
        classes = legs.classes(group.truck_type, group.limits.payload_kg)
        if classes not in firsts:
            firsts[classes] = len(weight_classes)
            weight_classes += (
                r.WeightClass(top_kg, plain * legs.size, hazardous * legs.size)
                for top_kg, plain, hazardous in zip(*vars(classes).values(), strict=True)
            )
        home = r.ANYWHERE if group.home is None else legs.index[StopKey(group.home, True)]
        truck = replace(
            group.limits, weight_class=firsts[classes], offer=offer, start=home, end=home
        )
        if group.hired:
            truck.carrier = names.index(group.carrier, 1)
        if group.history and group.has_begun:
            truck.start = legs.index[group.history.driven[-1].stop]
            free[truck.carrier] -= 1
            truck.carrier = 0
        trucks.append(truck)
    return trucks, free


def _lines(
    day: Day,
    demands: Sequence[Demand],
    sources: Sources,
    legs: LegTables,
    stops: Sequence[r.Stop],
    periods: _PeriodTable,
    call_offs: Mapping[OrderKey, int],
    weight_classes: Sequence[r.WeightClass],
) -> tuple[list[r.Line], list[r.Share]]:
    priorities = sorted({priority for each in demands for priority, _ in each.shares}, reverse=True)
    levels = {priority: level for level, priority in enumerate(priorities)}
    lightest_kg = min((each.top_kg for each in weight_classes if each.top_kg), default=1)
    lines, shares = list[r.Line](), list[r.Share]()
    first_source = first_knot = first_holder = 0
    for demand, supply in zip(demands, sources.supplies, strict=True):
        terms, site, kg = demand.terms, legs.index[demand.site], demand.quantity_kg
        opens_min, closes_min = _envelope(terms.open_min)
        least_kg = max(1, min(supply.full_kg // 4, lightest_kg), supply.full_kg // 50)
        most_trips = min(MOST_TRIPS, kg // least_kg + _SPARE_TRIPS)
        if demand.is_whole:
            most_trips = 1 if demand.is_one_trip else 3
        lines.append(
            r.Line(
                site=site,
                action=r.LOAD if demand.key.collection else r.UNLOAD,
                quantity_kg=kg,
                spaces=to_kg(demand.spaces_per_kg * kg),
                hazardous=int(day.scenario.is_hazardous(demand.goods)),
                earliest_min=max(terms.earliest_min or 0, opens_min, stops[site].opens_min),
                latest_min=min(
                    r.NEVER if terms.latest_min is None else terms.latest_min,
                    closes_min,
                    stops[site].closes_min,
                ),
                service_min=site_min(day, demand.key, terms),
                periods=periods.first(terms.open_min),
                call_off=call_offs.get(demand.key, 0),
                split=int(not demand.is_whole),
                first_sibling=len(lines),
                first_source=first_source,
                sources=len(supply.depots),
                first_knot=first_knot,
                knots=len(supply.knots_kg),
                first_share=len(shares),
                shares=len(demand.shares),
                full_kg=supply.full_kg,
                full_cost=supply.full_cost,
                remoteness_m=supply.remoteness_m,
                first_holder=first_holder,
                most_trips=most_trips,
                left_kg=kg,
            )
        )
        first_source, first_knot = (
            first_source + len(supply.depots),
            first_knot + len(supply.knots_kg),
        )
        first_holder += 2 * most_trips  # two threads may each add trips
        for priority, share_kg in demand.shares:
            kg -= share_kg
            shares.append(r.Share(len(lines) - 1, levels[priority], share_kg, kg))
    for (_, alone), run in groupby(
        range(len(lines)), lambda k: (demands[k].key, demands[k].terms.split and k + 1)
    ):
        members = list(run)
        for k in () if alone else members:
            lines[k].first_sibling, lines[k].siblings = members[0], len(members)
    return lines, shares


def _rules(
    day: Day,
    lines: Sequence[r.Line],
    trucks: Sequence[r.Truck],
    carriers_free: Sequence[int],
    stops: Sequence[r.Stop],
) -> r.Rules:
    scenario, driving = day.scenario, day.scenario.driving
    rest_min = whole_up(driving.break_min)
    counts_work = scenario.format > 1 or "work_break_after_h" in driving.model_fields_set
    most_trips = sum(line.most_trips for line in lines if line.sources)
    free = Counter[int]()
    for truck in trucks:
        free[truck.carrier] += truck.free
    most_trucks = sum(min(count, max(0, carriers_free[k])) for k, count in free.items())
    slots = min(most_trucks, most_trips, 2 * MOST_TRIPS)
    most_visits = min(2 * most_trips + 2, _MOST_VISITS)
    if lines and trucks and all(truck.drops == 1 for truck in trucks):
        at_depot = min(min(s.loading_min, s.unloading_min) for s in stops[1 : len(day.depots) + 1])
        trip_min = max(1, at_depot + min(line.service_min for line in lines))
        day_min = max(
            (truck.shift_min for truck in trucks if truck.most_depot_visits > 1), default=0
        )
        most_visits = min(most_visits, 2 * (day_min // trip_min) + 4)
    is_small = _is_small(lines, trucks)
    return r.Rules(
        depots=len(day.depots),
        break_min=rest_min,
        break_after_min=max(1, whole_down(driving.break_after_h * 60)) if rest_min else r.NEVER,
        work_break_after_min=(
            max(1, whole_down(driving.work_break_after_h * 60))
            if rest_min and counts_work
            else r.NEVER
        ),
        step_kg=to_kg(scenario.planner.load_step_t or 0.001),
        late_per_min=scenario.planner.late_per_h / 60,
        per_trip=_PER_TRIP,
        slots=min(slots, 3 * SMALL_DAY_TRIPS) + 1 if is_small else min(2 * slots, slots + 500) + 2,
        most_visits=max(4, min(most_visits, 4 * SMALL_DAY_TRIPS) if is_small else most_visits),
        lines=len(lines),
        trucks=len(trucks),
        is_small=int(is_small),
    )


def _is_small(lines: Sequence[r.Line], trucks: Sequence[r.Truck]) -> bool:
    """Whether a search that is short enough to be interpreted will do.

    On rounds among more sites it often ends a tenth above the least cost, and the more so where
    there are several kinds of truck to choose from.
    """
    kinds, sites = sum(truck.drops > 1 for truck in trucks), len({line.site for line in lines})
    has_few_rounds = kinds == 0 or sites <= (12 if kinds <= 2 else 7)
    return has_few_rounds and least_trips(lines) <= SMALL_DAY_TRIPS


def _neighbours(legs: LegTables, sites: NDArray[np.int64]) -> NDArray[np.int32]:
    """Without legs between sites, two are near if they are about as far from each depot."""
    count = min(_NEIGHBOURS, len(sites))
    nearest = np.zeros((len(sites), count), np.int32)
    if not legs.tables:
        return nearest
    distance_m = legs.tables[0].legs["distance_m"]
    depots = np.arange(1, min(len(legs.depots), 32) + 1)
    place = np.minimum(distance_m[legs.rows[sites, None] + depots], 3e6) / 1000
    for rows in batches(np.arange(len(sites)), len(sites)):
        if legs.joins_sites:
            apart = distance_m[legs.rows[sites[rows], None] + sites].astype(float)
        else:  # squared distances, less a constant for each row; whole numbers keep them exact
            apart = (np.rint(place) ** 2).sum(axis=1) - 2 * np.rint(place[rows]) @ np.rint(place).T
        # A line comes first in its own list, and ties go to the lines that follow it.
        apart = apart * len(sites) + (np.arange(len(sites)) - rows[:, None]) % len(sites)
        found = np.argpartition(apart, count - 1, axis=1)[:, :count]
        order = np.take_along_axis(apart, found, axis=1).argsort(axis=1, kind="stable")
        nearest[rows] = np.take_along_axis(found, order, axis=1)
    return nearest


def _busy(
    day: Day,
    commitments: Commitments,
    legs: LegTables,
    stops: Sequence[r.Stop],
    resources: Sequence[r.Resource],
    call_offs: Mapping[OrderKey, int],
    lines: Sequence[r.Line],
    trucks: Sequence[r.Truck],
) -> NDArray[np.int16]:
    """The bays and the call-offs that kept trips take, by minute. Counts them in `resources`."""
    if len(resources) == 1:
        return np.zeros((1, 1), np.int16)
    longest_min = max(
        *(each.every_min for each in resources),
        *(line.service_min for line in lines),
        *(max(stop.loading_min, stop.unloading_min) for stop in stops),
    )
    last_min = max((truck.latest_min for truck in trucks), default=0)
    busy = np.zeros((len(resources), last_min + longest_min + 1), np.int16)
    trips = {trip.id: trip for trip in commitments.trips}
    by_order = {key[:3]: resource for key, resource in call_offs.items()}
    for visit in (
        v for history in commitments.histories.values() for v in history.visits if v.trips
    ):
        keys = {trips[name].order_key for name in visit.trips}
        if visit.is_depot:
            length_min = depot_min(day, visit.at, visit.action == "unload")
        else:
            rows = [day.orders_by_key[key][0] for key in keys if key in day.orders_by_key]
            usual_min = site_min(day, next(iter(keys)), Terms())
            length_min = max((site_min(day, row.key, row.terms) for row in rows), default=usual_min)
            for resource in {call_offs.get(key) or by_order.get(key[:3], 0) for key in keys} - {0}:
                busy[
                    resource, visit.start_min : visit.start_min + resources[resource].every_min
                ] += 1
                resources[resource].visits += 1
        if visit.stop in legs.index:
            resource = stops[legs.index[visit.stop]].resource
            busy[resource, visit.start_min : visit.start_min + length_min] += 1
    return busy
