"""Build and solve LPs and MILPs with HiGHS, without console output and with a way to stop."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array

from ...config.common.arrays import Floats, Ints
from ...config.common.errors import RunError
from .control import Control

PRIMAL_SIMPLEX = 4
"""The value of HiGHS's option `simplex_strategy` that selects the primal method."""

# Two option sets for MILPs that get few nodes, where HiGHS's default work at the root would take
# most of the time. Neither restarts, and both trust pseudocosts early, to save strong branching.
NO_SUB_MILPS: dict[str, Any] = {
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_cut_separation_at_nodes": False,
}
"""For finding any solution: no heuristics that solve a sub-MILP, which the node limit would not
keep short, and no cuts below the root."""
QUICK_START: dict[str, Any] = {
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 1,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_find_analytic_centre": False,
}
"""For improving a given solution, many times over: no search for a first solution and no costly
set-up. The sub-MILP heuristics stay on, since they look for improvements."""

_STATUS = highspy.HighsModelStatus
_NO_SOLUTION = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)
_CUT_SHORT = (
    _STATUS.kSolutionLimit,
    _STATUS.kTimeLimit,
    _STATUS.kInterrupt,
    _STATUS.kObjectiveTarget,
)
_SOLVED = (_STATUS.kOptimal, _STATUS.kModelEmpty)
_REMEDY = "Look for a price or a quantity that is many orders of magnitude from the others."
_POLL_S = 0.05
"""How often a running MILP is checked for a stop: too short for a user to notice."""
_WIND_DOWN_S = 0.2
"""How long HiGHS gets to return its final bound after a stop."""


class Model:
    """A minimisation problem with non-negative variables, built in blocks of rows and columns.

    The arguments of each method are broadcast against one another.
    """

    def __init__(self) -> None:
        self.row_count = self.column_count = 0
        self._rows: list[list[Floats]] = []
        self._columns = [_flat([], [], [])]
        self._entries = [_flat([], [], [])]

    def rows(self, low: ArrayLike, high: ArrayLike) -> Ints:
        """Add constraints with these bounds, and return their indices."""
        self._rows.append(_flat(low, high))
        first, self.row_count = self.row_count, self.row_count + len(self._rows[-1][0])
        return np.arange(first, self.row_count)

    def columns(self, cost: ArrayLike, high: ArrayLike, *, whole: bool = False) -> Ints:
        """Add variables from 0 to `high`, integer if `whole`, and return their indices."""
        self._columns.append(_flat(cost, high, whole))
        first, self.column_count = self.column_count, self.column_count + len(self._columns[-1][0])
        return np.arange(first, self.column_count)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1) -> None:
        """Add `values` to the constraint matrix at (`rows`, `columns`)."""
        self._entries.append(_flat(rows, columns, values))

    def highs(self, **options: object) -> Any:
        """A HiGHS instance that holds this model, with these HiGHS options set."""
        low, high = map(np.concatenate, zip(*self._rows, strict=True))
        cost, most, whole = map(np.concatenate, zip(*self._columns, strict=True))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        places = rows.astype(np.int32), columns.astype(np.int32)
        matrix = coo_array((values, places), shape=(self.row_count, self.column_count)).tocsc()
        matrix.eliminate_zeros()
        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        # HiGHS fixes the number of threads at a thread's first solve, and refuses a later model
        # that names another. 0 accepts any, and the simplex method does not depend on it.
        for name, value in {"output_flag": False, **options, "threads": 0}.items():
            _check(highs.setOptionValue(name, value), f"the option {name} = {value}")
        status = highs.passModel(
            *(self.column_count, self.row_count, matrix.nnz),
            *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(cost, np.zeros_like(cost), most, low, high),
            *(matrix.indptr, matrix.indices, matrix.data, whole.astype(np.int32)),
        )
        _check(status, "the model")
        return highs


