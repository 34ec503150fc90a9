"""Units in the scenario, and figures that no road truck has."""

import pytest
import yaml
from jsonschema import Draft202012Validator

from haulplan.config.scenario.load import load_scenario
from haulplan.config.schema.json_schema import json_schema

from ..days import day_of, places, refusal, write_day

US = """format: 2
units: us
trucks:
  dump:
    payload_t: 25 tons
    tare_t: 30,000 lb
    height_m: 11'6"
    width_m: 102 in
    length_m: 40 ft
    fuel_l_100km: {empty: 8 mpg, full: 45}
    cost: {per_day: $250 per day, per_h: $48, per_km: $1.85/mile}
driving: {break_after_h: 4 h 30, break_min: 0.5 h, max_driving_h: 660 min}
roads: {class_limits_t: {residential: 10 short tons}, max_snap_m: 0.5 mi}
"""


def test_numbers_may_have_units(tmp_path):
    path = write_day(tmp_path, US)
    scenario = load_scenario(path)
    truck, driving, roads = scenario.trucks["dump"], scenario.driving, scenario.roads
    assert (truck.payload_t, truck.tare_t) == pytest.approx((22.6796185, 13.6077711))
    assert (truck.height_m, truck.width_m, truck.length_m) == (3.5052, 2.5908, 12.192)
    assert truck.fuel_l_100km.empty == pytest.approx(29.4018, abs=1e-4)
    assert tuple(dict(truck.cost).values()) == pytest.approx((250, 48, 1.85 / 1.609344))
    assert (driving.break_after_h, driving.break_min, driving.max_driving_h) == (4.5, 30, 11)
    assert (roads.class_limits_t["residential"], roads.max_snap_m) == (9.0718474, 804.672)
    Draft202012Validator(json_schema()).validate(yaml.safe_load(path.read_text()))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("payload_t: 25 tons", "Write t, short tons or long tons"),
        ("payload_t: 12 m", "cannot be turned into t"),
        ("payload_t: 12 m3", "cannot be turned into tonnes"),
        ("payload_t: 12,500 t", "is ambiguous"),
        ("payload_t: -2 kg", "greater than 0"),
        ("height_m: 3 t", "cannot be turned into m"),
        ("cost: {per_km: 2/h}", "cannot be turned into a price per km"),
        ("cost: {per_day: 700 per week}", "cannot be turned into a price per day"),
        ("fuel_l_100km: {empty: 8 mpg, full: 30}", "gallon has two sizes"),
    ],
)
def test_a_unit_that_does_not_fit_is_refused_on_its_line(tmp_path, line, cause):
    rest = "" if line.startswith("payload_t") else "    payload_t: 5\n"
    error = refusal(
        load_scenario, write_day(tmp_path, f"trucks:\n  a:\n    tare_t: 4\n    {line}\n{rest}")
    )
    assert [row for row, _ in places(error.problems)] == [8]
    assert cause in str(error)


def test_each_implausible_figure_is_questioned_where_it_is_typed(tmp_path):
    more = (
        "trucks: {a: {payload_t: 14000, tare_t: 10, height_m: 360, width_m: 8.5, length_m: 12}}\n"
        "roads: {class_limits_t: {track: 7500, service: 18}}\n"
        "driving: {break_min: 0.75, break_after_h: 270, loading_min: 0}\n"
        "fleet: fleet.csv\n"
    )
    day = day_of(tmp_path, more, fleet="id,type,depot,payload_t\nV1,a,D1,12500\n")
    assert sorted(text.split(":")[0].split()[-1] for text in day.warnings) == [
        "driving.break_after_h",
        "driving.break_min",
        "payload_t",
        "roads.class_limits_t.track",
        "trucks.a.height_m",
        "trucks.a.payload_t",
        "trucks.a.width_m",
    ]
    assert day.scenario.trucks["a"].payload_t == 14_000
