"""Turn restrictions and turning round. The cases are model-labelled."""

from dataclasses import replace

import pytest

from haulplan.routing.model.profile import Profile
from tests.routing.maps import Sketch, allows, route_faults

LORRY, VAN = Profile(18, 18), Profile(3.5, 3.5)
ENGINES = pytest.mark.parametrize("engine", ["floyd-warshall", "dijkstra"])


def crossing():
    """F-V, then T or O, which a one-way ring joins, so that there is no dead end to turn in."""
    places = {
        "F": (0, -500),
        "V": (0, 0),
        "T": (-500, 0),
        "O": (0, 500),
        "R": (-900, 900),
        "Q": (-400, 400),
    }
    return Sketch(places).roads("FV", "VT", "VO").roads("ORT", "TQO", oneway="yes")


def dual_road():
    """F-V-W-T is a U-turn across the gap V-W, which O joins too. The long way is by R."""
    places = {
        "F": (0, -500),
        "V": (0, 0),
        "M": (50, 5),
        "W": (99, 0),
        "T": (99, -500),
        "O": (-500, 0),
    }
    return Sketch({**places, "R": (50, 900)}).roads("FV", "WT", "OV", "VRW", oneway="yes")


@ENGINES
@pytest.mark.parametrize(
    ("tags", "to", "profile", "forbidden"),
    [
        ({"restriction": "no_left_turn"}, "T", LORRY, True),
        ({"restriction": "only_straight_on"}, "O", LORRY, True),
        ({"restriction": "only_straight_on"}, "T", LORRY, False),
        ({"restriction:hgv": "no_right_turn"}, "T", Profile(3.2, 7.5), True),
        ({"restriction:hgv": "no_right_turn"}, "T", VAN, False),
        ({"restriction": "no_left_turn", "except": "psv;hgv"}, "T", LORRY, False),
        ({"restriction": "no_left_turn", "except": "psv"}, "T", LORRY, True),
        ({"restriction:conditional": "no_left_turn @ (Mo-Fr 07:00-09:00)"}, "T", LORRY, True),
        ({"restriction:conditional": "no_left_turn @ (22:00-05:00)"}, "T", LORRY, False),
        ({"restriction": "no_left_turn", "except": "hgv"}, "T", VAN, True),
        ({"restriction": "no_left_turn", "except": "motorcar"}, "T", LORRY, True),
        ({"restriction:bus": "no_left_turn"}, "T", LORRY, False),
        ({"restriction": "no_right_turn_on_red"}, "T", LORRY, False),
        ({"type": "restriction:hgv", "restriction": "no_left_turn"}, "T", LORRY, True),
        ({"restriction:conditional": "no_left_turn @ (weight>12)"}, "T", LORRY, True),
        ({"restriction:conditional": "no_left_turn @ (weight>12)"}, "T", Profile(12), False),
    ],
)
def test_a_restriction_at_a_node_binds_those_it_names(
    tags, to, profile, forbidden, engine, tmp_path
):
    nodes = crossing().turn("FV", "V", "VT", tags).drive(tmp_path, "F", to, profile, engine=engine)
    assert nodes == (f"FV{'TO'.replace(to, '')}{to}" if forbidden else f"FV{to}")


@ENGINES
@pytest.mark.parametrize("via", [["VMW"], ["WM", "VM"]])
def test_a_restriction_via_ways_forbids_only_the_whole_run(via, engine, tmp_path):
    sketch = dual_road().roads(*via).turn("FV", via, "WT", "no_u_turn")
    assert sketch.router(tmp_path, "F", "T", engine=engine).distance_km("D", "S", LORRY) > 2
    assert sketch.router(tmp_path, "O", "T", engine=engine).distance_km("D", "S", LORRY) < 1.2


def test_a_stop_on_the_via_way_neither_hides_the_ban_nor_lets_others_turn_there(tmp_path):
    sketch = dual_road().roads("VMW").turn("FV", ["VMW"], "WT", "no_u_turn")
    assert sketch.drive(tmp_path, "M", "T", LORRY) == "MWT"
    assert sketch.drive(tmp_path, "F", "M", LORRY) == "FVM"
    assert sketch.router(tmp_path, (0, -100), (99, -100)).distance_km("D", "S", LORRY) > 2


def test_an_only_restriction_via_a_way_holds_from_its_start(tmp_path):
    sketch = dual_road().roads("VMW").turn("FV", ["VMW"], "WT", "only_u_turn")
    assert sketch.drive(tmp_path, "F", "T", LORRY) == "FVWT"
    assert sketch.drive(tmp_path, "F", "R", LORRY) is None


def test_a_truck_turns_round_at_a_dead_end_but_not_where_the_road_runs_off_the_map(tmp_path):
    sketch = Sketch(crossing().places).roads("FV", "VT", "VO").turn("FV", "V", "VT", "no_left_turn")
    assert sketch.drive(tmp_path, "F", "T", LORRY) == "FVOVT"
    sketch.ways["VO?"] = sketch.ways.pop("VO")
    assert sketch.drive(tmp_path, "F", "T", LORRY) is None
    reason = sketch.router(tmp_path, "F", "T").why_unreachable("S", ["D"], LORRY)
    assert "no left turn on way 101" in reason


def test_an_only_restriction_whose_exit_is_off_the_map_forbids_the_others(tmp_path):
    assert (
        crossing().turn("FV", "V", "V?", "only_right_turn").drive(tmp_path, "F", "T", LORRY) is None
    )


def test_a_restriction_whose_roads_do_not_meet_is_reported(tmp_path):
    router = crossing().turn("FV", "V", "ORT", "only_left_turn").router(tmp_path, "F", "T")
    assert router.distance_km("D", "S", LORRY) < 1.1
    assert "relation 1" in router.warnings[0]


@pytest.mark.parametrize(
    "sketch",
    [
        crossing().turn("FV", "V", "VT", {"restriction:hgv": "no_left_turn"}),
        crossing().turn("FV", "V", "VO", {"restriction:hgv": "only_straight_on"}),
        dual_road().roads("VMW").turn("FV", ["VMW"], "WT", {"restriction:hgv": "no_u_turn"}),
    ],
)
def test_the_detour_and_the_audit_both_name_a_banned_turn(sketch, tmp_path):
    router = sketch.router(tmp_path, "F", "T")
    detour = router.detour("D", "S", LORRY)
    assert [cause.kind for cause in detour.causes] == ["turn"]
    assert not allows(router, detour.van_route, LORRY)
    (fault,) = route_faults(router, detour.van_route, LORRY, "D", "S")
    assert "(relation 1)" in fault


def test_the_audit_finds_a_u_turn(tmp_path):
    router = crossing().router(tmp_path, "F", "T")
    route = router.route("D", "S", LORRY)
    arcs = route.arcs[[0, 1, 1, 1]] ^ [0, 0, 1, 0]
    assert any(
        "turns round" in f for f in route_faults(router, replace(route, arcs=arcs), LORRY, "D", "S")
    )
