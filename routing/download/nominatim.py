"""Nominatim look-ups, cached, one at a time and no faster than its usage policy allows."""

import hashlib
import json
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import IO, Any

from ...config.common import cache
from ...config.common.geo import Position
from ...config.common.progress import Progress
from ...config.schema.download import Download
from .box import Box
from .service import (
    BadReply,
    HttpRequest,
    Server,
    ask,
    download_folder,
    exclusive_access,
    server_of,
)

HOUSE_RANK, STREET_RANK = 28, 26
"""Nominatim's `place_rank` grows with precision: a town is about 16, a building 30."""

_FOUND_FOR_DAYS, _MISSING_FOR_DAYS = 180, 1
_PUBLIC_GAP_S, _PUBLIC_SCHEDULED_GAP_S = 1, 15
_SILENCE_S = 30
_MAX_REPLY_BYTES = 4 << 20


@dataclass(frozen=True)
class Match:
    name: str
    position: Position
    box: Box
    rank: int

    def is_in(self, area: Box) -> bool:
        return area.contains(Box.around([self.position]))


def nominatim(settings: Download) -> Server:
    return server_of("Nominatim", settings.nominatim_url, settings)


def look_up(
    text: str, settings: Download, progress: Progress, area: Box | None, *, scheduled: bool = False
) -> list[Match]:
    """The matches, best first, with `area` favoured. Raises DownloadError if the server fails."""
    server = nominatim(settings)
    if (matches := remembered(text, server, area)) is not None:
        return matches
    query = {"q": " ".join(text.split()), "format": "jsonv2", "limit": "5"}
    if area:
        query["viewbox"] = _viewbox(area)
    silence_s = min(_SILENCE_S, settings.deadline_s / 2)
    request = HttpRequest("search", silence_s, _MAX_REPLY_BYTES, query=query)
    gap_s = least_gap_s(server, scheduled)
    until = time.monotonic() + gap_s + settings.deadline_s
    with exclusive_access(server, until):
        if (matches := remembered(text, server, area)) is not None:  # another run just asked
            return matches
        places = ask(server, request, _read, until, progress, partial(_paced, gap_s))
        cache.store("addresses", _key(text, server), [time.time(), places, _viewbox(area)], {})
    return [_match(place) for place in places]


def remembered(
    text: str, server: Server, area: Box | None = None, *, any_age: bool = False
) -> list[Match] | None:
    """An earlier answer. One that favoured another area serves only with a match in this one."""
    if (entry := cache.load("addresses", _key(text, server))) is None:
        return None
    (asked_s, places, *viewbox), _ = entry
    matches = [_match(place) for place in places]
    lifetime_s = 86_400 * (_FOUND_FOR_DAYS if places else _MISSING_FOR_DAYS)
    fits = not (area and places) or viewbox == [_viewbox(area)]
    fits = fits or any(area and match.is_in(area) for match in matches)
    return matches if any_age or (fits and abs(time.time() - asked_s) <= lifetime_s) else None


def _viewbox(area: Box | None) -> str:
    return f"{area.west:g},{area.south:g},{area.east:g},{area.north:g}" if area else ""


def least_gap_s(server: Server, scheduled: bool) -> float:
    """The public server allows one request a second, and a regular job four a minute."""
    policy_s = _PUBLIC_SCHEDULED_GAP_S if scheduled else _PUBLIC_GAP_S
    return max(server.settings.address_gap_s, policy_s if server.public else 0)


def _key(text: str, server: Server) -> str:
    # Not tied to our version, as other entries are: the policy forbids asking twice.
    plain = " ".join(text.casefold().split())
    return hashlib.sha256(json.dumps([server.url, plain]).encode()).hexdigest()[:40]


@contextmanager
def _paced(gap_s: float) -> Iterator[None]:
    """The end of the last request is noted on disk, so that the gap holds between runs too."""
    last = download_folder() / "nominatim.last"
    with suppress(OSError):
        time.sleep(min(gap_s, max(0, gap_s - (time.time() - last.stat().st_mtime))))
    try:
        yield
    finally:
        last.touch()


def _read(body: IO[bytes]) -> list[Any]:
    with suppress(
        ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RuntimeError
    ):
        places = json.load(body)
        if isinstance(places, list) and all(map(_match, places)):
            return places
    raise BadReply("sent something other than a list of places")


def _match(place: Any) -> Match:
    lat, lon = float(place["lat"]), float(place["lon"])
    south, north, west, east = map(float, place.get("boundingbox", (lat, lat, lon, lon)))
    if not all(abs(x) <= 90 for x in (lat, south, north)) or not all(
        abs(x) <= 180 for x in (lon, west, east)
    ):
        raise ValueError("not on Earth")
    name = " ".join(str(place.get("display_name", f"{lat}, {lon}")).split())
    rank = int(place.get("place_rank", HOUSE_RANK))
    return Match(name, (lat, lon), Box(west, south, east, north), rank)
