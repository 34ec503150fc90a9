"""Small days on edge lists, with any function for a tariff."""

import datetime
import tempfile
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from haulplan.config.common.units import to_kg
from haulplan.config.day import Day, Order, Stock, Stop
from haulplan.config.schema.scenario import Scenario
from haulplan.costing.tariff import Tariff
from haulplan.planning.allocation.allocate import allocate
from haulplan.routing.load import load_router
from haulplan.routing.router import Router

_UNUSED = {
    "polynomial": {
        "distance_km": [1, 2],
        "load_t": [1, 2],
        "pieces": [{"up_to_t": 2, "coefficients": [[1]]}],
    }
}


@dataclass(frozen=True)
class Formula:
    function: object

    def price(self, distance_km, load_t):
        return np.array(self.function(*np.broadcast_arrays(distance_km, load_t)), float)


def fee_and_rate(km, load_t):
    return 10 + km + km * load_t / 10


@dataclass(frozen=True)
class Case:
    day: Day
    router: Router
    tariffs: dict

    def allocate(self, **options):
        return allocate(self.day, self.router, self.tariffs, **options)

    def with_day(self, **changes):
        return replace(self, day=replace(self.day, **changes))

    def with_orders(self, *changes):
        """The case with these changes to each of its orders in turn."""
        pairs = zip(self.day.orders, changes, strict=True)
        return self.with_day(orders=tuple(replace(order, **keys) for order, keys in pairs))


def make_case(stocks, orders, roads, price=fee_and_rate, trucks=None, bars=None, **planner):
    """stocks: (depot, t, [goods]); orders: (site, t, [priority], [goods]);
    roads: (from, to, km, [limit], [oneway]). Each stop is at the node of its own name."""
    stocks = tuple(Stock(d, g, to_kg(t)) for d, t, g in ((*s, "steel")[:3] for s in stocks))
    orders = tuple(
        Order(s, g, to_kg(t), p)
        for s, t, p, g in ((*o, *(0, "steel")[len(o) - 2 :]) for o in orders)
    )
    goods = sorted({each.goods for each in (*stocks, *orders)} | {"steel"})
    with tempfile.TemporaryDirectory() as folder:
        edges = Path(folder) / "edges.csv"
        rows = [",".join(map(str, (*road, *("", "no")[len(road) - 3 :]))) for road in roads]
        edges.write_text("\n".join(["from,to,length_km,max_weight_t,oneway", *rows]))
        settings = {
            "roads": {"edges": edges},
            "depots": "unused.csv",
            "sites": "unused.csv",
            "trucks": trucks or {},
            "tariffs": dict.fromkeys(goods, _UNUSED),
            "planner": {"gap": 0, **planner},
        }
        depots = {each.depot: Stop(each.depot, node=each.depot) for each in stocks}
        sites = {
            site: Stop(site, node=site, barred_trucks=frozenset((bars or {}).get(site, ())))
            for site in (each.site for each in orders)
        }
        scenario = Scenario.model_validate(settings)
        day = Day(scenario, datetime.date(2026, 3, 2), depots, sites, stocks, orders)
        return Case(day, load_router(day), dict.fromkeys(goods, Tariff(Formula(price))))


def scattered_case(depots, sites, seed=0, order_t=(5, 60), decimals=0, spare=1.1, **options):
    """Stops at random on a plain, with a straight road for each lane."""
    rng = np.random.default_rng(seed)
    wanted = rng.uniform(*order_t, sites).round(decimals)
    shares = rng.uniform(1, 2, depots)
    held = (shares / shares.sum() * wanted.sum() * spare).round(decimals)
    km = np.hypot(*(rng.uniform(0, 80, (2, depots, 1)) - rng.uniform(0, 80, (2, 1, sites))))
    roads = [(f"D{i}", f"S{j}", round(km[i, j] + 1, 1)) for i, j in np.ndindex(km.shape)]
    stocks = [(f"D{i}", t) for i, t in enumerate(held)]
    return make_case(stocks, [(f"S{j}", t) for j, t in enumerate(wanted)], roads, **options)


def total(allocation):
    return round(sum(trip.cost for trip in allocation.trips), 2)


def loads(allocation):
    return sorted((trip.depot, trip.site, trip.load_t) for trip in allocation.trips)


def assert_adds_up(case, allocation):
    """Stock is not overdrawn, and each order is delivered or listed as unmet, to the kilogram."""
    left = Counter({(each.depot, each.goods): each.quantity_kg for each in case.day.stocks})
    wanted = Counter()
    for order in case.day.orders:
        wanted[order.key, order.goods] += order.quantity_kg
    for trip in allocation.trips:
        assert trip.load_t > 0
        left[trip.depot, trip.goods] -= to_kg(trip.load_t)
        wanted[trip.order_key, trip.goods] -= to_kg(trip.load_t)
    for unmet in allocation.unmet:
        assert unmet.quantity_t > 0 and unmet.reason
        wanted[unmet.order_key, unmet.goods] -= to_kg(unmet.quantity_t)
    assert min(left.values(), default=0) >= 0
    assert not any(wanted.values())
    assert 0 <= (allocation.lower_bound or 0) <= total(allocation)
