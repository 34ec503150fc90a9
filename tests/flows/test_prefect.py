"""Against a real Prefect server: the one that `haulplan serve` starts on loopback."""

import json
import os
import re
import signal
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from datetime import UTC, date, datetime, timedelta
from types import SimpleNamespace

import httpx
import psutil
import pytest

from haulplan.flows.orchestration.settings import disable_telemetry
from haulplan.flows.schedule import last_due_today, local_date
from tests.flows.days import COST, DATE, plan_in, write_day
from tests.routing.mock_services import MockOverpass
from tests.support import COMMAND, ROOT, haulplan

STEPS = [
    "read the scenario",
    "fit the tariffs",
    "find the addresses",
    "load the roads",
    "search for the cheapest plan",
    "give the trips to trucks",
    "trace the routes",
    "audit the plan",
    "publish",
]


def eventually(find, within_s=240):
    deadline_s = time.monotonic() + within_s
    while not (found := find()):
        assert time.monotonic() < deadline_s, "it never happened"
        time.sleep(0.5)
    return found


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """`line` runs every minute. `rare` is never due within a test, which starts its runs."""
    folder = tmp_path_factory.mktemp("served")
    line = write_day(folder / "line", 'schedule: "* * * * *"\n')
    rare = write_day(folder / "rare", 'schedule: "0 0 29 2 *"\n')
    rare.write_text(rare.read_text().replace("name: line", "name: rare"))
    log = folder / "log"
    env = {**os.environ, "PREFECT_HOME": str(folder / "prefect")}
    with log.open("w") as file:
        process = subprocess.Popen(
            [*COMMAND, "serve", line, rare], cwd=folder, env=env, stdout=file, stderr=file
        )
    try:
        page = eventually(lambda: re.search(r"page: (\S+)", log.read_text()))[1]
        with httpx.Client(base_url=f"{page}/api", trust_env=False, timeout=60) as api:
            yield SimpleNamespace(
                folder=folder, log=log, page=page, api=api, env={"PREFECT_API_URL": f"{page}/api"}
            )
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(signal.SIGTERM)
        assert process.wait(90) == 0
        assert not psutil.wait_procs(children, timeout=30)[1], "the server outlived serve"
        assert "Traceback" not in log.read_text()
    finally:
        process.kill()


def deployment(served, name):
    return served.api.get(f"/deployments/name/haulplan/{name}").json()


def runs(served, name, state=None):
    wanted = {"deployments": {"name": {"any_": [name]}}, "sort": "EXPECTED_START_TIME_ASC"}
    found = served.api.post("/flow_runs/filter", json=wanted).json()
    return [run for run in found if state in (None, run["state_name"])]


def belonging_to(served, run, what):
    wanted = {"flow_runs": {"id": {"any_": [run["id"]]}}}
    return served.api.post(f"/{what}/filter", json=wanted).json()


def start_run(served, name, due_at):
    state = {"type": "SCHEDULED", "state_details": {"scheduled_time": due_at}}
    path = f"/deployments/{deployment(served, name)['id']}/create_flow_run"
    return served.api.post(path, json={"state": state}).raise_for_status().json()


def outcome(served, run):
    def ended():
        state = served.api.get(f"/flow_runs/{run['id']}").json()["state"]
        return state if state["type"] in ("COMPLETED", "FAILED", "CRASHED") else None

    return eventually(ended)


def test_a_late_run_plans_its_own_date_in_its_own_zone_and_never_replaces_a_newer_plan(served):
    folder = served.folder / "plans" / "rare" / "2026-03-02"
    assert outcome(served, start_run(served, "rare", "2026-03-01T23:45Z"))["name"] == "Completed"
    assert plan_in(folder)["date"] == "2026-03-02"
    assert outcome(served, start_run(served, "rare", "2026-03-01T23:15Z"))["name"] == "Skipped"
    assert not (folder / "history").exists()


