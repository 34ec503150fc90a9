"""Replacing one set of files in a folder with another, using only copies and renames.

1. The new files are written into a work folder, and the old ones are copied there.
2. A journal is written. From here on the swap is carried through, by the next run if need be.
3. The copies become a folder of `history`, so the old plan is whole there.
4. The old files go, except plan.json; plan.json is replaced in one rename; the new files come.

So the folder never mixes two plans or lacks its plan.json, and one plan is always whole: in the
folder, or during step 4 in `history`. Each part of steps 3 and 4 can be repeated safely.
"""

import errno
import json
import os
import shutil
import uuid
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from itertools import count
from pathlib import Path, PurePosixPath

from ...config.common.files import write_atomically
from ..plan_file import PLAN_FILE
from .manifest import MANIFEST, STATE, Manifest, is_inside, read_manifest
from .open_files import attempt, readable_hash, still_open

HISTORY = "history"
UNFINISHED = "UNFINISHED.txt"

_JOURNAL = f"{STATE}/journal.json"
_UNFINISHED_TEXT = (
    "haulplan was stopped while it published a plan here, so files may be missing.\n"
    "Plan again to complete the folder. The last whole plan, if any, is the highest number in "
    f"{HISTORY}.\n"
)
_OUTDATED_TEXT = "The plans in this folder have been replaced. Do not give them to drivers.\n"


@dataclass(frozen=True)
class Replaced:
    """What became of the files that were in the folder."""

    history: Path | None = None
    """The folder that holds the earlier plan, if there was one."""
    notices: tuple[str, ...] = ()
    """For each file that was open or edited: where the user's copy is, and where the new one."""


@dataclass(frozen=True)
class Swap:
    """The journal's content."""

    work: str
    asked_at: str
    old: Mapping[str, str]
    new: Mapping[str, str]
    """The hash of each file as it was written, by name."""
    history: str
    copy_number: int
    """Makes names such as `plan (new 2).xlsx` differ from those already in the folder."""

    def copy_name(self, name: str, label: str) -> str:
        return _copy_name(name, label, self.copy_number)


def staging_folder(folder: Path) -> Path:
    """Create the folder for the new files. Call it with the lock held, after `finish_swap`."""
    staging = folder / STATE / f"work-{uuid.uuid4().hex[:6]}" / "new"
    staging.mkdir(parents=True)
    return staging


def prepare_swap(folder: Path, staging: Path, new: Mapping[str, str], asked_at: datetime) -> Swap:
    """Do all that needs disk space. Nothing that a user sees has changed yet."""
    work, manifest = staging.parent, read_manifest(folder) or Manifest(asked_at, {})
    old = {name: digest for name, digest in manifest.on_disk.items() if is_inside(folder, name)}
    for name in manifest.files:
        actual = manifest.renamed.get(name, name)
        if actual in old and (folder / actual).is_file() and is_inside(work, name):
            (work / "old" / name).parent.mkdir(parents=True, exist_ok=True)
            attempt(partial(shutil.copyfile, folder / actual, work / "old" / name))
    (work / UNFINISHED).write_text(_UNFINISHED_TEXT, encoding="ascii")
    for path in filter(Path.is_file, work.rglob("*")):
        attempt(partial(_flush, path), retry=False)
    copy_number = _free_copy_number(folder, {*old, *new})
    return Swap(work.name, asked_at.isoformat(), old, new, next_history(folder), copy_number)


def commit_swap(folder: Path, swap: Swap) -> None:
    """Write the journal, which makes the next `finish_swap` exchange the files."""
    _write(folder / _JOURNAL, json.dumps(vars(swap)).encode())


def is_unfinished(folder: Path) -> bool:
    return (folder / _JOURNAL).exists()


def finish_swap(folder: Path) -> Replaced:
    """Carry out the journal's swap, if there is one, and delete the work folders."""
    replaced = Replaced()
    if is_unfinished(folder):
        if swap := _read_journal(folder):
            replaced = _exchange(folder, swap)
        if not attempt((folder / _JOURNAL).unlink):
            return replaced  # the next run repeats the swap, and needs the work folder for it
    for work in (folder / STATE).glob("work*"):
        shutil.rmtree(work, ignore_errors=True)  # what is in use goes next time
    return replaced


def next_history(folder: Path) -> str:
    numbers = [int(path.name) for path in folder.glob(f"{HISTORY}/*") if path.name.isdecimal()]
    return f"{HISTORY}/{max(numbers, default=0) + 1:03d}"


