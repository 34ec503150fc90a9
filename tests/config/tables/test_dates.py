"""Dates and clock times."""

import datetime
from zoneinfo import ZoneInfo

import pytest

from haulplan.config.tables.cells.cell import Fault
from haulplan.config.tables.cells.dates import read_dates, read_time

from ..days import DATE

APRIL_3, MARCH_4 = datetime.date(2026, 4, 3), datetime.date(2026, 3, 4)


@pytest.mark.parametrize(
    "cell",
    [
        *["2026-12-21", "2026/12/21", "20261221", "21.12.2026", "21/12/26", "12/21/2026"],
        *["21 Dec 2026", "21-Dec-26", "Monday, December 21st, 2026", "Mo, 21. Dezember 2026"],
        *["21 décembre 2026", "2026年12月21日", "2026-12-21T07:30:00Z", "12/21/2026 7:30 AM"],
        *["46377", 46377.3, 20261221.0, datetime.datetime(2026, 12, 21, 7)],
    ],
)
def test_the_usual_spellings_give_the_date(cell):
    assert read_dates([cell]).values == [DATE]


@pytest.mark.parametrize("cell", ["03/04/2026", "03.04.2026", "3-4-26"])
def test_day_and_month_are_never_guessed(cell):
    assert "3 April 2026 or 4 March 2026" in read_dates([cell]).faults[0].message
    assert read_dates([cell], "day-first").values == [APRIL_3]
    assert read_dates([cell], "month-first").values == [MARCH_4]


def test_one_clear_date_settles_its_column_but_two_that_disagree_do_not():
    assert read_dates(["03/04/2026", "21/12/2026"]).values == [APRIL_3, DATE]
    assert read_dates(["03/04/2026", "12/21/2026"]).values == [MARCH_4, DATE]
    assert read_dates(["03/04/2026", "21/12/2026", "12/21/2026"]).values == [None, DATE, DATE]


def test_a_date_against_the_stated_order_is_a_fault():
    assert "not a day-first date" in read_dates(["12/21/2026"], "day-first").faults[0].message


def test_a_moment_in_utc_counts_on_the_local_date():
    assert read_dates(["2026-12-20T23:00:00Z"], zone=ZoneInfo("Europe/Berlin")).values == [DATE]


@pytest.mark.parametrize("cell", ["tomorrow", "21/12", "31.02.2026", "Dec 2026", "12", 5.0, True])
def test_what_is_no_whole_date_is_a_fault(cell):
    assert list(read_dates([cell]).faults) == [0]


@pytest.mark.parametrize(
    "cell",
    ["19:30", "19.30", "1930", "19h30", "7:30 pm", "19:30:00", 0.8125, datetime.time(19, 30)],
)
def test_the_usual_spellings_give_the_time(cell):
    assert read_time(cell) == 19 * 60 + 30


@pytest.mark.parametrize("cell", ["7:75", "13 pm", "early", 7.25, "7.5"])
def test_a_doubtful_time_is_a_fault(cell):
    with pytest.raises(Fault):
        read_time(cell)
