"""Explaining why the forbidden cells make a tableau infeasible."""

from collections.abc import Sequence

import numpy as np

from ....config.common.arrays import Mask
from ....config.common.errors import InputError, Problem
from ....config.common.text import join_names
from .table import Balanced, Cell

_MOST_NAMES = 20


def impossible(problem: Balanced, flows: dict[Cell, int]) -> InputError:
    """The error to raise, given flows that minimise the quantity in forbidden cells."""
    tableau = problem.tableau
    rows, columns = tableau.costs.shape
    used = problem.quantities(flows) > 0
    allowed = problem.allowed
    if len(allowed) > rows:
        stuck, outlets = _bottleneck(allowed.T, used.T)
        sources, reached = stuck[:rows], outlets
        message = (
            f"Supply is short, so all of it must be shipped, but "
            f"{_names(tableau.destinations, ~reached)} cannot be supplied from "
            f"{_names(tableau.sources, sources)}: of their supply of "
            f"{tableau.supply[sources].sum():,.12g}, the destinations open to them take "
            f"{tableau.demand[reached].sum():,.12g}"
        )
        remedy = "Allow one of those cells, or lower that supply"
    else:
        short, sources = _bottleneck(allowed, used)
        destinations = short[:columns]
        available = (
            f"the sources open to it ({_names(tableau.sources, sources)}) have "
            f"{tableau.supply[sources].sum():,.12g}"
            if sources.any()
            else "every cell that leads there is forbidden"
        )
        message = (
            f"{_names(tableau.destinations, destinations)} cannot be supplied: the demand there is "
            f"{tableau.demand[destinations].sum():,.12g}, and {available}"
        )
        remedy = "Allow another cell, or lower that demand"
    return InputError(Problem(message, remedy, tableau.file))


def _bottleneck(allowed: Mask, used: Mask) -> tuple[Mask, Mask]:
    """A set of columns whose demand exceeds the supply of the rows allowed to them; those rows."""
    columns = (used & ~allowed).any(axis=0)
    while True:
        rows = allowed[:, columns].any(axis=1)
        rivals = columns | (used & allowed)[rows].any(axis=0)
        if np.array_equal(rivals, columns):
            return np.asarray(columns), np.asarray(rows)
        columns = rivals


def _names(labels: Sequence[str], chosen: Mask) -> str:
    return join_names((labels[k] for k in np.flatnonzero(chosen).tolist()), _MOST_NAMES)
