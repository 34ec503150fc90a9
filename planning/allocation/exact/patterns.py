"""The pricing subproblem: each site's cheapest pattern at given duals.

A *pattern* takes one portion from each depot, and one as shortfall, which add up to the order. A
dynamic program over the portions finds the cheapest, for many sites at once.

To keep it small, the site's marginal rate times the quantity is subtracted from every price, and
then the lane's minimum. The result, the *excess*, is non-negative and adds up over a pattern, so a
portion whose excess alone is above the site's budget can be dropped.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....config.common.arrays import Floats, Ints
from ...common.arrays import spread
from ...common.control import Control
from ..linear.transport import Duals
from ..problem import Problem
from .quantities import PortionTable

_BLOCK = 2**19
"""Table entries processed at once, to limit memory."""
_PAIRS = 2_000_000
"""Budget of (subtotal, portion) pairs for adding one lane, shared among all sites. The bound allows
for the pairs that are skipped."""
_FEWEST_PAIRS = 10_000
"""Each site's least budget: enough to solve an order of 100 steps exactly."""
_OWN_TABLES = 3
"""Lanes of each site that get exact reduced costs; each costs one more dynamic program."""


@dataclass(frozen=True, eq=False)
class Patterns:
    """The cheapest pattern found for each site."""

    price: Floats
    """By site: its cost at the duals; inf if none is within the ceiling."""
    least: Floats
    """By site: a lower bound on the price of every pattern."""
    portions: Ints
    """[depot, site], with a last row for what goes short."""


@dataclass(frozen=True, eq=False)
class Choices:
    """Portions on lanes. A flow that uses one costs at least the bound plus its reduced cost."""

    depot: Ints
    portion: Ints
    reduced_cost: Floats


