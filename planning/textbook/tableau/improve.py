"""The textbook MODI and stepping-stone methods: the most negative reduced cost enters."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ....config.common.arrays import Mask
from .basis import Basis
from .table import Cell, Integers

Improver = Literal["modi", "stepping-stone", "none"]


@dataclass(frozen=True, eq=False)
class PivotChoice:
    """Each cell's reduced cost (improvement index), and the entering cell, if any."""

    indices: Integers
    entering: Cell | None


def pivots(
    basis: Basis, costs: Integers, may_enter: Mask, method: Improver
) -> Iterator[PivotChoice]:
    """Pivot to the optimum, yielding each choice before it is carried out.

    After as many consecutive degenerate pivots as there are nodes, Bland's rule (the first cell
    with a negative reduced cost enters) is used until a pivot moves flow. It cannot cycle.
    """
    evaluate: Callable[[Integers], Integers]
    evaluate = basis.reduced if method == "modi" else lambda costs: _loop_costs(basis, costs)
    basis.price(costs)
    stalled = 0
    while True:
        indices = evaluate(costs)
        offered = np.where(may_enter, indices, 0)
        best = offered.argmin() if stalled < sum(costs.shape) else (offered < 0).argmax()
        i, j = divmod(int(best), costs.shape[1])
        if offered[i, j] >= 0:
            yield PivotChoice(indices, None)
            return
        yield PivotChoice(indices, (i, j))
        moved = basis.pivot(i, j, indices[i, j], in_reading_order=True)
        stalled = 0 if moved else stalled + 1


def loop(basis: Basis, cell: Cell) -> tuple[Cell, ...]:
    """The cell's loop, starting with the cell. Flows alternately increase and decrease along it."""
    from_row, from_column = basis.paths(*cell)
    return cell, *map(basis.cell, [*from_row, *reversed(from_column)])


def _loop_costs(basis: Basis, costs: Integers) -> Integers:
    """Reduced costs by the stepping-stone method: the alternating sum of costs round each loop.

    `along[a, b]` is that sum on the tree's path from its a-th node to its b-th. A node's path to
    any earlier node is its parent's path plus one cell.
    """
    rows, position = basis.rows, basis.position
    along = np.zeros((len(position), len(position)), costs.dtype)
    for k, node in enumerate(basis.order[1:].tolist(), start=1):
        stone = costs[basis.cell(node)]
        along[k, :k] = along[position[basis.parent[node]], :k] + (-stone if node < rows else stone)
        along[:k, k] = -along[k, :k]
    indices: Integers = costs + along[np.ix_(position[:rows], position[rows:])]
    return indices
