"""The fast way to the optimum: a network simplex that prices a shortlist of cells."""

from dataclasses import replace

import numpy as np

from .basis import Basis
from .starts import Rule, allocate
from .table import Balanced, Flags, Whole

_SHORTLIST_PER_LINE = 5
_BATCH = 64


def perturbed_start(problem: Balanced) -> Basis:
    """A basis for quantities so disturbed that no pivot can be degenerate, and so none can cycle.

    The disturbance is less than half a unit in all, so an optimal tree is optimal without it too.
    """
    rows, columns = problem.costs.shape
    unit = 2 * rows * columns + 1
    supply = tuple(amount * unit + columns for amount in problem.supply)
    demand = [amount * unit + 1 for amount in problem.demand]
    demand[-1] += (rows - 1) * columns
    disturbed = replace(problem, supply=supply, demand=tuple(demand))
    rule: Rule = "row-min" if rows >= columns else "column-min"
    return Basis(allocate(disturbed, rule), problem.costs)


def optimise(basis: Basis, costs: Whole, may_enter: Flags) -> None:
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


def _shortlist(reduced: Whole, may_enter: Flags) -> tuple[Whole, Whole] | None:
    """The rows and columns of each line's best few cells; None at the optimum.

    Cells that do not pay yet are listed too: they are the next to, as the duals move.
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
