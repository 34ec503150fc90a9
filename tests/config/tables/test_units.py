"""A quantity's unit is found wherever it is written, and a sum is never counted as an order."""

from pathlib import Path

import pytest

from haulplan.config.tables.cells.numbers import read_numbers
from haulplan.config.tables.files.workbooks.number_formats import unit_of_format
from haulplan.routing.queries.pairs import read_pairs
from haulplan.routing.sources.edge_list import read_edge_list
from tests.support import haulplan

from ..days import SCENARIO, day_of, demand_kg, read_grid, refusal, write, write_ods, write_xlsx

UNIT_HEADERS = ("Unit", "Sales Unit", "UoM", "Base UOM", "VRKME", "Unité de vente", "Measure", "")


@pytest.mark.parametrize("header", UNIT_HEADERS)
def test_a_column_of_units_is_read_whatever_its_header(tmp_path, header):
    day = day_of(
        tmp_path,
        sites=f"id,node,Quantity,{header},name\nS1,a,12,t,x\nS2,b,300,KG,y\n",
        depots=f"id,node,Stock,{header},name\nD1,c,9000,kg,z\n",
    )
    assert (demand_kg(day), day.warnings) == ({"S1": 12_000, "S2": 300}, ())
    assert day.stocks[0].quantity_kg == 9000


@pytest.mark.parametrize("quantity", ["demand_t", "Quantity"])
@pytest.mark.parametrize("unit", ["m3", "m³", "cu yd", "pallets"])
def test_a_volume_is_never_read_as_tonnes(tmp_path, quantity, unit):
    day = day_of(tmp_path, sites=f"id,node,{quantity},Unit\nS1,a,12,t\nS2,b,8,{unit}\n")
    assert demand_kg(day) == {"S1": 12_000}
    assert unit in day.unread[0].message


def test_a_unit_in_the_title_is_not_passed_over(tmp_path):
    sites = "Orders in kg\nid,node,Quantity\nS1,a,300\n"
    assert "mentions kg" in str(refusal(day_of, tmp_path, sites=sites))


def test_large_numbers_with_no_unit_are_questioned(tmp_path):
    day = day_of(tmp_path, sites="id,node,Quantity\nS1,a,2400\n")
    assert "No unit is stated, so 2,400 is read as 2,400 metric tonnes" in day.warnings[0]


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ('0 "kg"', ("kg", 1)),
        (r"#,##0.0\ \k\g;[Red]\-0", ("kg", 1)),
        ('General" lbs"', ("lbs", 1)),
        ('0.0, "t"', ("t", 1000)),
        ('0.00 "m³"', ("m³", 1)),
        ("#,##0.00 [$€-407]", None),
        ('0.00 "€/t"', None),
        ('h:mm "h"', None),
    ],
)
def test_the_unit_of_a_number_format(code, expected):
    assert unit_of_format(code) == expected


def test_a_unit_in_an_xlsx_cells_format_counts(tmp_path):
    def formats(sheet):
        sheet["C2"].number_format = sheet["C4"].number_format = '#,##0 "kg"'
        sheet["C3"].number_format = '0.000 "t"'

    rows = [["id", "node", "Weight"], ["S1", "a", 300], ["S2", "b", 1.125], ["S3", "c", "2 t"]]
    write_xlsx(tmp_path / "sites.xlsx", formats, S=rows)
    day = day_of(tmp_path, scenario=SCENARIO.replace("sites.csv", "sites.xlsx"))
    assert (demand_kg(day), day.warnings) == ({"S1": 300, "S2": 1125, "S3": 2000}, ())


def test_a_unit_in_an_ods_cells_format_counts(tmp_path):
    cell = '<table:table-cell office:value-type="float" office:value="{}"><text:p>{}</text:p></table:table-cell>'  # noqa: E501
    cells = cell.format(1250.4, "1.250 kg") + cell.format(12500, "12,5 t") + cell.format(7, "7 €")
    path = write_ods(tmp_path / "t.ods", f"<table:table-row>{cells}</table:table-row>")
    assert read_grid(path).rows == [["1250.4 kg", "12.5 t", 7]]


def test_xls_gives_its_units_errors_and_hidden_rows():
    grid = read_grid(Path(__file__).parent / "data" / "formats.xls")
    assert grid.rows[1:] == [["S1", "300 kg", "#N/A"], ["S2", 12.5, None]]
    assert "Hidden or filtered rows" in grid.warnings[0]


@pytest.mark.parametrize("text", ["13'6\"", "13' 6''", "13’6”", "13 ft 6 in", "13'-6\"", "162 in"])
def test_feet_and_inches(text):
    assert read_numbers([text, "13'", "1'000"], "m").values == pytest.approx([4.1148, 3.9624, 1000])


@pytest.mark.parametrize("word", ["Subtotal", "Totaal", "Zwischensumme", "Sous-total"])
def test_subtotals_that_repeat_their_stop_are_not_counted(tmp_path, word):
    rows = f"1,X,a,5\n2,X,a,7\n{word},X,a,12\n3,Y,b,4\n{word},Y,b,4\n"
    day = day_of(
        tmp_path, sites=f"Line,id,node,demand_t\n{rows}", depots=f"Line,id,node,stock_t\n{rows}"
    )
    assert demand_kg(day) == {"X": 12_000, "Y": 4000}
    assert [stock.quantity_kg for stock in day.stocks] == [12_000, 4000]


@pytest.mark.parametrize(
    ("header", "row", "metres", "is_questioned"),
    [
        ("u,v,osmid,length", "1,2,9,111.2", 111.2, False),
        ("u,v,length,distance_km", "1,2,111.2,0.5", 500, False),
        ("from,to,length", "1,2,111.2", 111_200, True),
        ("from,to,length_km", "1,2,111.2", 111_200, False),
    ],
)
def test_an_edges_length(tmp_path, header, row, metres, is_questioned):
    nodes = write(tmp_path / "nodes.csv", "osmid,y,x\n1,49.4,8.6\n2,49.5,8.6\n")
    roads = read_edge_list(write(tmp_path / "edges.csv", f"{header}\n{row}\n"), nodes)
    assert (roads.step_m[0], roads.lat[1]) == pytest.approx((metres, 49.5))
    assert any("No unit is stated" in text for text in roads.warnings) == is_questioned


def test_route_keeps_off_an_edge_lists_steps_and_questions_its_flags(tmp_path):
    rows = "A,B,0.1,Steps\nA,B,0.2,\"['service', 'footway']\"\nA,B,7,Haul road\n"
    edges = write(tmp_path / "edges.csv", f"from,to,length_km,highway\n{rows}")
    done = haulplan("route", edges, "--from", "A", "--to", "B", "--gross", "30", "--height", "360")
    assert done.stdout.startswith("7")
    assert "--height: 360 m is unusually large" in done.stderr


def test_the_trucks_of_pairs_are_questioned(tmp_path):
    text = "id,from_lat,from_lon,to_lat,to_lon,gross_t\n1,49,8,49.1,8,18000\n"
    (warning,) = read_pairs(write(tmp_path / "pairs.csv", text))[1]
    assert "column gross_t: 18,000 t is unusually large" in warning
