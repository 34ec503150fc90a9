"""Every kind of file gives the same cells."""

import datetime
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import geopandas
import pytest
from shapely import Point

from haulplan.config.common import limits
from haulplan.config.schema.source import TableSource
from haulplan.config.tables.files.grid import read_grids

from ..days import ods_row, read_grid, refusal, write, write_ods, write_xlsx

TEXT = "id,name,demand_t\n007,Müller Bau,12\nS2,Straße,30\n"
ROWS = [["id", "name", "demand_t"], ["007", "Müller Bau", "12"], ["S2", "Straße", "30"]]
SAVED = {
    "mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 without a mark": TEXT.encode("utf-16-le"),
    "utf-16 big-endian": TEXT.encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "windows": TEXT.encode("cp1252"),
    "dos": TEXT.encode("cp850") + b"\x1a",
    "old mac": TEXT.replace("\n", "\r").encode("mac_roman"),
    "one stray byte": TEXT.encode().replace("ß".encode(), b"\xdf"),
    "separate accents": TEXT.replace("ü", "u\u0308"),
    "no-break spaces": TEXT.replace(" ", "\xa0"),
    "padded with noughts": TEXT.replace("Bau", "Bau\0\0"),
    "mixed line ends": TEXT.replace("\n", "\r\n", 1),
    "semicolons": TEXT.replace(",", ";"),
    "tabs": TEXT.replace(",", "\t"),
    "bars": TEXT.replace(",", " | "),
    "spaces": TEXT.replace("Müller Bau", '"Müller Bau"').replace(",", "   "),
    "sep line": "sep=^\n" + TEXT.replace(",", "^"),
    "quoted after a space": TEXT.replace("Straße", ' "Straße" '),
    "formula that keeps zeros": TEXT.replace("007", '="007"'),
    "code fence": f"```csv\n{TEXT}```\n",
}


def filled(grid):
    return [row for row in grid.rows if any(row)]


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_text_gives_the_same_cells_however_it_was_saved(tmp_path, content):
    assert filled(read_grid(write(tmp_path / "t.csv", content))) == ROWS


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Łódź Śląska", "cp1250"),
        ("Москва Север", "cp1251"),
        ("Тула Рязань", "cp1251"),
        ("Диру Вилеви", "cp1251"),
        ("Café", "cp1252"),
    ],
)
def test_a_guessed_code_page_is_right_and_is_told(tmp_path, name, encoding):
    grid = read_grid(write(tmp_path / "t.csv", f"id,name\n1,{name}\n".encode(encoding)))
    assert grid.rows[1][1] == name
    assert encoding in grid.warnings[0]


def test_a_stated_encoding_is_obeyed_without_a_warning(tmp_path):
    path = write(tmp_path / "t.csv", "id,name\n1,北京\n".encode("gbk"))
    grid = read_grid(TableSource(file=path, encoding="gbk"))
    assert (grid.rows[1][1], grid.warnings) == ("北京", ())


def test_commas_in_titles_and_numbers_do_not_outvote_semicolons(tmp_path):
    text = "Orders, Monday, north\nid;lat;t\nS1;49,5;1,5\nS2;49,6;2,5\nBy Ann, checked, final\n"
    assert read_grid(write(tmp_path / "t.csv", text)).rows[2] == ["S1", "49,5", "1,5"]


@pytest.mark.parametrize("text", ['a,"x,1\nb,y,2\nc,z,3\n', 'a,",1\nb,y,2\nc,",3\n'])
def test_a_stray_quote_swallows_no_other_row(tmp_path, text):
    assert ["b", "y", "2"] in read_grid(write(tmp_path / "t.csv", f"id,n,t\n{text}")).rows


def test_rows_are_numbered_by_the_line_on_which_they_start(tmp_path):
    grid = read_grid(write(tmp_path / "t.csv", 'sep=,\nid,note\n1,"two\nlines"\n2,x\n'))
    assert (grid.rows[-2][1], grid.row_number(len(grid.rows) - 1)) == ("two\nlines", 5)


def test_xlsx_xls_and_ods_keep_types_whatever_their_suffix(tmp_path):
    date = datetime.date(2026, 12, 21)
    rows = [["id", "demand_t", "date"], ["007", 12.5, date], [8, 30, date]]
    assert read_grid(write_xlsx(tmp_path / "t.csv", Sites=rows)).rows == rows
    assert read_grid(Path(__file__).parent / "data" / "sites.xls").rows == rows
    padding = '<table:table-row table:number-rows-repeated="1048000"/>'
    ods = write_ods(tmp_path / "t.ods", ods_row("id", "t") + ods_row("007", 12.5) + padding)
    assert read_grid(ods).rows == [["id", "t"], ["007", 12.5]]


