"""One carrier's table, in kilometres and tonnes, and the price on its invoice."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..config.common.arrays import Floats, Mask
from ..config.tables.reading import ColumnReading
from .axis import Axis


@dataclass(frozen=True, eq=False)
class RateTable:
    carrier: str
    file: str
    distance: Axis
    load: Axis
    rate: Floats
    """[distance, load]; nan where the carrier quotes nothing."""
    minimum: Floats
    """The least charge for a trip, in the shape of `rate`."""
    per_km: bool
    per_t: bool
    reading: str
    """How the sheet was understood, in words."""
    columns: tuple[ColumnReading, ...] = ()
    currencies: frozenset[str] = frozenset()
    warnings: tuple[str, ...] = ()
    fee: Floats | None = None
    """A fixed amount that is added to each trip's price, in the shape of `rate`."""
    truck_type: str | None = None
    """The only type that it prices; None: all."""
    trucks: int | None = None
    is_radial: bool = False
    minimum_loads_t: Mapping[str | None, float] = field(default_factory=dict)
    """By truck type, with None for all. `price` applies neither this nor `is_radial`."""

    def minimum_load_t(self, truck_type: str | None) -> float:
        return self.minimum_loads_t.get(truck_type, self.minimum_loads_t.get(None, 0))

    @cached_property
    def is_scattered(self) -> bool:
        """Whether these are isolated prices, as from old invoices, and not a grid with gaps."""
        return bool(np.isfinite(self.rate).mean() < 0.25)

    def price(self, distance_km: Floats, load_t: Floats) -> Floats:
        """The invoice's price, or infinity in a gap."""
        cell = self.distance.band(distance_km), self.load.band(load_t)
        within_km = np.minimum(distance_km, self.distance.reach + self.distance.slack)
        within_t = np.minimum(load_t, self.load.reach + self.load.slack)
        price = self.rate[cell] * self._units(within_km, within_t)
        price = np.maximum(
            price if self.fee is None else price + self.fee[cell], self.minimum[cell]
        )
        price = price * self.distance.scale(distance_km) * self.load.scale(load_t)
        return np.where(np.isnan(price), np.inf, price)

    def covers(self, distance_km: Floats, load_t: Floats) -> Mask:
        return self.distance.covers(distance_km) & self.load.covers(load_t)

    def quotes(self, distance_km: Floats, load_t: Floats) -> Mask:
        """Whether the carrier has a price: false in a gap, and beyond an edge cell that is one."""
        rate = self.rate[self.distance.band(distance_km), self.load.band(load_t)]
        return np.isfinite(rate) | self.is_scattered

    def at_points(self, *, with_minimum: bool = True) -> Floats:
        """A whole trip's price at each of the axes' points, or nan."""
        distance_km, load_t = self.distance.points[:, None], self.load.points[None, :]
        cell = self.distance.band(distance_km), self.load.band(load_t)
        price = self.rate[cell] * self._units(distance_km, load_t)
        price = price if self.fee is None else price + self.fee[cell]
        return np.maximum(price, self.minimum[cell]) if with_minimum else price

    def _units(self, distance_km: Floats, load_t: Floats) -> Floats:
        km = self.distance.charged(distance_km) if self.per_km else np.ones(())
        return km * (self.load.charged(load_t) if self.per_t else 1)
