"""One truck to each route for the least total, after Amoako, Frimpong & Sarpong."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ....config.common.arrays import Floats, Ints
from .reading import AssignmentTable


class AssignedRoute(NamedTuple):
    truck: str
    route: str
    cost: float
    hired: bool


@dataclass(frozen=True)
class Assignment:
    pairs: tuple[AssignedRoute, ...]
    """In the order of the routes."""
    idle: tuple[str, ...]
    """The name of each own truck that has no route."""
    barred: tuple[str, ...]
    """Routes that are forbidden to every truck."""
    left_out: tuple[str, ...]
    """Routes for which no truck is left."""
    rivals: tuple[str, ...]
    """Covered routes that compete with those in `left_out` for the same trucks."""

    @property
    def total(self) -> float:
        return float(f"{math.fsum(pair.cost for pair in self.pairs):.15g}")

    @property
    def hired(self) -> tuple[str, ...]:
        return tuple(pair.truck for pair in self.pairs if pair.hired)

    @property
    def uncovered(self) -> tuple[str, ...]:
        return self.barred + self.left_out


def assign(table: AssignmentTable, hire: int = 0) -> Assignment:
    """Cover the most routes, at the least total, adding the fewest of up to `hire` trucks."""
    costs, routes = np.array(table.costs, float), len(table.routes)
    owned = np.repeat(np.arange(len(costs)), [min(count, routes) for count in table.counts])

    def with_hired(number: int) -> Floats:
        # A hired truck may be of any type, so on each route it costs what the cheapest type does.
        return np.vstack([costs[owned], np.tile(costs.min(axis=0), (number, 1))])

    def outcome(number: int) -> tuple[int, float]:
        rows, columns = _match(matrix := with_hired(number))
        return len(rows), math.fsum(matrix[rows, columns])

    def suffices(number: int) -> bool:
        covered, total = outcome(number)
        return covered == best[0] and math.isclose(total, best[1], rel_tol=1e-13, abs_tol=1e-12)

    if hire := min(hire, routes):
        best = outcome(hire)
        hire = bisect_left(range(hire), True, key=suffices)
    matrix = with_hired(hire)
    row_of = {int(column): int(row) for row, column in zip(*_match(matrix), strict=True)}

    pairs, idle = [], list(table.counts)
    for column, row in sorted(row_of.items()):
        hired = row >= len(owned)
        truck = int(costs[:, column].argmin() if hired else owned[row])
        idle[truck] -= not hired
        pairs.append(
            AssignedRoute(
                table.trucks[truck], table.routes[column], float(costs[truck, column]), hired
            )
        )
    possible = np.isfinite(costs).any(axis=0)
    left_out = [column for column in range(routes) if possible[column] and column not in row_of]
    return Assignment(
        pairs=tuple(pairs),
        idle=tuple(
            name for name, count in zip(table.trucks, idle, strict=True) for _ in range(count)
        ),
        barred=tuple(table.routes[column] for column in np.flatnonzero(~possible)),
        left_out=tuple(table.routes[column] for column in left_out),
        rivals=tuple(table.routes[column] for column in _rivals(matrix, row_of, left_out)),
    )


def _match(costs: Floats) -> tuple[Ints, Ints]:
    """A minimum-cost maximum matching, as rows and columns.

    Routes that cannot be covered get dummy trucks at no cost, so forbidden pairs need no big M.
    """
    allowed = np.isfinite(costs)
    covered = int(allowed[linear_sum_assignment(~allowed)].sum())
    dummies = np.zeros((costs.shape[1] - covered, costs.shape[1]))
    rows, columns = linear_sum_assignment(np.vstack([costs, dummies]))
    return rows[rows < len(costs)], columns[rows < len(costs)]


def _rivals(costs: Floats, row_of: dict[int, int], left_out: list[int]) -> list[int]:
    """The covered routes that an alternating path reaches from a route that was left out."""
    route_of = {row: column for column, row in row_of.items()}
    reached: set[int] = set()
    waiting = left_out.copy()
    while waiting:
        found = {
            route_of[row] for row in np.flatnonzero(np.isfinite(costs[:, waiting.pop()])).tolist()
        }
        waiting += found - reached
        reached |= found
    return sorted(reached)
