"""One axis of a rate table: its distance bands or its load bands."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..config.common.arrays import Floats, Mask

EPSILON = 1e-9
"""Floating-point tolerance at a band's edge, in kilometres or tonnes."""


@dataclass(frozen=True, eq=False)
class Axis:
    """Ascending bands in kilometres or tonnes. A plain number is a band that ends there."""

    lower: Floats
    upper: Floats
    """Inclusive, and infinite for a last band that is open."""
    points: Floats
    """The values at which a surface is fitted: plain numbers, and the middles of bands."""
    slack: float = EPSILON
    """Tolerance above each upper edge, which allows for rounding in unit conversions."""

    @property
    def reach(self) -> float:
        return float(self.upper[-1])

    def band(self, value: Floats) -> NDArray[np.intp]:
        """The band that prices each value; the first or the last for a value outside."""
        return np.searchsorted(self.upper[:-1] + self.slack, value)

    def covers(self, value: Floats) -> Mask:
        return value <= self.reach + self.slack

    def charged(self, value: Floats) -> Floats:
        """The quantity that a rate is multiplied by: at least the first band's lower edge."""
        return np.maximum(value, float(self.lower[0]))

    def scale(self, value: Floats) -> Floats:
        """The factor on the price: 1 inside the table, and proportional beyond its end."""
        return np.where(self.covers(value), 1, value / self.reach)
