"""What a legal route tells its driver: notices, and the turn into each road."""

import pytest

from haulplan.routing.model.profile import Profile
from tests.routing.maps import Sketch, position, short_cut

ARTIC = Profile(38, 40, 4, 2.55, 16.5)


def notices(sketch, folder, start="X", end="Y", profile=ARTIC, **roads):
    router = sketch.router(folder, start, end, **roads)
    found = router.notices(router.route("D", "S", profile), profile)
    return [(notice.kind, notice.road, notice.detail) for notice in found]


def steps(sketch, folder, start, end):
    router = sketch.router(folder, start, end)
    route = router.route("D", "S", ARTIC)
    found = router.stretches(route, ARTIC)
    assert sum(stretch.distance_km for stretch in found) == pytest.approx(route.distance_km)
    return [(s.turn, s.exit, s.road, s.ref) for s in found]


def only_road(tags=None, node_tags=None):
    sketch = short_cut({"name": "Mill Lane", **(tags or {})}, node_tags)
    del sketch.ways["AC"], sketch.ways["CB"]
    return sketch


@pytest.mark.parametrize("prefer", ["shortest", "fastest", "practical"])
@pytest.mark.parametrize(
    ("tags", "kind", "detail"),
    [
        ({"toll:hgv": "yes"}, "toll", None),
        ({"width": "2.8"}, "narrow", "2.8 m"),
        ({"flood_prone": "yes"}, "caution", "flood_prone=yes"),
        ({"maxbogieweight": "16"}, "unread tag", "maxbogieweight=16"),
    ],
)
def test_a_notice_is_given_under_every_preference(prefer, tags, kind, detail, tmp_path):
    assert notices(only_road(tags), tmp_path, prefer=prefer) == [(kind, "Mill Lane", detail)]


@pytest.mark.parametrize(
    "key",
    ["maxweight:tandem", "hgv:N2", "truck", "closed", "weight_limit", "max_height", "hgv:winter"],
)
def test_any_key_that_looks_like_a_limit_is_named_on_a_way_or_a_node(key, tmp_path):
    for sketch in (only_road({key: "3"}), only_road(node_tags={key: "3"})):
        assert notices(sketch, tmp_path) == [("unread tag", "Mill Lane", f"{key}=3")]


def test_tags_for_others_and_remarks_get_no_notice(tmp_path):
    tags = {"maxweight:bus": "5", "source:maxweight": "sign", "oneway:bicycle": "no"}
    assert notices(only_road(tags | {"toll": "yes", "toll:hgv": "no"}), tmp_path) == []


def test_a_toll_booth_is_a_toll(tmp_path):
    sketch = only_road(node_tags={"barrier": "toll_booth"})
    assert notices(sketch, tmp_path) == [("toll", "Mill Lane", None)]


def test_a_low_emission_zone_is_named_only_on_a_route_that_enters_it(tmp_path):
    sketch = only_road()
    sketch.places |= {"P": (200, -200), "Q": (800, -200), "R": (800, 200), "T": (200, 200)}
    sketch.ways["PQRTP"] = {"boundary": "low_emission_zone", "name": "Centre"}
    assert notices(sketch, tmp_path) == [("low-emission zone", "Mill Lane", "Centre")]
    assert notices(sketch, tmp_path, "X", "A") == []


@pytest.mark.parametrize("route", ["ferry", "shuttle_train"])
@pytest.mark.parametrize(("duration", "minutes"), [("01:30", 90), ("5", 5), ("PT45M", 45)])
def test_a_crossing_takes_its_duration_which_is_not_driving(route, duration, minutes, tmp_path):
    sketch = only_road({"route": route, "hgv": "yes", "duration": duration})
    del sketch.ways["ANB"]["highway"]
    router = sketch.router(tmp_path, "X", "Y")
    found = router.route("D", "S", ARTIC)
    assert (found.ferry_min, router.matrix(ARTIC).ferry_min[0, 0]) == pytest.approx((minutes,) * 2)
    assert found.driving_min - found.ferry_min == pytest.approx(2.4, abs=0.01)
    assert notices(sketch, tmp_path) == [("ferry", "Mill Lane", f"{minutes} min")]


def test_a_hairpin_is_pointed_out_to_a_lorry(tmp_path):
    sketch = Sketch({"X": (0, 0), "A": (300, 20), "Y": (0, 40), "B": (900, 20)})
    sketch.roads("XA", "AY", oneway="yes", name="Ring").roads("AB")
    assert notices(sketch, tmp_path) == [("hairpin", "Ring", None)]
    assert notices(sketch, tmp_path, profile=Profile(3)) == []


def test_stretches_have_their_turns_and_road_numbers(tmp_path):
    places = {"X": (0, 0), "A": (500, 0), "B": (900, 0), "C": (500, 500), "E": (500, 900)}
    sketch = Sketch(places | {"Y": (900, 500), "Z": (1300, 500)})
    sketch.way("XAB", name="High Street", ref="A 5;E 35").way("ACE", ref="B 3")
    sketch.way("CY", name="Mill Lane").way("YZ", name="Quarry Road")
    assert steps(sketch, tmp_path, "X", "Z") == [
        (None, None, "High Street", "A 5 / E 35"),
        ("left", None, "B 3", "B 3"),
        ("right", None, "Mill Lane", None),
        (None, None, "Quarry Road", None),
    ]


def test_a_roundabout_is_one_stretch_with_its_exit(tmp_path):
    ring = {"W": (-20, 0), "S": (0, -20), "E": (20, 0), "N": (0, 20)}
    sketch = Sketch(ring | {"X": (-500, 0), "A": (0, -500), "B": (500, 0), "Y": (0, 500)})
    sketch.way("WSENW", junction="roundabout").roads("XW", "SA", name="High Street")
    sketch.way("EB", oneway="-1").way("NY", name="North Road")
    assert steps(sketch, tmp_path, "X", "Y")[1:] == [("roundabout", 2, "North Road", None)]


def test_the_router_knows_the_towns_and_villages(tmp_path):
    sketch = (
        only_road().node("C", place="village", name="Über Au").node("A", place="farm", name="F")
    )
    for _ in ("read", "cached"):
        (place,) = sketch.router(tmp_path, "X", "Y").places()
        assert (place.name, place.kind, place.position) == (
            "Über Au",
            "village",
            position(500, 3000),
        )
