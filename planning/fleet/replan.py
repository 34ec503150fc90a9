"""The plan made again, when some of its trips have no truck or cannot meet the opening hours."""

import math
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ...config.common.progress import Progress
from ...config.common.units import to_kg, to_t, tonnes
from ...config.day import Day, Order, Stock
from ..allocation.allocate import allocate, bound_for
from ..allocation.trip_prices import Barred
from ..model import Allocation
from ..plan import DepotUse, Trip
from .draft import Draft
from .jobs import Lanes, Roster
from .loads import Lane, Loads
from .reasons import unmet_of
from .rebuild import rebuild
from .rostering import rosters_of
from .top_up import top_up

# Shares of the planner's time limit: for the new search, and for each of up to five later steps.
_SEARCH_SHARE, _STEP_SHARE = 0.5, 0.15
_LEAST_S = 1.0


def plan_again(
    first: Allocation,
    draft: Draft,
    stranded: Sequence[Trip],
    progress: Progress,
    stop: threading.Event | None,
) -> tuple[Allocation, dict[str, Roster]]:
    """`draft` holds the trips of the first allocation that are not stranded."""
    lanes, day = draft.lanes, draft.lanes.day
    loads = Loads(lanes, draft.yards, to_kg(first.load_step_t))
    search = _Search(lanes, first.load_step_t, progress, stop)
    progress("Planning again around the trucks and the opening hours", None)
    barred = frozenset(lane for lane in _lanes(day) if not loads.is_served(lane))
    found, left = first, stranded
    if any(not draft.yards[trip.depot].can_do(lanes.job(trip)) for trip in stranded):
        found, draft = search.allocate(day, barred, _SEARCH_SHARE), Draft(lanes, draft.yards)
        left = draft.place(found.trips)
    if left:
        draft = rebuild(draft, loads, found.trips, search.limit_s(_STEP_SHARE), progress, stop)
        _search_hired_part(draft, barred, search)
        rosters = _full_rosters(draft, loads, progress, stop)
        # The other methods' costs and the search's record know nothing of the trucks' time.
        found = Allocation(
            trips=tuple(draft.trips()),
            unmet=(),
            depots=tuple(_depot_use(draft)),
            load_step_t=first.load_step_t,
            lower_bound=search.bound(draft.trips(), found, barred),
            warnings=_off_grid(draft, loads),
        )
    else:
        rosters = rosters_of(draft, draft.yards, progress, stop)
    unmet = unmet_of(draft, loads, first.unmet)
    warnings = (*found.warnings, _why_again(first, stranded))
    return replace(found, unmet=unmet, warnings=warnings), rosters


@dataclass(frozen=True)
class _Search:
    """The main search, on the first plan's grid and for a share of its time."""

    lanes: Lanes
    load_step_t: float
    progress: Progress
    stop: threading.Event | None

    def limit_s(self, share: float) -> float:
        return max(_LEAST_S, share * self.lanes.day.scenario.planner.time_limit_s)

    def allocate(self, day: Day, barred: Barred, share: float) -> Allocation:
        settings = {"time_limit_s": self.limit_s(share), "load_step_t": self.load_step_t}
        planner = day.scenario.planner.model_copy(update=settings)
        day = replace(day, scenario=day.scenario.model_copy(update={"planner": planner}))
        router, tariffs = self.lanes.router, self.lanes.tariffs
        return allocate(day, router, tariffs, barred=barred, progress=self.progress, stop=self.stop)

    def bound(self, trips: Sequence[Trip], found: Allocation, barred: Barred) -> float | None:
        """Limits on the trucks' time only take plans away, so a bound without them holds."""
        if (bound := found.lower_bound) is None:
            return None
        if _delivered_kg(trips) != _delivered_kg(found.trips):
            self.progress("Proving the bound", None)
            lanes, limit_s = self.lanes, self.limit_s(_STEP_SHARE)
            bound = bound_for(
                lanes.day,
                lanes.router,
                lanes.tariffs,
                trips,
                barred=barred,
                time_limit_s=limit_s,
                stop=self.stop,
            )
        # Trips that leave the grid can cost less than any plan on it.
        return min(bound, round(math.fsum(trip.cost for trip in trips), 2))


