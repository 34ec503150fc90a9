"""Why no plan avoids the forbidden cells."""

from collections.abc import Sequence

import numpy as np

from ....config.common.errors import InputError, Problem
from ....config.common.text import join_names
from .table import Balanced, Cell, Flags

_MOST_NAMES = 20


def impossible(problem: Balanced, flows: dict[Cell, int]) -> InputError:
    """From flows that put as little as can be in forbidden cells."""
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


def _bottleneck(allowed: Flags, used: Flags) -> tuple[Flags, Flags]:
    """Columns that together need more than all rows open to them have, and those rows."""
    columns = (used & ~allowed).any(axis=0)
    while True:
        rows = allowed[:, columns].any(axis=1)
        rivals = columns | (used & allowed)[rows].any(axis=0)
        if np.array_equal(rivals, columns):
            return np.asarray(columns), np.asarray(rows)
        columns = rivals


def _names(labels: Sequence[str], chosen: Flags) -> str:
    return join_names((labels[k] for k in np.flatnonzero(chosen).tolist()), _MOST_NAMES)