def test_a_request_waits_for_a_locked_database_and_is_carried_out_once(served):
    database = sqlite3.connect(served.folder / "prefect" / "prefect.db", timeout=60)
    with closing(database), ThreadPoolExecutor(1) as pool:
        database.execute("BEGIN IMMEDIATE")
        request = pool.submit(start_run, served, "rare", "2999-01-01T00:00Z")
        assert not wait([request], timeout=2).done  # Prefect alone answers 503 at once
        database.rollback()
        run = request.result()
    listed = [r["id"] for r in runs(served, "rare") if r["expected_start_time"].startswith("2999")]
    assert listed == [run["id"]]


def test_plan_uses_a_configured_server_and_retries_a_failed_download(served, tmp_path):
    haulplan("init", tmp_path)
    what_if = tmp_path / "download.yaml"
    what_if.write_text("extend: scenario.yaml\nroads: {file: null}\ndownload: {retries: 0}\n")
    with MockOverpass(faults=["504"]) as overpass:
        env = {**served.env, **overpass.env, "HAULPLAN_CACHE_DIR": str(tmp_path / "cache")}
        assert haulplan("plan", what_if, "--out", tmp_path / "out", env=env).returncode == 0
    wanted = {"task_runs": {"name": {"like_": "load the roads"}}}
    eventually(
        lambda: (
            2 in [t["run_count"] for t in served.api.post("/task_runs/filter", json=wanted).json()]
        )
    )


def test_bad_input_under_prefect_is_a_message_and_exit_2(served, tmp_path):
    scenario = write_day(tmp_path, depots="id,node,stock_t\nD1,a,lots\n")
    done = haulplan("plan", scenario, "--prefect", cwd=tmp_path, env=served.env)
    assert done.returncode == 2
    assert done.stderr.count("depots.csv, row 2") == 1


def test_compare_on_two_dask_workers_gives_the_plans_of_one_process(served, tmp_path):
    base = write_day(tmp_path)
    dearer = tmp_path / "dearer.yaml"
    dearer.write_text("extend: scenario.yaml\ntariffs: {sand: {factor: 1.5}}\n")
    arguments = ["compare", base, dearer, "--date", DATE, "--out"]
    here = haulplan(*arguments, tmp_path / "here")
    there = haulplan(*arguments, tmp_path / "there", "--workers", 2, env=served.env)
    assert (here.returncode, there.returncode) == (0, 0)
    assert re.search(r"dearer +2026-12-21 +285.00 EUR +\+95.00", here.stdout)
    plans = [
        [plan_in(path.parent) for path in sorted(tmp_path.glob(f"{where}/*/plan.json"))]
        for where in ("here", "there")
    ]
    assert [plan["total_cost"] for plan in plans[0]] == [COST, COST * 1.5]
    assert plans[0] == plans[1]
    assert "dearer" in (tmp_path / "there" / "compare.html").read_text(encoding="utf-8")


def test_a_schedule_fires_and_a_bad_input_then_fails_a_run_but_not_the_plan(served):
    (schedule,) = deployment(served, "line")["schedules"]
    assert schedule["schedule"]["timezone"] == "Europe/Berlin"
    assert "today's run of" in served.log.read_text()  # the one missed before serve started
    run = eventually(lambda: [r for r in runs(served, "line", "Completed") if r["auto_scheduled"]])[
        0
    ]
    day = local_date(datetime.fromisoformat(run["expected_start_time"]), "Europe/Berlin")
    folder = served.folder / "plans" / "line" / day.isoformat()
    assert plan_in(folder)["total_cost"] == COST
    eventually(lambda: len(belonging_to(served, run, "task_runs")) == len(STEPS))
    assert {t["name"].rpartition("-")[0] for t in belonging_to(served, run, "task_runs")} == {
        *STEPS
    }
    assert "190.00 EUR" in belonging_to(served, run, "artifacts")[0]["data"]
    assert served.api.get("/admin/settings").json()["server"]["analytics_enabled"] is False

    (served.folder / "line" / "depots.csv").write_text("id,node,stock_t\nD1,a,lots\n")
    # The next run is brought forward, to spare the test a minute.
    coming = eventually(lambda: runs(served, "line", "Scheduled"))[0]
    now = {"type": "SCHEDULED", "state_details": {"scheduled_time": datetime.now(UTC).isoformat()}}
    served.api.post(f"/flow_runs/{coming['id']}/set_state", json={"state": now, "force": True})
    failed = eventually(lambda: runs(served, "line", "Failed"))[0]
    assert "depots.csv, row 2" in failed["state"]["message"]
    eventually(lambda: "depots.csv, row 2" in served.log.read_text())
    assert plan_in(folder)["total_cost"] == COST