def _exchange(folder: Path, swap: Swap) -> Replaced:
    work = folder / STATE / swap.work
    _archive(work / "old", folder / swap.history)
    coming = [
        name
        for name, digest in swap.new.items()
        if (work / "new" / name).exists() and readable_hash(folder / name) != digest
    ]
    going = [*coming, *(name for name in swap.old if name not in swap.new)]
    in_use = still_open(folder / name for name in going)  # waits while the old plan is still whole
    free = [name for name in going if (folder / name).is_file() and folder / name not in in_use]
    # After the wait, in which the user may have saved a file and closed it.
    edited = {name for name in free if readable_hash(folder / name) != swap.old.get(name, "")}

    if (work / UNFINISHED).exists() and not (folder / UNFINISHED).exists():
        attempt(partial((work / UNFINISHED).replace, folder / UNFINISHED), retry=False)
    for name in free:
        _clear(folder, swap, name, name in edited)
    for name in sorted(coming, key=lambda name: name != PLAN_FILE):
        staged, path = work / "new" / name, folder / name
        is_free = not path.exists() or (name == PLAN_FILE and path not in in_use)
        if not (is_free and _place(staged, path)):
            _require(_place(staged, path := folder / swap.copy_name(name, "new")), path)
    with suppress(OSError):
        if (folder / UNFINISHED).read_text(errors="replace") == _UNFINISHED_TEXT:
            attempt((folder / UNFINISHED).unlink)
    return _record(folder, swap)


def _archive(copies: Path, history: Path) -> None:
    if not copies.exists():
        return
    history.parent.mkdir(exist_ok=True)
    if not (note := history.parent / "OUTDATED.txt").exists():
        note.write_text(_OUTDATED_TEXT, encoding="ascii")
    if history.exists() or not attempt(partial(copies.rename, history)):
        shutil.copytree(copies, history, dirs_exist_ok=True)


def _clear(folder: Path, swap: Swap, name: str, is_edited: bool) -> None:
    """Take an old file out of the way. One that is in use stays."""
    path, kept = folder / name, folder / swap.copy_name(name, "edited")
    if name == PLAN_FILE and name in swap.new:  # stays until the new one replaces it
        if is_edited:
            _require(attempt(partial(shutil.copyfile, path, kept)), path)
    elif is_edited:
        attempt(partial(path.rename, kept))
    elif attempt(path.unlink):
        with suppress(OSError):  # rmdir fails on a folder that is not empty, which is then kept
            for parent in Path(name).parents[:-1]:
                (folder / parent).rmdir()


def _place(staged: Path, path: Path) -> bool:
    """Move a new file in. If a scanner holds it, a copy of it will do."""
    path.parent.mkdir(parents=True, exist_ok=True)
    return attempt(partial(staged.replace, path), retry=False) or attempt(
        lambda: write_atomically(path, staged.read_bytes())
    )


def _record(folder: Path, swap: Swap) -> Replaced:
    """Write the manifest and the notices from what is now in the folder."""
    renamed, outdated, notices = {}, {}, []
    for name in sorted({*swap.old, *swap.new}):
        path, kept = (folder / name).absolute(), swap.copy_name(name, "edited")
        new_is = f"The new one is {path}." if name in swap.new else "The new plan has no such file."
        if (folder / (other := swap.copy_name(name, "new"))).exists():
            renamed[name] = other
            new_is = f"The new one is {(folder / other).absolute()}."
        if path.is_file() and (name in renamed or name not in swap.new):
            outdated[name] = swap.old.get(name, "")
            notices.append(
                f"{path} is open in another program, so it is kept and still shows an earlier "
                f"plan. {new_is}"
            )
        elif (folder / kept).exists():
            notices.append(
                f"{name} had been edited. That copy is kept as {(folder / kept).absolute()}. "
                f"{new_is}"
            )
    manifest = Manifest(datetime.fromisoformat(swap.asked_at), swap.new, renamed, outdated)
    _write(folder / MANIFEST, manifest.as_json())
    history = folder / swap.history
    return Replaced(history if history.exists() else None, tuple(notices))


def _read_journal(folder: Path) -> Swap | None:
    """None if it is damaged, or names a place outside the folder."""
    with suppress(ValueError, TypeError):
        swap = Swap(**json.loads((folder / _JOURNAL).read_bytes()))
        names = (*swap.old, *swap.new, swap.history, f"{STATE}/{swap.work}")
        if isinstance(swap.copy_number, int) and all(is_inside(folder, name) for name in names):
            return swap
    return None


def _free_copy_number(folder: Path, names: Collection[str]) -> int:
    def is_free(number: int) -> bool:
        copies = (_copy_name(name, label, number) for name in names for label in ("new", "edited"))
        return not any(copy in names or os.path.lexists(folder / copy) for copy in copies)

    return next(filter(is_free, count(1)))


def _copy_name(name: str, label: str, number: int) -> str:
    path, suffix = PurePosixPath(name), label if number == 1 else f"{label} {number}"
    return str(path.with_stem(f"{path.stem} ({suffix})"))


def _write(path: Path, content: bytes) -> None:
    _require(attempt(partial(write_atomically, path, content)), path)


def _require(succeeded: bool, path: Path) -> None:
    if not succeeded:
        raise PermissionError(errno.EACCES, f"{path.name} is in use or may not be written")


def _flush(path: Path) -> None:
    """Force the file to disk before the journal, or a power cut could leave it empty."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())
