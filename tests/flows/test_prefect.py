"""Against a real Prefect server: the one that `haulplan serve` starts on loopback."""

import os
import re
import signal
import sqlite3
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from types import SimpleNamespace
from uuid import UUID

import httpx
import psutil
import pytest
from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, temporary_settings

from haulplan.config.scenario.load import load_scenario
from haulplan.flows import prefect_flow
from haulplan.flows.cli.run_plan import run_plan
from haulplan.flows.compare import compare_plans
from haulplan.flows.orchestration import missed_runs, server
from haulplan.flows.request import Request
from haulplan.flows.schedule import local_date
from haulplan.flows.serve import catch_up
from tests.flows.days import COST, DATE, plan_in, write_day
from tests.routing.mock_services import MockOverpass, node, way
from tests.support import COMMAND, haulplan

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
        time.sleep(0.3)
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
    env["PREFECT_RUNNER_POLL_FREQUENCY"] = "2"  # in place of 10 s
    with log.open("w") as file:
        process = subprocess.Popen(
            [*COMMAND, "serve", line, rare], cwd=folder, env=env, stdout=file, stderr=file
        )
    try:
        found = eventually(
            lambda: re.search(r"page: (\S+)\nTo log in.* in (.+)\n", log.read_text())
        )
        page, password = found[1], Path(found[2]).read_text().strip()
        env = {"PREFECT_API_URL": f"{page}/api", "PREFECT_API_AUTH_STRING": password}
        with httpx.Client(
            base_url=f"{page}/api", auth=tuple(password.split(":")), trust_env=False, timeout=60
        ) as api:
            yield SimpleNamespace(folder=folder, log=log, page=page, api=api, env=env)
        assert password.partition(":")[2] not in log.read_text()
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(signal.SIGTERM)
        assert process.wait(90) == 0
        assert not psutil.wait_procs(children, timeout=30)[1], "the server outlived serve"
        assert "Traceback" not in log.read_text()
    finally:
        process.kill()


@pytest.fixture
def connected(served, monkeypatch):
    """Points this process's Prefect at the server, which spares a test a new process."""
    url, password = served.env.values()
    monkeypatch.setattr(os, "environ", {**os.environ, **served.env, "no_proxy": "127.0.0.1"})
    with temporary_settings({PREFECT_API_URL: url, PREFECT_API_AUTH_STRING: password}):
        yield served
        server._send_what_is_queued()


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


def as_if_scheduled(served, monkeypatch, due_at, auto_scheduled):
    """Runs `rare` in this process, as the runner would. Returns the run's last state."""
    rare = deployment(served, "rare")
    run = SimpleNamespace(
        deployment_id=rare["id"], expected_start_time=due_at, auto_scheduled=auto_scheduled
    )
    monkeypatch.setattr(prefect_flow, "_this_run", lambda: run)
    return prefect_flow.daily_plan(**rare["parameters"], return_state=True)


def test_the_server_refuses_a_request_without_the_password_and_other_origins(served):
    with httpx.Client(base_url=f"{served.page}/api", trust_env=False, timeout=60) as anyone:
        assert anyone.post("/deployments/filter").status_code == 401
        assert anyone.post("/deployments/filter", auth=("haulplan", "guess")).status_code == 401
    assert len(served.api.post("/deployments/filter").json()) == 2
    for origin, allowed in (("https://elsewhere.example", None), (served.page, served.page)):
        answer = served.api.post("/deployments/filter", headers={"Origin": origin})
        assert answer.headers.get("Access-Control-Allow-Origin") == allowed
    assert (served.folder / "prefect/haulplan-password").stat().st_mode & 0o777 == 0o600


def test_a_late_run_plans_its_own_date_in_its_own_zone_and_never_replaces_a_newer_plan(
    connected, monkeypatch
):
    folder = connected.folder / "plans" / "rare" / "2026-03-02"
    late = start_run(connected, "rare", "2026-03-01T23:45Z")
    assert outcome(connected, late)["name"] == "Completed"
    assert plan_in(folder)["date"] == "2026-03-02"
    state = as_if_scheduled(connected, monkeypatch, datetime(2026, 3, 1, 23, 15, tzinfo=UTC), False)
    assert (state.name, "newer plan" in state.message) == ("Skipped", True)
    assert not (folder / "history").exists()


