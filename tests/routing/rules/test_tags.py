"""What each tag does to a route, through the real reader and search.

The cases are model-labelled. A truck is its gross and plated weight, height, width, length, axle
load and whether its goods are hazardous; the day is a Monday from 06:00 to 18:00.
"""

import datetime
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from haulplan.routing.model.profile import Profile
from haulplan.routing.rules.keys import rule_tags
from haulplan.routing.rules.roads import is_drivable, node_rule, way_rules
from haulplan.routing.rules.rule import CLOSED, LOCAL, OPEN, judge, weight_breaks_t
from haulplan.routing.rules.speeds import truck_speed_kmh
from haulplan.routing.rules.times import WorkingDay
from haulplan.routing.rules.turns import turn_signs, turn_topic
from haulplan.routing.rules.values import length_m, weight_t
from tests.routing.maps import MONDAY, router_for, short_cut
from tests.support import SHARED, needs_shared

CASES = [
    line.split("\t")
    for line in Path(__file__).with_name("tag_cases.tsv").read_text().splitlines()[1:]
]
WORKDAY = WorkingDay(MONDAY)


@pytest.mark.parametrize(
    ("case", "on", "text", "truck", "forward", "backward"), CASES, ids=[c[0] for c in CASES]
)
def test_a_tag_opens_closes_or_reserves_its_road(
    case, on, text, truck, forward, backward, tmp_path
):
    tags = dict(tag.split("=", 1) for tag in text.split(" | "))
    profile = Profile(*(None if word == "-" else float(word) for word in truck.split()))
    sketch = short_cut(node_tags=tags) if on == "node" else short_cut(tags)
    if on == "ferry":
        del sketch.ways["ANB"]["highway"]
    stops = [sketch.stop(name, name) for name in "XABY"]
    router = router_for(
        stops, stops, {"file": sketch.write(tmp_path / "map.osm"), "engine": "dijkstra"}
    )

    def use(far, near, beyond, end):
        through, local = (
            router.distance_km(*pair, profile) for pair in ((far, end), (far, beyond))
        )
        return "open" if through < 3.1 else "local" if local < 2.1 else "closed"

    assert (use(*"XABY"), use(*"YBAX")) == (forward, backward)


@pytest.mark.parametrize(
    ("text", "expected_t"),
    [
        *[("7.5", 7.5), ("7,5", 7.5), ("3.5 t", 3.5), ("7.5T", 7.5), ("200", 200), ("201", 0.201)],
        *[
            ("3.500 kg", 3.5),
            ("14 st", 12.701),
            ("10 tons", 9.072),
            ("12;7.5", 7.5),
            ("1.275", 1.275),
        ],
        *[
            ("0", None),
            ("-3", None),
            ("nan", None),
            ("inf", None),
            ("7.5 m", None),
            ("7.5;x", None),
        ],
    ],
)
def test_weights_are_read_in_every_unit(text, expected_t):
    assert weight_t(text) == expected_t


@pytest.mark.parametrize(
    ("text", "expected_m"),
    [
        *[("3,8", 3.8), ("1.98 m", 1.98), ("10 ft", 3.048), ("15'3\"", 4.648), ("15' 3''", 4.648)],
        *[("13′6″", 4.115), ("14'", 4.267), ("12 ft 6 in", 3.81), ("380 cm", 3.8), ("3 t", None)],
    ],
)
def test_lengths_are_read_in_every_unit(text, expected_m):
    assert length_m(text) == expected_m


@needs_shared
def test_every_value_in_the_extracts_is_understood_but_the_meaningless_ones():
    doubted = set()
    for line in (SHARED / "roads/extracts/tag_values.tsv").read_text("utf-8").splitlines()[1:]:
        key, value, *_ = line.split("\t")
        rules = way_rules(rule_tags({"highway": "primary", key: value}), WORKDAY, {})
        if any(clause.doubt for rule in rules for topic in rule for clause in topic.clauses):
            doubted.add(value[:11])
    assert doubted == {
        "Schranke! N",
        "conditional",
        "fine_gravel",
        "below_defau",
        "2.3 @ level",
    }


@pytest.mark.parametrize(
    ("date", "status"), [(datetime.date(2026, 12, 25), CLOSED), (datetime.date(2026, 12, 23), OPEN)]
)
def test_a_holiday_ban_follows_the_calendar_of_the_maps_country(date, status):
    tags = {"highway": "primary", "hgv:conditional": "no @ (Su,PH 00:00-22:00)"}
    rule, _ = way_rules(tags, WorkingDay(date, position=(49.4, 8.7)), {})
    assert judge(rule, Profile(18), WORKDAY.minutes).status == status


def test_a_night_shift_meets_the_ban_of_the_next_morning(tmp_path):
    sketch = short_cut({"hgv:conditional": "no @ (Tu 01:00-02:00)"})
    assert sketch.drive(tmp_path, "X", "Y", Profile(18)) == "XABY"
    night = {"start": "20:00", "end": "04:00"}
    assert sketch.drive(tmp_path, "X", "Y", Profile(18), hours=night) == "XACBY"


def test_an_unreadable_limit_is_reported_once_with_its_way(tmp_path):
    router = short_cut({"maxweight": "heavy"}).router(tmp_path, "X", "Y")
    (warning,) = router.warnings
    assert "maxweight=heavy" in warning and warning.endswith(": way 105.")


KEYS = st.builds(
    "{}{}{}".format,
    st.sampled_from([
        "access", "hgv", "motorcar", "hazmat", "oneway", "maxweight", "maxweightrating",
        "maxheight", "maxaxles", "trailer", "opening_hours", "seasonal", "width", "incline",
        "maxspeed", "barrier", "highway", "restriction", "except", "type",
    ]),
    st.sampled_from(["", "", ":hgv", ":forward", ":lanes", ":physical"]),
    st.sampled_from(["", ":conditional"]),
)  # fmt: skip
WORDS = [
    *["no", "yes", "none", "destination", "no_left_turn", "only_", "7.5", "12", "0", "9999999999"],
    *["t", "st", "ft", "weight", ">=", "AND", "Mo-Fr", "SH", "PH", "off", "07:00", "25:61", "24/7"],
    *["Dec", "2026", "week", "easter", *"'\"@@@();,|><=-/:[]٣²\x00 "],
    *["no @ ", "none @ destination", "no @ weight>=12", "yes @ (weight<7.5)"],
]
VALUES = st.one_of(
    st.text(max_size=12),
    st.builds(str.join, st.sampled_from(["", " "]), st.lists(st.sampled_from(WORDS), max_size=7)),
)


@settings(max_examples=300)
@given(st.dictionaries(KEYS, VALUES, max_size=4), st.sampled_from([None, 40]))
def test_no_tag_crashes_the_parsers_or_changes_its_verdict_within_a_weight_class(tags, plated_t):
    tags = rule_tags({"highway": "primary", **tags})
    assert truck_speed_kmh(tags, "forward") > 0
    assert is_drivable(tags, WORKDAY) in (True, False)
    turn_signs(turn_topic(tags, WORKDAY), Profile(18), WORKDAY.minutes)
    for rule in (*way_rules(tags, WORKDAY, {"primary": 30}), node_rule(tags, WORKDAY)):
        breaks = sorted({0, 40, *(t for t in weight_breaks_t(rule) if t < 40)})
        for above_t, top_t in pairwise(breaks):
            statuses = {
                judge(rule, Profile(t, plated_t, 4), WORKDAY.minutes).status
                for t in (above_t + 0.001, top_t)
            }
            assert statuses in ({OPEN}, {LOCAL}, {CLOSED})
