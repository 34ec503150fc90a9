"""The tutorial and the guides are followed as they are written, and the manual's YAML is valid."""

import json
import re
import shlex
import subprocess
import sys
import urllib.request

import pytest
import yaml

from haulplan.config.schema.scenario import Scenario
from scripts import references
from tests.support import COMMAND, ROOT, haulplan

# A block may follow a line that ends with its file's name, as in `orders.csv`:
BLOCK = re.compile(r"(?:`([\w.-]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


def page(name):
    (path,) = (ROOT / "docs").rglob(f"{name}.md")
    return path.read_text(encoding="utf-8")


def follow(name, folder):
    """Write the page's files, make its edits, run its commands, and compare what they print."""
    printed = ""
    for file, language, text in BLOCK.findall(page(name)):
        if file:
            (folder / file).write_text(text, encoding="utf-8")
        elif language == "diff":
            edit(folder / "my-day" / "scenario.yaml", text)
        elif language == "sh":
            printed = "".join(run(shlex.split(line)[1:], folder) for line in text.splitlines())
        elif language == "text":
            for line in text.splitlines():
                assert line == "..." or without_search(line) in without_search(printed)
    return json.loads((folder / "today" / "plan.json").read_text(encoding="utf-8"))


def without_search(text):
    """Dates, costs and shares may differ from the page's."""
    return re.sub(r"\d{4}-\d\d-\d\d|[\d.]+ (EUR|%|km|h)\b|[\d.]+ %", "", text).replace("\\", "/")


def edit(path, diff):
    text = path.read_text(encoding="utf-8")
    for old, new in re.findall(r"^-(.*)\n\+(.*)", diff, re.MULTILINE):
        assert text.count(f"\n{old}\n") == 1, old
        text = text.replace(f"\n{old}\n", f"\n{new}\n")
    path.write_text(text, encoding="utf-8")


def run(arguments, folder):
    if arguments[0] == "board":
        return open_board(arguments, folder)
    done = haulplan(*arguments, cwd=folder)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "warning:" not in done.stderr, done.stderr
    return done.stdout


def open_board(arguments, folder):
    command = [*COMMAND, *arguments, "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as board:
        try:
            address = re.search(r"http://\S+", said := board.stdout.readline())[0]
            browser = urllib.request.build_opener(
                urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
            )
            with browser.open(address, timeout=120) as reply:
                assert b"Larvotto seafront" in reply.read()
        finally:
            board.kill()
    return said


def guide(name, folder):
    run(["init", "monaco"], folder)
    return follow(name, folder)


def test_the_tutorial(tmp_path):
    plan = follow("tutorial", tmp_path)
    assert {trip["order"] for trip in plan["trips"]} == {"1001", "1002", "1003", "1004"}
    for name in re.findall(r"^\| `([\w./-]+)` \|", page("tutorial"), re.MULTILINE):
        assert (tmp_path / "today" / name).exists()
    assert "L-204" in (tmp_path / "today" / "drivers.html").read_text(encoding="utf-8")


def test_the_guide_for_a_shipper(tmp_path):
    plan = guide("shipper", tmp_path)
    assert {trip["carrier"] for trip in plan["trips"]} == {"North Haulage", "South Transport"}
    assert len(list((tmp_path / "today" / "carriers").iterdir())) == 2


def test_the_guide_for_a_tipper_fleet(tmp_path):
    plan = guide("tipper-fleet", tmp_path)
    assert sum(trip["load_t"] for trip in plan["trips"] if trip["collection"]) == pytest.approx(28)
    assert plan["costs"]["goods"] >= 70 * 11.5 + 28 * 4


def test_the_guide_for_a_merchant(tmp_path):
    plan = guide("merchant", tmp_path)
    orders = {trip["id"]: trip["order"] for trip in plan["trips"]}
    drops = [
        (vehicle["id"], [orders[trip] for trip in visit["trips"]])
        for vehicle in plan["vehicles"]
        for visit in vehicle["visits"]
        if visit["action"] == "unload"
    ]
    assert len(drops) == 4 and ("V1", ["DN-1", "DN-1"]) in drops


def test_the_guide_for_python(tmp_path):
    run(["init", "day"], tmp_path)
    code = "\n".join(text for _, kind, text in BLOCK.findall(page("python")) if kind == "python")
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert re.search(r"A +18\.0\nB +6\.0", printed)
    assert re.search(r"orders DataFrame \d demand_t .*lots", printed)


def test_the_reference_pages_are_current():
    """If not, run `make docs`."""
    for name, text in references.pages().items():
        assert (references.FOLDER / name).read_text(encoding="utf-8") == text


def test_the_readmes_links_and_the_manuals_paths_lead_somewhere():
    for file in (ROOT / "README.md", ROOT / "CONTRIBUTING.md"):
        for path in re.findall(r"\]\((?!http)([^)#]+)", file.read_text(encoding="utf-8")):
            assert (ROOT / path).exists(), path
    for name in ("architecture", "papers"):
        for path in re.findall(r"`(\w+/[\w/]+\.py)`", page(name)):
            assert (ROOT / path).exists(), path


@pytest.mark.parametrize("name", ["scenario", "orders", "tables", "tariffs", "format-2"])
def test_a_pages_yaml_has_only_valid_settings(name):
    blocks = [text for _, language, text in BLOCK.findall(page(name)) if language == "yaml"]
    assert blocks
    for text in blocks:
        keys = {"depots": "depots.csv"} | (yaml.load(text, yaml.BaseLoader) or {})
        Scenario.model_validate(keys, context={"units": keys.get("units", "metric")})