def test_after_a_sleep_a_past_day_is_not_planned_and_today_is(connected, monkeypatch):
    state = as_if_scheduled(connected, monkeypatch, datetime(2026, 3, 5, 4, tzinfo=UTC), True)
    assert (state.name, "is over" in state.message) == ("Skipped", True)
    assert not (connected.folder / "plans/rare/2026-03-05").exists()

    rare, scenario = deployment(connected, "rare"), load_scenario(connected.folder / "rare")

    def wake(year):
        now = datetime(year, 2, 29, 8, tzinfo=UTC)
        catch_up(UUID(rare["id"]), scenario, connected.folder / "plans", now, after_sleep=True)
        times = [run["expected_start_time"][:16] for run in runs(connected, "rare")]
        return [due for due in times if due.startswith(str(year))]

    assert wake(2096) == wake(2096) == ["2096-02-28T23:00"]  # midnight in Berlin, and only once
    path = f"/deployments/{rare['id']}/schedules/{rare['schedules'][0]['id']}"
    connected.api.patch(path, json={"active": False}).raise_for_status()
    assert wake(2092) == []


def test_the_flows_log_says_where_an_edited_file_is_kept(connected, tmp_path, capsys):
    arguments = str(write_day(tmp_path)), date.fromisoformat(DATE), str(tmp_path / "out")
    prefect_flow.daily_plan(*arguments)
    (tmp_path / "out/trips.csv").write_text("my notes")
    state = prefect_flow.daily_plan(*arguments, return_state=True)
    kept = str(tmp_path / "out/trips (edited).csv")
    assert (
        "warning: trips.csv had been edited. That copy is kept as " + kept
        in capsys.readouterr().err
    )
    server._send_what_is_queued()
    wanted = {"logs": {"flow_run_id": {"any_": [str(state.state_details.flow_run_id)]}}}
    assert kept in connected.api.post("/logs/filter", json=wanted).text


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


def test_plan_uses_a_configured_server_and_retries_a_failed_download(
    served, connected, tmp_path, monkeypatch
):
    monkeypatch.setattr(prefect_flow, "RETRY_DELAYS_S", [0.01, 0.01])
    depots, sites = (
        "id,lat,lon,stock_t\nD1,49,8,9\nD2,49,8,9\n",
        "id,lat,lon,demand_t\nS1,49,8.03,9\n",
    )
    scenario = write_day(tmp_path, depots=depots, sites=sites)
    scenario.write_text(re.sub("roads:.*", "download: {retries: 0}", scenario.read_text()))
    road = [node(1, 49, 8), node(2, 49, 8.03), way(1, [1, 2], highway="primary")]
    with MockOverpass(road, faults=["504"]) as overpass:
        os.environ.update(overpass.env, HAULPLAN_CACHE_DIR=str(tmp_path / "cache"))
        assert run_plan(Request(scenario), tmp_path / "out", prefect=None)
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
    requests = [Request(path, date.fromisoformat(DATE)) for path in (base, dearer)]
    compare_plans(requests, tmp_path / "here", workers=None, cluster=None)
    arguments = ["compare", base, dearer, "--date", DATE, "--out"]
    there = haulplan(*arguments, tmp_path / "there", "--workers", 2, env=served.env)
    assert there.returncode == 0
    assert re.search(r"dearer +2026-12-21 +285.00 EUR +\+95.00", there.stdout)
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


def test_runs_missed_while_down_are_dropped_and_an_overtaken_one_is_skipped(connected):
    """The scheduler's coming runs stand in for missed ones, seen from ten minutes later."""
    line, later = deployment(connected, "line")["id"], datetime.now(UTC) + timedelta(minutes=10)

    def waiting():
        found = missed_runs._runs(line, {"state": {"name": {"any_": ["Scheduled"]}}})
        return sorted((r for r in found if r.auto_scheduled), key=lambda r: r.expected_start_time)

    eventually(lambda: len(waiting()) >= 10)
    first, second, *_ = waiting()
    assert missed_runs.is_overtaken(first, second.expected_start_time)
    assert not missed_runs.is_overtaken(second, second.expected_start_time)
    missed_runs.drop_overdue_runs(line, later)
    assert not [run for run in waiting() if run.expected_start_time < later]
    assert len(runs(connected, "line", "Missed")) >= 2


@pytest.mark.parametrize(
    "setting, said",
    [
        ({PREFECT_API_URL: "http://127.0.0.1:9/api"}, "does not answer"),
        ({PREFECT_API_AUTH_STRING: "haulplan:guess"}, "wants a password"),
    ],
)
def test_plan_goes_on_without_a_server_that_it_cannot_use(
    connected, tmp_path, capsys, setting, said
):
    with temporary_settings(setting):
        assert run_plan(Request(write_day(tmp_path)), tmp_path / "out", prefect=None)
    assert plan_in(tmp_path / "out")["total_cost"] == COST
    assert said in capsys.readouterr().err
