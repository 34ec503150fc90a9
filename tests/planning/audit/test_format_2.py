"""The audit's checks of tours, orders' terms, running costs, decisions and planning again."""

from dataclasses import replace

import pytest

from haulplan.config.day import Order, Stock, Stop, Terms, Vehicle
from haulplan.config.schema.trucks import RunningCost
from haulplan.costing.load import load_tariffs
from haulplan.planning.audit.audit import audit
from haulplan.planning.model.plan import Costs, DepotUse, FleetTotals, Trip, Unmet
from tests.planning.audit.plans import (
    assert_fault,
    decide,
    given,
    keep,
    make_day,
    make_plan,
    order,
    own,
    plan,
    rigid,
    scenario,
    setting,
    stock,
    stop,
    terms,
    tour,
    trip,
    visit,
)

ROADS = ["D1,D2,10,", "D2,A,20,20", "A,B,5,", "B,D1,30,"]
RIGID = {"payload_t": 14, "tare_t": 10, "drops": 2, "spaces": 6}
RIGID |= {"fuel_l_100km": {"empty": 20, "full": 34}}
RIGID |= {"cost": {"per_day": 100, "per_h": 30, "per_km": 1}}
WHOLE, CALL_OFF = Terms(360, 410, split=False), Terms(earliest_min=420, every_min=60)
ORDERS = (
    Order("A", "sand", 6000, reference="O1", terms=WHOLE, spaces=4),
    Order("B", "sand", 6000, reference="O2", spaces=3),
    Order("B", "soil", 8000, reference="O3", collection=True),
    Order("A", "sand", 20_000, reference="O4", terms=CALL_OFF),
)
V1 = [
    "D1 start 06:00 06:00 06:00",
    "D2 load 06:10 06:10 06:30 T1 T2",
    "A unload 06:50 06:50 07:05 T1",
    "B unload 07:10 07:10 07:25 T2",
    "B load 07:25 07:25 08:30 T3",
    "D1 unload 09:00 09:00 09:15 T3",
    "D1 end 09:15 09:15 09:15",
]
HIRED = [
    "D2 start 06:30 06:30 06:30",
    "D2 load 06:30 06:30 06:50 T4",
    "A unload 07:10 07:10 07:25 T4",
    "D2 load 07:45 07:45 08:05 T5",
    "A unload 08:25 08:25 08:40 T5",
    "A end 08:40 08:40 08:40",
]
CALLED = Trip("T4", "D2", "A", "sand", 10, "rigid", 20, 20, 170, carrier="dear", order="O4")
TRIPS = [
    Trip("T1", "D2", "A", "sand", 6, "rigid", 20, 20, 130, order="O1", terms=WHOLE.text),
    Trip("T2", "D2", "B", "sand", 4, "rigid", 20, 25, 82.5, order="O2"),
    Trip("T3", "D1", "B", "soil", 8, "rigid", 18, 30, 116, order="O3", collection=True),
    replace(CALLED, terms=CALL_OFF.text, late_min=10),
    replace(CALLED, terms=CALL_OFF.text, late_min=25, id="T5"),
]


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    folder = tmp_path_factory.mktemp("audit")
    for name, price in (("cheap", 100), ("dear", 120)):
        sheet = f"km,5 t,15 t\n25,{price - 30},{price}\n50,{price},{price + 30}\n"
        (folder / f"{name}.csv").write_text(sheet, encoding="utf-8")
    tables = [{"file": folder / f"{name}.csv", "trucks": 1} for name in ("cheap", "dear")]
    tariff = {"tables": tables, "pricing": "bands", "carriers": "cheapest"}
    settings = {"format": 2, "trucks": {"rigid": RIGID}, "tariffs": {"*": tariff}}
    read = make_day(
        folder,
        ROADS,
        settings | {"driving": {"break_after_h": 1}},
        [Stop("D1", node="D1"), Stop("D2", node="D2", bays=1)],
        [Stop("A", node="A"), Stop("B", node="B")],
        (Stock("D1", "soil", 0, 8000, 2), Stock("D2", "sand", 30_000, price_per_t=5)),
        ORDERS,
        (Vehicle("V1", "rigid", "D1"),),
    )
    vehicles = [
        tour("V1", "D1", V1, ["07:45"], 55, 10, 3.25, 1.08, 18, 0.6429, 17.6, 47.34, 262.5),
        tour("hired-1", "D2", HIRED, [], 40, 20, 2.17, 1, 20, 0.7143, 16, 43.04, 240, "dear"),
    ]
    return make_plan(
        read,
        TRIPS,
        vehicles,
        668.5,
        (Unmet("B", "sand", 2, "The stock has run out", "O2"),),
        depots=(DepotUse("D1", "soil", 0, 0, None, 8, 8), DepotUse("D2", "sand", 30, 30)),
        fleet=FleetTotals(1, 1, 95, 30, 5.42, 0.6786, 33.6, 90.38),
        costs=Costs(262.5, 240, 166),
        format=2,
    )


