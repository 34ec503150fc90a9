"""`prefer: practical`: each penalty changes a route, and none changes a reported time."""

import numpy as np
import pytest

from haulplan.config.day import Stop
from haulplan.routing.model.profile import Profile
from tests.routing.maps import Sketch, router_for

ARTIC, VAN = Profile(38, 40, length_m=16.5), Profile(3, 3.5, length_m=5)


def fork(tags, round_tags=None):
    """A-B is the direct road, and the way round by C is 8 % longer."""
    places = {"X": (-900, 0), "A": (0, 0), "B": (4000, 0), "Y": (4900, 0), "C": (2000, 800)}
    return Sketch(places).roads("XA", "BY").way("AB", tags).way("ACB", round_tags)


def drive(sketch, folder, start, end, profile=ARTIC):
    """The junctions passed, which must be the same under both engines."""
    found = {
        sketch.drive(folder, start, end, profile, prefer="practical", engine=engine)
        for engine in ("dijkstra", "floyd-warshall")
    }
    assert len(found) == 1
    return found.pop()


@pytest.mark.parametrize(
    ("tags", "round_tags"),
    [
        ({"highway": "residential"}, {"maxspeed": "25"}),
        ({"highway": "service"}, {"maxspeed": "15"}),
        ({"narrow": "yes"}, None),
        ({"surface": "gravel"}, None),
        ({"incline": "14%"}, None),
        ({"toll": "yes"}, None),
        ({}, {"hgv": "designated"}),
    ],
    ids=str,
)
def test_a_slightly_slower_road_is_taken_to_avoid_a_worse_one(tags, round_tags, tmp_path):
    sketch = fork(tags, round_tags)
    fastest, practical = (
        sketch.router(tmp_path, "X", "Y", prefer=prefer) for prefer in ("fastest", "practical")
    )
    direct, round_ = fastest.route("D", "S", ARTIC), practical.route("D", "S", ARTIC)
    assert round_.distance_km - direct.distance_km == pytest.approx(0.308, abs=0.002)
    assert direct.driving_min < round_.driving_min < 1.08 * direct.driving_min
    assert practical.matrix(ARTIC).driving_min[0, 0] == round_.driving_min


def test_a_stop_in_a_minor_street_is_reached_from_its_near_end(tmp_path):
    sketch = fork({"highway": "residential"})
    route = sketch.router(tmp_path, "X", (300, 0), prefer="practical").route("D", "S", ARTIC)
    assert route.distance_km == pytest.approx(1.2, abs=0.002)


def test_a_long_truck_drives_further_than_a_van_to_save_turns(tmp_path):
    places = {"X": (-500, 0), "A": (0, 0), "B": (0, 100), "C": (100, 100), "D": (100, 200)}
    places |= {"Y": (600, 200), "M": (150, -150), "N": (250, 200), "P": (-50, 100), "Q": (150, 100)}
    sketch = Sketch(places).roads("XA", "AB", "PBCQ", "CD", "DN", "NY", "AMN")
    assert drive(sketch, tmp_path, "X", "Y", VAN) == "XABCDNY"
    assert drive(sketch, tmp_path, "X", "Y", ARTIC) == "XANY"


def dual_carriageway(gap_m, with_roundabout=True):
    """In by S-A and out by B-T. With no gap, the two meet at A."""
    places = {"S": (-600, -5 - gap_m / 2), "T": (-600, 5 + gap_m / 2), "A": (0, -gap_m / 2)}
    places |= {"B": (0, gap_m / 2), "R": (5000, 0), "U": (5006, -6), "V": (5012, 0), "W": (5006, 6)}
    sketch = Sketch(places).roads("SA", "BT" if gap_m else "AT", oneway="yes")
    if gap_m:
        sketch.way("AB")
    if with_roundabout:
        sketch.way("AU", oneway="yes").way("WB" if gap_m else "WA", oneway="yes")
        sketch.way("RUVWR", junction="roundabout")
    return sketch


@pytest.mark.parametrize(
    ("gap_m", "profile", "expected"),
    [(0, ARTIC, "SAUWAT"), (0, VAN, "SAUWAT"), (12, ARTIC, "SAUWBT"), (12, VAN, "SABT")],
)
def test_a_hairpin_is_avoided_however_long_the_way_round(gap_m, profile, expected, tmp_path):
    assert drive(dual_carriageway(gap_m), tmp_path, "S", "T", profile) == expected


def test_a_wide_gap_is_no_hairpin(tmp_path):
    assert drive(dual_carriageway(40), tmp_path, "S", "T") == "SABT"


@pytest.mark.parametrize("gap_m", [0, 12])
def test_a_hairpin_that_is_the_only_way_is_driven_and_found(gap_m, tmp_path):
    router = dual_carriageway(gap_m, False).router(tmp_path, "S", "T", prefer="practical")
    route = router.route("D", "S", ARTIC)
    assert route.driving_min == pytest.approx(route.distance_km / 50 * 60, abs=0.01)
    assert router.finder.hairpins(route.arcs, ARTIC).tolist() == [0]


def test_another_stop_in_the_gap_does_not_hide_the_hairpin(tmp_path):
    sketch = dual_carriageway(12)
    sites = [sketch.stop("S", "T"), sketch.stop("gap", (0, 1))]
    roads = {"file": sketch.write(tmp_path / "map.osm"), "prefer": "practical"}
    assert router_for([sketch.stop("D", "S")], sites, roads).distance_km("D", "S", ARTIC) > 11


@pytest.mark.parametrize(("scale", "expected"), [(None, "sat"), (1, "sabt"), (50, "sat")])
def test_an_edge_list_has_hairpins_only_between_short_straight_roads(scale, expected, tmp_path):
    places = {"s": (0, 0), "a": (0, 9), "t": (1, 0), "b": (9, 9)}
    rows = [
        f"{a},{b},{np.hypot(*np.subtract(places[a], places[b])) * 0.1112 * (scale or 1)}"
        for a, b in ("sa", "at", "ab", "bt")
    ]
    (tmp_path / "edges.csv").write_text("\n".join(["from,to,length_km", *rows]))
    roads = {"edges": tmp_path / "edges.csv", "prefer": "practical"}
    if scale:
        rows = [f"{n},{1 + y * scale / 1000},{x * scale / 1000}" for n, (x, y) in places.items()]
        (tmp_path / "nodes.csv").write_text("\n".join(["id,lat,lon", *rows]))
        roads["nodes"] = tmp_path / "nodes.csv"
    router = router_for([Stop("D", node="s")], [Stop("S", node="t")], roads)
    assert "".join(router.route("D", "S", ARTIC).nodes) == expected
