"""Why an order is unmet once the plan has been made around the trucks and the hours."""

from collections.abc import Iterator, Mapping, Sequence

from ...config.common.units import clock, to_t
from ...config.day import Day
from ..plan import Unmet
from .draft import Draft
from .loads import Lane, Loads
from .timing import Periods, Run, rules_of
from .yard import Yard

_NAMED = 4


def unmet_of(draft: Draft, loads: Loads, before: Sequence[Unmet]) -> tuple[Unmet, ...]:
    """`before` is what stock and roads alone left unmet."""
    known = {(unmet.site, unmet.goods): unmet.reason for unmet in before}
    explain = _Reasons(draft, loads).of
    return tuple(
        Unmet(site, goods, to_t(kg), explain(site, goods, known.get((site, goods))))
        for (site, goods), kg in draft.wanted_kg.items()
        if kg > 0
    )


class _Reasons:
    """Adds one limit after another to the lanes with stock, until none is left."""

    def __init__(self, draft: Draft, loads: Loads) -> None:
        self.draft, self.loads, self.day = draft, loads, draft.lanes.day
        types = tuple(self.day.scenario.trucks)
        # The depots as if every type could be hired.
        self.from_now = {d: Yard(y.rules, (), types, y.day_min) for d, y in draft.yards.items()}
        self.all_day = {
            d: Yard(rules_of(self.day, d), (), types, y.day_min) for d, y in draft.yards.items()
        }

    def of(self, site: str, goods: str, before: str | None) -> str:
        day, loads = self.day, self.loads
        if day.sites[site].open_min == ():
            return "the site is closed all day"
        held = [stock.depot for stock in day.stocks if stock.goods == goods and stock.quantity_kg]
        lanes = [Lane(depot, site, goods, name) for depot in held for name in day.scenario.trucks]
        routed = [lane for lane in lanes if loads.ways(lane)]
        if not routed:
            return before or f"no truck has a legal route from a depot with {goods}"
        if not self._timely(self.draft.yards, routed):
            return self._limit(routed) or before or f"the tariff of {goods} has no price for it"
        stocked = [lane for lane in routed if self.draft.stock_kg[lane.depot, goods] > 0]
        if not stocked:
            return before or f"not enough stock: all the {goods} that can get here is sent"
        return self._limit(stocked) or before or f"the tariff of {goods} has no price for the rest"

    def _limit(self, lanes: Sequence[Lane]) -> str | None:
        if not (in_hours := self._timely(self.all_day, lanes)):
            return _hours_reason(self.day, lanes)
        if not (in_time := self._timely(self.from_now, in_hours)):
            now = clock(self.from_now[in_hours[0].depot].rules.start_min)
            return (
                f"from {now} there is no time left for a trip within the working and opening hours"
            )
        trucks = self.day.scenario.trucks
        if not (types := [lane.truck_type for lane in in_time if not trucks[lane.truck_type].hire]):
            return None
        unhired = f"no {_listed(types, 'or')} may be hired (hire: false)"
        if self._timely(self.draft.yards, in_time):
            return f"no own truck has time left for it, and {unhired}"
        depots = _listed([lane.depot for lane in in_time], "or")
        yards = self.draft.yards
        if not any(yards[lane.depot].fleet for lane in in_time):
            return f"it must come from {depots}, where there is no own truck, and {unhired}"
        if not any(yards[lane.depot].has_type(lane.truck_type) for lane in in_time):
            return f"no own truck at {depots} is of a type that can get here, and {unhired}"
        return f"no own truck at {depots} can make the trip within its shift, and {unhired}"

    def _timely(self, yards: Mapping[str, Yard], lanes: Sequence[Lane]) -> list[Lane]:
        return [
            lane
            for lane in lanes
            if any(yards[lane.depot].has_truck(lane.truck_type, run) for run in self._runs(lane))
        ]

    def _runs(self, lane: Lane) -> Iterator[Run]:
        """Those of the loads that could still go."""
        most_kg = self.draft.wanted_kg[lane.site, lane.goods]
        most_kg = min(most_kg, self.draft.stock_kg[lane.depot, lane.goods] or most_kg)
        for top_kg, option in self.loads.ways(lane):
            yield option.run
            if top_kg >= most_kg:
                return


def _hours_reason(day: Day, lanes: Sequence[Lane]) -> str:
    depots = {lane.depot: day.depots[lane.depot] for lane in lanes}
    if all(depot.open_min == () for depot in depots.values()):
        return (
            f"every depot with {lanes[0].goods} for it is closed all day: {_listed(list(depots))}"
        )
    stops = {"the site": day.sites[lanes[0].site]} | {f"depot {d}": s for d, s in depots.items()}
    limited = [
        f"{name} {_periods(s.open_min)}" for name, s in stops.items() if s.open_min is not None
    ]
    hours = day.scenario.hours
    return (
        f"no trip within the working day, {clock(hours.start_min)}-{clock(hours.end_min)}, "
        f"can meet the opening hours: {_listed(limited)}"
    )


def _periods(periods: Periods) -> str:
    return ", ".join(f"{clock(a)}-{clock(b)}" for a, b in periods or ()) or "closed"


def _listed(names: Sequence[str], word: str = "and") -> str:
    names = list(dict.fromkeys(names))
    if len(names) > _NAMED:
        names[_NAMED - 1 :] = [f"{len(names) - _NAMED + 1} others"]
    return f" {word} ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
