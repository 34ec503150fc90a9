"""Distances on the globe."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats

Position = tuple[float, float]
"""Latitude and longitude, in degrees."""

EARTH_RADIUS_M = 6_371_008.8
KM_PER_DEGREE = math.radians(EARTH_RADIUS_M) / 1000


def distance_m(lat: ArrayLike, lon: ArrayLike, to_lat: ArrayLike, to_lon: ArrayLike) -> Floats:
    """Great-circle distances by the haversine formula. The arguments broadcast."""
    north, east = np.radians(np.subtract(to_lat, lat)), np.radians(np.subtract(to_lon, lon))
    shrink = np.cos(np.radians(lat)) * np.cos(np.radians(to_lat))
    half_chord = np.sqrt(np.sin(north / 2) ** 2 + shrink * np.sin(east / 2) ** 2)
    metres: Floats = 2 * EARTH_RADIUS_M * np.arcsin(np.minimum(half_chord, 1))
    return metres


def distance_km(start: Position, end: Position) -> float:
    """The great-circle distance between two positions."""
    return float(distance_m(*start, *end)) / 1000
