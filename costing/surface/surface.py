"""A price surface: polynomials in distance and load, in pieces by load."""

from dataclasses import dataclass

import numpy as np

from ...config.common.arrays import Floats
from ..axis import EPSILON

_CHUNK = 1 << 14
"""Loads priced at once: few enough for the intermediate arrays to stay in the CPU's cache."""


@dataclass(frozen=True, eq=False)
class Surface:
    """Piece k prices loads up to `up_to_t[k]` as Σ coefficients[i, j, k] · y^i · x^j.

    y = (load − centre_t[k]) / half_t[k], and x = (distance^power − centre) / half, so that a fit
    can keep both within ±1, where high powers are numerically stable.
    """

    distance_km: tuple[float, float]
    load_t: tuple[float, float]
    """Outside these two ranges the polynomials keep the value of their edge."""
    reach_km: float
    reach_t: float
    """Past these two the price grows in proportion."""
    up_to_t: Floats
    coefficients: Floats
    centre_t: Floats
    half_t: Floats
    power: float = 1
    centre: float = 0
    half: float = 1
    minimum: float = 0

    def price(self, distance_km: Floats, load_t: Floats) -> Floats:
        if load_t.size > _CHUNK:
            return self._price_in_chunks(distance_km, load_t)
        price = self.value(distance_km, load_t)
        np.maximum(price, self.minimum, out=price)
        price *= np.maximum(1, distance_km / self.reach_km)
        price *= np.maximum(1, load_t / self.reach_t)
        return price

    def value(self, distance_km: Floats, load_t: Floats) -> Floats:
        """The polynomials' value, without the minimum charge or scaling. It may be negative."""
        within_km = np.minimum(np.maximum(distance_km, self.distance_km[0]), self.distance_km[1])
        within_t = np.minimum(np.maximum(load_t, self.load_t[0]), self.load_t[1])
        piece = np.searchsorted(self.up_to_t[:-1], within_t - EPSILON)
        x = (within_km**self.power - self.centre) / self.half
        y = (within_t - self.centre_t[piece]) / self.half_t[piece]
        by_distance = self.coefficients[-1].take(piece, axis=1)
        for row in self.coefficients[-2::-1]:
            by_distance *= y
            by_distance += row.take(piece, axis=1)
        total = np.empty(np.broadcast(x, y).shape)
        total[...] = by_distance[-1]
        for coefficient in by_distance[-2::-1]:
            total *= x
            total += coefficient
        return total

    def _price_in_chunks(self, distance_km: Floats, load_t: Floats) -> Floats:
        """The same prices, computed `_CHUNK` at a time."""
        distance_km, load_t = np.broadcast_arrays(distance_km, load_t)
        flat_km, flat_t = distance_km.ravel(), load_t.ravel()
        price = np.empty(flat_t.size)
        for start in range(0, price.size, _CHUNK):
            part = slice(start, start + _CHUNK)
            price[part] = self.price(flat_km[part], flat_t[part])
        return price.reshape(load_t.shape)
