"""Every column that is not read is named, and a stated unit decides between rivals."""

import pytest

from haulplan.config.tables.matrix import read_matrix
from haulplan.config.tables.reading import collected_readings

from ..days import SCENARIO, day_of, demand_kg, refusal, write


def day_with(folder, header, first, second, settings=""):
    scenario = SCENARIO.replace("sites.csv", f"{{file: sites.csv, {settings}}}")
    rows = f"S1,49.4,8.6,{first}\nS2,49.3,8.7,{second}\n"
    return day_of(folder, scenario=scenario, sites=f"id,lat,lon,{header}\n{rows}")


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Wanted on", "2026-12-21", "tbc"),
        ("Credit limit", "5000", "9000"),
        ("max_weight_t", "7.5", ""),
        ("Town", "Ulm", "Aalen"),
        ("Status", "A", "X"),
    ],
)
def test_a_column_that_is_not_read_is_named(tmp_path, header, first, second):
    day = day_with(tmp_path, f"demand_t,{header}", f"12,{first}", f"30,{second}")
    (warning,) = day.warnings
    assert f"sites.csv: This column is not read: '{header}'" in warning
    assert demand_kg(day) == {"S1": 12_000, "S2": 30_000}


def test_one_line_names_them_all_but_those_that_are_listed(tmp_path):
    head, cells = "demand_t,Rep,PO,Ledger,Zone,", "12,a,b,c,d,e"
    day = day_with(tmp_path, head, cells, "30,a,b,c,d,e", "show: PO, ignore: [ledger]")
    (warning,) = day.warnings
    assert "not read: 'Rep', 'Zone', I (no header)." in warning
    assert day.orders[0].shown == (("PO", "b"),)


def test_an_orders_state_is_no_part_of_its_address(tmp_path):
    day = day_with(tmp_path, "demand_t,Street,State", "12,Hof 1,open", "30,Hof 2,Cancelled")
    assert [site.address for site in day.sites.values()] == ["Hof 1"]
    day = day_with(tmp_path, "demand_t,Street,State", "12,Elm St,OK", "30,Oak St,OK")
    assert (day.sites["S2"].address, day.warnings) == ("Oak St, OK", ())


@pytest.mark.parametrize(
    ("header", "word"),
    [
        ("State", "cancelled"),
        ("Auftragsstatus", "storniert"),
        ("Statut", "annulée"),
        ("Estado", "anulado"),
    ],
)
def test_a_cancelled_order_is_left_out_and_named(tmp_path, header, word):
    day = day_with(tmp_path, f"demand_t,{header}", "12,open", f"30,{word}")
    assert demand_kg(day) == {"S1": 12_000}
    assert f"The status '{word}' leaves out row 3" in day.warnings[0]
    day = day_with(tmp_path, f"demand_t,{header}", "12,open", f"30,{word}", f"ignore: {header}")
    assert (len(day.orders), day.warnings) == (2, ())


def test_a_status_leaves_out_closed_rows_and_refuses_unknown_words(tmp_path):
    status = "columns: {status: St}"
    day = day_with(tmp_path, "demand_t,St", "12,Confirmed", "many,storniert", status)
    assert (demand_kg(day), day.unread, day.warnings) == ({"S1": 12_000}, (), ())
    day = day_with(tmp_path, "demand_t,St", "12,", "30,X9", status)
    assert "'X9' is neither open nor cancelled" in day.unread[0].message
    day = day_with(
        tmp_path, "demand_t,St", "12,", "30,X9", status + ", values: {status: {X9: void}}"
    )
    assert (demand_kg(day), day.unread) == ({"S1": 12_000}, ())


@pytest.mark.parametrize(
    ("header", "first", "second", "loser"),
    [
        ("Tonnes,Amount", "12,140.50", "30,236.00", "Amount"),
        ("Demand,Weight (t)", "1,12", "2,30", "Demand"),
        ("Qty,Net weight kg", "1,12000", "2,30000", "Qty"),
    ],
)
def test_a_header_with_a_unit_beats_one_without(tmp_path, header, first, second, loser):
    day = day_with(tmp_path, header, first, second)
    assert demand_kg(day) == {"S1": 12_000, "S2": 30_000}
    assert f"'{loser}' (demand_t is read from" in day.warnings[0]


@pytest.mark.parametrize("header", ["Quantity,Amount", "Tonnes,Weight (kg)"])
def test_rivals_that_remain_are_an_error(tmp_path, header):
    assert "could each be demand_t" in str(refusal(day_with, tmp_path, header, "1,2", "3,4"))


def test_each_header_is_noted_with_its_meaning_unit_and_first_value(tmp_path):
    with collected_readings() as readings:
        day_with(tmp_path, "Weight (lb),Rep", "22046.2262,Jo", "1,Al", "defaults: {priority: 2}")
    assert [(reading.what, reading.rows) for reading in readings] == [("depots", 2), ("sites", 2)]
    assert readings[1].columns[3:] == (
        ("Weight (lb)", "demand_t", "lb", "10 t"),
        ("Rep", "not read", "", "Jo"),
        ("(default)", "priority", "", "2"),
    )


def test_a_known_header_confirms_a_guessed_code_page_unless_other_letters_are_in_doubt(tmp_path):
    text = "id;Breite;Länge;demand_t\n{};49,4;8,6;12\n"
    assert day_of(tmp_path, sites=text.format("Müller").encode("cp1252")).warnings == ()
    assert "cp1252" in day_of(tmp_path, sites=text.format("Møller").encode("cp1252")).warnings[0]


def test_a_table_outside_a_scenario_is_offered_no_settings(tmp_path):
    path = write(tmp_path / "t.csv", ";D1;D2\nS1;1,250;2,125\nS2;3,375;1,750\n")
    assert str(refusal(read_matrix, path)).endswith("or with a fourth decimal.")


def test_the_delivery_date_beats_the_date_of_the_order(tmp_path):
    dates = "12,2026-12-18,2026-12-21", "30,2026-12-21,2026-12-23"
    day = day_with(tmp_path, "demand_t,Date,Delivery date", *dates)
    assert demand_kg(day) == {"S1": 12_000}
    assert "'Date' (date is read from 'Delivery date')" in day.warnings[0]


def test_a_row_whose_cells_have_slipped_is_one_problem_and_no_unread_column(tmp_path):
    day = day_with(tmp_path, "demand_t", "12,5", "30")
    assert ([problem.row for problem in day.unread], day.warnings) == ([2], ())
