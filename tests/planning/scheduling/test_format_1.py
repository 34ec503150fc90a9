"""Trucks and times for a plan's trips."""

import random
from dataclasses import replace

import pytest

from haulplan.config.common.errors import InputError
from haulplan.planning.commitments import kept_from
from haulplan.planning.model.plan import Break

from .days import ARTIC, LIGHT, TARIFF, delivered_t, hired, make_day, plan_of

ROAD = [("D", "A", 30)]


def test_a_trip_has_its_times_fuel_and_co2(tmp_path):
    roads = [("D", "A", 30, "", "yes"), ("A", "D", 40, "", "yes")]
    plan = plan_of(
        make_day(tmp_path, roads, {"D": 7}, [("A", 7)], [("rigid", "D"), ("artic", "D")])
    )
    (trip,) = plan.trips
    times = trip.start_min, trip.depart_min, trip.arrive_min, trip.leave_min, trip.back_min
    assert times == (360, 380, 410, 425, 465)
    assert (trip.vehicle, trip.return_km, trip.fuel_l) == ("V1", 40, 16.6)  # 30 × .26 + 40 × .22
    working, idle = plan.vehicles
    assert (working.working_h, working.payload_use, working.co2_kg) == (1.75, 0.5, 44.65)
    assert (idle.trips, idle.fuel_l, idle.payload_use) == ((), 0, None)
    assert (plan.fleet.own_trucks, plan.fleet.hired_trucks, plan.fleet.fuel_l) == (1, 0, 16.6)


def test_a_day_with_no_trucks_has_no_timetable(tmp_path):
    plan = plan_of(make_day(tmp_path, ROAD, {"D": 30}, [("A", 30)], trucks={}))
    assert (plan.vehicles, plan.fleet, plan.trips[0].start_min) == ((), None, None)


def test_a_day_with_no_orders_leaves_the_fleet_idle(tmp_path):
    plan = plan_of(make_day(tmp_path, ROAD, {"D": 30}, [], [("rigid", "D")]))
    assert (len(plan.vehicles), plan.fleet.own_trucks, plan.fleet.payload_use) == (1, 0, None)


def test_one_larger_hired_truck_replaces_two_of_different_types(tmp_path):
    plan = plan_of(make_day(tmp_path, [*ROAD, ("D", "B", 9)], {"D": 99}, [("A", 24), ("B", 3)]))
    assert hired(plan) == ["artic"]
    assert sorted(trip.gross_t for trip in plan.trips) == [18, 39]


def test_missing_fuel_figures_give_null_not_zero(tmp_path):
    trucks = {"plain": {"payload_t": 24, "tare_t": 15}, "light": LIGHT}
    plan = plan_of(make_day(tmp_path, ROAD, {"D": 24}, [("A", 24)], trucks=trucks))
    assert {plan.trips[0].fuel_l, plan.vehicles[0].co2_kg, plan.fleet.fuel_l} == {None}


@pytest.mark.parametrize(
    ("roads", "stops"),
    [
        ([("D", "A", 30, 12), ("D", "X", 20), ("X", "A", 20)], {}),
        ([("D", "A", 30, "", "yes"), ("A", "D", 30, 12, "yes")], {}),
        (ROAD, {"A": {"barred_trucks": frozenset({"artic"})}}),
    ],
    ids=["a longer route", "no way back", "barred"],
)
def test_an_own_truck_that_may_not_do_the_trip_stands_idle(tmp_path, roads, stops):
    plan = plan_of(make_day(tmp_path, roads, {"D": 5}, [("A", 5)], [("artic", "D")], stops=stops))
    assert (plan.fleet.own_trucks, plan.trips[0].distance_km, plan.total_cost) == (0, 30, 85)


def test_a_smaller_truck_may_take_a_shorter_way_at_the_same_price(tmp_path):
    roads = [("D", "A", 2, 12), ("D", "X", 2), ("X", "A", 2)]
    day = make_day(
        tmp_path,
        roads,
        {"D": 5},
        [("A", 5)],
        [("light", "D")],
        {"artic": ARTIC, "light": LIGHT},
        tariffs={"sand": {"polynomial": TARIFF | {"distance_km": [5, 50]}}},
    )
    (trip,) = plan_of(day).trips
    assert (trip.vehicle, trip.distance_km, trip.cost) == ("V1", 2, 60)


def test_opening_hours_order_a_trucks_trips(tmp_path):
    stops = {"A": {"open_min": ((780, 840),)}, "B": {"open_min": ((420, 480),)}}
    day = make_day(
        tmp_path, [*ROAD, ("D", "B", 30)], {"D": 48}, [("A", 24), ("B", 24)], stops=stops
    )
    assert [(t.site, t.vehicle, t.arrive_min) for t in plan_of(day).trips] == [
        ("B", "hired-1", 465),
        ("A", "hired-1", 780),
    ]


