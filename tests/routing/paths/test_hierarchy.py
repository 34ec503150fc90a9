"""The contraction hierarchy on a map that is large enough to be cut many times."""

import datetime
import shutil
import subprocess
import sys

import numpy as np
import pytest

from benchmarks.support.generated_map import write_map, write_rounds
from haulplan.flows import plan_day
from haulplan.planning.scheduling import legs
from haulplan.routing.attach_stops import Settings, attach_stops
from haulplan.routing.model.profile import Profile
from haulplan.routing.paths import finder
from haulplan.routing.paths.engines import dissection, hierarchy
from haulplan.routing.queries.pairs import Point, read_roads
from haulplan.routing.router import Router

LORRY = Profile(20, 26, length_m=10)


@pytest.fixture(scope="module")
def roads(tmp_path_factory):
    write_map(path := tmp_path_factory.mktemp("grid") / "roads.osm.pbf", 25)
    return path


def router_on(road_map, points, **settings):
    attached = attach_stops(road_map, points, Settings(datetime.date(2026, 12, 21), **settings))
    return Router(attached.finder, {}, {str(k): s for k, s in enumerate(attached.snapped)}, {})


def on_grid(roads, seed=1, **settings):
    places = np.random.default_rng(seed).uniform(0, 0.036, (40, 2)) + np.array([10, 20])
    return router_on(read_roads(roads), [Point(*place) for place in places.tolist()], **settings)


def table(router):
    matrix = router.leg_matrix(LORRY, router.stops, router.stops)
    return np.array([matrix.distance_km, matrix.driving_min])


@pytest.mark.parametrize("prefer", ["shortest", "fastest", "practical"])
def test_tables_routes_and_sums_agree_with_dijkstra(roads, prefer, monkeypatch):
    plain = on_grid(roads, prefer=prefer, engine="dijkstra")
    expected = table(plain)
    monkeypatch.setattr(finder, "COMPILE_ABOVE", 0)
    for engine in ("hierarchy", "dijkstra"):
        fast = on_grid(roads, prefer=prefer, engine=engine)
        assert np.array_equal(table(fast), expected) and fast.finder.engine == engine
        marked = np.arange(len(fast.network.tail)) % 97 == 0
        for router in (plain, fast):
            starts, ends = router.stops[:4], router.stops
            using = router.legs_using(LORRY, starts, ends, marked)
            assert 0 < using.mean() < 1
            for i, j in np.ndindex(using.shape):
                leg = router.leg(starts[i], ends[j], LORRY)
                assert (leg.distance_km if leg else np.inf) == expected[0, i, j]
                assert using[i, j] == bool(leg and marked[leg.arcs].any())


def test_the_order_is_cached_for_any_stops_and_changes_no_route(roads, tmp_path, monkeypatch):
    def arcs(router):
        legs = (router.leg_arcs(router.stops[0], end, LORRY) for end in router.stops)
        return [None if leg is None else leg.tolist() for leg in legs]

    monkeypatch.setenv("HAULPLAN_CACHE_DIR", str(tmp_path))
    first = arcs(on_grid(roads, engine="hierarchy"))
    monkeypatch.delattr(dissection, "_by_flow")
    assert arcs(on_grid(roads, engine="hierarchy")) == first
    assert np.isfinite(table(on_grid(roads, seed=2, engine="hierarchy"))).mean() > 0.5


@pytest.mark.parametrize(
    ("module", "limit"), [(dissection, "WIDEST_CUT"), (hierarchy, "_MOST_ARCS")]
)
def test_a_map_that_suits_no_hierarchy_is_searched_by_dijkstra(
    module, limit, roads, tmp_path, monkeypatch
):
    monkeypatch.setenv("HAULPLAN_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(module, limit, 3)
    router = on_grid(roads, engine="hierarchy")
    assert np.array_equal(table(router), table(on_grid(roads, engine="dijkstra")))
    assert router.finder.engine == "dijkstra"


@pytest.mark.parametrize("prefer", ["shortest", "practical"])
def test_a_search_for_the_nearest_stops_gives_their_true_legs(roads, prefer):
    near, plain = (on_grid(roads, prefer=prefer, engine="dijkstra") for _ in range(2))
    near.search_nearest(LORRY, near.stops, 6)
    found, whole = table(near), table(plain)
    known = np.isfinite(found[0])
    assert np.array_equal(found[:, known], whole[:, known])
    assert 6 <= np.median(known.sum(axis=1)) < 12
    for i, j in np.argwhere(known):
        assert near.leg(near.stops[i], near.stops[j], LORRY).distance_km == whole[0, i, j]


def test_rounds_on_a_huge_grid_join_only_sites_that_are_near(roads, tmp_path, monkeypatch):
    shutil.copy(roads, tmp_path)
    scenario = write_rounds(tmp_path, 25, 2, 20)
    whole = plan_day(scenario).plan
    monkeypatch.setenv("HAULPLAN_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(dissection, "WIDEST_CUT", 3)
    monkeypatch.setattr(finder, "SLOW_ABOVE", 0)
    monkeypatch.setattr(legs, "NEAREST_SITES", 3)
    scenario.write_text(scenario.read_text().replace(".pbf}", ".pbf, engine: dijkstra}"))
    near = plan_day(scenario).plan
    assert near.unmet == whole.unmet
    assert ["nearest sites" in " ".join(p.warnings) for p in (whole, near)] == [False, True]
    assert whole.trips != near.trips and near.total_cost < 1.5 * whole.total_cost


def test_an_edge_list_needs_no_coordinates(tmp_path):
    rng = np.random.default_rng(1)
    rows = [f"{k},{k + step},{rng.integers(1, 9)}" for k in range(300) for step in (1, 17)]
    (tmp_path / "edges.csv").write_text("\n".join(["from,to,length_km", *rows, "a,b,1"]))
    road_map = read_roads(tmp_path / "edges.csv")
    points = [Point(node=str(k)) for k in (*range(0, 300, 11), "a")]
    fast, plain = (router_on(road_map, points, engine=name) for name in ("hierarchy", "dijkstra"))
    assert np.array_equal(table(fast), table(plain)) and fast.finder.engine == "hierarchy"


def test_a_small_table_does_not_import_numba(roads, tmp_path):
    (tmp_path / "stops.csv").write_text("id,lat,lon\na,10.01,20.01\nb,10.02,20.03\n")
    program = (
        "import sys; from haulplan.routing import Profile, distance_matrix;"
        "distance_matrix(*sys.argv[1:], Profile(9), prefer='practical');"
        "sys.exit('numba' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program, roads, tmp_path / "stops.csv"], check=True)
