"""DataFrames and GeoDataFrames go through the same checks as files."""

import datetime
import io

import geopandas
import pandas as pd
import pytest
from shapely import LineString, Point

from haulplan.config.rows.load import load_day

from ..days import DATE, DEPOTS, FLEET, format_2_day, refusal

ORDERS = (
    "Order No,Delivery date,Lat,Lon,Weight (kg),Time wanted,Split\n"
    "1,2026-12-21,49.4,8.6,1250.5,AM,False\n2,2026-12-21,49.3,8.7,30000,,True\n"
    "3,2026-12-22,49.3,8.7,1,,True\n"
)
TRUCK = {"payload_t": 14, "tare_t": "10000 kg", "cost": {"per_km": 1}}
SCENARIO = {"format": 2, "trucks": {"rigid": TRUCK, "8 wheeler, crane": TRUCK}}


def frame(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def day_with(orders, scenario=SCENARIO):
    return load_day(scenario, DATE, depots=frame(DEPOTS), orders=orders, fleet=frame(FLEET))


def points(geometry, crs):
    table = {"order": ["A", "B"], "tonnes": [12, 5]}
    return geopandas.GeoDataFrame(table, geometry=geometry, crs=4326).to_crs(crs)


@pytest.mark.parametrize(
    "orders",
    [
        lambda: frame(ORDERS),
        lambda: frame(ORDERS, dtype=str),
        lambda: frame(ORDERS, parse_dates=["Delivery date"], index_col="Order No"),
        lambda: frame(ORDERS).convert_dtypes(),
        lambda: frame(ORDERS).astype({"Order No": float, "Lat": "float32", "Split": "category"}),
    ],
)
def test_a_frame_of_any_types_gives_the_day_that_its_file_gives(tmp_path, orders):
    day, expected = day_with(orders()), format_2_day(tmp_path, ORDERS)
    assert len(day.orders) == 2 and day.warnings == ()
    assert (day.orders, day.stocks, day.fleet) == (expected.orders, expected.stocks, expected.fleet)


def test_a_fault_names_the_frame_and_the_rows_label():
    orders = frame(ORDERS).set_axis([10, 20, 30])
    orders.loc[20, "Weight (kg)"] = None
    day = day_with(orders)
    assert str(day.unread[0]).startswith("orders DataFrame, row 20, column Weight (kg): ")
    assert [order.reference for order in day.orders] == ["1"]
    error = refusal(day_with, orders.drop(columns="Weight (kg)"))
    assert str(error).startswith("orders DataFrame: There is no column demand_t")


def test_a_frame_keeps_the_settings_of_the_table_that_it_replaces():
    settings = {"file": "gone.xlsx", "sheet": "Orders", "columns": {"demand_t": "Nett kg"}}
    orders = frame(ORDERS).rename(columns={"Weight (kg)": "Nett kg"})
    assert day_with(orders, SCENARIO | {"orders": settings}).orders[1].quantity_kg == 30_000


def test_a_timestamp_counts_on_the_scenarios_date_and_times_may_be_objects():
    orders = frame(ORDERS).drop(columns="Time wanted")
    orders["Delivery date"] = pd.to_datetime(
        ["2026-12-20 23:30", "2026-12-21 23:30", None], utc=True
    )
    orders["latest"] = [datetime.time(10), None, pd.Timedelta(hours=9)]
    day = day_with(orders, SCENARIO | {"timezone": "Europe/Berlin"})
    assert [(o.reference, o.terms.latest_min) for o in day.orders] == [("1", 600), ("3", 540)]


@pytest.mark.parametrize("crs", [4326, 25832, 3857, 31467])  # the last has its north axis first
def test_points_in_any_crs_come_out_in_degrees(crs):
    day = day_with(points([Point(8.6, 49.4), Point(8.7, 49.3)], crs))
    found = [degrees for site in day.sites.values() for degrees in (site.lat, site.lon)]
    assert found == pytest.approx([49.4, 8.6, 49.3, 8.7], abs=1e-6) and day.warnings == ()


@pytest.mark.parametrize("shape", [None, Point(), LineString([(8, 49), (9, 49)])])
def test_a_row_that_is_no_point_is_one_bad_order(shape):
    day = day_with(points([Point(8.6, 49.4), shape], 25832))
    assert {problem.row for problem in day.unread} == {1} and len(day.orders) == 1


def test_points_with_no_crs_are_refused():
    orders = geopandas.GeoDataFrame({"tonnes": [1]}, geometry=[Point(470_000, 5_470_000)])
    assert "set_crs" in str(refusal(day_with, orders))


def test_a_dict_is_checked_as_yaml_is_and_a_changed_frame_changes_its_hash():
    error = refusal(day_with, frame(ORDERS), SCENARIO | {"hour": {"start": "07:00"}})
    assert str(error) == "scenario dict, key hour: Unknown key. Did you mean `hours`?"
    texts = ORDERS, ORDERS, ORDERS.replace("30000", "30001")
    first, same, other = (day_with(frame(text)).input_hashes for text in texts)
    assert first == same != other
