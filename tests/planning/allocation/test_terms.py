"""Orders' terms, own vehicles, and format 2's prices."""

from dataclasses import replace

import numpy as np
import pytest

from haulplan.config.day import Stock, Terms, Vehicle
from haulplan.config.schema.tariffs import TariffSettings
from haulplan.costing.load import load_tariff
from haulplan.planning.allocation.allocate import bound_for
from haulplan.planning.common.control import Control

from .days import assert_adds_up, loads, make_case, scattered_case, total

TRUCKS = {"small": {"payload_t": 6, "tare_t": 5}, "big": {"payload_t": 24, "tare_t": 15}}
OWN_BIG = {"big": {**TRUCKS["big"], "hire": False}}
ROADS = [("A", "X", 5), ("B", "X", 20)]


def one_order(order_t=12, stock_t=50, trucks=TRUCKS, **keys):
    case = make_case([("A", stock_t), ("B", stock_t)], [("X", order_t)], ROADS, trucks=trucks)
    return case.with_orders(keys)


def sent(case):
    allocation = case.allocate()
    assert_adds_up(case, allocation)
    return [(trip.depot, trip.truck_type, trip.load_t) for trip in allocation.trips]


def in_format_2(case):
    return case.with_day(scenario=case.day.scenario.model_copy(update={"format": 2}))


def test_orders_at_one_site_share_no_trip_and_keep_their_names():
    case = make_case([("A", 9)], [("X", 5), ("X", 7)], ROADS, trucks=TRUCKS)
    case = case.with_orders({"reference": "R1", "priority": 1}, {"terms": Terms(latest_min=600)})
    allocation = case.allocate()
    assert {(t.order, t.terms, t.load_t) for t in allocation.trips} == {
        ("R1", None, 5),
        (None, "by 10:00", 4),
    }
    assert [(each.terms, each.quantity_t) for each in allocation.unmet] == [("by 10:00", 3)]
    bound = bound_for(case.day, case.router, case.tariffs, allocation.trips, control=Control())
    assert bound == pytest.approx(total(allocation), abs=0.02)


@pytest.mark.parametrize(
    ("keys", "trips"),
    [
        ({}, [("A", "big", 12)]),
        ({"terms": Terms(trucks=frozenset({"small"}))}, [("A", "small", 6)] * 2),
        ({"terms": Terms(depot="B")}, [("B", "big", 12)]),
        ({"terms": Terms(vehicle="V1")}, [("B", "big", 9), ("B", "big", 3)]),
        ({"spaces": 30}, [("A", "big", 8), ("A", "small", 4)]),
    ],
)
def test_an_orders_terms_choose_the_depot_the_truck_and_the_load(keys, trips):
    trucks = {"small": {**TRUCKS["small"], "spaces": 10}, "big": {**TRUCKS["big"], "spaces": 20}}
    case = one_order(trucks=trucks if "spaces" in keys else TRUCKS, **keys)
    assert sent(case.with_day(fleet=(Vehicle("V1", "big", "B", payload_t=9),))) == trips


def test_a_type_that_cannot_be_hired_loads_only_where_its_vehicles_are():
    case = one_order(25, trucks=OWN_BIG)
    assert sent(case.with_day(fleet=(Vehicle("V1", "big", "B", payload_t=25),))) == [
        ("B", "big", 25)
    ]
    assert "no own truck is based at A and B" in case.allocate().unmet[0].reason


def test_a_type_takes_only_its_goods():
    trucks = {**TRUCKS, "big": {**TRUCKS["big"], "goods": ["sand"]}}
    assert sent(one_order(trucks=trucks)) == [("A", "small", 6)] * 2


@pytest.mark.parametrize(
    ("order_t", "stock_t", "words"),
    [(25, 50, "truck and roads allow at most 24 t"), (12, 7, "stock allows at most 7 t")],
)
def test_an_order_that_may_not_be_split_goes_whole_or_not_at_all(order_t, stock_t, words):
    allocation = one_order(order_t, stock_t, terms=Terms(split=False)).allocate()
    assert not (allocation.trips or allocation.warnings) and words in allocation.unmet[0].reason


@pytest.mark.parametrize("spare", [0.8, 1.15])
def test_many_whole_orders_share_tight_stock(spare):
    case = scattered_case(3, 16, order_t=(3, 22), decimals=1, spare=spare, trucks=TRUCKS, gap=0.02)
    case = case.with_orders(*[{"terms": Terms(split=False)}] * 16)
    allocation = case.allocate()
    assert_adds_up(case, allocation)
    assert len(allocation.trips) + len(allocation.unmet) == 16
    assert len({each.site for each in (*allocation.trips, *allocation.unmet)}) == 16
    least_t = min((each.quantity_t for each in allocation.unmet), default=np.inf)
    assert all(use.stock_t - use.sent_t < least_t for use in allocation.depots)
    assert bool(allocation.unmet) == (spare < 1)


def test_in_format_2_the_price_of_the_goods_counts():
    stocks = Stock("A", "steel", 50_000, price_per_t=12), Stock("B", "steel", 50_000, price_per_t=9)
    case = one_order().with_day(stocks=stocks)
    assert loads(case.allocate()) == [("A", "X", 12)]
    allocation = in_format_2(case).allocate()
    assert (loads(allocation), total(allocation)) == ([("B", "X", 12)], 54 + 12 * 9)
    assert allocation.lower_bound == pytest.approx(162, abs=0.02)


def test_a_sheet_by_truck_type_prices_each_trip_on_its_own_terms(tmp_path):
    (tmp_path / "a.csv").write_text("Rates per tonne\nkm,small,big\n3,5,4\n30,9,8\n")
    table = {"file": tmp_path / "a.csv", "distance": "radial", "minimum_load_t": {"big": 20}}
    settings = TariffSettings(tables=[table], pricing="bands", carriers="cheapest")
    case = replace(one_order(30), tariffs={"steel": load_tariff(settings)})
    depots = {
        name: replace(case.day.depots[name], lat=lat, lon=8)
        for name, lat in (("A", 50.04), ("B", 50.02))
    }
    case = case.with_day(depots=depots, sites={"X": replace(case.day.sites["X"], lat=50, lon=8)})
    assert [(t.depot, t.truck_type, t.cost, t.carrier) for t in case.allocate().trips] == [
        ("B", "big", 96, "a"),
        ("B", "small", 30, "a"),
    ]
