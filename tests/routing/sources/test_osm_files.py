"""Extracts that an editor has saved, or that are written in a less usual way."""

import re

import pytest

from haulplan.routing.model.profile import Profile
from tests.routing.maps import position, router_for, short_cut

SKETCH = short_cut()
SHORT_CUT = f'<way id="{SKETCH.way_id("ANB")}"'


def km(folder, edit, name="edited.osm"):
    file = folder / name
    file.write_text(edit(SKETCH.write(folder / "map.xml").read_text()))
    router = router_for([SKETCH.stop("D", "X")], [SKETCH.stop("S", "Y")], {"file": file})
    return round(router.distance_km("D", "S", Profile(18)))


@pytest.mark.parametrize("mark", ['action="delete"', "action='delete'", 'visible="false"'])
def test_a_deleted_way_is_no_road(mark, tmp_path):
    assert km(tmp_path, lambda text: text.replace(SHORT_CUT, f"{SHORT_CUT} {mark}")) == 8


def test_only_the_latest_version_of_a_way_counts(tmp_path):
    later = (
        f'{SHORT_CUT} version="2"><nd ref="65"/><nd ref="66"/><tag k="waterway" v="ditch"/></way>'
    )
    assert km(tmp_path, lambda text: text.replace("</osm>", f"{later}</osm>")) == 8


def test_the_ending_may_be_in_capitals(tmp_path):
    assert km(tmp_path, str, "MAP.OSM") == 3


def test_ways_may_carry_their_own_positions(tmp_path):
    def with_position(match):
        lat, lon = position(*SKETCH.places[chr(int(match[1]))])
        return f'<nd ref="{match[1]}" lat="{lat}" lon="{lon}"/>'

    def edit(text):
        return re.sub(r'<nd ref="(\d+)"/>', with_position, re.sub("<node .*", "", text))

    assert km(tmp_path, edit) == 3
