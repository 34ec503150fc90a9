"""A day's roads from an Overpass server, or from the cache."""

import datetime
import math
import tempfile
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from ...config.common.progress import Progress, quiet
from ...config.day import Day
from .area import Area, area_of, positions_of
from .box import Box
from .copies import fresh_copy, keep, newest_copy
from .reply import Part, join, map_date_of, read_reply
from .service import BadReply, DownloadError, HttpRequest, Server, ask, exclusive_access, server_of

_TILE_KM = 60  # a dense tile of this size stays within a public server's time and memory
_LONGEST_QUERY_S = 300
_MAX_REPLY_BYTES = 2 << 30
_NO_ROADS = "has no roads in this area; check that lat and lon are not swapped"
_NOT_ROADS = (
    "abandoned|bridleway|bus_stop|corridor|cycleway|elevator|footway|path|planned|platform"
    "|proposed|raceway|razed|steps"
)
_QUERY = """[out:xml][timeout:{timeout_s}];
way["highway"]({box})->.all;
(
  way.all["highway"!~"^({not_roads})$"];
  way.all[~"^(motor_vehicle|motorcar|goods|hgv)(:.*)?$"~"."];
  way["route"="ferry"]({box});
)->.roads;
rel(bw.roads)["type"~"^restriction"]->.turns;
(.roads; way(r.turns);)->.ways;
(.ways; node(w.ways); .turns;);
out body;"""


@dataclass(frozen=True)
class Extract:
    """Roads on disk: ways, all their nodes and the turn restrictions, as a sorted PBF file."""

    path: Path
    map_date: datetime.date | None
    warnings: tuple[str, ...]
    can_widen: bool


def fetch_roads(day: Day, widen: int = 0, progress: Progress = quiet) -> Extract:
    """The roads of the scenario's place or bbox, or around the stops, with room for detours.

    Raises InputError for an area that is unusable or too large, and DownloadError when the server
    fails and the cache has no usable copy.
    """
    settings = day.scenario.download
    server = server_of("Overpass", settings.overpass_url, settings)
    area = area_of(day, widen, progress)
    try:
        path = _fresh_roads(server, area, day, progress)
    except DownloadError as error:
        return _cached_fallback(area, widen, error)
    return Extract(path, map_date_of(path), area.warnings, area.can_widen)


def _fresh_roads(server: Server, area: Area, day: Day, progress: Progress) -> Path:
    if copy := fresh_copy(server, area.needed):
        return copy.path
    until = time.monotonic() + server.settings.deadline_s
    with (
        exclusive_access(server, until),
        tempfile.TemporaryDirectory(prefix="haulplan-") as scratch,
    ):
        if copy := fresh_copy(server, area.needed):  # another run has just fetched it
            return copy.path
        box, parts = area.wanted, list[Part]()
        tiles = box.tiles(_TILE_KM)
        depots = [Box.around([at]) for _, at in positions_of(day.depots.values())]
        for number, tile in enumerate(tiles):
            step = f", part {number + 1} of {len(tiles)}" if len(tiles) > 1 else ""
            size = f"{box.width_km:.0f} by {box.height_km:.0f} km"
            progress(f"Downloading roads: {size}{step}", number / len(tiles))
            # One tile of several may be all sea.
            may_be_empty = len(tiles) > 1 and not any(map(tile.contains, depots))
            read = partial(_read, Path(scratch) / f"{number}.osm.pbf", may_be_empty)
            parts.append(ask(server, _request(tile, server), read, until, progress))
        if not any(part.has_roads for part in parts):
            raise DownloadError(f"{server} {_NO_ROADS}")
        join(parts, extract := Path(scratch) / "roads.osm.pbf")
        return keep(server, box, extract)


def _request(tile: Box, server: Server) -> HttpRequest:
    # Half of the time, so that a query that stalls leaves some for another try.
    timeout_s = min(server.settings.deadline_s / 2, _LONGEST_QUERY_S)
    corners = ",".join(f"{side:.4f}" for side in (tile.south, tile.west, tile.north, tile.east))
    query = _QUERY.format(timeout_s=math.ceil(timeout_s), box=corners, not_roads=_NOT_ROADS)
    return HttpRequest("interpreter", 1.1 * timeout_s, _MAX_REPLY_BYTES, form={"data": query})


def _read(path: Path, may_be_empty: bool, body: IO[bytes]) -> Part:
    part = read_reply(body, path)
    if not (part.has_roads or may_be_empty):
        raise BadReply(_NO_ROADS)
    return part


def _cached_fallback(area: Area, widen: int, error: DownloadError) -> Extract:
    """Fall back on a cached download of any age; before widening, even a narrow one."""
    failure = f"The roads could not be downloaded: {error}."
    copy = newest_copy(area.needed) or (None if widen else newest_copy(area.core))
    if copy is None:
        remedy = "Try again later, or name an extract in `roads.file`."
        raise DownloadError(f"{failure} {remedy}") from None
    map_date = map_date_of(copy.path)
    warning = f"{failure} The plan uses an earlier download, with the map of {map_date}"
    if not copy.box.contains(area.needed):
        warning += ", which ends close to a stop and may lack a detour"
    return Extract(copy.path, map_date, (*area.warnings, f"{warning}."), area.can_widen)
