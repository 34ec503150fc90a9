"""Simulated annealing over the bases of a balanced fixed-charge transportation problem.

A basis is a spanning tree over the sources and then the destinations. Each node except the root
stores the quantity, unit cost and fixed cost of the cell that joins it to its parent. A move is a
simplex pivot: one cell enters, and as much flow as possible moves round its cycle.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from typing import cast

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from ....config.common.arrays import Floats, Ints, Mask
from ...common.control import Control
from .problem import FixedChargeProblem

_HOT, _COLD = 0.25, 0.04
"""The first and last temperatures, as fractions of the mean fixed cost of the used cells.

A move that adds one such cost is accepted 2 % of the time at first, and almost never at the end.
"""
_BREADTH = 2
"""Most moves try the best `_BREADTH` × (sources + destinations) cells, as a basis has few cells."""
_MOVES_AT_ONCE = 100_000
"""Moves per call of the compiled loop. The time limit is checked only between calls."""


def anneal(
    problem: FixedChargeProblem,
    start: Floats,
    entry_cost: Floats,
    moves: int,
    seed: int,
    control: Control,
    *,
    fit_to_time: bool,
) -> Iterator[Floats]:
    """One annealing run from a basic solution, yielding each new best solution.

    Cells with a low `entry_cost` are tried most often. With `fit_to_time`, cooling speeds up if the
    run would otherwise pass the time limit.
    """
    sources = len(problem.supply)
    parent = _tree(start, problem.is_open)
    cells = _cells(parent, sources)
    # A forbidden cell may be needed to connect the tree. A huge fixed cost keeps it empty.
    unit = np.where(problem.is_open, problem.unit, 0)
    fixed = np.where(
        problem.is_open,
        problem.fixed,
        1e6 * (1 + problem.fixed.sum() + np.abs(unit).max() * start.sum()),
    )
    held = np.zeros((len(parent), 3))
    held[1:] = np.c_[start[cells], unit[cells], fixed[cells]]
    rows, columns = _candidates(entry_cost)
    ends, costs = np.c_[rows, sources + columns], np.c_[unit[rows, columns], fixed[rows, columns]]
    charged = problem.fixed[(start > 0) & (problem.fixed > 0)]
    scale = float(charged.mean()) if len(charged) else float(problem.fixed.max())
    best_parent, best_held, totals = parent.copy(), held[:, 0].copy(), np.zeros(2)
    at_once = min(_MOVES_AT_ONCE, moves // 50 + 1)
    try_moves, done, time_s = _compiled(), 0, control.left_s
    while done < moves and (left_s := control.left_s) > 0:
        share = max(done / moves, 1 - left_s / time_s if fit_to_time and time_s < math.inf else 0)
        temperature, before = scale * _HOT * (_COLD / _HOT) ** share, totals[1]
        state = parent, held, best_parent, best_held, totals
        try_moves(*state, ends, costs, problem.epsilon, temperature, at_once, (seed << 32) + done)
        done += at_once
        if totals[1] < before:
            quantities = np.zeros_like(start)
            quantities[_cells(best_parent, sources)] = best_held[1:]
            yield quantities


def _tree(quantities: Floats, is_open: Mask) -> Ints:
    """Each node's parent, with the first source as the root."""
    sources, nodes = len(quantities), sum(quantities.shape)
    rows, columns = np.indices(quantities.shape).reshape(2, -1)
    weights = np.select([quantities > 0, is_open], [1, 2], 3).ravel()
    tree = minimum_spanning_tree(coo_array((weights, (rows, sources + columns)), (nodes, nodes)))
    return np.maximum(breadth_first_order(tree, 0, directed=False)[1], -1).astype(np.int64)  # type: ignore[no-any-return]


def _cells(parent: Ints, sources: int) -> tuple[Ints, Ints]:
    nodes = np.arange(1, len(parent))
    return np.minimum(nodes, parent[1:]), np.maximum(nodes, parent[1:]) - sources


