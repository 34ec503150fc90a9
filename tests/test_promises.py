"""What every later release must keep. Add to these lists; never take from them."""

import dataclasses
import inspect
import json
from dataclasses import replace
from datetime import date
from importlib import import_module, metadata

import pytest
import typer

from haulplan.config import InputError, load_scenario
from haulplan.flows import console, plan_day
from haulplan.flows.cli import app
from haulplan.outputs import read_plan
from haulplan.outputs.plan_file import plan_json
from tests.support import ROOT, haulplan

FORMAT_1, FORMAT_2 = (ROOT / "tests" / "formats" / name for name in "12")

# Each name with its arguments or fields, in order.
NAMES = {
    "config": {
        "InputError": "problems",
        "Problem": "message remedy file row column",
        "RunError": "",
        "Scenario": "",  # its fields are the file's keys, which the stored scenarios pin
        "load_scenario": "path",
    },
    "costing": {"load_tariffs": "scenario"},
    "routing": {
        "Profile": "gross_t plated_t height_m width_m length_m axle_load_t hazardous axles trailer",
        "distance_matrix": "roads stops trucks date prefer engine nodes",
        "load_network": "scenario date",
        "to_geodataframes": "network profile",
        "to_graph": "network profile",
    },
    "planning": {
        "Plan": "scenario date currency method engine total_cost lower_bound maher_cost trips unmet"
        " warnings nearest_depot_cost unread depots vehicles fleet load_step_t map_date inputs"
        " version format revision costs replanned_min last_trip_number lost decisions",
        "Trip": "id depot site goods load_t truck_type gross_t distance_km cost nodes vehicle"
        " start_min depart_min arrive_min unload_min leave_min back_min fuel_l return_km carrier"
        " detour kept order terms collection late_min revision",
        "solve_tableau": "costs supply demand start improve maximize",
    },
    "outputs": {"read_plan": "path"},
    "flows": {
        "daily_plan": "scenario date out root method time_limit_s keep at trips fresh",
        "plan_day": "scenario date method time_limit_s depots sites orders fleet roads",
        "publish": "planned folder",
    },
}
FLAGS = {
    "init": "--example --from",
    "check": "--date --positions",
    "plan": "--date --out --method --time-limit --prefect --direct --keep --at --trips --fresh",
    "matrix": "--gross --out --plated --height --width --length --axle-load --hazardous --axles"
    " --trailer --no-trailer --nodes --date --prefer --engine",
    "board": "--date --out --at --time-limit --port --browser",
    "serve": "--out",
    "diff": "",
    "compare": "--date --out --method --time-limit --workers --cluster",
    "route": "--from --to --gross --plated --height --width --length --axle-load --hazardous"
    " --pairs --nodes --date --prefer --engine --axles --trailer --no-trailer",
    "fit": "--at --json --plot --pricing --carriers --degree --breaks --sheet --range --across"
    " --distance-unit --load-unit --per --minimum --decimal",
    "solve": "--start --improve --maximize --steps --compare --ranges --fixed-costs --time-limit"
    " --json",
    "assign": "--hire --json",
    "schema": "--markdown",
}


@pytest.mark.parametrize("package", NAMES)
def test_the_public_names_and_their_arguments(package):
    module = import_module(f"haulplan.{package}")
    assert set(module.__all__) >= set(NAMES[package])
    for name, arguments in NAMES[package].items():
        found = getattr(module, name)
        if arguments:
            parameters, promised = inspect.signature(found).parameters, arguments.split()
            assert list(parameters)[: len(promised)] == promised
            added = list(parameters.values())[len(promised) :]
            assert all(each.default is not each.empty for each in added)


def test_the_commands_flags_and_exit_codes():
    commands = typer.main.get_command(app).commands
    found = {
        name: {o for p in command.params for o in p.opts + p.secondary_opts if o.startswith("--")}
        for name, command in commands.items()
    }
    for name, flags in FLAGS.items():
        assert found[name] >= set(flags.split())
    assert (console.FAILED, console.BAD_INPUT, console.INCOMPLETE) == (1, 2, 3)


