"""Opening hours, on Monday 21 December 2026 unless a test says otherwise."""

import datetime

import pytest

from haulplan.config.rows.load import load_day

from ..days import day_of, places, write_day

HEAD = "id,lat,lon,demand_t,opens,closes,hours\n"


def row(opens="", closes="", hours=""):
    return f'S1,49.4,8.6,1,{opens},{closes},"{hours}"\n'


@pytest.mark.parametrize(
    ("cells", "open_min"),
    [
        ({}, None),
        ({"opens": "7:00", "closes": "15:30"}, ((420, 930),)),
        ({"opens": "07:00"}, ((420, 1440),)),
        ({"closes": "12:00"}, ((0, 720),)),
        ({"opens": "22:00", "closes": "05:00"}, ((0, 300), (1320, 1740))),
        ({"hours": "07:00-12:00, 13:00-16:00"}, ((420, 720), (780, 960))),
        ({"hours": "7 am – 4 pm"}, ((420, 960),)),
        ({"hours": "Mo-Fr 07:00-16:00; Sa 08:00-12:00"}, ((420, 960),)),
        ({"hours": "Tu-Fr 07:00-16:00"}, ()),
        ({"hours": "closed"}, ()),
        ({"hours": "24/7"}, None),
        ({"hours": "00:00-24:00"}, None),
        ({"hours": "Mo-Fr 07:00-16:00", "closes": "12:00"}, ((420, 720),)),
    ],
)
def test_hours_become_the_days_windows(tmp_path, cells, open_min):
    assert day_of(tmp_path, sites=HEAD + row(**cells)).sites["S1"].open_min == open_min


def test_a_night_shift_also_gets_the_next_mornings_window(tmp_path):
    day = day_of(tmp_path, "hours: {start: 20:00, end: 08:00}\n", sites=HEAD + row("6:00", "22:00"))
    assert day.sites["S1"].open_min == ((360, 1320), (1800, 2760))


def test_public_holidays_follow_the_stops_country(tmp_path):
    path = write_day(tmp_path, sites=HEAD + row(hours="Mo-Fr 07:00-16:00; PH off"))
    days = (load_day(path, datetime.date(2026, 12, day)) for day in (23, 25))
    assert [day.sites["S1"].open_min for day in days] == [((420, 960),), ()]


def test_orders_at_one_site_keep_their_own_hours(tmp_path):
    day = day_of(tmp_path, sites=HEAD + row("7:00", "9:00") + row("13:00", "15:00"))
    assert day.sites["S1"].open_min is None
    assert [order.terms.open_min for order in day.orders] == [((420, 540),), ((780, 900),)]


def test_a_depots_rows_that_disagree_leave_the_hours_they_share(tmp_path):
    day = day_of(tmp_path, depots="id,node,stock_t,hours\nD1,n,5,7:00-12:00\nD1,n,6,9:00-16:00\n")
    assert day.depots["D1"].open_min == ((540, 720),)
    assert "different hours" in day.warnings[0]


def test_depots_have_hours_too(tmp_path):
    day = day_of(tmp_path, depots="id,node,stock_t,Opening hours\nD1,n,5,05:00-14:00\n")
    assert day.depots["D1"].open_min == ((300, 840),)


@pytest.mark.parametrize("hours", ["mornings", "8", "2000", "7-4", "7:00-4:00", "Mo-Fr unknown"])
def test_doubtful_hours_make_a_bad_row(tmp_path, hours):
    day = day_of(tmp_path, sites=HEAD + row() + row(hours=hours))
    assert places(day.unread) == [(3, "hours")]
