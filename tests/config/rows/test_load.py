"""From a scenario and its tables to a day."""

import datetime
import gc
import json
from zoneinfo import ZoneInfo

import pytest

from haulplan.config.day import Order, Stock, Vehicle
from haulplan.config.rows.load import load_day

from ..days import (
    DEPOTS,
    FLAT,
    SCENARIO,
    SITES,
    TRUCKS,
    day_of,
    demand_kg,
    places,
    refusal,
    write_day,
    write_xlsx,
)

CLEAN = {"S1": 12_500, "S2": 30_000}
WITH_FLEET = f"{TRUCKS}fleet: fleet.csv\n"


def test_rows_add_up_by_site_goods_and_priority_on_their_date(tmp_path):
    sites = (
        "id,lat,lon,goods,demand_t,date,priority\n"
        "S1,49.4,8.6,steel,0.1,2026-12-21,\nS1,,,Steel,0.2,,0\nS1,49.4,8.6,steel,5,,2\n"
        "S1,49.4,8.6,sand,7,,\nS2,49.3,8.7,steel,9,2026-12-22,\nS3,49.2,8.7,steel,0,,\n"
    )
    depots = "id,node,goods,stock_t\nD1,n1,steel,1\nD1,n1,steel,2\n"
    day = day_of(tmp_path, f"  sand: {FLAT}\n", sites=sites, depots=depots)
    expected = Order("S1", "steel", 300), Order("S1", "steel", 5000, 2), Order("S1", "sand", 7000)
    assert (day.demand, list(day.sites)) == (expected, ["S1"])
    assert [(o.row, o.quantity_kg) for o in day.orders] == [
        (2, 100),
        (3, 200),
        (4, 5000),
        (5, 7000),
    ]
    assert (day.stocks, day.warnings) == ((Stock("D1", "steel", 3000),), ())
    assert gc.isenabled()


def test_an_erp_export_gives_the_same_orders(tmp_path):
    sites = (
        "Aufträge 21.12.2026\r\n\r\nPosition;Kunden-Nr;Kunde;Breite;Länge;Menge;ME;Lieferdatum\r\n"
        "10;S1;Müller;49,4;8,6;12.500,000;KG;21.12.2026\r\n20;S2;Süd;49,3;8,7;30,000;TO;21.12.2026\r\n"
    )
    day = day_of(tmp_path, sites=sites.encode("cp1252"))
    assert (demand_kg(day), day.sites["S1"].name, day.sites["S1"].lon) == (CLEAN, "Müller", 8.6)


def test_one_workbook_holds_the_day_and_ids_match_across_types(tmp_path):
    write_xlsx(
        tmp_path / "day.xlsx",
        Orders=[["Site", "Node", "Quantity"], ["S1", 4, 12.5], ["S2", "5.0", 30]],
        Depots=[["Depot", "Node", "Quantity"], [7, 1, 100]],
        Lorries=[["Vehicle", "Type", "Depot", "Shift"], [1, "Rigid", "7.0", datetime.time(8, 30)]],
    )
    scenario = SCENARIO.replace("depots.csv", "day.xlsx").replace("sites.csv", "day.xlsx")
    day = day_of(tmp_path, f"{TRUCKS}fleet: day.xlsx\n", scenario=scenario)
    assert (demand_kg(day), [site.node for site in day.sites.values()]) == (CLEAN, ["4", "5"])
    assert day.fleet == (Vehicle("1", "rigid", "7", 8.5),)


def test_a_feature_that_is_no_point_is_one_bad_order(tmp_path):
    shapes = [{"type": "Point", "coordinates": [8.6, 49.4]}, {"type": "Polygon"}]
    features = [
        {"id": f"S{n}", "properties": {"demand_t": 5}, "geometry": shape}
        for n, shape in enumerate(shapes, 1)
    ]
    day = day_of(tmp_path, sites=json.dumps({"features": features}))
    assert (demand_kg(day), day.sites["S1"].lat, day.unread[0].row) == ({"S1": 5000}, 49.4, 2)


def test_an_address_is_put_together_from_its_columns(tmp_path):
    day = day_of(tmp_path, sites="id,Street,ZIP,City,demand_t\nS1,Hafenstr. 5,01067,Dresden,4\n")
    assert (day.sites["S1"].address, day.sites["S1"].lat) == ("Hafenstr. 5, 01067 Dresden", None)


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        ("S3,49.2,8.7,lots,,,", "demand_t", "'lots' is not a number"),
        ("S3,49.2,8.7,1e9,,,", "demand_t", "at most 10,000,000 t"),
        ("S3,49.2,8.7,4,stele,,", "goods", "Did you mean 'steel'?"),
        ("S3,,,4,,,", "lat", "no position"),
        ("S3,49.2,,4,,,", "lon", "Half the position"),
        ("S3,49.2,8.7,4,,03/04/2026,", "date", "ambiguous"),
        ("S3,49.2,8.7,4,,,tipper", "barred_trucks", "no truck type 'tipper'"),
        ("S3,8.7,49.2,4,,,", None, "look swapped"),
    ],
)
def test_one_bad_order_row_is_named_and_the_rest_is_read(tmp_path, row, column, words):
    sites = SITES.replace("demand_t", "demand_t,goods,date,barred_trucks") + row
    day = day_of(tmp_path, TRUCKS, sites=sites)
    assert (demand_kg(day), list(day.sites)) == (CLEAN, ["S1", "S2"])
    assert places(day.unread) == [(4, column)]
    assert words in str(day.unread[0])
    assert "'S3'" in str(day.unread[0])


