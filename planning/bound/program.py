"""A linear program with many columns, solved by taking in only those that pay."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array, csc_array, hstack

from ...config.common.arrays import Floats, Ints, Mask
from ..common.control import Control
from ..common.highs import Model, solve_lp

_PENALTY = 1e6
"""The price of each unit by which an elastic row is missed. Any price gives a valid bound."""
_TOLERANCE = 1e-6
_PER_FAMILY = 3

Entries = Iterable[tuple[ArrayLike, ArrayLike]]
"""Pairs of a row and a coefficient, each with one value for every column or one for all."""


class Program:
    """A `Model`, and more columns from 0 to infinity that HiGHS gets only when they are needed."""

    def __init__(self) -> None:
        self.model = Model()
        self.costs: list[Floats] = []
        self.families: list[Ints] = []
        self.entries: list[coo_array] = []

    @property
    def size(self) -> int:
        return sum(map(len, self.costs))

    def elastic(self, rows: Ints, direction: int) -> Ints:
        """Let these rows be missed at a high price, so that the program always has a solution."""
        columns = self.model.columns(np.full(len(rows), _PENALTY), np.inf)
        self.model.put(rows, columns, direction)
        return columns

    def candidates(self, cost: Floats, family: Ints, entries: Entries) -> None:
        """Add columns, once all rows exist. Those of one `family` are alternatives."""
        places = np.arange(len(cost))
        triples = [np.broadcast_arrays(row, places, value) for row, value in entries]
        rows, columns, values = map(np.concatenate, zip(*triples, strict=True))
        used, shape = values != 0, (self.model.row_count, len(cost))
        self.entries.append(coo_array((values[used], (rows[used], columns[used])), shape=shape))
        self.costs.append(cost)
        self.families.append(family)


class Solver:
    """Solves a program, and again after its rows' bounds have changed. This is called sifting."""

    def __init__(self, program: Program) -> None:
        self.highs: Any = program.model.highs(threads=1, presolve="off")
        self._matrix: csc_array = hstack(program.entries, format="csc")
        self._cost, self._family = np.concatenate(program.costs), np.concatenate(program.families)
        self._waiting: Mask = np.ones(len(self._cost), dtype=bool)

    def least_cost(self, control: Control) -> float:
        """Raises `OutOfTime` if `control` ends first."""
        while solve_lp(self.highs, control):
            duals = np.array(self.highs.getSolution().row_dual)
            reduced = self._cost - self._matrix.T @ duals
            paying = np.flatnonzero(self._waiting & (reduced < -_TOLERANCE))
            if not len(paying):
                return float(self.highs.getInfo().objective_function_value)
            paying = paying[np.lexsort((reduced[paying], self._family[paying]))]
            family = self._family[paying]
            self._take(paying[np.arange(len(paying)) - family.searchsorted(family) < _PER_FAMILY])
        return np.inf

    def _take(self, columns: Ints) -> None:
        part, count = self._matrix[:, columns], len(columns)
        bounds = np.zeros(count), np.full(count, np.inf)
        entries = part.nnz, part.indptr[:-1], part.indices, part.data
        self.highs.addCols(count, self._cost[columns], *bounds, *entries)
        self._waiting[columns] = False
