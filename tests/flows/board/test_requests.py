"""The board's server: who it answers, and what it writes."""

import datetime
import json
import shutil
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from haulplan.config.scenario.load import load_scenario
from haulplan.flows.board.clock import time_of_day
from haulplan.flows.pipeline import Destination, make_and_publish, make_plan
from haulplan.flows.request import Request
from haulplan.outputs.plan_file import plan_json
from haulplan.outputs.publish.folder import Revised
from tests.outputs.days import DATE, ORDERS
from tests.support import haulplan

HOLD = {"action": "hold", "order": "B-2"}
ADD = {"action": "add", "order": "N-1", "goods": "sand", "quantity_t": 2.5, "site": "Birch yard"}


def ask(desk, path, content=None, **headers):
    """The status and the text of the answer. A path without a leading slash is under the token."""
    address = urlsplit(desk.address)
    connection = HTTPConnection(address.netloc)
    try:
        connection.request(
            "GET" if content is None else "POST",
            path if path.startswith("/") else address.path + path,
            None if content is None else json.dumps(content),
            {"Content-Type": "application/json", **headers},
        )
        answer = connection.getresponse()
        return answer.status, answer.read().decode()
    finally:
        connection.close()


def preview(desk, *steps):
    seen = json.loads(ask(desk, "api/status")[1])["stamp"]
    return ask(desk, "api/preview", {"steps": steps, "at": "07:00", "seen": seen})


def publish(desk, previewed):
    assert previewed[0] == 200, previewed
    return ask(desk, "api/publish", {"preview": json.loads(previewed[1])["id"]})


def scheduled_run(desk):
    request = Request(desk.scenario, DATE, due_at=datetime.datetime.now(datetime.UTC))
    return make_and_publish(request, Destination(desk.out))


@pytest.mark.parametrize("content", [None, {}], ids=["get", "post"])
@pytest.mark.parametrize(
    ("path", "headers"),
    [
        ("/", {}),
        ("/api/status", {}),
        ("/wrong/api/preview", {}),
        ("api/preview", {"Origin": "https://example.org"}),
        ("api/preview", {"Origin": "http://127.0.0.1:9"}),
        ("api/preview", {"Origin": "null"}),
        ("", {"Host": "example.org"}),
    ],
)
def test_no_token_another_origin_or_another_host_is_refused(served, path, headers, content):
    status, text = ask(served, path, content, **headers)
    assert status == 403
    assert urlsplit(served.address).path.strip("/") not in text


def test_only_the_published_plans_files_are_served(desk):
    assert ask(desk, "drivers/V1.html")[0] == 200
    for path in ("../orders.csv", "%2e%2e/orders.csv", ".haulplan/manifest.json", "docs"):
        assert ask(desk, path)[0] == 404


def test_the_command_line_makes_the_same_plan_from_the_same_files(desk, tmp_path):
    earlier = shutil.copytree(desk.out, tmp_path / "earlier")
    pin = {"action": "pin", "trips": [desk.trip("B-3").id], "vehicle": "V2"}
    assert publish(desk, preview(desk, pin, HOLD, ADD))[0] == 200
    plan = make_plan(Request(desk.scenario, keep=earlier, at="07:00")).plan
    assert (desk.trip("B-3").vehicle, desk.trip("N-1").load_t) == ("V2", 2.5)
    assert plan_json(desk.plan) == plan_json(plan)


def test_an_order_for_a_site_that_came_with_another_order_goes_to_that_site(desk):
    steps = (
        {**ADD, "site": "Mill Lane, Aston"},
        {**ADD, "order": "N-2", "site": None, "name": "Elm", "lat": 50.0, "lon": 8.1},
        {**ADD, "order": "N-3", "site": "Elm"},
    )
    assert publish(desk, preview(desk, *steps))[0] == 200
    assert [desk.trip(f"N-{k}").site for k in (1, 2, 3)] == ["Mill Lane, Aston", "Elm", "Elm"]


def test_a_preview_is_not_published_over_a_scheduled_runs_plan(desk):
    previewed = preview(desk, HOLD)
    (desk.folder / "orders.csv").write_text(ORDERS.replace("sand,5", "sand,6"))
    scheduled_run(desk)
    status, text = publish(desk, previewed)
    assert (status, "Another plan was published" in text) == (409, True)
    assert (desk.plan.revision, desk.rows("decisions")) == (1, [])


def test_a_scheduled_run_does_not_replace_the_boards_revision(desk):
    publish(desk, preview(desk, HOLD))
    with pytest.raises(Revised):
        scheduled_run(desk)
    assert desk.plan.revision == 2


def test_a_preview_is_not_published_once_a_file_has_changed(desk):
    previewed = preview(desk, HOLD)
    (desk.folder / "orders.csv").write_text(ORDERS.replace("sand,5", "sand,6"))
    status, text = publish(desk, previewed)
    assert (status, "orders.csv changed" in text) == (409, True)
    assert (desk.plan.revision, desk.rows("decisions")) == (1, [])


def test_rows_typed_by_hand_keep_their_text_and_new_ones_follow_their_style(desk):
    path = desk.folder / "scenario.decisions.csv"
    path.write_text("Date;Action;Order\n2026-03-02;hold; A-1\n")
    assert publish(desk, preview(desk, HOLD))[0] == 200
    assert path.read_text(encoding="utf-8-sig").splitlines() == [
        "Date;Action;Order;at",
        "2026-03-02;hold; A-1;",
        "2026-03-03;hold;B-2;07:00",
    ]
    assert {trip.order for trip in desk.plan.trips} == {"A-1", "B-3"}


@pytest.mark.parametrize(
    ("step", "word"),
    [
        ({**ADD, "quantity_t": -1}, "quantity_t"),
        ({**ADD, "site": "Nowhere"}, "Nowhere"),
        ({"action": "off", "vehicle": "V9", "at": "08:00"}, "V9"),
        ({"action": "pin", "trips": ["T99"], "vehicle": "V2"}, "T99"),
        ({"action": "undo"}, "nothing to undo"),
    ],
)
def test_a_step_that_makes_no_sense_is_refused_by_name(desk, step, word):
    status, text = preview(desk, step)
    assert (status, word in text, "haulplan-board-" in text) == (422, True, False), text[:300]


def test_a_folder_with_another_days_plan_is_refused(desk):
    done = haulplan("board", desk.scenario, "--date", "2026-03-04", "--out", desk.out, timeout=60)
    assert (done.returncode, "Add --date 2026-03-03" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("now", "replanned_min", "time"),
    [
        ("2026-03-03T09:15Z", None, "10:15"),
        ("2026-03-03T09:15Z", 660, "11:00"),
        ("2026-03-02T16:00Z", None, "00:00"),
    ],
)
def test_the_clock_is_the_scenarios_and_never_runs_back(morning, now, replanned_min, time):
    scenario = load_scenario(morning / "scenario.yaml")
    scenario = scenario.model_copy(update={"timezone": "Europe/Berlin"})
    assert time_of_day(scenario, DATE, replanned_min, datetime.datetime.fromisoformat(now)) == time
