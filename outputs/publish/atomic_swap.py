"""Replacing a set of files in a folder with another set, atomically.

A file system can replace only one name atomically. So each file briefly becomes a symlink that goes
through one shared symlink, the pointer, to the old files. Redirecting the pointer to the new files
changes them all at once; then the symlinks become plain files again. If the process is killed at
any moment, the folder shows one complete set, and the next `finish_swap` cleans up.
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
_POINTER, _JOURNAL, _TEMPORARY = _WORK / "current", _WORK / "names.json", _WORK / "draft"
_NO_SYMLINKS = _WORK / "unlinked"
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT)


def staging_folder(folder: Path) -> Path:
    """Create the folder for the new files. Call it with the lock held, after `finish_swap`."""
    (folder / _NEW).mkdir(parents=True)
    return folder / _NEW


def swap_files(folder: Path, old: Collection[str], new: Collection[str]) -> None:
    """Swap the staged files in. Always call `finish_swap` afterwards, even if this raises."""
    for name in old:
        _replace_file(folder, folder / name, folder / _OLD / name)
    names = sorted({*old, *new})
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / _JOURNAL).write_text(json.dumps(names), encoding="ascii")
    _flush([folder / _JOURNAL, *(folder / _NEW / name for name in new)])
    if not _can_link(folder):
        (folder / _NO_SYMLINKS).touch()
        return
    _link(folder, folder / _POINTER, Path(_OLD.name), to_folder=True)
    for name in names:
        _link(folder, folder / name, _through_pointer(name))
    _link(folder, folder / _POINTER, Path(_NEW.name), to_folder=True)


def finish_swap(folder: Path) -> Path | None:
    """Complete or roll back a swap, leaving only plain files.

    Returns the history folder that now holds the replaced files, if any were replaced.
    """
    pointer, no_symlinks = folder / _POINTER, folder / _NO_SYMLINKS
    swapped = no_symlinks.exists() or (
        pointer.is_symlink() and pointer.readlink().name == _NEW.name
    )
    if pointer.is_symlink():
        _replace_links_with_files(folder)
    elif swapped:
        _swap_without_links(folder)
    archived = _archive(folder) if swapped else None
    pointer.unlink(missing_ok=True)
    no_symlinks.unlink(missing_ok=True)
    if (folder / _WORK).exists():
        shutil.rmtree(folder / _WORK)
    return archived


def _replace_links_with_files(folder: Path) -> None:
    for name in _journal(folder):
        path = folder / name
        if path.is_symlink() and path.readlink() == _through_pointer(name):
            if path.exists():
                _replace_file(folder, path.resolve(), path)
            else:
                _remove(folder, name)


def _swap_without_links(folder: Path) -> None:
    """Fallback without symlinks: remove all old files first, so that the two sets never mix."""
    names = _journal(folder)
    for name in names:
        path, old, new = folder / name, folder / _OLD / name, folder / _NEW / name
        if _same_content(path, old) and not _same_content(path, new):
            _remove(folder, name)
    for name in names:
        if (folder / _NEW / name).exists() and not (folder / name).exists():
            _replace_file(folder, folder / _NEW / name, folder / name)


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
        _temporary_path(folder).symlink_to(_JOURNAL.name)
    except OSError as error:
        if error.errno in _DISK_FULL:
            raise
        return False
    return True


def _link(folder: Path, path: Path, target: Path, to_folder: bool = False) -> None:
    temporary = _temporary_path(folder)
    temporary.symlink_to(target, to_folder)
    temporary.replace(path)


def _replace_file(folder: Path, source: Path, path: Path) -> None:
    """Atomically give `path` the source's content, by a hard link if possible to save space."""
    temporary = _temporary_path(folder)
    try:
        temporary.hardlink_to(source)
    except OSError:
        shutil.copy2(source, temporary)
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary.replace(path)


def _temporary_path(folder: Path) -> Path:
    (folder / _TEMPORARY).unlink(missing_ok=True)
    return folder / _TEMPORARY


def _remove(folder: Path, name: str) -> None:
    (folder / name).unlink()
    with suppress(OSError):  # rmdir fails on a folder that is not empty, which is then kept
        for parent in Path(name).parents[:-1]:
            (folder / parent).rmdir()


def _same_content(one: Path, other: Path) -> bool:
    return one.is_file() and other.is_file() and one.read_bytes() == other.read_bytes()


def _flush(paths: list[Path]) -> None:
    """Force the files to disk before linking to them, or a power cut could leave them empty."""
    for path in paths:
        with path.open("rb+") as file:
            os.fsync(file.fileno())
