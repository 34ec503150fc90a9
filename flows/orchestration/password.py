"""The password of the local Prefect server, in a file that only its owner can read."""

import os
import secrets
import stat
import sys
from contextlib import suppress
from pathlib import Path


def new_password() -> str:
    """Prefect's form is `user:password`, and its page asks for the whole line."""
    return f"haulplan:{secrets.token_urlsafe(24)}"


def stored_password(path: Path) -> str:
    """The file's password, so that a browser stays logged in. A new one if others could read it."""
    with suppress(OSError, ValueError):
        if _is_private(path) and (password := path.read_text(encoding="ascii").strip()):
            return password
    path.unlink(missing_ok=True)
    with open(path, "x", encoding="ascii", opener=_open_privately) as file:
        file.write(f"{(password := new_password())}\n")
    return password


def _open_privately(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


def _is_private(path: Path) -> bool:
    status = path.lstat()
    if sys.platform == "win32":  # has no such modes: the file is as private as its folder
        return True
    is_own = stat.S_ISREG(status.st_mode) and status.st_uid == os.geteuid()
    return is_own and not status.st_mode & 0o077
