"""Each check of the audit catches a real plan that was corrupted in just that way."""

import ast
import datetime
import math
import re
from dataclasses import replace
from pathlib import Path

import pytest

from haulplan.config.common.errors import Problem
from haulplan.config.day import Order, Stock
from haulplan.flows.pipeline import plan_day
from haulplan.planning.audit.audit import audit
from haulplan.planning.plan import Break, Unmet
from haulplan.routing.profile import Profile
from tests.support import ROOT

MONDAY = datetime.date(2026, 12, 21)
# The short road to `near` bears 12 t, so a truck goes round by `mid`, and comes back on it empty.
# V1 drives 60 minutes out and 30 back, twice, and needs a break. `far` is more than a day away.
FILES = {
    "scenario.yaml": """
roads: {edges: edges.csv}
depots: depots.csv
sites: sites.csv
fleet: fleet.csv
driving: {break_after_h: 2}
trucks:
  rigid: {payload_t: 14, tare_t: 10, fuel_l_100km: {empty: 20, full: 30}}
  light: {payload_t: 1, tare_t: 2}
tariffs:
  sand:
    polynomial:
      distance_km: [1, 900]
      load_t: [1, 20]
      pieces: [{up_to_t: 20, coefficients: [[50, 1], [2, 0]]}]
""",
    "edges.csv": "from,to,length_km,max_weight_t,speed_kmh\n"
    "yard,near,30,12,60\nyard,mid,25,,60\nmid,near,35,,60\nyard,far,400,,60\nfort,isle,5,,60\n",
    "depots.csv": "id,node,stock_t\nD1,yard,50\n",
    "sites.csv": "id,node,demand_t\nnear,near,28\nfar,far,9.5\nisle,isle,3\n",
    "fleet.csv": "id,type,depot,shift_h\nV1,rigid,D1,8\nV2,light,D1,\n",
}


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    folder = tmp_path_factory.mktemp("audit")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    planned = plan_day(folder / "scenario.yaml", MONDAY)
    trips = [(t.id, t.site, t.vehicle, t.distance_km, t.return_km) for t in planned.plan.trips]
    assert trips == [
        ("T1", "near", "V1", 60, 30),
        ("T2", "near", "V1", 60, 30),
        ("T3", "far", "hired-1", 400, 400),
    ]
    return planned


@pytest.fixture(scope="module")
def consignments():
    return plan_day(ROOT / "config/examples/maher/scenario.yaml", MONDAY, method="maher")


def plan(p, **changes):
    return replace(p, plan=replace(p.plan, **changes))


def trip(p, name="T1", **changes):
    return plan(p, trips=tuple(replace(t, **changes) if t.id == name else t for t in p.plan.trips))


def vehicle(p, name="V1", **changes):
    vehicles = tuple(replace(v, **changes) if v.id == name else v for v in p.plan.vehicles)
    return plan(p, vehicles=vehicles)


def journey(p, name="T1", **changes):
    return replace(p, journeys={**p.journeys, name: replace(p.journeys[name], **changes)})


def later(p, name, minutes, *times):
    old = next(t for t in p.plan.trips if t.id == name)
    fields = [f"{time}_min" for time in times or "start depart arrive unload leave back".split()]  # noqa: SIM905
    return trip(p, name, **{field: getattr(old, field) + minutes for field in fields})


def given(p, **changes):
    """The input changes under the plan, which is as good as a plan that ignored it."""
    return replace(p, day=replace(p.day, **changes))


def setting(p, section, **changes):
    scenario = p.day.scenario
    new = getattr(scenario, section).model_copy(update=changes)
    return given(p, scenario=scenario.model_copy(update={section: new}))


def rigid(p, **changes):
    trucks = p.day.scenario.trucks
    trucks = {**trucks, "rigid": trucks["rigid"].model_copy(update=changes)}
    return given(p, scenario=p.day.scenario.model_copy(update={"trucks": trucks}))


