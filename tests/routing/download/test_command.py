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
from haulplan.routing.model.profile import Profile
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
    overpass = serve(MockOverpass(faults=["429", "cut"], form="json", shuffled=True))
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
    narrow, *ring = (asked.box for asked in overpass.requests)
    assert len(ring) == 4 and narrow[2] == ring[-1][0] < 49.47 < ring[-1][2]


@pytest.mark.parametrize(
    "shut_in",
    [
        way(5, [6, 3], highway="primary", maxweight="7.5"),
        way(5, [6, 3], highway="primary", oneway="-1"),
        way(4, [2, 5], highway="primary", hgv="no"),
    ],
)
def test_the_area_is_not_widened_for_a_stop_that_cannot_reach_its_edge(serve, scenario, shut_in):
    roads = [e for e in ROADS if (e["type"], e["id"]) != ("way", shut_in["id"])]
    roads[roads.index(ROADS[8])] = way(3, [3, 2], highway="primary", oneway="yes")
    overpass = serve(MockOverpass([*roads, shut_in]))
    load_router(load_day(scenario))
    assert len(overpass.requests) == 1


def test_a_collection_widens_the_area_on_a_day_with_no_tariffs(serve, scenario):
    """Only the loaded way back to the depot needs the detour."""
    weak = way(3, [2, 3], highway="primary", **{"maxweight:backward": "12"})
    overpass = serve(MockOverpass([weak if e == ROADS[8] else e for e in ROADS]))
    day = load_day(scenario)
    day = replace(day, scenario=day.scenario.model_copy(update={"format": 2, "tariffs": {}}))
    load_router(day)
    assert len(overpass.requests) == 1
    load_router(replace(day, orders=(replace(day.orders[0], collection=True),)))
    assert len(overpass.requests) == 5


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
    checked = haulplan("check", scenario, "--positions", table := scenario.with_name("found.csv"))
    assert table.read_text(encoding="utf-8-sig").splitlines()[1:] == [
        'Ringweg 5,49.4000000,8.6100000,"5, [b]Ringweg, Ketsch",',
        "Oz,,,,",
    ]
    assert 'site S1: "Ringweg 5" is 5, [b]Ringweg, Ketsch' in checked.stdout
    planned = plan_day(scenario).plan
    assert ([trip.site for trip in planned.trips], planned.complete) == (["S1"], False)
    assert str(planned.map_date) == MAP_DATE
    assert any('"Oz" of site S2 was not found' in warning for warning in planned.warnings)

    table.write_text(table.read_text("utf-8").replace("Oz,,", "Oz,49.4,8.605"), "utf-8")
    scenario.write_text(SCENARIO.replace("download: {", "download: {positions: found.csv, "))
    corrected = plan_day(scenario).plan
    assert corrected.complete and "found.csv" in corrected.inputs
    assert len(nominatim.requests) == 2
