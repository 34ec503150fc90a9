"""Sensitivity analysis: alternative optima and cost ranges, for the plan and not its basis.

On a degenerate table a basis can stop being optimal while its plan still is, and a cell with a
reduced cost of zero can lead back to the same plan. So both are computed on the residual graph,
where flow can increase in any allowed cell, at its reduced cost, and decrease in any used cell. A
plan is optimal as long as that graph has no negative cycle.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ....config.common.arrays import Floats, Mask
from .table import Cell

Groups = NDArray[np.intp]


def other_optimum(reduced: Floats, flows: dict[Cell, int]) -> dict[Cell, int] | None:
    """Different flows at the same total, or None. `flows` holds the used cells only."""
    rows = len(reduced)
    group = _groups(reduced.shape, flows)
    is_free = reduced == 0
    for cell in flows:
        is_free[cell] = False
    at_i, at_j = np.nonzero(is_free)
    tails, heads = group[at_i], group[rows + at_j]
    alive = np.arange(len(at_i))
    while len(leading_on := alive[np.isin(heads[alive], tails[alive])]) < len(alive):
        alive = leading_on
    if not alive.size:
        return None
    onward = dict(zip(tails[alive][::-1].tolist(), alive[::-1].tolist(), strict=True))
    arc, seen = int(alive[0]), set()
    while arc not in seen:  # each arc that is left leads to another, so this ends on a cycle
        seen.add(arc)
        arc = onward[heads[arc]]
    cycle = _zero_cost_cycle((int(at_i[arc]), int(at_j[arc])), reduced == 0, flows)
    moved = min(flows[cell] for cell in cycle[1::2])
    other = dict(flows)
    for k, cell in enumerate(cycle):
        other[cell] = other.get(cell, 0) + (-moved if k % 2 else moved)
    return other


def allowable_changes(reduced: Floats, flows: dict[Cell, int]) -> tuple[Floats, Floats]:
    """How far each cost alone may fall, and rise, with these flows still optimal."""
    rows = len(reduced)
    group = _groups(reduced.shape, flows)
    way_back = _between_groups(reduced, group).T
    fall = reduced + way_back[np.ix_(group[:rows], group[rows:])]
    rise = np.full(reduced.shape, np.inf)
    neighbours = _neighbours(reduced.shape, flows)
    reduced = reduced.copy()
    for i, j in flows:
        split = group.copy()
        split[_joined_to(i, neighbours, without=rows + j)] = len(group)
        reduced[i, j] = np.inf
        rise[i, j] = _shortest(reduced, split, split[i], split[rows + j])
        fall[i, j] = _shortest(reduced, split, split[rows + j], split[i])
        reduced[i, j] = 0
    return fall, rise


def _neighbours(shape: tuple[int, ...], cells: Iterable[Cell]) -> list[list[int]]:
    neighbours: list[list[int]] = [[] for _ in range(sum(shape))]
    for i, j in cells:
        neighbours[i].append(shape[0] + j)
        neighbours[shape[0] + j].append(i)
    return neighbours


def _joined_to(start: int, neighbours: list[list[int]], without: int = -1) -> list[int]:
    found, seen = [start], {start, without}
    for node in found:
        fresh = [other for other in neighbours[node] if other not in seen]
        seen.update(fresh)
        found += fresh
    return found


def _groups(shape: tuple[int, ...], cells: Iterable[Cell]) -> Groups:
    """Label each row and column with its connected component in the graph of the used cells."""
    neighbours = _neighbours(shape, cells)
    group, count = np.full(sum(shape), -1), 0
    for node in range(len(group)):
        if group[node] < 0:
            group[_joined_to(node, neighbours)] = count
            count += 1
    return group


def _zero_cost_cycle(entering: Cell, is_free: Mask, flows: dict[Cell, int]) -> list[Cell]:
    """The shortest loop through the cell that decreases used cells and increases zero-cost ones."""
    rows = len(is_free)
    givers = _neighbours(is_free.shape, flows)
    came_from = {rows + entering[1]: entering[0]}
    queue = [rows + entering[1]]
    for node in queue:
        onward = givers[node] if node >= rows else (rows + np.flatnonzero(is_free[node])).tolist()
        for other in onward:
            if other not in came_from:
                came_from[other] = node
                queue.append(other)
        if entering[0] in came_from:
            break
    cycle, i = [entering], entering[0]
    while True:
        column = came_from[i]
        cycle.append((i, column - rows))
        if (i := came_from[column]) == entering[0]:
            return cycle
        cycle.append((i, column - rows))


def _between_groups(reduced: Floats, group: Groups) -> Floats:
    """Shortest path costs between all components, by Floyd-Warshall."""
    rows, count = len(reduced), int(group.max()) + 1
    cost = np.full((count, count), np.inf)
    np.minimum.at(cost, (group[:rows, None], group[None, rows:]), reduced)
    np.fill_diagonal(cost, 0)
    for k in range(count):
        np.minimum(cost, cost[:, k, None] + cost[k], out=cost)
    return cost


def _shortest(reduced: Floats, group: Groups, start: int, end: int) -> float:
    """The shortest path cost between two components, by Dijkstra. Arcs run from rows to columns."""
    of_row, of_column = group[: len(reduced)], group[len(reduced) :]
    is_end = of_column == end
    if not is_end.any():
        return np.inf
    to_column, is_done = np.full(len(of_column), np.inf), np.zeros(len(of_column), dtype=bool)
    current, so_far = start, 0.0
    while True:
        is_done |= of_column == current
        onward = reduced[np.ix_(of_row == current, ~is_done)].min(axis=0, initial=np.inf)
        to_column[~is_done] = np.minimum(to_column[~is_done], so_far + onward)
        nearest = int(np.where(is_done, np.inf, to_column).argmin())
        so_far = np.inf if is_done[nearest] else float(to_column[nearest])
        if to_column[is_end].min() <= so_far:
            return so_far
        current = of_column[nearest]
