"""The bundled examples, and what their READMEs say of them."""

import csv
import datetime
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import osmium
import pytest

from haulplan.config.rows.load import load_day
from haulplan.costing.load import load_tariffs
from haulplan.flows.pipeline import plan_day
from haulplan.routing.load import load_router
from haulplan.routing.model.profile import Profile
from tests.maher_paper import PRINTED_Q
from tests.support import ROOT, SHARED, needs_shared

MONACO, MAHER = (ROOT / "config/examples" / name for name in ("monaco", "maher"))
MONDAY = datetime.date(2026, 12, 21)

# Maher & Alrouby's Tables 1 and 2: nodes, tonnes, kilometres.
TABLE_1 = [
    ("1 7", 27, 55),
    ("1 10", 3, 28),
    ("2 21 9", 1, 90),
    ("2 25 11", 39, 85),
    ("3 13 12 10", 43, 97),
    ("4 15 8", 22, 64),
    ("5 8", 23, 63),
    ("5 22 6 9", 7, 89),
    ("6 9", 50, 34),
]
TABLE_2 = [
    ("1 7", 27, 55),
    ("1 10", 3, 28),
    ("2 21 9", 8, 90),
    ("2 11", 22, 49),
    ("3 14 8", 45, 76),
    ("4 16 10", 43, 71),
    ("4 11", 17, 37),
    ("6 9", 50, 34),
]


@pytest.fixture(scope="module")
def maher():
    day = load_day(MAHER / "scenario.yaml", MONDAY)
    return load_router(day), load_tariffs(day.scenario)["steel"]


@pytest.fixture(scope="module")
def monaco():
    return plan_day(MONACO / "scenario.yaml", MONDAY)


def maher_roads(load_t):
    with (MAHER / "edges.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if float(row["max_weight_t"] or 99) >= load_t]
    return nx.Graph((r["from"], r["to"], {"km": int(r["length_km"])}) for r in rows)


def test_mahers_network_has_25_joined_nodes_and_three_classes_of_road(maher):
    assert len(maher_roads(0)) == 25 and nx.is_connected(maher_roads(0))
    assert maher[0].weight_breaks_t == (25, 50)
    assert maher[0].engine == "floyd-warshall"


@pytest.mark.parametrize("path, load_t, length_km", sorted({*TABLE_1, *TABLE_2}))
def test_each_of_mahers_paths_is_the_one_shortest_legal_route(maher, path, load_t, length_km):
    nodes = path.split()
    assert list(nx.all_shortest_paths(maher_roads(load_t), nodes[0], nodes[-1], "km")) == [nodes]
    route = maher[0].route(f"W{nodes[0]}", f"S{int(nodes[-1]) - 6}", Profile(load_t))
    assert (list(route.nodes), route.distance_km) == (nodes, length_km)


@pytest.mark.parametrize("table, printed", [(TABLE_1, 2072), (TABLE_2, 1768)])
def test_mahers_tariff_gives_the_printed_totals(maher, table, printed):
    total = sum(maher[1].price(length_km, load_t) for _, load_t, length_km in table)
    assert total == pytest.approx(printed, rel=0.002)


def test_mahers_first_cost_matrix_is_close_to_the_printed_one(maher):
    router, tariff = maher
    prices = [tariff.price(router.matrix(Profile(t)).distance_km, t) for t in range(1, 61)]
    errors = abs(np.mean(prices, axis=0) / 12.5 - PRINTED_Q)
    assert (errors < 0.5).sum() == 26 and errors.max() <= 2.5


def test_mahers_day_costs_no_more_than_in_the_paper():
    plan = plan_day(MAHER / "scenario.yaml", MONDAY).plan
    assert plan.complete and plan.warnings == ()
    assert plan.total_cost <= min(1768, plan.maher_cost) and plan.gap <= 0.001


def test_monaco_is_delivered_in_full_by_its_own_fleet(monaco):
    plan = monaco.plan
    known = ("Routes have hairpin turns", "The fitted price differs")
    assert plan.complete and all(warning.startswith(known) for warning in plan.warnings)
    assert plan.engine == "floyd-warshall" and plan.gap <= 0.001
    assert plan.map_date == datetime.date(2023, 12, 26)
    assert {trip.goods for trip in plan.trips} == {"cement", "gravel"}
    assert {trip.truck_type for trip in plan.trips} == {"light", "two-axle", "three-axle"}
    assert plan.fleet.hired_trucks == 0
    assert min(Counter(trip.vehicle for trip in plan.trips).values()) >= 3


def test_a_weight_limit_visibly_changes_a_route_in_monaco(monaco):
    longer_km = [
        journey.out.distance_km - journey.detour.van_route.distance_km
        for journey in monaco.journeys.values()
        if journey.detour and any(cause.sign == "7.5 t" for cause in journey.detour.causes)
    ]
    assert max(longer_km) > 0.5


def test_monaco_is_the_same_on_every_day_of_the_week(monaco):
    profiles = [Profile(7.5), Profile(26)]
    for days in range(1, 7):
        day = load_day(MONACO / "scenario.yaml", MONDAY + datetime.timedelta(days))
        assert (day.depots, day.sites) == (monaco.day.depots, monaco.day.sites)
        assert (day.orders, day.stocks) == (monaco.day.orders, monaco.day.stocks)
        router = load_router(day)
        for profile in profiles:
            same = router.matrix(profile).distance_km == monaco.router.matrix(profile).distance_km
            assert same.all()


def test_monacos_roads_say_nothing_of_their_contributors():
    edits = {(o.user, o.uid, o.changeset) for o in osmium.FileProcessor(MONACO / "roads.osm.pbf")}
    assert edits == {("", 0, 0)}


@needs_shared
def test_the_cut_changes_no_route_of_the_whole_extract(monaco):
    day = monaco.day
    whole = {"file": SHARED / "roads/extracts/monaco.osm.pbf"}
    roads = day.scenario.roads.model_copy(update=whole)
    router = load_router(replace(day, scenario=day.scenario.model_copy(update={"roads": roads})))
    for profile in [Profile(3), Profile(7.5, height_m=3), Profile(40, 44, 4.4, 2.6, 17, 11, True)]:
        for matrix in ("matrix", "return_matrix"):
            ours, theirs = (getattr(r, matrix)(profile) for r in (monaco.router, router))
            assert ours.distance_km == pytest.approx(theirs.distance_km)
            assert ours.driving_min == pytest.approx(theirs.driving_min)


def test_the_merchant_makes_rounds_collects_and_hires_a_carrier():
    plan = plan_day(ROOT / "config/examples/merchant/scenario.yaml", MONDAY).plan
    assert plan.complete and all(vars(plan.costs).values())
    assert any(trip.collection for trip in plan.trips)
    assert max(len(visit.trips) for vehicle in plan.vehicles for visit in vehicle.visits) >= 3
    hired = next(vehicle for vehicle in plan.vehicles if vehicle.hired)
    _, load, unload, *_ = hired.visits
    bay_taken_min = {v.start_min for each in plan.vehicles for v in each.visits if v.at == load.at}
    assert unload.start_min == 8 * 60
    assert (
        unload.arrive_min == 8 * 60 or load.leave_min in bay_taken_min
    )  # it waits only if it must
