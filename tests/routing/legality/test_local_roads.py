"""Local-only roads serve the start or the end of a trip, never a short cut."""

import pytest

from haulplan.routing.model.profile import Profile
from tests.routing.maps import Sketch, allows, route_faults, short_cut

LORRY = Profile(18, 26)
WEAK = {"maxweight": "7.5", "maxweight:conditional": "none @ destination"}


def estate():
    """Three destination-only ways from A to B, with the public road round by C."""
    sketch = short_cut()
    del sketch.ways["ANB"]
    sketch.places |= {"P": (300, 0), "Q": (700, 0)}
    return sketch.roads("AP", "PQ", "QB", motor_vehicle="destination")


def yard(gate=None, **drive):
    """The main road X-A-Y, a drive A-G-P, and plain service roads behind it."""
    places = {"X": (-900, 0), "A": (0, 0), "Y": (900, 0), "G": (0, 300), "P": (0, 600)}
    sketch = Sketch({**places, "Q": (2000, 2000), "R": (-2000, 2000)}).roads("XA", "AY")
    return (
        sketch.way("AGP", highway="service", **drive)
        .roads("PQ", "QR", "RP", highway="service")
        .node("G", gate)
    )


def test_a_stop_deep_in_a_local_area_is_reached_and_left(tmp_path):
    assert estate().drive(tmp_path, "X", (800, 0), LORRY) == "XAPQ"
    assert estate().drive(tmp_path, (200, 0), "Y", LORRY) == "PQBY"
    assert estate().drive(tmp_path, "X", "Y", LORRY) == "XACBY"


def test_two_stops_in_one_local_area_are_joined_within_it(tmp_path):
    assert estate().drive(tmp_path, (100, 0), (900, 0), LORRY) == "PQ"


@pytest.mark.parametrize(
    "sketch", [yard(access="private"), yard({"barrier": "gate", "access": "private"}), yard(**WEAK)]
)
def test_plain_roads_behind_a_private_entrance_belong_to_their_stop(sketch, tmp_path):
    assert sketch.drive(tmp_path, "X", "Q", LORRY).replace("G", "") == "XAPQ"
    assert sketch.drive(tmp_path, "Q", "Y", LORRY).replace("G", "") == "QPAY"


def test_a_yard_with_two_private_entrances_is_no_short_cut(tmp_path):
    sketch = estate().way("PQ", highway="service")
    assert sketch.drive(tmp_path, "X", "Y", LORRY) == "XACBY"
    assert sketch.drive(tmp_path, "X", (500, 0), LORRY) == "XAP"


def test_a_weak_bridge_is_not_crossed_for_coming_early_in_the_trip(tmp_path):
    assert short_cut(WEAK).drive(tmp_path, (-20, 0), "Y", LORRY) == "ACBY"
    assert short_cut(WEAK).drive(tmp_path, (20, 0), "Y", LORRY) == "BY"


def test_a_load_that_makes_a_road_local_opens_no_private_short_cut(tmp_path):
    sketch = short_cut({"access": "private"}).way("XA", WEAK)
    assert sketch.drive(tmp_path, "X", "Y", Profile(7, 26)) == "XACBY"
    assert sketch.drive(tmp_path, "X", "Y", LORRY) == "XACBY"


def test_a_local_road_between_two_main_roads_is_named_as_the_gap(tmp_path):
    sketch = short_cut({"hgv": "destination", "name": "Mill Lane"})
    del sketch.ways["AC"]
    router = sketch.router(tmp_path, "X", "Y")
    assert "lorries: destination only on Mill Lane" in router.why_unreachable("S", ["D"], LORRY)


@pytest.mark.parametrize(
    "tags", [({"hgv": "destination"}, None), (None, {"hgv": "private"}), (WEAK, None)]
)
def test_the_audit_finds_a_short_cut(tags, tmp_path):
    router = short_cut(*tags).router(tmp_path, "X", "Y")
    detour = router.detour("D", "S", LORRY)
    assert len(detour.causes) == 1 and not allows(router, detour.van_route, LORRY)
    assert route_faults(router, detour.van_route, LORRY, "D", "S") == [
        "cuts through way 105, which is for local traffic only"
    ]
