"""The two firms of ../shared plan their day from their own files, and change it at 10:00."""

import datetime
from collections import Counter

import pytest

from haulplan.flows import plan_day
from haulplan.flows.pipeline import make_plan
from haulplan.flows.request import Request
from haulplan.outputs.plan_file import plan_json
from tests.support import SHARED, needs_shared

pytestmark = needs_shared
DATE = datetime.date(2026, 12, 22)
KERBHOLT, WENDLECOTE = (
    SHARED / "firms" / name for name in ("baustoffe-kerbholt", "wendlecote-aggregates")
)


@pytest.fixture(scope="module")
def morning():
    return plan_day(WENDLECOTE, DATE)


def at_ten(morning, folder, **tables):
    files = {name: folder / f"{name}.csv" for name in tables}
    for name, text in tables.items():
        files[name].write_text(text, encoding="utf-8")
    (folder / "plan.json").write_text(plan_json(morning.plan), encoding="utf-8")
    return make_plan(Request(WENDLECOTE, keep=folder / "plan.json", at="10:00", **files)).plan


def test_kerbholt_delivers_each_reachable_note_in_one_visit():
    plan = plan_day(KERBHOLT, DATE).plan
    assert sum(trip.load_t for trip in plan.trips) == pytest.approx(89, abs=0.5)
    assert plan.fleet.loaded_km + plan.fleet.empty_km <= 450
    visits = {(trip.order, trip.vehicle, trip.unload_min) for trip in plan.trips}
    assert max(Counter(order for order, _, _ in visits).values()) == 1


def test_wendlecote_moves_everything(morning):
    assert morning.plan.complete
    assert sum(trip.load_t for trip in morning.plan.trips) == pytest.approx(2717.5)


def test_no_change_alters_no_trip(morning, tmp_path):
    noon = at_ten(morning, tmp_path)
    assert noon.vehicles == morning.plan.vehicles
    assert {trip.revision for trip in noon.trips} == {1}


def test_an_added_order_alters_at_most_two_sheets(morning, tmp_path):
    site = morning.day.sites[morning.plan.trips[0].site]
    added = f"date,order,lat,lon,goods,demand_t\n{DATE},N1,{site.lat},{site.lon},Type 1,20\n"
    noon = at_ten(morning, tmp_path, added=added)
    assert noon.complete
    assert 1 <= sum(vehicle.revision == 2 for vehicle in noon.vehicles) <= 2


def test_a_breakdown_alters_few_other_trips_and_its_load_is_planned_again(morning, tmp_path):
    trips = morning.plan.trips
    own = {v.id for v in morning.plan.vehicles if not v.hired and v.truck_type == "8 wheeler"}
    loaded = [t for t in trips if t.start_min < 600 < t.unload_min and t.vehicle in own]
    rows = morning.day.orders_by_key
    lost = max(loaded, key=lambda trip: rows[trip.order_key][0].terms.latest_min or 24 * 60)
    off = f"date,at,action,vehicle\n{DATE},10:00,off,{lost.vehicle}\n"
    noon = at_ten(morning, tmp_path, decisions=off)
    assert [trip.id for trip in noon.lost] == [lost.id]
    assert noon.complete
    same = {trip.id for trip in noon.trips if trip.revision == 1}
    others = [t.id for t in trips if t.vehicle != lost.vehicle and t.start_min >= 600]
    assert len(set(others) - same) <= 0.15 * len(others)
