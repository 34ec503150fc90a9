"""The price of a trip, from its distance, its load and its truck type."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..config.common.arrays import Floats
from ..config.common.errors import InputError, Problem
from ..config.tables.reading import TableReading
from .pricing import Offer, Prices, Pricing

CENTS = 0.02
"""What rounding to cents may make of the difference between one trip and two."""
NEEDS_POSITIONS = "Give every stop `lat` and `lon` or an address, or set `distance: road`"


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
    """How closely `prices` match their tables' mean or cheapest price.

    `factor`, minimum loads and radial distances play no part in it.
    """

    prices: Prices
    truck_type: str | None
    """None if the tables do not depend on it."""
    quotes: tuple[Quotes, ...]
    distance_km: Floats
    load_t: Floats
    price: Floats
    fitted: Floats
    mean_error: float
    max_error: float
    """Both are fractions of the table's price."""
    description: str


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

    _prices: Prices | Mapping[str | None, Pricing]
    """By truck type, with None for all the others; or the same prices for every type."""
    factor: float = 1
    warnings: tuple[str, ...] = ()
    fits: tuple[Fit, ...] = ()
    """One, or one for each truck type's column. None if the scenario gives the polynomial."""
    carriers: tuple[Carrier, ...] = (Carrier(),)
    """Whom `offers` gives prices of."""
    rounding: float = CENTS
    """How much the rounding of the sheets' figures may change a trip's price."""
    _as_published: Callable[[], "Tariff | None"] | None = None
    """For a fitted surface: builds the tariff that looks prices up in the same tables."""
    readings: tuple[TableReading, ...] = ()
    """How each carrier's sheet was read."""

    @property
    def fit(self) -> Fit | None:
        return self.fits[0] if self.fits else None

    @property
    def is_fitted(self) -> bool:
        """Whether its prices come from a surface that was fitted to tables."""
        return self._as_published is not None

    @property
    def error(self) -> float:
        """The fraction by which a fitted price is typically off the sheets; 0 if none is fitted."""
        return max((min(2 * fit.mean_error, fit.max_error) for fit in self.fits), default=0)

    @cached_property
    def is_radial(self) -> bool:
        """Whether some carrier charges for the straight line."""
        return any(offer.is_radial for offer in self._all_offers)

    @cached_property
    def load_breaks_t(self) -> tuple[float, ...]:
        """The loads just above which a price may jump or bend, ascending, in whole kilograms."""
        return tuple(sorted({t for offer in self._all_offers for t in offer.load_breaks_t()}))

    def price(
        self,
        distance_km: ArrayLike,
        load_t: ArrayLike,
        truck_type: str | None = None,
        radial_km: ArrayLike | None = None,
    ) -> Floats:
        """The least of the `offers`, unrounded. The arguments broadcast as NumPy arrays do.

        The price is infinite where the distance is infinite or no carrier quotes.
        """
        offers = self.offers(distance_km, load_t, truck_type, radial_km)
        return np.asarray(offers[0] if len(offers) == 1 else offers.min(axis=0))

    def offers(
        self,
        distance_km: ArrayLike,
        load_t: ArrayLike,
        truck_type: str | None = None,
        radial_km: ArrayLike | None = None,
    ) -> Floats:
        """Each carrier's unrounded price, as [carrier, ...]; infinite where it does not quote.

        With no `truck_type`, it is the price of the cheapest type. `radial_km` is the straight line
        between the trip's ends, for carriers that charge by it; by default `distance_km`. If it is
        NaN where it is needed, InputError is raised.
        """
        road, load = np.asarray(distance_km, float), np.asarray(load_t, float)
        reached = np.isfinite(road)
        radial = road = road if reached.all() else np.where(reached, road, 0)
        if radial_km is not None and self.is_radial:
            road, radial = np.broadcast_arrays(road, np.where(reached, radial_km, 0))
            if np.isnan(radial).any():
                message = "A tariff is by radial distance, but a stop has no position"
                raise InputError(Problem(message, NEEDS_POSITIONS))
        by_type = self._by_truck_type
        pricings = [by_type.get(truck_type, by_type[None])] if truck_type else by_type.values()
        offers, *others = (p.by_carrier(len(self.carriers), road, radial, load) for p in pricings)
        for other in others:
            offers = np.minimum(offers, other)
        if not reached.all():
            np.copyto(offers, np.inf, where=~reached)
        return offers if self.factor == 1 else offers * self.factor

    def carrier(
        self,
        distance_km: float,
        load_t: float,
        truck_type: str | None = None,
        radial_km: float | None = None,
    ) -> str | None:
        """The name of the cheapest carrier, if there is one. Ties go to the first listed."""
        if self.carriers[0].name is None:
            return None
        offers = self.offers(distance_km, load_t, truck_type, radial_km)
        return self.carriers[offers.argmin()].name if offers.min() < np.inf else None

    @cached_property
    def as_published(self) -> "Tariff | None":
        """The tariff that looks prices up in this one's tables. None if this one is not fitted,
        or if its tables are scattered prices."""
        return self._as_published() if self._as_published else None

    @cached_property
    def _by_truck_type(self) -> Mapping[str | None, Pricing]:
        if isinstance(self._prices, Mapping):
            return self._prices
        return {None: Pricing((Offer(self._prices),), is_mean=True)}

    @property
    def _all_offers(self) -> list[Offer]:
        return [offer for pricing in self._by_truck_type.values() for offer in pricing.offers]
