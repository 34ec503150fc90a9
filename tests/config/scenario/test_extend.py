"""What-ifs: a scenario that extends another."""

import hashlib

import pytest

from haulplan.config.rows.load import load_day
from haulplan.config.scenario.load import load_scenario

from ..days import DATE, SITES, TRUCKS, demand_kg, refusal, write, write_day

FLEET = "id,type,depot\nV1,rigid,D1\nV2,rigid,D2\n"


@pytest.fixture
def what_if(tmp_path):
    """Writes a file in another folder than the scenario that it extends."""
    more = f"{TRUCKS}fleet: fleet.csv\nname: Base\nschedule: 30 5 * * *\nplanner: {{gap: 0.05}}\n"
    write_day(tmp_path / "base", more, fleet=FLEET)

    def what_if(text, name="dear", parent="../base/scenario.yaml"):
        return write(tmp_path / "ifs" / f"{name}.yaml", f"extend: {parent}\n{text}")

    return what_if


def test_keys_merge_deeply_but_name_and_schedule_are_not_inherited(what_if):
    scenario = load_scenario(
        what_if("tariffs: {steel: {factor: 1.1}}\ntrucks: {rigid: {tare_t: 9}}")
    )
    assert scenario.tariffs["steel"].factor == 1.1
    assert scenario.tariffs["steel"].polynomial is not None
    assert (scenario.trucks["rigid"].payload_t, scenario.trucks["rigid"].tare_t) == (14, 9)
    assert (scenario.name, scenario.schedule, scenario.planner.gap) == ("dear", None, 0.05)


def test_null_removes_a_key_and_means_none_where_that_is_a_value(what_if):
    text = "fleet: null\ntrucks: {artic: null}\nplanner: {gap: null}\nmap: {tiles: null}\n"
    scenario = load_scenario(what_if(text))
    assert (scenario.fleet, list(scenario.trucks)) == (None, ["rigid"])
    assert (scenario.planner.gap, scenario.map.tiles) == (0.001, None)


def test_paths_start_from_the_file_that_names_them(what_if, tmp_path):
    sites = write(tmp_path / "ifs" / "sites.csv", SITES)
    scenario = load_scenario(what_if("sites: sites.csv\ndepots: {decimal: ','}\n"))
    assert (scenario.sites.file, scenario.depots.file) == (sites, tmp_path / "base" / "depots.csv")


def test_a_closed_depot_takes_its_stock_and_vehicles_along(what_if):
    day = load_day(what_if("changes: {close_depots: D2}\n"), DATE)
    assert (list(day.depots), [stock.depot for stock in day.stocks]) == (["D1"], ["D1"])
    assert [vehicle.id for vehicle in day.fleet] == ["V1"]
    assert "'V2'" in day.warnings[0]


def test_depots_sites_and_vehicles_can_be_added(what_if, tmp_path):
    write(tmp_path / "ifs" / "d.csv", "id,lat,lon,stock_t\nD3,49.7,8.3,70\n")
    write(tmp_path / "ifs" / "s.csv", "id,lat,lon,demand_t\nS1,49.4,8.6,1\n")
    write(tmp_path / "ifs" / "f.csv", "id,type,depot\nV3,artic,D3\n")
    day = load_day(
        what_if("changes: {add_depots: d.csv, add_sites: s.csv, add_fleet: f.csv}"), DATE
    )
    assert (day.stocks[-1].quantity_kg, day.fleet[-1].depot) == (70_000, "D3")
    assert demand_kg(day)["S1"] == 13_500


def test_demand_and_stock_scale_for_all_goods_or_for_one(what_if):
    day = load_day(what_if("changes: {demand_factor: 1.1, stock_factor: {steel: 0.5}}\n"), DATE)
    assert demand_kg(day) == {"S1": 13_750, "S2": 33_000}
    assert [stock.quantity_kg for stock in day.stocks] == [50_000, 25_000]


def test_added_restrictions_pile_up_after_the_inherited_ones(what_if, tmp_path):
    tables = [write(tmp_path / "ifs" / f"{name}.csv", "") for name in "abc"]
    what_if("roads: {restrictions: a.csv}\nchanges: {add_restrictions: b.csv}\n", "first")
    scenario = load_scenario(what_if("changes: {add_restrictions: c.csv}\n", parent="first.yaml"))
    assert [table.file for table in scenario.roads.restrictions] == tables


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("trucks: {rigd: null}\n", "Did you mean 'rigid'?"),
        ("planner:\n", "write null to remove"),
        ("changes: {close_depots: [D9]}\n", "no depot 'D9'"),
        ("changes: {close_depots: [D1, D2]}\n", "closes every depot"),
    ],
)
def test_a_change_that_cannot_be_meant_is_refused_on_its_line(what_if, text, words):
    path = what_if(text)
    (problem,) = refusal(load_day, path, DATE).problems
    assert (problem.file, problem.row) == (str(path), 2)
    assert words in str(problem)


def test_each_fault_points_into_the_file_that_has_it(what_if):
    parent = what_if("\n\nplanner: {gap: wide}\n", "first")
    child = what_if("planner: {method: quick}\n", parent="first.yaml")
    found = {(problem.file, problem.row) for problem in refusal(load_scenario, child).problems}
    assert found == {(str(parent), 4), (str(child), 2)}


def test_a_circle_a_missing_parent_and_a_newer_parent_are_refused(what_if):
    child = what_if("", parent="first.yaml")
    assert "does not exist" in str(refusal(load_scenario, child))
    what_if("", "first", parent="dear.yaml")
    assert "in a circle" in str(refusal(load_scenario, child))
    what_if("format: 3\n", "first")
    assert "format 3" in str(refusal(load_scenario, child))


def test_hashes_cover_the_scenario_its_parents_and_their_files(what_if):
    hashes = load_day(what_if(""), DATE).input_hashes
    inherited = ("scenario.yaml", "depots.csv", "sites.csv", "fleet.csv")
    assert set(hashes) == {"dear.yaml", *(f"../base/{name}" for name in inherited)}
    assert hashes["../base/sites.csv"] == hashlib.sha256(SITES.encode()).hexdigest()
