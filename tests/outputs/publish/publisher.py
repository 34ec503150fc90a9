"""Publishes small sets of files under Windows' rules, and stops at the nth change to the disk.

A kill is imitated in this process: from that change on every change fails, so no handler can
clean up. `test_folder` checks the imitation against a real SIGKILL.
"""

import errno
import io
import os
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

from haulplan.config.common.errors import RunError
from haulplan.outputs.publish import open_files
from haulplan.outputs.publish.folder import replace_files
from haulplan.outputs.publish.manifest import current_file

SETS = {
    "monday": {"plan.json": "monday", "plan.xlsx": "monday's", "drivers/V1.html": "V1, monday"},
    "tuesday": {"plan.json": "tuesday", "plan.xlsx": "tuesday's", "gpx/V2.gpx": "V2, tuesday"},
    "friday": {"plan.json": "friday", "drivers/V1.html": "V1, friday"},
}
NAMES = {name for files in SETS.values() for name in files}


class Killed(BaseException):
    pass


def publish(folder, day, due_at=None, **hooks):
    """`day` is a key of SETS, or a set of files."""

    def write(staging):
        for name, text in (SETS[day] if isinstance(day, str) else day).items():
            (staging / name).parent.mkdir(exist_ok=True)
            (staging / name).write_text(text)

    return replace_files(folder, write, due_at, **hooks)


def shown(folder):
    """The files that a user would find under their usual names."""
    return {name: (folder / name).read_text() for name in NAMES if (folder / name).exists()}


def current(folder):
    """The plan's files, wherever the manifest says that they are."""
    paths = {name: current_file(folder, name) for name in NAMES}
    return {name: path.read_text() for name, path in paths.items() if path.exists()}


def history(folder):
    return [shown(version) for version in sorted(folder.glob("history/0*")) if version.is_dir()]


@contextmanager
def windows(is_open=lambda path: False, mishap=None, nth=0):
    """No links; no rename over a folder, or over a file without `replace`; an open file, and any
    folder above it, is neither moved nor deleted. `mishap()` comes from the nth change on."""
    disk = SimpleNamespace(changes=0, waits=[])

    def change():
        disk.changes += 1
        if mishap and disk.changes >= nth:
            mishap()

    def ruled(name, call):
        def changing(*paths, **options):
            change()
            named = [Path(path) for path in paths if isinstance(path, str | Path)]
            inside = [file for path in named if path.is_absolute() for file in path.rglob("*")]
            if name != "mkdir" and any(is_open(p) for p in (*named, *inside) if p.is_file()):
                raise PermissionError(errno.EACCES, "The file is being used by another process")
            if name == "replace" and named[1].is_dir():
                raise PermissionError(errno.EACCES, "Access is denied")
            if name == "rename" and named[1].exists():
                raise FileExistsError(errno.EEXIST, "That file already exists")
            return call(*paths, **options)

        return changing

    def opening(path, mode="r", *rest, real=io.open, **options):
        if set(mode) & set("wx"):
            change()
        return real(path, mode, *rest, **options)

    def link(*_, **__):
        raise AssertionError("publishing must not need links")

    calls = ("replace", "rename", "unlink", "rmdir", "mkdir")
    rules = {name: ruled(name, getattr(os, name)) for name in calls}
    with (
        mock.patch.multiple(os, symlink=link, link=link, fsync=lambda _: None, **rules),
        mock.patch("io.open", opening),
        mock.patch("builtins.open", opening),
        mock.patch.object(open_files, "time", SimpleNamespace(sleep=disk.waits.append)),
        mock.patch("haulplan.outputs.publish.folder.FileLock"),  # a kill would release it
    ):
        yield disk


def kill():
    raise Killed


def full_disk():
    raise OSError(errno.ENOSPC, "No space left on device")


def publish_with_mishap(folder, day, mishap, nth, is_open=lambda path: False):
    """Returns whether the mishap came before the end."""
    with windows(is_open, mishap, nth) as disk, suppress(Killed, RunError):
        publish(folder, day)
    return disk.changes >= nth