def test_a_workbooks_text_is_tidied_and_its_durations_read_as_hours(tmp_path):
    row = [" a ", "b\xa0c", " ", datetime.timedelta(hours=25, minutes=30)]
    assert read_grid(write_xlsx(tmp_path / "t.xlsx", S=[row])).rows == [["a", "b c", None, "25:30"]]


def test_a_sheet_and_a_range_are_cut_out_and_keep_their_places(tmp_path):
    path = write_xlsx(tmp_path / "t.xlsx", Notes=[["x"]], Rates=[["Title"], [0, 1, 2], [0, 3, 4]])
    grid = read_grid(TableSource(file=path, sheet="rates", range="B2:C3"))
    assert grid.rows == [[1, 2], [3, 4]]
    assert str(grid.problem(1, 1, "Bad")).endswith("sheet Rates, row 3, column C: Bad.")
    assert [grid.sheet for grid in read_grids(path)] == ["Notes", "Rates"]
    assert "'Notes', 'Rates'" in str(refusal(read_grid, TableSource(file=path, sheet="Prices")))


def test_error_values_and_uncalculated_formulas_are_not_blanks(tmp_path):
    path = write_xlsx(tmp_path / "t.xlsx", S=[["a", "b"], ["#N/A", "=1+1"]])
    assert read_grid(path).rows[1] == ["#N/A", "#UNCALCULATED"]
    error = ods_row("").replace('"string"', '"string" calcext:value-type="error"')
    assert read_grid(write_ods(tmp_path / "t.ods", ods_row("a") + error)).rows[1] == ["#ERROR!"]


def test_hidden_rows_are_read_with_a_warning(tmp_path):
    def hide(sheet):
        sheet.row_dimensions[2].hidden = True

    grid = read_grid(write_xlsx(tmp_path / "t.xlsx", hide, S=[["a"], [1], [2]]))
    assert len(grid.rows) == 3
    assert "from row 2" in grid.warnings[0]


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:25832", "EPSG:31467"])
@pytest.mark.parametrize("suffix", ["geojson", "gpkg"])
def test_points_in_any_crs_come_out_in_degrees(tmp_path, crs, suffix):
    frame = geopandas.GeoDataFrame({"id": ["007"]}, geometry=[Point(8.6, 49.4)], crs=4326)
    frame.to_crs(crs).to_file(tmp_path / f"t.{suffix}")
    point = dict(zip(*read_grid(tmp_path / f"t.{suffix}").rows, strict=True))
    assert (point["lat"], point["lon"]) == pytest.approx((49.4, 8.6), abs=1e-6)
    assert point["id"] == "007"


def _feature(x, y):
    return json.dumps({"type": "Feature", "geometry": {"type": "Point", "coordinates": [x, y]}})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "web page"),
        (b"PK\x03\x04 cut short", "damaged"),
        (bytes(range(256)), "not a text file"),
        ('{"a": 1}', "not a GeoJSON"),
        (_feature(470_000, 5_470_000), "names no coordinate system"),
    ],
)
def test_what_is_no_table_is_refused_with_the_cause(tmp_path, content, cause):
    assert cause in str(refusal(read_grid, write(tmp_path / "t.xls", content)))


def test_a_missing_file_is_refused_with_its_likely_name(tmp_path):
    write(tmp_path / "Sites.csv", TEXT)
    assert "Did you mean Sites.csv?" in str(refusal(read_grid, tmp_path / "site.csv"))
    assert "is a folder" in str(refusal(read_grid, tmp_path))


@pytest.mark.parametrize("limit", ["TABLE_BYTES", "ROWS", "COLUMNS", "CELLS"])
def test_a_text_file_past_a_limit_is_refused(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    assert "limit" in str(refusal(read_grid, write(tmp_path / "t.csv", TEXT)))


def test_a_small_workbook_that_spans_too_much_is_refused_before_it_is_laid_out(tmp_path):
    far = write_xlsx(tmp_path / "t.xlsx", lambda sheet: sheet.cell(10**6, 10**4, 1), S=[["a"]])
    repeated = write_ods(tmp_path / "t.ods", ods_row(1, rows=10**6, columns=10**4))
    assert all("limit" in str(refusal(read_grid, path)) for path in (far, repeated))


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10**6)
    path = write_xlsx(tmp_path / "t.xlsx", S=[["a"]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/padding.xml", " " * 10**6)
    assert "unpacks to more than 1 MB" in str(refusal(read_grid, path))


def test_reading_a_csv_imports_nothing_heavy(tmp_path):
    script = (
        "import pathlib, sys; from haulplan.config.tables import matrix, records;"
        "matrix.read_matrix(pathlib.Path(sys.argv[1]));"
        "print({'numpy', 'pandas', 'pydantic', 'python_calamine'} & set(sys.modules))"
    )
    path = write(tmp_path / "t.csv", ",A\nX,1\n")
    assert subprocess.check_output([sys.executable, "-c", script, path]).strip() == b"set()"
