"""Convert the day into one problem in arrays for each kind of goods, and flows back into trips."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ...config.common.arrays import Ints
from ...config.common.units import to_kg, to_t
from ...config.day import Day
from ...costing.tariff import Tariff
from ...routing.profile import profile_of
from ...routing.router import Router
from ..plan import Trip
from .grid import load_step_kg
from .lane_costs import Consignments, TruckLoads
from .problem import Orders, Problem, make_problem
from .trip_prices import Barred, load_trip_prices


@dataclass(frozen=True, eq=False)
class Commodity:
    """One kind of goods that has both stock and orders. `depots` and `sites` are the ids of its
    problem's rows and columns."""

    goods: str
    depots: tuple[str, ...]
    sites: tuple[str, ...]
    orders: Orders
    """As ordered; `problem.orders` are reduced to what the lanes can carry."""
    problem: Problem


def make_commodities(
    day: Day, router: Router, tariffs: Mapping[str, Tariff], barred: Barred
) -> list[Commodity]:
    """Price the lanes and build the problem of each kind of goods that has stock and orders."""
    commodities = []
    for goods in day.scenario.tariffs:
        stock_kg: Counter[str] = Counter()
        for stock in day.stocks:
            if stock.goods == goods and stock.quantity_kg > 0:
                stock_kg[stock.depot] += stock.quantity_kg
        wanted = [each for each in day.orders if each.goods == goods and each.quantity_kg > 0]
        if not (stock_kg and wanted):
            continue
        sites = {site: k for k, site in enumerate(dict.fromkeys(each.site for each in wanted))}
        priorities = sorted({each.priority for each in wanted}, reverse=True)
        levels = {priority: level for level, priority in enumerate(priorities)}
        rows = sorted(
            (sites[each.site], levels[each.priority], each.quantity_kg) for each in wanted
        )
        orders = Orders(*np.array(rows, np.int64).T)
        stops = tuple(stock_kg), tuple(sites)
        largest_kg = max(stock_kg.values())
        prices = load_trip_prices(day, router, tariffs[goods], goods, stops, largest_kg, barred)
        kind = TruckLoads if day.scenario.trucks else Consignments
        cost_model = kind(prices, load_step_kg(day.scenario))
        problem = make_problem(cost_model, np.array(list(stock_kg.values()), np.int64), orders)
        commodities.append(Commodity(goods, *stops, orders, problem))
    return commodities


def flow_of(commodity: Commodity, trips: Iterable[Trip]) -> Ints:
    """The kilograms of this commodity that `trips` carry on each lane."""
    rows, columns = (
        {stop: k for k, stop in enumerate(each)} for each in (commodity.depots, commodity.sites)
    )
    flow = np.zeros_like(commodity.problem.cap_kg)
    for trip in trips:
        if trip.goods == commodity.goods and trip.depot in rows and trip.site in columns:
            flow[rows[trip.depot], columns[trip.site]] += to_kg(trip.load_t)
    return flow


def trips_of(day: Day, commodity: Commodity, flow: Ints) -> Iterator[Trip]:
    """Split each lane's quantity into its cheapest trips. Their ids are left blank."""
    cost_model = commodity.problem.cost_model
    depots, sites = np.nonzero(flow)
    loads_kg = cost_model.loads_kg(depots, sites, flow[depots, sites])
    counts = [len(each) for each in loads_kg]
    load_kg = np.array([kg for each in loads_kg for kg in each], np.int64)
    loads = np.repeat(depots, counts), np.repeat(sites, counts), load_kg
    tariff, truck_options = cost_model.prices.tariff, cost_model.prices.truck_options
    chosen = cost_model.prices.choose(*loads)
    distances_km = np.array([each.distances_km(*loads) for each in truck_options])
    distance_km = distances_km[chosen, np.arange(len(chosen))]
    columns = *loads, chosen, distance_km, tariff.price(distance_km, load_kg / 1000)
    for depot, site, kg, option, km, price in zip(*(c.tolist() for c in columns), strict=True):
        truck_type, load_t = truck_options[option].truck_type, to_t(kg)
        yield Trip(
            id="",
            depot=commodity.depots[depot],
            site=commodity.sites[site],
            goods=commodity.goods,
            load_t=load_t,
            truck_type=truck_type,
            gross_t=profile_of(day.scenario, truck_type, commodity.goods, load_t).gross_t,
            distance_km=round(km, 3),
            cost=round(price, 2),
            carrier=tariff.carrier(km, load_t),
        )
