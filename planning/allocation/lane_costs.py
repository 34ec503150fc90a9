"""The cost of a quantity on a lane: in general, and as one consignment."""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from ...config.common.arrays import Floats, Ints
from ..common.arrays import BATCH, batches
from ..common.control import NO_LIMIT, Control
from .trip_prices import Loads, TripPrices

_UNLIMITED_KG = 2**60


class CostModel(ABC):
    """The cost of any quantity on any lane. Lanes are parallel arrays of depots and sites."""

    def __init__(self, prices: TripPrices, step_kg: int) -> None:
        self.prices = prices
        self.step_kg = step_kg
        self.unit_kg = step_kg
        """Costs are worked out in multiples of this."""
        self.exact_steps = _UNLIMITED_KG
        """Up to this many steps, `costs` is the true minimum on the grid."""
        self.effort = 1
        """The relative work of computing one entry of `costs`."""
        self.full_kg: Ints = np.zeros((0, *prices.routed_kg.shape), np.int64)
        """[k, depot, site]: full legal loads that may be sent although they are off the grid."""
        self._known: dict[tuple[int, int, int], float] = {}

    @abstractmethod
    def costs(
        self, depots: Ints, sites: Ints, units: Ints, odd_kg: Ints, control: Control = NO_LIMIT
    ) -> Floats:
        """[row, lane]: the cost of so many units and the lane's odd remainder, which one trip
        takes. `units` has one column, or one for each lane."""

    @abstractmethod
    def most_kg(self, depots: Ints, sites: Ints, limit_kg: Ints, odd_kg: Ints) -> Ints:
        """The most that each lane can carry, up to the limit."""

    @abstractmethod
    def loads_kg(self, depots: Ints, sites: Ints, quantity_kg: Ints) -> list[list[int]]:
        """The loads that make up each quantity, which must have a finite cost."""

    @cached_property
    def without_small_loads(self) -> "CostModel":
        """The same model, in which no load is under the share of the payload."""
        return self

    def loads(self, depots: Ints, sites: Ints, quantity_kg: Ints) -> Loads:
        """The trips that make up each quantity, which must have a finite cost."""
        loads_kg = self.loads_kg(depots, sites, quantity_kg)
        lane = np.repeat(np.arange(len(depots)), [len(each) for each in loads_kg])
        load_kg = np.array([kg for each in loads_kg for kg in each], np.int64)
        return self.prices.loads(lane, depots[lane], sites[lane], load_kg)

    def grid_cost(self, depots: Ints, sites: Ints, quantity_kg: Ints) -> Floats:
        """The cost of each quantity when at most one of its loads has a remainder."""
        keys = list(zip(depots.tolist(), sites.tolist(), quantity_kg.tolist(), strict=True))
        if new := [k for k, key in enumerate(keys) if key not in self._known]:
            units, odd_kg = np.divmod(quantity_kg[new], self.unit_kg)
            found = self.costs(depots[new], sites[new], units[None, :], odd_kg)[0]
            self._known.update(zip([keys[k] for k in new], found.tolist(), strict=True))
        return np.array([self._known[key] for key in keys])

    def cost(self, depots: Ints, sites: Ints, quantity_kg: Ints) -> Floats:
        """The cost of each quantity; inf if it cannot go."""
        return self.grid_cost(depots, sites, quantity_kg)

    def least_rates(
        self, depots: Ints, sites: Ints, limit_kg: Ints, odd_kg: Ints, control: Control
    ) -> Floats:
        """The least price per kilogram of any trip on the grid, up to the limit."""
        limit_kg = np.minimum(limit_kg, self.prices.tops_kg[-1])
        rates = np.full(len(depots), np.inf)
        rows = max(64, BATCH // max(1, len(depots)))
        for first in range(0, limit_kg.max(initial=0) // self.step_kg + 1, rows):
            last = min(first + rows, limit_kg.max(initial=0) // self.step_kg + 1)
            whole_kg = np.arange(first, last)[:, None] * self.step_kg
            live = np.flatnonzero(limit_kg >= whole_kg[0])
            for batch in batches(live, len(whole_kg)):
                control.check()
                odd = batch[odd_kg[batch] > 0]
                for lanes, load_kg in (batch, whole_kg), (odd, whole_kg + odd_kg[odd]):
                    price = self.prices.price(depots[lanes], sites[lanes], load_kg)
                    price[(load_kg == 0) | (load_kg > limit_kg[lanes])] = np.inf
                    least = (price / np.maximum(load_kg, 1)).min(axis=0)
                    rates[lanes] = np.minimum(rates[lanes], least)
        if len(self.full_kg):
            # The load that follows full ones may be any weight. Its rate is least at a break.
            breaks_kg = np.rint(np.multiply(self.prices.tariff.load_breaks_t, 1000)).astype(
                np.int64
            )
            ends_kg = [each.class_kg[:, depots, sites] for each in self.prices.truck_options]
            for load_kg in *np.concatenate(ends_kg), *breaks_kg:
                load_kg = np.clip(load_kg, 1, limit_kg)
                price = self.prices.price(depots, sites, load_kg[None, :])[0]
                rates = np.minimum(rates, price / load_kg)
        return rates


class Consignments(CostModel):
    """Maher's model: a lane carries one consignment, of any size."""

    def costs(
        self, depots: Ints, sites: Ints, units: Ints, odd_kg: Ints, control: Control = NO_LIMIT
    ) -> Floats:
        costs = np.empty((len(units), len(depots)))
        for lanes in batches(np.arange(len(depots)), len(units)):
            control.check()
            load_kg = columns_of(units, lanes) * self.unit_kg
            if odd_kg[lanes].any():
                load_kg = load_kg + odd_kg[lanes]
            costs[:, lanes] = self.prices.price(depots[lanes], sites[lanes], load_kg)
        return costs

    def most_kg(self, depots: Ints, sites: Ints, limit_kg: Ints, odd_kg: Ints) -> Ints:
        return self.prices.heaviest_kg(depots, sites, limit_kg, odd_kg, self.step_kg)

    def loads_kg(self, depots: Ints, sites: Ints, quantity_kg: Ints) -> list[list[int]]:
        return [[kg] for kg in quantity_kg.tolist()]


def round_stride(least: float) -> int:
    """The first of 1, 2, 5, 10, 20, 50, ... that is at least `least`."""
    power = int(10 ** math.floor(math.log10(max(least, 1))))
    return next(power * digit for digit in (1, 2, 5, 10) if power * digit >= least)


def columns_of(units: Ints, lanes: Ints) -> Ints:
    """These lanes' columns of an array that has one for each lane, or one for all."""
    return units if units.shape[1] == 1 else units[:, lanes]