def second_hired(p):
    """V1 becomes a second truck of the carrier, with only T3."""
    first, hired = p.plan.vehicles
    visits = (replace(first.visits[4], action="start", trips=(), leave_min=445), *first.visits[4:])
    second = replace(first, id="hired-2", hired=True, carrier="dear", trips=("T3",), visits=visits)
    p = given(p, fleet=(), orders=ORDERS[2:])
    p = plan(trip(p, "T3", vehicle="hired-2", carrier="dear"), vehicles=(hired, second), unmet=())
    depots = p.plan.depots[0], replace(p.plan.depots[1], sent_t=20)
    p = plan(p, trips=p.plan.trips[2:], depots=depots)
    return replace(p, legs={**p.legs, "hired-2": (None, *p.legs["V1"][4:])})


def minimum_load(p, load_t):
    old = p.day.scenario.tariffs["*"]
    tables = tuple(table.model_copy(update={"minimum_load_t": load_t}) for table in old.tables)
    p = scenario(p, tariffs={"*": old.model_copy(update={"tables": tables})})
    return replace(p, tariffs=load_tariffs(p.day.scenario))


CORRUPTIONS = [
    # What is on board
    ("leaves D2 with 2 trips on board, but may have 1", lambda p: rigid(p, drops=1)),
    ("leaves D2 with 10 t on a payload of 9.999 t", lambda p: own(p, payload_t=9.999)),
    ("6 floor spaces taken, but has 5.99", lambda p: rigid(p, spaces=5.99)),
    ("6 floor spaces taken, but has 5", lambda p: own(p, spaces=5)),
    ("T3 uses the type rigid, which may not carry soil", lambda p: rigid(p, goods=("sand",))),
    ("T2 carries only 4 t, and its order is not completed", lambda p: own(p, payload_t=200.1)),
    ("V1 from D2 to A may not be driven", lambda p: rigid(p, tare_t=10.001)),
    ("T2 weighs 20 t, not 14 t", lambda p: trip(p, "T2", gross_t=14)),
    ("T2 drives 25.000 km, not 5", lambda p: trip(p, "T2", distance_km=5)),
    ("does not load T3 once at D1", lambda p: trip(p, "T3", collection=False)),
    ("T1 has a return distance", lambda p: trip(p, return_km=20)),
    ("T1 has back_min 500", lambda p: trip(p, back_min=500)),
    ("T1 has fuel_l 6", lambda p: trip(p, fuel_l=6)),
    ("V1 starts at D2, not at D1", lambda p: visit(p, 0, at="D2")),
    ("V1 ends at D2, not at D1", lambda p: visit(p, 6, at="D2")),
    ("hired-1 starts at D1, not at D2", lambda p: visit(p, 0, "hired-1", at="D1")),
    ("hired-1 ends at B, not at A", lambda p: visit(p, 5, "hired-1", at="B")),
    # Stock and the orders' terms
    ("takes 8 t of soil, but has room for 7.999 t", lambda p: stock(p, "D1", room_kg=7999)),
    ("lists room_t 8 for soil, not 9", lambda p: stock(p, "D1", room_kg=9000)),
    (r"\(order O2\) orders 6 t of sand, but gets 0 t", lambda p: trip(p, "T2", order=None)),
    ("O1.* on other terms", lambda p: trip(p, terms=None)),
    ("O1.* at 06:50, outside its window", lambda p: terms(p, "O1", latest_min=409)),
    ("O3.* at 07:25, outside its window", lambda p: terms(p, "O3", earliest_min=446)),
    ("O1.* outside its opening hours", lambda p: terms(p, "O1", open_min=((0, 424),))),
    ("O4.* 75 minutes apart, not 76", lambda p: terms(p, "O4", every_min=76)),
    ("gets T5 25 minutes late, not 0", lambda p: trip(p, "T5", late_min=0)),
    ("gets T1 0 minutes late, not 50", lambda p: trip(p, late_min=50)),
    ("O4.* is split", lambda p: terms(p, "O4", split=False)),
    ("O2.* is split", lambda p: terms(p, "O2", split=False)),
    ("T1 uses depot D2, but its order asks for D1", lambda p: terms(p, "O1", depot="D1")),
    ("T4 is on hired-1, but its order asks for V1", lambda p: terms(p, "O4", vehicle="V1")),
    ("which its order does not allow", lambda p: terms(p, "O1", trucks=frozenset({"van"}))),
    # Times
    ("leaves A at 07:05, before", lambda p: terms(p, "O1", unloading_min=15.5)),
    ("leaves A at 07:05, before", lambda p: stop(p, "A", unloading_min=16)),
    ("leaves D2 at 06:30, before", lambda p: stop(p, "D2", loading_min=21)),
    ("leaves D1 at 09:15, before", lambda p: stop(p, "D1", unloading_min=16)),
    ("while it loads or unloads", lambda p: terms(p, "O3", unloading_min=21)),
    ("D2 handles 2 trucks at 06:29", lambda p: visit(p, 1, "hired-1", start_min=389)),
    ("B handles 1 trucks", lambda p: stop(p, "B", bays=0)),
    ("hired-1 has worked 130 minutes", lambda p: setting(p, "driving", work_break_after_h=2.16)),
    ("V1 drives 65 minutes, more than", lambda p: setting(p, "driving", max_driving_h=1.08)),
    ("hired-1 ends at 08:40, after", lambda p: setting(p, "hours", end="08:39")),
    # Money
    ("V1 costs 263.50 to run, not 262.5", lambda p: own(p, per_day=101)),
    ("V1 costs 165.00 to run", lambda p: own(p, per_h=0)),
    ("V1 costs 65.00 to run", lambda p: rigid(p, cost=RunningCost(per_km=1))),
    ("V1 costs 262.5, but its trips", lambda p: trip(p, cost=130.03)),
    ("V1 costs 262.5, but its trips", lambda p: stock(p, "D1", price_per_t=2.01)),
    ("T4 costs 170.00 by its tariff, not 150", lambda p: trip(p, "T4", cost=150)),
    ("T4 costs .* by its tariff, not 170", lambda p: minimum_load(p, {"rigid": 30})),
    ("T4 does not name its truck's carrier", lambda p: trip(p, "T4", cost=150, carrier="cheap")),
    ("T1 is on an own truck, but names the carrier", lambda p: trip(p, carrier="dear")),
    ("T4 goes to a carrier, but sand has no tariff", lambda p: scenario(p, tariffs={})),
    ("carrier dear has 1 trucks, not 2", second_hired),
    ("lacks the parts of its cost", lambda p: plan(p, costs=None)),
    ("do not add up to 668.50", lambda p: plan(p, costs=Costs(262.5, 240.01, 166))),
    ("own trucks cost 262.50, not 262.51", lambda p: plan(p, costs=Costs(262.51, 239.99, 166))),
    ("goods cost 166.00, not 167", lambda p: plan(p, costs=Costs(262.5, 239, 167))),
    # Decisions
    ("T2 is planned, although its order is on hold", lambda p: decide(p, "hold", order="O2")),
    ("T5 is on hired-1, but is pinned to V1", lambda p: decide(p, "pin", trip="T5", vehicle="V1")),
    ("T4 is on hired-1, but is pinned to V1", lambda p: decide(p, "pin", order="O4", vehicle="V1")),
    ("drives to D2 at 06:00, although it is off", lambda p: decide(p, "off", vehicle="V1")),
    (
        "unloads at D1 at 09:00, although it is off",
        lambda p: decide(p, "off", "09:14", vehicle="V1"),
    ),
    ("06:00, although it is held up", lambda p: decide(p, "late", vehicle="V1", minutes=1)),
    ("08:30, although it is held", lambda p: decide(p, "late", "07:30", vehicle="V1", minutes=61)),
]


