"""The plan made again around the trucks that exist and the opening hours."""

import random
import threading
from itertools import combinations_with_replacement

import pytest

from .days import ARTIC, LIGHT, OWN_ONLY, RIGID, delivered_t, hired, make_day, plan_of

ROAD = [("D", "A", 30)]
TWO_DEPOTS = [("D", "A", 30), ("E", "A", 50)]


def test_one_small_truck_carries_a_large_order_in_four_trips(tmp_path):
    plan = plan_of(make_day(tmp_path, ROAD, {"D": 24}, [("A", 24)], [("light", "D")], OWN_ONLY))
    assert [(trip.vehicle, trip.load_t) for trip in plan.trips] == [("V1", 6)] * 4
    assert plan.total_cost == pytest.approx(plan.lower_bound, rel=1e-3) == 4 * 86


def test_a_type_that_can_be_hired_takes_what_the_own_truck_cannot(tmp_path):
    trucks = {"rigid": RIGID, "artic": ARTIC | {"hire": False}}
    plan = plan_of(make_day(tmp_path, ROAD, {"D": 76}, [("A", 76)], [("artic", "D", 3.5)], trucks))
    assert sorted(trip.load_t for trip in plan.trips) == [14, 14, 24, 24]
    assert hired(plan) == ["rigid"]


def test_a_farther_depot_with_an_idle_truck_takes_the_rest(tmp_path):
    fleet = [("artic", "D", 2), ("artic", "E")]
    plan = plan_of(make_day(tmp_path, TWO_DEPOTS, {"D": 99, "E": 99}, [("A", 72)], fleet, OWN_ONLY))
    assert delivered_t(plan, by="depot") == {"D": 24, "E": 48}
    assert plan.lower_bound <= plan.total_cost
    assert (plan.maher_cost, plan.nearest_depot_cost) == (None, None)


def test_scarce_time_goes_to_the_highest_priority(tmp_path):
    roads, orders = [("D", "Near", 5), ("D", "Far", 60)], [("Near", 96, 0), ("Far", 2, 1)]
    plan = plan_of(make_day(tmp_path, roads, {"D": 99}, orders, [("artic", "D", 3.5)], OWN_ONLY))
    assert delivered_t(plan) == {"Far": 2, "Near": 24}
    assert (plan.unmet[0].quantity_t, plan.unmet[0].reason) == (
        72,
        "no truck that may take it has time left, given the shifts, and none can be hired",
    )


def test_each_of_many_priorities_goes_before_the_next(tmp_path):
    orders = [(f"S{k}", 24, k) for k in range(16)]
    roads = [("D", site, 30 + k / 100) for site, _, k in orders]
    plan = plan_of(make_day(tmp_path, roads, {"D": 999}, orders, [("artic", "D")] * 2, OWN_ONLY))
    assert set(delivered_t(plan)) == {f"S{k}" for k in range(4, 16)}


def test_with_no_truck_at_all_everything_is_unmet(tmp_path):
    plan = plan_of(make_day(tmp_path, ROAD, {"D": 24}, [("A", 24)], trucks=OWN_ONLY))
    assert (plan.trips, plan.total_cost, plan.lower_bound) == ((), 0, 0)
    assert "no own truck is based at D" in plan.unmet[0].reason


@pytest.mark.parametrize(
    ("vehicle", "reason"),
    [(("artic", "D"), "artic: no legal route at 16 t"), (("light", "D", 1), "of its shift")],
)
def test_the_reason_says_why_an_own_truck_stands_idle(tmp_path, vehicle, reason):
    day = make_day(tmp_path, [("D", "A", 30, 12)], {"D": 5}, [("A", 5)], [vehicle], OWN_ONLY)
    assert reason in plan_of(day).unmet[0].reason


def test_an_order_keeps_to_one_odd_remainder(tmp_path):
    fleet = [("light", "D", 3.5), ("light", "E")]
    plan = plan_of(
        make_day(tmp_path, TWO_DEPOTS, {"D": 99, "E": 99}, [("A", 27.3)], fleet, OWN_ONLY)
    )
    assert not plan.unmet
    assert (len(plan.trips), sum(trip.load_t % 1 > 0 for trip in plan.trips)) == (5, 1)


def test_odd_stock_is_not_stranded(tmp_path):
    fleet = [("light", "D", 3.5), ("light", "E", 2.5)]
    plan = plan_of(
        make_day(tmp_path, TWO_DEPOTS, {"D": 99, "E": 4.4}, [("A", 40)], fleet, OWN_ONLY)
    )
    assert delivered_t(plan, by="depot") == {"D": 12, "E": 4.4}


def test_another_depot_serves_when_the_nearest_is_closed(tmp_path):
    stops = {"D": {"open_min": ()}}
    plan = plan_of(make_day(tmp_path, TWO_DEPOTS, {"D": 24, "E": 24}, [("A", 24)], stops=stops))
    assert (delivered_t(plan, by="depot"), plan.total_cost) == ({"E": 24}, 124)


