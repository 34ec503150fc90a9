"""The dispatcher's decisions and added orders, beside the scenario."""

import pytest

from haulplan.config.day import Decision

from ..days import format_2_day, places, refusal

ORDERS = "order,node,demand_t,trucks\nSO-1,n,12,rigid\nSO-2,m,5,\n"
HEAD = "date,at,action,vehicle,trip,order,minutes\n"


def day_with(folder, rows, **tables):
    return format_2_day(folder, ORDERS, **{"scenario.decisions": HEAD + rows, **tables})


def test_the_days_decisions_are_read_with_their_names_in_the_known_spelling(tmp_path):
    day = day_with(
        tmp_path,
        "2026-12-21,,Pin,ab12 cde,,so-1,\n"
        "2026-12-21,10:00,pin,V2,t3,,\n"
        "2026-12-21,11:00,late,V1,,,25\n"
        "2026-12-21,12:00,off,v2,,,\n"
        ",,hold,,,SO-2,\n"
        "2026-12-20,,off,V9,,,\n",
    )
    assert day.decisions == (
        Decision("pin", None, "V1", order="SO-1"),
        Decision("pin", 600, "V2", "T3"),
        Decision("late", 660, "V1", minutes=25),
        Decision("off", 720, "V2"),
        Decision("hold", order="SO-2"),
    )
    assert "scenario.decisions.csv" in day.input_hashes


def test_the_later_of_two_decisions_on_one_order_stands(tmp_path):
    day = day_with(tmp_path, "2026-12-21,11:00,pin,V2,,SO-2,\n2026-12-21,09:00,hold,,,SO-2,\n")
    assert [decision.action for decision in day.decisions] == ["pin"]


@pytest.mark.parametrize(
    ("rows", "place", "words"),
    [
        (",,move,V1,,,", (2, "action"), "is not an action"),
        ("2026-12-21,10:00,late,V1,,,", (2, "minutes"), "needs `minutes`"),
        (",,hold,V1,,SO-1,", (2, "vehicle"), "takes no `vehicle`"),
        (",,pin,V1,,,", (2, "trip"), "either a trip or an order"),
        (",,pin,V1,T1,,", (2, "date"), "belongs to one day"),
        (",,off,V9,,,", (2, "vehicle"), "no vehicle 'V9'"),
        (",,hold,,,SO-9,", (2, "order"), "'SO-9'"),
        (",,pin,V2,,SO-1,", (2, "vehicle"), "allows only 'rigid'"),
        (",,off,V1,,,\n,,pin,V1,,SO-1,", (3, "vehicle"), "row 2 takes it off the road"),
        (",,pin,V1,,SO-2,\n,,pin,V2,,SO-2,", (3, None), "contradicts row 2"),
    ],
)
def test_a_decision_that_cannot_be_followed_stops_the_run(tmp_path, rows, place, words):
    error = refusal(day_with, tmp_path, rows + "\n")
    assert places(error.problems) == [place] and words in str(error)


def test_an_added_order_joins_the_site_at_its_place_and_can_be_pinned(tmp_path):
    added = {"scenario.added": "date,order,node,demand_t\n2026-12-21,X,n,3\n2026-12-22,Y,n,4\n"}
    day = day_with(tmp_path, ",,pin,V1,,X,\n", **added)
    assert [(order.reference, order.site) for order in day.orders[::2]] == [
        ("SO-1", "n"),
        ("X", "n"),
    ]
    assert len(day.orders) == 3 and day.decisions[0].order == "X"
