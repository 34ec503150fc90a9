"""The fixed-charge transportation problem: annealing finds plans while a MILP proves a bound."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
from numpy.typing import ArrayLike

from ....config.common.arrays import Floats
from ....config.common.errors import InputError, Problem
from ....config.common.progress import Progress, quiet
from ...common.control import Control
from .annealing import anneal
from .problem import FixedChargeProblem, balanced

_SMALL_CELLS = 100
"""Up to this many cells a short MILP search comes first, which may save compiling the annealer."""
_FIRST_MOVES = 3_000_000
"""Caps the first annealing run, because the MILP waits for its result as a start."""
_MOVES_PER_CELL = 20_000
"""Later runs grow with the table, so that a large one is cooled as thoroughly as a small one."""
_REPORT_S = 0.1
"""Seconds between progress reports: short enough for Ctrl-C to feel immediate."""


@dataclass(frozen=True, eq=False)
class FixedChargePlan:
    quantities: Floats
    """Sources down, destinations across."""
    total: float
    lower_bound: float
    """A proved lower bound. It equals the total when the plan is proved optimal."""


def solve_fixed_charge(
    supply: ArrayLike,
    demand: ArrayLike,
    unit: ArrayLike,
    fixed: ArrayLike,
    *,
    time_limit_s: float,
    progress: Progress = quiet,
    stop: threading.Event | None = None,
) -> FixedChargePlan:
    """The cheapest plan found by a proof of optimality, the time limit, or `stop` being set.

    A cell that carries x > 0 costs `fixed + unit * x`. Infinity in either forbids it, and no fixed
    cost may be negative. The total shipped is the smaller of supply and demand.
    """
    control = Control(time_limit_s).until(stop)
    has, wants, units, charges = (np.asarray(each, float) for each in (supply, demand, unit, fixed))
    rows, columns = np.flatnonzero(has), np.flatnonzero(wants)
    quantities, cells = np.zeros(units.shape), np.ix_(rows, columns)
    if not (len(rows) and len(columns)):
        return FixedChargePlan(quantities, 0.0, 0.0)
    search = _Search(balanced(has[rows], wants[columns], units[cells], charges[cells]), control)
    with ThreadPoolExecutor(1) as pool:
        work = pool.submit(search.run)
        try:
            while not wait([work], _REPORT_S).done:
                progress(search.status(), min(1, control.elapsed_s / time_limit_s))
        finally:
            search.over.set()
        work.result()
    found = search.result()
    quantities[cells] = found.quantities[: len(rows), : len(columns)]
    return replace(found, quantities=quantities)


class _Search:
    def __init__(self, problem: FixedChargeProblem, control: Control) -> None:
        if (relaxed := problem.relaxed()) is None:
            message = "The forbidden cells leave no way to ship the supply to the demand"
            raise InputError(Problem(message, "Allow some of them"))
        self.problem, self.over = problem, threading.Event()
        self.control = control.until(self.over)
        self.first, reduced, self.bound = relaxed
        self.entry_cost = reduced + problem.fixed
        self.best, self.total = self.first, problem.total(self.first)
        self._lock = threading.Lock()

    @property
    def is_proved(self) -> bool:
        return self.total - self.bound <= 2e-6 + 1e-9 * abs(self.total)

    def result(self) -> FixedChargePlan:
        with self._lock:
            return FixedChargePlan(
                self.best, self.total, self.total if self.is_proved else self.bound
            )

    def status(self) -> str:
        gap = max(0, self.total - self.bound) / (abs(self.total) or 1)
        return f"Searching: cost {self.total:,.2f}, bound {self.bound:,.2f}, gap {gap:.2%}"

    def run(self) -> None:
        if not self.is_proved and self.problem.is_open.sum() <= _SMALL_CELLS:
            self._branch(self.best, nodes=50)
        if self.is_proved:
            return
        cooled = threading.Event()
        starts: list[Floats] = []
        # A daemon, because the first call compiles, and that must not hold up a time limit.
        annealer = threading.Thread(target=self._anneal, args=(starts, cooled), daemon=True)
        annealer.start()
        while not cooled.wait(_REPORT_S) and self.control.left_s > 0:
            pass
        if starts:
            self._branch(starts[0], nodes=2**31 - 1)
        self.over.set()
        annealer.join(2 * _REPORT_S)

    def _anneal(self, starts: list[Floats], cooled: threading.Event) -> None:
        """Restart annealing until the search ends.

        The first run has a fixed length and alone gives the MILP its start, so a search that ends
        with a proof is reproducible.
        """
        moves = _MOVES_PER_CELL * int(self.problem.is_open.sum())
        try:
            self._cool(min(_FIRST_MOVES, moves // 4), seed=0)
        finally:
            starts.append(self.best)
            cooled.set()
        for seed in count(1):
            if self.control.left_s <= 0:
                return
            self._cool(moves, seed)

    def _cool(self, moves: int, seed: int) -> None:
        for found in anneal(
            self.problem,
            self.first,
            self.entry_cost,
            moves,
            seed,
            self.control,
            fit_to_time=seed > 0,
        ):
            self._update_incumbent(np.round(found, self.problem.decimals))

    def _branch(self, start: Floats, nodes: int) -> None:
        found, outcome = self.problem.branch(start, self.control, nodes, self._raise_bound)
        self._raise_bound(outcome.bound)
        if found is not None:
            self._update_incumbent(found, wins_ties=outcome.finished)

    def _raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def _update_incumbent(self, quantities: Floats, *, wins_ties: bool = False) -> None:
        total = self.problem.total(quantities)
        with self._lock:
            if total < self.total + (1 if wins_ties else -1) * 1e-12 * abs(total):
                self.best, self.total = quantities, total
