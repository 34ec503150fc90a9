"""Reading OpenStreetMap files, the cache of them, and Valhalla's distances on real ones."""

import csv
import datetime

import numpy as np
import pytest

from haulplan.config.common.errors import InputError
from haulplan.routing.attach_stops import Settings
from haulplan.routing.model.profile import Profile
from haulplan.routing.queries.pairs import Pair, Point, distances
from haulplan.routing.sources.cached import load_extract
from haulplan.routing.sources.osm import extract
from haulplan.routing.sources.osm.extract import read_extract
from tests.routing.maps import MONDAY, short_cut
from tests.support import SHARED, needs_shared


def osm(folder, body):
    (path := folder / "map.osm").write_text(f'<osm version="0.6">{body}</osm>', encoding="utf-8")
    return path


def nodes(*ids):
    return "".join(f'<node id="{k}" lat="0" lon="{-abs(k) / 1000}"/>' for k in ids)


def way(way_id, *refs, tags='<tag k="highway" v="primary"/>'):
    return f'<way id="{way_id}">' + "".join(f'<nd ref="{k}"/>' for k in refs) + f"{tags}</way>"


def runs(road_map):
    ids = road_map.node_id[road_map.point_node]
    return [part.tolist() for part in np.split(ids, road_map.way_start[1:-1])]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (way(1, 3, 1, 2) + nodes(2, 3, 1), [[3, 1, 2]]),
        (nodes(-1, -2, 3) + way(-1, -1, -2, 3), [[-1, -2, 3]]),
        (nodes(1, 2, 4, 5, 7) + way(1, 1, 2, 3, 4, 5, 6, 7), [[1, 2], [4, 5]]),
        (nodes(1, 2) + way(1, 1, 1, 2) + way(1, 1, 2) + way(2, 1) + way(3), [[1, 2]]),
        (nodes(1, 2) + way(1, 1, 2, tags='<tag k="building" v="yes"/>'), [[]]),
        ("", [[]]),
    ],
    ids=["unsorted", "negative ids", "clipped", "twins and stubs", "no roads", "empty"],
)
def test_files_are_read_as_editors_and_clippers_leave_them(body, expected, tmp_path):
    road_map = read_extract(osm(tmp_path, body))
    assert runs(road_map) == expected
    assert road_map.lon == pytest.approx(-abs(road_map.node_id) / 1000)
    pair = Pair("far", Point(9, 9), Point(9, 9), Profile(1))
    assert "off the map" in distances(road_map, [pair], Settings(MONDAY))[0][0].reason


def test_names_and_the_maps_date_survive(tmp_path):
    tags = '<tag k="highway" v="primary"/><tag k="name" v="A b,maxweight=1 %20% ß 路&#10;"/>'
    body = '<meta osm_base="2026-01-02T03:04:05Z"/>' + nodes(1, 2) + way(1, 1, 2, tags=tags)
    road_map = read_extract(osm(tmp_path, body))
    assert road_map.road_name(0) == "A b,maxweight=1 %20% ß 路\n"
    assert road_map.way_tag_sets[road_map.step_tags[0]] == {"highway": "primary"}
    assert road_map.date == datetime.date(2026, 1, 2)


@pytest.mark.parametrize(
    ("name", "content"), [("a.osm", b"<osm"), ("a.osm.pbf", b"junk" * 9), ("a.txt", b"")]
)
def test_a_damaged_file_is_refused_by_name(name, content, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: The roads cannot be read"):
        load_extract(tmp_path / name)


def test_the_cache_goes_by_content_and_a_damaged_entry_is_rebuilt(tmp_path, monkeypatch):
    monkeypatch.setenv("HAULPLAN_CACHE_DIR", str(tmp_path / "cache"))
    reads = []
    monkeypatch.setattr(extract, "read_extract", lambda p: reads.append(p) or read_extract(p))
    sketch = short_cut({"maxweight": "7.5"}, {"barrier": "gate"}).turn(
        "XA", "A", "AC", "no_left_turn"
    )
    path = sketch.write(tmp_path / "map.osm")
    fresh, cached = load_extract(path), load_extract(path)
    assert len(reads) == 1
    np.testing.assert_equal(vars(cached), vars(fresh))

    (entry,) = (tmp_path / "cache" / "roads").iterdir()
    entry.write_bytes(entry.read_bytes()[:-9])
    np.testing.assert_equal(vars(load_extract(path)), vars(fresh))
    load_extract(sketch.way("ANB", maxweight="7.6").write(path))
    assert len(reads) == 3


@needs_shared
@pytest.mark.parametrize("name", ["monaco", "heidelberg", "rutland", "yuba", "porto", "rnv"])
def test_distances_agree_with_valhalla_within_one_per_cent(name):
    with (SHARED / f"roads/pairs/{name}.csv").open() as file:
        rows = list(csv.DictReader(file))
    pairs, expected = [], []
    for row in rows:
        ends = [Point(float(row[f"{end}_lat"]), float(row[f"{end}_lon"])) for end in ("from", "to")]
        for gross_t in (3, 7.5, 18, 26, 40):
            pairs.append(Pair(row["id"], *ends, Profile(gross_t, None, 3, 2.4, 8, 1)))
            expected.append(float(row[f"m_{gross_t}t"] or "nan") / 1000)
    found, _ = distances(
        load_extract(SHARED / f"roads/extracts/{name}.osm.pbf"), pairs, Settings(MONDAY)
    )
    lengths_km = [np.nan if d.distance_km is None else d.distance_km for d in found]
    assert lengths_km == pytest.approx(expected, rel=0.01, nan_ok=True)
    assert all((d.distance_km is None) == bool(d.reason) for d in found)


@needs_shared
def test_london_loads_with_its_plated_weight_limits():
    road_map = load_extract(SHARED / "roads/extracts/london.osm.pbf")
    assert any(tags.get("maxweightrating:hgv") == "7.5" for tags in road_map.way_tag_sets)
    assert road_map.date == datetime.date(2026, 3, 10)
