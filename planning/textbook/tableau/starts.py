"""The starting rules. Each fills one cell at a time with all that its row and column allow.

WOC (weighted opportunity cost) and its sequentially updated form, SUWOC, are from Akhtar. A
forbidden cell is taken only where a rule leaves no other choice.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Literal

import numpy as np

from ....config.common.arrays import Floats, Mask
from .table import Balanced, Cell

Rule = Literal["northwest", "least-cost", "row-min", "column-min", "vogel", "woc", "suwoc"]


class _Remaining:
    """What is still to ship: the rows' supply, then the columns' demand."""

    def __init__(self, supply: Sequence[int], demand: Sequence[int]) -> None:
        self.amounts = [list(supply), list(demand)]
        self.is_open = [np.array([amount > 0 for amount in side]) for side in self.amounts]

    def __bool__(self) -> bool:
        return bool(self.is_open[0].any())

    def take(self, cell: Cell) -> int:
        quantity = min(self.amounts[0][cell[0]], self.amounts[1][cell[1]])
        for side, k in enumerate(cell):
            self.amounts[side][k] -= quantity
            self.is_open[side][k] = self.amounts[side][k] > 0
        return quantity


def allocate(problem: Balanced, rule: Rule) -> dict[Cell, int]:
    """The cells in the order in which the rule fills them."""
    left = _Remaining(problem.supply, problem.demand)
    return {cell: left.take(cell) for cell in RULES[rule](problem, left)}


def spanning(problem: Balanced, flows: dict[Cell, int]) -> dict[Cell, int]:
    """Complete a degenerate solution to a spanning tree with zero flows in the cheapest cells."""
    rows, columns = problem.costs.shape
    group = np.arange(rows + columns)
    for i, j in flows:
        group[group == group[i]] = group[rows + j]
    flows = dict(flows)
    if len(flows) < rows + columns - 1:
        by_cost = np.argsort(_ranks(problem), axis=None, kind="stable")
        for chunk in np.array_split(by_cost, rows):
            at_i, at_j = np.divmod(chunk, columns)
            while (joining := np.flatnonzero(group[at_i] != group[rows + at_j])).size:
                i, j = int(at_i[joining[0]]), int(at_j[joining[0]])
                flows[i, j] = 0
                group[group == group[i]] = group[rows + j]
    return flows


def _ranks(problem: Balanced) -> Floats:
    """The costs for ranking cells. A forbidden cell's exceeds any difference between the others."""
    costs = problem.costs.astype(float)
    return np.where(problem.allowed, costs, 4 * np.abs(costs).max() + 1)


def _northwest(problem: Balanced, left: _Remaining) -> Iterator[Cell]:
    while left:
        i = int(left.is_open[0].argmax())
        allowed = left.is_open[1] & problem.allowed[i]
        yield i, int((allowed if allowed.any() else left.is_open[1]).argmax())


def _line_minimum(problem: Balanced, left: _Remaining, side: int) -> Iterator[Cell]:
    ranks = _ranks(problem).T if side else _ranks(problem)
    for k, line in enumerate(ranks):
        while left.is_open[side][k]:
            best = int(np.where(left.is_open[1 - side], line, np.inf).argmin())
            yield (best, k) if side else (k, best)


def _least_cost(problem: Balanced, left: _Remaining) -> Iterator[Cell]:
    return _best_first(-_ranks(problem), left)


def _best_first(merit: Floats, left: _Remaining) -> Iterator[Cell]:
    """Repeatedly yield the open cell of highest `merit`, which the caller may update in between."""
    merit[~np.outer(*left.is_open)] = -np.inf
    while left:
        i, j = divmod(int(merit.argmax()), merit.shape[1])
        yield i, j
        if not left.is_open[0][i]:
            merit[i] = -np.inf
        if not left.is_open[1][j]:
            merit[:, j] = -np.inf


def _weighted(problem: Balanced, left: _Remaining, is_updated: bool) -> Iterator[Cell]:
    divisor = _weighted_divisor(problem)
    supply, demand = (np.array(side, dtype=float) for side in left.amounts)
    merit = np.minimum.outer(supply, demand) / divisor
    for i, j in _best_first(merit, left):
        yield i, j
        if is_updated:
            supply[i], demand[j] = left.amounts[0][i], left.amounts[1][j]
            merit[i] = np.where(demand > 0, np.minimum(supply[i], demand) / divisor[i], -np.inf)
            merit[:, j] = np.where(
                supply > 0, np.minimum(supply, demand[j]) / divisor[:, j], -np.inf
            )


def _weighted_divisor(problem: Balanced) -> Floats:
    """The costs, shifted so that none is negative, with Akhtar's substitute for a cost of zero."""
    costs = problem.costs.astype(float)
    costs = np.where(problem.allowed, costs - min(0, costs.min()), np.inf)
    smallest = costs[costs > 0].min(initial=abs(problem.cost_scale))  # or 1, if none is less
    largest = max(*problem.supply, *problem.demand) / problem.quantity_scale
    return np.where(costs == 0, smallest / (largest or 1), costs)


def _vogel(problem: Balanced, left: _Remaining) -> Iterator[Cell]:
    ranks = np.where(np.outer(*left.is_open), _ranks(problem), np.inf)
    sides = ranks, ranks.T
    least = [_two_least(lines) for lines in sides]
    while left:
        penalty = np.concatenate([_penalties(least[side], left.is_open[side]) for side in (0, 1)])
        cheapest = np.concatenate([two[:, 0] for two in least])
        k = int(np.where(penalty == penalty.max(), cheapest, np.inf).argmin())
        if k < len(ranks):
            cell = k, int(ranks[k].argmin())
        else:
            cell = int(ranks[:, k - len(ranks)].argmin()), k - len(ranks)
        yield cell
        for side, line in enumerate(cell):
            if not left.is_open[side][line]:
                other = 1 - side
                stale = left.is_open[other] & (sides[side][line] <= least[other][:, 1])
                sides[side][line] = np.inf
                least[other][stale] = _two_least(sides[other][stale])


def _two_least(lines: Floats) -> Floats:
    padded = np.pad(lines, ((0, 0), (0, 1)), constant_values=np.inf)
    return np.partition(padded, 1, axis=1)[:, :2].copy()


def _penalties(two_least: Floats, is_open: Mask) -> Floats:
    """Vogel's penalties: 0 for a row or column with one open cell, and -1 for a finished one."""
    penalties = np.where(is_open, 0.0, -1.0)
    has_choice = is_open & np.isfinite(two_least[:, 1])
    penalties[has_choice] = two_least[has_choice, 1] - two_least[has_choice, 0]
    return penalties


RULES: dict[Rule, Callable[[Balanced, _Remaining], Iterator[Cell]]] = {
    "northwest": _northwest,
    "least-cost": _least_cost,
    "row-min": partial(_line_minimum, side=0),
    "column-min": partial(_line_minimum, side=1),
    "vogel": _vogel,
    "woc": partial(_weighted, is_updated=False),
    "suwoc": partial(_weighted, is_updated=True),
}
