"""What the router tells about its routes."""

from dataclasses import replace

import numpy as np
import pytest

from haulplan.routing import load_network
from haulplan.routing.model.profile import Profile
from haulplan.routing.queries.export import to_geodataframes, to_graph
from tests.routing.maps import position, route_faults, short_cut
from tests.support import ROOT

LORRY = Profile(18, 26, height_m=4)
BRIDGE = {"maxweight": "7.5", "name": "Old Bridge"}


def test_a_detour_names_the_road_the_value_and_the_place(tmp_path):
    router = short_cut(BRIDGE, {"maxheight": "3.2"}).router(tmp_path, "X", "Y")
    detour = router.detour("D", "S", LORRY)
    assert detour.van_route.distance_km == pytest.approx(3, rel=1e-3)
    assert [cause.text for cause in detour.causes] == [
        "weight limit 7.5 t on Old Bridge (way 105 at 1.00000, 2.00225)",
        "height limit 3.2 m on Old Bridge (way 105 at 1.00000, 2.00450)",
    ]
    assert router.detour("D", "S", Profile(7.5)) is None


def test_an_unreachable_site_names_the_limit_that_sets_the_heaviest_load(tmp_path):
    sketch = short_cut(BRIDGE).way("AC", maxweight="12", name="Ring").way("CB", maxweight="16")
    reason = sketch.router(tmp_path, "X", "Y").why_unreachable("S", ["D"], LORRY, tare_t=5)
    assert reason.startswith("No legal route at 18 t: weight limit 12 t on Ring (way 103 at ")
    assert reason.endswith("The heaviest load that gets through is 7 t (12 t gross)")


def test_a_low_bridge_lets_no_load_through(tmp_path):
    router = short_cut().way("BY", maxheight="3.5").router(tmp_path, "X", "Y")
    reason = router.why_unreachable("S", ["D"], LORRY, tare_t=5)
    assert "height limit 3.5 m on way 102" in reason and reason.endswith("No load gets through")


def test_a_site_with_no_way_back_says_so(tmp_path):
    router = short_cut().way("BY", oneway="yes").router(tmp_path, "X", "Y")
    assert router.return_route("D", "S", LORRY) is None
    assert "no legal route back: one way on way 102" in router.why_unreachable("S", ["D"], LORRY, 5)


def test_the_fastest_route_heeds_class_and_lorry_speed_limits(tmp_path):
    sketch = short_cut({"highway": "living_street"})
    assert sketch.drive(tmp_path, "X", "Y", LORRY) == "XABY"
    assert sketch.drive(tmp_path, "X", "Y", LORRY, prefer="fastest") == "XACBY"
    sketch.way("AC", {"maxspeed": "100", "maxspeed:hgv": "20 mph"})
    route = sketch.router(tmp_path, "X", "Y", prefer="fastest").route("D", "S", LORRY)
    assert route.driving_min == pytest.approx(60 * (2 / 50 + 1 / 7), rel=1e-3)


def test_weight_breaks_tell_above_from_at_least(tmp_path):
    sketch = short_cut({"access:conditional": "no @ (weight>=12)"})
    router = sketch.way("AC", {"access:conditional": "no @ (weight>18)"}).router(tmp_path, "X", "Y")
    assert router.weight_breaks_t == (11.999, 18)
    lengths = [router.matrix(Profile(t)).distance_km[0, 0] for t in (11.999, 12, 18, 18.001)]
    assert lengths == pytest.approx([3, 8.083, 8.083, np.inf], rel=1e-3)
    assert router.matrix(Profile(13)) is router.matrix(Profile(17, height_m=4))


def test_stretches_go_by_name_and_carry_their_signs(tmp_path):
    sketch = short_cut(BRIDGE).roads("BY", name="Old Bridge").way("XA", ref="B 37")
    router = sketch.router(tmp_path, "X", "Y")
    stretches = router.stretches(router.route("D", "S", Profile(7)), Profile(7))
    found = [
        (s.road, round(s.distance_km, 2), [limit.sign for limit in s.limits]) for s in stretches
    ]
    assert found == [("B 37", 1, []), ("Old Bridge", 2, ["7.5 t"])]


def test_roads_near_are_whole_ways_with_their_limits(tmp_path):
    router = short_cut(BRIDGE).router(tmp_path, "X", (-500, 0))
    assert len(router.roads_near([], 100)) == 1
    roads = router.roads_near([router.route("D", "S", LORRY)], 600)
    assert [(road.name, len(road.line), len(road.restrictions)) for road in roads] == [
        (None, 3, 0),
        (None, 2, 0),
        ("Old Bridge", 3, 1),
    ]


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda r: replace(r, distance_km=r.distance_km - 0.01), "km long, not"),
        (lambda r: replace(r, nodes=r.nodes[::-1]), "lists other nodes"),
        (lambda r: replace(r, line=r.line[:-1]), "is drawn along other roads"),
        (lambda r: replace(r, arcs=r.arcs[:-1]), "does not run between its stops"),
        (lambda r: replace(r, arcs=np.delete(r.arcs, 1)), "is not joined up"),
        (lambda r: replace(r, arcs=r.arcs + 99), "not on the map"),
    ],
)
def test_the_audit_finds_a_misstated_route(spoil, fault, tmp_path):
    router = short_cut().router(tmp_path, "X", "Y")
    (found,) = route_faults(router, spoil(router.route("D", "S", LORRY)), LORRY, "D", "S")
    assert fault in found


def test_the_audit_finds_limits_on_ways_and_on_nodes(tmp_path):
    router = short_cut(BRIDGE, {"maxheight": "3.2"}).router(tmp_path, "X", "Y")
    assert route_faults(router, router.route("D", "S", Profile(3)), LORRY, "D", "S") == [
        "uses Old Bridge, closed to it by 7.5 t (weight)",
        "passes node 78, closed to it by 3.2 m (height)",
    ]


def test_the_network_can_be_had_as_an_osmnx_graph_and_as_geodataframes(tmp_path):
    import osmnx

    router = short_cut({**BRIDGE, "oneway": "yes"}).router(tmp_path, "X", "Y")
    x, a, b, c, y = map(ord, "XABCY")
    graph = to_graph(router.network)
    assert osmnx.shortest_path(graph, x, y) == [x, a, b, y] and not graph.has_edge(b, a)
    assert osmnx.shortest_path(to_graph(router.network, LORRY), x, y) == [x, a, c, b, y]
    nodes, edges = to_geodataframes(router.network)
    assert (nodes.geometry[c].y, nodes.geometry[c].x) == position(500, 3000)
    assert edges.loc[(a, b, 0), "name"] == "Old Bridge" and edges.crs == "epsg:4326"


def test_a_scenarios_network_loses_roads_as_the_truck_grows():
    network = load_network(ROOT / "config/examples/monaco/scenario.yaml")
    van, lorry = (to_graph(network, Profile(gross_t)).number_of_edges() for gross_t in (3, 26))
    assert 0 < lorry < van
