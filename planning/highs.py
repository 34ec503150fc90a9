"""HiGHS, silent and interruptible."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array

from ..config.common.arrays import Floats, Ints
from ..config.common.errors import RunError
from .control import Control

PRIMAL_SIMPLEX = 4
_STATUS = highspy.HighsModelStatus
_NO_SOLUTION = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)
_POLL_S = 0.05
_WIND_DOWN_S = 0.2


class Model:
    """A minimisation over columns of at least 0, put together block by block."""

    def __init__(self) -> None:
        self.row_count = self.column_count = 0
        self._rows: list[list[Floats]] = []
        self._columns = [_flat([], [], [])]
        self._entries = [_flat([], [], [])]

    def rows(self, low: ArrayLike, high: ArrayLike) -> Ints:
        self._rows.append(_flat(low, high))
        first, self.row_count = self.row_count, self.row_count + len(self._rows[-1][0])
        return np.arange(first, self.row_count)

    def columns(self, cost: ArrayLike, high: ArrayLike, *, whole: bool = False) -> Ints:
        self._columns.append(_flat(cost, high, whole))
        first, self.column_count = self.column_count, self.column_count + len(self._columns[-1][0])
        return np.arange(first, self.column_count)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1) -> None:
        self._entries.append(_flat(rows, columns, values))

    def highs(self, **options: object) -> Any:
        low, high = map(np.concatenate, zip(*self._rows, strict=True))
        cost, most, whole = map(np.concatenate, zip(*self._columns, strict=True))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        places = rows.astype(np.int32), columns.astype(np.int32)
        matrix = coo_array((values, places), shape=(self.row_count, self.column_count)).tocsc()
        matrix.eliminate_zeros()
        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in {"output_flag": False, **options}.items():
            highs.setOptionValue(name, value)
        highs.passModel(
            *(self.column_count, self.row_count, matrix.nnz),
            *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(cost, np.zeros_like(cost), most, low, high),
            *(matrix.indptr, matrix.indices, matrix.data, whole.astype(np.int32)),
        )
        return highs


def _flat(*arrays: ArrayLike) -> list[Floats]:
    return [np.asarray(each, float).ravel() for each in np.broadcast_arrays(*arrays)]


def solve_lp(highs: Any, control: Control) -> bool:
    """Solve from the last basis; False if there is no solution."""

    def interrupt(event: Any) -> None:
        event.interrupt(control.left_s <= 0)

    control.check()
    highs.cbSimplexInterrupt.subscribe(interrupt)
    try:
        for _ in range(2):
            highs.run()
            if highs.getModelStatus() in (_STATUS.kOptimal, _STATUS.kModelEmpty):
                return True
            if highs.getModelStatus() in _NO_SOLUTION:
                return False
            control.check()
            highs.clearSolver()  # a warm basis can be ill-conditioned where a new one is not
    finally:
        highs.cbSimplexInterrupt.unsubscribe(interrupt)
    raise RunError(
        f"The LP solver gave up ({highs.modelStatusToString(highs.getModelStatus())}). "
        "Look for a price or a quantity that is many orders of magnitude from the others."
    )


@dataclass
class Outcome:
    values: Floats | None = None
    """The best solution that was found."""
    bound: float = -math.inf
    finished: bool = False
    """It ended on its gap, or showed that there is no solution."""


def solve_milp(
    model: Model,
    control: Control,
    *,
    nodes: int,
    start: Floats | None = None,
    on_bound: Callable[[float], None] | None = None,
    **options: object,
) -> Outcome:
    """What HiGHS has after this many nodes, or when the clock runs out.

    HiGHS can go for seconds without asking whether to stop, so it works in a thread of its own,
    which is left to wind down if it is slow to.
    """
    outcome, abandoned = Outcome(), threading.Event()
    if control.left_s <= 0:
        return outcome
    settings = {"threads": 1, "mip_max_nodes": nodes, "time_limit": control.left_s + _WIND_DOWN_S}
    highs = model.highs(**settings, **options)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)

    def improved(event: Any) -> None:
        outcome.values = np.array(event.data_out.mip_solution)

    def interrupt(event: Any) -> None:
        event.interrupt(abandoned.is_set())
        if on_bound is not None:
            on_bound(event.data_out.mip_dual_bound)

    def work() -> None:
        highs.run()
        status = highs.getModelStatus()
        if highs.getSolution().value_valid and status not in _NO_SOLUTION:
            outcome.values = np.array(highs.getSolution().col_value)
        outcome.finished = status == _STATUS.kOptimal or status in _NO_SOLUTION
        cut_short = (_STATUS.kSolutionLimit, _STATUS.kTimeLimit, _STATUS.kInterrupt)
        if status == _STATUS.kOptimal or status in cut_short:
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
    return Outcome(outcome.values, outcome.bound, outcome.finished)
