"""Each check of the audit catches a plan of format 1 that is wrong in just that way."""

import ast
import datetime
import math
from dataclasses import replace
from pathlib import Path

import pytest

from haulplan.config.common.errors import Problem
from haulplan.config.day import Order, Stock, Stop, Vehicle
from haulplan.flows.pipeline import plan_day
from haulplan.planning.audit.audit import audit
from haulplan.planning.model.plan import Break, Costs, DepotUse, FleetTotals, Trip, Unmet
from tests.planning.audit.plans import (
    MONDAY,
    assert_fault,
    given,
    journey,
    keep,
    leg,
    make_day,
    make_plan,
    own,
    plan,
    rest,
    rigid,
    setting,
    stock,
    stop,
    tour,
    trip,
    vehicle,
    visit,
)
from tests.support import ROOT

# The short road to `near` bears 12 t, so a truck goes round by `mid`, and comes back on it empty.
# `far` is more than a working day away, and no road leads to `isle`.
ROADS = ["D1,near,30,12", "D1,mid,25,", "mid,near,35,", "D1,far,150,", "fort,isle,5,"]
PIECES = [{"up_to_t": 20, "coefficients": [[50, 1], [2, 0]]}]
SETTINGS = {
    "hours": {"start": "06:00", "end": "11:00"},
    "driving": {"break_after_h": 2},
    "trucks": {
        "rigid": {"payload_t": 14, "tare_t": 10, "fuel_l_100km": {"empty": 20, "full": 30}},
        "light": {"payload_t": 1, "tare_t": 2},
    },
    "tariffs": {
        "sand": {"polynomial": {"distance_km": [1, 900], "load_t": [1, 20], "pieces": PIECES}}
    },
}
V1 = [
    "D1 start 06:00 06:00 06:00",
    "D1 load 06:00 06:00 06:20 T1",
    "near unload 07:20 07:20 07:35 T1",
    "D1 load 08:05 08:50 09:10 T2",
    "near unload 10:10 10:10 10:25 T2",
    "D1 end 10:55 10:55 10:55",
]
HIRED = [
    "D1 start 06:00 06:00 06:00",
    "D1 load 06:00 06:00 06:20 T3",
    "far unload 09:35 09:35 09:50 T3",
    "D1 end 13:05 13:05 13:05",
]


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    demand_kg = {"near": 28_000, "far": 9500, "isle": 3000}
    read = make_day(
        tmp_path_factory.mktemp("audit"),
        ROADS,
        SETTINGS,
        [Stop("D1", node="D1")],
        [Stop(name, node=name) for name in demand_kg],
        (Stock("D1", "sand", 50_000),),
        tuple(Order(name, "sand", kg) for name, kg in demand_kg.items()),
        (Vehicle("V1", "rigid", "D1", 8), Vehicle("V2", "light", "D1")),
    )
    near = Trip("T1", "D1", "near", "sand", 14, "rigid", 24, 60, 138, fuel_l=24, return_km=30)
    far = Trip("T3", "D1", "far", "sand", 9.5, "rigid", 19.5, 150, 219, fuel_l=70.18, return_km=150)
    breaks = ["08:20", "11:20"]
    vehicles = [
        tour("V1", "D1", V1, ["08:05"], 120, 60, 4.92, 3, 28, 1, 48, 129.12, 276),
        tour("V2", "D1", [], [], 0, 0, 0, 0, 0, None, None, None, truck_type="light"),
        tour("hired-1", "D1", HIRED, breaks, 150, 150, 7.08, 5, 9.5, 0.6786, 70.18, 188.78, 219),
    ]
    return make_plan(
        read,
        [near, replace(near, id="T2"), far],
        vehicles,
        495,
        (Unmet("isle", "sand", 3, "No road leads there"),),
        depots=(DepotUse("D1", "sand", 50, 37.5),),
        fleet=FleetTotals(1, 1, 270, 210, 12, 0.8929, 118.18, 317.9),
        costs=Costs(276, 219, 0),
    )


