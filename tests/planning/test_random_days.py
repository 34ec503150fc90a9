"""Random days go through the whole pipeline, which ends in the audit.

RANDOM_DAYS=500 tries more of them.
"""

import datetime
import os
import random
from dataclasses import replace
from itertools import pairwise

import pytest

from haulplan.config.common.units import clock
from haulplan.flows.pipeline import make_plan, plan_day
from haulplan.flows.request import Request
from haulplan.outputs.plan_file import plan_json
from haulplan.routing.model.profile import profile_of
from tests.planning.random_days import write_day

MONDAY = datetime.date(2026, 12, 21)


def needless_shortfalls(planned):
    """Unmet orders that a hired truck could plainly have served from stock that stands unused."""
    day, router = planned.day, planned.router
    for unmet in planned.plan.unmet:
        site = day.sites[unmet.site]
        for use in planned.plan.depots:
            depot = day.depots[use.depot]
            load_t = round(min(unmet.quantity_t, use.stock_t - use.sent_t, 1), 3)
            if use.goods != unmet.goods or load_t <= 0:
                continue
            if site.open_min is not None or depot.open_min is not None:
                continue
            for name, truck in day.scenario.trucks.items():
                loaded, empty = (profile_of(day.scenario, name, use.goods, t) for t in (1, 0))
                if (
                    truck.hire
                    and name not in site.barred_trucks
                    and router.route(depot.id, site.id, loaded)
                    and router.return_route(depot.id, site.id, empty)
                ):
                    yield unmet, use, name


def assert_tours_match_the_trips(planned):
    """Each trip with a truck is loaded at its depot and then unloaded at its site, once."""
    expected, found = [], []
    for trip in planned.plan.trips:
        if trip.vehicle:
            expected.append((trip.id, trip.vehicle, "load", trip.depot, trip.start_min))
            expected.append((trip.id, trip.vehicle, "unload", trip.site, trip.unload_min))
    for tour in planned.plan.vehicles:
        assert all(a.leave_min <= b.arrive_min for a, b in pairwise(tour.visits))
        for visit in tour.visits:
            place = tour.id, visit.action, visit.stop.id, visit.start_min
            found += [(trip, *place) for trip in visit.trips]
    assert sorted(found) == sorted(expected)


def plan_again(planned, scenario, seed):
    """At some time of the day, keeping the trips that have begun."""
    trip = random.Random(seed).choice(planned.plan.trips)
    morning = scenario.with_name("plan.json")
    morning.write_text(plan_json(planned.plan), encoding="utf-8")
    if trip.start_min is None:
        return make_plan(Request(scenario, keep=morning, trips=(trip.id,)))
    return make_plan(Request(scenario, keep=morning, at=clock(trip.start_min + 1)))


@pytest.mark.parametrize("seed", range(int(os.environ.get("RANDOM_DAYS", 8))))
def test_a_random_day_leaves_nothing_needless_and_holds_its_kept_trips(seed, tmp_path):
    scenario = write_day(seed, tmp_path)
    planned = plan_day(scenario, MONDAY)
    assert_tours_match_the_trips(planned)
    assert list(needless_shortfalls(planned)) == []
    if planned.plan.trips:
        noon = plan_again(planned, scenario, seed)
        assert_tours_match_the_trips(noon)
        kept = [replace(trip, kept=False) for trip in noon.plan.trips if trip.kept]
        assert kept and set(kept) <= set(planned.plan.trips)
        unchanged = {replace(trip, kept=False) for trip in noon.plan.trips}
        assert unchanged == set(planned.plan.trips)
