import csv
import datetime
import io
import json
import xml.etree.ElementTree as ET
from dataclasses import replace

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from haulplan.config.common.units import clock
from haulplan.outputs.paperwork.coordinates import points_text
from haulplan.outputs.paperwork.duties import duties_of, file_names
from haulplan.outputs.paperwork.trip_table import trips_csv
from haulplan.outputs.plan_file import plan_json
from tests.outputs.days import VEHICLES, hostile, written

GPX = {"": "http://www.topografix.com/GPX/1/1"}


def sheet_rows(day, title):
    header, *rows = openpyxl.load_workbook(day.folder / "plan.xlsx")[title].values
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.mark.parametrize("name", ["monaco", "maher"])
def test_pandas_reads_from_the_csv_what_plan_json_holds(name, request):
    day = request.getfixturevalue(name)
    table = pd.read_csv(day.folder / "trips.csv")
    trips = json.loads(plan_json(day.plan))["trips"]
    assert len(table) == len(trips) > 0
    for row, trip in zip(table.to_dict("records"), trips, strict=True):
        for key in trip.keys() - {"nodes"}:
            assert pd.isna(row[key]) if trip[key] is None else row[key] == pytest.approx(trip[key])


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("=1+2", "'=1+2"),
        ("@SUM(A1)", "'@SUM(A1)"),
        (" +cmd", "' +cmd"),
        ("-2+3", "'-2+3"),
        ("a;=1+2;", "a;'=1+2;"),
        ("-5", "-5"),
        ("007", "007"),
        ('a "b", c-d', 'a "b", c-d'),
    ],
)
def test_the_csv_marks_formulas_as_text_and_leaves_numbers_alone(maher, text, cell):
    trip = replace(maher.plan.trips[0], goods=text, cost=-1.5, detour=None)
    content = trips_csv(replace(maher.planned, plan=replace(maher.plan, trips=(trip,))))
    [row] = csv.DictReader(io.StringIO(content.decode("ascii")))
    assert (row["goods"], row["cost"]) == (cell, "-1.5")


def test_a_csv_beyond_ascii_has_the_mark_that_excel_needs(night):
    assert (night.folder / "trips.csv").read_bytes().startswith(b"\xef\xbb\xbfid,")
    assert f"'{hostile('goods')}" in set(pd.read_csv(night.folder / "trips.csv")["goods"])


def test_the_workbook_holds_real_numbers_and_times_past_midnight(night):
    rows = sheet_rows(night, "Trips")
    assert max(trip.back_min for trip in night.plan.trips) > 24 * 60
    for row, trip in zip(rows, night.plan.trips, strict=True):
        assert row["back"] == datetime.timedelta(minutes=trip.back_min)
        assert (row["cost"], row["load_t"], row["fuel_l"]) == (trip.cost, trip.load_t, None)
    assert [row["id"] for row in sheet_rows(night, "Vehicles")] == [
        vehicle.id for vehicle in night.plan.vehicles
    ]
    assert [(row["site"], row["quantity_t"]) for row in sheet_rows(night, "Unmet")] == [("-5", 2.5)]
    assert [(row["sent_t"], row["left_t"]) for row in sheet_rows(night, "Depots")] == [(100, 0)]


def test_the_workbook_holds_names_as_typed_and_no_formula(night):
    book = openpyxl.load_workbook(night.folder / "plan.xlsx")
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert book.sheetnames == ["Summary", "Trips", "Vehicles", "Depots", "Unmet", "Visits"]
    assert not [cell for cell in cells if cell.data_type == "f"]
    roles = ("scenario", "depot", "site", "goods", "truck", "vehicle", "carrier", "warning")
    wanted = {*map(hostile, roles), "007", "<r>x</r>", *night.plan.unread}
    assert wanted <= {cell.value for cell in cells}
    widths = book["Trips"].column_dimensions
    assert widths["B"].width > 50 > widths["A"].width


def test_geopandas_opens_routes_as_long_as_the_trips(monaco):
    routes = geopandas.read_file(monaco.folder / "routes.geojson")
    trips = monaco.plan.trips
    assert list(routes["id"]) == [trip.id for trip in trips]
    lengths_km = routes.to_crs(routes.estimate_utm_crs()).length / 1000
    np.testing.assert_allclose(lengths_km, [trip.distance_km for trip in trips], 0.01, 0.002)


def test_geopandas_keeps_times_past_midnight(night):
    routes = geopandas.read_file(night.folder / "routes.geojson")
    assert list(routes["back"]) == [clock(trip.back_min) for trip in night.plan.trips]


def test_a_track_leads_out_and_back_for_each_trip_without_a_jump(monaco):
    for duty in duties_of(monaco.plan):
        tracks = ET.parse(monaco.folder / duty.gpx_path).findall("trk", GPX)
        legs = [
            [
                (float(point.get("lat")), float(point.get("lon")))
                for point in track.find("trkseg", GPX)
            ]
            for track in tracks
        ]
        assert len(legs) == 2 * len(duty.trips)
        assert [leg[0] for leg in legs[1:]] == [leg[-1] for leg in legs[:-1]]
        first = monaco.planned.journeys[duty.trips[0].id].out.line
        np.testing.assert_allclose(legs[0], first, atol=1e-6, rtol=0)


def test_control_characters_do_not_break_a_track_or_the_workbook(night, tmp_path):
    plan = replace(night.plan, scenario=f"a\x00\x0b\uffff{hostile('')}")
    day = written(replace(night.planned, plan=plan), tmp_path)
    shown = f"a\ufffd\ufffd\ufffd{hostile('')}"
    track = ET.parse(tmp_path / duties_of(plan)[0].gpx_path)
    assert track.findtext("metadata/desc", namespaces=GPX).startswith(shown)
    assert openpyxl.load_workbook(day.folder / "plan.xlsx")["Summary"]["B1"].value == shown


@given(st.lists(st.tuples(*[st.integers(-180_000_000, 180_000_000)] * 2), min_size=1, max_size=5))
def test_coordinates_are_written_as_python_formats_them(millionths):
    points = np.array(millionths) / 1e6
    wanted = "".join(f"<{a:.6f}; {b:.6f}>\n" for a, b in points)
    assert points_text(points, b"<", b"; ", b">\n").decode() == wanted


def test_consignments_without_coordinates_get_sheets_but_no_tracks(maher):
    assert len(list((maher.folder / "drivers").iterdir())) == len(maher.plan.trips)
    assert not (maher.folder / "gpx").exists()
    assert geopandas.read_file(maher.folder / "routes.geojson").geometry.isna().all()


def test_a_vehicles_id_is_never_a_path(night):
    assert set(VEHICLES) <= {duty.id for duty in duties_of(night.plan)}
    assert (night.folder / "gpx" / "truck-CON.gpx").is_file()
    ids = ["V1", "v1", "V1-2", "nul", "工地", "地工", "Åre/1", "..", "x" * 300]
    names = ["V1", "v1.2", "V1-2", "truck-nul", "truck", "truck.2", "Are-1", "truck.3", "x" * 40]
    assert file_names(ids) == names


@given(st.lists(st.text("aA1./\\:é工 ", max_size=3), unique=True))
def test_file_names_are_distinct_on_a_disk_that_ignores_case(ids):
    names = file_names(ids)
    assert len({name.casefold() for name in names}) == len(ids)
    assert all(name[0].isalnum() and not set(name) & set("/\\: ") for name in names)
