"""Publishes a set of files, and dies or finds the disk full at the nth change to the disk.

Python's audit events announce every open, rename, link and removal, so the product needs no hooks.
"""

import errno
import os
import signal
import sys
from pathlib import Path

from haulplan.outputs.publish.folder import replace_files

SETS = {
    "monday": {"plan.json": "monday", "map.html": "monday's map", "drivers/V1.html": "V1, monday"},
    "tuesday": {"plan.json": "tuesday", "map.html": "tuesday's map", "gpx/V2.gpx": "V2, tuesday"},
    "friday": {"plan.json": "friday", "drivers/V1.html": "V1, friday"},
}
GROWING = {"open", "os.link", "os.symlink", "os.mkdir", "os.rename"}
CHANGES = GROWING | {"os.remove", "os.rmdir"}


def publish(folder, day, due_at=None):
    def write(staging):
        for name, text in SETS[day].items():
            (staging / name).parent.mkdir(exist_ok=True)
            (staging / name).write_text(text)

    return replace_files(folder, write, due_at)


def shown(folder):
    """The files that a user would find."""
    names = {name for files in SETS.values() for name in files}
    return {name: (folder / name).read_text() for name in names if (folder / name).exists()}


def publish_with_mishap(folder, day, mishap, nth, links=True):
    """In a child process. Returns whether the mishap came before the end."""
    if child := os.fork():
        return os.waitpid(child, 0)[1] != 0
    seen = 0

    def watch(event, arguments):
        nonlocal seen
        if event in ("os.link", "os.symlink") and not links:
            raise PermissionError(errno.EPERM, "this file system has no links")
        reads = event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if event in (CHANGES if mishap == "kill" else GROWING) and not reads:
            seen += 1
            if seen >= nth and mishap == "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            if seen >= nth:
                raise OSError(errno.ENOSPC, "No space left on device")

    sys.addaudithook(watch)
    try:
        publish(folder, day)
    finally:
        os._exit(seen >= nth)


if __name__ == "__main__":
    for _ in range(15):
        publish(Path(sys.argv[1]), sys.argv[2])
