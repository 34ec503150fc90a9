"""Small days on an edge list, planned by the real search and checked by the real audit."""

import datetime
from collections import Counter

from haulplan.config.day import Day, Order, Stock, Stop, Vehicle
from haulplan.config.schema.scenario import Scenario
from haulplan.costing.load import load_tariffs
from haulplan.planning.model.stages import Instance, Kept
from haulplan.planning.solve import solve
from haulplan.routing.load import load_router

LIGHT = {"payload_t": 6, "tare_t": 5, "fuel_l_100km": {"empty": 14, "full": 18}}
RIGID = {"payload_t": 14, "tare_t": 10, "fuel_l_100km": {"empty": 22, "full": 30}}
ARTIC = {"payload_t": 24, "tare_t": 15, "fuel_l_100km": {"empty": 26, "full": 38}}
TRUCKS = {"light": LIGHT, "rigid": RIGID, "artic": ARTIC}
OWN_ONLY = {name: truck | {"hire": False} for name, truck in TRUCKS.items()}
# 50 a trip, 1 a kilometre and 1 a tonne.
TARIFF = {
    "distance_km": [1, 1000],
    "load_t": [0, 24],
    "pieces": [{"up_to_t": 24, "coefficients": [[50, 1], [1, 0]]}],
}


def make_day(folder, roads, stock_t, orders, fleet=(), trucks=TRUCKS, stops=None, **settings):
    """Roads are (from, to, km[, limit[, oneway]]), driven at a kilometre a minute. Orders are
    (site, tonnes[, priority]), vehicles (type, depot[, shift]); `stops` adds fields by id."""
    rows = [",".join(map(str, (*road, "", "")[:5])) + ",60" for road in roads]
    header = "from,to,length_km,max_weight_t,oneway,speed_kmh"
    (folder / "edges.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    scenario = Scenario.model_validate(
        {"depots": "-", "sites": "-", "roads": {"edges": folder / "edges.csv"}, "trucks": trucks}
        | {"tariffs": {"sand": {"polynomial": TARIFF}}}
        | settings
    )

    def stop(name):
        return Stop(name, node=name, **(stops or {}).get(name, {}))

    return Day(
        scenario,
        datetime.date(2026, 12, 21),
        {name: stop(name) for name in stock_t},
        {order[0]: stop(order[0]) for order in orders},
        tuple(Stock(name, "sand", round(1000 * t)) for name, t in stock_t.items()),
        tuple(Order(site, "sand", round(1000 * t), *rest) for site, t, *rest in orders),
        tuple(Vehicle(f"V{k}", *vehicle) for k, vehicle in enumerate(fleet, 1)),
    )


def plan_of(day, kept=None, stop=None):
    instance = Instance(day, load_router(day), load_tariffs(day.scenario), kept or Kept())
    return solve(instance, stop=stop).plan


def delivered_t(plan, by="site"):
    totals = Counter()
    for trip in plan.trips:
        totals[getattr(trip, by)] += trip.load_t
    return dict(totals)


def hired(plan):
    return [vehicle.truck_type for vehicle in plan.vehicles if vehicle.hired]
