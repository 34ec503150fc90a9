"""A day from DataFrames and an osmnx graph, and the plan as frames and a map."""

import datetime

import geopandas
import networkx as nx
import pandas as pd
import pytest

from haulplan.config import InputError
from haulplan.flows import plan_day, publish
from haulplan.outputs import read_plan
from haulplan.routing import Profile, distance_matrix

DATE = datetime.date(2026, 3, 2)
SCENARIO = {
    "format": 2,
    "trucks": {"tipper": {"payload_t": 20, "tare_t": 12, "cost": {"per_km": 1}}},
}
NAME = "<script>{{ 1 }}`"


def tables():
    graph = nx.MultiDiGraph(crs="EPSG:4326")
    graph.add_nodes_from((k, {"x": 8 + k / 100, "y": 49.0}) for k in (1, 2, 3))
    for a, b in ((1, 2), (2, 1), (2, 3), (3, 2)):
        graph.add_edge(a, b, osmid=a + b, highway="primary", length=730.0, oneway=False)
    orders = geopandas.GeoDataFrame(
        {"order": ["A"], "name": [NAME], "goods": ["sand"], "demand_t": [30]},
        geometry=geopandas.points_from_xy([8.03], [49.0], crs=4326),
    )
    depot = {"id": "D", "lat": 49.0, "lon": 8.01, "goods": "sand", "stock_t": 99}
    return {
        "depots": pd.DataFrame([depot]),
        "orders": orders.to_crs(25832),
        "fleet": pd.DataFrame([{"id": "V1", "type": "tipper", "depot": "D"}]),
        "roads": graph,
    }


@pytest.fixture(scope="module")
def planned():
    return plan_day(SCENARIO, DATE, **tables())


def test_the_trips_are_a_dataframe(planned):
    trips = planned.plan.to_dataframe()
    assert (trips.load_t.sum(), len(trips)) == (30, 2)
    assert trips.cost.sum() == pytest.approx(4 * 1.46, abs=0.02)
    assert (trips.start.dt.date == DATE).all()
    assert any("turn restrictions" in warning for warning in planned.plan.warnings)


def test_the_legs_are_a_geodataframe(planned):
    legs = planned.to_geodataframe()
    assert list(legs.load_t > 0) == [True, False, True, False]
    assert list(legs.to_crs(25832).length / 1000) == pytest.approx(list(legs.distance_km), abs=0.01)


def test_the_map_shows_in_a_notebook_and_keeps_text_as_text(planned):
    drawn = planned.to_map()
    assert "<iframe" in drawn._repr_html_()
    page = drawn.get_root().render()
    assert "LineString" in page
    assert NAME not in page


def test_it_can_be_published(planned, tmp_path):
    publish(planned, tmp_path)
    assert read_plan(tmp_path).trips == planned.plan.trips


def test_a_matrix_from_a_graph_and_a_geodataframe():
    points = geopandas.points_from_xy([8.01, 8.03], [49, 49], crs=4326)
    stops = geopandas.GeoDataFrame({"id": ["a", "b"]}, geometry=points).to_crs(3857)
    found = distance_matrix(tables()["roads"], stops, Profile(18))
    assert found.distance_km.round(2).tolist() == [[[0, 1.46], [1.46, 0]]]


def test_a_bad_cell_is_named_by_its_table_and_row():
    given = tables()
    given["orders"]["demand_t"] = ["lots"]
    with pytest.raises(InputError, match=r"orders.*row.*demand_t.*lots"):
        plan_day(SCENARIO, DATE, **given)
