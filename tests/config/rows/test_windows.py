"""The time at which an order is wanted, in words and under any usual header."""

import pytest

from haulplan.config.common.units import from_clock
from haulplan.config.rows.orders.windows import read_window
from haulplan.config.tables.cells.cell import Fault

from ..days import day_of

DAY, NIGHT = (6 * 60, 18 * 60), (20 * 60, 30 * 60)


def minutes(*times):
    return tuple(time and from_clock(time) for time in times)


@pytest.mark.parametrize(
    ("text", "earliest", "latest", "every_min"),
    [
        ("07:00-12:00", "07:00", "12:00", None),
        ("7.30 – 12.00 Uhr", "07:30", "12:00", None),
        ("0700-1200", "07:00", "12:00", None),
        ("between 8 and 10", "08:00", "10:00", None),
        ("7:00 AM - 1:30 PM", "07:00", "13:30", None),
        ("1-3pm", "13:00", "15:00", None),
        ("11-1pm", "11:00", "13:00", None),
        ("by 10:00", None, "10:00", None),
        ("Before noon", None, "12:00", None),
        ("bis 9 Uhr", None, "09:00", None),
        ("after 14:00", "14:00", None, None),
        ("from 2pm", "14:00", None, None),
        ("AM", None, "12:00", None),
        ("pm", "12:00", None, None),
        ("Any", None, None, None),
        ("first load 07:30, then one every 30 min", "07:30", None, 30),
        ("1st load at 8am then every hour", "08:00", None, 60),
        ("07:00-12:00, every 1.5 h", "07:00", "12:00", 90),
        ("ab 07:00, alle 20 Minuten", "07:00", None, 20),
        ("every 45 mins", None, None, 45),
    ],
)
def test_a_window_in_words(text, earliest, latest, every_min):
    assert read_window(text, *DAY) == (*minutes(earliest, latest), every_min)


@pytest.mark.parametrize(
    "text", ["ASAP", "1st load", "10:00", "not AM", "by 3", "2-4", "by 25:61", "8-10 or 14-16"]
)
def test_a_window_that_could_mean_two_things_is_refused(text):
    with pytest.raises(Fault):
        read_window(text, *DAY)


def test_on_a_night_shift_the_small_hours_are_the_next_days():
    assert read_window("23:00-02:00", *NIGHT)[:2] == (23 * 60, 26 * 60)
    assert read_window("by 04:00", *NIGHT)[:2] == (None, 28 * 60)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Earliest,Latest", "13:00,15:00"),
        ("Not before,Not after", "1 pm,3 pm"),
        ("Deliver from,Deliver until", "13.00,15.00"),
        ("Time from,Time to", "1300,1500"),
        ("Frühestens,Spätestens", "13:00,15:00"),
        ("Delivery window", "13:00-15:00"),
        ("Time slot", "1-3pm"),
        ("Zeitfenster", "13-15 Uhr"),
    ],
)
def test_format_1_keeps_an_orders_times_too(tmp_path, headers, cells):
    day = day_of(tmp_path, sites=f"id,node,demand_t,{headers}\nS1,a,12,{cells}\n")
    terms = day.orders[0].terms
    assert (terms.earliest_min, terms.latest_min, day.warnings) == (13 * 60, 15 * 60, ())


def test_in_format_1_a_window_that_cannot_be_read_only_warns(tmp_path):
    day = day_of(tmp_path, sites="id,node,demand_t,window\nS1,a,12,ASAP\nS2,b,9,soon\n")
    (warning,) = day.warnings
    assert "row 2, column window" in warning and "as are 1 more" in warning
    assert [order.terms.text for order in day.orders] == [None, None]
