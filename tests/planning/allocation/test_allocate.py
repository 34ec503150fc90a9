"""Days small enough to work out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError

from haulplan.config.rows.load import load_day
from haulplan.config.schema.planner import Planner
from haulplan.costing.load import load_tariffs
from haulplan.routing.load import load_router
from tests.support import ROOT

from .days import Case, assert_adds_up, loads, make_case, scattered_case, total

SMALL, BIG = {"payload_t": 6, "tare_t": 5}, {"payload_t": 24, "tare_t": 15}
both_methods = pytest.mark.parametrize("method", ["best", "maher"])


def per_tonne(km, load_t):
    return km * load_t


def test_the_near_depot_goes_to_the_site_that_has_no_good_alternative():
    roads = [("A", "X", 1), ("A", "Y", 2), ("B", "X", 3), ("B", "Y", 20)]
    roads = [(*road, "", "yes") for road in roads]
    allocation = make_case(
        [("A", 10), ("B", 30)], [("X", 10), ("Y", 10)], roads, per_tonne
    ).allocate()
    assert loads(allocation) == [("A", "Y", 10), ("B", "X", 10)]
    assert [trip.id for trip in allocation.trips] == ["T1", "T2"]
    assert (total(allocation), allocation.nearest_depot_cost) == (50, 210)
    # A tonne more at A would go to X for 1 instead of 3.
    assert [(each.sent_t, each.worth_per_t) for each in allocation.depots] == [(10, 2), (10, 0)]


@both_methods
def test_a_heavy_consignment_pays_for_its_detour(method):
    roads = [("A", "X", 10, 7.5), ("A", "M", 20), ("M", "X", 20)]
    (trip,) = make_case([("A", 9)], [("X", 9)], roads, method=method).allocate().trips
    assert (trip.distance_km, trip.cost, trip.gross_t, trip.truck_type) == (40, 86, 9, None)


@both_methods
def test_one_trip_carries_the_odd_remainder(method):
    trucks = {"small": SMALL}
    case = make_case([("A", 20)], [("X", 13.257)], [("A", "X", 5)], trucks=trucks, method=method)
    allocation = case.allocate()
    assert sorted(round(trip.load_t % 1, 3) for trip in allocation.trips) == [0, 0, 0.257]
    assert not allocation.warnings


@pytest.mark.parametrize(("payload_t", "step_t"), [(14, 1), (7.5, 0.5), (3.25, 0.25), (13.6, 0.1)])
def test_the_default_step_divides_every_payload(payload_t, step_t):
    trucks = {"big": BIG, "other": {"payload_t": payload_t, "tare_t": 1}}
    case = make_case([("A", 1)], [("X", 1)], [("A", "X", 5)], trucks=trucks)
    assert case.allocate().load_step_t == step_t


def test_a_step_is_a_whole_number_of_kilograms():
    with pytest.raises(ValidationError, match="whole number of kilograms"):
        Planner(load_step_t=0.0004)


@both_methods
def test_odd_stock_is_not_stranded_and_the_plan_says_so(method):
    roads = [("A", "X", 5), ("B", "X", 9)]
    case = make_case([("A", 10.5), ("B", 9.5)], [("X", 20)], roads, method=method)
    allocation = case.allocate()
    assert loads(allocation) == [("A", "X", 10.5), ("B", "X", 9.5)]
    assert "leaves the 1 t load grid on 2 trips" in allocation.warnings[0]
    assert_adds_up(case, allocation)


@both_methods
def test_one_capped_road_takes_only_its_own_site_off_the_grid(method):
    roads = [("A", "X", 5, 7.5), ("A", "Y", 1), ("B", "Y", 50), ("A", "B", 1)]
    stocks, orders = [("A", 20.8), ("B", 50)], [("X", 15), ("Y", 40)]
    case = make_case(stocks, orders, roads, per_tonne, method=method, load_step_t=1)
    allocation = case.allocate()
    assert [load_t for _, site, load_t in loads(allocation) if load_t % 1] == [7.5, 7.5]


def test_whole_stock_stays_on_the_grid_even_when_it_is_short_of_odd_orders():
    case = scattered_case(6, 150, decimals=1, spare=0.7, method="maher", maher={"lambdas": 2})
    stocks = tuple(replace(s, quantity_kg=s.quantity_kg // 1000 * 1000) for s in case.day.stocks)
    case = replace(case, day=replace(case.day, stocks=stocks))
    allocation = case.allocate()
    assert all(each.sent_t == each.stock_t for each in allocation.depots)
    assert not allocation.warnings
    assert_adds_up(case, allocation)


def test_finely_odd_stock_that_is_short_all_goes_on_a_few_odd_loads():
    case = scattered_case(4, 40, decimals=3, spare=0.7, gap=0.05)
    allocation = case.allocate()
    assert all(each.sent_t == each.stock_t for each in allocation.depots)
    assert int(allocation.warnings[0].split(" on ")[1].split()[0]) <= 2 * 4
    assert_adds_up(case, allocation)


@both_methods
def test_short_stock_goes_by_priority_and_then_where_it_is_cheapest(method):
    roads = [("A", "near", 1), ("A", "middle", 5), ("A", "far", 50)]
    orders = [("middle", 5), ("near", 5), ("far", 4, 2), ("far", 6)]
    allocation = make_case([("A", 9)], orders, roads, method=method).allocate()
    assert loads(allocation) == [("A", "far", 4), ("A", "near", 5)]
    assert [(each.site, each.quantity_t) for each in allocation.unmet] == [
        ("middle", 5),
        ("far", 6),
    ]


@pytest.mark.parametrize(("load_t", "trips"), [(5, [("small", 5)]), (20, [("big", 20)])])
def test_equal_prices_take_the_fewest_trips_on_the_smallest_truck(load_t, trips):
    trucks = {"big": BIG, "small": SMALL}
    case = make_case([("A", 50)], [("X", load_t)], [("A", "X", 3.3)], per_tonne, trucks)
    assert [(trip.truck_type, trip.load_t) for trip in case.allocate().trips] == trips


def test_a_type_that_cannot_be_hired_wins_no_tie():
    trucks = {"big": BIG, "small": {**SMALL, "hire": False}}
    (trip,) = make_case([("A", 5)], [("X", 5)], [("A", "X", 3)], trucks=trucks).allocate().trips
    assert (trip.truck_type, trip.gross_t) == ("big", 20)


def test_barred_lanes_and_types_are_not_used():
    roads = [("A", "X", 1), ("B", "X", 9)]
    case = make_case([("A", 9), ("B", 9)], [("X", 5)], roads, trucks={"big": BIG, "small": SMALL})
    barred = frozenset({("A", "X", "steel", None), ("B", "X", "steel", "small")})
    assert [(t.depot, t.truck_type) for t in case.allocate(barred=barred).trips] == [("B", "big")]


@both_methods
def test_a_road_that_takes_less_than_a_step_is_still_used(method):
    case = make_case(
        [("A", 9)], [("X", 2)], [("A", "X", 1, 5.5)], trucks={"small": SMALL}, method=method
    )
    assert loads(case.allocate()) == [("A", "X", 0.5)] * 4


@both_methods
@pytest.mark.parametrize(
    ("stocks", "orders", "cost"),
    [([("A", 5)], [], 0), ([("A", 0)], [("X", 5)], 0), ([("A", 0.4)], [("X", 0.4)], 10)],
)
def test_days_with_next_to_nothing(method, stocks, orders, cost):
    case = make_case(stocks, orders, [("A", "X", 0)], method=method)
    allocation = case.allocate()
    assert total(allocation) == allocation.maher_cost == cost
    assert_adds_up(case, allocation)


def test_free_haulage_is_proved_at_once():
    allocation = scattered_case(3, 8, price=lambda km, load_t: 0 * km).allocate()
    assert (total(allocation), allocation.lower_bound, allocation.unmet) == (0, 0, ())


def test_goods_do_not_share_stock_and_their_bounds_add_up():
    stocks = [("A", 5), ("B", 5, "sand")]
    orders = [("X", 5), ("X", 5, 0, "sand")]
    allocation = make_case(stocks, orders, [("A", "X", 1), ("B", "X", 2)], per_tonne).allocate()
    assert {(trip.depot, trip.goods) for trip in allocation.trips} == {
        ("A", "steel"),
        ("B", "sand"),
    }
    assert (total(allocation), allocation.lower_bound) == (15, 14.99)


def test_no_saving_is_claimed_over_a_habit_that_delivers_less():
    roads = [("A", "X", 1, "", "yes"), ("A", "Y", 1, "", "yes"), ("B", "X", 5, "", "yes")]
    allocation = make_case([("A", 5), ("B", 5)], [("X", 5), ("Y", 5)], roads).allocate()
    assert (allocation.unmet, allocation.nearest_depot_cost) == ((), None)


def test_a_gap_in_the_tariff_that_holds_deliveries_back_is_warned_of():
    def price(km, load_t):
        return np.where((load_t > 2) & (load_t < 6), np.inf, km)

    roads = [("A", "X", 1), ("A", "Y", 1)]
    allocation = make_case([("A", 10)], [("X", 6), ("Y", 6)], roads, price).allocate()
    assert sorted(trip.load_t for trip in allocation.trips) == [2, 6]
    assert "has no price for some loads" in allocation.warnings[0]


def no_price_over_4_t(km, load_t):
    return np.where(load_t > 4, np.inf, km)


@pytest.mark.parametrize(
    ("changes", "quantity_t", "words"),
    [
        ({"stocks": [("A", 6)]}, 4, "the depots hold 6 t of steel for orders of 10 t"),
        ({"stocks": [("A", 6, "sand")]}, 10, "no depot has any steel"),
        ({"orders": [("X", 10), ("M", 15, 1)]}, 5, "orders of higher priority go first"),
        ({"roads": [("A", "X", 5, 7)]}, 3, "consignment from A can weigh at most 7 t"),
        ({"roads": [("A", "X", 5, 3)], "trucks": {"small": SMALL}}, 10, "3 t"),
        ({"roads": [("A", "X", 5, "", "yes")], "trucks": {"small": SMALL}}, 10, "way back"),
        ({"trucks": {"small": SMALL}, "bars": {"X": ["small"]}}, 10, "bars every truck type"),
        ({"price": no_price_over_4_t}, 6, "has no price"),
        ({"price": lambda km, load_t: km + np.inf}, 10, "no price for a trip of 5.0 km"),
        ({"stocks": [("A", 6), ("B", 9)]}, 4, "at A is sent; the stock left at B cannot get here"),
    ],
)
def test_what_is_not_delivered_has_its_own_reason(changes, quantity_t, words):
    roads = [("A", "X", 5), ("A", "M", 5), ("A", "B", 1, "", "yes")]
    case = make_case(**{"stocks": [("A", 20)], "orders": [("X", 10)], "roads": roads, **changes})
    (unmet,) = case.allocate().unmet
    assert (unmet.site, unmet.quantity_t) == ("X", quantity_t)
    assert words in unmet.reason


def test_a_site_off_the_map_is_unmet_with_its_distance():
    day = load_day(ROOT / "config" / "examples" / "monaco" / "scenario.yaml")
    day = replace(day, sites={**day.sites, "S1": replace(day.sites["S1"], lat=44.5)})
    allocation = Case(day, load_router(day), load_tariffs(day.scenario)).allocate()
    assert {each.site for each in allocation.unmet} == {"S1"}
    assert "km from the nearest road" in allocation.unmet[0].reason