def site(p, **changes):
    return given(p, sites={**p.day.sites, "near": replace(p.day.sites["near"], **changes)})


def depot(p, **changes):
    return given(p, depots={"D1": replace(p.day.depots["D1"], **changes)})


def own(p, **changes):
    return given(p, fleet=(replace(p.day.fleet[0], **changes), *p.day.fleet[1:]))


def rest(p, start_min, length_min=45):
    breaks = (*p.plan.vehicles[0].breaks, Break(start_min, start_min + length_min))
    return vehicle(p, breaks=breaks)


def t1(p):
    return p.plan.trips[0]


def short_cut(p):
    return p.router.route("D1", "near", Profile(3))


CORRUPTIONS = [
    ("is dated 2026-12-22", lambda p: plan(p, date=datetime.date(2026, 12, 22))),
    ("names 0 of the 1 unread", lambda p: given(p, unread=(Problem("bad row"),))),
    ("trip id T2 is used 2 times", lambda p: trip(p, id="T2")),
    ("vehicle id V2 is used 2 times", lambda p: vehicle(p, id="V2")),
    ("unknown depot X", lambda p: trip(p, depot="X")),
    ("unknown site X", lambda p: trip(p, site="X")),
    ("unknown goods X", lambda p: trip(p, goods="X")),
    ("T1 has the unknown truck type None", lambda p: trip(p, truck_type=None)),
    ("V1 has the unknown truck type X", lambda p: vehicle(p, truck_type="X")),
    ("carries 0 t", lambda p: trip(p, load_t=0)),
    ("carries 13.9995 t", lambda p: trip(p, load_t=13.9995)),
    ("carries nan t", lambda p: trip(p, load_t=math.nan)),
    ("lacks -3 t", lambda p: plan(p, unmet=(Unmet("isle", "sand", -3, "why"),))),
    # Stock and orders
    (
        "sends 37.5 t of sand, but has 37.499 t",
        lambda p: given(p, stocks=(Stock("D1", "sand", 37_499),)),
    ),
    ("listed as sending 30 t", lambda p: plan(p, depots=(replace(p.plan.depots[0], sent_t=30),))),
    ("listed as sending 0 t", lambda p: plan(p, depots=())),
    ("near orders 28 t of sand, but gets 27.999 t", lambda p: trip(p, load_t=13.999)),
    ("near orders 0 t", lambda p: given(p, orders=p.day.orders[1:])),
    ("isle orders 3 t .* 0 t listed as unmet", lambda p: plan(p, unmet=())),
    ("isle orders 3 t .* 6 t listed as unmet", lambda p: plan(p, unmet=p.plan.unmet * 2)),
    ("has no reason", lambda p: plan(p, unmet=(Unmet("isle", "sand", 3, " "),))),
    # Trucks, roads and prices
    ("14 t on a payload of 13.999 t", lambda p: rigid(p, payload_t=13.999)),
    ("weighs 24 t, not 14 t", lambda p: trip(p, gross_t=14)),
    ("which site near bars", lambda p: site(p, barred_trucks={"rigid"})),
    ("which depot D1 bars", lambda p: depot(p, barred_trucks={"rigid"})),
    ("T1 has no route", lambda p: replace(p, journeys={})),
    ("T1 may not drive its route", lambda p: journey(p, out=short_cut(p))),
    ("T1 may not drive its route", lambda p: journey(p, out=p.journeys["T3"].out)),
    (
        "T1 may not drive its route",
        lambda p: journey(p, out=replace(p.journeys["T1"].out, distance_km=59)),
    ),
    ("T1 may not drive its way back", lambda p: rigid(p, tare_t=12.5)),
    ("T1 may not drive its way back", lambda p: journey(p, back=p.journeys["T1"].out)),
    ("has no way back", lambda p: journey(p, back=None)),
    ("lists other nodes", lambda p: trip(p, nodes=("yard", "near"))),
    ("drives 60.000 km, not 60.001", lambda p: trip(p, distance_km=60.001)),
    ("drives 30.000 km back, not 60", lambda p: trip(p, return_km=60)),
    ("costs 138.00 by its tariff, not 137.99", lambda p: trip(p, cost=137.99)),
    ("costs 138.00 by its tariff, not nan", lambda p: trip(p, cost=math.nan)),
    ("names the carrier X", lambda p: trip(p, carrier="X")),
    ("total_cost 745.01, not 745", lambda p: plan(p, total_cost=745.01)),
    ("lower bound 745.01 is above", lambda p: plan(p, lower_bound=745.01)),
    # Vehicles
    ("T1 has none of the plan's vehicles", lambda p: trip(p, vehicle=None)),
    ("V2 is not in the plan", lambda p: plan(p, vehicles=p.plan.vehicles[::2])),
    ("V1 lists the trips", lambda p: vehicle(p, trips=("T1",))),
    ("V1 lists the trips", lambda p: vehicle(p, trips=("T2", "T1"))),
    ("V1 is not in the fleet", lambda p: own(p, truck_type="light")),
    ("V1 is not in the fleet", lambda p: own(p, depot="D2")),
    ("hired-1 is not in the fleet", lambda p: vehicle(p, "hired-1", hired=False)),
    ("V1 is hired, but is not named", lambda p: vehicle(p, hired=True)),
    ("hired for nothing", lambda p: vehicle(p, "V2", id="hired-2", hired=True)),
    ("type rigid cannot be", lambda p: rigid(p, hire=False)),
    ("V2 is not of the type", lambda p: trip(p, vehicle="V2")),
    # The timetable
    ("lacks some of its times", lambda p: trip(p, leave_min=None)),
    ("starts T2 before it is back from T1", lambda p: trip(p, "T2", start_min=t1(p).back_min - 1)),
    ("works 295 minutes in a shift of 4.9 h", lambda p: own(p, shift_h=4.9)),
    ("departs before it is loaded", lambda p: later(p, "T1", 1, "start")),
    ("does not unload when it arrives", lambda p: later(p, "T1", 1, "unload")),
    ("unloads for 14 minutes, not 15", lambda p: later(p, "T1", -1, "leave")),
    ("59 minutes for a drive out of 60", lambda p: later(p, "T1", 1, "depart")),
    ("29 minutes for a drive back of 30", lambda p: later(p, "T1", -1, "back")),
    ("T1 starts at 05:59, outside", lambda p: later(p, "T1", 359 - t1(p).start_min)),
    ("T2 is back at .* after the working hours", lambda p: later(p, "T2", 600)),
    (
        "T3 is back at .* after the working hours",
        lambda p: setting(p, "hours", start="00:00", end="23:00"),
    ),
    ("depot D1 is not open", lambda p: depot(p, open_min=((0, t1(p).start_min + 19),))),
    ("site near is not open", lambda p: site(p, open_min=((t1(p).unload_min + 1, 1440),))),
    ("site near is not open", lambda p: site(p, open_min=())),
    ("V1 has driven .* without a break", lambda p: vehicle(p, breaks=())),
    ("hired-1 has driven 120 minutes without", lambda p: setting(p, "driving", break_after_h=1.99)),
    ("too short", lambda p: setting(p, "driving", break_min=46)),
    ("while it loads or unloads", lambda p: rest(p, t1(p).unload_min)),
    ("outside its day", lambda p: rest(p, 60)),
    ("two breaks at once", lambda p: rest(p, p.plan.vehicles[0].breaks[0].start_min)),
    # Figures
    ("T1 has fuel_l 24.02, not 24", lambda p: trip(p, fuel_l=24.02)),
    ("T1 has fuel_l None", lambda p: trip(p, fuel_l=None)),
    ("V2 has fuel_l 0, not None", lambda p: vehicle(p, "V2", fuel_l=0)),
    ("lacks the fleet's totals", lambda p: plan(p, fleet=None)),
]