def test_a_truck_that_needs_no_break_does_not_stand_at_a_site_after_unloading(tmp_path):
    stops = {"A": {"open_min": ((360, 430),)}, "B": {"open_min": ((600, 700),)}}
    roads, orders = [("D", "A", 30), ("D", "B", 10)], [("A", 24), ("B", 24)]
    plan = plan_of(make_day(tmp_path, roads, {"D": 48}, orders, [("artic", "D")], stops=stops))
    assert [trip.leave_min - trip.unload_min for trip in plan.trips] == [15, 15]


def test_a_trip_longer_than_the_day_is_hired_alone_with_a_warning(tmp_path):
    roads = [*ROAD, ("D", "Far", 600)]
    plan = plan_of(make_day(tmp_path, roads, {"D": 48}, [("A", 24), ("Far", 24)], [("artic", "D")]))
    near, far = plan.trips
    assert (near.vehicle, far.vehicle, far.back_min) == ("V1", "hired-1", 360 + 35 + 1200 + 4 * 45)
    assert any("longer than a working day" in w and "29:35" in w for w in plan.warnings)


def test_a_hired_truck_never_takes_an_own_vehicles_name(tmp_path):
    day = make_day(tmp_path, ROAD, {"D": 24}, [("A", 24)], [("light", "D")])
    day = replace(day, fleet=(replace(day.fleet[0], id="hired-1"),))
    assert plan_of(day).trips[0].vehicle == "hired-2"


def noon(morning, at_min):
    return kept_from(morning, "plan.json", at_min, ())


def test_at_noon_a_driver_goes_on_with_the_driving_time_used(tmp_path):
    def day(tonnes):
        return make_day(tmp_path, [("D", "A", 100)], {"D": 99}, [("A", tonnes)], [("artic", "D")])

    plan = plan_of(day(48), noon(plan_of(day(24)), 400))
    assert [(t.kept, t.vehicle, t.start_min) for t in plan.trips] == [
        (True, "V1", 360),
        (False, "V1", 640),
    ]
    assert plan.vehicles[0].breaks == (Break(595, 640),)


def test_at_noon_the_shift_runs_from_the_first_kept_trip(tmp_path):
    def day(tonnes):
        return make_day(tmp_path, ROAD, {"D": 99}, [("A", tonnes)], [("artic", "D", 7)])

    plan = plan_of(day(48), noon(plan_of(day(24)), 720))
    assert [(t.vehicle, t.start_min) for t in plan.trips] == [("V1", 360), ("hired-1", 720)]


def test_at_noon_a_truck_that_is_hired_already_goes_on(tmp_path):
    def day(tonnes):
        return make_day(tmp_path, ROAD, {"D": 99}, [("A", tonnes)])

    plan = plan_of(day(30), noon(plan_of(day(24)), 720))
    assert (hired(plan), len(plan.vehicles[0].trips)) == (["artic"], 2)


def test_an_order_that_comes_too_late_is_unmet_for_that_reason(tmp_path):
    def day(tonnes):
        return make_day(tmp_path, ROAD, {"D": 99}, [("A", tonnes)])

    plan = plan_of(day(30), noon(plan_of(day(24)), 1050))
    assert (delivered_t(plan), plan.unmet[0].quantity_t) == ({"A": 24}, 6)
    assert "no truck can finish the trip by 18:00" in plan.unmet[0].reason


def test_a_vehicle_that_has_broken_down_keeps_its_trips_and_gets_no_more(tmp_path):
    day = make_day(tmp_path, ROAD, {"D": 99}, [("A", 48)], [("artic", "D")])
    plan = plan_of(replace(day, fleet=()), noon(plan_of(day), 400))
    assert [trip.vehicle for trip in plan.trips] == ["V1", "hired-1"]


def test_a_vehicle_cannot_change_its_type_at_noon(tmp_path):
    def day(truck_type):
        return make_day(tmp_path, ROAD, {"D": 99}, [("A", 48)], [(truck_type, "D")])

    with pytest.raises(InputError, match="vehicle V1 has begun its day as type artic"):
        plan_of(day("rigid"), noon(plan_of(day("artic")), 400))


def test_a_large_day_hires_no_more_than_its_hours_need(tmp_path):
    """The trips are cut from 20 shifts of 9 h and 4 working days of 12 h, each 10 min short."""
    draw, trips_min = random.Random(1), []
    for left_min in [530] * 20 + [710] * 4:
        while left_min > 190:
            trips_min.append(2 * draw.randint(25, 70))
            left_min -= trips_min[-1]
        trips_min.append(left_min)
    roads = [("D", f"S{k}", (minutes - 30) / 2) for k, minutes in enumerate(trips_min)]
    orders, fleet = [(site, 24) for _, site, _ in roads], [("artic", "D", 9)] * 20
    driving = {"loading_min": 15, "unloading_min": 15, "break_min": 0}
    plan = plan_of(make_day(tmp_path, roads, {"D": 9999}, orders, fleet, driving=driving))
    assert plan.complete and len(hired(plan)) == 4
