"""Random days with every kind of limit at once; the audit checks each timetable."""

import random
from dataclasses import replace

import pytest

from haulplan.costing.load import load_tariffs
from haulplan.planning.commitments import kept_from
from haulplan.planning.fleet.jobs import Lanes
from haulplan.planning.fleet.yard import yards_of
from haulplan.routing.load import load_router

from .days import TRUCKS, make_day, plan_of

HOURS = [None] * 5 + [(), ((420, 720),), ((480, 600), (840, 960)), ((0, 400), (900, 2000))]


def random_day(folder, seed, sites=4):
    draw = random.Random(seed)
    depots, names = "DE"[: draw.randint(1, 2)], [f"S{k}" for k in range(sites)]
    roads = []
    for depot in depots:
        for site in names:
            km = draw.choice([3, 10, 25, 40, 70, 130, 300, 420]) + draw.randint(0, 90) / 10
            roads.append((depot, site, km, draw.choice(["", "", 12, 20])))
    return make_day(
        folder,
        roads,
        {depot: draw.choice([30, 60.5, 500]) for depot in depots},
        [(site, draw.choice([2, 7.5, 24, 31.25]), draw.randint(0, 1)) for site in names],
        [
            (draw.choice(list(TRUCKS)), draw.choice(depots), draw.choice([None, 4, 9]))
            for _ in range(draw.randint(0, sites))
        ],
        {name: truck | {"hire": draw.random() < 0.5} for name, truck in TRUCKS.items()},
        {name: {"open_min": draw.choice(HOURS)} for name in names}
        | {depot: {"open_min": draw.choice([None] * 6 + HOURS)} for depot in depots},
        hours=draw.choice([{}, {}, {"start": "20:00", "end": "05:00"}]),
        driving=draw.choice([{}, {}, {"break_after_h": 1}, {"break_min": 0, "loading_min": 0}]),
    )


def assert_no_idle_truck_could_help(day, plan):
    """With a hired trip, or with a tonne of what is unmet."""
    lanes = Lanes(day, load_router(day), load_tariffs(day.scenario))
    left_t = {use.depot: use.stock_t - use.sent_t for use in plan.depots}
    idle = {vehicle.id for vehicle in plan.vehicles if not vehicle.trips}
    hired = {vehicle.id for vehicle in plan.vehicles if vehicle.hired}
    for depot, yard in yards_of(day, (), (), None).items():
        for truck in (truck for truck in yard.fleet if truck.id in idle):
            options = [
                lanes.job(trip).options.get(truck.truck_type)
                for trip in plan.trips
                if trip.vehicle in hired and trip.depot == depot
            ] + [
                lanes.option(depot, unmet.site, "sand", truck.truck_type, min(1, unmet.quantity_t))
                for unmet in plan.unmet
                if left_t[depot] >= 1
            ]
            assert not any(way and yard.fits_alone(truck.driver, way.run) for way in options)


@pytest.mark.parametrize("seed", range(15))
def test_a_random_day_is_sound_and_so_is_its_noon(tmp_path, seed):
    day = random_day(tmp_path, seed)
    plan = plan_of(day)
    assert_no_idle_truck_could_help(day, plan)
    assert plan.lower_bound <= plan.total_cost

    kept = kept_from(plan, "plan.json", day.scenario.hours.start_min + 37 * (seed % 15), ())
    more = tuple(replace(order, quantity_kg=order.quantity_kg + 5000) for order in day.orders)
    again = plan_of(replace(day, orders=more), kept)
    trips = again.trips
    assert not any("tariff" in unmet.reason for unmet in plan.unmet + again.unmet)
    assert [trip for trip in trips if trip.kept] == list(kept.trips)
    assert all(trip.kept or trip.start_min >= kept.not_before_min for trip in trips)