def test_a_bad_row_of_another_day_is_not_todays_trouble(tmp_path):
    sites = SITES.replace("demand_t", "demand_t,date") + "S3,49.2,8.7,lots,2026-12-22\n"
    assert day_of(tmp_path, sites=sites).unread == ()


def test_a_day_without_orders_gets_a_warning_with_the_dates_there_are(tmp_path):
    day = day_of(tmp_path, sites="id,node,demand_t,date\nS1,n,4,2026-12-22\n")
    assert day.orders == ()
    assert "no orders on 2026-12-21. The table's rows are dated 2026-12-22" in day.warnings[0]


def test_a_duplicate_row_counts_with_a_warning_but_another_order_gets_none(tmp_path):
    day = day_of(tmp_path, sites="id,node,demand_t,order\nS1,n,4,a\nS1,n,4,b\nS1,n,4,a\n")
    (warning,) = day.warnings
    assert demand_kg(day) == {"S1": 12_000}
    assert "row 4: This row for 'S1' is a duplicate of row 2" in warning


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"sites": f"{SITES}S1,49.41,8.6,1\n"}, "row 4, column lat: 'S1' is at two positions"),
        ({"sites": "id,node,demand_t\nS1,a,1\nS1,b,1\n"}, "two positions"),
        ({"sites": "id,address,demand_t\nS1,Mill Rd,1\nS1,High St,1\n"}, "two positions"),
        ({"sites": "id,demand_t\nS1,4\n"}, "No column says where"),
        ({"sites": "id,node,demand_t\nS1,a,some\nS2,b,more\n"}, "'more' is not a number"),
        ({"sites": SITES.replace("lat,lon", "lon,lat")}, "look swapped"),
        ({"depots": f"{DEPOTS}D3,8.5,49.5,1\n"}, "row 4: Latitude and longitude look swapped"),
        ({"depots": "id,lat,lon,stock_t\nD1,49.5,8.5,9\nD2,8.5,49.5,1\n"}, "row 3: Latitude and"),
        ({"depots": "id,node,stock_t\n"}, "lists no depot"),
        ({"depots": "id,node,stock_t,goods\nD1,n,1,sand\n"}, "no tariff for the goods 'sand'"),
        ({"fleet": "id,type,depot\nV1,rigid,D1\nV1,artic,D2\n"}, "'V1' is given twice"),
        ({"fleet": "id,type,depot\nV1,tipper,D1\n"}, "no truck type 'tipper'"),
        ({"fleet": "id,type,depot\nV1,rigid,7\n", "depots": "id,node,stock\n007,n,1\n"}, "zeros"),
    ],
)
def test_what_makes_any_plan_doubtful_stops_the_run(tmp_path, tables, words):
    assert words in str(
        refusal(day_of, tmp_path, WITH_FLEET, **{"fleet": "id,type,depot", **tables})
    )


def test_goods_must_be_given_when_there_are_several(tmp_path):
    assert "no column goods" in str(refusal(day_of, tmp_path, f"  sand: {FLAT}\n"))


@pytest.mark.parametrize("more", ["", "nam: x\n"])
def test_the_problems_of_all_files_come_together_even_with_a_bad_scenario(tmp_path, more):
    error = refusal(
        day_of,
        tmp_path,
        WITH_FLEET + more,
        depots=f"{DEPOTS}D3,49,8,full\n",
        sites=f"{SITES}S3,49,8,lots\n",
        fleet="id,type,depot,shift_h\nV1,rigid,D1,long\n",
    )
    expected = {(4, "stock_t"), (4, "demand_t"), (2, "shift_h")}
    assert set(places(error.problems)) == expected | ({(9, "nam")} if more else set())


def test_a_flood_of_problems_is_cut_short(tmp_path):
    error = refusal(day_of, tmp_path, sites="id,node,demand_t\n" + "S,n,x\n" * 80)
    assert (len(error.problems), error.problems[-1].message) == (51, "And 30 more problems")


def test_barred_trucks_of_all_a_sites_rows_count(tmp_path):
    sites = "id,node,demand_t,barred_trucks\nS1,n,1,Artic\nS1,n,2,rigid\nS2,n,1,rigid / artic\n"
    day = day_of(tmp_path, TRUCKS, sites=sites)
    assert [site.barred_trucks for site in day.sites.values()] == [{"rigid", "artic"}] * 2


def test_today_is_the_date_in_the_scenarios_zone(tmp_path):
    for zone in ("Pacific/Kiritimati", "Pacific/Pago_Pago"):  # never on the same date
        before = datetime.datetime.now(ZoneInfo(zone)).date()
        date = load_day(write_day(tmp_path, f"timezone: {zone}\n")).date
        assert date in (before, datetime.datetime.now(ZoneInfo(zone)).date())