@pytest.fixture(scope="module")
def consignments():
    return plan_day(ROOT / "config/examples/maher/scenario.yaml", MONDAY, method="maher")


def route(p, k, **changes):
    old = p.legs["V1"][k]
    return leg(p, k, replace(old, route=replace(old.route, **changes)))


def short_cut(p):
    return leg(
        p, 2, replace(p.legs["V1"][2], route=p.router.route("D1", "near", p.legs["V1"][3].profile))
    )


CORRUPTIONS = [
    # Names
    ("is dated 2026-12-22", lambda p: plan(p, date=datetime.date(2026, 12, 22))),
    ("has format 2", lambda p: plan(p, format=2)),
    ("names 0 of the 1 unread", lambda p: given(p, unread=(Problem("bad row"),))),
    ("trip id T2 is used 2 times", lambda p: trip(p, id="T2")),
    ("trip id T1 is used 2 times", lambda p: plan(p, lost=p.plan.trips[:1])),
    ("T3 has a number above the plan's last, 2", lambda p: plan(p, last_trip_number=2)),
    ("vehicle id V2 is used 2 times", lambda p: vehicle(p, id="V2")),
    ("unknown depot X", lambda p: trip(p, depot="X")),
    ("unknown site X", lambda p: trip(p, site="X")),
    ("unknown goods X", lambda p: trip(p, goods="X")),
    ("visits the unknown stop X", lambda p: visit(p, 2, at="X")),
    ("T1 has the unknown truck type None", lambda p: trip(p, truck_type=None)),
    ("V1 has the unknown truck type X", lambda p: vehicle(p, truck_type="X")),
    ("carries 0 t", lambda p: trip(p, load_t=0)),
    ("carries 13.9995 t", lambda p: trip(p, load_t=13.9995)),
    ("carries nan t", lambda p: trip(p, load_t=math.nan)),
    ("lacks -3 t", lambda p: plan(p, unmet=(Unmet("isle", "sand", -3, "why"),))),
    ("V2 is not in the plan", lambda p: plan(p, vehicles=p.plan.vehicles[::2])),
    ("V1 is not in the fleet", lambda p: own(p, truck_type="light")),
    ("V1 is not in the fleet", lambda p: own(p, depot="D2")),
    ("hired-1 is not in the fleet", lambda p: vehicle(p, "hired-1", hired=False)),
    ("V1 is hired, but is not named", lambda p: vehicle(p, hired=True)),
    ("hired for nothing", lambda p: vehicle(p, "V2", id="hired-2", hired=True)),
    ("type rigid cannot be", lambda p: rigid(p, hire=False)),
    # Stock and orders
    ("sends 37.5 t of sand, but has 37.499 t", lambda p: stock(p, "D1", quantity_kg=37_499)),
    ("lists sent_t 30 ", lambda p: plan(p, depots=(replace(p.plan.depots[0], sent_t=30),))),
    ("lists stock_t 0 ", lambda p: plan(p, depots=())),
    ("lists stock_t 50 for sand, not None", lambda p: stock(p, "D1", unlimited=True)),
    ("near orders 28 t of sand, but gets 27.999 t", lambda p: trip(p, load_t=13.999)),
    ("near orders 0 t", lambda p: given(p, orders=p.day.orders[1:])),
    ("isle orders 3 t .* 0 t listed as unmet", lambda p: plan(p, unmet=())),
    ("isle orders 3 t .* 6 t listed as unmet", lambda p: plan(p, unmet=p.plan.unmet * 2)),
    ("has no reason", lambda p: plan(p, unmet=(Unmet("isle", "sand", 3, " "),))),
    # Tours
    ("T1 has none of the plan's vehicles", lambda p: trip(p, vehicle=None)),
    ("V1 lists the trips", lambda p: vehicle(p, trips=("T1",))),
    ("V1 lists the trips", lambda p: vehicle(p, trips=("T2", "T1"))),
    ("V2 is not of the type", lambda p: trip(p, vehicle="V2")),
    ("V1 handles T1, which is not its trip", lambda p: trip(p, vehicle="hired-1")),
    ("one leg for each visit", lambda p: replace(p, legs={})),
    ("does not have one start", lambda p: visit(p, 0, action="wait")),
    ("does not have one start", lambda p: visit(p, 5, action="wait")),
    ("has nothing to unload at near", lambda p: visit(p, 2, trips=())),
    ("does not load T1 once at D1 and then unload it at near", lambda p: visit(p, 2, at="far")),
    ("does not load T2 once", lambda p: visit(p, 1, trips=("T1", "T2"))),
    (
        "V2 goes out with no trips",
        lambda p: vehicle(p, "V2", visits=p.plan.vehicles[0].visits[::5]),
    ),
    ("T1 is not loaded at D2", lambda p: own(vehicle(p, depot="D2"), depot="D2")),
    # Trucks and roads
    ("14 t on a payload of 13.999 t", lambda p: rigid(p, payload_t=13.999)),
    ("weighs 24 t, not 14 t", lambda p: trip(p, gross_t=14)),
    ("which site near bars", lambda p: stop(p, "near", barred_trucks={"rigid"})),
    ("which depot D1 bars", lambda p: stop(p, "D1", barred_trucks={"rigid"})),
    ("from D1 to near has no route", lambda p: leg(p, 2, None)),
    ("from D1 to near may not be driven.* closed", short_cut),
    ("from D1 to near may not be driven", lambda p: leg(p, 2, p.legs["hired-1"][2])),
    ("from D1 to near may not be driven", lambda p: route(p, 2, distance_km=59)),
    ("from near to D1 may not be driven", lambda p: rigid(p, tare_t=12.5)),
    ("is driven at 22.5 t, not 24 t", lambda p: rigid(p, tare_t=8.5)),
    ("does not move, but has a distance", lambda p: visit(p, 1, distance_km=1)),
    ("lists other nodes than those of its route", lambda p: visit(p, 3, nodes=())),
    ("is 30.000 km long, not 30.001", lambda p: visit(p, 3, distance_km=30.001)),
    ("is 30 minutes of driving, not 31", lambda p: visit(p, 3, driving_min=31)),
    ("is 20 minutes of driving, not 30", lambda p: route(p, 3, ferry_min=10.9)),
    ("T1 does not have the route of its leg", lambda p: replace(p, journeys={})),
    ("T1 does not have the route of its leg", lambda p: journey(p, out=p.journeys["T3"].out)),
    ("T1 does not have the way back", lambda p: journey(p, back=None)),
    ("T1 lists other nodes", lambda p: trip(p, nodes=("D1", "near"))),
    ("drives 60.000 km, not 60.001", lambda p: trip(p, distance_km=60.001)),
    ("drives 30.000 km back, not 60", lambda p: trip(p, return_km=60)),
    # The timetable
    ("T1 has leave_min None", lambda p: trip(p, leave_min=None)),
    ("T1 has back_min 486", lambda p: trip(p, back_min=486)),
    ("works 295 minutes in a shift of 4.9 h", lambda p: own(p, shift_h=4.9)),
    ("leaves D1 at 06:20, before its work", lambda p: setting(p, "driving", loading_min=20.1)),
    ("leaves near at 07:35, before its work", lambda p: setting(p, "driving", unloading_min=16)),
    ("begins at near at 07:19, before it arrives", lambda p: visit(p, 2, start_min=439)),
    ("does not unload when it arrives", lambda p: visit(p, 2, start_min=441)),
    ("59 minutes for a drive of 60", lambda p: visit(p, 1, leave_min=381)),
    ("31 minutes for a drive of 30", lambda p: visit(p, 5, arrive_min=656)),
    ("reaches D1 before it leaves D1", lambda p: visit(p, 0, leave_min=361)),
    ("V1 starts at 06:00, outside", lambda p: setting(p, "hours", start="06:01")),
    ("V1 starts at 06:00, outside", lambda p: own(p, start_min=361)),
    ("V1 ends at 10:55, after its working hours", lambda p: setting(p, "hours", end="10:54")),
    ("V1 ends at 10:55, after its working hours", lambda p: own(p, end_min=654)),
    ("hired-1 ends at 13:05, after", lambda p: setting(p, "hours", start="03:55")),
    ("loads at D1 at 06:00, when that is not open", lambda p: stop(p, "D1", open_min=((0, 379),))),
    ("near at 07:20, when that is not open", lambda p: stop(p, "near", open_min=((441, 1440),))),
    ("near at 07:20, when that is not open", lambda p: stop(p, "near", open_min=())),
    ("D1 handles 2 trucks at 06:00", lambda p: stop(p, "D1", bays=1)),
    # Drivers' hours
    ("V1 has driven 150 minutes without a break", lambda p: vehicle(p, breaks=())),
    ("hired-1 has driven 120 minutes without", lambda p: setting(p, "driving", break_after_h=1.99)),
    ("V1 has worked 125 minutes without", lambda p: setting(p, "driving", work_break_after_h=2)),
    ("hired-1 drives 300 minutes, more than", lambda p: setting(p, "driving", max_driving_h=4.99)),
    ("too short", lambda p: setting(p, "driving", break_min=46)),
    ("while it loads or unloads", lambda p: rest(p, "07:20")),
    ("outside its day", lambda p: rest(p, "01:00")),
    ("two breaks at once", lambda p: rest(p, "08:05")),
    ("V2 is idle, but has a break", lambda p: vehicle(p, "V2", breaks=(Break(400, 445),))),
    # Prices and figures
    ("costs 138.00 by its tariff, not 137.99", lambda p: trip(p, cost=137.99)),
    ("costs 138.00 by its tariff, not nan", lambda p: trip(p, cost=math.nan)),
    ("names the carrier X", lambda p: trip(p, carrier="X")),
    ("V1 costs 276.01, but its trips", lambda p: vehicle(p, cost=276.01)),
    ("V2 is idle, but costs 1", lambda p: vehicle(p, "V2", cost=1)),
    ("total_cost 495.01, not 495", lambda p: plan(p, total_cost=495.01)),
    ("lower bound 495.01 is above", lambda p: plan(p, lower_bound=495.01)),
    ("T1 has fuel_l 24.02, not 24", lambda p: trip(p, fuel_l=24.02)),
    ("T1 has fuel_l None", lambda p: trip(p, fuel_l=None)),
    ("V2 has fuel_l 0, not None", lambda p: vehicle(p, "V2", fuel_l=0)),
    ("lacks the fleet's totals", lambda p: plan(p, fleet=None)),
]


