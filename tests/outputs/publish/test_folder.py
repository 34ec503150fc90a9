import errno
import json
import os
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from itertools import count

import pytest
from filelock import FileLock, Timeout

from haulplan.config.common.errors import InputError, RunError
from haulplan.outputs.publish.folder import Revised, Superseded, replace_files
from haulplan.outputs.publish.swap import Replaced
from tests.outputs.publish.publisher import (
    SETS,
    current,
    full_disk,
    history,
    kill,
    publish,
    publish_with_mishap,
    shown,
    windows,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


def visible(folder):
    """Every file but those of `history` and `.haulplan`."""
    names = {path.relative_to(folder): path for path in folder.rglob("*") if path.is_file()}
    return {
        name.as_posix(): path.read_text()
        for name, path in names.items()
        if name.parts[0] not in ("history", ".haulplan")
    }


def test_a_second_plan_replaces_the_first_and_keeps_it(tmp_path):
    folder = tmp_path / "Müller 運送 [1]"
    assert publish(folder, "monday") == Replaced()
    assert publish(folder, "tuesday") == Replaced(folder / "history" / "001")
    assert visible(folder) == SETS["tuesday"]
    assert history(folder) == [SETS["monday"]]
    assert "Do not give them to drivers" in (folder / "history/OUTDATED.txt").read_text()
    assert not (folder / "drivers").exists()
    assert not list(folder.glob(".haulplan/work*"))


@pytest.mark.parametrize(
    "mishap, before, workbook",
    [
        (kill, None, "closed"),
        (kill, "monday", "closed"),
        (kill, "monday", "open"),
        (kill, "monday", "edited"),
        (full_disk, "monday", "closed"),
    ],
)
def test_a_mishap_at_any_step_leaves_one_whole_plan(tmp_path, mishap, before, workbook):
    old, new, found = dict(SETS.get(before, {})), SETS["tuesday"], set()
    (start := tmp_path / "start").mkdir()
    if before:
        publish(start, before)
    if workbook == "edited":
        (start / "plan.xlsx").write_text("my notes")
        old = shown(start)
    for nth in count(1):
        folder = shutil.copytree(start, tmp_path / str(nth))
        held = {folder / "plan.xlsx"} if workbook == "open" else set()
        struck = publish_with_mishap(folder, "tuesday", mishap, nth, held.__contains__)
        left = shown(folder)
        if held:
            assert left.pop("plan.xlsx") == old["plan.xlsx"]
            usual = (folder / "plan (new).xlsx", folder / "plan.xlsx")[left["plan.json"] == before]
            left |= {"plan.xlsx": usual.read_text()} if usual.exists() else {}
        if left not in (old, new):
            assert left.items() < old.items() or left.items() < new.items(), nth
            assert "plan.json" in left and (folder / "UNFINISHED.txt").exists(), nth
            assert history(folder) == ([old] if before else []), nth
        if not struck:
            break
        found.add(left.get("plan.json"))
        with windows():
            publish(folder, "friday")
        mine = {"plan (edited).xlsx": old["plan.xlsx"]} if workbook == "edited" else {}
        assert visible(folder) == SETS["friday"] | mine, nth
        earlier = [old] if before else []
        assert history(folder) in ([*earlier, new], *([earlier] if left == old else [])), nth
    assert left == new
    assert found == {before, "tuesday"}  # it struck on both sides of the exchange


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_real_kill_leaves_what_the_imitated_one_does(tmp_path):
    for nth in (5, 20, 25, 30):
        real, imitated = tmp_path / f"real{nth}", tmp_path / f"imitated{nth}"
        publish(real, "monday")
        shutil.copytree(real, imitated)
        if not (child := os.fork()):
            try:
                publish_with_mishap(real, "tuesday", lambda: signal.raise_signal(9), nth)
            finally:
                os._exit(0)
        assert os.waitpid(child, 0)[1] == signal.SIGKILL
        publish_with_mishap(imitated, "tuesday", kill, nth)
        assert (visible(real), history(real)) == (visible(imitated), history(imitated))


def test_ctrl_c_at_any_step_leaves_the_folder_itself_whole(tmp_path):
    publish(tmp_path / "start", "monday")
    for nth in count(1):
        folder = shutil.copytree(tmp_path / "start", tmp_path / str(nth))
        once = iter([kill])
        struck = publish_with_mishap(folder, "tuesday", lambda o=once: next(o, int)(), nth)
        assert visible(folder) in (SETS["monday"], SETS["tuesday"]), nth
        if not struck:
            break


@pytest.mark.parametrize("name", SETS["monday"])
def test_an_open_file_stays_and_the_next_run_tidies_up(tmp_path, name):
    publish(tmp_path, "monday")
    with windows(lambda path: path == tmp_path / name):
        (notice,) = publish(tmp_path, "tuesday").notices
        assert (tmp_path / name).read_text() == SETS["monday"][name]
        assert current(tmp_path).items() >= SETS["tuesday"].items()
        assert notice.startswith(f"{tmp_path / name} is open")
        assert (" (new)." if name in SETS["tuesday"] else "has no such file") in notice
        assert len(publish(tmp_path, "tuesday").notices) == 1
    assert publish(tmp_path, "friday").notices == ()
    assert visible(tmp_path) == SETS["friday"]
    assert history(tmp_path) == [SETS["monday"], SETS["tuesday"], SETS["tuesday"]]


def test_what_is_saved_in_a_file_that_stayed_open_is_kept(tmp_path):
    publish(tmp_path, "monday")
    with windows(lambda path: path == tmp_path / "plan.xlsx"):
        publish(tmp_path, "tuesday")
    (tmp_path / "plan.xlsx").write_text("my notes")
    publish(tmp_path, "monday")
    assert visible(tmp_path) == SETS["monday"] | {"plan (edited 2).xlsx": "my notes"}


def test_what_is_saved_while_we_wait_for_the_file_is_kept(tmp_path):
    def is_open(path):
        if path == tmp_path / "plan.xlsx" and disk.waits:
            path.write_text("my notes")
        return path == tmp_path / "plan.xlsx" and not disk.waits

    publish(tmp_path, "monday")
    with windows(is_open) as disk:
        publish(tmp_path, "tuesday")
    assert visible(tmp_path) == SETS["tuesday"] | {"plan (edited).xlsx": "my notes"}


@pytest.mark.parametrize("name", SETS["monday"])
def test_an_edited_file_is_kept_each_time_and_the_plan_is_published(tmp_path, name):
    kept = {}
    for label in ("edited", "edited 2"):
        publish(tmp_path, "monday")
        (tmp_path / name).write_text(f"my {label} notes")
        (notice,) = publish(tmp_path, "tuesday").notices
        kept[copy := name.replace(".", f" ({label}).")] = f"my {label} notes"
        assert str(tmp_path / copy) in notice
        assert visible(tmp_path) == SETS["tuesday"] | kept


def test_a_scanner_that_holds_every_file_for_a_moment_goes_unnoticed(tmp_path):
    publish(tmp_path, "monday")
    with windows(lambda path: len(disk.waits) % 2 == 0 and next(scans) % 3 == 0) as disk:
        scans = count()
        assert publish(tmp_path, "tuesday").notices == ()
    assert disk.waits
    assert (visible(tmp_path), history(tmp_path)) == (SETS["tuesday"], [SETS["monday"]])


def test_a_sync_client_that_never_lets_go_of_the_work_files_does_not_fail_the_run(tmp_path):
    publish(tmp_path, "monday")
    with windows(lambda path: any(part.startswith("work-") for part in path.parts)):
        assert publish(tmp_path, "tuesday").notices == ()
    assert (visible(tmp_path), history(tmp_path)) == (SETS["tuesday"], [SETS["monday"]])


def as_release_one_left_it(folder):
    """Monday is published, and the swap to Tuesday is prepared."""
    work = folder / ".haulplan/work"
    names = sorted({*SETS["monday"], *SETS["tuesday"], ".haulplan/manifest.json"})
    for day, part in (("monday", "old"), ("tuesday", "new")):
        publish(work / part, day)
        manifest = json.loads((path := work / part / names[0]).read_text())
        path.write_text(json.dumps({key: manifest[key] for key in ("asked_at", "files")}))
    (work / "names.json").write_text(json.dumps(names))
    return work, names


@pytest.mark.parametrize("pointer", ["old", "new"])
def test_a_folder_that_release_one_left_full_of_links_is_repaired(tmp_path, pointer):
    work, names = as_release_one_left_it(tmp_path)
    (work / "current").symlink_to(pointer)
    for name in names:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).symlink_to("../" * name.count("/") + f".haulplan/work/current/{name}")
    assert publish(tmp_path, "friday").notices == ()
    assert visible(tmp_path) == SETS["friday"]
    assert history(tmp_path) == [SETS["monday"], SETS["tuesday"]][: 1 + (pointer == "new")]


