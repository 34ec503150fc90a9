"""Convert the day into one problem in arrays for each kind of goods, and flows back into trips."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ...config.common.arrays import Ints
from ...config.common.text import by_name
from ...config.common.units import to_kg, to_t
from ...config.day import Day, Order, OrderKey
from ...costing.tariff import Tariff
from ...routing.model.profile import profile_of
from ...routing.router import Router
from ..model.plan import Trip
from .lane_costs import Consignments, CostModel
from .lanes import Demand, Lanes, load_step_kg, load_trip_prices
from .problem import Orders, Problem, make_problem
from .trip_prices import Barred, Loads
from .truck_loads import TruckLoads


@dataclass(frozen=True, eq=False)
class Commodity:
    """One kind of goods that has stock, orders and a tariff."""

    lanes: Lanes
    """Sorted by name, so that the order of the tables' rows does not change the plan."""
    orders: Orders
    """As ordered; `problem.orders` are reduced to what the lanes can carry."""
    problem: Problem
    listed: tuple[Ints, Ints]
    """The place of each depot and of each column in the user's tables."""

    @property
    def goods(self) -> str:
        return self.lanes.goods


def make_commodities(
    day: Day, router: Router, tariffs: Mapping[str, Tariff], barred: Barred
) -> list[Commodity]:
    """Price the lanes and build the problem of each kind of goods that can be delivered."""
    wanted: dict[str, dict[OrderKey, list[Order]]] = {}
    for order in day.orders:
        if order.quantity_kg > 0 and not order.collection:
            wanted.setdefault(order.goods, {}).setdefault(order.key, []).append(order)
    commodities = []
    for goods in dict.fromkeys([*day.scenario.tariffs, *sorted(wanted)]):
        stock_kg: Counter[str] = Counter()
        for stock in day.stocks:
            if stock.goods == goods and stock.quantity_kg > 0:
                stock_kg[stock.depot] += stock.quantity_kg
        if not (stock_kg and goods in wanted and (key := day.scenario.tariff_key(goods))):
            continue
        depots = sorted(stock_kg, key=by_name)
        keys = sorted(wanted[goods], key=lambda each: by_name(*each))
        lines = [wanted[goods][each] for each in keys]
        lanes = Lanes(goods, tuple(depots), tuple(_demand(day, each) for each in lines))
        prices = load_trip_prices(day, router, tariffs[key], lanes, max(stock_kg.values()), barred)
        step_kg = load_step_kg(day.scenario)
        cost_model: CostModel = Consignments(prices, step_kg)
        if day.scenario.trucks:
            has_no_step = day.scenario.planner.load_step_t is None
            cost_model = TruckLoads(prices, step_kg, with_full_loads=has_no_step)
        orders = _orders(lines)
        problem = make_problem(cost_model, np.array([stock_kg[each] for each in depots]), orders)
        listed = _places(depots, stock_kg), _places(keys, wanted[goods])
        commodities.append(Commodity(lanes, orders, problem, listed))
    return commodities


def _places(names: Iterable[object], listed: Iterable[object]) -> Ints:
    places = {name: place for place, name in enumerate(listed)}
    return np.array([places[name] for name in names])


def _demand(day: Day, lines: list[Order]) -> Demand:
    first = lines[0]
    others = (each for each in day.orders_by_key[first.key] if each.goods != first.goods)
    return Demand(
        first.key,
        first.terms,
        sum(line.quantity_kg for line in lines),
        math.fsum(line.spaces for line in lines),
        has_other_goods=any(each.quantity_kg for each in others),
    )


def _orders(columns: list[list[Order]]) -> Orders:
    priorities = sorted({line.priority for lines in columns for line in lines}, reverse=True)
    levels = {priority: level for level, priority in enumerate(priorities)}
    rows = sorted(
        (column, levels[line.priority], line.quantity_kg)
        for column, lines in enumerate(columns)
        for line in lines
    )
    return Orders(*np.array(rows, np.int64).T)


def flow_of(commodity: Commodity, trips: Iterable[Trip]) -> Ints:
    """The kilograms of this commodity that `trips` carry on each lane."""
    rows = {depot: row for row, depot in enumerate(commodity.lanes.depots)}
    columns = {demand.key: column for column, demand in enumerate(commodity.lanes.demands)}
    flow = np.zeros_like(commodity.problem.cap_kg)
    for trip in trips:
        if trip.goods == commodity.goods and trip.depot in rows and trip.order_key in columns:
            flow[rows[trip.depot], columns[trip.order_key]] += to_kg(trip.load_t)
    return flow


def trips_of(day: Day, commodity: Commodity, loads: Loads) -> Iterator[Trip]:
    """A trip for each load. Their ids are left blank."""
    prices = commodity.problem.cost_model.prices
    columns = loads.depot, loads.site, loads.load_kg, loads.option, loads.distance_km, loads.price
    rows = zip(prices.carriers(loads), *(each.tolist() for each in columns), strict=True)
    for carrier, depot, column, kg, option, km, price in rows:
        truck_type, load_t = prices.truck_options[option].truck_type, to_t(kg)
        key = commodity.lanes.demands[column].key
        yield Trip(
            id="",
            depot=commodity.lanes.depots[depot],
            site=key.site,
            goods=commodity.goods,
            load_t=load_t,
            truck_type=truck_type,
            gross_t=profile_of(day.scenario, truck_type, commodity.goods, load_t).gross_t,
            distance_km=round(km, 3),
            cost=round(price, 2),
            carrier=carrier,
            order=key.reference,
            terms=key.terms,
        )
