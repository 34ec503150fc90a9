"""Routes, and the restrictions that shape them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...config.common.hours import Periods

Line = NDArray[np.float64]
"""Points in the order of travel, one (lat, lon) a row."""


@dataclass(frozen=True)
class Restriction:
    """A limit or a ban on a road."""

    kind: str
    """weight, plated weight, axle load, axles, height, width, length, access, hazardous,
    barrier, one-way, turn or closure."""
    sign: str
    """What a sign would show: `7.5 t`, `3.8 m`, `no lorries`."""
    road: str
    """The road's name or number; failing those, its way id or its two nodes."""
    text: str
    """The restriction in words, with its value, road and position."""
    position: tuple[float, float] | None = None


@dataclass(frozen=True)
class Stretch:
    """A part of a route along one named road."""

    road: str
    distance_km: float
    limits: tuple[Restriction, ...] = ()
    """The signs on it, which this truck passes."""
    ref: str | None = None
    """The road's number."""
    turn: str | None = None
    """How the truck enters it: `left`, `right`, `slight left`, `sharp right` and so on, `straight`,
    `u-turn`, `roundabout` or `ferry`. None at the start, where the road merely goes on under
    another name, and on a map without coordinates."""
    exit: int | None = None
    """Which exit of a roundabout."""


@dataclass(frozen=True)
class Notice:
    """Something on a legal route that the driver and the dispatcher should know of."""

    kind: str
    """toll, low-emission zone, ferry, hairpin, narrow, timed, caution or unread tag."""
    road: str
    detail: str | None = None
    """A figure or a tag that needs no translation: `2.6 m`, `key=value`, a zone's name, or for
    a timed ban the hours when the truck may pass, `06:00-11:00`."""
    position: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Route:
    distance_km: float
    driving_min: float
    """The whole time under way, `ferry_min` included."""
    nodes: tuple[str, ...]
    """The junctions in order: the user's ids, or OpenStreetMap's."""
    line: Line | None
    """None on a network that has no coordinates."""
    arcs: NDArray[np.int64]
    """The network's directed pieces of road that are driven, in order."""
    ferry_min: float = 0
    """The time on ferries and vehicle trains, which does not count as driving."""


@dataclass(frozen=True)
class Detour:
    """Why a route is longer than a light van's."""

    van_route: Route
    causes: tuple[Restriction, ...]


@dataclass(frozen=True, eq=False)
class Matrix:
    """Distances and driving times between stops for one truck; inf where there is no route."""

    distance_km: NDArray[np.float64]
    driving_min: NDArray[np.float64]
    ferry_min: NDArray[np.float64] | None = None
    """As in `Route`. None if no leg takes a ferry."""
    departures: Mapping[tuple[int, int], Periods] = field(default_factory=dict)
    """By row and column, for the legs that meet a timed ban: the truck may leave at any minute
    from the first to the second of a pair, both included, and must then drive without a pause."""


@dataclass(frozen=True, eq=False)
class Road:
    """A piece of the network, for drawing."""

    line: Line
    highway: str
    name: str | None = None
    restrictions: tuple[Restriction, ...] = ()
    ref: str | None = None
    """The road's number."""


@dataclass(frozen=True)
class Place:
    """A settlement, to name on a map."""

    name: str
    kind: str
    """city, town, suburb or village."""
    position: tuple[float, float]
