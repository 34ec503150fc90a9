"""Days whose best plan can be worked out by hand. Each is audited too."""

from itertools import pairwise

import pytest

from haulplan.config import InputError
from haulplan.planning.scheduling.kernel import compiled

from .firm import FILES, TIPPER, again, busy_day, plan, published, stops_of

TWO_TRUCKS = FILES["fleet"] + "V2,tipper,W\n"
RATES = "km,10 t,20 t\n20,50,70\n60,150,190\n"
CARRIER = {"tariffs": {"*": {"tables": [{"file": "rates.csv", "trucks": 1}]}}}


def test_an_own_truck_costs_its_day_its_hours_and_its_empty_way_home(tmp_path):
    truck = TIPPER | {"cost": {"per_day": 100, "per_h": 30, "per_km": 1}}
    day = plan(tmp_path, {"trucks": {"tipper": truck}})
    assert (day.total_cost, day.costs.own) == (170, 170)
    assert day.lower_bound == pytest.approx(170, abs=0.05)
    assert stops_of(day) == [("start", "W"), ("load", "W"), ("unload", 1), ("end", "W")]


@pytest.mark.parametrize(("price", "depot", "cost"), [(9.5, "W", 340), (8, "E", 320)])
def test_cheaper_goods_are_fetched_only_if_they_pay_for_the_way(tmp_path, price, depot, cost):
    depots = f"id,node,goods,stock_t,price_per_t\nW,west,sand,99,10\nE,east,sand,99,{price}\n"
    day = plan(tmp_path, depots=depots)
    assert (day.trips[0].depot, day.total_cost) == (depot, cost)


def test_part_loads_share_a_truck_within_its_drops(tmp_path):
    orders = "order,node,goods,demand_t\nA,mid,sand,4\nB,east,sand,4\nC,far,sand,4\n"
    for drops, km in ((1, 220), (2, 160), (3, 120)):
        day = plan(tmp_path, {"trucks": {"tipper": TIPPER | {"drops": drops}}}, orders=orders)
        assert day.total_cost == 100 + km


def test_each_leg_is_legal_for_the_weight_then_on_board(tmp_path):
    edges = (
        "from,to,length_km,max_weight_t\nwest,mid,20,\nmid,east,10,20\nmid,far,20,\nfar,east,20,\n"
    )
    orders = "order,node,goods,demand_t\nA,mid,sand,12\nB,east,sand,8\n"
    trucks = {"tipper": TIPPER | {"drops": 2}}
    visits = plan(tmp_path, {"trucks": trucks}, edges=edges, orders=orders).vehicles[0].visits
    assert [visit.distance_km for visit in visits] == [0, 0, 20, 10, 30]


def test_a_collection_is_a_back_load(tmp_path):
    depots = "id,node,goods,stock_t,room_t\nW,west,sand,99,\nW,west,soil,,99\n"
    orders = "order,node,goods,demand_t,collect_t\nA,mid,sand,20,\nB,mid,soil,,20\n"
    day = plan(tmp_path, depots=depots, orders=orders)
    assert (day.total_cost, day.fleet.empty_km) == (140, 0)


def test_a_carrier_takes_what_is_cheaper_for_it_and_has_only_so_many_trucks(tmp_path):
    assert plan(tmp_path, CARRIER, rates=RATES).costs.carriers == 70
    day = plan(tmp_path, orders="order,node,goods,demand_t,latest\nA,mid,sand,40,06:30\n")
    assert (day.costs.own, day.costs.carriers) == (140, 70)


def test_a_load_is_filled_to_the_roads_limit_although_a_lighter_one_is_far_cheaper(tmp_path):
    edges = "from,to,length_km,max_weight_t,speed_kmh\nwest,mid,20,24,60\n"
    orders = "order,node,goods,demand_t,latest\nA,mid,sand,30,06:30\n"
    rates = "km,10 t,20 t\n20,50,400\n60,150,900\n"
    day = plan(tmp_path, CARRIER, edges=edges, orders=orders, rates=rates)
    assert [trip.load_t for trip in day.trips] == [12, 12]


def test_a_light_load_goes_by_the_short_cut_if_there_is_no_time_for_the_way_round(tmp_path):
    edges = "from,to,length_km,max_weight_t\nwest,mid,20,14\nwest,far,20,\nfar,mid,10,\n"
    day = plan(
        tmp_path, edges=edges, orders="order,node,goods,demand_t,latest\nA,mid,sand,20,06:40\n"
    )
    assert [trip.load_t for trip in day.trips] == [2]