@pytest.mark.parametrize("fault, corrupt", CORRUPTIONS, ids=[fault for fault, _ in CORRUPTIONS])
def test_a_corrupted_plan_is_caught(day, fault, corrupt):
    assert_fault(corrupt(day), fault)


def test_the_sound_plans_pass_even_at_the_very_edge_of_the_rules(day, consignments):
    assert audit(day) == audit(consignments) == []
    assert audit(stop(day, "near", open_min=((440, 625),))) == []
    assert audit(own(day, shift_h=295 / 60, start_min=360, end_min=655)) == []
    assert audit(setting(day, "driving", max_driving_h=5, work_break_after_h=140 / 60)) == []


def test_a_ferry_is_not_driving_unless_a_break_divides_its_leg(day):
    by_ferry = visit(route(day, 2, ferry_min=60), 2, driving_min=0)
    by_ferry = vehicle(by_ferry, breaks=(), driving_h=2)
    assert audit(by_ferry) == []
    first, *others = day.legs["hired-1"][2:]
    legs = (None, None, replace(first, route=replace(first.route, ferry_min=100)), *others)
    divided = visit(replace(day, legs={**day.legs, "hired-1": legs}), 2, "hired-1", driving_min=50)
    assert_fault(setting(divided, "driving", break_after_h=1.99), "driven 120 minutes .* 08:20")


