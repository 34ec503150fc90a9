"""Why a demand is unmet: the first rule that leaves no truck and depot to serve it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ...config.common.text import join_names
from ...config.common.units import clock, to_t, tonnes
from ...config.day import StopKey
from ...routing.model.profile import truck_profile
from ..common import rules
from ..model.stages import Commitments, Demand, Instance
from .handling import depot_min, site_min
from .kernel.records import NEVER
from .kernel.timetable import least_break_min
from .problem import Formulation
from .search import Found
from .sources import may_enter, type_allows
from .trucks import Group


@dataclass(frozen=True)
class _Way:
    """A truck and a depot."""

    group: Group
    depot: str


class Explainer:
    def __init__(
        self,
        instance: Instance,
        commitments: Commitments,
        groups: Sequence[Group],
        form: Formulation,
        found: Found,
    ) -> None:
        self._instance, self._groups, self._form, self._found = instance, groups, form, found
        self._held_kg = Counter[tuple[str, str, bool]]()
        for stock in commitments.remaining.stocks:
            self._held_kg[stock.depot, stock.goods, False] = stock.quantity_kg
            self._held_kg[stock.depot, stock.goods, True] = stock.room_kg
        self._left_kg = self._held_kg.copy()
        for trip in (trip for tour in found.tours for trip in tour.trips):
            demand = form.demands[trip.line]
            self._left_kg[form.depot(trip.source), demand.goods, demand.key.collection] -= (
                trip.load_kg
            )

    def reason(self, index: int) -> str:
        """For an unsplit order, that of the line that keeps the whole order back."""
        line = self._form.problem.lines[index]
        siblings = range(line.first_sibling, line.first_sibling + line.siblings)
        for other in (index, *siblings):
            if reason := self._rule(other):
                goods = self._form.demands[other].goods
                return (
                    reason
                    if other == index
                    else f"the order may not be split, and for its {goods}: {reason}"
                )
        return self._why_no_time(self._form.demands[index])

    def _rule(self, index: int) -> str | None:
        instance, demand = self._instance, self._form.demands[index]
        day, goods, collection = instance.day, demand.goods, demand.key.collection
        if problem := instance.router.off_map.get(demand.key.site):
            return problem.message
        what = f"room for {goods}" if collection else f"{goods} in stock"
        depots = [name for name in day.depots if self._held_kg[name, goods, collection] > 0]
        if demand.depot is not None and demand.depot not in depots:
            return rules.none_in_stock(goods, collection, demand.depot)
        if not depots:
            return rules.none_in_stock(goods, collection)
        groups = [g for g in self._groups if demand.vehicle is None or demand.vehicle in g.vehicles]
        groups = [g for g in groups if g.limits.free and g.off_min != 0 and not g.is_overtime]
        if not groups:
            return (
                f"{demand.vehicle} is off the road"
                if demand.vehicle
                else "there is no own truck, and none can be hired"
            )
        if not (allowed := [g for g in groups if type_allows(instance, demand, g.truck_type)]):
            return self._why_no_truck(demand, groups)
        depots = [name for name in depots if demand.depot in (None, name)]
        ways = [_Way(g, name) for g in allowed for name in depots if may_enter(instance, g, name)]
        if not ways:
            rule = (
                "has a truck that may take it" if day.scenario.format == 1 else "admits its trucks"
            )
            return f"no depot with {what} ({rules.named(depots)}) {rule}"
        line = self._form.problem.lines[index]
        order = self._form.demands[line.first_sibling : line.first_sibling + line.siblings]
        if demand.is_whole and (reason := self._why_too_big(order, ways)):
            return reason
        least_kg = sum(each.quantity_kg for each in order) if demand.is_whole else 1
        if not (routed := [way for way in ways if self._is_routed(demand, way, least_kg)]):
            return self._why_no_route(demand, ways, least_kg)
        sources = self._form.sources(index)
        if not (priced := [way for way in routed if way.depot in sources]):
            load = tonnes(
                to_t(min(demand.quantity_kg, max(w.group.limits.payload_kg for w in routed)))
            )
            if instance.tariff(goods) is None:
                return f"no own truck may take it, and {rules.no_tariff(goods)}"
            return f"the tariff of {goods} has no price for a load of {load} or less on this route"
        too_late = self._why_not_in_time(demand, priced, least_kg)
        return too_late or self._why_no_stock(demand, index, priced)

    def _why_no_truck(self, demand: Demand, at_work: Sequence[Group]) -> str:
        """Why no truck that is at work may take it, and which of the others could have."""
        day, goods = self._instance.day, demand.goods
        barred = {
            name: rules.why_barred(day, demand.key.site, demand.terms, goods, name)
            for name in sorted(day.scenario.trucks)
        }
        reason = rules.by_truck_type({g.truck_type: barred[g.truck_type] or "" for g in at_work})
        if demand.vehicle or not (allowed := [name for name, why in barred.items() if not why]):
            return reason
        if off := [own.id for own in day.fleet if own.truck_type in allowed]:
            return f"{rules.named(off)} {'is' if len(off) == 1 else 'are'} off the road; {reason}"
        return f"the fleet has no {' or '.join(allowed)}, and none can be hired; {reason}"

    def _why_too_big(self, order: Sequence[Demand], ways: Sequence[_Way]) -> str | None:
        load_kg = sum(each.quantity_kg for each in order)
        spaces = sum(each.spaces_per_kg * each.quantity_kg for each in order)
        trucks = [way.group.limits for way in ways]
        whole = "the trip" if order[0].is_one_trip else "it may not be split, and"
        if load_kg > (most_kg := max(truck.payload_kg for truck in trucks)):
            return (
                f"{whole} weighs {tonnes(to_t(load_kg))}, over the payload of "
                f"{tonnes(to_t(most_kg))}"
            )
        trucks = [truck for truck in trucks if truck.payload_kg >= load_kg]
        if spaces * 1000 > (most := max(truck.spaces for truck in trucks)) + 0.5:
            return f"{whole} takes {spaces:g} spaces, where the truck has {most / 1000:g}"
        if len(order) > (most := max(truck.drops for truck in trucks)):
            return f"{whole} has {len(order)} kinds of goods, where the truck's `drops` is {most}"
        return None

    def _legs(
        self, demand: Demand, way: _Way, load_kg: int
    ) -> list[tuple[StopKey, StopKey, int, int, int]]:
        """A lone trip's three legs, each with its ends, load, metres and minutes."""
        legs, group = self._form.legs, way.group
        classes = legs.classes(group.truck_type, group.limits.payload_kg)
        ends = [StopKey(way.depot, True), demand.site][:: -1 if demand.key.collection else 1]
        home = None if group.home is None else StopKey(group.home, True)
        start = group.history.driven[-1].stop if group.history and group.has_begun else home
        k = next(k for k, top_kg in enumerate(classes.tops_kg) if load_kg <= top_kg)
        is_hazardous = self._instance.day.scenario.is_hazardous(demand.goods)
        loaded = (classes.hazardous_tables if is_hazardous else classes.tables)[k]
        found = []
        for first, last, kg in (
            (start, ends[0], 0),
            (ends[0], ends[1], load_kg),
            (ends[1], home, 0),
        ):
            leg = 0, 0
            if first and last and first != last:
                leg = legs.leg(
                    loaded if kg else classes.tables[0], legs.index[first], legs.index[last]
                )
            found.append((first or ends[0], last or ends[1], kg, *leg))
        return found

    def _is_routed(self, demand: Demand, way: _Way, load_kg: int) -> bool:
        return all(leg[3] < NEVER for leg in self._legs(demand, way, load_kg))

    def _why_no_route(self, demand: Demand, ways: Sequence[_Way], load_kg: int) -> str:
        """For the smallest truck that could hold the load, since the others fare no better."""
        scenario, router = self._instance.day.scenario, self._instance.router
        ways = [way for way in ways if way.group.limits.payload_kg >= load_kg]
        way = min(
            ways,
            key=lambda w: (
                sum(leg[3] >= NEVER for leg in self._legs(demand, w, load_kg)),
                w.group.limits.payload_kg,
            ),
        )
        legs = self._legs(demand, way, load_kg)
        start, end, kg, _, _ = next(leg for leg in (legs[1], legs[2], legs[0]) if leg[3] >= NEVER)
        hazardous = kg > 0 and scenario.is_hazardous(demand.goods)
        profile = truck_profile(scenario, way.group.truck_type, to_t(kg), hazardous)
        why = router.why_no_leg(start, end, profile)
        leg = "route" if kg else "way back" if start == legs[2][0] else "way there"
        return (
            f"no legal {leg} from {start.id} to {end.id}, even for the type "
            f"{way.group.truck_type}: {why}"
        )

    def _why_no_stock(self, demand: Demand, index: int, ways: Sequence[_Way]) -> str | None:
        goods, collection = demand.goods, demand.key.collection
        left_kg = {way.depot: self._left_kg[way.depot, goods, collection] for way in ways}
        least_kg = min(way.group.limits.least_kg for way in ways)
        needed_kg = (
            demand.quantity_kg if demand.is_whole else min(least_kg, self._found.left_kg[index])
        )
        if max(left_kg.values()) >= max(1, needed_kg):
            return None
        depots = rules.named(left_kg)
        short = "not enough room" if collection else "not enough stock"
        if most_kg := max(left_kg.values()):
            rule = "the order may not be split" if demand.is_whole else rules.LEAST_LOAD_RULE
            return (
                f"{short}: at most {tonnes(to_t(most_kg))} of {goods} is left at {depots}, and "
                f"{rule}"
            )
        rivals = (each for each in self._form.demands if each.goods == goods)
        return rules.after_others(
            rules.all_used(goods, collection, left_kg),
            any(each.shares[0][0] > demand.shares[-1][0] for each in rivals),
        )

    def _why_not_in_time(self, demand: Demand, ways: Sequence[_Way], load_kg: int) -> str | None:
        """Whether even a truck with nothing else to do would fail."""
        reasons = []
        for way in ways:
            if (reason := self._lone_trip_fault(demand, way, load_kg)) is None:
                return None
            reasons.append(reason)
        return min(reasons)[1]

    def _lone_trip_fault(self, demand: Demand, way: _Way, load_kg: int) -> tuple[int, str] | None:
        """With a rank, which is lower for the trucks and depots that come nearer to doing it."""
        day, limits, terms = self._instance.day, way.group.limits, demand.terms
        there_min, loaded_min, home_min = (leg[4] for leg in self._legs(demand, way, load_kg))
        collection = demand.key.collection
        at_depot = (
            day.depots[way.depot].open_min,
            depot_min(day, way.depot, collection),
            f"the depot {way.depot}",
        )
        at_site = day.sites[demand.key.site].open_min, site_min(day, demand.key, terms), "the site"
        now_min = limits.earliest_min
        for leg_min, stop in zip(
            (there_min, loaded_min),
            (at_site, at_depot) if collection else (at_depot, at_site),
            strict=True,
        ):
            periods, length_min, name = stop
            now_min += leg_min
            arrive_min = now_min
            now_min = max(now_min, terms.earliest_min or 0) if stop is at_site else now_min
            for hours in (periods, terms.open_min if stop is at_site else None):
                if hours is not None:
                    starts = [
                        max(a, now_min) for a, b in hours if max(a, now_min) + length_min <= b
                    ]
                    if not hours:
                        return NEVER, f"{name} is closed all day"
                    if not starts:
                        return (
                            NEVER // 2 + now_min,
                            (
                                f"{name} is not open for {length_min} minutes after "
                                f"{clock(now_min)}, the first time at which a truck can work there"
                            ),
                        )
                    now_min = starts[0]
            if stop is at_site and terms.latest_min is not None and now_min > terms.latest_min:
                return (
                    10_000 + arrive_min,
                    (
                        f"it is wanted by {clock(terms.latest_min)}, and no truck can work there "
                        f"before {clock(now_min)}"
                    ),
                )
            now_min += length_min
        driving_min = there_min + loaded_min + home_min
        work_min = driving_min + at_depot[1] + at_site[1]
        rest_min = least_break_min(self._form.problem.rules, driving_min, work_min)
        if driving_min > limits.most_driving_min:
            return (
                driving_min,
                (
                    f"the trip needs {driving_min / 60:.1f} h of driving, more than a driver has "
                    "left of `max_driving_h`"
                ),
            )
        if work_min + rest_min > limits.shift_min:
            return (
                work_min,
                (
                    f"the trip takes {(work_min + rest_min) / 60:.1f} h, longer than what any "
                    "truck has of its shift and the working hours"
                ),
            )
        if now_min + home_min > limits.latest_min:
            return (
                now_min,
                (
                    f"no truck can finish the trip by {clock(limits.latest_min)}, when its "
                    "working hours end"
                ),
            )
        return None

    def _meets_timed_ban(self, demand: Demand) -> bool:
        scenario, router = self._instance.day.scenario, self._instance.router
        depots, site = self._form.legs.depots, [demand.site]
        types = {group.truck_type for group in self._groups}
        return any(
            router.leg_matrix(truck_profile(scenario, name, 0, False), *ends).departures
            for name in types
            if type_allows(self._instance, demand, name)
            for ends in ((depots, site), (site, depots))
        )

    def _why_no_time(self, demand: Demand) -> str:
        day, terms = self._instance.day, demand.terms
        limits = [
            *(
                [f"the order's hours ({terms.text})"]
                * any((terms.earliest_min, terms.latest_min, terms.every_min, terms.open_min))
            ),
            *(
                ["the opening hours"]
                * any(s.open_min for s in (day.sites[demand.key.site], *day.depots.values()))
            ),
            *(
                ["the bays"]
                * any(s.bays for s in (day.sites[demand.key.site], *day.depots.values()))
            ),
            *(["the hours when its roads are open"] * self._meets_timed_ban(demand)),
        ]
        within = join_names(["the shifts", *limits])
        if demand.vehicle:
            return f"{demand.vehicle} has no time for it, given {within}"
        hireable = any(
            g.hired and not g.vehicles and type_allows(self._instance, demand, g.truck_type)
            for g in self._groups
        )
        no_hire = "" if hireable else ", and none can be hired"
        return f"no truck that may take it has time left, given {within}{no_hire}"