def test_loading_again_before_the_truck_is_empty_counts_as_another_payload(tmp_path):
    depots = "id,node,goods,stock_t\nW,west,sand,99\nE,east,lime,99\n"
    orders = "order,node,goods,demand_t\nA,mid,sand,15\nB,far,sand,5\nC,far,lime,15\n"
    day = plan(
        tmp_path, {"trucks": {"tipper": TIPPER | {"drops": 2}}}, depots=depots, orders=orders
    )
    assert (day.total_cost, day.fleet.payload_use) == (220, 35 / 40)


def test_a_call_off_comes_at_its_intervals_and_a_bay_holds_one_truck(tmp_path):
    depots = "id,node,goods,stock_t,bays\nW,west,sand,99,1\n"
    orders = "order,node,goods,demand_t,earliest,every_min\nA,mid,sand,80,07:00,30\n"
    late_is_dear = {"planner": {"late_per_h": 600}}
    day = plan(tmp_path, late_is_dear, depots=depots, orders=orders, fleet=TWO_TRUCKS)
    assert sorted(trip.unload_min for trip in day.trips) == [420, 450, 480, 510]
    assert all(b - a >= 10 for a, b in pairwise(sorted(trip.start_min for trip in day.trips)))
    alone = plan(tmp_path, fleet=FILES["fleet"])
    assert sorted(trip.late_min for trip in alone.trips) == [0, 30, 60, 90]
    assert alone.total_cost == 260


def test_a_break_falls_mid_shift(tmp_path):
    (truck,) = plan(tmp_path, orders="order,node,goods,demand_t\nA,mid,sand,160\n").vehicles
    (rest,) = truck.breaks
    before_min = rest.start_min - truck.visits[0].leave_min
    assert abs(before_min - (truck.visits[-1].arrive_min - rest.end_min)) <= 30


@pytest.mark.parametrize(
    ("columns", "cells", "reason"),
    [
        ("latest", "20,06:10", "it is wanted by 06:10, and no truck can work there before 06:30"),
        ("split", "25,no", "it may not be split, and weighs 25 t, over the payload of 20 t"),
        ("priority", "600,0", "no truck that may take it has time left"),
    ],
)
def test_an_unmet_order_names_the_rule_that_stops_it(tmp_path, columns, cells, reason):
    day = plan(tmp_path, orders=f"order,node,goods,demand_t,{columns}\nA,mid,sand,{cells}\n")
    assert reason in day.unmet[0].reason


def test_a_day_of_far_too_many_trips_is_refused(tmp_path):
    depots = "id,node,goods,stock_t\nW,west,sand,unlimited\n"
    with pytest.raises(InputError, match="at most 10,000"):
        plan(tmp_path, depots=depots, orders="order,node,goods,demand_t\nA,mid,sand,900000\n")


def test_a_larger_day_has_one_plan_in_any_order_of_rows_near_its_bound_with_no_remnants(tmp_path):
    first = busy_day(tmp_path, 20)
    assert plan(tmp_path) == first
    tables = {}
    for name in ("depots", "orders", "fleet"):
        header, *rows = (tmp_path / f"{name}.csv").read_text(encoding="utf-8").splitlines()
        tables[name] = "\n".join([header, *reversed(rows)])
    work = [
        {(t.vehicle, t.depot, t.order, t.load_t, t.start_min, t.unload_min) for t in each.trips}
        for each in (first, published(tmp_path, **tables))
    ]
    assert work[0] == work[1]
    assert first.complete
    assert first.gap < 0.15
    assert min(trip.load_t for trip in first.trips) >= 4
    again(tmp_path, "09:00", "09:00,late,V1,,,30")
    assert len(compiled.perform.signatures) == 1  # planning again compiles nothing more


def test_a_truck_that_must_wait_loads_as_late_as_the_bay_allows(tmp_path):
    """V2 needs the bay from 06:25 to 06:35, so V1 cannot load at 06:30 for its site at 07:00."""
    day = plan(
        tmp_path,
        {"trucks": {"tipper": TIPPER | {"cost": {"per_h": 60}}}},
        depots="id,node,goods,stock_t,bays\nW,west,sand,99,1\n",
        orders="order,node,goods,demand_t,vehicle,earliest,latest\n"
        "A,mid,sand,20,V1,07:00,07:01\nB,east,sand,20,V2,07:04,07:05\n",
        fleet="id,type,depot,start\nV1,tipper,W,\nV2,tipper,W,06:25\n",
    )
    assert {trip.vehicle: trip.start_min for trip in day.trips} == {"V1": 375, "V2": 385}