def _lanes(day: Day) -> Iterator[Lane]:
    for site, goods in {(order.site, order.goods) for order in day.orders}:
        for stock in day.stocks:
            if stock.goods == goods:
                yield from (Lane(stock.depot, site, goods, name) for name in day.scenario.trucks)


def _search_hired_part(draft: Draft, barred: Barred, search: _Search) -> None:
    """Hired trucks are not short of time, so the full search can find their cheapest trips."""
    day, jobs = draft.lanes.day, [job for jobs in draft.open.values() for job in jobs]
    if len(jobs) < 2:
        return
    trips = [job.trip for job in jobs]
    stock_kg = draft.stock_kg.copy()
    for trip in trips:
        stock_kg[trip.depot, trip.goods] += to_kg(trip.load_t)
    part = replace(
        day,
        stocks=tuple(Stock(*key, kg) for key, kg in stock_kg.items()),
        orders=tuple(Order(*key, kg) for key, kg in _delivered_kg(trips).items()),
    )
    unhired = {lane for lane in _lanes(part) if not day.scenario.trucks[lane.truck_type].hire}
    found = search.allocate(part, barred | unhired, _STEP_SHARE)
    better = [draft.lanes.job(trip) for trip in found.trips]
    if (
        not found.unmet
        and sum(trip.cost for trip in found.trips) < sum(trip.cost for trip in trips)
        and all(draft.yards[job.trip.depot].hires_for(job) for job in better)
    ):
        for job in jobs:
            draft.remove(job)
        for job in better:
            draft.add(job, None)


def _full_rosters(
    draft: Draft, loads: Loads, progress: Progress, stop: threading.Event | None
) -> dict[str, Roster]:
    """Moving jobs about to save fuel can make room for more, which is then filled."""
    rosters: dict[str, Roster] = {}
    changed = list(draft.yards)
    while changed:
        rosters |= rosters_of(draft, changed, progress, stop)
        for depot in changed:
            unbound = set(draft.open[depot])
            draft.rosters[depot] = [
                (truck, tuple(job for job in day if job not in unbound))
                for truck, day in rosters[depot]
                if truck.id is not None
            ]
        before = {depot: set(draft.jobs_at(depot)) for depot in draft.yards}
        for priority in draft.open_priorities():
            top_up(draft, loads, priority)
        changed = [depot for depot in draft.yards if set(draft.jobs_at(depot)) != before[depot]]
    return rosters


def _delivered_kg(trips: Sequence[Trip]) -> Counter[tuple[str, str]]:
    delivered_kg: Counter[tuple[str, str]] = Counter()
    for trip in trips:
        delivered_kg[trip.site, trip.goods] += to_kg(trip.load_t)
    return delivered_kg


def _depot_use(draft: Draft) -> Iterator[DepotUse]:
    for stock in draft.lanes.day.stocks:
        sent_kg = stock.quantity_kg - draft.stock_kg[stock.depot, stock.goods]
        yield DepotUse(stock.depot, stock.goods, to_t(stock.quantity_kg), to_t(sent_kg))


def _off_grid(draft: Draft, loads: Loads) -> tuple[str, ...]:
    ordered_kg = _delivered_kg(draft.trips()) + draft.wanted_kg
    odd_kg: dict[tuple[str, str], list[int]] = {}
    for trip in draft.trips():
        if rest_kg := to_kg(trip.load_t) % loads.step_kg:
            odd_kg.setdefault((trip.site, trip.goods), []).append(rest_kg)
    return tuple(
        f"The {goods} for {site} leaves the load grid of {tonnes(to_t(loads.step_kg))}, "
        "to deliver odd stock that would otherwise be stranded."
        for (site, goods), rests_kg in odd_kg.items()
        if rests_kg != [ordered_kg[site, goods] % loads.step_kg]
    )


def _why_again(first: Allocation, stranded: Sequence[Trip]) -> str:
    total = math.fsum(trip.cost for trip in first.trips)
    delivered_t = math.fsum(trip.load_t for trip in first.trips)
    return (
        f"The plan was made again around the trucks that exist and the hours: {len(stranded)} of "
        f"{len(first.trips)} trips could not be driven. Without those limits it would deliver "
        f"{tonnes(delivered_t)} for {total:,.2f}."
    )
