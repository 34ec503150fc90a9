"""Plans that a person would accept: full loads, few trips, near depots, and no tiny loads."""

from dataclasses import replace

import numpy as np
import pytest

from haulplan.config.schema.tariffs import TariffSettings
from haulplan.costing.load import load_tariff
from haulplan.routing.model.profile import Profile

from .days import assert_adds_up, loads, make_case, scattered_case, total


def artic(payload_t=24):
    return {"artic": {"payload_t": payload_t, "tare_t": 15}}


def bands(km, load_t):
    prices = np.array([[85, 120, 160], [110, 165, 230], [150, 220, 300]])
    return prices[np.searchsorted([20, 50], km), np.searchsorted([6, 14], load_t)]


def planned(case):
    allocation = case.allocate()
    assert_adds_up(case, allocation)
    return allocation


@pytest.mark.parametrize(
    ("payload_t", "limit_t", "full_t"), [(28.85, "", 28.85), (22.679, "", 22.679), (24, 17.8, 2.8)]
)
def test_a_full_legal_load_is_on_the_default_grid(payload_t, limit_t, full_t):
    stocks, orders, roads = [("D", 500)], [("S", 5 * full_t)], [("D", "S", 40, limit_t)]
    allocation = planned(make_case(stocks, orders, roads, bands, artic(payload_t)))
    assert loads(allocation) == [("D", "S", full_t)] * 5 and not allocation.warnings
    assert allocation.lower_bound >= total(allocation) - 0.03
    stepped = make_case(stocks, orders, roads, bands, artic(payload_t), load_step_t=0.5)
    assert len(planned(stepped).trips) > 5


@pytest.mark.parametrize(
    ("trucks", "held_t", "others"),
    [(artic(), 12.5, 0), (None, 12.5, 0), (artic(28.85), 28.85, 0), (artic(), 12.345, 18)],
)
def test_a_far_depot_that_is_not_needed_makes_no_day_dearer(trucks, held_t, others):
    stocks = [("A", held_t), ("B", held_t), ("Far", 1000)]
    orders = [("S", 2 * held_t), *((f"S{k}", 30 + k) for k in range(others))]
    roads = [("A", "S", 10), ("B", "S", 11), ("Far", "S", 90)]
    roads += [("Far", f"S{k}", 5) for k in range(others)]
    allocation = planned(make_case(stocks, orders, roads, bands, trucks, gap=0.001))
    assert [each for each in loads(allocation) if each[1] == "S"] == [
        ("A", "S", held_t),
        ("B", "S", held_t),
    ]


@pytest.mark.parametrize("trucks", [artic(), None])
@pytest.mark.parametrize("names", ["AB", "BA"])
def test_at_one_price_the_nearer_depot_sends(trucks, names):
    near, far = names
    roads = [(near, "S", 55), (far, "S", 320)]
    case = make_case([("A", 100), ("B", 100)], [("S", 48)], roads, bands, trucks)
    assert {trip.depot for trip in planned(case).trips} == {near}


@pytest.mark.parametrize("near", ["X", "Y"])
def test_at_one_price_depots_swap_their_sites_and_short_stock_goes_to_the_nearer(near):
    (far,) = {"X", "Y"} - {near}
    roads = [("A", near, 55), ("A", far, 90), ("B", near, 90), ("B", far, 55)]
    orders = [("X", 24), ("Y", 24)]
    both = make_case([("A", 24), ("B", 24)], orders, roads, bands, artic())
    assert loads(planned(both)) == [("A", near, 24), ("B", far, 24)]
    assert loads(planned(make_case([("A", 24)], orders, roads, bands, artic()))) == [
        ("A", near, 24)
    ]


def test_fewer_trips_come_before_fewer_kilometres():
    roads = [("A", "S", 5), ("B", "S", 6), ("C", "S", 9)]
    case = make_case(
        [("A", 9), ("B", 9), ("C", 50)], [("S", 18)], roads, lambda km, t: 7 * t, artic()
    )
    assert loads(planned(case)) == [("C", "S", 18)]


def test_no_trip_has_a_nearer_depot_at_its_price_whatever_the_order_of_rows():
    case = scattered_case(4, 20, spare=1.3, price=bands, trucks=artic(), gap=0.005)
    allocation = planned(case)
    spare_t = {use.depot: use.stock_t - use.sent_t for use in allocation.depots}
    for trip in allocation.trips:
        for depot in (depot for depot, t in spare_t.items() if t >= trip.load_t):
            km = case.router.distance_km(depot, trip.site, Profile(40))
            assert km >= trip.distance_km - 1e-3 or bands(km, trip.load_t) > trip.cost
    turned = case.with_day(stocks=case.day.stocks[::-1], orders=case.day.orders[::-1])
    assert planned(turned).trips == allocation.trips


@pytest.mark.parametrize("pricing", ["surface", "bands"])
@pytest.mark.parametrize("digits", [2, 0])
def test_a_saving_within_the_sheets_rounding_splits_no_load(tmp_path, pricing, digits):
    rows = [["km \\ t", *range(1, 25)]]
    for km in range(10, 110, 10):
        rows.append([km, *(round(t * (7.222 + 0.17096 * km), digits) for t in range(1, 25))])
    (tmp_path / "a.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    tariff = load_tariff(TariffSettings(tables=tmp_path / "a.csv", pricing=pricing))
    case = make_case([("D", 500)], [("S", 48)], [("D", "S", 40)], trucks=artic())
    assert loads(planned(replace(case, tariffs={"steel": tariff}))) == [("D", "S", 24)] * 2


@pytest.mark.parametrize("method", ["best", "maher"])
@pytest.mark.parametrize(
    ("stock_t", "orders", "sent"),
    [
        (24, [("S", 40)], [("D", "S", 24)]),
        (24, [("S", 24.01)], [("D", "S", 24), ("E", "S", 0.01)]),
        (24, [("S", 40, 1), ("T", 0.01)], [("D", "S", 24), ("E", "T", 0.01)]),
    ],
)
def test_ten_kilos_go_only_to_complete_an_order(method, stock_t, orders, sent):
    roads = [("D", "S", 30), ("E", "S", 120), ("S", "T", 1)]
    case = make_case([("D", stock_t), ("E", 0.01)], orders, roads, bands, artic(), method=method)
    allocation = planned(case)
    assert loads(allocation) == sent
    assert method == "maher" or allocation.lower_bound >= 0.999 * total(allocation)


def test_a_short_orders_last_load_is_made_large_enough():
    case = make_case([("D", 24.2)], [("S", 40)], [("D", "S", 10)], bands, artic())
    heavy_t, light_t = (trip.load_t for trip in planned(case).trips)
    assert light_t >= 0.48 and heavy_t + light_t == pytest.approx(24.2)


def test_the_reason_blames_the_load_where_the_distance_has_a_price():
    def price(km, load_t):
        return np.where(load_t > 14, km, np.inf)

    case = make_case([("D", 500)], [("S", 3)], [("D", "S", 30)], price, artic())
    assert "no price for a load of 3 t or less" in planned(case).unmet[0].reason


@pytest.mark.parametrize("way", [1, -1])
def test_short_stock_completes_the_near_order_whichever_is_listed_first(way):
    orders, roads = [("far", 25.736), ("near", 30.25)][::way], [("D", "far", 200), ("D", "near", 1)]
    case = make_case([("D", 54)], orders, roads, lambda km, t: 24 + km * (0.4 + 0.05 * t), artic())
    assert [(each.site, each.quantity_t) for each in planned(case).unmet] == [("far", 1.986)]