@pytest.mark.parametrize("fault, corrupt", CORRUPTIONS, ids=[fault for fault, _ in CORRUPTIONS])
def test_a_corrupted_plan_is_caught(day, fault, corrupt):
    assert_fault(corrupt(day), fault)


def test_the_sound_plan_passes_even_at_the_very_edge_of_the_rules(day):
    assert audit(day) == []
    assert audit(terms(day, "O1", earliest_min=410, open_min=((410, 425),), depot="D2")) == []
    assert (
        audit(
            stop(
                terms(terms(day, "O1", unloading_min=15), "O4", unloading_min=9),
                "A",
                unloading_min=99,
            )
        )
        == []
    )
    assert audit(setting(day, "driving", work_break_after_h=130 / 60, max_driving_h=65 / 60)) == []
    assert audit(decide(day, "off", "09:15", vehicle="V1")) == []
    assert audit(decide(day, "late", "07:30", vehicle="V1", minutes=60)) == []
    moved_back = decide(day, "pin", order="O1", vehicle="hired-1")
    assert audit(decide(moved_back, "pin", trip="T1", vehicle="V1")) == []


@pytest.fixture(scope="module")
def at_seven(day):
    return keep(day, {"V1": 3, "hired-1": 3}, "T1", "T2", "T4", at="07:00")


