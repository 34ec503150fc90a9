"""Tables with named columns: their layout, headers, ids and positions."""

import pytest

from haulplan.config.schema.source import TableSource
from haulplan.config.tables.columns import Column, position_columns
from haulplan.config.tables.records import read_records

from ..days import places, refusal, write, write_xlsx

COLUMNS = (
    Column("id", "id", synonyms=("site",)),
    *position_columns(),
    Column("demand_t", "number", "t", synonyms=("quantity", "weight"), minimum=0),
    Column("priority", "number", required=False),
    Column("date", "date", required=False),
    Column("paved", "yes_no", required=False, words={"-1": "partly"}),
)
HEAD, BODY = "id,lat,lon,demand_t\n", "S1,49.5,8.5,12.5\nS2,49.25,8.75,30\n"
KG = "S1,49.5,8.5,12500\nS2,49.25,8.75,30000\n"
CLEAN = [("S1", 49.5, 8.5, 12.5), ("S2", 49.25, 8.75, 30)]
LAID_OUT = {
    "titles": f"Orders, north\nSite:,all\n# by Ann\n\n{HEAD}{BODY}",
    "group names above": f"Where,,,What\n{HEAD}{BODY}",
    "gaps": ",id,,lat,lon,demand_t\n,S1,,49.5,8.5,12.5\n,,\n,S2,,49.25,8.75,30,,\n",
    "total": f"{HEAD}{BODY}Total,,,42.5\n",
    "total of every column": f"{HEAD}{BODY}Summe,98.75,17.25,42.5\n",
    "total with no label": f"{HEAD}{BODY},,,42.5\n",
    "subtotals": f"{HEAD}S1,49.5,8.5,12.5\nS1 Total,,,12.5\nS2,49.25,8.75,30\nGrand total,,,42.5\n",
    "notes": f"{HEAD}{BODY}\nRing the gate first, then wait\nPrinted:,2026-12-21\n",
    "note with no gap": f"{HEAD}{BODY}Note: ring first\n",
    "header on every page": f"{HEAD}S1,49.5,8.5,12.5\n{HEAD}S2,49.25,8.75,30\n",
    "other order": "demand_t,lon,lat,id\n12.5,8.5,49.5,S1\n30,8.75,49.25,S2\n",
    "synonyms": f" Site ,LATITUDE (deg),Lng,Quantity [t]\n{BODY}",
    "plurals": f"ids,lat,lon,demands\n{BODY}",
    "unit in the header": f"id,lat,lon,Demand (kg)\n{KG}",
    "unit under the header": f"id,lat,lon,demand\n,deg,deg,kg\n{KG}",
    "dashes under the header": f"{HEAD},-,-,-\n{BODY}",
    "column of units": "id,lat,lon,weight,UoM\nS1,49.5,8.5,12500,KG\nS2,49.25,8.75,30,TO\n",
    "position in one cell": 'id,GPS,demand\nS1,"49.5, 8.5",12.5\nS2,"49,25; 8,75",30\n',
    "longitude first": "id,lon/lat,demand\nS1,8.5 49.5,12.5\nS2,POINT (8.75 49.25),30\n",
    "degrees and minutes": f"{HEAD}S1,49°30'N,E 8 30,12.5\nS2,49°15′00″,8°45.0',30\n",
    "compass letters": "id,position,demand\nS1,8°30'E 49°30'N,12.5\nS2,N49.25 E8.75,30\n",
    "exponents": f"{HEAD}S1,4.95E+01,8.5E+00,1.25E+01\nS2,４９．２５,8.75,30.0\n",
}


@pytest.fixture
def read(tmp_path):
    def read(text, **settings):
        return read_records(TableSource(file=write(tmp_path / "t.csv", text), **settings), COLUMNS)

    return read


def values(records):
    return [(r["id"], r["lat"], r["lon"], r["demand_t"]) for r in records.rows]


@pytest.mark.parametrize("text", LAID_OUT.values(), ids=LAID_OUT)
def test_an_ordinary_layout_reads_like_a_clean_one(read, text):
    records = read(text)
    assert (values(records), records.problems, records.warnings) == (CLEAN, (), ())


def test_columns_maps_other_headers_and_heeds_their_unit(read):
    mapping = {"id": "Kunde", "demand": "Liefermenge in kg"}
    assert values(read(f"Kunde,lat,lon,Liefermenge in kg\n{KG}", columns=mapping)) == CLEAN


@pytest.mark.parametrize(
    ("text", "settings", "cause"),
    [
        (f"id,lat,lon,tonnage\n{BODY}", {}, "no column demand_t"),
        (f"id,lat,east,demand\n{BODY}", {}, "no column lon"),
        ("id,lat,lon,quantity,weight\n", {}, "could each be demand_t"),
        ("id,lat,lon,demand_t,demand_t\n", {}, "could each be demand_t"),
        ("id,lat,lon,demand_t,priorty\n", {}, "misspelt priority"),
        ("id,lat,lon,demand_t,dat\n", {}, "misspelt date"),
        (f"All weights in kg\nid,lat,lon,demand\n{KG}", {}, "mentions kg"),
        ("id,lat,lon,Sand (m3)\n", {"columns": {"demand_t": "Sand (m3)"}}, "counts in m3"),
        (HEAD, {"columns": {"priority": "Rang"}}, "no column 'Rang'"),
        (HEAD, {"columns": {"priorty": "id"}}, "Did you mean 'priority'?"),
    ],
)
def test_a_doubtful_header_is_refused_with_the_cause(read, text, settings, cause):
    assert cause in str(refusal(read, text, **settings))


