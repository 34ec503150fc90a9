"""Decide which depot sends what to which site."""

import math
import threading
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...config.common.arrays import Ints
from ...config.common.progress import Progress, quiet
from ...config.common.text import join_names
from ...config.common.units import to_kg, to_t, tonnes
from ...config.day import Day
from ...config.schema.planner import Planner
from ...costing.tariff import Tariff
from ...routing.router import Router
from ..common.control import Control
from ..model.plan import DepotUse, Trip
from ..model.stages import Allocation
from .day_search import DaySearch, run_lambda_scheme
from .exact.incumbent import Incumbent
from .exact.off_grid import off_grid_flow
from .finish.small_loads import loads_of, without_small_loads
from .finish.ties import break_ties
from .finish.unmet import unmet_orders
from .goods import Commodity, flow_of, make_commodities, trips_of
from .lanes import load_step_kg
from .linear.first_plan import Start, first_flow, nearest_depot_flow, start_near
from .trip_prices import Barred

_GRACE_S = 1.0
"""Time allowed, even after the limit, for ties and for a new bound once a load is dropped."""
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
    control: Control | None = None,
) -> Allocation:
    """Trips that deliver as much as stock and roads allow, by the scenario's `planner.method`.

    `barred` holds each (depot, site, goods, truck type or None) that may not be used. Once `stop`
    is set or `control` ends, the best so far is returned. With no `control`, the scenario's time
    limit starts when the distances are known.
    """
    planner = day.scenario.planner
    progress("Measuring every lane", None)
    commodities = make_commodities(day, router, tariffs, barred)
    control = (control or Control(planner.time_limit_s)).until(stop)
    incumbents = {c: _incumbent(first_flow(c.problem, control), planner) for c in commodities}
    search = DaySearch(incumbents, control, progress)
    if planner.method == "best":
        search.open()
    scheme = run_lambda_scheme(incumbents, planner, control, progress)
    by_lambda = {c: _plan(day, c, scheme.flows.get(c, best.flow)) for c, best in incumbents.items()}
    nearest = {c: _nearest_depot_plan(day, c) for c in commodities}
    plans, lower_bound = by_lambda, None
    if planner.method == "best":
        for commodity, best in incumbents.items():
            best.offer(by_lambda[commodity].flow)
        search.run()
        plans, bounds = {}, {}
        for c, best in incumbents.items():
            plans[c], bounds[c] = _finish(day, c, best, (by_lambda[c], nearest[c]), control)
        lower_bound = _in_cents((bounds[c], plans[c].trips) for c in commodities)
    trips = [trip for plan in plans.values() for trip in plan.trips]
    warnings = [text for c, plan in plans.items() for text in _off_grid_warning(c, plan)]
    if limited := [c.goods for c, best in incumbents.items() if best.start.limited_by_tariff]:
        warnings.append(
            f"The tariff of {join_names(limited)} has no price for some loads, so the plan "
            "delivers less than stock and roads allow, and perhaps less than it could. Fill the "
            "gaps in the tariff."
        )
    if planner.method == "maher" and not scheme.finished:
        warnings.append("The λ scheme was cut short; the plan is the best that it had found.")
    return Allocation(
        trips=tuple(replace(trip, id=f"T{k}") for k, trip in enumerate(trips, 1)),
        unmet=unmet_orders(day, router, {c: plan.flow for c, plan in plans.items()}),
        depots=tuple(_depot_uses(day, incumbents, trips)),
        load_step_t=to_t(load_step_kg(day.scenario)),
        lower_bound=lower_bound,
        maher_cost=_cost_of(by_lambda, plans) if scheme.finished else None,
        nearest_depot_cost=_cost_of(nearest, plans),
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
    time_limit_s: float = math.inf,
    stop: threading.Event | None = None,
    control: Control | None = None,
) -> float:
    """A lower bound on the cost of every plan on the load grid that delivers as much as `trips`, of
    each kind of goods at each priority. It is at most their own cost.

    `control`, if given, replaces `time_limit_s`.
    """
    commodities = make_commodities(day, router, tariffs, barred)
    flows = {commodity: flow_of(commodity, trips) for commodity in commodities}
    control = (control or Control(time_limit_s)).until(stop)
    return _in_cents(
        (best.bound, [trip for trip in trips if trip.goods == commodity.goods])
        for commodity, best in _search_from(flows, day.scenario.planner, control).items()
    )


@dataclass(frozen=True, eq=False)
class _Plan:
    """A flow that keeps to the rule on small loads, and its trips."""

    flow: Ints
    trips: tuple[Trip, ...]

    @property
    def cost(self) -> float:
        return _total(self.trips)


def _plan(day: Day, commodity: Commodity, flow: Ints) -> _Plan:
    flow = without_small_loads(commodity.problem, flow)
    return _Plan(flow, tuple(trips_of(day, commodity, loads_of(commodity.problem, flow))))


def _nearest_depot_plan(day: Day, commodity: Commodity) -> _Plan:
    flow = nearest_depot_flow(commodity.problem, *commodity.listed)
    return _plan(day, commodity, np.where(np.isinf(commodity.problem.lane_costs(flow)), 0, flow))


