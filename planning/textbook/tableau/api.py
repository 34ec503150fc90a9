"""Solving a tableau from Python."""

from collections.abc import Mapping, Sequence
from typing import Any, get_args

import numpy as np

from ....config.common.arrays import Floats
from ....config.common.errors import InputError, Problem, raise_if_any
from .improve import Improver
from .methods import solve_by_rule, solve_fast
from .solution import Solution
from .starts import RULES, Rule
from .table import Tableau

_MARKS = (None, "m", "-", "x")
_LARGEST = 1e100
"""Leaves room to scale and multiply costs and quantities without overflowing a float."""


def solve_tableau(
    costs: Any,
    supply: Any = None,
    demand: Any = None,
    *,
    start: Rule | None = None,
    improve: Improver | None = None,
    maximize: bool = False,
) -> Solution:
    """Solve a transportation problem.

    Parameters
    ----------
    costs : array_like or pandas.DataFrame
        The cost per unit, as [source, destination]. Infinity, None or "M" forbids a cell. A
        DataFrame may include a last column `supply` and a last row `demand`.
    supply, demand : array_like, pandas.Series or dict, optional
        The quantity at each source and destination, unless `costs` includes them. A Series or a
        dict is matched to the labels of `costs`. The two totals may differ.
    start : str, optional
        The starting rule: "northwest", "least-cost", "row-min", "column-min", "vogel", "woc" or
        "suwoc". It is "vogel" if only `improve` is given.
    improve : {"modi", "stepping-stone", "none"}, optional
        How to improve the start. It is "modi" if only `start` is given. With neither, a faster
        network simplex is used.
    maximize : bool, default False
        Treat the cells as gains, and maximise their total.

    Returns
    -------
    Solution
        With `total`, `quantities`, `allocations`, `stock_left`, `unmet` and `to_frame()`. Unless
        `improve` is "none", it also has `duals`, `alternative` and `cost_ranges`.

    Raises
    ------
    InputError
        If an argument is invalid, or the forbidden cells leave no feasible plan.

    Examples
    --------
    >>> from haulplan.planning import solve_tableau
    >>> solution = solve_tableau([[6, 5], [3, None]], supply=[40, 40], demand=[30, 20])
    >>> solution.total
    190.0
    >>> solution.quantities.tolist()
    [[0.0, 20.0], [30.0, 0.0]]
    """
    raise_if_any(
        Problem(f"{value!r} is not a valid value for `{name}`", f"Choose from {', '.join(choices)}")
        for name, value, choices in (
            ("start", start, tuple(RULES)),
            ("improve", improve, get_args(Improver)),
        )
        if value not in (None, *choices)
    )
    tableau = _tableau(costs, supply, demand, maximize)
    if start is None and improve is None:
        return solve_fast(tableau, maximize)
    return solve_by_rule(tableau, start or "vogel", improve or "modi", maximize)[0]


def _tableau(costs: Any, supply: Any, demand: Any, maximize: bool) -> Tableau:
    is_frame = hasattr(costs, "iloc") and hasattr(costs, "columns")
    if is_frame and costs.size:
        has_demand = str(costs.index[-1]).strip().lower() == "demand"
        has_supply = str(costs.columns[-1]).strip().lower() == "supply"
        height, width = len(costs.index) - has_demand, len(costs.columns) - has_supply
        supply = costs.iloc[:height, -1] if has_supply and supply is None else supply
        demand = costs.iloc[-1, :width] if has_demand and demand is None else demand
        costs = costs.iloc[:height, :width]
    values = _numbers(costs, "costs")
    if values.ndim != 2 or not values.size:
        raise InputError(Problem("`costs` must be a table with at least one row and one column"))
    rows, columns = (list(costs.index), list(costs.columns)) if is_frame else (None, None)
    sources, supplies = _rim(supply, "supply", rows, len(values), "S")
    destinations, demands = _rim(demand, "demand", columns, values.shape[1], "D")
    is_forbidden = np.isinf(values) if maximize else values == np.inf
    raise_if_any(
        Problem(
            f"The cost from {sources[i]} to {destinations[j]} is {values[i, j]}",
            "Give a number, or infinity to forbid the cell",
        )
        for i, j in np.argwhere(~(is_forbidden | (np.abs(values) < _LARGEST)))[:20].tolist()
    )
    return Tableau(sources, destinations, np.where(is_forbidden, np.inf, values), supplies, demands)


def _rim(
    given: Any, name: str, labels: Sequence[Any] | None, size: int, letter: str
) -> tuple[tuple[str, ...], Floats]:
    """The labels of the sources or the destinations, and their supply or demand in that order."""
    if given is None:
        raise InputError(Problem(f"`{name}` is missing", "Pass it, or put it in the DataFrame"))
    if isinstance(given, Mapping) or hasattr(given, "iloc"):
        keys = list(given.keys())
        labels = keys if labels is None else labels
        if set(keys) != set(labels) or len(keys) != len(labels):
            odd = sorted(map(str, set(keys) ^ set(labels)))
            message = f"`{name}` and `costs` have different labels: {', '.join(odd)}"
            raise InputError(Problem(message, "Use the same, or pass a plain list"))
        by_label = dict(given.items())
        given = [by_label[label] for label in labels]
    names = tuple(map(str, labels or (f"{letter}{k + 1}" for k in range(size))))
    if len(set(names)) < len(names):
        raise InputError(Problem(f"A label of `{name}` is used twice", "Give each its own"))
    amounts = _numbers(given, name)
    if amounts.shape != (size,):
        raise InputError(Problem(f"`{name}` needs {size} numbers, to match `costs`"))
    raise_if_any(
        Problem(f"The {name} of {label} is {amount}", "Give a quantity of 0 or more")
        for label, amount in zip(names, amounts, strict=True)
        if not 0 <= amount < _LARGEST
    )
    return names, amounts


def _numbers(given: Any, name: str) -> Floats:
    def number(cell: Any) -> float:
        is_mark = (cell.strip().lower() if isinstance(cell, str) else cell) in _MARKS
        return np.inf if is_mark else float(cell)

    try:
        array = np.asarray(given)
        if array.dtype.kind not in "iuf":
            array = np.asarray(np.frompyfunc(number, 1, 1)(array.astype(object)))
        return np.where(np.ma.getmask(given), np.inf, array.astype(float))
    except (TypeError, ValueError) as error:
        raise InputError(
            Problem(f"`{name}` must hold numbers in rows of equal length: {error}")
        ) from None
