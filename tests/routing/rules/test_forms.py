"""Less usual forms of limits and bans, on a Wednesday in July. The cases are model-labelled."""

import datetime
from dataclasses import replace

import pytest

from haulplan.routing.model.profile import Profile
from tests.routing.maps import router_for, short_cut

JULY, JANUARY = datetime.date(2027, 7, 14), datetime.date(2027, 1, 13)
ARTIC = Profile(38, 40, 4, 2.55, 16.5, 11.5)
RIGID = Profile(18, 18, 3.3, 2.5, 8)
VAN = Profile(3, 3.5, 2.5, 1.9, 5)


def use(folder, text, profile=ARTIC, date=JULY):
    """Whether the short cut is open, local or closed. `node ` in front puts the tags on a node."""
    tags = dict(tag.split("=", 1) for tag in text.removeprefix("node ").split(" | "))
    sketch = short_cut(node_tags=tags) if text.startswith("node ") else short_cut(tags)
    roads = {"file": sketch.write(folder / "map.osm"), "engine": "dijkstra"}
    router = router_for([sketch.stop("X", "X")], [sketch.stop(s, s) for s in "BY"], roads, date)
    assert router.warnings == ()
    local_km, through_km = router.matrix(profile).distance_km[0]
    return "open" if through_km < 3.1 else "local" if local_km < 2.1 else "closed"


@pytest.mark.parametrize(
    "text",
    [
        *("maxweightrating:goods=7.5", "maxweightrating:goods=3.5", "maxweight:goods=7.5"),
        *("maxlength:goods=7", "maxheight:goods=3", "maxweight:motorcar=7.5"),
        *("maxweight:forward:hgv=7.5", "maxweight:conditional:forward=7.5 @ (Mo-Fr)"),
        *("hgv:conditional:forward=no @ (Mo-Fr)", "maxunladenweight=5"),
        *("maxheight:imperial=10'6\"", "width=2", "width:carriageway=2.2 | width=6"),
        *("smoothness=horrible", "4wd_only=yes | hgv=no", "incline=30%", "incline=-17°"),
        "hgv:lanes=no|no | oneway=yes",
    ],
)
def test_these_stop_a_lorry(text, tmp_path):
    assert use(tmp_path, text, RIGID) == "closed"
    if not text.startswith(("smoothness", "4wd", "maxweightrating:goods=3.5")):
        assert use(tmp_path, text, VAN) == "open"


@pytest.mark.parametrize(
    "text",
    [
        *("access:motor_vehicle=no", "access:vehicle=no", "temporary:access=no"),
        *("oneway:goods=-1", "oneway:motorcar=-1", "motor_vehicle:lanes:forward=no|no"),
        *("disused=yes", "abandoned=yes", "status=impassable", "ice_road=yes", "seasonal=winter"),
        *("opening_hours=Sa-Su", "node barrier=gate | opening_hours=Sa-Su 08:00-18:00"),
        *("motor_vehicle:conditional=no @ summer", "access:conditional=no @ (Mon-Fri)"),
        "access:conditional=no @ (2027-07-01 - 2027-07-31)",
        "access:conditional=no @ (01.07.2027-31.07.2027)",
        "temporary:access=no | temporary:date_on=2027-07-01 | temporary:date_off=2027-07-31",
    ],
)
def test_these_stop_every_truck(text, tmp_path):
    assert [use(tmp_path, text, truck) for truck in (ARTIC, VAN)] == ["closed", "closed"]


@pytest.mark.parametrize(
    "text",
    [
        *("trailer=no", "hgv:trailer=no", "trailer:conditional=no @ (Mo-Fr)", "node trailer=no"),
        *("maxweight:trailer=7.5", "maxlength:trailer=12", "maxaxles=3", "maxaxles:hgv=3"),
        "maxweight:conditional=20 @ (axles=2); 30 @ (axles>=3)",
    ],
)
def test_these_stop_an_articulated_lorry_but_no_rigid_one(text, tmp_path):
    assert [use(tmp_path, text, truck) for truck in (ARTIC, RIGID)] == ["closed", "open"]


def test_a_truck_may_state_its_axles_and_trailer(tmp_path):
    by_axles = "maxweight:conditional=20 @ (axles=2); 30 @ (axles=3); 40 @ (axles>=4)"
    assert use(tmp_path, by_axles, replace(ARTIC, axles=5)) == "open"
    assert use(tmp_path, by_axles, replace(ARTIC, axles=3)) == "closed"
    assert use(tmp_path, "trailer=no", replace(ARTIC, trailer=False)) == "open"
    assert use(tmp_path, "trailer=no", replace(RIGID, trailer=True)) == "closed"


@pytest.mark.parametrize(
    "text",
    [
        *("surface=sand", "surface=mud", "tidal=yes", "ford=yes", "node highway=ford"),
        "maxweight=7.5 | hgv:conditional=destination @ (weight>7.5)",
        *(f"maxweight=7.5 | maxweight:conditional=none @ {w}" for w in ("access", "Anlieger")),
    ],
)
def test_these_serve_only_a_stop(text, tmp_path):
    assert use(tmp_path, text) == "local"


def test_a_bare_destination_lifts_no_weight_limit(tmp_path):
    assert use(tmp_path, "maxweight=7.5 | hgv=destination") == "closed"


@pytest.mark.parametrize(
    "when",
    [
        *("winter", "snow", "ice", "flood", "spring", "Sat-Sun", "22-06", "22.00-06.00"),
        *("22h00-6h00", "22:00–06:00", "2019-03-01 - 2019-09-30", "01.03.2019-30.09.2019"),
        *("emissions<euro_5", "fuel=petrol"),
    ],
)
def test_these_conditions_do_not_hold(when, tmp_path):
    assert use(tmp_path, f"motor_vehicle:conditional=no @ ({when})") == "open"


@pytest.mark.parametrize(
    "text",
    [
        *("hgv:lanes=no|yes | oneway=yes", "motorcar=no | hgv:forward=yes", "width=2.6"),
        *("node barrier=gate | opening_hours=Mo-Fr 05:00-20:00", "seasonal=summer", "incline=15%"),
        "node highway=crossing | width=2",
        "temporary:access=no | temporary:date_off=2026-07-31",
    ],
)
def test_these_stop_nobody(text, tmp_path):
    assert use(tmp_path, text) == "open"


def test_winter_opens_an_ice_road_and_closes_a_pass(tmp_path):
    assert use(tmp_path, "ice_road=yes", date=JANUARY) == "open"
    for text in ("access:conditional=no @ winter", "access:conditional=no @ snow", "seasonal=yes"):
        assert use(tmp_path, text, date=JANUARY) == "closed"
