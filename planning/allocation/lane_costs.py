"""The cost of a quantity on a lane: as one consignment, or split into truck loads."""

import math
from abc import ABC, abstractmethod

import numpy as np

from ...config.common.arrays import Floats, Ints
from ..arrays import BATCH, batches
from ..control import NO_LIMIT, Control
from .trip_prices import TripPrices

_UNLIMITED_KG = 2**60
_MOST_TRIP_SIZES = 500
"""Load sizes in the knapsack, whose work grows with them; above it, units grow."""
_HORIZON = 10_000
"""Rows of the knapsack table, to limit memory; beyond it, the best load is repeated."""
_PER_TRIP = 1e-7
"""Added to each trip's price, so that of equally cheap splits the fewest trips win."""
_PER_RANK = 1e-10
"""Added for each less preferred truck type; too small to outweigh `_PER_TRIP`."""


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
        return rates


class Consignments(CostModel):
    """Maher's model: a lane carries one consignment, of any size."""

    def costs(
        self, depots: Ints, sites: Ints, units: Ints, odd_kg: Ints, control: Control = NO_LIMIT
    ) -> Floats:
        costs = np.empty((len(units), len(depots)))
        for lanes in batches(np.arange(len(depots)), len(units)):
            control.check()
            load_kg = _columns(units, lanes) * self.unit_kg
            if odd_kg[lanes].any():
                load_kg = load_kg + odd_kg[lanes]
            costs[:, lanes] = self.prices.price(depots[lanes], sites[lanes], load_kg)
        return costs

    def most_kg(self, depots: Ints, sites: Ints, limit_kg: Ints, odd_kg: Ints) -> Ints:
        return self.prices.heaviest_kg(depots, sites, limit_kg, odd_kg, self.step_kg)

    def loads_kg(self, depots: Ints, sites: Ints, quantity_kg: Ints) -> list[list[int]]:
        return [[kg] for kg in quantity_kg.tolist()]


