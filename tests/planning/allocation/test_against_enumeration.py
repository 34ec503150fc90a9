"""Cost and bound on tiny random days, held against every plan that there is."""

import math
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from haulplan.config.common.units import to_kg
from haulplan.planning.allocation.allocate import bound_for

from .days import assert_adds_up, make_case, total
from .enumeration import by_priority, cheapest_plans, trip_price


def random_case(seed, gaps=False, **planner):
    """Half tonnes on a grid of whole ones, weight limits, one-way roads and an uneven tariff."""
    rng = random.Random(seed)
    halves = rng.random() < 0.6

    def amount(low, high):
        return rng.randint(2 * low, 2 * high) / 2 if halves else rng.randint(low, high)

    depots = [f"D{k}" for k in range(rng.randint(1, 3))]
    sites = [f"S{k}" for k in range(rng.randint(1, 3))]
    most_t = rng.choice([3, 6, 10])
    stocks = [(depot, amount(0, most_t)) for depot in depots]
    orders = [
        (site, amount(1, 5 // len(priorities)), priority)
        for site in sites
        for priorities in [rng.choice([[0], [0], [0], [1], [0, 2], [1, 0]])]
        for priority in priorities
    ]
    trucks = {
        name: {"payload_t": amount(1, 4), "tare_t": rng.randint(0, 2)}
        for name in ["a", "b"][: rng.choice([0, 0, 1, 2])]
    }
    roads = [(stop, f"{stop}-gate", 1) for stop in depots + sites]
    for depot in depots:
        for site in sites:
            for via in range(rng.choice([0, 1, 1, 1, 2])):
                limit_t, oneway = rng.choice(["", amount(1, 5)]), rng.choice(["no"] * 7 + ["yes"])
                middle = f"{depot}-{site}-{via}"
                roads += [(depot, middle, rng.randint(0, 30), limit_t, oneway), (middle, site, 0)]
    bumps = np.array([rng.uniform(0, 25) for _ in range(16)])
    if gaps:
        bumps[rng.sample(range(1, 10), 2)] = np.inf

    def price(km, load_t):
        return km * (1 + load_t) / 3 + bumps[np.minimum(np.ceil(2 * load_t), 15).astype(int)]

    bars = {site: ["a"] for site in sites if trucks and rng.random() < 0.15}
    return make_case(stocks, orders, roads, price, trucks, bars, load_step_t=1, **planner)


def checked(case):
    """The allocation, its unrounded cost, its delivery by priority, and if it is on the grid."""
    allocation = case.allocate()
    assert_adds_up(case, allocation)
    cost, received_kg, rests = 0, Counter(), {site: [] for site in case.day.sites}
    for trip in allocation.trips:
        price = trip_price(case, trip.depot, trip.site, to_kg(trip.load_t), trip.truck_type)
        assert trip.cost == round(price, 2) < math.inf
        cost += price
        received_kg[trip.site] += to_kg(trip.load_t)
        rests[trip.site] += filter(None, [to_kg(trip.load_t) % 1000])
    if not case.day.scenario.trucks:
        assert len({(trip.depot, trip.site) for trip in allocation.trips}) == len(allocation.trips)
    on_grid = all(
        odd in ([], [sum(o.quantity_kg for o in case.day.orders if o.site == site) % 1000])
        for site, odd in rests.items()
    )
    assert on_grid == (not any("load grid" in warning for warning in allocation.warnings))
    return allocation, cost, by_priority(case.day, received_kg), on_grid


def check_best(seed, gaps):
    case = random_case(seed, gaps)
    allocation, cost, delivered, on_grid = checked(case)
    plans = cheapest_plans(case, 1000)
    assert delivered >= max(plans)
    if not gaps:
        assert delivered == max(cheapest_plans(case, 500))
    assert on_grid == (delivered in plans)
    assert total(allocation) <= allocation.maher_cost
    if on_grid:
        cents = 0.01 * (len(allocation.trips) + 1)
        assert cost == pytest.approx(plans[delivered], abs=cents)
        assert plans[delivered] - cents <= allocation.lower_bound <= plans[delivered] + 1e-9


def check_maher(seed, gaps):
    case = random_case(seed, gaps, method="maher")
    allocation, _, delivered, on_grid = checked(case)
    plans = cheapest_plans(case, 1000)
    assert delivered >= max(plans)
    assert on_grid == (delivered in plans)
    assert (allocation.maher_cost, allocation.lower_bound) == (total(allocation), None)


def check_bound_for(seed, gaps):
    case = random_case(seed, gaps, method="maher")
    trips = [replace(trip, cost=1e6) for trip in case.allocate().trips[seed % 2 :: 2]]
    received_kg = Counter()
    for trip in trips:
        received_kg[trip.site] += to_kg(trip.load_t)
    delivered = by_priority(case.day, received_kg)
    plans = cheapest_plans(case, 1000)
    as_much = [cost for each, cost in plans.items() if all(np.greater_equal(each, delivered))]
    bound = bound_for(case.day, case.router, case.tariffs, trips, time_limit_s=60)
    assert bound <= min(as_much, default=math.inf) + 1e-9
    if len(delivered) == 1 and not any(trip.load_t % 1 for trip in trips):
        assert bound >= min(as_much) - 0.01 * (len(trips) + 1)


@pytest.mark.parametrize("seed", range(100))
def test_best_delivers_the_most_at_the_least_cost_and_proves_it(seed):
    check_best(seed, gaps=seed % 4 == 0)


@pytest.mark.parametrize("seed", range(100, 140))
def test_the_lambda_scheme_delivers_the_most_and_keeps_to_the_grid_where_it_can(seed):
    check_maher(seed, gaps=seed % 4 == 0)


@pytest.mark.parametrize("seed", range(140, 170))
def test_the_bound_for_part_of_the_orders_holds_for_every_plan_that_delivers_as_much(seed):
    check_bound_for(seed, gaps=seed % 4 == 0)