def _finish(
    day: Day, commodity: Commodity, best: Incumbent, rivals: tuple[_Plan, _Plan], control: Control
) -> tuple[_Plan, float]:
    """The plan of one kind of goods after the search, and its bound. It is no dearer than those of
    the `rivals` that deliver as much."""
    planner, problem = day.scenario.planner, commodity.problem
    may_leave_grid = planner.load_step_t is None
    flow = off_grid_flow(best, control) if may_leave_grid else best.flow
    plans, bound = [_plan(day, commodity, flow)], best.bound
    if plans[0].flow is not flow:  # it delivers less now, which the bound does not cover
        again = _search_from({commodity: plans[0].flow}, planner, control.at_least(_GRACE_S))
        plans += [_plan(day, commodity, each.flow) for each in again.values()]
        bound = min((each.bound for each in again.values()), default=0)
    by_lambda, nearest = rivals
    plans.append(by_lambda)
    if not problem.is_off_grid(nearest.flow).any() or (
        may_leave_grid and nearest.cost < plans[0].cost * (1 - planner.gap)
    ):
        plans.append(nearest)
    plans = [each for each in plans if _delivers_as_much(commodity, each, plans[0])]
    # Compared in cents, so that rounding cannot make the result dearer than the λ scheme's.
    plan = min(plans, key=lambda each: (each.cost, len(each.trips)))
    most_cost = max(plan.cost + 2 * _HALF_CENT, bound + best.tolerance)
    tidy = break_ties(problem, plan.flow, most_cost, control.at_least(_GRACE_S))
    if tidy is not plan.flow:
        other = _plan(day, commodity, tidy)
        plan = other if by_lambda not in plans or other.cost <= by_lambda.cost else plan
    return plan, bound


def _search_from(
    flows: Mapping[Commodity, Ints], planner: Planner, control: Control
) -> dict[Commodity, Incumbent]:
    """Search among the flows that deliver as much as these. Goods with none are left out."""
    starts = {commodity: start_near(commodity.problem, flow) for commodity, flow in flows.items()}
    incumbents = {c: _incumbent(start, planner) for c, start in starts.items() if start is not None}
    search = DaySearch(incumbents, control, quiet)
    search.open()
    search.run()
    return incumbents


def _incumbent(start: Start, planner: Planner) -> Incumbent:
    trip_count = np.ceil(start.flow / start.problem.cost_model.prices.tops_kg[-1]).sum()
    margin = 3 * _HALF_CENT * (trip_count + 1)
    return Incumbent(start, planner.gap, margin, patience=2 if planner.has_time_limit else 1)


def _delivers_as_much(commodity: Commodity, plan: _Plan, other: _Plan) -> bool:
    short_kg = commodity.problem.short_kg
    return bool((short_kg(plan.flow) <= short_kg(other.flow)).all())


def _cost_of(rivals: Mapping[Commodity, _Plan], plans: Mapping[Commodity, _Plan]) -> float | None:
    """The cost of a plan to compare with; None if it delivers less."""
    if all(_delivers_as_much(c, rivals[c], plan) for c, plan in plans.items()):
        return _total(*(rival.trips for rival in rivals.values()))
    return None


def _total(*trips: Iterable[Trip]) -> float:
    return round(math.fsum(trip.cost for each in trips for trip in each), 2)


def _in_cents(bounds: Iterable[tuple[float, Sequence[Trip]]]) -> float:
    """Sum the bounds of all goods, less half a cent a trip for rounding, down to a cent."""
    total = math.fsum(
        min(_total(trips), max(0, bound - _HALF_CENT * len(trips))) for bound, trips in bounds
    )
    return math.floor(total * 100 + 1e-6) / 100


def _off_grid_warning(commodity: Commodity, plan: _Plan) -> Iterator[str]:
    """A warning that counts the loads off the grid, other than full ones and orders' remainders."""
    problem, loads = commodity.problem, loads_of(commodity.problem, plan.flow)
    is_full = (problem.cost_model.full_kg[:, loads.depot, loads.site] == loads.load_kg).any(axis=0)
    rest_kg = loads.load_kg % problem.step_kg
    is_odd = (rest_kg > 0) & ~is_full & problem.is_off_grid(plan.flow)[loads.site]
    is_rest = (rest_kg == problem.odd_kg[loads.site]) | np.isin(loads.site, loads.site[is_full])
    remainders = np.unique(loads.site[is_odd & is_rest])
    if count := is_odd.sum() - len(remainders):
        yield (
            f"The plan leaves the {tonnes(to_t(problem.step_kg))} load grid on {count} "
            f"{'trip' if count == 1 else 'trips'} of {commodity.goods}, to use odd stock."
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
        for depot, per_kg in zip(commodity.lanes.depots, best.stock_value, strict=True)
    }
    for stock in day.stocks:
        key = stock.depot, stock.goods
        has_spare = key in stock_value and (
            stock.unlimited or stock.quantity_kg - sent_kg[key] >= 1000
        )
        yield DepotUse(
            *key,
            None if stock.unlimited else to_t(stock.quantity_kg),
            to_t(sent_kg[key]),
            0.0 if has_spare else stock_value.get(key),
            room_t=to_t(stock.room_kg),
        )
