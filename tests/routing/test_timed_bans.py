"""Bans that hold only at some times: each binds at the minute when the truck is there."""

import datetime
import random
from itertools import product

import pytest

from haulplan.config.day import StopKey
from haulplan.routing.audit.route import leg_faults
from haulplan.routing.model.profile import Profile
from tests.routing.maps import MONDAY, Sketch, router_for, short_cut

LORRY = Profile(18, 26)
D, S = StopKey("D", True), StopKey("S", False)
MORNINGS = {"highway": "pedestrian", "motor_vehicle:conditional": "delivery @ (06:00-11:00)"}


def line(tags=None, node_tags=None):
    """50 km to A, which take an hour, and then the tagged kilometre to the site at B."""
    places = {"X": (-50_000, 0), "A": (0, 0), "N": (500, 0), "B": (1000, 0)}
    return Sketch(places).roads("XA").way("ANB", tags, name="High Street").node("N", node_tags)


def faults(router, depart_min, pauses=()):
    return leg_faults(router, router.leg(D, S, LORRY), LORRY, D, S, depart_min, pauses)


def test_a_street_that_admits_deliveries_gives_its_site_a_window(tmp_path):
    router = line(MORNINGS).router(tmp_path, "X", "B")
    # The street takes 8.6 minutes at walking pace.
    assert router.matrix(LORRY).departures[0, 0] == ((5 * 60 + 1, 9 * 60 + 51),)
    assert router.return_matrix(LORRY).departures[0, 0] == ((6 * 60, 10 * 60 + 51),)
    (notice,) = router.notices(router.leg(D, S, LORRY), LORRY)
    assert (notice.kind, notice.road, notice.detail) == ("timed", "High Street", "06:00-11:00")


def test_the_audit_checks_a_leg_at_its_own_time_and_counts_its_pauses(tmp_path):
    router = line(MORNINGS).router(tmp_path, "X", "B")
    assert faults(router, 9 * 60 + 30) == []
    (fault,) = faults(router, 10 * 60 + 30)
    assert fault.startswith("uses High Street, closed to it at 11:")
    assert faults(router, 9 * 60 + 30, [(10 * 60, 10 * 60 + 45)]) != []


def test_a_gate_with_hours_gives_a_window_too(tmp_path):
    gate = {"barrier": "gate", "opening_hours": "Mo-Fr 08:00-12:00"}
    router = line(node_tags=gate).router(tmp_path, "X", "B")
    ((first, last),) = router.matrix(LORRY).departures[0, 0]
    assert (first, last) == (7 * 60, 10 * 60 + 59)
    assert [bool(faults(router, t)) for t in (first - 1, first, last, last + 1)] == [1, 0, 0, 1]


def test_through_traffic_avoids_a_road_that_is_banned_for_part_of_the_day(tmp_path):
    router = short_cut({"hgv:conditional": "no @ (15:00-16:00)"}).router(tmp_path, "X", "Y")
    assert router.distance_km("D", "S", LORRY) > 8
    assert not router.matrix(LORRY).departures


@pytest.mark.parametrize(("date", "banned"), [(MONDAY, False), (datetime.date(2026, 12, 19), True)])
def test_past_midnight_the_next_date_counts(date, banned, tmp_path):
    sketch = line({"hgv:conditional": "no @ (Su 00:00-22:00)"})
    router = sketch.router(tmp_path, "X", "B", date, {"start": "18:00", "end": "04:00"})
    assert faults(router, 20 * 60) == []
    assert bool(faults(router, 23 * 60 + 30)) == banned
    periods = router.matrix(LORRY).departures.get((0, 0), ((0, 28 * 60),))
    assert any(first <= 23 * 60 + 30 <= last for first, last in periods) != banned


def test_the_dispatchers_closure_for_tomorrow_binds_after_midnight(tmp_path):
    rows = tmp_path / "restrictions.csv"
    rows.write_text("way,action,date\n102,close,2026-12-22\n")
    night = {"start": "18:00", "end": "04:00"}
    router = line().router(tmp_path, "X", "B", MONDAY, night, restrictions=rows)
    assert router.matrix(LORRY).departures[0, 0][-1][1] == 22 * 60 + 58
    assert (bool(faults(router, 22 * 60)), bool(faults(router, 23 * 60 + 30))) == (False, True)


def test_a_street_that_opens_only_outside_the_working_day_names_its_hours(tmp_path):
    tags = {**MORNINGS, "motor_vehicle:conditional": "delivery @ (19:00-22:00)"}
    reason = line(tags).router(tmp_path, "X", "B").why_no_leg(D, S, LORRY)
    assert "(open 19:00-22:00) on High Street" in reason


def test_a_timed_turn_ban_gives_a_window(tmp_path):
    sketch = line().turn(
        "XA", "A", "ANB", {"restriction:conditional": "no_straight_on @ 07:00-09:00"}
    )
    router = sketch.router(tmp_path, "X", "B")
    periods = router.matrix(LORRY).departures[0, 0]
    for hour, allowed in ((6.5, False), (7.5, False), (8.5, True)):
        assert any(first <= hour * 60 <= last for first, last in periods) == allowed
        assert (faults(router, hour * 60) == []) == allowed


@pytest.mark.parametrize("seed", range(12))
def test_every_departure_that_the_router_offers_passes_the_audit(seed, tmp_path):
    pick = random.Random(seed)
    names = "ABCDEFGHIJKL"
    sketch = Sketch({name: (k % 4 * 9000, k // 4 * 9000) for k, name in enumerate(names)})
    for k, step in product(range(12), (1, 4)):
        if k + step < 12 and (step == 4 or k % 4 < 3) and pick.random() < 0.8:
            first = pick.randrange(5, 15)
            when = f"({first:02}:00-{first + pick.randrange(1, 8):02}:30)"
            bans = [{"hgv:conditional": f"{value} @ {when}"} for value in ("no", "destination")]
            bans += [{"hgv": "no", "hgv:conditional": f"{v} @ {when}"} for v in ("yes", "delivery")]
            sketch.way(names[k] + names[k + step], pick.choice([{}, {}, {}, *bans]))
    stops = [sketch.stop(name, name) for name in sorted(set("".join(sketch.ways)))[::2]]
    router = router_for(stops[:1], stops[1:], {"file": sketch.write(tmp_path / "map.osm")})
    matrix = router.leg_matrix(LORRY, router.stops, router.stops)
    assert matrix.departures
    for (i, start), (j, end) in product(enumerate(router.stops), repeat=2):
        leg = router.leg(start, end, LORRY)
        assert (leg.distance_km if leg else float("inf")) == matrix.distance_km[i, j]
        if leg is None:
            continue
        for first, last in matrix.departures.get((i, j), ((6 * 60, 18 * 60 - leg.driving_min),)):
            for depart_min in (first, (first + last) // 2, last):
                assert leg_faults(router, leg, LORRY, start, end, depart_min) == []
