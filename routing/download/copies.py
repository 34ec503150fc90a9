"""The downloaded extracts in the cache. A file's name holds its server, its area and its hash."""

import hashlib
import re
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...config.common.files import file_hash, write_atomically
from .box import Box
from .service import Server, download_folder

# The number after `roads` goes up when the query changes, so that older copies are not used.
_NAME = re.compile(r"roads1_([0-9a-f]+)" + r"_(-?\d+\.\d\d)" * 4 + r"_([0-9a-f]+)\.osm\.pbf")
_KEPT_FOR_DAYS = 90


@dataclass(frozen=True)
class Copy:
    path: Path
    origin: str
    box: Box
    digest: str
    age_days: float

    def is_fresh(self, server: Server) -> bool:
        # A copy from the future was made under a wrong clock, so its age is unknown.
        in_date = -0.1 < self.age_days <= server.settings.max_age_days
        return in_date and self.origin == _origin(server)

    def is_intact(self) -> bool:
        with suppress(OSError):
            return file_hash(self.path).startswith(self.digest)
        return False


def fresh_copy(server: Server, box: Box) -> Copy | None:
    """The smallest recent copy that covers the box, since it loads fastest."""
    fitting = [copy for copy in _copies() if copy.is_fresh(server) and copy.box.contains(box)]
    fitting.sort(key=lambda copy: (copy.box.area_km2, copy.age_days))
    return next(filter(Copy.is_intact, fitting), None)


def newest_copy(box: Box) -> Copy | None:
    """The newest copy that covers the box, of any age and from any server."""
    fitting = [copy for copy in _copies() if copy.box.contains(box)]
    fitting.sort(key=lambda copy: copy.age_days)
    return next(filter(Copy.is_intact, fitting), None)


def keep(server: Server, box: Box, extract: Path) -> Path:
    """Put a checked extract in the cache, and clear out the old copies that it replaces."""
    corners = "_".join(f"{side:.2f}" for side in (box.west, box.south, box.east, box.north))
    name = f"roads1_{_origin(server)}_{corners}_{file_hash(extract)[:16]}.osm.pbf"
    path = download_folder() / name
    write_atomically(path, extract.read_bytes())
    for copy in _copies():
        if copy.age_days <= server.settings.max_age_days or copy.path == path:
            continue
        if box.contains(copy.box) or copy.age_days > _KEPT_FOR_DAYS:
            with suppress(OSError):
                copy.path.unlink()
    return path


def _copies() -> list[Copy]:
    copies = []
    for path in download_folder().iterdir():
        if name := _NAME.fullmatch(path.name):
            origin, *corners, digest = name.groups()
            with suppress(OSError):
                age_days = (time.time() - path.stat().st_mtime) / 86_400
                copies.append(Copy(path, origin, Box(*map(float, corners)), digest, age_days))
    return copies


def _origin(server: Server) -> str:
    return hashlib.sha256(server.url.encode()).hexdigest()[:8]
