"""MODI and stepping stone, as they are taught: the most promising cell enters."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .basis import Basis
from .table import Cell, Flags, Whole

Improver = Literal["modi", "stepping-stone", "none"]


@dataclass(frozen=True, eq=False)
class Choice:
    """What one unit in each cell would add to the total, and the cell that enters, if any."""

    indices: Whole
    entering: Cell | None


def pivots(basis: Basis, costs: Whole, may_enter: Flags, method: Improver) -> Iterator[Choice]:
    """Improve the basis to the optimum. Each choice is yielded before it is carried out.

    After as many pivots in a row as there are nodes have moved nothing, the first promising cell
    enters instead, until something moves. That is Bland's rule, which cannot cycle.
    """
    evaluate: Callable[[Whole], Whole]
    evaluate = basis.reduced if method == "modi" else lambda costs: _loop_costs(basis, costs)
    basis.price(costs)
    stalled = 0
    while True:
        indices = evaluate(costs)
        offered = np.where(may_enter, indices, 0)
        best = offered.argmin() if stalled < sum(costs.shape) else (offered < 0).argmax()
        i, j = divmod(int(best), costs.shape[1])
        if offered[i, j] >= 0:
            yield Choice(indices, None)
            return
        yield Choice(indices, (i, j))
        moved = basis.pivot(i, j, indices[i, j], in_reading_order=True)
        stalled = 0 if moved else stalled + 1


def loop(basis: Basis, cell: Cell) -> tuple[Cell, ...]:
    """The cell and its stepping stones, which take and give in turn."""
    from_row, from_column = basis.paths(*cell)
    return cell, *map(basis.cell, [*from_row, *reversed(from_column)])


def _loop_costs(basis: Basis, costs: Whole) -> Whole:
    """Each cell's cost, less and plus those of its stepping stones, without any dual value.

    `along[a, b]` is that signed sum from the a-th node of the tree to the b-th. A node's paths to
    all before it are its parent's and one stone more.
    """
    rows, position = basis.rows, basis.position
    along = np.zeros((len(position), len(position)), costs.dtype)
    for k, node in enumerate(basis.order[1:].tolist(), start=1):
        stone = costs[basis.cell(node)]
        along[k, :k] = along[position[basis.parent[node]], :k] + (-stone if node < rows else stone)
        along[:k, k] = -along[k, :k]
    indices: Whole = costs + along[np.ix_(position[:rows], position[rows:])]
    return indices
