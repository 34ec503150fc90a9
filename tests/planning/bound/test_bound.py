"""The lower bound of format 2, on days whose best cost can be worked out by hand."""

import csv
from dataclasses import replace

import numpy as np
import pytest

from haulplan.config.rows.load import load_day
from haulplan.costing.load import load_tariffs
from haulplan.planning.bound.bound import lower_bound
from haulplan.planning.bound.prices import line_under
from haulplan.planning.common.control import NO_LIMIT, Control
from haulplan.planning.model.plan import Trip
from haulplan.routing.load import load_router
from tests.planning.tiny_days import DATE, TinyDay, write_day
from tests.support import SHARED, needs_shared

TRUCK = {"payload_t": 10, "tare_t": 10, "cost": {"per_day": 100, "per_h": 0, "per_km": 1}}
ROAD = {"from": "a", "to": "b", "length_km": 30, "speed_kmh": 60}
SAND = {"id": "D1", "node": "a", "goods": "sand", "stock_t": 50}
ORDER = {"order": "O1", "site": "S1", "goods": "sand", "demand_t": 20}
V1 = {"id": "V1", "type": "large", "depot": "D1"}
DAY = TinyDay(
    end_min=18 * 60,
    driving={"loading_min": 15, "unloading_min": 15, "break_min": 0},
    trucks={"large": TRUCK},
    edges=[ROAD],
    depots=[SAND],
    sites=[{"id": "S1", "node": "b"}],
    orders=[ORDER],
    fleet=[V1],
    decisions=[],
    carrier=None,
)
"""One truck drives 30 km out and back, twice: 100 + 120."""
BY_THE_HOUR = {"large": TRUCK | {"cost": {"per_h": 60}}}
CARRIER = {"goods": "*", "rates": (20, 1, 0)}
TIP = SAND | {"goods": "soil", "stock_t": 0, "room_t": 50, "price_per_t": 2}
SOIL = {"order": "O2", "site": "S1", "goods": "soil", "collect_t": 20}
DEAR = V1 | {"id": "V2", "per_km": 2}
SHORT_CUT = [ROAD | {"to": "c"}, ROAD | {"from": "c"}, ROAD | {"max_weight_t": 15}]

CASES = {
    "out and back": (220, {}),
    "an odd tonne takes a whole trip": (280, {"orders": [ORDER | {"demand_t": 21}]}),
    "the goods' price": (280, {"depots": [SAND | {"price_per_t": 3}]}),
    "a back load adds only its fee": (260, {"depots": [SAND, TIP], "orders": [ORDER, SOIL]}),
    "a vehicle's own payload": (160, {"fleet": [V1 | {"payload_t": 20}]}),
    "short shifts take two trucks": (
        320,
        {"fleet": [V1 | {"shift_h": 2}, V1 | {"id": "V2", "shift_h": 2}]},
    ),
    "hours": (180, {"trucks": BY_THE_HOUR}),
    "a full load goes round a weak bridge": (280, {"edges": SHORT_CUT}),
    "a cheaper carrier": (100, {"carrier": CARRIER}),
    "an order's vehicle": (220, {"carrier": CARRIER, "orders": [ORDER | {"vehicle": "V1"}]}),
    "a pin": (
        340,
        {"fleet": [V1, DEAR], "decisions": [{"action": "pin", "order": "O1", "vehicle": "V2"}]},
    ),
    "a truck off the road": (
        340,
        {"fleet": [V1, DEAR], "decisions": [{"action": "off", "vehicle": "V1"}]},
    ),
    "a held order": (
        220,
        {"depots": [SAND, TIP], "orders": [ORDER, SOIL]}
        | {"decisions": [{"action": "hold", "order": "O2"}]},
    ),
}


def inputs(path):
    day = load_day(path, DATE)
    return day, load_router(day), load_tariffs(day.scenario)


def trip(load_t, order="O1", **more):
    return Trip("T1", "D1", "S1", "sand", load_t, "large", 20, 30, 0, order=order, **more)


def bound_for_all_orders(path):
    day, router, tariffs = inputs(path)
    trips = [
        replace(
            trip(order.quantity_kg / 1000, order.reference, terms=order.terms.text),
            site=order.site,
            goods=order.goods,
            collection=order.collection,
        )
        for order in day.orders
    ]
    return lower_bound(day, router, tariffs, trips, NO_LIMIT)


@pytest.mark.parametrize("name", CASES)
def test_the_bound_is_the_best_cost_less_its_rounding(name, tmp_path):
    cost, changes = CASES[name]
    assert cost - 0.05 <= bound_for_all_orders(write_day(replace(DAY, **changes), tmp_path)) <= cost


def test_it_is_for_plans_that_move_as_much_of_each_priority(tmp_path):
    sites = [*DAY.sites, {"id": "S2", "node": "a"}]
    near = ORDER | {"order": "O2", "site": "S2"}
    for priority, cost in ((0, 100), (1, 160)):
        day = replace(DAY, sites=sites, orders=[ORDER | {"priority": priority}, near])
        bound = lower_bound(*inputs(write_day(day, tmp_path)), [trip(10)], NO_LIMIT)
        assert cost - 0.05 <= bound <= cost


def test_there_is_none_without_a_proof(tmp_path):
    given = inputs(write_day(DAY, tmp_path))
    assert lower_bound(*given, [trip(10)], NO_LIMIT) is not None
    assert lower_bound(*given, [trip(10, kept=True)], NO_LIMIT) is None
    assert lower_bound(*given, [trip(10)], Control(0)) is None
    drops = replace(DAY, trucks={"large": TRUCK | {"drops": 2}})
    assert lower_bound(*inputs(write_day(drops, tmp_path)), [trip(10)], NO_LIMIT) is None
    short = replace(DAY, depots=[SAND | {"stock_t": 10}])
    assert bound_for_all_orders(write_day(short, tmp_path)) is None


def test_the_line_lies_under_a_polynomial_between_its_samples_too():
    rng, fine = np.random.default_rng(0), np.linspace(-1, 1, 128 * 20 + 1)
    prices = 100 + np.polynomial.chebyshev.chebval(fine, rng.normal(size=(13, 200))).T
    light, heavy = line_under(prices[::20], is_polynomial=True)
    assert (np.linspace(light, heavy, len(fine)) <= prices).all()


@needs_shared
@pytest.mark.parametrize("name", ["loads-4x60", "loads-10x200"])
def test_it_is_within_two_per_cent_of_the_best_known_plans(name):
    days = SHARED / "benchmarks/tours/days"
    rows = csv.DictReader((days / "reference.csv").read_text(encoding="utf-8").splitlines())
    best = next(float(row["best"]) for row in rows if row["day"] == name)
    bound = bound_for_all_orders(days / name / "scenario.yaml")
    assert 0.98 * best <= bound <= best
