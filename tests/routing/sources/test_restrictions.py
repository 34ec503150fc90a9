"""The dispatcher's own closures, limits and permits."""

import pytest

from haulplan.config.common.errors import InputError
from haulplan.routing.model.profile import Profile
from tests.routing.maps import position, short_cut

LORRY = Profile(18, 26, height_m=4)
DIRECT, ROUND = "XABY", "XACBY"
AT = "{},{}".format(*position(250, 10))


def table(folder, text):
    (path := folder / "own.csv").write_text(text.replace(" / ", "\n"))
    return path


@pytest.mark.parametrize(
    ("tags", "text", "expected"),
    [
        ({}, "way,action / 105,close", ROUND),
        ({}, f"lat,lon,action / {AT},closed", ROUND),
        ({}, "from_node,to_node,action / 66,65,close", ROUND),
        ({}, "way,max_weight_t / 105,17.9", ROUND),
        ({}, "way,max_weight_t / 105,18", DIRECT),
        ({}, "way,action,max_height_m / 105,limit,3.9", ROUND),
        ({"maxweight": "7.5"}, "way,max_weight_t / 105,30", ROUND),
        ({"maxweight": "7.5", "hgv": "no"}, "way,action / 105,permit", DIRECT),
        ({"maxweight": "7.5"}, "way,action,max_weight_t / 105,permit,12", ROUND),
        ({"maxheight": "3.5"}, "way,action / 105,permit", ROUND),
        ({"maxheight": "3.5"}, "way,action,max_height_m / 105,permit,4.2", DIRECT),
        ({"oneway": "-1"}, "way,action / 105,permit", ROUND),
        ({"highway": "pedestrian"}, "way,action / 105,permit", DIRECT),
        ({}, "way,action / 105,close / 105,permit", DIRECT),
        ({}, "way,action / 105,permit / 105,close", ROUND),
        ({}, "way,action,start_date,end_date / 105,close,2026-12-21,2026-12-21", ROUND),
        ({}, "way,action,start_date,end_date / 105,close,2026-12-22,", DIRECT),
        ({}, "way,action,start_date,end_date / 105,close,,2026-12-20", DIRECT),
    ],
)
def test_a_row_changes_its_road(tags, text, expected, tmp_path):
    assert (
        short_cut(tags).drive(tmp_path, "X", "Y", LORRY, restrictions=table(tmp_path, text))
        == expected
    )


def test_a_permit_opens_the_gates_on_its_road(tmp_path):
    sketch = short_cut(node_tags={"barrier": "gate", "access": "no"})
    own = table(tmp_path, "way,action / 105,permit")
    assert sketch.drive(tmp_path, "X", "Y", LORRY, restrictions=own) == DIRECT


def test_a_point_closes_its_way_only_between_two_junctions(tmp_path):
    sketch = short_cut().way("NC")
    own = table(tmp_path, f"lat,lon,action / {AT},close")
    assert sketch.drive(tmp_path, "N", "Y", LORRY, restrictions=own) == "NBY"
    assert sketch.drive(tmp_path, "X", "N", LORRY, restrictions=own) == "XACN"


def test_a_stop_on_a_closed_road_stays_there_and_is_told_why(tmp_path):
    own = table(tmp_path, "way,action,note / 105,close,roadworks")
    router = short_cut().router(tmp_path, "X", (99, 0), restrictions=own)
    assert "closed: roadworks on way 105" in router.why_unreachable("S", ["D"], LORRY)


def test_all_bad_rows_are_reported_together(tmp_path):
    text = "way,lat,lon,action / 7,,,close / ,1.01,2.02,close / 105,,,shut / 105,,,limit / ,,,close"
    with pytest.raises(InputError) as caught:
        short_cut().router(tmp_path, "X", "Y", restrictions=table(tmp_path, text))
    found = [(problem.row, problem.column) for problem in caught.value.problems]
    assert found == [(2, "way"), (3, "lat"), (4, "action"), (5, "action"), (6, None)]


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, ROUND),
        ({"maxweight": "30"}, DIRECT),
        ({"maxweight": "unsigned"}, ROUND),
        ({"maxweight:backward": "30"}, ROUND),
    ],
)
def test_a_class_limit_binds_where_there_is_no_sign(tags, expected, tmp_path):
    sketch = short_cut({"highway": "residential", **tags})
    assert sketch.drive(tmp_path, "X", "Y", LORRY, class_limits_t={"residential": 12}) == expected


def test_a_misspelt_class_is_refused(tmp_path):
    with pytest.raises(InputError, match="Did you mean residential"):
        short_cut().router(tmp_path, "X", "Y", class_limits_t={"residental": 12})