def test_nothing_new_begins_before_the_day_was_planned_again(at_seven):
    assert audit(at_seven) == audit(plan(at_seven, replanned_min=425)) == []
    assert_fault(plan(at_seven, replanned_min=426), "drives to B at 07:05, before the day")


def test_history_counts_towards_call_offs_and_bays(at_seven):
    assert_fault(terms(at_seven, "O4", every_min=76), "75 minutes apart")
    queue = keep(visit(at_seven, 1, leave_min=470, start_min=450), {"V1": 7, "hired-1": 3}, "T3")
    assert_fault(queue, "D2 handles 2 trucks at 07:45")


def test_a_kept_trip_counts_against_its_order_when_the_terms_have_changed(at_seven):
    changed = order(at_seven, "O1", terms=Terms(earliest_min=700))
    assert audit(changed) == []
    again = Unmet("A", "sand", 6, "Too late", "O1", Terms(earliest_min=700).text)
    assert_fault(plan(changed, unmet=(*changed.plan.unmet, again)), "O1.* orders 6 t")
    assert_fault(order(changed, "O1", quantity_kg=7000), "O1.* orders 7 t")


def test_a_load_on_a_truck_that_is_off_the_road_is_not_delivered(day):
    history = keep(day, {"V1": 7}, "T1", "T2", "T3")
    assert_fault(decide(history, "off", "08:45", vehicle="V1"), "delivers T3, which was on board")


def test_a_lost_load_spends_stock_and_delivers_nothing(day):
    lost = plan(day, lost=(replace(TRIPS[1], id="T9", load_t=2, vehicle="V9"),))
    assert_fault(lost, "D2 sends 32 t of sand, but has 30 t")
    depots = day.plan.depots[0], DepotUse("D2", "sand", 32, 32)
    lost = plan(stock(lost, "D2", quantity_kg=32_000), depots=depots)
    assert audit(lost) == []
    assert_fault(plan(lost, unmet=()), "O2.* orders 6 t of sand, but gets 4 t")


def test_a_truck_with_no_new_trips_drives_home_even_after_its_hours(day):
    late = own(day, end_min=480, shift_h=2)
    assert audit(keep(late, {"V1": 5}, "T1", "T2", "T3")) == []
    assert_fault(keep(late, {"V1": 4}, "T1", "T2"), "after its working hours")
