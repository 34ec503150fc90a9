"""A column that is not read gets a warning if the plan may depend on it, and only then."""

import pytest

from ..days import day_of, demand_kg


def day_with(folder, header, first, second):
    rows = f"S1,49.4,8.6,12,{first}\nS2,49.3,8.7,30,{second}\n"
    return day_of(folder, sites=f"id,lat,lon,demand_t,{header}\n{rows}")


@pytest.mark.parametrize(
    ("header", "first", "second", "remedy"),
    [
        ("Wanted on", "2026-12-21", "2026-12-22", "rename it date"),
        ("Termin", "21.12.2026", "22.12.2026", "rename it date"),
        ("Order status", "open", "cancelled", "Every row counts"),
        ("Cancelled", "", "x", "Every row counts"),
        ("max_weight_t", "7.5", "", "barred_trucks"),
    ],
)
def test_a_column_that_may_matter_is_named(tmp_path, header, first, second, remedy):
    day = day_with(tmp_path, header, first, second)
    (warning,) = day.warnings
    assert f"sites.csv, row 1, column E: The column '{header}' is not read" in warning
    assert remedy in warning
    assert demand_kg(day) == {"S1": 12_000, "S2": 30_000}


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Phone", "0621-12-34", "0621-56-78"),
        ("Exported", "2026-12-20", "2026-12-20"),
        ("Status", "open", "open"),
        ("Credit limit", "5000", "9000"),
        ("date,Created", "2026-12-21,2026-12-01", "2026-12-21,2026-12-02"),
    ],
)
def test_other_columns_pass_in_silence(tmp_path, header, first, second):
    assert day_with(tmp_path, header, first, second).warnings == ()
