"""The cost of a quantity on a lane, split into truck loads."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...config.common.arrays import Floats, Ints
from ..common.arrays import batches
from ..common.control import NO_LIMIT, Control
from .lane_costs import CostModel, columns_of, round_stride
from .trip_prices import TripPrices

_MOST_TRIP_SIZES = 500
"""Load sizes in the knapsack, whose work grows with them; above it, units grow."""
_HORIZON = 10_000
"""Rows of the knapsack table, to limit memory; beyond it, the best load is repeated."""
_PER_RANK = 1e-10
"""Added to a trip's price for each less preferred truck type, to break ties."""


class TruckLoads(CostModel):
    """A lane's quantity is cut into the cheapest legal trips.

    That is an unbounded knapsack. Its table soon repeats, each further load being the one with the
    least price per tonne, and is not worked out beyond that point or beyond `horizon` units.

    `with_full_loads` adds splits that are off the grid: as many full legal loads of one size as
    fit, and one more trip for the rest.
    """

    def __init__(
        self,
        prices: TripPrices,
        step_kg: int,
        horizon: int = _HORIZON,
        *,
        with_full_loads: bool = False,
    ) -> None:
        super().__init__(prices, step_kg)
        if with_full_loads:
            self.full_kg = prices.full_loads_kg(step_kg)
        payload_kg = int(prices.tops_kg[-1])
        self.unit_kg = step_kg * round_stride(payload_kg // step_kg / _MOST_TRIP_SIZES)
        self.effort = self._sizes = max(1, payload_kg // self.unit_kg)
        self._horizon = max(horizon, self._sizes)
        self.exact_steps = self._horizon if self.unit_kg == step_kg else 0

    @cached_property
    def without_small_loads(self) -> CostModel:
        prices = self.prices.without_small_loads()
        return TruckLoads(prices, self.step_kg, with_full_loads=bool(len(self.full_kg)))

    def costs(
        self, depots: Ints, sites: Ints, units: Ints, odd_kg: Ints, control: Control = NO_LIMIT
    ) -> Floats:
        costs = np.empty((len(units), len(depots)))
        for lanes in batches(np.arange(len(depots)), self._sizes):
            wanted = columns_of(units, lanes)
            whole, odd = self._trip_prices(depots[lanes], sites[lanes], odd_kg[lanes], wanted.max())
            table = _knapsack_table(whole, odd, min(int(wanted.max()), self._horizon), control)
            size, price = _best_load(whole)
            extra = np.maximum(0, -((len(table) - 1 - wanted) // size))
            rest = np.take_along_axis(table, wanted - extra * size, axis=0)
            costs[:, lanes] = rest + extra * np.where(extra > 0, price, 0)
            if len(self.full_kg):
                quantity_kg = wanted * self.unit_kg + odd_kg[lanes]
                for own, _, cost in self._in_full_loads(depots[lanes], sites[lanes], quantity_kg):
                    costs[:, lanes[own]] = np.minimum(costs[:, lanes[own]], cost)
        return costs

    def _in_full_loads(
        self, depots: Ints, sites: Ints, quantity_kg: Ints
    ) -> Iterator[tuple[Ints, Ints, Floats]]:
        """For each size of full load: the lanes that have it, the size, and the [row, lane] cost
        of the quantities in such loads and one more trip."""
        for sizes_kg in self.full_kg[:, depots, sites]:
            if len(own := np.flatnonzero(sizes_kg)):
                count, rest_kg = np.divmod(quantity_kg[:, own], sizes_kg[own])
                loads_kg = np.vstack([sizes_kg[own], rest_kg])
                price = self.prices.price(depots[own], sites[own], loads_kg)
                yield own, sizes_kg[own], np.where(count > 0, price[0], 0) * count + price[1:]

    def cost(self, depots: Ints, sites: Ints, quantity_kg: Ints) -> Floats:
        costs = self.grid_cost(depots, sites, quantity_kg)
        if (off := np.isinf(costs)).any():
            count, loads_kg = self._heaviest_loads(depots[off], sites[off], quantity_kg[off])
            full, rest = self.prices.price(depots[off], sites[off], loads_kg)
            costs[off] = count * full + rest
        return costs

    def most_kg(self, depots: Ints, sites: Ints, limit_kg: Ints, odd_kg: Ints) -> Ints:
        carries = self.prices.heaviest_kg(depots, sites, limit_kg, odd_kg, self.step_kg) > 0
        return np.where(carries, limit_kg, 0)

    def loads_kg(self, depots: Ints, sites: Ints, quantity_kg: Ints) -> list[list[int]]:
        """The cheapest split, where a further trip must save more than the tariff's own error."""
        found = []
        for lanes in batches(np.arange(len(depots)), self._sizes):
            lane, total_kg = (depots[lanes], sites[lanes]), quantity_kg[lanes]
            per_trip = self.prices.least_saving[lane]
            splits, scores = self._split_on_grid(*lane, total_kg, per_trip)
            for own, size_kg, cost in self._in_full_loads(*lane, total_kg[None, :]):
                score = cost[0] + per_trip[own] * -(-total_kg[own] // size_kg)
                is_better = np.isfinite(score) & (score <= scores[own] + 1e-8)
                for k in np.flatnonzero(is_better).tolist():
                    splits[own[k]] = [int(size_kg[k])] * int(total_kg[own[k]] // size_kg[k])
                    scores[own[k]] = score[k]
            for k, loads_kg in enumerate(splits):
                if loads_kg is None:
                    count, kg = self._heaviest_loads(lane[0][[k]], lane[1][[k]], total_kg[[k]])
                    loads_kg = [int(kg[0, 0])] * int(count[0])
                loads_kg.append(int(total_kg[k]) - sum(loads_kg))
                found.append(sorted(filter(None, loads_kg), reverse=True))
        return found

    def _split_on_grid(
        self, depots: Ints, sites: Ints, quantity_kg: Ints, per_trip: Floats
    ) -> tuple[list[list[int] | None], Floats]:
        """Each quantity's loads but the last, or None; and their cost with `per_trip` added."""
        units, odd_kg = np.divmod(quantity_kg, self.unit_kg)
        whole, odd = self._trip_prices(depots, sites, odd_kg, units.max())
        whole_kg = np.arange(len(whole))[:, None] * self.unit_kg
        for price, load_kg in (whole, whole_kg), (odd, whole_kg + odd_kg):
            price += (load_kg > 0) * per_trip
            if len(self.prices.truck_options) > 1:
                price += (load_kg > 0) * _PER_RANK * self.prices.choose(depots, sites, load_kg)
        table = _knapsack_table(whole, odd, min(int(units.max()), self._horizon), NO_LIMIT)
        best_sizes = _best_load(whole)[0]
        splits: list[list[int] | None] = [None] * len(depots)
        scores = np.full(len(depots), np.inf)
        for k, count in enumerate(units.tolist()):
            sizes = _sizes(table[:, k], whole[:, k], odd[:, k], count, best_sizes[k])
            if sizes is not None:
                splits[k] = [size * self.unit_kg for size in sizes]
                scores[k] = whole[sizes, k].sum() + odd[count - sum(sizes), k]
        return splits, scores

    def _trip_prices(
        self, depots: Ints, sites: Ints, odd_kg: Ints, most: int
    ) -> tuple[Floats, Floats]:
        """[units, lane]: the price of a trip without the odd remainder, and with it."""
        load_kg = np.arange(min(self._sizes, max(1, most)) + 1)[:, None] * self.unit_kg
        whole = self.prices.price(depots, sites, load_kg)
        odd, has = whole.copy(), odd_kg > 0
        odd[:, has] = self.prices.price(depots[has], sites[has], load_kg + odd_kg[has])
        return whole, odd

    def _heaviest_loads(self, depots: Ints, sites: Ints, quantity_kg: Ints) -> tuple[Ints, Ints]:
        """For a lane that takes no whole step: so many of its heaviest load, and the rest."""
        odd_kg = quantity_kg % self.step_kg
        heaviest_kg = self.prices.heaviest_kg(depots, sites, quantity_kg, odd_kg, self.step_kg)
        heaviest_kg = np.where(heaviest_kg > 0, heaviest_kg, quantity_kg)
        count, rest_kg = np.divmod(quantity_kg, heaviest_kg)
        return count, np.array([heaviest_kg, rest_kg])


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
