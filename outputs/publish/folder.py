"""Publishing into a folder: one run at a time, all or nothing, never over a user's files.

A manifest records the hash of each file that haulplan wrote. Only those files are replaced.
"""

import json
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path, PurePosixPath

from filelock import FileLock

from ...config.common.errors import InputError, Problem, RunError, raise_if_any
from ...config.common.files import file_hash
from .atomic_swap import HISTORY, STATE, finish_swap, staging_folder, swap_files

_MANIFEST = f"{STATE}/manifest.json"


class Superseded(RunError):
    """A scheduled run was not published, because the folder already holds a newer plan."""


@dataclass(frozen=True)
class _Manifest:
    asked_at: datetime
    hashes: Mapping[str, str]


def replace_files(
    folder: Path, write: Callable[[Path], None], due_at: datetime | None = None
) -> Path | None:
    """Publish the files that `write` creates in the folder that it is given.

    Returns the history folder that holds the replaced files, if any. A scheduled run passes the
    time that it was `due_at`, and gets Superseded if the folder's plan was requested later.
    """
    check_folder(folder)
    try:
        (folder / STATE).mkdir(parents=True, exist_ok=True)
        with FileLock(folder / STATE / "lock"):
            finish_swap(folder)
            try:
                _stage_and_swap(folder, write, due_at)
            finally:
                archived = finish_swap(folder)
            return archived
    except OSError as error:
        raise RunError(
            f"{folder}: cannot write there: {error.strerror or error}. Its files are intact. "
            "Free some space or choose another folder with --out."
        ) from error


def check_folder(folder: Path, names: Collection[str] = ()) -> None:
    """Raise InputError if publishing these names would overwrite a user's file."""
    remedy = "Move it away, or choose another folder with --out"
    for path in (*folder.parents, folder, folder / STATE, folder / HISTORY):
        if (path.exists() or path.is_symlink()) and not path.is_dir():
            raise InputError(Problem("is a file, where a folder is needed", remedy, str(path)))
    ours = _our_files(folder) if names else set()
    in_the_way = {found for name in set(names) - ours if (found := _obstacle(folder, name))}
    message = "is in the way: haulplan did not write it, or it has been changed since"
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
    manifest = _read_manifest(folder)
    return None if manifest is None else manifest.asked_at


def _stage_and_swap(folder: Path, write: Callable[[Path], None], due_at: datetime | None) -> None:
    if due_at and (newest := asked_at(folder)) and newest > due_at:
        raise Superseded(f"{folder} already holds a newer plan, which is kept.")
    staging = staging_folder(folder)
    write(staging)
    files = sorted(path for path in staging.rglob("*") if path.is_file())
    hashes = {path.relative_to(staging).as_posix(): file_hash(path) for path in files}
    check_folder(folder, hashes)
    manifest = {"asked_at": (due_at or datetime.now(UTC)).isoformat(), "files": hashes}
    (staging / STATE).mkdir()
    (staging / _MANIFEST).write_text(json.dumps(manifest, indent=1), encoding="ascii")
    old = _our_files(folder)
    swap_files(
        folder, [*old, _MANIFEST] if (folder / _MANIFEST).exists() else old, [*hashes, _MANIFEST]
    )


def _our_files(folder: Path) -> set[str]:
    """The files that haulplan wrote and that nobody has changed since."""
    manifest = _read_manifest(folder)
    return {
        name
        for name, digest in (manifest.hashes if manifest else {}).items()
        if _is_plain_file(folder, name) and file_hash(folder / name) == digest
    }


def _is_plain_file(folder: Path, name: str) -> bool:
    """Whether this is a file inside the folder, reached without a symlink or `..`."""
    path, inside = folder / name, folder.resolve()
    return path.is_file() and path.resolve() == inside / name and not Path(name).is_absolute()


def _obstacle(folder: Path, name: str) -> Path | None:
    for parent in PurePosixPath(name).parents[:-1]:
        path = folder / parent
        if path.is_symlink() or path.is_file():
            return path
    path = folder / name
    return path if path.is_symlink() or path.exists() else None


def _read_manifest(folder: Path) -> _Manifest | None:
    try:
        content = json.loads((folder / _MANIFEST).read_bytes())
        return _Manifest(datetime.fromisoformat(content["asked_at"]), dict(content["files"]))
    except (OSError, ValueError, KeyError, TypeError):
        return None
