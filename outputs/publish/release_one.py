"""Repairing a folder in which haulplan 1.0 was stopped while it published.

That release swapped files through symlinks into `.haulplan/work`, or where it could make none,
deleted the old files before it copied in the new ones.
"""

import filecmp
import json
from contextlib import suppress
from pathlib import Path

from ...config.common.files import write_atomically
from .manifest import STATE, is_inside
from .swap import next_history


def repair_release_one(folder: Path) -> None:
    """Leave one whole plan, as plain files. Does nothing in any other folder."""
    work = folder / STATE / "work"
    names: list[str] = []
    with suppress(FileNotFoundError, ValueError):
        names = json.loads((work / "names.json").read_bytes())
    has_old = (work / "old").is_dir()
    for name in names:
        path, old, new = folder / name, work / "old" / name, work / "new" / name
        if path.name == ".." or not is_inside(folder, str(Path(name).parent)):
            continue
        if path.is_symlink():
            if path.exists():
                write_atomically(path, path.read_bytes())
            else:
                path.unlink()
        elif has_old and (work / "unlinked").exists():
            if _is_same(path, new) and not _is_same(path, old):
                path.unlink()
            if old.is_file() and not path.exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                write_atomically(path, old.read_bytes())
    if has_old and (work / "current").is_symlink() and (work / "current").readlink().name == "new":
        (history := folder / next_history(folder)).parent.mkdir(exist_ok=True)
        (work / "old").rename(history)
    (work / "names.json").unlink(missing_ok=True)


def _is_same(one: Path, other: Path) -> bool:
    return one.is_file() and other.is_file() and filecmp.cmp(one, other, shallow=False)
