"""Planning again during the day, and the dispatcher's decisions."""

from dataclasses import replace

import pytest

from haulplan.config import InputError, RunError
from haulplan.flows.pipeline import Destination, make_and_publish
from haulplan.flows.request import Request
from haulplan.outputs import read_plan
from haulplan.outputs.terminal.summary import summary

from .firm import DATE, TIPPER, again, plan, published, write

ORDERS = (
    "order,node,goods,demand_t,latest\nA,mid,sand,80,09:30\nB,east,sand,100,12:00\nC,far,sand,60,\n"
)
FLEET = "id,type,depot\nV1,tipper,W\nV2,tipper,W\nV3,tipper,W\nV4,tipper,W\n"


@pytest.fixture
def morning(tmp_path):
    return published(tmp_path, orders=ORDERS, fleet=FLEET)


def to_come(day, after_min=8 * 60):
    return [trip for trip in day.trips if trip.start_min >= after_min]


def new_sheets(day):
    return [vehicle.id for vehicle in day.vehicles if vehicle.revision == day.revision]


def test_with_nothing_changed_nothing_changes(tmp_path, morning):
    for revision, at in enumerate(("05:00", "07:05", "10:00", "17:59"), 2):
        noon = again(tmp_path, at)
        assert [replace(trip, kept=False) for trip in noon.trips] == list(morning.trips)
        assert (noon.revision, noon.vehicles) == (revision, morning.vehicles)


def test_an_added_order_changes_one_sheet_and_gets_a_new_id(tmp_path, morning):
    noon = again(tmp_path, "08:00", orders=ORDERS + "D,mid,sand,20,\n")
    (added,) = (trip for trip in noon.trips if trip.revision == 2)
    assert (added.id, added.order, new_sheets(noon)) == ("T13", "D", [added.vehicle])


def test_the_id_of_a_cancelled_trip_is_never_used_again(tmp_path, morning):
    again(tmp_path, "08:00", orders=ORDERS + "D,mid,sand,20,\n")
    again(tmp_path, "08:00", orders=ORDERS)
    noon = again(tmp_path, "08:00", orders=ORDERS + "E,mid,sand,20,\n")
    assert [trip.id for trip in noon.trips if trip.order == "E"] == ["T14"]


def test_a_load_on_a_broken_down_truck_is_planned_again(tmp_path, morning):
    trip = next(trip for trip in morning.trips if trip.order == "C")
    at = f"{(trip.depart_min + 5) // 60:02}:{(trip.depart_min + 5) % 60:02}"
    noon = again(tmp_path, at, f"{at},off,{trip.vehicle},,,")
    assert [lost.id for lost in noon.lost] == [trip.id]
    assert trip.id not in {each.id for each in noon.trips}
    assert sum(each.load_t for each in noon.trips if each.order == "C") == 60
    assert noon.depots[0].sent_t == sum(each.load_t for each in noon.trips) + 20
    assert any(trip.id in warning for warning in noon.warnings)
    assert again(tmp_path, at).lost == noon.lost


def test_a_pinned_trip_keeps_its_id_on_its_new_truck_in_later_revisions_too(tmp_path, morning):
    trip = next(trip for trip in to_come(morning) if trip.order == "C")
    other = next(v.id for v in morning.vehicles if v.id != trip.vehicle)
    for noon in (again(tmp_path, "08:00", f",pin,{other},{trip.id},,"), again(tmp_path, "08:10")):
        assert [each.vehicle for each in noon.trips if each.id == trip.id] == [other]
        assert noon.complete


def test_a_late_truck_is_delayed_once(tmp_path, morning):
    first = morning.trips[0]
    at = f"{first.depart_min // 60:02}:{first.depart_min % 60 + 1:02}"
    for noon in (again(tmp_path, at, f"{at},late,{first.vehicle},,,25"), again(tmp_path, at)):
        assert next(t.arrive_min for t in noon.trips if t.id == first.id) == first.arrive_min + 25


def test_a_held_order_is_unmet_for_that_reason(tmp_path, morning):
    noon = again(tmp_path, "05:00", ",hold,,,C,")
    assert [(u.order, u.quantity_t, u.reason) for u in noon.unmet] == [
        ("C", 60, "held by the dispatcher")
    ]


def test_fresh_plans_the_rest_anew_with_new_ids(tmp_path, morning):
    noon = again(tmp_path, "08:00", fresh=True)
    assert noon.complete
    assert not {t.id for t in noon.trips if not t.kept} & {t.id for t in morning.trips}


def test_a_decision_that_cannot_be_obeyed_is_refused_with_its_rule(tmp_path, morning):
    first = morning.trips[0]
    other = next(v.id for v in morning.vehicles if v.id != first.vehicle)
    with pytest.raises(InputError, match=f"row 2.*has already left on {first.vehicle}"):
        again(tmp_path, "12:00", f",pin,{other},{first.id},,")


def test_an_order_that_has_left_on_other_trucks_cannot_be_pinned(tmp_path, morning):
    idle = next(v.id for v in morning.vehicles if not v.trips)
    with pytest.raises(InputError, match="the order has already left on"):
        again(tmp_path, "12:00", f",pin,{idle},,A,")


def test_a_revision_that_is_published_meanwhile_is_not_overwritten(tmp_path, morning):
    def run(name, step, downloads=False):
        if name == "publish":
            again(tmp_path, "05:00", ",hold,,,C,")
        return step()

    out = tmp_path / "out"
    with pytest.raises(RunError, match="Another plan was published"):
        make_and_publish(Request(write(tmp_path), keep=out, at="05:00"), Destination(out), run)
    assert read_plan(out).unmet[0].order == "C"


def test_a_pin_holds_without_an_earlier_plan_unless_the_truck_cannot_do_it(tmp_path):
    write(
        tmp_path,
        fleet="id,type,depot,per_km,end\nV1,tipper,W,1,\nV2,tipper,W,2,\nV3,tipper,W,1,06:30\n",
    )
    decisions = tmp_path / "day.decisions.csv"
    decisions.write_text(f"date,action,vehicle,order\n{DATE},pin,V2,A\n")
    assert plan(tmp_path).total_cost == 180
    decisions.write_text(f"date,action,vehicle,order\n{DATE},pin,V3,A\n")
    with pytest.raises(InputError, match=r"cannot put order A on V3.*shift"):
        plan(tmp_path)


def test_a_vehicle_that_is_off_the_road_is_not_called_idle(tmp_path):
    published(tmp_path, fleet="id,type,depot\nV1,tipper,W\nV2,tipper,W\nV3,tipper,W\n")
    changed = again(tmp_path, "05:00", "05:00,off,V1,,,")
    assert [vehicle.off_min for vehicle in read_plan(tmp_path / "out").vehicles] == [
        300,
        None,
        None,
    ]
    assert "idle: V3; off the road: V1" in summary(changed)


def test_an_order_for_one_type_says_that_its_only_truck_is_off_the_road(tmp_path):
    settings = {"trucks": dict.fromkeys(("tipper", "crane", "tanker"), TIPPER)}
    orders = "order,node,goods,demand_t,trucks\nA,mid,sand,20,crane\nB,mid,sand,9,tanker\n"
    published(tmp_path, settings, orders=orders, fleet="id,type,depot\nV1,crane,W\nV2,tipper,W\n")
    assert [each.reason for each in again(tmp_path, "05:00", "05:00,off,V1,,,").unmet] == [
        "V1 is off the road; the order allows only crane",
        "the fleet has no tanker, and none can be hired; the order allows only tanker",
    ]
