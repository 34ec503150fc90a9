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
from .first_plan import Start, first_flow, nearest_depot_flow, start_near
from .goods import Commodity, flow_of, make_commodities, trips_of
from .grid import load_step_kg
from .trip_prices import Barred
from .unmet import unmet_orders

_HALF_CENT = 0.005
"""The most that rounding to cents changes one trip's price."""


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
    commodities = make_commodities(day, router, tariffs, barred)
    control = Control(planner.time_limit_s).until(stop)
    incumbents = {
        commodity: _incumbent(first_flow(commodity.problem, control), planner.gap)
        for commodity in commodities
    }
    baselines = {commodity: nearest_depot_flow(commodity.problem) for commodity in commodities}
    baseline_cost = _baseline_cost(day, incumbents, baselines)
    search = DaySearch(incumbents, control, progress)
    if planner.method == "best":
        search.open()
    scheme = run_lambda_scheme(incumbents, planner, control, progress)
    flows = {
        commodity: scheme.flows.get(commodity, best.flow) for commodity, best in incumbents.items()
    }
    trips = {commodity: tuple(trips_of(day, commodity, flow)) for commodity, flow in flows.items()}
    maher_cost = _total(*trips.values()) if scheme.finished else None
    lower_bound = None
    if planner.method == "best":
        for commodity, best in incumbents.items():
            best.offer(flows[commodity])
            best.offer(baselines[commodity])
        search.run()
        for commodity, best in incumbents.items():
            if best.flow is flows[commodity]:
                continue
            # Compared in cents, so that rounding cannot make the result dearer than the λ scheme's.
            if _total(found := tuple(trips_of(day, commodity, best.flow))) <= _total(
                trips[commodity]
            ):
                flows[commodity], trips[commodity] = best.flow, found
        lower_bound = _in_cents(
            (incumbents[commodity].bound, trips[commodity]) for commodity in commodities
        )
    all_trips = [trip for each in trips.values() for trip in each]
    warnings = [
        _off_grid_warning(commodity, trips[commodity])
        for commodity in commodities
        if commodity.problem.is_off_grid(flows[commodity]).any()
    ]
    warnings += [
        f"The tariff of {commodity.goods} has no price for some loads, so the plan delivers "
        "less than stock and roads allow, and perhaps less than it could. Fill the gaps in the "
        "tariff."
        for commodity, best in incumbents.items()
        if best.start.limited_by_tariff
    ]
    if planner.method == "maher" and not scheme.finished:
        warnings.append("The λ scheme was cut short; the plan is the best that it had found.")
    return Allocation(
        trips=tuple(replace(trip, id=f"T{k}") for k, trip in enumerate(all_trips, 1)),
        unmet=unmet_orders(day, router, flows),
        depots=tuple(_depot_uses(day, incumbents, all_trips)),
        load_step_t=to_t(load_step_kg(day.scenario)),
        lower_bound=lower_bound,
        maher_cost=maher_cost,
        nearest_depot_cost=baseline_cost,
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
    """A lower bound on the cost of every plan on the load grid that delivers as much as `trips`, of
    each kind of goods at each priority."""
    commodities = make_commodities(day, router, tariffs, barred)
    control, incumbents = Control(time_limit_s).until(stop), {}
    for commodity in commodities:
        if (start := start_near(commodity.problem, flow_of(commodity, trips))) is not None:
            incumbents[commodity] = _incumbent(start, day.scenario.planner.gap)
    search = DaySearch(incumbents, control, quiet)
    search.open()
    search.run()
    return _in_cents(
        (best.bound, [trip for trip in trips if trip.goods == commodity.goods])
        for commodity, best in incumbents.items()
    )


def _incumbent(start: Start, gap: float) -> Incumbent:
    trip_count = np.ceil(start.flow / start.problem.cost_model.prices.tops_kg[-1]).sum()
    return Incumbent(start, gap, margin=3 * _HALF_CENT * (trip_count + 1))


def _total(*trips: Iterable[Trip]) -> float:
    return round(math.fsum(trip.cost for each in trips for trip in each), 2)


def _in_cents(bounds: Iterable[tuple[float, Sequence[Trip]]]) -> float:
    """Sum the bounds of all goods, less half a cent a trip for rounding, down to a cent."""
    total = math.fsum(
        min(_total(trips), max(0, bound - _HALF_CENT * len(trips))) for bound, trips in bounds
    )
    return math.floor(total * 100 + 1e-6) / 100


def _baseline_cost(
    day: Day, incumbents: Mapping[Commodity, Incumbent], flows: Mapping[Commodity, Ints]
) -> float | None:
    """The cost of serving each site from its nearest depot; None if that delivers less."""
    for commodity, best in incumbents.items():
        if not best.start.problem.delivers(flows[commodity]) or math.isinf(
            commodity.problem.cost(flows[commodity])
        ):
            return None
    return _total(*(trips_of(day, commodity, flow) for commodity, flow in flows.items()))


def _off_grid_warning(commodity: Commodity, trips: Sequence[Trip]) -> str:
    step_kg, odd_kg = (
        commodity.problem.step_kg,
        dict(zip(commodity.sites, commodity.problem.odd_kg.tolist(), strict=True)),
    )
    rests = [(trip.site, rest) for trip in trips if (rest := to_kg(trip.load_t) % step_kg)]
    count = len(rests) - len({site for site, rest in rests if rest == odd_kg[site]})
    return (
        f"The plan leaves the {tonnes(to_t(step_kg))} load grid on {count} "
        f"{'trip' if count == 1 else 'trips'} of {commodity.goods}, to deliver odd stock that "
        "would otherwise be stranded."
    )


def _depot_uses(
    day: Day, incumbents: Mapping[Commodity, Incumbent], trips: Sequence[Trip]
) -> Iterator[DepotUse]:
    sent_kg: Counter[tuple[str, str]] = Counter()
    for trip in trips:
        sent_kg[trip.depot, trip.goods] += to_kg(trip.load_t)
    stock_value = {
        (depot, commodity.goods): round(1000 * float(per_kg), 2)
        for commodity, best in incumbents.items()
        if best.stock_value is not None
        for depot, per_kg in zip(commodity.depots, best.stock_value, strict=True)
    }
    for stock in day.stocks:
        key = stock.depot, stock.goods
        has_spare = key in stock_value and stock.quantity_kg - sent_kg[key] >= 1000
        yield DepotUse(
            *key,
            to_t(stock.quantity_kg),
            to_t(sent_kg[key]),
            0.0 if has_spare else stock_value.get(key),
        )
