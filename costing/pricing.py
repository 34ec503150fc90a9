"""The prices of one truck type: each carrier's on its own terms, and their cheapest or mean."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..config.common.arrays import Floats
from .rates import RateTable
from .surface.surface import Surface


class Prices(Protocol):
    def price(self, distance_km: Floats, load_t: Floats) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Offer:
    """One table's prices, or the mean of several tables that have the same terms."""

    prices: Prices
    tables: tuple[RateTable, ...] = ()
    carrier: int = 0
    """An index into the tariff's carriers."""
    is_radial: bool = False
    minimum_load_t: float = 0

    def charged(self, road_km: Floats, radial_km: Floats, load_t: Floats) -> tuple[Floats, Floats]:
        """The distance and the load that are charged for."""
        charged_t = np.maximum(load_t, self.minimum_load_t) if self.minimum_load_t else load_t
        return radial_km if self.is_radial else road_km, charged_t

    def load_breaks_t(self) -> set[float]:
        """The heaviest load, in whole kilograms, of each band or piece; and the minimum load."""
        if isinstance(self.prices, Surface):
            edges_t = [*self.prices.up_to_t, *self.prices.load_t, self.prices.reach_t]
        else:
            edges_t = [edge for t in self.tables for edge in t.load.upper + t.load.slack]
            edges_t += [table.load.lower[0] for table in self.tables if table.per_t]
        edges_t = [edge for edge in edges_t if self.minimum_load_t < edge < math.inf]
        return {math.floor(t * 1000 + 1e-8) / 1000 for t in (*edges_t, self.minimum_load_t)} - {0}


@dataclass(frozen=True, eq=False)
class Pricing:
    """Several offers for the same trips. With none, nothing has a price."""

    offers: tuple[Offer, ...] = ()
    is_mean: bool = False

    def price(self, distance_km: Floats, load_t: Floats) -> Floats:
        return np.asarray(self.by_carrier(1, distance_km, distance_km, load_t, merge=True)[0])

    def by_carrier(
        self, count: int, road_km: Floats, radial_km: Floats, load_t: Floats, merge: bool = False
    ) -> Floats:
        """[carrier, ...] for `count` carriers, infinite where one is not used. `merge` gives one
        row for them all. Distances must be finite."""
        charged = [offer.charged(road_km, radial_km, load_t) for offer in self.offers]
        prices = [offer.prices.price(*at) for offer, at in zip(self.offers, charged, strict=True)]
        if self.is_mean and len(prices) == 1:
            return np.asarray(prices[0])[None]
        best = np.full((count, *np.broadcast(road_km, radial_km, load_t).shape), np.inf)
        if not prices:
            return best
        if self.is_mean:
            return self._mean(np.array(np.broadcast_arrays(*prices)))[None]
        # A price extrapolated beyond its table counts only if no carrier's table covers the trip.
        tables = [(offer.tables[0], at) for offer, at in zip(self.offers, charged, strict=True)]
        quotes = [table.quotes(*at) for table, at in tables]
        covers = [has & table.covers(*at) for has, (table, at) in zip(quotes, tables, strict=True)]
        is_covered = np.any(np.broadcast_arrays(*covers), axis=0)
        for offer, price, quoted, covered in zip(self.offers, prices, quotes, covers, strict=True):
            row = 0 if merge else offer.carrier
            used = np.where(is_covered, covered, quoted)
            best[row] = np.minimum(best[row], np.where(used, price, np.inf))
        return best

    def _mean(self, prices: Floats) -> Floats:
        """The mean over the tables of the offers that have a price."""
        sizes = np.reshape([len(o.tables) for o in self.offers], (-1, *[1] * (prices.ndim - 1)))
        weights = np.isfinite(prices) * sizes
        total = (np.where(weights > 0, prices, 0) * weights).sum(axis=0)
        return np.where(weights.any(axis=0), total / np.maximum(weights.sum(axis=0), 1), np.inf)
