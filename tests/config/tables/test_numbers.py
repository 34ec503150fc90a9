"""Numbers, their marks, units and currencies."""

import datetime

import pytest

from haulplan.config.tables.cells.measures import unit_in
from haulplan.config.tables.cells.numbers import read_numbers

from ..days import read_grid, write, write_xlsx


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["12,5", "1,250"], [12.5, 1.25]),
        (["12.5", "1,250"], [12.5, 1250]),
        (["12,5", "1.250"], [12.5, 1250]),
        (["1,234,567", "1,250"], [1234567, 1250]),
        (["0,125", "1,250"], [0.125, 1.25]),
        (["1.234,5", "1 234,5", "1\u202f234,5"], [1234.5] * 3),
        (["1'234.5", "1,23,456.5", ".5", "5."], [1234.5, 123456.5, 0.5, 5]),
        (["−5", "(5)", "5-", "+5", "12,-"], [-5, -5, -5, 5, 12]),
        (["1,5E+03", "1.250e2", "４９．５", "'7"], [1500, 125, 49.5, 7]),
        (["€ 12,50", "12,50 EUR", "-€3", None, 4], [12.5, 12.5, -3, None, 4]),
        (["$1,250"], [1250]),
    ],
)
def test_a_column_is_read_by_what_its_own_cells_prove(cells, values):
    assert read_numbers(cells).values == values


@pytest.mark.parametrize(
    "cells", [["1,250"], ["1,250", "900"], ["1,250", "2.500"], ["1,250", "1,5", "2.5"]]
)
def test_a_mark_that_could_be_either_is_called_ambiguous(cells):
    numbers = read_numbers(cells)
    assert numbers.values[0] is None
    assert "ambiguous" in numbers.faults[0].message
    assert [read_numbers(cells, decimal=mark).values[0] for mark in ".,"] == [1250, 1.25]


@pytest.mark.parametrize(
    ("text", "value", "warned"),
    [
        ("a,b\nx,1.250\n", 1.25, False),
        ("a,b\nx,1.400\ny,800\n", 1.4, True),
        ('a,b\n49.51,"1,250"\n', None, False),
        ("a;b\nx;1.250\n", None, False),
        ("a\tb\nx\t1.400\ny\t800\n", None, False),
        ("a;b\n49,51;1.250\n", 1250, True),
        ("a;b\n49,51;1,250\n", 1.25, True),
        ('a,b\n"1,234.50","1,250"\n', 1250, True),
    ],
)
def test_the_rest_of_the_file_settles_a_column_only_aloud(tmp_path, text, value, warned):
    grid = read_grid(write(tmp_path / "t.csv", text))
    numbers = read_numbers([row[1] for row in grid.rows[1:]], style=grid.style)
    assert (numbers.values[0], bool(numbers.warnings)) == (value, warned)


def test_text_like_1_400_among_a_workbooks_numbers_is_ambiguous(tmp_path):
    grid = read_grid(write_xlsx(tmp_path / "t.xlsx", S=[[800, "1.400"]]))
    assert list(read_numbers(grid.rows[0], style=grid.style).faults) == [1]


def test_units_in_cells_win_over_the_columns_and_convert_exactly():
    numbers = read_numbers(["7500", "2 t", "3to", "1000 lbs", "1 short ton"], "t", written_in="kg")
    assert numbers.values == [7.5, 2, 3, 0.45359237, 0.90718474]
    assert read_numbers(["10 mi", "500 m"], "km").values == [16.09344, 0.5]
    assert read_numbers(["8:30", datetime.time(7, 15), "90 min"], "h").values == [8.5, 7.25, 1.5]


def test_plain_tons_are_metric_with_a_warning():
    numbers = read_numbers(["5 tons"], "t")
    assert numbers.values == [5]
    assert "metric" in numbers.warnings[0]


@pytest.mark.parametrize(
    "cell",
    [
        *[
            "twelve",
            "ca. 12",
            "12-14",
            "12 14",
            "1,2,3",
            "1.2.3",
            "1/2",
            "2²",
            "5%",
            "1_000",
            "--5",
        ],
        *["nan", "inf", "1e999", "12 km", "€12", "12 pallets", "#N/A"],
        *[True, float("nan"), datetime.date(2026, 5, 12)],
    ],
)
def test_what_is_not_one_weight_is_a_fault(cell):
    numbers = read_numbers([1, cell], "t")
    assert (numbers.values, list(numbers.faults)) == ([1, None], [1])


def test_currencies_are_reported():
    assert read_numbers(["€5", "5 EUR", "£5"]).currencies == {"EUR", "GBP"}


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Weight (lbs)", "lb"),
        ("demandKg", "kg"),
        ("km \\ t", "t"),
        ("up to", None),
        ("Menge", None),
    ],
)
def test_a_headers_unit_is_found(header, unit):
    assert unit_in(header, "t") == unit