class Pricer:
    """Solves the subproblems of all sites, a block of sites at a time."""

    def __init__(self, problem: Problem, portion_table: PortionTable, rates: Floats) -> None:
        self.problem, self.portion_table, self.rates = problem, portion_table, rates
        cuts = np.flatnonzero(np.diff(portion_table.first[:-1] * (len(rates) + 8) // _BLOCK)) + 1
        self._spans = list(zip(np.r_[0, cuts], np.r_[cuts, len(portion_table.units)], strict=True))

    def cheapest(self, duals: Duals, ceiling: Floats, control: Control) -> Patterns:
        """Each site's cheapest pattern, ignoring those priced above the site's `ceiling`."""
        found = [block.cheapest() for block in self._blocks(duals, ceiling, 0, control)]
        return Patterns(*(np.concatenate(each, axis=-1) for each in zip(*found, strict=True)))

    def choices(
        self, duals: Duals, least: Floats, max_reduced_cost: float, control: Control
    ) -> Choices:
        """Every portion in a pattern priced at most `max_reduced_cost` above its site's `least`."""
        found = [
            block.choices(least) for block in self._blocks(duals, least, max_reduced_cost, control)
        ]
        return Choices(*(np.concatenate(each) for each in zip(*found, strict=True)))

    def _blocks(
        self, duals: Duals, ceiling: Floats, margin: float, control: Control
    ) -> Iterator["_Block"]:
        short_price = self.portion_table.short_cost + self.portion_table.short_kg @ duals.short
        for low, high in self._spans:
            control.check()
            yield _Block(self, slice(low, high), duals.stock, short_price, ceiling, margin, control)


class _Block:
    """The dynamic program for consecutive sites. Indices count from the block's first site."""

    def __init__(
        self,
        pricer: Pricer,
        sites: slice,
        stock_value: Floats,
        short_price: Floats,
        ceiling: Floats,
        margin: float,
        control: Control,
    ) -> None:
        portion_table = pricer.portion_table
        self.sites, self.offset, self.control = sites, portion_table.first[sites.start], control
        portions = slice(self.offset, portion_table.first[sites.stop])
        self.first = portion_table.first[sites] - self.offset
        self.sizes = np.diff(portion_table.first)[sites]
        self.last = self.first + self.sizes - 1
        self.site, self.count = (
            portion_table.site[portions] - sites.start,
            portion_table.count[portions],
        )
        self.units = portion_table.units[sites]
        self.complement = (self.first + self.last)[self.site] - np.arange(len(self.site))
        self.most_pairs = int(
            np.clip(_PAIRS // len(portion_table.units), _FEWEST_PAIRS, 10 * _FEWEST_PAIRS)
        )

        kg = portion_table.quantity_kg[portions]
        excess = np.empty((len(stock_value) + 1, len(kg)))
        np.multiply(stock_value[:, None], kg, out=excess[:-1])
        excess[:-1] += portion_table.cost[:, portions]
        excess[-1] = short_price[portions]
        alone = excess[:-1, self.last].min(axis=0) + excess[-1, self.first]
        ceiling = np.minimum(ceiling[sites], np.minimum(alone, excess[-1, self.last]))
        rate = self._marginal_rate(pricer, stock_value, excess[-1], kg)
        excess -= rate[self.site] * kg
        least = np.minimum.reduceat(excess, self.first, axis=1)
        excess -= np.repeat(least, self.sizes, axis=1)
        self.excess = excess
        self.base = least.sum(axis=0) + rate * kg[self.last]
        self.budget = np.maximum(0, ceiling + margin - self.base) + 1e-9 * (1 + np.abs(ceiling))
        self._rank_lanes()

    def _marginal_rate(
        self, pricer: Pricer, stock_value: Floats, short: Floats, kg: Ints
    ) -> Floats:
        """The rate of the lane that would complete the order if prices were linear. Any rate gives
        the same patterns; this one leaves the least excess."""
        short_kg = np.maximum.reduceat(np.where(np.isfinite(short), kg, 0), self.first)
        dearest = np.maximum.reduceat(np.where(np.isfinite(short), short, 0), self.first)
        rates = np.vstack(
            [pricer.rates[:, self.sites] + stock_value[:, None], dearest / np.maximum(short_kg, 1)]
        )
        caps_kg = np.vstack([pricer.problem.cap_kg[:, self.sites], short_kg])
        order = rates.argsort(axis=0, kind="stable")
        filled = np.take_along_axis(caps_kg, order, axis=0).cumsum(axis=0) >= kg[self.last]
        columns = np.arange(len(self.first))
        rate = rates[order[filled.argmax(axis=0), columns], columns]
        return np.where(np.isfinite(rate), rate, 0)

    def _rank_lanes(self) -> None:
        """Keep the portions within budget, and rank each site's lanes by how many they keep."""
        rows, portions = np.nonzero(self.excess <= self.budget[self.site])
        sites, shape = self.site[portions], (len(self.excess), len(self.first))
        carries = portions != self.first[sites]
        counts = np.bincount((rows * shape[1] + sites)[carries], minlength=shape[0] * shape[1])
        counts = counts.reshape(shape)
        self.row_of_rank = np.argsort(-counts, axis=0, kind="stable")
        kept = counts[rows, sites] > 0
        rows, portions, sites = rows[kept], portions[kept], sites[kept]
        ranks = self.row_of_rank.argsort(axis=0)[rows, sites]
        keys = self._key(sites, self.excess[rows, portions])
        order = np.lexsort((keys, ranks))
        cuts = np.searchsorted(ranks[order], np.arange(1, ranks.max(initial=0) + 1))
        self.lanes = [(rows[k], portions[k], keys[k]) for k in np.split(order, cuts)]

    def _key(self, sites: Ints, excess: Floats) -> Floats:
        """Sorts by site, then by excess."""
        return np.asarray(sites + excess / (2 * self.budget[sites]))

    def _combine(self, without: int | None) -> tuple[Floats, Floats, dict[int, Ints]]:
        """Combine all lanes but those of rank `without`. Returns the least excess of each subtotal;
        by site, the least excess that was skipped; and by rank, each subtotal's portion."""
        table = np.full(len(self.site), np.inf)
        table[self.first] = 0
        passed_over, taken = self.budget.copy(), {}
        for rank in reversed(range(len(self.lanes))):
            if rank != without:
                self.control.check()
                taken[rank] = self._add_lane(table, passed_over, *self.lanes[rank])
        return table, passed_over, taken

    def _add_lane(
        self, table: Floats, passed_over: Floats, rows: Ints, portions: Ints, keys: Floats
    ) -> Ints:
        excess = self.excess[rows, portions]
        starts = np.searchsorted(self.site[portions], np.arange(len(self.first) + 1))
        totals = np.flatnonzero(np.isfinite(table) & (np.diff(starts) > 0)[self.site])
        totals = totals[np.lexsort((table[totals], self.site[totals]))]
        sites, so_far = self.site[totals], table[totals]
        room = self._key(sites, self.budget[sites] - so_far)
        counts = np.searchsorted(keys, room, side="right") - starts[sites]
        # Large orders have too many pairs. Skip the dearest, and record their least for the bound.
        most = self.most_pairs // (np.arange(len(sites)) - np.searchsorted(sites, sites) + 1) + 1
        cut = (counts > most) & (self.units[sites] ** 2 > self.most_pairs)
        counts[cut] = most[cut]
        np.minimum.at(passed_over, sites[cut], so_far[cut] + excess[starts[sites[cut]] + most[cut]])

        pair, added = spread(counts)
        added += starts[sites][pair]
        places = portions - self.first[self.site[portions]]
        fits = self.count[portions][added] <= (self.units[sites] - self.count[totals])[pair]
        fits &= places[added] <= (self.last[sites] - totals)[pair]
        pair, added = pair[fits], added[fits]
        targets, values = totals[pair] + places[added], so_far[pair] + excess[added]
        table[totals] = np.inf
        np.minimum.at(table, targets, values)
        best = values == table[targets]
        taken = np.zeros(len(table), np.int64)
        taken[targets[best]] = places[added[best]]
        return taken

    def cheapest(self) -> tuple[Floats, Floats, Ints]:
        table, passed_over, taken = self._combine(without=0)
        everywhere, columns = np.arange(len(self.site)), np.arange(len(self.first))
        whole = self.excess[self.row_of_rank[0, self.site], everywhere] + table[self.complement]
        excess = np.minimum.reduceat(whole, self.first)
        chosen = np.maximum.reduceat(
            np.where(whole == excess[self.site], everywhere, 0), self.first
        )
        portions = np.tile(self.first, (len(self.excess), 1))
        portions[self.row_of_rank[0], columns] = chosen
        left = self.complement[chosen]
        for rank in sorted(taken):
            portions[self.row_of_rank[rank], columns] += taken[rank][left]
            left = left - taken[rank][left]
        least = self.base + np.minimum(excess, passed_over)
        return self.base + excess, least, portions + self.offset

    def choices(self, least: Floats) -> tuple[Ints, Ints, Floats]:
        found = []
        for rank, (rows, portions, _) in enumerate(self.lanes):
            # Later ranks share one table, which may use a lane twice and so errs on the low side.
            if rank <= _OWN_TABLES:
                table, passed_over, _ = self._combine(rank if rank < _OWN_TABLES else None)
            sites = self.site[portions]
            rest = np.minimum(table[self.complement[portions]], passed_over[sites])
            excess = self.excess[rows, portions] + rest
            kept = (excess < self.budget[sites]) & (portions != self.first[sites])
            kept &= rows < len(self.excess) - 1
            reduced_cost = np.maximum(0, excess + (self.base - least[self.sites])[sites])
            found.append((rows[kept], portions[kept] + self.offset, reduced_cost[kept]))
        rows, portions, reduced_cost = (np.concatenate(each) for each in zip(*found, strict=True))
        return rows, portions, reduced_cost