@pytest.mark.parametrize("fault, corrupt", CORRUPTIONS, ids=[fault for fault, _ in CORRUPTIONS])
def test_a_corrupted_plan_is_caught(day, fault, corrupt):
    assert re.search(fault, "\n".join(audit(corrupt(day))))


def test_the_sound_plans_pass_even_at_the_very_edge_of_the_rules(day, consignments):
    assert audit(day) == audit(consignments) == []
    first, second, _ = day.plan.trips
    assert audit(site(day, open_min=((first.unload_min, second.leave_min),))) == []
    assert audit(own(day, shift_h=295 / 60)) == []


def test_every_figure_of_a_vehicle_and_of_the_fleet_is_checked(day):
    for name, value in vars(day.plan.fleet).items():
        (fault,) = audit(plan(day, fleet=replace(day.plan.fleet, **{name: value + 0.1})))
        assert f"The fleet has {name}" in fault
    figures = list(vars(day.plan.vehicles[0]).items())[6:14]
    assert len(figures) == 8
    for name, value in figures:
        assert f"V1 has {name}" in audit(vehicle(day, **{name: value + 0.1}))[0]


def test_a_lane_takes_one_consignment_and_that_has_no_vehicle(consignments):
    twice = plan(consignments, trips=(*consignments.plan.trips, replace(t1(consignments), id="X")))
    assert any("has 2 consignments of steel" in fault for fault in audit(twice))
    (fault,) = audit(trip(consignments, vehicle="V1"))
    assert "is a consignment, but has a vehicle" in fault


