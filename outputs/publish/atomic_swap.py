"""Replacing a set of files in a folder with another set, in one step.

A file system can replace one name at once, not several. So each name briefly becomes a link
through one pointer, which leads to the old files. Moving the pointer changes them all; then the
links become plain files again. Killed at any moment, the folder shows all of one set and nothing
of the other, and `settle` finishes the job.
"""

import errno
import json
import os
import shutil
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

STATE = ".haulplan"
HISTORY = "history"

_WORK = Path(STATE, "work")
_OLD, _NEW = _WORK / "old", _WORK / "new"
_POINTER, _JOURNAL, _DRAFT = _WORK / "current", _WORK / "names.json", _WORK / "draft"
_UNLINKED = _WORK / "unlinked"
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT)


def staging_folder(folder: Path) -> Path:
    """An empty folder for the new set. The caller holds the lock and has settled the folder."""
    (folder / _NEW).mkdir(parents=True)
    return folder / _NEW


def switch(folder: Path, old: Collection[str], new: Collection[str]) -> None:
    """Show the staged files in place of the old ones. Call `settle` afterwards, come what may."""
    for name in old:
        _put(folder, folder / name, folder / _OLD / name)
    names = sorted({*old, *new})
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / _JOURNAL).write_text(json.dumps(names), encoding="ascii")
    _flush([folder / _JOURNAL, *(folder / _NEW / name for name in new)])
    if not _can_link(folder):
        (folder / _UNLINKED).touch()
        return
    _link(folder, folder / _POINTER, Path(_OLD.name), to_folder=True)
    for name in names:
        _link(folder, folder / name, _through_pointer(name))
    _link(folder, folder / _POINTER, Path(_NEW.name), to_folder=True)


def settle(folder: Path) -> Path | None:
    """Leave plain files and no work in hand. Returns where a replaced set is now kept."""
    pointer, unlinked = folder / _POINTER, folder / _UNLINKED
    switched = unlinked.exists() or (pointer.is_symlink() and pointer.readlink().name == _NEW.name)
    if pointer.is_symlink():
        _keep_what_links_show(folder)
    elif switched:
        _move_in(folder)
    kept = _archive(folder) if switched else None
    pointer.unlink(missing_ok=True)
    unlinked.unlink(missing_ok=True)
    if (folder / _WORK).exists():
        shutil.rmtree(folder / _WORK)
    return kept


def _keep_what_links_show(folder: Path) -> None:
    for name in _journal(folder):
        path = folder / name
        if path.is_symlink() and path.readlink() == _through_pointer(name):
            if path.exists():
                _put(folder, path.resolve(), path)
            else:
                _remove(folder, name)


def _move_in(folder: Path) -> None:
    """Without links: all old files go before any new one comes, so the two sets never mix."""
    names = _journal(folder)
    for name in names:
        path, old, new = folder / name, folder / _OLD / name, folder / _NEW / name
        if _same(path, old) and not _same(path, new):
            _remove(folder, name)
    for name in names:
        if (folder / _NEW / name).exists() and not (folder / name).exists():
            _put(folder, folder / _NEW / name, folder / name)


def _archive(folder: Path) -> Path | None:
    if not (folder / _OLD).exists():
        return None
    history = folder / HISTORY
    history.mkdir(exist_ok=True)
    numbers = [int(path.name) for path in history.iterdir() if path.name.isdecimal()]
    return (folder / _OLD).rename(history / f"{max(numbers, default=0) + 1:03d}")


def _journal(folder: Path) -> list[str]:
    return list(json.loads((folder / _JOURNAL).read_bytes()))


def _through_pointer(name: str) -> Path:
    return Path(*[".."] * name.count("/"), _POINTER, name)


def _can_link(folder: Path) -> bool:
    try:
        _fresh_draft(folder).symlink_to(_JOURNAL.name)
    except OSError as error:
        if error.errno in _DISK_FULL:
            raise
        return False
    return True


def _link(folder: Path, path: Path, target: Path, to_folder: bool = False) -> None:
    draft = _fresh_draft(folder)
    draft.symlink_to(target, to_folder)
    draft.replace(path)


def _put(folder: Path, source: Path, path: Path) -> None:
    """Give `path` the source's content at once; by a hard link, which needs no room, if it can."""
    draft = _fresh_draft(folder)
    try:
        draft.hardlink_to(source)
    except OSError:
        shutil.copy2(source, draft)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft.replace(path)


def _fresh_draft(folder: Path) -> Path:
    (folder / _DRAFT).unlink(missing_ok=True)
    return folder / _DRAFT


def _remove(folder: Path, name: str) -> None:
    (folder / name).unlink()
    with suppress(OSError):  # a folder that holds anything else stays
        for parent in Path(name).parents[:-1]:
            (folder / parent).rmdir()


def _same(one: Path, other: Path) -> bool:
    return one.is_file() and other.is_file() and one.read_bytes() == other.read_bytes()


def _flush(paths: list[Path]) -> None:
    """On the disk before anything points at them, or a power cut could leave empty files."""
    for path in paths:
        with path.open("rb+") as file:
            os.fsync(file.fileno())
