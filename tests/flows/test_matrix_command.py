"""`haulplan matrix`, and `distance_matrix`."""

import csv

import numpy as np
import pytest
from typer.testing import CliRunner

from haulplan.config.common.errors import InputError
from haulplan.flows.cli import app
from haulplan.routing import Profile, distance_matrix
from tests.routing.maps import position, short_cut

X, Y = ("{},{}".format(*position(east_m, 0)) for east_m in (-1000, 2000))
NAN = np.nan


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    short_cut({"maxweight:forward": "7.5"}).way("BY", maxweight="26").write("map.osm")
    (tmp_path / "stops.csv").write_text(f'id,lat,lon\n007,{X}\n"=a,b",{Y}\nfar,1.5,2\n')


def run(arguments):
    return CliRunner().invoke(app, f"matrix map.osm stops.csv {arguments}", catch_exceptions=False)


def test_the_arrays_go_by_weight_start_and_end():
    done = run("--gross 18 --gross 7 --gross 40 --out new/m.npz")
    with np.load("new/m.npz") as found:
        expected = [[[0, 8.083], [3, 0]], [[0, 3], [3, 0]], [[0, NAN], [NAN, 0]]]
        np.testing.assert_allclose(found["distance_km"][:, :2, :2], expected, rtol=1e-3)
        np.testing.assert_allclose(found["minutes"], found["distance_km"] * 60 / 50, rtol=1e-3)
        assert np.isnan(found["minutes"][:, 2, :2]).all()
        assert found["ids"].tolist() == ["007", "=a,b", "far"]
        assert found["gross_t"].tolist() == [18, 7, 40]
    assert "row 4: Stop far is off the map" in done.stderr
    assert "At 40 t there is no legal route for 2 of the pairs" in done.stderr


def test_the_csv_has_a_row_for_each_pair_and_keeps_ids_as_text(tmp_path):
    run("--gross 7.5 --out m.csv")
    rows = list(csv.reader((tmp_path / "m.csv").read_text().splitlines()))
    assert len(rows) == 10
    assert rows[0] == ["from", "to", "gross_t", "distance_km", "minutes"]
    assert rows[2:4] == [["007", "'=a,b", "7.5", "3.000", "3.60"], ["007", "far", "7.5", "", ""]]


@pytest.mark.parametrize(("out", "message"), [("m.xlsx", "not an .npz"), ("stops.csv", "inputs")])
def test_a_bad_output_is_refused(out, message):
    with pytest.raises(InputError, match=message):
        run(f"--gross 9 --out {out}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"id,lat,lon\na,{X}\na,{Y}\n", "row 3, column id: Stop a is also in row 2"),
        (f"id,lat,lon\na,{X}\nb,,\n", "row 3: Stop b has no position"),
        ("id,town\na,Leeds\n", "no positions"),
        ("id,lat,lon\na,5,5\n", "Stop a is off the map"),
    ],
)
def test_bad_stops_are_refused_by_row(text, message, tmp_path):
    (tmp_path / "stops.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        distance_matrix("map.osm", "stops.csv", Profile(9))


def test_bad_arguments_are_refused():
    with pytest.raises(InputError, match="cannot be 'quickest'"):
        distance_matrix("map.osm", "stops.csv", Profile(9), prefer="quickest")
    with pytest.raises(InputError, match="not a list of profiles"):
        distance_matrix("map.osm", "stops.csv", [18, 40])
