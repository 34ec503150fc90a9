import errno
import json
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from itertools import count

import pytest

from haulplan.config.common.errors import InputError, RunError
from haulplan.outputs.publish.folder import Superseded, replace_files
from tests.outputs.publish.publisher import SETS, publish, publish_with_mishap, shown
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


def history(folder):
    return [shown(version) for version in sorted(folder.glob("history/*"))]


def has_links(folder):
    return any(path.is_symlink() for path in folder.rglob("*"))


def test_a_second_plan_replaces_the_first_and_keeps_it(tmp_path):
    assert publish(tmp_path, "monday") is None
    assert publish(tmp_path, "tuesday") == tmp_path / "history" / "001"
    assert shown(tmp_path) == SETS["tuesday"]
    assert history(tmp_path) == [SETS["monday"]]
    assert not has_links(tmp_path)
    assert not (tmp_path / "drivers").exists()


@pytest.mark.parametrize("mishap", ["kill", "full disk"])
@pytest.mark.parametrize("before", ["monday", None])
def test_a_mishap_at_any_stage_leaves_one_whole_plan(tmp_path, mishap, before):
    found = set()
    for nth in count(1):
        folder = tmp_path / str(nth)
        if before:
            publish(folder, before)
        struck = publish_with_mishap(folder, "tuesday", mishap, nth)
        left = shown(folder)
        assert left in (SETS.get(before, {}), SETS["tuesday"]), nth
        if not struck:
            break
        found.add(left.get("plan.json"))
        publish(folder, "friday")
        assert shown(folder) == SETS["friday"]
        days = dict.fromkeys(day for day in (before, left.get("plan.json")) if day)
        assert history(folder) == [SETS[day] for day in days], nth
        assert not has_links(folder)
    assert found == {before, "tuesday"}  # it struck on both sides of the switch


def test_without_links_a_kill_never_mixes_two_plans_and_the_next_run_mends_it(tmp_path):
    for nth in count(1):
        folder = tmp_path / str(nth)
        publish(folder, "monday")
        struck = publish_with_mishap(folder, "tuesday", "kill", nth, links=False)
        left = shown(folder).items()
        assert left <= SETS["monday"].items() or left <= SETS["tuesday"].items(), nth
        if not struck:
            break
        publish(folder, "friday")
        assert shown(folder) == SETS["friday"]
        assert history(folder)[0] == SETS["monday"]
    assert shown(folder) == SETS["tuesday"]


def test_a_full_disk_is_explained(tmp_path):
    def write(staging):
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(RunError, match=r"No space left.*--out"):
        replace_files(tmp_path, write)


def test_runs_at_once_never_mix_their_files(tmp_path):
    command = [sys.executable, "-m", "tests.outputs.publish.publisher", tmp_path]
    runs = [subprocess.Popen([*command, day], cwd=ROOT) for day in SETS]
    assert [run.wait() for run in runs] == [0, 0, 0]
    versions = [*history(tmp_path), shown(tmp_path)]
    assert len(versions) == 45
    assert all(version in SETS.values() for version in versions)


@pytest.mark.parametrize("name", ["plan.json", "drivers/V1.html", "drivers", "history"])
def test_a_file_that_is_not_ours_stops_the_run_and_stays(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=name):
        publish(tmp_path, "monday")
    assert (tmp_path / name).read_text() == "mine"
    assert not (tmp_path / "map.html").exists()


def test_a_file_that_the_user_has_edited_is_theirs(tmp_path):
    publish(tmp_path, "monday")
    (tmp_path / "map.html").write_text("my notes")
    with pytest.raises(InputError, match="changed since"):
        publish(tmp_path, "tuesday")
    assert shown(tmp_path) == {**SETS["monday"], "map.html": "my notes"}


def test_other_files_in_the_folder_are_left_alone(tmp_path):
    publish(tmp_path, "monday")
    mine = [tmp_path / name for name in ("notes.txt", "drivers/rota.txt", "history/001")]
    for path in mine:
        path.parent.mkdir(exist_ok=True)
        path.write_text("mine")
    publish(tmp_path, "tuesday")
    assert [path.read_text() for path in mine] == ["mine"] * 3


def test_a_manifest_cannot_claim_a_file_outside_the_folder(tmp_path):
    folder = tmp_path / "out"
    publish(folder, "monday")
    (tmp_path / "mine").write_text("monday")
    path = folder / ".haulplan" / "manifest.json"
    manifest = json.loads(path.read_text())
    for name in ("../mine", str(tmp_path / "mine")):
        manifest["files"][name] = manifest["files"]["plan.json"]
    path.write_text(json.dumps(manifest))
    publish(folder, "tuesday")
    assert (tmp_path / "mine").read_text() == "monday"


def test_a_late_run_does_not_replace_a_plan_made_since_it_was_due(tmp_path):
    publish(tmp_path, "tuesday")
    with pytest.raises(Superseded):
        publish(tmp_path, "monday", due_at=datetime.now(UTC) - timedelta(hours=1))
    assert shown(tmp_path) == SETS["tuesday"]
    publish(tmp_path, "friday", due_at=datetime.now(UTC))
    assert shown(tmp_path) == SETS["friday"]
