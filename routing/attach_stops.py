"""Snap stops to a map, and build the network and the path finder that join them."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

import numpy as np

from ..config.common.errors import Problem
from ..config.common.text import join_names
from .network.nearest import Spot
from .network.network import make_network
from .network.road_map import RoadMap
from .network.rulebook import make_rulebook, tag_warnings
from .network.snapping import Snapper, with_spots
from .paths.finder import Engine, Finder, Prefer
from .paths.legs import SnappedStop
from .rules.times import WorkingDay

NO_POSITIONS = Problem(
    "has lat and lon, but the edge list has no positions",
    "Give its node, or a table of the nodes' positions",
)

_NAMED_RELATIONS = 5


class Location(Protocol):
    """A stop, by its node or else by its position."""

    @property
    def lat(self) -> float | None: ...
    @property
    def lon(self) -> float | None: ...
    @property
    def node(self) -> str | None: ...


@dataclass(frozen=True)
class Settings:
    date: datetime.date
    start_min: int = 6 * 60
    end_min: int = 18 * 60
    prefer: Prefer = "shortest"
    engine: Engine = "auto"
    max_snap_m: float = 500
    class_limits_t: Mapping[str, float] = field(default_factory=dict)
    overruns: bool = False
    """Whether a trip that is too long for the working hours may run past them."""


@dataclass(frozen=True)
class AttachedStops:
    finder: Finder
    snapped: tuple[SnappedStop, ...]
    faults: Mapping[int, Problem]
    """Why a stop has no junction, by its index. Each message follows the stop's name."""
    warnings: tuple[str, ...]


def attach_stops(road_map: RoadMap, stops: Sequence[Location], settings: Settings) -> AttachedStops:
    hours = settings.start_min, settings.end_min
    workday = WorkingDay(settings.date, *hours, _middle(road_map), settings.overruns)
    book = make_rulebook(road_map, workday, settings.class_limits_t)
    snapper = Snapper(road_map, book, settings.max_snap_m)
    wheres = dict.fromkeys((stop.node, stop.lat, stop.lon) for stop in stops)
    positions = [
        (a, b) for node, a, b in wheres if node is None and a is not None and b is not None
    ]
    nearest = dict(zip(positions, snapper.snap(positions), strict=True))
    found = {where: _find(road_map, snapper, nearest, *where) for where in wheres}
    spots = {where: spot for where, spot in found.items() if isinstance(spot, Spot)}
    split, nodes = with_spots(road_map, list(spots.values()))
    node_of = dict(zip(spots, nodes, strict=True))
    node_of |= {where: node for where, node in found.items() if isinstance(node, int)}
    network = make_network(split, book, list(node_of.values()))
    junctions = network.junctions_of(list(node_of.values()))
    junction_of = dict(zip(node_of, junctions.tolist(), strict=True))

    snapped, faults = [], {}
    for index, stop in enumerate(stops):
        where = stop.node, stop.lat, stop.lon
        if isinstance(fault := found[where], Problem):
            faults[index] = fault
        if stop.lat is not None and stop.lon is not None:
            snapped.append(SnappedStop(junction_of.get(where), (stop.lat, stop.lon)))
        else:
            position = split.position(node_of[where]) if where in node_of else None
            snapped.append(SnappedStop(junction_of.get(where), position))
    finder = Finder(network, junctions, settings.prefer, settings.engine)
    warnings = (*road_map.warnings, *tag_warnings(road_map, book), *_turn_warnings(finder))
    return AttachedStops(finder, tuple(snapped), faults, warnings)


def _find(
    road_map: RoadMap,
    snapper: Snapper,
    nearest: Mapping[tuple[float, float], Spot | None],
    node: str | None,
    lat: float | None,
    lon: float | None,
) -> int | Spot | Problem:
    if node is not None:
        if (number := road_map.find_node(node)) is not None:
            return number
        message = f"is at node {node}, which is not on any road of {Path(road_map.file).name}"
        return Problem(message, "Correct the node, or add its roads", column="node")
    if lat is None or lon is None:
        return Problem("has no position", "Give lat and lon, or a node")
    spot = nearest[lat, lon]
    if spot and spot.away_m <= snapper.max_snap_m:
        return spot
    if spot is None:
        if road_map.node_labels is not None:
            return NO_POSITIONS
        return Problem(
            "is off the map, which has no road that a truck can stop on", "Check the roads' file"
        )
    away = f"{spot.away_m:,.0f} m" if spot.away_m < 10_000 else f"{spot.away_m / 1000:,.0f} km"
    message = f"is off the map: {lat}, {lon} is {away} from the nearest road"
    swapped = snapper.snap([(lon, lat)])[0] if abs(lon) <= 90 else None
    if swapped and swapped.away_m <= snapper.max_snap_m:
        return Problem(f"{message}; its latitude and longitude look swapped", "Exchange them")
    remedy = f"Check the position, or use a map with a road within {snapper.max_snap_m:g} m of it"
    return Problem(message, remedy)


def _middle(road_map: RoadMap) -> tuple[float, float] | None:
    """A node near the middle of the map, and so on land, whose country's holidays count."""
    if road_map.node_labels is not None or not len(road_map.lat):
        return None
    stride = 1 + len(road_map.lat) // 1000
    lat, lon = road_map.lat[::stride], road_map.lon[::stride]
    return road_map.position(
        stride * int(np.hypot(lat - np.median(lat), lon - np.median(lon)).argmin())
    )


def _turn_warnings(finder: Finder) -> list[str]:
    broken = finder.judge.turn_bans.broken
    listed = join_names(broken, _NAMED_RELATIONS)
    warning = f"Turn restrictions whose roads do not meet are not obeyed: relation {listed}."
    return [warning] if broken else []
