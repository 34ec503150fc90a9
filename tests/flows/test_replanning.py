from collections import Counter
from dataclasses import replace
from datetime import date

import pytest

from haulplan.config import InputError
from haulplan.flows import plan_day, publish
from haulplan.flows.pipeline import make_plan
from haulplan.flows.request import Request
from haulplan.outputs import read_plan
from haulplan.outputs.terminal.diff import plan_changes
from tests.flows.days import COST, FILES, write_day
from tests.support import haulplan

MONDAY = date(2026, 12, 21)


@pytest.fixture
def morning(tmp_path):
    planned = plan_day(write_day(tmp_path), MONDAY)
    publish(planned, tmp_path / "out")
    return planned.plan


def again(tmp_path, **how):
    return make_plan(Request(tmp_path / "scenario.yaml", keep=tmp_path / "out", **how)).plan


def test_trips_that_have_left_are_held_and_the_rest_planned_around_them(tmp_path, morning):
    scenario = write_day(tmp_path, sites="id,node,demand_t\nS1,b,20\nS2,c,30\n")
    out = tmp_path / "out"
    assert haulplan("plan", scenario, "--keep", out, "--at", "06:30", "--out", out).returncode == 0
    noon = read_plan(out)
    left = [replace(trip, kept=True) for trip in morning.trips if trip.start_min < 390]
    assert len(left) == 2
    assert [trip for trip in noon.trips if trip.kept] == left
    new = [trip for trip in noon.trips if not trip.kept]
    assert min(trip.start_min for trip in new) >= 390
    assert {trip.id for trip in noon.trips} == {"T1", "T2", "T3", "T4", "T5"}
    assert (noon.date, noon.total_cost) == (MONDAY, COST + 60)
    assert noon.lower_bound == pytest.approx(noon.total_cost, rel=0.002)
    assert {use.depot: use.sent_t for use in noon.depots} == {"D1": 30, "D2": 20}

    changes = haulplan("diff", out / "history" / "001", out / "plan.json").stdout
    assert "1 input changed: sites.csv" in changes
    assert "190.00 EUR -> 250.00 EUR (+60.00)" in changes
    assert "0 removed, 1 added" in changes


def test_a_vehicle_that_broke_down_keeps_its_past_trip_and_gets_no_other(tmp_path, morning):
    write_day(tmp_path, fleet="id,type,depot\nV2,rigid,D2\n")
    noon = again(tmp_path, at="06:30")
    assert noon.complete
    assert [trip.kept for trip in noon.trips if trip.vehicle == "V1"] == [True]


def test_an_order_lowered_below_what_has_left_is_a_warning(tmp_path, morning):
    write_day(tmp_path, sites="id,node,demand_t\nS1,b,5\nS2,c,20\n")
    noon = again(tmp_path, at="23:00")
    assert noon.total_cost == COST
    assert any("15 t more sand to S1" in warning for warning in noon.warnings)


def test_a_road_closed_since_does_not_undo_a_trip_that_has_left(tmp_path, morning):
    write_day(tmp_path, edges=FILES["edges.csv"].replace("c,d,30,", "c,d,30,3"))
    (far,) = (trip for trip in morning.trips if trip.depot == "D2")
    noon = again(tmp_path, trips=(far.id,))
    assert noon.complete
    assert replace(far, kept=True) in noon.trips


def test_a_consignment_that_has_left_closes_its_lane(tmp_path):
    scenario = write_day(tmp_path)
    lines = scenario.read_text().splitlines(keepends=True)
    consignments = "".join(x for x in lines if not x.startswith(("fleet", "trucks", "  rigid")))
    scenario.write_text(consignments)
    planned = plan_day(scenario)
    publish(planned, tmp_path / "out")
    (tmp_path / "sites.csv").write_text("id,node,demand_t\nS1,b,25\nS2,c,20\n")
    noon = again(tmp_path, trips=tuple(t.id for t in planned.plan.trips if t.site == "S1"))
    assert noon.complete
    assert set(Counter((trip.depot, trip.site) for trip in noon.trips).values()) == {1}
    with pytest.raises(InputError, match="--trips"):
        again(tmp_path, at="12:00")


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({}, "--at HH:MM or --trips"),
        ({"at": "noon"}, "not a time"),
        ({"trips": ("T99",)}, "no trip T99"),
        ({"at": "12:00", "date": date(2026, 12, 22)}, "plan of 2026-12-21"),
    ],
)
def test_an_unclear_request_is_refused(tmp_path, morning, how, message):
    with pytest.raises(InputError, match=message):
        again(tmp_path, **how)


def test_diff_pairs_trips_by_what_they_are_and_not_by_their_ids(morning):
    first, *others = morning.trips
    renumbered = tuple(replace(trip, id=f"X{k}") for k, trip in enumerate(morning.trips[::-1]))
    assert "4 the same, 0 changed" in plan_changes(morning, replace(morning, trips=renumbered))
    moved = replace(morning, trips=(replace(first, vehicle="V9", cost=1), *others))
    assert f"vehicle V1 -> V9, cost {first.cost:.2f} -> 1.00" in plan_changes(morning, moved)
    assert "  - T1 10 t of sand" in plan_changes(morning, replace(morning, trips=tuple(others)))
