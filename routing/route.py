"""Routes, and the restrictions that shape them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Line = NDArray[np.float64]
"""Points in the order of travel, one (lat, lon) a row."""


@dataclass(frozen=True)
class Restriction:
    """A limit or a ban on a road."""

    kind: str
    """weight, plated weight, axle load, height, width, length, access, hazardous, barrier,
    one-way, turn or closure."""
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


@dataclass(frozen=True, eq=False)
class Route:
    distance_km: float
    driving_min: float
    nodes: tuple[str, ...]
    """The junctions in order: the user's ids, or OpenStreetMap's."""
    line: Line | None
    """None on a network that has no coordinates."""
    arcs: NDArray[np.int64]
    """The network's directed pieces of road that are driven, in order."""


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


@dataclass(frozen=True, eq=False)
class Road:
    """A piece of the network, for drawing."""

    line: Line
    highway: str
    name: str | None = None
    restrictions: tuple[Restriction, ...] = ()
