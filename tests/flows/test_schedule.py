"""Schedules and the server's settings, as far as they need no server."""

import os
from datetime import UTC, date, datetime, timedelta
from types import SimpleNamespace

import pytest

from haulplan.config.common.errors import InputError
from haulplan.config.schema.cron import checked_cron
from haulplan.flows import serve
from haulplan.flows.orchestration.password import stored_password
from haulplan.flows.orchestration.settings import disable_telemetry
from haulplan.flows.schedule import is_stale, last_due_today, local_date, next_due
from tests.flows.days import write_day

SIX_IN_BERLIN = datetime(2026, 12, 21, 5, tzinfo=UTC)  # a Monday
FORMAT_1_ONLY = ["30 5 LW * *", "30 5 * * 1,5L", "30 5 1 * 5#2"]


@pytest.mark.parametrize(
    "cron, due",
    [
        ("30 5 * * MON-SUN", "2026-12-22 05:30"),
        ("30 5 * * SAT-SUN", "2026-12-26 05:30"),
        ("30 5 * * 5L", "2026-12-25 05:30"),
        ("30 5 * * L5", "2026-12-25 05:30"),
        ("30 5 * * fri#2", "2027-01-08 05:30"),
        ("30 5 L * *", "2026-12-31 05:30"),
        ("30 5 * * 7", "2026-12-27 05:30"),
        ("30 5 */2 * 1-5", "2026-12-22 05:30"),  # an odd day or a weekday
        ("30 2 28 MAR *", "2027-03-28 03:30"),  # summer time begins
    ],
)
def test_a_schedule_is_read_as_prefect_reads_it(cron, due):
    assert checked_cron(cron, 1) == checked_cron(cron, 2) == cron
    assert f"{next_due(cron, 'Europe/Berlin', SIX_IN_BERLIN):%Y-%m-%d %H:%M}" == due


@pytest.mark.parametrize("cron", [*FORMAT_1_ONLY, "H 5 * * *", "30 5 15W * *", "0 0 30 2 *"])
def test_what_prefect_cannot_run_is_refused_unless_format_1_allows_it(cron):
    with pytest.raises(ValueError):
        next_due(cron, "UTC", SIX_IN_BERLIN)
    with pytest.raises(ValueError, match="not a cron expression"):
        checked_cron(cron, 2)
    if cron in FORMAT_1_ONLY:
        assert checked_cron(cron, 1) == cron


def test_serve_refuses_no_schedule_one_that_cannot_run_and_the_same_name(tmp_path):
    paths = [write_day(tmp_path / "a"), write_day(tmp_path / "b", "schedule: 30 5 LW * *\n")]
    with pytest.raises(InputError, match=r"(?s)no schedule.*cannot run.*same name"):
        serve.serve_scenarios(paths, tmp_path)


def test_only_a_run_that_was_due_today_is_made_up_for():
    due_at = last_due_today("30 5 * * 1-6", "Europe/Berlin", SIX_IN_BERLIN)
    assert due_at == SIX_IN_BERLIN - timedelta(minutes=30)
    assert last_due_today("30 5 * * 1-6", "Europe/Berlin", due_at) == due_at
    assert last_due_today("30 5 * * 1-6", "Europe/London", SIX_IN_BERLIN) is None
    assert last_due_today("* * * * *", "America/Los_Angeles", SIX_IN_BERLIN) == SIX_IN_BERLIN
    assert local_date(SIX_IN_BERLIN, "America/Los_Angeles") == date(2026, 12, 20)


@pytest.mark.parametrize(
    "due_h, late_h, stale", [(0, 17, False), (0, 19, True), (17.9, 0.5, False)]
)
def test_a_run_is_stale_once_its_day_is_well_over(due_h, late_h, stale):
    due_at = SIX_IN_BERLIN + timedelta(hours=due_h)
    assert is_stale(due_at, due_at + timedelta(hours=late_h), "Europe/Berlin") == stale


def test_waking_is_noticed_once_and_tried_again_if_the_network_is_down(monkeypatch):
    clock_s, now_s, woken = [0, 15, 30, 90_000, 90_015, 90_030], [], []

    def read_clock():
        now_s.append(clock_s.pop(0))
        return now_s[-1]

    def on_waking():
        woken.append(now_s[-1])
        if len(woken) == 1:
            raise ConnectionError

    monkeypatch.setattr(serve, "time", SimpleNamespace(time=read_clock))
    serve.watch_for_sleep(on_waking, SimpleNamespace(wait=lambda _: not clock_s))
    assert woken == [90_000, 90_015]


def test_the_password_is_kept_unless_others_could_read_it(tmp_path):
    first = stored_password(path := tmp_path / "password")
    assert stored_password(path) == first and len(first) > 32
    path.chmod(0o644)
    assert stored_password(path) != first
    assert path.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("tracked", [False, True])
def test_telemetry_is_off_unless_the_user_turns_it_on(monkeypatch, tracked):
    asked = {"PREFECT_SERVER_ANALYTICS_ENABLED": "true"} if tracked else {}
    monkeypatch.setattr(os, "environ", asked)
    disable_telemetry()
    assert (os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] == "true") == tracked
    assert ("DO_NOT_TRACK" not in os.environ) == tracked