def test_every_figure_of_a_vehicle_and_of_the_fleet_is_checked(day):
    for name, value in vars(day.plan.fleet).items():
        (fault,) = audit(plan(day, fleet=replace(day.plan.fleet, **{name: value + 0.2})))
        assert f"The fleet has {name}" in fault
    figures = list(vars(day.plan.vehicles[0]).items())[6:14]
    assert len(figures) == 8
    for name, value in figures:
        assert f"V1 has {name}" in audit(vehicle(day, **{name: value + 0.2}))[0]


def test_a_consignment_has_its_lane_to_itself_a_route_a_price_and_no_vehicle(consignments):
    first, *others = consignments.plan.trips
    other = next(t for t in others if t.site != first.site)
    assert_fault(plan(consignments, trips=(first, replace(first, id="X"))), "2 consignments of")
    assert_fault(trip(consignments, vehicle="V1"), "is a consignment, but has a vehicle")
    assert_fault(trip(consignments, gross_t=99), "T1 weighs")
    assert_fault(trip(consignments, distance_km=0), "T1 is .* km long")
    assert_fault(trip(consignments, cost=1), "T1 costs")
    assert_fault(replace(consignments, journeys={}), "T1 has no route")
    wrong_way = journey(consignments, out=consignments.journeys[other.id].out)
    assert_fault(wrong_way, "T1 may not be driven")