def keep(p, *names):
    for name in names:
        p = trip(p, name, kept=True)
    return p


def test_a_kept_trips_road_price_and_times_are_not_judged_again(day):
    kept = keep(day, "T1", "T2")
    kept = replace(kept, journeys={"T3": kept.journeys["T3"]})
    kept = site(own(kept, shift_h=1), open_min=(), barred_trucks={"rigid"})
    assert audit(plan(trip(kept, cost=139), total_cost=746)) == []
    assert audit(given(kept, fleet=day.day.fleet[1:])) == []


def test_kept_trips_may_exceed_a_lowered_order_or_stock_but_nothing_may_be_added(day):
    lowered = given(day, orders=(Order("near", "sand", 5000), *day.day.orders[1:]))
    assert audit(keep(lowered, "T1", "T2")) == []
    assert "near orders 5 t" in audit(keep(lowered, "T1"))[0]
    lowered = given(day, stocks=(Stock("D1", "sand", 10_000),))
    lowered = plan(lowered, depots=(replace(day.plan.depots[0], stock_t=10),))
    assert audit(keep(lowered, "T1", "T2", "T3")) == []
    assert "but has 10 t" in audit(keep(lowered, "T1", "T2"))[0]


def test_a_kept_trip_uses_up_its_vehicles_shift_and_driving_time(day):
    kept = keep(day, "T1")
    assert audit(kept) == []
    assert "in a shift of 3 h" in audit(own(kept, shift_h=3))[0]
    assert "without a break" in audit(vehicle(kept, breaks=()))[0]


def test_the_audit_imports_nothing_of_the_search_or_the_fleet_even_indirectly():
    seen, waiting = set(), [ROOT / "planning/audit/audit.py"]
    while waiting:
        seen.add(path := waiting.pop())
        for line in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(line, ast.ImportFrom) and line.level:
                home = path.parents[line.level - 1].joinpath(*(line.module or "").split("."))
                sources = [home.with_suffix(".py"), *(home / f"{n.name}.py" for n in line.names)]
                waiting += set(filter(Path.is_file, sources)) - seen
    assert ROOT / "planning/audit/trips.py" in seen
    planning = {p.relative_to(ROOT).parts[1] for p in seen if p.is_relative_to(ROOT / "planning")}
    assert planning <= {"audit", "model.py", "plan.py", "planned_day.py"}
