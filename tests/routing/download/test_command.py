"""The download path as a user meets it: through `haulplan plan` and `haulplan check`."""

import json
import os
from dataclasses import replace

import pytest

from haulplan.config.rows.load import load_day
from haulplan.config.schema.download import Download
from haulplan.config.schema.roads import Roads
from haulplan.flows.pipeline import plan_day
from haulplan.routing.load import load_router
from haulplan.routing.profile import Profile
from tests.routing.mock_services import (
    MAP_DATE,
    MONACO,
    MockNominatim,
    MockOverpass,
    node,
    place,
    way,
)
from tests.support import haulplan

SCENARIO = """
depots: depots.csv
sites: sites.csv
download: {backoff_s: 0, address_gap_s: 0}
trucks: {rigid: {payload_t: 14, tare_t: 10}}
tariffs:
  sand:
    polynomial:
      {distance_km: [1, 90], load_t: [1, 20], pieces: [{up_to_t: 20, coefficients: [[50, 1]]}]}
"""
# The straight road bears 7.5 t. The way round goes 8 km north, through node 5.
ROADS = [
    *(node(1, 49.4, 8.60), node(2, 49.4, 8.61), node(3, 49.4, 8.62), node(4, 49.4, 8.63)),
    *(node(5, 49.47, 8.61), node(6, 49.47, 8.62)),
    *(way(1, [1, 2], highway="primary"), way(2, [3, 4], highway="primary")),
    way(3, [2, 3], highway="primary", maxweight="7.5"),
    *(way(4, [2, 5], highway="primary"), way(5, [6, 3], highway="primary")),
    way(6, [5, 6], highway="primary"),
]


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "scenario.yaml").write_text(SCENARIO)
    (tmp_path / "depots.csv").write_text("id,lat,lon,stock_t\nD1,49.4,8.6,50\n")
    (tmp_path / "sites.csv").write_text("id,lat,lon,demand_t\nS1,49.4,8.63,14\n")
    return tmp_path / "scenario.yaml"


def plan(scenario):
    done = haulplan("plan", scenario, "--out", scenario.parent / "out")
    written = scenario.parent / "out/plan.json"
    return done, json.loads(written.read_text(encoding="utf-8")) if written.exists() else None


def test_downloaded_roads_give_the_routes_of_the_same_roads_in_a_file(serve):
    overpass = serve(MockOverpass(faults=["429", "remark"], form="json", shuffled=True))
    day = load_day(MONACO.with_name("scenario.yaml"))
    no_file = {"roads": Roads(), "download": Download(backoff_s=0)}
    downloaded = load_router(replace(day, scenario=day.scenario.model_copy(update=no_file)))
    from_file = load_router(day)
    for profile in (Profile(3), Profile(26, height_m=3.5)):
        expected_km = from_file.matrix(profile).distance_km
        assert downloaded.matrix(profile).distance_km == pytest.approx(expected_km)
    assert str(downloaded.map_date) == MAP_DATE
    assert len(overpass.requests) == 3


def test_the_area_is_widened_before_a_site_is_given_up(serve, scenario):
    overpass = serve(MockOverpass(ROADS))
    (trip,) = plan_day(scenario).plan.trips
    assert trip.distance_km == pytest.approx(17.7, abs=0.1)
    narrow, wide = (asked.box for asked in overpass.requests)
    assert narrow[2] < 49.47 < wide[2]


def test_a_mistyped_site_is_named_and_the_rest_is_planned(serve, scenario):
    serve(MockOverpass(ROADS))
    sites = "id,lat,lon,demand_t\nS1,49.4,8.605,14\nS2,-49.4,108.6,5\nS3,49.4,8.61,2\n"
    scenario.with_name("sites.csv").write_text(sites)
    planned = plan_day(scenario).plan
    assert {trip.site for trip in planned.trips} == {"S1", "S3"}
    assert [unmet.site for unmet in planned.unmet] == ["S2"]
    assert any("row 3: Site S2 (lat -49.4, lon 108.6)" in text for text in planned.warnings)


def test_a_server_that_is_down_is_a_clear_error_until_there_is_a_copy(serve, scenario, cache):
    overpass = serve(MockOverpass(ROADS, always="504"))
    done, written = plan(scenario)
    assert (done.returncode, written) == (1, None)
    assert "error: The roads could not be downloaded" in done.stderr and "504" in done.stderr
    overpass.always = None
    first = plan_day(scenario).plan
    for copy in cache.rglob("*.osm.pbf"):
        os.utime(copy, (0, 0))
    overpass.always = "504"
    again = plan_day(scenario).plan
    assert again.trips == first.trips
    assert any(f"earlier download, with the map of {MAP_DATE}" in text for text in again.warnings)


def test_check_shows_each_match_and_plan_leaves_out_the_address_that_has_none(serve, scenario):
    serve(MockOverpass(ROADS))
    nominatim = serve(MockNominatim({"Ringweg 5": [place("5, [b]Ringweg, Ketsch", 49.4, 8.61)]}))
    scenario.with_name("sites.csv").write_text("id,address,demand_t\nS1,Ringweg 5,14\nS2,Oz,3\n")
    checked = haulplan("check", scenario)
    assert 'site S1: "Ringweg 5" is 5, [b]Ringweg, Ketsch' in checked.stdout
    done, written = plan(scenario)
    assert done.returncode == 3
    assert [trip["site"] for trip in written["trips"]] == ["S1"]
    assert written["map_date"] == MAP_DATE
    assert any('"Oz" of site S2 was not found' in warning for warning in written["warnings"])
    assert len(nominatim.requests) == 2