class TruckLoads(CostModel):
    """A lane's quantity is cut into the cheapest legal trips.

    That is an unbounded knapsack. Its table soon repeats, each further load being the one with the
    least price per tonne, and is not worked out beyond that point or beyond `horizon` units.
    """

    def __init__(self, prices: TripPrices, step_kg: int, horizon: int = _HORIZON) -> None:
        super().__init__(prices, step_kg)
        payload_kg = int(prices.tops_kg[-1])
        self.unit_kg = step_kg * round_stride(payload_kg // step_kg / _MOST_TRIP_SIZES)
        self.effort = self._sizes = max(1, payload_kg // self.unit_kg)
        self._horizon = max(horizon, self._sizes)
        self.exact_steps = self._horizon if self.unit_kg == step_kg else 0

    def costs(
        self, depots: Ints, sites: Ints, units: Ints, odd_kg: Ints, control: Control = NO_LIMIT
    ) -> Floats:
        costs = np.empty((len(units), len(depots)))
        for lanes in batches(np.arange(len(depots)), self._sizes):
            wanted = _columns(units, lanes)
            whole, odd = self._trip_prices(depots[lanes], sites[lanes], odd_kg[lanes], wanted.max())
            table = _knapsack_table(whole, odd, min(int(wanted.max()), self._horizon), control)
            size, price = _best_load(whole)
            extra = np.maximum(0, -((len(table) - 1 - wanted) // size))
            rest = np.take_along_axis(table, wanted - extra * size, axis=0)
            costs[:, lanes] = rest + extra * np.where(extra > 0, price, 0)
        return costs

    def cost(self, depots: Ints, sites: Ints, quantity_kg: Ints) -> Floats:
        costs = self.grid_cost(depots, sites, quantity_kg)
        if (off := np.isinf(costs)).any():
            count, loads_kg = self._full_loads(depots[off], sites[off], quantity_kg[off])
            full, rest = self.prices.price(depots[off], sites[off], loads_kg)
            costs[off] = count * full + rest
        return costs

    def most_kg(self, depots: Ints, sites: Ints, limit_kg: Ints, odd_kg: Ints) -> Ints:
        carries = self.prices.heaviest_kg(depots, sites, limit_kg, odd_kg, self.step_kg) > 0
        return np.where(carries, limit_kg, 0)

    def loads_kg(self, depots: Ints, sites: Ints, quantity_kg: Ints) -> list[list[int]]:
        found = []
        for lanes in batches(np.arange(len(depots)), self._sizes):
            lane = depots[lanes], sites[lanes]
            units, odd_kg = np.divmod(quantity_kg[lanes], self.unit_kg)
            whole, odd = self._trip_prices(*lane, odd_kg, units.max())
            whole_kg = np.arange(len(whole))[:, None] * self.unit_kg
            for price, load_kg in (whole, whole_kg), (odd, whole_kg + odd_kg):
                price += (load_kg > 0) * (
                    _PER_TRIP + _PER_RANK * self.prices.choose(*lane, load_kg)
                )
            table = _knapsack_table(whole, odd, min(int(units.max()), self._horizon), NO_LIMIT)
            best_sizes = _best_load(whole)[0]
            for k, total_kg in enumerate(quantity_kg[lanes].tolist()):
                sizes = _sizes(table[:, k], whole[:, k], odd[:, k], units[k], best_sizes[k])
                if sizes is None:
                    count, kg = self._full_loads(lane[0][[k]], lane[1][[k]], np.array([total_kg]))
                    loads_kg = [int(kg[0, 0])] * int(count[0])
                else:
                    loads_kg = [size * self.unit_kg for size in sizes]
                loads_kg.append(total_kg - sum(loads_kg))
                found.append(sorted(filter(None, loads_kg), reverse=True))
        return found

    def _trip_prices(
        self, depots: Ints, sites: Ints, odd_kg: Ints, most: int
    ) -> tuple[Floats, Floats]:
        """[units, lane]: the price of a trip without the odd remainder, and with it."""
        load_kg = np.arange(min(self._sizes, max(1, most)) + 1)[:, None] * self.unit_kg
        whole = self.prices.price(depots, sites, load_kg)
        odd, has = whole.copy(), odd_kg > 0
        odd[:, has] = self.prices.price(depots[has], sites[has], load_kg + odd_kg[has])
        return whole, odd

    def _full_loads(self, depots: Ints, sites: Ints, quantity_kg: Ints) -> tuple[Ints, Ints]:
        """For a lane that takes no whole step: so many of its heaviest load, and the rest."""
        odd_kg = quantity_kg % self.step_kg
        heaviest_kg = self.prices.heaviest_kg(depots, sites, quantity_kg, odd_kg, self.step_kg)
        heaviest_kg = np.where(heaviest_kg > 0, heaviest_kg, quantity_kg)
        count, rest_kg = np.divmod(quantity_kg, heaviest_kg)
        return count, np.array([heaviest_kg, rest_kg])


def round_stride(least: float) -> int:
    """The first of 1, 2, 5, 10, 20, 50, ... that is at least `least`."""
    power = int(10 ** math.floor(math.log10(max(least, 1))))
    return next(power * digit for digit in (1, 2, 5, 10) if power * digit >= least)


def _knapsack_table(whole: Floats, odd: Floats, most: int, control: Control) -> Floats:
    """[units, lane]: the least cost of one trip priced by `odd` and any number priced by `whole`.
    The table ends early once it becomes periodic."""
    sizes, lanes = len(whole) - 1, np.arange(whole.shape[1])
    table = np.empty((max(most, sizes) + 1, len(lanes)))
    table[: sizes + 1] = odd
    size, price = _best_load(whole)
    descending = np.ascontiguousarray(whole[:0:-1])
    for k in range(1, len(table)):
        reach = min(k, sizes)
        best = (table[k - reach : k] + descending[sizes - reach :]).min(axis=0)
        table[k] = np.minimum(best, odd[k]) if k <= sizes else best
        if k % sizes == 0:
            control.check()
            rows = np.arange(k - sizes + 1, k + 1)
            if (
                k > sizes
                and (table[rows[:, None] - size, lanes] + price <= table[rows] * (1 + 1e-13)).all()
            ):
                return table[: k + 1]
    return table


def _best_load(whole: Floats) -> tuple[Ints, Floats]:
    """The size and price of each lane's largest load with the least price per unit."""
    rates = whole[1:] / np.arange(1, len(whole))[:, None]
    size = len(rates) - np.argmax(rates[::-1] <= rates.min(axis=0) * (1 + 1e-14), axis=0)
    return size, whole[size, np.arange(whole.shape[1])]


def _sizes(table: Floats, whole: Floats, odd: Floats, units: int, best: int) -> list[int] | None:
    """The sizes of all trips but the one with the remainder; None if there is no such split."""
    extra = max(0, -((len(table) - 1 - units) // best))
    sizes, left = [int(best)] * extra, units - extra * best
    if np.isinf(table[left]) or (extra and np.isinf(whole[best])):
        return None
    while left >= len(odd) or odd[left] > table[left] * (1 + 1e-14):
        tried = np.arange(min(left, len(whole) - 1), 0, -1)
        sizes.append(
            int(tried[np.argmax(table[left - tried] + whole[tried] <= table[left] * (1 + 1e-14))])
        )
        left -= sizes[-1]
    return sizes


def _columns(units: Ints, lanes: Ints) -> Ints:
    return units if units.shape[1] == 1 else units[:, lanes]