def _candidates(entry_cost: Floats) -> tuple[Ints, Ints]:
    """Open cells, each repeated by how often it should be tried."""
    ranked = np.argsort(entry_cost, axis=None, kind="stable")[: np.isfinite(entry_cost).sum()]
    weights = 1 / (1 + (np.arange(len(ranked)) / (_BREADTH * sum(entry_cost.shape))) ** 3)
    counts = np.diff(np.ceil(np.cumsum(weights) * max(4, 4000 / weights.sum())), prepend=0)
    return np.divmod(np.repeat(ranked, counts.astype(np.int64)), entry_cost.shape[1])


@cache
def _compiled() -> Callable[..., None]:
    from numba import njit  # slow to import, and small tables never need it

    with suppress(RuntimeError):  # there is no folder to cache it in
        return cast(Callable[..., None], njit(_try_moves, nogil=True, cache=True))
    return cast(Callable[..., None], njit(_try_moves, nogil=True))


def _try_moves(
    parent: Ints,
    held: Floats,
    best_parent: Ints,
    best_held: Floats,
    totals: Floats,
    ends: Ints,
    costs: Floats,
    epsilon: float,
    temperature: float,
    moves: int,
    seed: int,
) -> None:
    """Try this many random pivots, in place. Compiled by Numba.

    `totals` holds the current and the best change in cost since the start. `ends` and `costs` hold
    the nodes and the (unit, fixed) costs of the cells that may enter.
    """
    seen = np.zeros(len(parent), np.int64)
    state = np.uint64(seed) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(1)
    total = totals[0]
    for move in range(1, moves + 1):
        state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        cell = ((state >> np.uint64(40)) * np.uint64(len(ends))) >> np.uint64(24)
        source, destination = ends[cell, 0], ends[cell, 1]
        if parent[source] == destination or parent[destination] == source:
            continue
        node = source
        while node >= 0:
            seen[node] = move
            node = parent[node]
        apex = destination
        while seen[apex] != move:
            apex = parent[apex]

        # From either end of the new cell up to the apex, flows alternately fall and rise.
        amount, leaving, side = math.inf, -1, -1
        per_unit, opened, closed = costs[cell, 0], costs[cell, 1], 0.0
        for end in (source, destination):
            node = end
            while node != apex:
                quantity = held[node, 0]
                per_unit -= held[node, 1]
                if quantity < amount - epsilon:
                    amount, leaving, side, closed = quantity, node, end, held[node, 2]
                elif quantity <= amount + epsilon:
                    closed += held[node, 2]
                node = parent[node]
                if node == apex:
                    break
                per_unit += held[node, 1]
                if held[node, 0] == 0:
                    opened += held[node, 2]
                node = parent[node]
        if amount > 0:
            change = opened - closed + amount * per_unit
            if change > 0:
                chance = float((state >> np.uint64(16)) & np.uint64(0xFFFFFF)) / 2**24
                if change > 16 * temperature or chance >= math.exp(-change / temperature):
                    continue
            total += change
            for end in (source, destination):
                node, step = end, -amount
                while node != apex:
                    quantity = held[node, 0] + step
                    held[node, 0] = quantity if quantity > epsilon else 0.0
                    node, step = parent[node], -step

        # Reattach the subtree below the leaving cell through the entering cell.
        node, above = side, source + destination - side
        quantity, unit, fixed = amount, costs[cell, 0], costs[cell, 1]
        while above != leaving:
            following = parent[node]
            parent[node] = above
            held[node, 0], quantity = quantity, held[node, 0]
            held[node, 1], unit = unit, held[node, 1]
            held[node, 2], fixed = fixed, held[node, 2]
            above, node = node, following
        if total < totals[1] - 1e-9:
            totals[1] = total
            for node in range(len(parent)):
                best_parent[node], best_held[node] = parent[node], held[node, 0]
    totals[0] = total
