"""The price of a trip, from its distance and load."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..config.common.arrays import Floats
from .rates import RateTable


class Prices(Protocol):
    def price(self, distance_km: Floats, load_t: Floats) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Quotes:
    """One carrier's prices for whole trips, as flat arrays."""

    carrier: str
    distance_km: Floats
    load_t: Floats
    price: Floats
    reading: str = ""
    """How its sheet was understood, in words."""


@dataclass(frozen=True, eq=False)
class Fit:
    """How closely a tariff matches its tables' mean or cheapest price, before `factor`."""

    quotes: tuple[Quotes, ...]
    distance_km: Floats
    load_t: Floats
    price: Floats
    fitted: Floats
    mean_error: float
    max_error: float
    """Both are fractions of the table's price."""
    description: str


@dataclass(frozen=True, eq=False)
class Cheapest:
    """The price of the cheapest carrier for each trip, whether looked up or fitted."""

    tables: tuple[RateTable, ...]
    prices: tuple[Prices, ...]

    def price(self, distance_km: Floats, load_t: Floats) -> Floats:
        return np.asarray(self.offers(distance_km, load_t).min(axis=0))

    def offers(self, distance_km: Floats, load_t: Floats) -> Floats:
        """Each carrier's price, as [carrier, ...]; infinite where the carrier is not used.

        A price extrapolated beyond its table counts only if no carrier's table covers the trip.
        """
        at = distance_km, load_t
        offers = np.array([prices.price(*at) for prices in self.prices])
        quotes = np.array([table.quotes(*at) for table in self.tables])
        covered = quotes & np.array([table.covers(*at) for table in self.tables])
        return np.where(np.where(covered.any(axis=0), covered, quotes), offers, np.inf)


@dataclass(frozen=True)
class Carrier:
    """A firm that trucks are hired from. The same name in two tariffs is the same firm."""

    name: str | None = None
    """None where the tariff is a mean or a polynomial."""
    trucks: int | None = None
    """How many it has; None: any number."""


@dataclass(frozen=True, eq=False)
class Tariff:
    """What a trip with one kind of goods costs."""

    _prices: Prices
    factor: float = 1
    warnings: tuple[str, ...] = ()
    fit: Fit | None = None
    """None if the scenario gives the polynomial itself."""

    def price(self, distance_km: ArrayLike, load_t: ArrayLike) -> Floats:
        """Unrounded trip prices. The arguments broadcast as NumPy arrays do.

        The price is infinite where the distance is infinite or no carrier quotes.
        """
        distance, load = np.asarray(distance_km, float), np.asarray(load_t, float)
        reached = np.isfinite(distance)
        if reached.all():
            price = np.asarray(self._prices.price(distance, load))
        else:
            price = np.asarray(self._prices.price(np.where(reached, distance, 0), load))
            np.copyto(price, np.inf, where=~reached)
        if self.factor != 1:
            price *= self.factor
        return price

    @property
    def carriers(self) -> tuple[Carrier, ...]:
        """Whom `offers` gives prices of."""
        if isinstance(self._prices, Cheapest):
            return tuple(Carrier(table.carrier) for table in self._prices.tables)
        return (Carrier(),)

    @property
    def load_breaks_t(self) -> tuple[float, ...]:
        """The loads just above which a price may jump or bend, ascending."""
        return ()

    def offers(
        self,
        distance_km: ArrayLike,
        load_t: ArrayLike,
        truck_type: str | None = None,
        radial_km: ArrayLike | None = None,
    ) -> Floats:
        """Each carrier's unrounded price, as [carrier, ...]; infinite where it does not quote.

        `radial_km` is the straight line between the trip's ends, for carriers that charge by it.
        """
        if not isinstance(self._prices, Cheapest):
            return self.price(distance_km, load_t)[None]
        distance, load = np.broadcast_arrays(np.asarray(distance_km, float), load_t)
        reached = np.isfinite(distance)
        offers = self._prices.offers(np.where(reached, distance, 0), load) * self.factor
        return np.where(reached, offers, np.inf)

    def carrier(self, distance_km: float, load_t: float) -> str | None:
        """The trip's carrier under `carriers: cheapest`, else None. Ties go to the first listed."""
        if not isinstance(self._prices, Cheapest) or not np.isfinite(distance_km):
            return None
        offers = self._prices.offers(np.asarray(distance_km, float), np.asarray(load_t, float))
        return self._prices.tables[offers.argmin()].carrier if offers.min() < np.inf else None
