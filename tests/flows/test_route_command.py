"""`haulplan route`, in both its forms."""

import csv

import pytest

from haulplan.outputs.terminal.route import distances_csv
from tests.routing.maps import position, short_cut
from tests.support import haulplan

X, Y = ("{},{}".format(*position(east_m, 0)) for east_m in (-1000, 2000))


@pytest.fixture
def roads(tmp_path):
    sketch = short_cut({"maxheight": "3.5", "name": "[b]Low Lane"}).way("BY", maxweight="26")
    return sketch.write(tmp_path / "map.osm")


def test_one_route_names_the_limit_that_forces_its_detour(roads):
    done = haulplan("route", roads, "--from", X, "--to", Y, "--gross", 18, "--height", 4)
    assert done.returncode == 0
    assert done.stdout.startswith("8.08")
    assert "height limit 3.5 m on [b]Low Lane" in done.stdout


def test_pairs_keep_their_order_and_give_reasons(roads, tmp_path):
    rows = [f"007,{X},{Y},18,", f"b,{X},{Y},40,", f"c,{X},1.5,2,18,", f"d,{Y},{X},18,4"]
    text = "\n".join(["id,from_lat,from_lon,to_lat,to_lon,gross_t,height_m", *rows])
    (tmp_path / "pairs.csv").write_text(text)
    done = haulplan("route", roads, "--pairs", tmp_path / "pairs.csv", "--date", "2026-12-21")
    found = list(csv.DictReader(done.stdout.splitlines()))
    assert done.returncode == 0
    assert [(row["id"], row["distance_km"][:4]) for row in found] == [
        ("007", "3.00"),
        ("b", ""),
        ("c", ""),
        ("d", "8.08"),
    ]
    assert "weight limit 26 t" in found[1]["reason"] and "off the map" in found[2]["reason"]


def test_an_edge_list_is_routed_by_node(tmp_path):
    (tmp_path / "edges.csv").write_text("from,to,length_km\na,b,2.5\n")
    done = haulplan("route", tmp_path / "edges.csv", "--from", "b", "--to", "a", "--gross", 9)
    assert done.stdout.startswith("2.500 km")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--from", X, "--to", "1.5,2", "--gross", "9"], "The end is off the map"),
        (["--from", X, "--to", "91,2", "--gross", "9"], "--to 91,2 is not a position"),
        (["--from", X, "--to", Y, "--gross", "nan"], "not a number above 0"),
        (["--from", X], "Give --from, --to and --gross"),
    ],
)
def test_bad_arguments_are_refused(arguments, message, roads):
    done = haulplan("route", roads, *arguments)
    assert done.returncode == 2 and message in done.stderr


def test_an_id_is_never_printed_as_a_formula():
    rows = distances_csv([("=1+2", 1.0, ""), ("-7", None, "no road")]).splitlines()
    assert rows[1:] == ["'=1+2,1.000,", "-7,,no road"]
