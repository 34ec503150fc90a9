"""Decide which depot sends what to which site."""

import math
import threading
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...config.common.arrays import Ints
from ...config.common.progress import Progress, quiet
from ...config.common.units import to_kg, to_t, tonnes
from ...config.day import Day
from ...costing.tariff import Tariff
from ...routing.router import Router
from ..control import Control
from ..model import Allocation
from ..plan import DepotUse, Trip
from .day_search import DaySearch, run_lambda_scheme
from .exact.incumbent import Incumbent
from .first_plan import Start, first_flow, start_near
from .goods import Job, flow_of, make_jobs, trips_of
from .grid import load_step_kg
from .nearest_depot import nearest_depot_flow
from .trip_prices import Barred
from .unmet import unmet_orders

_HALF_CENT = 0.005


def allocate(
    day: Day,
    router: Router,
    tariffs: Mapping[str, Tariff],
    *,
    barred: Barred = frozenset(),
    progress: Progress = quiet,
    stop: threading.Event | None = None,
) -> Allocation:
    """Trips that deliver as much as stock and roads allow, by the scenario's `planner.method`.

    `barred` holds each (depot, site, goods, truck type or None) that may not be used. Once `stop`
    is set, the best so far is returned. The time limit starts when the distances are known.
    """
    planner = day.scenario.planner
    progress("Measuring every lane", None)
    jobs = make_jobs(day, router, tariffs, barred)
    control = Control(planner.time_limit_s).until(stop)
    bests = {job: _incumbent(first_flow(job.haul, control), planner.gap) for job in jobs}
    habits = {job: nearest_depot_flow(job.haul) for job in jobs}
    habit_cost = _habit_cost(day, bests, habits)
    search = DaySearch(bests, control, progress)
    if planner.method == "best":
        search.open()
    scheme = run_lambda_scheme(bests, planner, control, progress)
    flows = {job: scheme.flows.get(job, best.flow) for job, best in bests.items()}
    trips = {job: tuple(trips_of(day, job, flow)) for job, flow in flows.items()}
    maher_cost = _total(*trips.values()) if scheme.finished else None
    lower_bound = None
    if planner.method == "best":
        for job, best in bests.items():
            best.offer(flows[job])
            best.offer(habits[job])
        search.run()
        for job, best in bests.items():
            if best.flow is flows[job]:
                continue
            # Compared in cents, so that rounding cannot make the result dearer than the λ scheme's.
            if _total(found := tuple(trips_of(day, job, best.flow))) <= _total(trips[job]):
                flows[job], trips[job] = best.flow, found
        lower_bound = _in_cents((bests[job].bound, trips[job]) for job in jobs)
    all_trips = [trip for each in trips.values() for trip in each]
    warnings = [_off_grid(job, trips[job]) for job in jobs if job.haul.is_odd(flows[job]).any()]
    warnings += [
        f"The tariff of {job.goods} has no price for some loads, so the plan delivers less than "
        "stock and roads allow, and perhaps less than it could. Fill the gaps in the tariff."
        for job, best in bests.items()
        if best.start.is_held_back
    ]
    if planner.method == "maher" and not scheme.finished:
        warnings.append("The λ scheme was cut short; the plan is the best that it had found.")
    return Allocation(
        trips=tuple(replace(trip, id=f"T{k}") for k, trip in enumerate(all_trips, 1)),
        unmet=unmet_orders(day, router, flows),
        depots=tuple(_depot_uses(day, bests, all_trips)),
        load_step_t=to_t(load_step_kg(day.scenario)),
        lower_bound=lower_bound,
        maher_cost=maher_cost,
        nearest_depot_cost=habit_cost,
        lambda_runs=scheme.runs,
        search=tuple(search.points),
        warnings=tuple(warnings),
    )


def bound_for(
    day: Day,
    router: Router,
    tariffs: Mapping[str, Tariff],
    trips: Sequence[Trip],
    *,
    barred: Barred = frozenset(),
    time_limit_s: float,
    stop: threading.Event | None = None,
) -> float:
    """No plan on the grid that delivers as much as these trips, of each kind of goods at each
    priority, costs less than this."""
    jobs = make_jobs(day, router, tariffs, barred)
    control, bests = Control(time_limit_s).until(stop), {}
    for job in jobs:
        if (start := start_near(job.haul, flow_of(job, trips))) is not None:
            bests[job] = _incumbent(start, day.scenario.planner.gap)
    search = DaySearch(bests, control, quiet)
    search.open()
    search.run()
    return _in_cents(
        (best.bound, [trip for trip in trips if trip.goods == job.goods])
        for job, best in bests.items()
    )


def _incumbent(start: Start, gap: float) -> Incumbent:
    trip_count = np.ceil(start.flow / start.haul.lanes.prices.tops_kg[-1]).sum()
    return Incumbent(start, gap, margin=3 * _HALF_CENT * (trip_count + 1))


def _total(*trips: Iterable[Trip]) -> float:
    return round(math.fsum(trip.cost for each in trips for trip in each), 2)


def _in_cents(bounds: Iterable[tuple[float, Sequence[Trip]]]) -> float:
    """The day's bound from each job's, less what rounding could take off as many trips."""
    total = math.fsum(
        min(_total(trips), max(0, bound - _HALF_CENT * len(trips))) for bound, trips in bounds
    )
    return math.floor(total * 100 + 1e-6) / 100


def _habit_cost(
    day: Day, bests: Mapping[Job, Incumbent], flows: Mapping[Job, Ints]
) -> float | None:
    """None if the habit would deliver less."""
    for job, best in bests.items():
        if not best.start.haul.delivers(flows[job]) or math.isinf(job.haul.cost(flows[job])):
            return None
    return _total(*(trips_of(day, job, flow) for job, flow in flows.items()))


def _off_grid(job: Job, trips: Sequence[Trip]) -> str:
    step_kg, odd_kg = job.haul.step_kg, dict(zip(job.sites, job.haul.odd_kg.tolist(), strict=True))
    rests = [(trip.site, rest) for trip in trips if (rest := to_kg(trip.load_t) % step_kg)]
    count = len(rests) - len({site for site, rest in rests if rest == odd_kg[site]})
    return (
        f"The plan leaves the {tonnes(to_t(step_kg))} load grid on {count} "
        f"{'trip' if count == 1 else 'trips'} of {job.goods}, to deliver odd stock that would "
        "otherwise be stranded."
    )


def _depot_uses(
    day: Day, bests: Mapping[Job, Incumbent], trips: Sequence[Trip]
) -> Iterator[DepotUse]:
    sent_kg: Counter[tuple[str, str]] = Counter()
    for trip in trips:
        sent_kg[trip.depot, trip.goods] += to_kg(trip.load_t)
    worth = {
        (depot, job.goods): round(1000 * float(per_kg), 2)
        for job, best in bests.items()
        if best.worth is not None
        for depot, per_kg in zip(job.depots, best.worth, strict=True)
    }
    for stock in day.stocks:
        key = stock.depot, stock.goods
        has_spare = key in worth and stock.quantity_kg - sent_kg[key] >= 1000
        yield DepotUse(
            *key, to_t(stock.quantity_kg), to_t(sent_kg[key]), 0.0 if has_spare else worth.get(key)
        )
