"""A day's roads from an Overpass server, or from the cache."""

import datetime
import math
import tempfile
import time
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import IO

from ...config.common.progress import Progress, quiet
from ...config.day import Day
from .area import Area, area_of, positions_of
from .box import Box
from .copies import Cover, any_cover, clear_out, fresh_cover, joined, keep
from .reply import TooDense, has_roads, map_date_of, read_reply
from .service import BadReply, DownloadError, HttpRequest, Server, ask, exclusive_access, server_of

_TILE_KM = 60  # stays within a public server's time and memory, except over the largest cities
_SMALLEST_TILE_KM = 5  # if a tile of this size fails, the server is at fault
_ZONE_MARGIN_KM = 50  # a zone is found by its border, which may lie all round the tile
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
  way["route"~"^(ferry|shuttle_train)$"]({box});
)->.roads;
rel(bw.roads)["type"~"^restriction"]->.turns;
rel["boundary"="low_emission_zone"]({around})->.zones;
(.roads; way(r.turns); way(r.zones); way["boundary"="low_emission_zone"]({around});)->.ways;
node["place"~"^(city|town|suburb|village)$"]["name"]({box})->.towns;
(.ways; node(w.ways); .turns; .zones; .towns;);
out body;"""


@dataclass(frozen=True)
class Extract:
    """Roads on disk: ways, all their nodes and the turn restrictions, as a sorted PBF file."""

    path: Path
    map_date: datetime.date | None
    warnings: tuple[str, ...]
    can_widen: bool
    boxes: tuple[Box, ...]
    """The areas of its tiles."""


def fetch_roads(day: Day, widen: int = 0, progress: Progress = quiet) -> Extract:
    """The roads of the scenario's place or bbox, or around the stops, with room for detours.

    Raises InputError for an area that is unusable or too large, and DownloadError when the server
    fails and the cache has no usable copy.
    """
    settings = day.scenario.download
    server = server_of("Overpass", settings.overpass_url, settings)
    area = area_of(day, widen, progress)
    try:
        cover = _fresh_roads(server, area, day, progress)
    except DownloadError as error:
        return _cached_fallback(area, widen, error)
    return _extract(cover, area)


def _fresh_roads(server: Server, area: Area, day: Day, progress: Progress) -> Cover:
    """Download those parts of the area that the cache lacks."""
    if (cover := fresh_cover(server, area.wanted)).holds(area.needed):
        return cover
    with exclusive_access(server, time.monotonic() + server.settings.deadline_s):
        if (cover := fresh_cover(server, area.wanted)).holds(area.needed):
            return cover  # another run has just fetched it
        tiles = [tile for part in cover.missing for tile in part.tiles(_TILE_KM)]
        depots = [Box.around([at]) for _, at in positions_of(day.depots.values())]
        fetched = _fetch_tiles(server, tiles, depots or [area.wanted], progress)
        if not cover.copies and not any(map(has_roads, fetched)):
            for path in fetched:
                path.unlink()
            raise DownloadError(f"{server} {_NO_ROADS}")
        clear_out(server)
        if (cover := fresh_cover(server, area.wanted)).missing:
            raise DownloadError("the tiles expired or were deleted before the last one came")
        return cover


def _fetch_tiles(
    server: Server, tiles: list[Box], on_land: list[Box], progress: Progress
) -> list[Path]:
    """Keep each tile as it comes, and split one that is too dense. A tile may be all sea, unless
    it holds one of `on_land`."""
    fetched: list[Path] = []
    waiting, until = tiles[::-1], time.monotonic() + server.settings.deadline_s
    with tempfile.TemporaryDirectory(prefix="haulplan-") as scratch:
        draft = Path(scratch) / "tile.osm.pbf"
        while waiting:
            done, count, tile = len(fetched), len(fetched) + len(waiting), waiting.pop()
            step = f", part {done + 1} of {count}" if count > 1 else ""
            size = f"{tile.width_km:.0f} by {tile.height_km:.0f} km"
            progress(f"Downloading roads: {size}{step}", done / count)
            side_km = max(tile.width_km, tile.height_km)
            read = partial(_read, draft, any(map(tile.contains, on_land)), side_km)
            if ask(server, _request(tile, server), read, until, progress):
                fetched.append(keep(server, tile, draft))
                until = time.monotonic() + server.settings.deadline_s
            else:
                waiting += tile.tiles(0.51 * side_km)[::-1]
    return fetched


def _request(tile: Box, server: Server) -> HttpRequest:
    # Half of the time, so that a query that stalls leaves some for another try.
    timeout_s = min(server.settings.deadline_s / 2, _LONGEST_QUERY_S)
    query = _QUERY.format(
        timeout_s=math.ceil(timeout_s),
        box=_corners(tile),
        around=_corners(tile.padded(_ZONE_MARGIN_KM)),
        not_roads=_NOT_ROADS,
    )
    return HttpRequest("interpreter", 1.1 * timeout_s, _MAX_REPLY_BYTES, form={"data": query})


def _corners(box: Box) -> str:
    return ",".join(f"{side:.4f}" for side in (box.south, box.west, box.north, box.east))


def _read(path: Path, needs_roads: bool, side_km: float, body: IO[bytes]) -> bool:
    """Write the reply to `path`. False if the tile must be split."""
    try:
        read_reply(body, path)
    except TooDense:
        if side_km > _SMALLEST_TILE_KM:
            return False
        raise
    if needs_roads and not has_roads(path):
        raise BadReply(_NO_ROADS)
    return True


def _cached_fallback(area: Area, widen: int, error: DownloadError) -> Extract:
    """Fall back on cached tiles of any age; before widening, even with a narrow margin."""
    failure = f"The roads could not be downloaded: {error}."
    cover = any_cover(area.wanted)
    if not cover.holds(area.needed if widen else area.core):
        remedy = "Try again later, or name an extract in `roads.file`."
        raise DownloadError(f"{failure} {remedy}") from None
    extract = _extract(cover, area)
    warning = f"{failure} The plan uses an earlier download, with the map of {extract.map_date}"
    if not cover.holds(area.needed):
        warning += ", which ends close to a stop and may lack a detour"
    return replace(extract, warnings=(*area.warnings, f"{warning}."))


def _extract(cover: Cover, area: Area) -> Extract:
    path, boxes = joined(cover.copies), tuple(copy.box for copy in cover.copies)
    return Extract(path, map_date_of(path), area.warnings, area.can_widen, boxes)
