"""A tableau's solution, with its duals, an alternative optimum and cost ranges."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ....config.common.arrays import Floats
from .sensitivity import allowable_changes, other_optimum
from .table import Balanced, Cell, Integers, Tableau

if TYPE_CHECKING:
    import pandas


class Shipment(NamedTuple):
    source: str
    destination: str
    quantity: float


@dataclass(frozen=True, eq=False)
class Shipments:
    """The quantity shipped from each source to each destination, and the total cost."""

    tableau: Tableau
    quantities: Floats
    """[source, destination]."""
    total: float

    @property
    def allocations(self) -> list[Shipment]:
        sources, destinations = self.tableau.sources, self.tableau.destinations
        return [
            Shipment(sources[i], destinations[j], float(self.quantities[i, j]))
            for i, j in np.argwhere(self.quantities > 0).tolist()
        ]

    @property
    def stock_left(self) -> dict[str, float]:
        return _remainders(self.tableau.sources, self.tableau.supply, self.quantities.sum(axis=1))

    @property
    def unmet(self) -> dict[str, float]:
        return _remainders(
            self.tableau.destinations, self.tableau.demand, self.quantities.sum(axis=0)
        )

    def to_frame(self) -> "pandas.DataFrame":
        """The quantities, with the table's labels."""
        from pandas import DataFrame

        return DataFrame(self.quantities, self.tableau.sources, self.tableau.destinations)


@dataclass(frozen=True, eq=False)
class OptimalBasis:
    """An optimal basis: its used cells, and potentials that are feasible in every allowed cell."""

    problem: Balanced
    flows: dict[Cell, int]
    potential: Integers

    @cached_property
    def reduced(self) -> Floats:
        problem, rows = self.problem, len(self.problem.costs)
        reduced = problem.costs - self.potential[:rows, None] + self.potential[rows:]
        reduced = np.where(reduced > problem.cost_tolerance, reduced, 0).astype(float)
        return np.where(problem.allowed, reduced, np.inf)


@dataclass(frozen=True, eq=False)
class Solution(Shipments):
    """A plan. Its duals, alternative and ranges are None unless it was improved to the optimum."""

    maximize: bool
    _optimum: OptimalBasis | None

    @cached_property
    def duals(self) -> tuple[Floats, Floats] | None:
        """u by source and v by destination: u + v is the cost in every used cell.

        The dummy's dual is set to 0, or the first source's if there is no dummy.
        """
        if self._optimum is None:
            return None
        problem, potential = self._optimum.problem, self._optimum.potential
        rows, columns = self.quantities.shape
        height, width = problem.costs.shape
        zero = rows if height > rows else -1 if width > columns else 0
        values = (potential - potential[zero]).astype(float) / problem.cost_scale
        return values[:rows] + 0.0, -values[height : height + columns] + 0.0

    @cached_property
    def alternative(self) -> Shipments | None:
        """A different plan with the same total; None if this is the only one."""
        if self._optimum is None:
            return None
        flows = other_optimum(self._optimum.reduced, self._optimum.flows)
        if flows is None:
            return None
        rows, columns = self.quantities.shape
        quantities = self._optimum.problem.quantities(flows)[:rows, :columns]
        return Shipments(self.tableau, quantities, self.total)

    @cached_property
    def cost_ranges(self) -> tuple[Floats, Floats] | None:
        """The lowest and the highest that each cost alone may be with this plan still optimal.

        Infinite where there is no limit, and nan in a forbidden cell.
        """
        if self._optimum is None:
            return None
        problem = self._optimum.problem
        rows, columns = self.quantities.shape
        fall, rise = allowable_changes(self._optimum.reduced, self._optimum.flows)
        costs = np.where(problem.allowed, problem.costs.astype(float), np.nan)
        low, high = (
            (limit / problem.cost_scale)[:rows, :columns] + 0.0
            for limit in (costs - fall, costs + rise)
        )
        return (high, low) if self.maximize else (low, high)


def _remainders(labels: tuple[str, ...], wanted: Floats, moved: Floats) -> dict[str, float]:
    rests = zip(labels, (wanted - moved).tolist(), wanted.tolist(), strict=True)
    return {label: float(f"{rest:.12g}") for label, rest, of in rests if rest > 1e-12 * of}