def test_a_lookalike_header_can_be_declared_to_be_something_else(read):
    assert values(read(f"id,lat,lon,demand_t,dat\n{BODY}", columns={"date": None})) == CLEAN


@pytest.mark.parametrize(
    ("row", "column", "cause"),
    [
        ("S3,49.5,8.5,twelve", "demand_t", "not a number"),
        ("North Yard,49.5,8.5,", "demand_t", "empty"),
        ("Source,north,8.5,4", "lat", "not a latitude"),
        ("S3,49.5,8.5,-4", "demand_t", "at least 0"),
        (",49.5,8.5,4", "id", "empty"),
        ("1.23E+11,49.5,8.5,4", "id", "rounded"),
        ("#REF!,49.5,8.5,4", "id", "spreadsheet's error"),
        ("S3,-121.6,39.1,4", "lat", "swapped"),
        ("S3,8°30'E,8.5,4", "lat", "swapped"),
        ("S3,495.287.759,8.5,4", "lat", "lost its decimal mark"),
        ("S3,5470000,8.5,4", "lat", "not in degrees"),
        ("S3,49°75',8.5,4", "lat", "not a latitude"),
        ("S3,0,0,4", "lat", "open sea"),
        ("S3,49.5,8.5,12,5", None, "5 cells, but the header has 4"),
    ],
)
def test_a_bad_last_row_is_named_and_never_taken_for_a_note(read, row, column, cause):
    records = read(f"{HEAD}{BODY}{row}\n")
    assert (values(records), places(records.problems)) == (CLEAN, [(4, column)])
    assert cause in records.problems[0].message


def test_a_decimal_comma_that_slides_into_a_blank_column_is_noticed(read):
    records = read("id,lat,lon,demand_t,note\nS1,49.5,8.5,12,5,\nS2,49.5,8.5,3,\n")
    assert places(records.problems) == [(2, None)]


def test_a_unit_that_contradicts_the_header_is_a_bad_row(read):
    assert "header says t" in str(read("id,lat,lon,demand_t,unit\nS1,49,8,900,kg\n").problems[0])


def test_a_customer_called_total_is_an_order(read):
    assert values(read(f"{HEAD}{BODY}Total,49.1,8.1,7\n")) == [*CLEAN, ("Total", 49.1, 8.1, 7)]


def test_a_customer_called_total_is_an_order_even_if_it_wants_the_sum(read):
    assert len(read(f"{HEAD}{BODY}Total,49.1,8.1,42.5\n").rows) == 3


def test_a_placeless_row_that_passes_for_a_subtotal_gets_a_warning(read):
    assert "row 4" in read(f"{HEAD}{BODY}Total Wörth,,,7\nSum,,,49.5\n").warnings[0]


def test_a_table_above_the_one_that_is_read_gets_a_warning(read):
    records = read(f"{HEAD}S0,49,8,1\n\nid,lat,lon,demand_t,priority\n{BODY}")
    assert "row 2: Nothing above the header in row 4 is read" in records.warnings[0]


def test_a_total_of_nothing_but_positions_is_skipped(tmp_path):
    path = write(tmp_path / "t.csv", "id,lat,lon\nA,40,8\nB,41,9\nTotal,81,17\n")
    assert [record["id"] for record in read_records(path, COLUMNS[:3]).rows] == ["A", "B"]


def test_a_total_that_does_not_add_up_gets_a_warning(read):
    assert (
        "says 50 and the rows above add up to 42.5" in read(f"{HEAD}{BODY}Total,,,50\n").warnings[0]
    )


def test_ids_keep_their_zeros_and_lose_a_spreadsheets_decimals(read):
    rows = "".join(f"{id_},49,8,1\n" for id_ in ("007", "7.0", "1.10", "NA", "no", "#12"))
    assert [r["id"] for r in read(HEAD + rows).rows] == ["007", "7", "1.10", "NA", "no", "#12"]


def test_yes_no_takes_the_usual_words_and_the_columns_own(read):
    rows = "".join(f"S,49,8,1,{word}\n" for word in ("Yes", "FALSCH", "1.0", "-1", "n/a", "maybe"))
    records = read(f"id,lat,lon,demand_t,paved\n{rows}")
    assert [record["paved"] for record in records.rows] == [True, False, True, "partly", None]
    assert places(records.problems) == [(7, "paved")]


def test_merged_cells_repeat_a_place_but_never_a_quantity(tmp_path):
    def merge(sheet):
        for cells in ("A2:A4", "B2:B4", "C2:C4", "D3:D4"):
            sheet.merge_cells(cells)

    rows = [HEAD.strip().split(","), [7, 49.5, 8.5, 1], [None, None, None, 2], [None] * 4 + ["x"]]
    records = read_records(write_xlsx(tmp_path / "t.xlsx", merge, S=rows), COLUMNS)
    assert values(records) == [("7", 49.5, 8.5, 1), ("7", 49.5, 8.5, 2)]


def test_the_one_sheet_that_fits_is_taken_but_not_one_of_two(tmp_path):
    rows = [HEAD.strip().split(","), *CLEAN]
    path = write_xlsx(tmp_path / "t.xlsx", Notes=[["Read me"]], Monday=rows)
    assert values(read_records(path, COLUMNS)) == CLEAN
    write_xlsx(path, Monday=rows, Tuesday=rows)
    assert "'Monday', 'Tuesday'" in str(refusal(read_records, path, COLUMNS))
