"""Routes on edge lists."""

import pytest

from haulplan.config.common.errors import InputError
from haulplan.config.day import Stop
from haulplan.routing.model.profile import Profile
from haulplan.routing.paths import finder
from tests.routing.maps import route_faults, router_for

ROADS = """from,to,length_km,max_weight_t,oneway,speed_kmh
a,b,10,18,,
a,b,12,,no,80
b,c,0,,,
c,d,5,,yes,
d,a,30,,,100
"""
ENGINES = pytest.mark.parametrize("engine", ["floyd-warshall", "dijkstra"])


def router_on(folder, text, start="a", end="d", nodes=None, **roads):
    for name, content in (("edges", text), ("nodes", nodes)):
        if content:
            roads[name] = folder / f"{name}.csv"
            roads[name].write_text(content)
    site = end if isinstance(end, Stop) else Stop("S", node=end)
    return router_for([Stop("D", node=start)], [site], roads)


@ENGINES
@pytest.mark.parametrize(("gross_t", "distance_km", "minutes"), [(18, 15, 18), (18.001, 17, 15)])
def test_parallel_roads_and_zero_lengths(gross_t, distance_km, minutes, engine, tmp_path):
    router, profile = router_on(tmp_path, ROADS, engine=engine), Profile(gross_t)
    route = router.route("D", "S", profile)
    assert (route.distance_km, route.nodes, route.line) == (distance_km, tuple("abcd"), None)
    assert route.driving_min == pytest.approx(minutes, abs=0.01)
    assert route_faults(router, route, profile, "D", "S") == []
    assert router.return_route("D", "S", profile).nodes == tuple("da")


def test_the_fastest_route_follows_the_speeds(tmp_path):
    assert router_on(tmp_path, ROADS, prefer="fastest").distance_km("D", "S", Profile(1)) == 17


def test_the_limits_of_links_are_those_that_detours_name(tmp_path):
    router = router_on(tmp_path, ROADS)
    causes = router.detour("D", "S", Profile(20)).causes
    assert router.link_limits() == {("a", "b"): causes}
    assert causes[0].text == "weight limit 18 t on a–b"


@pytest.mark.parametrize("prefer", ["shortest", "fastest"])
def test_a_route_too_long_for_the_packed_cost_is_still_exact(prefer, tmp_path):
    router = router_on(tmp_path, "from,to,length_km\na,b,30000.001\nb,d,20000\n", prefer=prefer)
    matrix = router.matrix(Profile(1))
    assert matrix.distance_km[0, 0] == 50000.001
    assert matrix.driving_min[0, 0] == pytest.approx(60000, abs=0.01)


@pytest.mark.parametrize(("lon", "nodes", "distance_km"), [(8.1001, "ab", 10), (8.025, "a", 2.5)])
def test_a_position_snaps_to_a_node_within_reach_or_else_to_a_road(
    lon, nodes, distance_km, tmp_path
):
    text, positions = "from,to,length_km\na,b,10\n", "id,lat,lon\na,50,8\nb,50,8.1\n"
    router = router_on(tmp_path, text, end=Stop("S", lat=50, lon=lon), nodes=positions)
    route = router.route("D", "S", Profile(1))
    assert (route.nodes, round(route.distance_km, 3)) == (tuple(nodes), distance_km)
    assert route_faults(router, route, Profile(1), "D", "S") == []


def test_a_node_with_no_road_is_unreachable(tmp_path):
    router = router_on(tmp_path, ROADS, end="z", nodes="id,lat,lon\na,50,8\nz,50,9\n")
    assert "no road on the map joins" in router.why_unreachable("S", ["D"], Profile(1))
    assert "no position for b, c, d" in router.warnings[0]


def test_class_limits_and_restrictions_work_on_an_edge_list(tmp_path):
    text = "from,to,length_km,highway\na,d,1,lane\na,b,1,main\nb,d,1,main\na,c,2,main\nc,d,2,main\n"
    (own := tmp_path / "own.csv").write_text("from_node,to_node,action\nd,b,close\n")
    router = router_on(tmp_path, text, class_limits_t={"lane": 12}, restrictions=own)
    assert [router.distance_km("D", "S", Profile(t)) for t in (12, 13)] == [1, 4]


@pytest.mark.parametrize("named", ["farm_track", "Farm Track"])
def test_a_class_limit_binds_however_a_row_spells_the_class(tmp_path, named):
    rows = ["a,d,1,farm_track", "a,d,2,Farm Track", "a,d,3,FARM-TRACK", "a,d,9,main"]
    text = "\n".join(["from,to,length_km,highway", *rows])
    router = router_on(tmp_path, text, class_limits_t={named: 12, "FARM TRACK": 20})
    assert [router.distance_km("D", "S", Profile(t)) for t in (12, 13)] == [1, 9]


@pytest.mark.parametrize(
    ("header", "cell", "warning"),
    [
        ("Gewichtslimit", "7.5", "not read: 'Gewichtslimit'"),
        ("height", "3.5", "not read: 'height'"),
        ("No trucks", "x", "not read: 'No trucks'"),
        ("closed", "yes", "not read: 'closed'"),
        ("maxweight", "7500", "7500 is read as 7500 t"),
        ("max_height_m", "350", "350 is read as 350 m"),
        ("clearance", "12", "12 is read as 12 m"),
    ],
)
def test_what_may_be_a_limit_is_never_passed_over_in_silence(tmp_path, header, cell, warning):
    (found,) = router_on(tmp_path, f"from,to,length_km,{header}\na,d,1,{cell}\na,d,9,\n").warnings
    assert warning in found


@pytest.mark.parametrize(
    ("header", "cell", "distance_km"),
    [
        ("max_weight_t", "999", 1),
        ("Weight restriction (kg)", "7500", 9),
    ],
)
def test_what_leaves_no_doubt_gets_no_warning(tmp_path, header, cell, distance_km):
    router = router_on(tmp_path, f"from,to,length_km,{header}\na,d,1,{cell}\na,d,9,\n")
    assert (router.distance_km("D", "S", Profile(18)), router.warnings) == (distance_km, ())


@pytest.mark.parametrize(
    ("text", "end", "message"),
    [
        (ROADS + "d,e,far,,,\n", "d", "row 7, column length_km"),
        (ROADS + "d,e,-1,,,\n", "d", "row 7, column length_km"),
        ("from,to,length_km\n", "d", "edges.csv"),
        (ROADS, Stop("S", lat=1, lon=2), "the edge list has no positions"),
    ],
)
def test_bad_input_is_refused_by_place(text, end, message, tmp_path):
    with pytest.raises(InputError, match=message):
        router_on(tmp_path, text, end=end)


def test_floyd_warshall_on_too_large_a_network_is_refused_with_size_and_remedy(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(finder, "MOST_FLOYD_WARSHALL_VERTICES", 3)
    with pytest.raises(
        InputError, match=r"too large for floyd-warshall: its 4 junctions.*dijkstra"
    ):
        router_on(tmp_path, ROADS, engine="floyd-warshall")