def test_a_plan_that_release_one_half_deleted_is_restored(tmp_path):
    work, _ = as_release_one_left_it(tmp_path)
    (work / "unlinked").touch()
    shutil.copy(work / "old/plan.xlsx", tmp_path)
    assert publish(tmp_path, "friday").notices == ()
    assert (visible(tmp_path), history(tmp_path)) == (SETS["friday"], [SETS["monday"]])


def test_a_full_disk_is_explained(tmp_path):
    def write(staging):
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(RunError, match=r"No space left.*intact.*--out"):
        replace_files(tmp_path, write)


def test_runs_at_once_never_mix_their_files(tmp_path):
    """Each thread opens the lock file for itself, as a process would."""
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda day: publish(tmp_path, day), [*SETS] * 5))
    versions = [*history(tmp_path), shown(tmp_path)]
    assert len(versions) == 15
    assert all(version in SETS.values() for version in versions)


def test_a_check_and_an_action_run_under_the_lock_and_either_can_refuse(tmp_path):
    publish(tmp_path, "monday")
    seen = []

    def look():
        with pytest.raises(Timeout):
            FileLock(tmp_path / ".haulplan/lock").acquire(timeout=0)
        seen.append(shown(tmp_path))

    def refuse():
        raise RunError("not the plan that was seen")

    for hooks in ({"check": refuse, "action": look}, {"action": refuse}):
        with pytest.raises(RunError, match="not the plan"):
            publish(tmp_path, "tuesday", **hooks)
    assert (visible(tmp_path), history(tmp_path), seen) == (SETS["monday"], [], [])
    publish(tmp_path, "tuesday", check=look, action=look)
    assert (shown(tmp_path), seen) == (SETS["tuesday"], [SETS["monday"]] * 2)


def test_a_scheduled_run_leaves_a_revision_unless_it_follows_on_from_it(tmp_path):
    def plan(date, revision):
        return {"plan.json": json.dumps({"date": date, "revision": revision})}

    publish(tmp_path, plan("2026-12-21", 2))
    for revision in (1, 2):
        with pytest.raises(Revised, match="revision 2 of the plan for 2026-12-21"):
            publish(tmp_path, plan("2026-12-21", revision), datetime.now(UTC))
    assert shown(tmp_path) == plan("2026-12-21", 2)
    for allowed in (plan("2026-12-21", 3), plan("2026-12-22", 1)):
        publish(tmp_path, allowed, datetime.now(UTC))
        assert shown(tmp_path) == allowed


@pytest.mark.parametrize("name", ["plan.json", "drivers/V1.html", "drivers", "history"])
def test_a_file_that_is_not_ours_stops_the_run_and_stays(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=name):
        publish(tmp_path, "monday")
    assert (tmp_path / name).read_text() == "mine"
    assert not (tmp_path / "plan.xlsx").exists()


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