def test_a_closed_sites_stock_goes_to_another(tmp_path):
    roads, stops = [*ROAD, ("D", "B", 90)], {"A": {"open_min": ()}}
    plan = plan_of(make_day(tmp_path, roads, {"D": 24}, [("A", 24, 1), ("B", 24)], stops=stops))
    assert delivered_t(plan) == {"B": 24}
    assert [(u.site, u.reason) for u in plan.unmet] == [("A", "the site is closed all day")]


@pytest.mark.parametrize(
    ("stops", "reason"),
    [
        ({"A": {"open_min": ((300, 400),)}}, "site is not open for 15 minutes after 06:50"),
        ({"A": {"open_min": ((1060, 1200),)}}, "no truck can finish the trip by 18:00"),
        ({"D": {"open_min": ()}}, "the depot D is closed all day"),
    ],
)
def test_hours_that_no_trip_can_meet_are_the_reason(tmp_path, stops, reason):
    plan = plan_of(make_day(tmp_path, ROAD, {"D": 24}, [("A", 24)], stops=stops))
    assert not plan.trips
    assert reason in plan.unmet[0].reason


def test_an_interrupted_run_still_fills_the_trucks(tmp_path):
    stop = threading.Event()
    stop.set()
    day = make_day(tmp_path, ROAD, {"D": 99}, [("A", 99)], [("light", "D", 3.5)], OWN_ONLY)
    assert delivered_t(plan_of(day, stop=stop)) == {"A": 12}


def best_by_brute_force(km, wanted_t, stock_t, shifts_min):
    """A 3 t truck at each depot. Returns the tonnes for the first site, for both, and the price."""
    outcomes = {(0, 0): 0}
    for depot, shift_min in enumerate(shifts_min):
        trips = [(site, load) for site in (0, 1) for load in (1, 2, 3)]
        days = [
            day
            for count in range(5)
            for day in combinations_with_replacement(trips, count)
            if sum(35 + 2 * km[depot][site] for site, _ in day) <= shift_min
            and sum(load for _, load in day) <= stock_t[depot]
        ]
        for before, cost in list(outcomes.items()):
            for day in days:
                after = tuple(before[k] + sum(t for site, t in day if site == k) for k in (0, 1))
                price = cost + sum(50 + km[depot][site] + load for site, load in day)
                if after[0] <= wanted_t[0] and after[1] <= wanted_t[1]:
                    outcomes[after] = min(price, outcomes.get(after, price))
    best = max(outcomes)
    return *best, outcomes[best]


@pytest.mark.parametrize("seed", range(20))
def test_tiny_days_deliver_as_much_as_brute_force_and_as_cheaply(tmp_path, seed):
    draw = random.Random(seed)
    km = [[draw.randint(20, 39) for _ in "AB"] for _ in "DE"]
    wanted_t, stock_t = ([draw.randint(2, 12) for _ in "AB"] for _ in "12")
    shifts_min = [draw.choice([120, 210, 300]) for _ in "DE"]
    day = make_day(
        tmp_path,
        [(d, s, km[i][j]) for i, d in enumerate("DE") for j, s in enumerate("AB")],
        dict(zip("DE", stock_t, strict=True)),
        [("A", wanted_t[0], 1), ("B", wanted_t[1], 0)],
        [("van", depot, minutes / 60) for depot, minutes in zip("DE", shifts_min, strict=True)],
        {"van": {"payload_t": 3, "tare_t": 3, "hire": False}},
        planner={"gap": 0},
    )
    plan = plan_of(day)
    found = *(delivered_t(plan).get(site, 0) for site in "AB"), plan.total_cost
    assert found == best_by_brute_force(km, wanted_t, stock_t, shifts_min)
    assert plan.lower_bound <= plan.total_cost


def test_the_one_large_truck_takes_the_large_order_although_a_small_one_is_more_urgent(tmp_path):
    roads = [(depot, site, km) for site in "ABCE" for depot, km in (("D", 78), ("F", 82))]
    hours = {"D": (360, 390), "F": (660, 1080), "A": (450, 600), "B": (400, 700), "C": (400, 600)}
    stops = {name: {"open_min": (period,)} for name, period in hours.items()}
    trucks = {"light": LIGHT | {"payload_t": 3.5}, "artic": ARTIC | {"hire": False}}
    orders, fleet = [("A", 13, 1), ("B", 21, 0), ("C", 5, 1), ("E", 30, 0)], [("artic", "D", 5)]
    plan = plan_of(make_day(tmp_path, roads, {"D": 42.5, "F": 46.5}, orders, fleet, trucks, stops))
    assert plan.complete
    assert [trip.load_t >= 21 for trip in plan.trips if trip.vehicle == "V1"] == [True]