def test_runs_missed_while_down_are_dropped_and_an_overtaken_one_is_skipped(served):
    """The scheduler's coming runs stand in for missed ones, seen from ten minutes later."""
    code = """
import json, sys
from datetime import UTC, datetime, timedelta
from haulplan.flows.orchestration import missed_runs

later = datetime.now(UTC) + timedelta(minutes=10)
waiting = lambda: missed_runs._runs(sys.argv[1], {"state": {"name": {"any_": ["Scheduled"]}}})
runs = sorted((r for r in waiting() if r.auto_scheduled), key=lambda r: r.expected_start_time)
second_due = runs[1].expected_start_time
overtaken = [missed_runs.is_overtaken(run, second_due) for run in runs[:2]]
missed_runs.drop_overdue_runs(sys.argv[1], later)
print(json.dumps([overtaken, [run.id.hex for run in waiting() if run.expected_start_time < later]]))
"""
    eventually(lambda: len(runs(served, "line", "Scheduled")) >= 10)
    command = [sys.executable, "-c", code, deployment(served, "line")["id"]]
    said = subprocess.check_output(command, env={**os.environ, **served.env}, cwd=ROOT.parent)
    assert json.loads(said) == [[True, False], []]
    assert len(runs(served, "line", "Missed")) >= 2


def test_plan_goes_on_without_a_configured_server_that_is_down(tmp_path):
    env = {"PREFECT_API_URL": "http://127.0.0.1:9/api"}
    done = haulplan("plan", write_day(tmp_path), "--out", tmp_path / "out", env=env)
    assert (done.returncode, plan_in(tmp_path / "out")["total_cost"]) == (0, COST)
    assert "does not answer" in done.stderr


def test_serve_refuses_scenarios_with_no_schedule_or_the_same_name(tmp_path):
    done = haulplan("serve", write_day(tmp_path / "a"), write_day(tmp_path / "b"))
    assert done.returncode == 2
    assert "no schedule" in done.stderr
    assert "same name" in done.stderr


def test_only_a_run_that_was_due_today_is_made_up_for():
    six_in_berlin = datetime(2026, 12, 21, 5, tzinfo=UTC)
    due_at = last_due_today("30 5 * * 1-6", "Europe/Berlin", six_in_berlin)
    assert due_at == six_in_berlin - timedelta(minutes=30)
    assert last_due_today("30 5 * * 1-6", "Europe/Berlin", due_at) == due_at
    assert last_due_today("30 5 * * 1-6", "Europe/London", six_in_berlin) is None
    assert local_date(six_in_berlin, "America/Los_Angeles") == date(2026, 12, 20)


@pytest.mark.parametrize("tracked", [False, True])
def test_telemetry_is_off_unless_the_user_turns_it_on(monkeypatch, tracked):
    asked = {"PREFECT_SERVER_ANALYTICS_ENABLED": "true"} if tracked else {}
    monkeypatch.setattr(os, "environ", asked)
    disable_telemetry()
    assert (os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] == "true") == tracked
    assert ("DO_NOT_TRACK" not in os.environ) == tracked
