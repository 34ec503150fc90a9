"""Roads from osmnx: its graphs in memory, and saved as GraphML. No test reaches a server."""

import networkx
import osmnx
import pytest

from haulplan.config.common.errors import InputError
from haulplan.routing.attach_stops import Settings
from haulplan.routing.model.profile import Profile
from haulplan.routing.queries.pairs import Pair, Point, one_route, read_roads
from haulplan.routing.sources.graph import read_graph
from tests.routing.maps import MONDAY, Sketch, position, router_for

PLACES = {"X": (-1000, 0), "A": (0, 0), "N": (500, 50), "B": (1000, 0), "Y": (2000, 0)}
DIRECT_KM, ROUND_KM = pytest.approx(3.005, abs=0.005), pytest.approx(8.083, abs=0.01)


@pytest.fixture(autouse=True)
def with_limits(monkeypatch):
    keys = ("maxweight", "maxheight", "hgv", "maxweight:conditional", "maxweight:forward")
    monkeypatch.setattr(osmnx.settings, "useful_tags_way", [*osmnx.settings.useful_tags_way, *keys])
    monkeypatch.setattr(osmnx.settings, "useful_tags_node", ["barrier", "highway"])


def two_parts(first=None, second=None):
    """A short cut of two ways, which simplifying merges, and a way round."""
    sketch = Sketch({**PLACES, "C": (500, 3000)}).roads("XA", "BY", "ACB")
    return sketch.way("AN", first).way("NB", second)


def graph_of(sketch, folder, **settings):
    return osmnx.graph_from_xml(sketch.write(folder / "map.osm"), **settings)


def km(road_map, gross_t, start="X", end="Y"):
    ends = (Point(*position(*PLACES[name])) for name in (start, end))
    answer, _ = one_route(road_map, Pair("", *ends, Profile(gross_t)), Settings(MONDAY))
    return answer.route.distance_km


@pytest.mark.parametrize("form", ["whole", "simplified", "projected", "graphml"])
def test_the_strictest_of_merged_limits_binds(form, tmp_path):
    sketch = two_parts({"maxweight": "12"}, {"maxweight": "7.5"})
    graph = graph_of(sketch, tmp_path, simplify=form != "whole")
    osmnx.save_graphml(graph, tmp_path / "map.GraphML")
    before = networkx.to_dict_of_dicts(graph.copy())
    if form == "graphml":
        road_map = read_roads(tmp_path / "map.GraphML")
    else:
        road_map = read_graph(osmnx.project_graph(graph) if form == "projected" else graph)
    assert [km(road_map, gross_t) for gross_t in (7.5, 10)] == [DIRECT_KM, ROUND_KM]
    assert km(road_map, 10, "Y", "X") == ROUND_KM
    assert networkx.to_dict_of_dicts(graph) == before


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"maxweight": "7.5"}, {"maxweight": "7.5", "maxweight:conditional": "none @ destination"}),
        ({"access": "no"}, {"hgv": "yes"}),
        ({"hgv": "no"}, {"hgv": "designated"}),
        ({"highway": "footway"}, {}),
    ],
)
def test_a_permission_on_one_part_lifts_no_ban_on_another(first, second, tmp_path):
    assert km(read_graph(graph_of(two_parts(first, second), tmp_path)), 18, "X", "B") > 7


@pytest.mark.parametrize("simplify", [False, True])
def test_one_way_roads_and_limits_keep_their_direction(simplify, tmp_path):
    sketch = two_parts({"oneway": "-1"}, {"oneway": "-1"})
    road_map = read_graph(graph_of(sketch, tmp_path, simplify=simplify))
    assert (km(road_map, 18), km(road_map, 18, "Y", "X")) == (ROUND_KM, DIRECT_KM)
    sketch = two_parts({"maxweight:forward": "7.5"})
    road_map = read_graph(graph_of(sketch, tmp_path, simplify=simplify))
    # A merged road has lost the direction of its ways, so the limit binds both.
    assert km(road_map, 18) == ROUND_KM
    assert km(road_map, 18, "Y", "X") == (ROUND_KM if simplify else DIRECT_KM)


def test_a_motorway_is_one_way_although_osmnx_makes_it_two_way(tmp_path):
    sketch = two_parts({"highway": "motorway"}, {"highway": "motorway"})
    for simplify in (False, True):
        road_map = read_graph(graph_of(sketch, tmp_path, simplify=simplify))
        assert (km(road_map, 18), km(road_map, 18, "Y", "X")) == (DIRECT_KM, ROUND_KM)


def test_a_barrier_on_a_node_binds(tmp_path):
    graph = graph_of(two_parts().node("N", barrier="bollard"), tmp_path, simplify=False)
    assert km(read_graph(graph), 18) == ROUND_KM


def test_a_scenario_may_name_graphml_and_is_told_what_it_lacks(tmp_path):
    sketch = two_parts({"maxweight": "7.5"})
    osmnx.save_graphml(graph_of(sketch, tmp_path), file := tmp_path / "map.graphml")
    for _ in ("read", "cached"):
        router = router_for([sketch.stop("D", "X")], [sketch.stop("S", "Y")], {"file": file})
        (warning,) = router.warnings
        assert "no turn restrictions" in warning and "It is simplified" in warning
        assert "maxheight" in warning and "maxweight" not in warning
        assert router.distance_km("D", "S", Profile(18)) == ROUND_KM


def test_what_is_no_osmnx_graph_is_refused_with_a_remedy(tmp_path):
    graph = graph_of(two_parts(), tmp_path)
    bare = networkx.MultiDiGraph([(1, 2)], crs="epsg:4326")
    for roads, message in (
        (graph.to_undirected(), "undirected"),
        (networkx.MultiDiGraph([(1, 2)]), "no CRS"),
        (bare, "Node 1 of the graph has no x and y"),
        ([1, 2], "a list, not a graph"),
    ):
        with pytest.raises(InputError, match=message):
            read_graph(roads)
    (tmp_path / "cut.graphml").write_text("<graphml><graph")
    with pytest.raises(InputError, match="cannot be read as GraphML"):
        read_roads(tmp_path / "cut.graphml")
