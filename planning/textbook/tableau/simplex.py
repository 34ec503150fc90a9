"""A network simplex with candidate-list pricing: the fastest method here."""

from dataclasses import replace

import numpy as np

from ....config.common.arrays import Mask
from .basis import Basis
from .starts import Rule, allocate
from .table import Balanced, Integers

_SHORTLIST_PER_LINE = 5
"""Candidates per row and column. Pricing the whole table is slow, so one pass feeds many pivots."""
_BATCH = 64
"""Candidates tried between repricings of the list, to spread NumPy's overhead over many pivots."""


def perturbed_start(problem: Balanced) -> Basis:
    """A starting basis for perturbed quantities, which rule out degenerate pivots and cycling.

    The perturbation is under half a unit in total, so an optimal tree stays optimal without it.
    """
    rows, columns = problem.costs.shape
    unit = 2 * rows * columns + 1
    supply = tuple(amount * unit + columns for amount in problem.supply)
    demand = [amount * unit + 1 for amount in problem.demand]
    demand[-1] += (rows - 1) * columns
    perturbed = replace(problem, supply=supply, demand=tuple(demand))
    rule: Rule = "row-min" if rows >= columns else "column-min"
    return Basis(allocate(perturbed, rule), problem.costs)


def optimise(basis: Basis, costs: Integers, may_enter: Mask) -> None:
    basis.price(costs)
    potential, rows = basis.potential, basis.rows
    while shortlist := _shortlist(basis.reduced(costs), may_enter):
        at_i, at_j = shortlist
        listed = costs[at_i, at_j]
        while True:
            reduced = listed - potential[at_i] + potential[rows + at_j]
            if not (paying := np.flatnonzero(reduced < 0)).size:
                break
            best = paying[np.argsort(reduced[paying])[:_BATCH]]
            batch = zip(at_i[best].tolist(), at_j[best].tolist(), listed[best], strict=True)
            for i, j, cost in batch:
                if (now := cost - potential[i] + potential[rows + j]) < 0:
                    basis.pivot(i, j, now)


def _shortlist(reduced: Integers, may_enter: Mask) -> tuple[Integers, Integers] | None:
    """The cells of lowest reduced cost in each row and column; None at the optimum.

    Cells whose reduced cost is not yet negative are included, as it may be after a few pivots.
    """
    reduced[~may_enter] = worst = max(reduced.max(), 0)
    if reduced.min() >= 0:
        return None
    is_listed = np.zeros(reduced.shape, dtype=bool)
    for lines, marks in ((reduced, is_listed), (reduced.T.copy(), is_listed.T)):
        for _ in range(_SHORTLIST_PER_LINE):  # for so few, quicker than a partition
            best = np.arange(len(lines)), lines.argmin(axis=1)
            marks[best], lines[best] = True, worst
    at_i, at_j = np.nonzero(is_listed & may_enter)
    return at_i, at_j
