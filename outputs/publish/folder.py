"""Publishing into a folder: one run at a time, and never over a file that we did not write."""

import errno
import json
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path, PurePosixPath

from filelock import FileLock

from ...config.common.errors import InputError, Problem, RunError, raise_if_any
from ..plan_file import PLAN_FILE
from .manifest import STATE, current_file, is_inside, read_manifest
from .open_files import readable_hash
from .release_one import repair_release_one
from .swap import (
    HISTORY,
    Replaced,
    commit_swap,
    finish_swap,
    is_unfinished,
    prepare_swap,
    staging_folder,
)


class Superseded(RunError):
    """A scheduled run was not published, because the folder already holds a newer plan."""


class Revised(Superseded):
    """A scheduled run was not published, because a dispatcher has revised that day's plan."""


def replace_files(
    folder: Path,
    write: Callable[[Path], None],
    due_at: datetime | None = None,
    *,
    check: Callable[[], object] = lambda: None,
    action: Callable[[], object] = lambda: None,
) -> Replaced:
    """Publish the files that `write` creates in the folder that it is given.

    A scheduled run passes the time that it was `due_at`. It gets Superseded if the folder's plan
    was requested later, or is a revision that the new plan does not follow on from.

    `check` and `action` run under the folder's lock, and if one raises, nothing is published.
    `check` runs first, and sees the folder's plan whole. `action` runs when the new files are
    ready and only the exchange is left.
    """
    check_folder(folder)
    try:
        (folder / STATE).mkdir(parents=True, exist_ok=True)
        with FileLock(folder / STATE / "lock"):
            repair_release_one(folder)
            interrupted = finish_swap(folder)
            check()
            try:
                _stage(folder, write, due_at, action)
                replaced = finish_swap(folder)
            except BaseException:  # Ctrl-C too: clean up, or carry through a swap that has begun
                finish_swap(folder)
                raise
            return replace(replaced, notices=(*interrupted.notices, *replaced.notices))
    except OSError as error:
        raise RunError(_explained(folder, error)) from error


def check_folder(folder: Path, names: Collection[str] = ()) -> None:
    """Raise InputError if publishing these names would overwrite a file that we never wrote."""
    remedy = "Move it away, or choose another folder with --out"
    for path in (*folder.parents, folder, folder / STATE, folder / HISTORY):
        if (path.exists() or path.is_symlink()) and not path.is_dir():
            raise InputError(Problem("is a file, where a folder is needed", remedy, str(path)))
    others = set(names) - _our_files(folder) if names else set()
    in_the_way = {found for name in others if (found := _obstacle(folder, name))}
    message = "is in the way, and haulplan did not write it"
    raise_if_any(Problem(message, remedy, str(path)) for path in sorted(in_the_way))


def check_before_work(folder: Path, names: Collection[str]) -> None:
    """Check the folder before planning starts, so that a bad one fails early.

    A folder that haulplan has used is skipped: the caller does not hold the lock, and another run
    may be halfway through a swap. `replace_files` checks it later.
    """
    if not (folder / STATE).is_dir():
        check_folder(folder, names)


def asked_at(folder: Path) -> datetime | None:
    """When the folder's plan was requested (or due, if scheduled); None if there is no plan."""
    manifest = read_manifest(folder)
    return None if manifest is None else manifest.asked_at


def _stage(
    folder: Path,
    write: Callable[[Path], None],
    due_at: datetime | None,
    action: Callable[[], object],
) -> None:
    if due_at and (newest := asked_at(folder)) and newest > due_at:
        raise Superseded(f"{folder} already holds a newer plan, which is kept.")
    staging = staging_folder(folder)
    write(staging)
    if due_at:
        _refuse_to_undo_a_revision(folder, staging)
    files = sorted(path for path in staging.rglob("*") if path.is_file())
    hashes = {path.relative_to(staging).as_posix(): readable_hash(path) or "" for path in files}
    check_folder(folder, hashes)
    swap = prepare_swap(folder, staging, hashes, due_at or datetime.now(UTC))
    action()
    commit_swap(folder, swap)


def _refuse_to_undo_a_revision(folder: Path, staging: Path) -> None:
    date, revision = _date_and_revision(current_file(folder, PLAN_FILE))
    new_date, new_revision = _date_and_revision(staging / PLAN_FILE)
    if revision > 1 and new_date == date and new_revision <= revision:
        raise Revised(
            f"{folder} holds revision {revision} of the plan for {date}, which a scheduled run "
            "does not replace. To take in changes to the tables, plan with --keep."
        )


def _date_and_revision(plan_file: Path) -> tuple[object, int]:
    with suppress(FileNotFoundError, ValueError, AttributeError, TypeError):
        content = json.loads(plan_file.read_bytes())
        return content.get("date"), int(content.get("revision", 1))
    return None, 1


def _our_files(folder: Path) -> set[str]:
    """The files that haulplan wrote, whether or not they have been edited since."""
    manifest = read_manifest(folder)
    names = manifest.on_disk if manifest else ()
    return {name for name in names if is_inside(folder, name) and (folder / name).is_file()}


def _obstacle(folder: Path, name: str) -> Path | None:
    for parent in PurePosixPath(name).parents[:-1]:
        path = folder / parent
        if path.is_symlink() or path.is_file():
            return path
    path = folder / name
    return path if path.is_symlink() or path.exists() else None


def _explained(folder: Path, error: OSError) -> str:
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
    remedy = "Free some space" if is_full else "Check its permissions"
    failure = f"{folder}: cannot write there: {error.strerror or error}."
    with suppress(OSError):
        if is_unfinished(folder):
            return (
                f"{failure} Files may be missing; an earlier plan is whole there or in "
                f"{folder / HISTORY}. {remedy}, and plan again."
            )
    return f"{failure} Its files are intact. {remedy}, or choose another folder with --out."
