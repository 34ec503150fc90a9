"""One side of a rate table: its distances or its loads."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..config.common.arrays import Floats

Flags = NDArray[np.bool_]

EPSILON = 1e-9
"""Of a kilometre or a tonne: what arithmetic may add to a value that is on an edge."""


@dataclass(frozen=True, eq=False)
class Axis:
    """Ascending bands in kilometres or tonnes. A plain number is a band that ends there."""

    lower: Floats
    upper: Floats
    """Inclusive, and infinite for a last band that is open."""
    points: Floats
    """Where a surface takes the prices: at plain numbers, and in the middle of bands."""
    slack: float = EPSILON
    """How far past its upper edge a value still counts to a band, for rounded conversions."""

    @property
    def reach(self) -> float:
        return float(self.upper[-1])

    def band(self, value: Floats) -> NDArray[np.intp]:
        """The band that prices each value; the first or the last for a value outside."""
        return np.searchsorted(self.upper[:-1] + self.slack, value)

    def covers(self, value: Floats) -> Flags:
        return value <= self.reach + self.slack

    def charged(self, value: Floats) -> Floats:
        """The quantity that a rate is multiplied by: below the table, that of its edge."""
        return np.maximum(value, float(self.lower[0]))

    def scale(self, value: Floats) -> Floats:
        """Past the table a price grows in proportion."""
        return np.where(self.covers(value), 1, value / self.reach)
