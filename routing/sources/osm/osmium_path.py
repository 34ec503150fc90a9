"""Paths that osmium can open on Windows, whatever letters they have."""

import sys
from pathlib import Path

_LONGEST_PATH = 32_768


def osmium_path(path: Path) -> Path:
    """The path to give to osmium, as a `Path` and never as a `str`.

    On Windows osmium opens files by the system's code page, which lacks most of the world's
    letters. So each part beyond ASCII that exists is replaced by its short name (`MLLER~1`).
    """
    if sys.platform != "win32" or str(path).isascii():
        return path
    short = Path()
    for part in path.absolute().parts:
        short /= part if part.isascii() else _short_name(short / part)
    return short


def _short_name(path: Path) -> str:
    if sys.platform == "win32":
        import ctypes

        buffer = ctypes.create_unicode_buffer(_LONGEST_PATH)
        if ctypes.windll.kernel32.GetShortPathNameW(str(path), buffer, _LONGEST_PATH):
            return Path(buffer.value).name or buffer.value
    return path.name or str(path)
