"""Downloaded tiles in the cache, and the extracts joined from them.

A tile's file name holds its server, its area and its hash.
"""

import hashlib
import re
import tempfile
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...config.common.files import file_hash, write_atomically
from .box import Box
from .reply import join
from .service import Server, download_folder

_QUERY_VERSION = 2  # goes up when the query changes, so that older tiles are fetched again
_NAME = re.compile(r"roads(\d+)_([0-9a-f]+)" + r"_(-?\d+\.\d+)" * 4 + r"_([0-9a-f]+)\.osm\.pbf")
_KEPT_FOR_DAYS = 90
_JOINED_FOR_DAYS = 7


@dataclass(frozen=True)
class Copy:
    """One tile."""

    path: Path
    version: int
    origin: str
    box: Box
    digest: str
    age_days: float

    def is_fresh(self, server: Server) -> bool:
        # A copy from the future was made under a wrong clock, so its age is unknown.
        in_date = -0.1 < self.age_days <= server.settings.max_age_days
        return in_date and (self.version, self.origin) == (_QUERY_VERSION, _origin(server))


@dataclass(frozen=True)
class Cover:
    """The tiles that cover an area, and the parts of it that none does."""

    copies: tuple[Copy, ...]
    missing: tuple[Box, ...]

    def holds(self, box: Box) -> bool:
        """Whether this part of the area is covered."""
        return bool(self.copies) and not any(map(box.overlaps, self.missing))


def fresh_cover(server: Server, box: Box) -> Cover:
    """From this server's recent tiles, the oldest first, so that tomorrow's choice is the same."""
    fresh = [copy for copy in _copies() if copy.is_fresh(server)]
    return _cover(box, sorted(fresh, key=lambda copy: -copy.age_days))


def any_cover(box: Box) -> Cover:
    """From tiles of any age and any server, the newest first."""
    return _cover(box, sorted(_copies(), key=lambda copy: copy.age_days))


def keep(server: Server, box: Box, tile: Path) -> Path:
    """Put a checked tile in the cache."""
    corners = "_".join(f"{side:.4f}" for side in (box.west, box.south, box.east, box.north))
    name = f"roads{_QUERY_VERSION}_{_origin(server)}_{corners}_{file_hash(tile)[:16]}.osm.pbf"
    write_atomically(path := download_folder() / name, tile.read_bytes())
    return path


def joined(copies: Sequence[Copy]) -> Path:
    """One extract with all these tiles. It is cached too, since joining takes seconds."""
    if len(copies) == 1:
        return copies[0].path
    key = hashlib.sha256(" ".join(sorted(c.digest for c in copies)).encode()).hexdigest()[:16]
    for path in download_folder().glob(f"joined_{key}_*.osm.pbf"):
        if _is_intact(path, path.name.removesuffix(".osm.pbf").rpartition("_")[2]):
            return path
    with tempfile.TemporaryDirectory(prefix="haulplan-") as scratch:
        join([copy.path for copy in copies], extract := Path(scratch) / "roads.osm.pbf")
        path = download_folder() / f"joined_{key}_{file_hash(extract)[:16]}.osm.pbf"
        write_atomically(path, extract.read_bytes())
    return path


def clear_out(server: Server) -> None:
    """Delete the old tiles that fresh ones have replaced, and whatever is very old."""
    copies = _copies()
    fresh = [copy for copy in copies if copy.is_fresh(server)]
    old = [copy for copy in copies if copy.age_days > server.settings.max_age_days]
    for copy in old:
        if copy.age_days > _KEPT_FOR_DAYS or not _cover(copy.box, fresh).missing:
            with suppress(OSError):
                copy.path.unlink()
    for path in download_folder().glob("joined_*.osm.pbf"):
        with suppress(OSError):
            if _age_days(path) > _JOINED_FOR_DAYS:
                path.unlink()


def _cover(box: Box, candidates: Iterable[Copy]) -> Cover:
    used, missing = [], [box]
    for copy in candidates:
        if any(map(copy.box.overlaps, missing)) and _is_intact(copy.path, copy.digest):
            used.append(copy)
            missing = [rest for part in missing for rest in part.without(copy.box)]
    return Cover(tuple(used), tuple(missing))


def _copies() -> list[Copy]:
    copies = []
    for path in sorted(download_folder().iterdir()):
        if name := _NAME.fullmatch(path.name):
            version, origin, *corners, digest = name.groups()
            box = Box(*map(float, corners))
            with suppress(OSError):
                copies.append(Copy(path, int(version), origin, box, digest, _age_days(path)))
    return copies


def _is_intact(path: Path, digest: str) -> bool:
    with suppress(OSError):
        return file_hash(path).startswith(digest)
    return False


def _age_days(path: Path) -> float:
    return (time.time() - path.stat().st_mtime) / 86_400


def _origin(server: Server) -> str:
    return hashlib.sha256(server.url.encode()).hexdigest()[:8]
