"""Which area to download: the place, the bbox or the stops, and a margin for detours."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from ...config.common.errors import InputError, Problem, raise_if_any
from ...config.common.geo import Position, distance_km
from ...config.common.progress import Progress
from ...config.day import Day, Stop
from .box import Box
from .matches import search_area
from .nominatim import look_up, nominatim, remembered
from .service import DownloadError

_LEAST_MARGIN_KM, _MOST_MARGIN_KM = 5, 15
_WIDENINGS = 2  # each downloads another ring
# The share of the margin that a cached download must cover. It is over half because each widening
# doubles the margin, and must not be satisfied by the download before it.
_MARGIN_NEEDED = 0.6
_USE_AN_EXTRACT = "Name an extract in `roads.file`, or raise `download.max_area_km2`"


@dataclass(frozen=True)
class Area:
    core: Box
    """What must be on the map."""
    needed: Box
    """The least that a cached download must cover to leave room for detours."""
    wanted: Box
    """What to ask for: more than is needed, so that it may serve tomorrow too."""
    can_widen: bool
    warnings: tuple[str, ...]


def area_of(day: Day, widen: int, progress: Progress) -> Area:
    """Each widening doubles the margin, as far as the limit on the area allows."""
    roads, limit_km2 = day.scenario.roads, day.scenario.download.max_area_km2
    warnings: tuple[str, ...] = ()
    if roads.bbox is not None:
        core, subject = _given_box(roads.bbox), "`roads.bbox`"
    elif roads.place is not None:
        core, found, warnings = _place_box(day, roads.place, progress)
        subject = f"`roads.place` matches {found}, which"
    else:
        core, warnings = _stops_box(day, limit_km2)
        subject = "The area around the stops"
    if not _fits(core, limit_km2):
        raise InputError(Problem(f"{subject} {_too_large(core, limit_km2)}", _USE_AN_EXTRACT))
    margins_km = [_margin_km(core) * 2**step for step in range(_WIDENINGS + 1)]
    margins_km = [km for km in margins_km if core.padded(km).area_km2 <= limit_km2]
    margin_km = margins_km[min(widen, len(margins_km) - 1)]
    return Area(
        core,
        needed=core.padded(margin_km * _MARGIN_NEEDED),
        wanted=core.padded(margin_km),
        can_widen=margin_km < margins_km[-1],
        warnings=warnings,
    )


def positions_of(stops: Iterable[Stop]) -> list[tuple[Stop, Position]]:
    return [(s, (s.lat, s.lon)) for s in stops if s.lat is not None and s.lon is not None]


def _margin_km(core: Box) -> float:
    return min(max(core.across_km / 4, _LEAST_MARGIN_KM), _MOST_MARGIN_KM)


def _fits(core: Box, limit_km2: float) -> bool:
    return core.padded(_margin_km(core)).area_km2 <= limit_km2


def _too_large(core: Box, limit_km2: float) -> str:
    box = core.padded(_margin_km(core))
    return (
        f"measures {box.width_km:,.0f} by {box.height_km:,.0f} km with its margin, "
        f"and at most {limit_km2:,.0f} km² are downloaded"
    )


def _given_box(bbox: tuple[float, float, float, float]) -> Box:
    box = Box(*bbox)
    if not (-180 <= box.west < box.east <= 180 and -90 <= box.south < box.north <= 90):
        remedy = "Give [west, south, east, north] in degrees"
        raise InputError(Problem(f"`roads.bbox` {list(bbox)} is not an area", remedy))
    return box


def _place_box(day: Day, place: str, progress: Progress) -> tuple[Box, str, tuple[str, ...]]:
    """Of several places of that name, the first that holds a depot."""
    near = [at for _, at in positions_of(day.depots.values())]
    try:
        matches = look_up(place, day.scenario.download, progress, search_area(near))
    except DownloadError as error:
        matches = remembered(place, nominatim(day.scenario.download), any_age=True) or []
        if not matches:
            remedy = "Try again later, or give `roads.bbox`."
            raise DownloadError(f'"{place}" could not be looked up: {error}. {remedy}') from None
    if not matches:
        remedy = "Check its spelling, or leave `roads` out to download around the stops"
        raise InputError(Problem(f'`roads.place` "{place}" was not found', remedy))
    depots = [Box.around([at]) for at in near]
    for match in matches:
        if any(match.box.padded(_LEAST_MARGIN_KM).contains(depot) for depot in depots):
            return match.box, match.name, ()
    first = matches[0]
    return first.box, first.name, (f'"{place}" was taken to be {first.name}, which has no depot.',)


def _stops_box(day: Day, limit_km2: float) -> tuple[Box, tuple[str, ...]]:
    """The box around the stops. If it is too large, report the outliers: they are often typos."""
    depots, sites = positions_of(day.depots.values()), positions_of(day.sites.values())
    if not depots:
        remedy = "Give their lat and lon, or say in `roads` where the roads come from"
        raise InputError(Problem("No depot has a position to download roads around", remedy))
    stops = depots + sites
    whole = Box.around(at for _, at in stops)
    if _fits(whole, limit_km2):
        return whole, ()
    middle = min((at for _, at in stops[:200]), key=lambda a: _spread_km(a, stops))
    reach_km = 1.5 * math.sqrt(limit_km2)
    near = [at for _, at in stops if distance_km(middle, at) <= reach_km]
    if 2 * len(near) <= len(stops) or not _fits(Box.around(near), limit_km2):
        ends = " and ".join(_name(day, stop) for stop in _farthest_apart(stops, middle))
        message = f"{ends} lie farthest apart, in an area that {_too_large(whole, limit_km2)}"
        raise InputError(Problem(message, f"Check their positions. {_USE_AN_EXTRACT}"))

    def strays(some: list[tuple[Stop, Position]], outcome: str) -> list[Problem]:
        return [
            Problem(
                f"{_name(day, stop)} is {away_km:,.0f} km from the other stops, {outcome}",
                _remedy(at, middle, reach_km),
                stop.file,
                stop.row,
            )
            for stop, at in some
            if (away_km := distance_km(middle, at)) > reach_km
        ]

    raise_if_any(strays(depots, "too far to download the roads between them"))
    return Box.around(near), tuple(map(str, strays(sites, "so its roads were not downloaded")))


def _spread_km(position: Position, stops: list[tuple[Stop, Position]]) -> float:
    sample = stops[:: len(stops) // 200 + 1]
    return sum(distance_km(position, at) for _, at in sample)


def _farthest_apart(stops: list[tuple[Stop, Position]], middle: Position) -> tuple[Stop, Stop]:
    one, there = max(stops, key=lambda stop: distance_km(middle, stop[1]))
    other, _ = max(stops, key=lambda stop: distance_km(there, stop[1]))
    return one, other


def _name(day: Day, stop: Stop) -> str:
    kind = "Depot" if day.depots.get(stop.id) is stop else "Site"
    return f"{kind} {stop.id} (lat {stop.lat:g}, lon {stop.lon:g})"


def _remedy(position: Position, middle: Position, reach_km: float) -> str:
    if distance_km(middle, (position[1], position[0])) <= reach_km:
        return "Its lat and lon look swapped"
    return "Check its position"