def test_a_kept_trips_road_price_and_times_are_not_judged_again(day):
    kept = leg(keep(day, {"V1": 6}, "T1", "T2"), 2, None)
    kept = replace(kept, journeys={"T3": kept.journeys["T3"]})
    kept = stop(own(kept, shift_h=1), "near", open_min=(), barred_trucks={"rigid"})
    dearer = vehicle(trip(kept, cost=139), cost=277)
    assert audit(plan(dearer, total_cost=496, costs=Costs(277, 219, 0))) == []
    assert audit(given(kept, fleet=day.day.fleet[1:])) == []


def test_kept_trips_may_exceed_a_lowered_order_or_stock_but_nothing_may_be_added(day):
    lowered = given(day, orders=(Order("near", "sand", 5000), *day.day.orders[1:]))
    assert audit(keep(lowered, {"V1": 6}, "T1", "T2")) == []
    assert_fault(keep(lowered, {"V1": 3}, "T1"), "near orders 5 t")
    lowered = stock(day, "D1", quantity_kg=10_000)
    lowered = plan(lowered, depots=(replace(day.plan.depots[0], stock_t=10),))
    assert audit(keep(lowered, {"V1": 6, "hired-1": 4}, "T1", "T2", "T3")) == []
    assert_fault(keep(lowered, {"V1": 6}, "T1", "T2"), "but has 10 t")


def test_a_kept_trip_uses_up_its_vehicles_shift_and_driving_time(day):
    kept = keep(day, {"V1": 3}, "T1")
    assert audit(kept) == []
    assert_fault(own(kept, shift_h=3), "in a shift of 3 h")
    assert_fault(vehicle(kept, breaks=()), "without a break")


def test_the_audit_imports_nothing_of_the_searches_even_indirectly():
    seen, waiting = set(), [ROOT / "planning/audit/audit.py"]
    while waiting:
        seen.add(path := waiting.pop())
        for line in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(line, ast.ImportFrom) and line.level:
                home = path.parents[line.level - 1].joinpath(*(line.module or "").split("."))
                sources = [home.with_suffix(".py"), *(home / f"{n.name}.py" for n in line.names)]
                waiting += set(filter(Path.is_file, sources)) - seen
    assert ROOT / "planning/audit/roads.py" in seen
    planning = {p.relative_to(ROOT).parts[1] for p in seen if p.is_relative_to(ROOT / "planning")}
    assert planning <= {"audit", "model"}
