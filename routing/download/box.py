"""Rectangles of latitude and longitude."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from ...config.common.geo import KM_PER_DEGREE, Position


@dataclass(frozen=True)
class Box:
    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, positions: Iterable[Position]) -> "Box":
        lats, lons = zip(*positions, strict=True)
        return cls(min(lons), min(lats), max(lons), max(lats))

    @property
    def width_km(self) -> float:
        middle = math.radians((self.south + self.north) / 2)
        return (self.east - self.west) * KM_PER_DEGREE * math.cos(middle)

    @property
    def height_km(self) -> float:
        return (self.north - self.south) * KM_PER_DEGREE

    @property
    def across_km(self) -> float:
        return math.hypot(self.width_km, self.height_km)

    @property
    def area_km2(self) -> float:
        return self.width_km * self.height_km

    def contains(self, other: "Box") -> bool:
        return (
            self.west <= other.west
            and self.south <= other.south
            and self.east >= other.east
            and self.north >= other.north
        )

    def overlaps(self, other: "Box") -> bool:
        """Whether they share some area, and not just an edge."""
        across = self.west < other.east and other.west < self.east
        return across and self.south < other.north and other.south < self.north

    def without(self, other: "Box") -> list["Box"]:
        """The rest of this box, as up to four strips around the other."""
        if not self.overlaps(other):
            return [self]
        south, north = max(self.south, other.south), min(self.north, other.north)
        strips = (
            Box(self.west, self.south, self.east, south),
            Box(self.west, south, other.west, north),
            Box(other.east, south, self.east, north),
            Box(self.west, north, self.east, self.north),
        )
        return [box for box in strips if box.west < box.east and box.south < box.north]

    def padded(self, margin_km: float) -> "Box":
        """Larger by at least this much on every side, to whole hundredths of a degree."""
        up = margin_km / KM_PER_DEGREE
        across = up / math.cos(math.radians(min(89, max(-self.south, self.north))))
        return Box(
            max(-180, math.floor((self.west - across) * 100) / 100),
            max(-90, math.floor((self.south - up) * 100) / 100),
            min(180, math.ceil((self.east + across) * 100) / 100),
            min(90, math.ceil((self.north + up) * 100) / 100),
        )

    def tiles(self, side_km: float) -> list["Box"]:
        """Equal parts, none wider or higher than this, that cover it without a gap."""
        lons = _steps(self.west, self.east, math.ceil(self.width_km / side_km))
        lats = _steps(self.south, self.north, math.ceil(self.height_km / side_km))
        return [Box(w, s, e, n) for s, n in pairwise(lats) for w, e in pairwise(lons)]


def _steps(low: float, high: float, count: int) -> list[float]:
    return [low, *(round(low + (high - low) * k / count, 4) for k in range(1, count)), high]