def test_the_version_is_the_one_that_plans_record():
    done = haulplan("--version")
    assert (done.returncode, done.stdout) == (0, f"haulplan {metadata.version('haulplan')}\n")


def holds(written, stored):
    """A later release may add keys, but must give back all that was there."""
    if isinstance(stored, dict):
        return all(key in written and holds(written[key], stored[key]) for key in stored)
    if isinstance(stored, list):
        return len(written) == len(stored) and all(map(holds, written, stored))
    return written == stored


def test_a_plan_of_format_1_opens_whole():
    plan = read_plan(FORMAT_1)
    stored = json.loads((FORMAT_1 / "plan.json").read_bytes())
    del stored["format"]
    assert holds(json.loads(plan_json(plan)), stored)
    assert (plan.trips[1].back_min, plan.vehicles[0].breaks[0].end_min) == (751, 661)


def test_a_scenario_of_format_1_still_means_the_same():
    plan, stored = (
        plan_day(FORMAT_1 / "scenario.yaml", date(2026, 12, 21)).plan,
        read_plan(FORMAT_1),
    )
    assert (plan.total_cost, plan.inputs) == (stored.total_cost, stored.inputs)
    assert [dataclasses.astuple(unmet)[:3] for unmet in plan.unmet] == [("S3", "steel", 3)]
    what_if = plan_day(FORMAT_1 / "what-if.yaml", date(2026, 12, 21)).plan
    assert sum(trip.load_t for trip in what_if.trips) == 39.25
    assert {trip.depot for trip in what_if.trips} == {"D1"}


def test_a_plan_of_format_1_can_be_kept(tmp_path):
    scenario = FORMAT_1 / "scenario.yaml"
    done = haulplan("plan", scenario, "--keep", FORMAT_1, "--at", "07:00", "--out", tmp_path)
    assert done.returncode == 3
    assert [trip.id for trip in read_plan(tmp_path).trips if trip.kept] == ["T1", "T3", "T6"]


def test_a_plan_of_format_2_opens_whole():
    plan = read_plan(FORMAT_2)
    assert holds(json.loads(plan_json(plan)), json.loads((FORMAT_2 / "plan.json").read_bytes()))
    assert (plan.format, plan.revision, len(plan.lost)) == (2, 2, 1)


def test_a_scenario_of_format_2_still_means_the_same_and_its_plan_can_be_kept(tmp_path):
    scenario, stored = FORMAT_2 / "scenario.yaml", read_plan(FORMAT_2)
    done = haulplan("plan", scenario, "--keep", FORMAT_2, "--at", "07:00", "--out", tmp_path)
    plan = read_plan(tmp_path)
    assert (done.returncode, plan.inputs, plan.costs) == (3, stored.inputs, stored.costs)
    assert plan.trips == stored.trips
    assert [vehicle.off_min for vehicle in plan.vehicles] == [None, 400, None]
    assert tuple(replace(vehicle, off_min=None) for vehicle in plan.vehicles) == stored.vehicles


def test_files_of_a_newer_format_are_refused_by_name(tmp_path):
    (tmp_path / "scenario.yaml").write_text("format: 3\nrockets: 3\n")
    (tmp_path / "plan.json").write_text('{"format": 3}')
    for read, name in ((load_scenario, "scenario.yaml"), (read_plan, "plan.json")):
        with pytest.raises(InputError, match=f"{name}.*format 3"):
            read(tmp_path / name)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[]",
        "{}",
        '{"format": 1}',
        '{"format": 1, "trips": [3]}',
        pytest.param("[" * 100_000, id="deep"),
    ],
)
def test_a_damaged_plan_is_bad_input(tmp_path, text):
    (tmp_path / "plan.json").write_text(text)
    with pytest.raises(InputError, match=r"plan\.json"):
        read_plan(tmp_path)
