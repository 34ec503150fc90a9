import csv
import json
import os
import signal
import subprocess
import sys
from dataclasses import replace
from datetime import date

import pytest

from haulplan.config import InputError, RunError
from haulplan.flows import plan_day, publish
from haulplan.flows.request import folder_name
from haulplan.outputs import read_plan
from tests.flows.days import COST, DATE, FILES, plan_in, write_day
from tests.support import COMMAND, SHARED, haulplan, needs_shared


def test_the_command_plans_a_day_worked_out_by_hand(tmp_path, webhook):
    done = haulplan("plan", write_day(tmp_path), "--date", DATE, cwd=tmp_path, env=webhook.env)
    assert done.returncode == 0
    folder = tmp_path / "plans" / "line" / DATE
    plan = plan_in(folder)
    assert (plan["format"], plan["date"], plan["total_cost"]) == (1, DATE, COST)
    assert COST * 0.999 <= plan["lower_bound"] <= COST
    assert sorted(trip["nodes"] for trip in plan["trips"]) == [
        ["a", "b"],
        ["a", "b"],
        ["a", "b", "c"],
        ["d", "c"],
    ]
    assert {"scenario.yaml", "sites.csv", "edges.csv"} <= plan["inputs"].keys()
    with (folder / "trips.csv").open(encoding="utf-8-sig") as file:
        assert [row["id"] for row in csv.DictReader(file)] == ["T1", "T2", "T3", "T4"]
    assert "40 t in 4 trips for 190.00 EUR" in done.stdout
    assert str(folder / "map.html") in done.stdout
    assert [(m["event"], m["total_cost"]) for m in webhook.messages] == [("success", COST)]


def test_short_stock_and_a_bad_row_still_give_a_plan_and_exit_3(tmp_path, webhook):
    scenario = write_day(tmp_path, sites="id,node,demand_t\nS1,b,70\nS2,c,plenty\n")
    done = haulplan("plan", scenario, "--out", tmp_path / "out", env=webhook.env)
    assert done.returncode == 3
    plan = plan_in(tmp_path / "out")
    assert [(unmet["site"], unmet["quantity_t"]) for unmet in plan["unmet"]] == [("S1", 10)]
    assert "sites.csv, row 3, column demand_t" in plan["unread"][0]
    assert [(m["event"], m["unmet_t"]) for m in webhook.messages] == [("unmet", 10)]


def test_bad_input_exits_2_and_leaves_the_earlier_plan(tmp_path, webhook):
    scenario = write_day(tmp_path)
    publish(plan_day(scenario), tmp_path / "out")
    write_day(tmp_path, depots="id,node,stock_t\nD1,a,lots\nD2,d,30\n")
    done = haulplan("plan", scenario, "--out", tmp_path / "out", env=webhook.env)
    assert (done.returncode, done.stdout) == (2, "")
    assert "depots.csv, row 2, column stock_t" in done.stderr
    assert plan_in(tmp_path / "out")["total_cost"] == COST
    assert webhook.messages[0]["event"] == "failure"
    assert "depots.csv, row 2" in webhook.messages[0]["text"]


def test_check_reports_the_problems_of_all_files_together(tmp_path):
    scenario = write_day(
        tmp_path,
        "  lime: {tables: [lime.csv]}\n",
        lime="km,5,10\n10,50,dear\n20,60,70\n",
        edges=FILES["edges.csv"] + "a,d,far,\n",
        depots="id,node,goods,stock_t\nD1,a,sand,30\nD1,d,lime,30\nD2,d,sand,1\n",
        sites="id,node,goods,demand_t\nS1,b,sand,some\n",
    )
    done = haulplan("check", scenario)
    assert done.returncode == 2
    for place in ("lime.csv, row 2", "edges.csv, row 6", "depots.csv, row 3", "sites.csv, row 2"):
        assert place in done.stderr


def test_check_says_what_it_read(tmp_path):
    done = haulplan("check", write_day(tmp_path), cwd=tmp_path)
    assert done.returncode == 0
    assert "sand: 40 t ordered, 60 t in stock" in done.stdout
    assert not (tmp_path / "plans").exists()


@pytest.mark.parametrize("option", [{"method": "fast"}, {"time_limit_s": float("nan")}])
def test_a_bad_option_names_its_flag(tmp_path, option):
    with pytest.raises(InputError, match=r"--(method|time-limit) cannot be"):
        plan_day(write_day(tmp_path), **option)


def test_a_few_lines_of_python_do_the_same_and_the_plan_reads_back_whole(tmp_path):
    planned = plan_day(str(write_day(tmp_path)), date(2026, 12, 21))
    publish(planned, str(tmp_path / "out"))
    assert planned.plan.total_cost == COST
    assert read_plan(tmp_path / "out") == planned.plan


def test_a_plan_that_fails_the_audit_is_not_published(tmp_path):
    planned = plan_day(write_day(tmp_path))
    publish(planned, tmp_path / "out")
    first, *others = planned.plan.trips
    overloaded = replace(planned.plan, trips=(replace(first, load_t=11), *others))
    with pytest.raises(RunError, match="audit"):
        publish(replace(planned, plan=overloaded), tmp_path / "out")
    assert read_plan(tmp_path / "out") == planned.plan


def test_init_writes_an_example_and_never_over_a_file(tmp_path):
    assert haulplan("init", tmp_path, "--example", "maher").returncode == 0
    assert plan_day(tmp_path / "scenario.yaml").plan.complete
    (tmp_path / "sites.csv").write_text("mine")
    again = haulplan("init", tmp_path)
    assert (again.returncode, (tmp_path / "sites.csv").read_text()) == (2, "mine")
    assert (
        "maher, merchant or monaco" in haulplan("init", tmp_path / "x", "--example", "../..").stderr
    )


def test_names_are_never_used_as_paths():
    names = ["../../etc", "a/b", "a\\b", "a:b", "..", "", "CON", "nul.txt", "x" * 300, "</script>"]
    folders = [folder_name(name) for name in names]
    assert len(set(folders)) == len(names)
    assert all(len(f) < 80 and not set(f) & set("./\\:<>") and f != "CON" for f in folders)
    assert folder_name("Rebar, Åre 工地") == "Rebar, Åre 工地"


@needs_shared
def test_ctrl_c_during_the_search_writes_the_best_plan_so_far(tmp_path):
    day = SHARED / "benchmarks" / "days" / "trucks-20x200"
    scenario = tmp_path / "endless.yaml"
    parent = json.dumps(str(day / "scenario.yaml"))
    scenario.write_text(f"extend: {parent}\nplanner: {{gap: 0, time_limit_s: 3000}}\n")
    command = [*COMMAND, "plan", scenario, "--out", tmp_path / "out"]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True, process_group=0
    ) as run:
        next(line for line in run.stderr if "gap" in line)
        os.killpg(run.pid, signal.SIGINT)
        assert "Traceback" not in run.communicate(timeout=120)[1]
    assert run.returncode == 0
    checker = SHARED / "benchmarks" / "check_plan.py"
    subprocess.run([sys.executable, checker, day, tmp_path / "out" / "plan.json"], check=True)


def test_a_terminal_that_cannot_show_a_letter_does_not_fail_the_run(tmp_path):
    done = haulplan("plan", write_day(tmp_path), cwd=tmp_path, env={"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0
    assert "\\u03bb scheme" in done.stdout
