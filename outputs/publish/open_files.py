"""Files that another program has open, which Windows and its shares refuse to move or delete.

A virus scanner or a sync client lets go within moments. A spreadsheet does not.
"""

import errno
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from ...config.common.files import file_hash

_WAITS_S = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)
_IN_USE = (errno.EACCES, errno.EPERM, errno.EBUSY, errno.ETXTBSY)


def attempt(change: Callable[[], object], *, retry: bool = True) -> bool:
    """Call `change`, again for about 3 s while a file is in use. False if it still is."""
    for wait_s in (0, *_WAITS_S) if retry else (0,):
        if wait_s:
            time.sleep(wait_s)
        try:
            change()
        except OSError as error:
            if error.errno not in _IN_USE:
                raise
        else:
            return True
    return False


def still_open(paths: Iterable[Path]) -> set[Path]:
    """Those of the files that stay in use, after one wait for all of them together."""

    def is_free(path: Path) -> bool:
        # Renaming a file to its own name changes nothing, and fails where a real move would.
        return not path.exists() or attempt(partial(path.replace, path), retry=False)

    in_use = {path for path in paths if not is_free(path)}
    for wait_s in _WAITS_S:
        if in_use:
            time.sleep(wait_s)
            in_use = {path for path in in_use if not is_free(path)}
    return in_use


def readable_hash(path: Path) -> str | None:
    """The file's hash. None if it is missing, or another program does not let it be read."""
    found: list[str] = []
    if path.is_file():
        attempt(lambda: found.append(file_hash(path)))
    return found[0] if found else None