def _check(status: Any, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise RunError(f"The solver HiGHS refused {what}. {_REMEDY}")


def _gave_up(highs: Any) -> RunError:
    status = highs.modelStatusToString(highs.getModelStatus())
    return RunError(f"The solver HiGHS gave up ({status}). {_REMEDY}")


def _flat(*arrays: ArrayLike) -> list[Floats]:
    return [np.asarray(each, float).ravel() for each in np.broadcast_arrays(*arrays)]


def solve_lp(highs: Any, control: Control) -> bool:
    """Solve the LP, starting from its last basis. Return False if it is infeasible.

    Raises `OutOfTime` if `control` ends first, and `RunError` if HiGHS fails numerically.
    """

    def interrupt(event: Any) -> None:
        event.interrupt(control.left_s <= 0)

    control.check()
    highs.cbSimplexInterrupt.subscribe(interrupt)
    try:
        for _ in range(2):
            highs.run()
            if highs.getModelStatus() in _SOLVED:
                return True
            if highs.getModelStatus() in _NO_SOLUTION:
                return False
            control.check()
            highs.clearSolver()  # the old basis may be ill-conditioned: retry without it
    finally:
        highs.cbSimplexInterrupt.unsubscribe(interrupt)
    raise _gave_up(highs)


@dataclass
class Outcome:
    """The result of `solve_milp`."""

    values: Floats | None = None
    """The best solution that was found."""
    bound: float = -math.inf
    """The proved lower bound on the objective."""
    finished: bool = False
    """Whether HiGHS reached its gap or proved the model infeasible."""


def solve_milp(
    model: Model,
    control: Control,
    *,
    nodes: int,
    start: Floats | None = None,
    on_bound: Callable[[float], None] | None = None,
    **options: object,
) -> Outcome:
    """Solve the MILP until its gap is reached, `nodes` are searched or `control` ends.

    `start` is a feasible solution, `on_bound` receives the dual bound as the search goes, and
    `options` go to HiGHS. HiGHS can run for seconds without checking for an interrupt, so it runs
    in its own thread, and this function may return before that thread has ended.

    Raises `RunError` if HiGHS fails.
    """
    outcome, abandoned = Outcome(), threading.Event()
    if control.left_s <= 0:
        return outcome
    settings = {"mip_max_nodes": nodes, "time_limit": control.left_s + _WIND_DOWN_S}
    highs = model.highs(**settings, **options)
    # The search depends on the number of threads. Its own new thread is free to choose one.
    highs.setOptionValue("threads", 1)
    failures: list[BaseException] = []
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)

    def improved(event: Any) -> None:
        outcome.values = np.array(event.data_out.mip_solution)

    def interrupt(event: Any) -> None:
        event.interrupt(abandoned.is_set())
        if on_bound is not None:
            on_bound(event.data_out.mip_dual_bound)

    def work() -> None:
        try:
            search()
        except BaseException as error:
            failures.append(error)

    def search() -> None:
        ended = (*_SOLVED, *_NO_SOLUTION, *_CUT_SHORT)
        highs.run()
        if highs.getModelStatus() not in ended:  # usually, presolve has lost precision
            highs.setOptionValue("presolve", "off")
            highs.run()
        if (status := highs.getModelStatus()) not in ended:
            raise _gave_up(highs)
        if highs.getSolution().value_valid and status not in _NO_SOLUTION:
            outcome.values = np.array(highs.getSolution().col_value)
        outcome.finished = status == _STATUS.kOptimal or status in _NO_SOLUTION
        if status == _STATUS.kOptimal or status in _CUT_SHORT:
            outcome.bound = highs.getInfo().mip_dual_bound

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(interrupt)
    worker = threading.Thread(target=work, name="highs")
    worker.start()
    try:
        while worker.is_alive() and control.left_s > 0:
            worker.join(_POLL_S)
    finally:
        abandoned.set()
    worker.join(_WIND_DOWN_S)
    if failures:
        raise failures[0]
    return Outcome(outcome.values, outcome.bound, outcome.finished)
