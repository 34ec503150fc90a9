"""Solving a tableau: start, empty the forbidden cells, improve."""

from dataclasses import dataclass, field

import numpy as np

from ....config.common.arrays import Floats
from ....config.common.progress import Progress, quiet
from .basis import Basis
from .impossible import impossible
from .improve import Improver, PivotChoice, loop, pivots
from .simplex import optimise, perturbed_start
from .solution import OptimalBasis, Solution
from .starts import RULES, Rule, allocate, spanning
from .table import Balanced, Cell, Integers, Tableau, balance


@dataclass(frozen=True, eq=False)
class Round:
    """One iteration: the basis in the table's units, and the pivot chosen from it, if any."""

    is_repair: bool
    """Whether this is phase one, in which forbidden cells cost 1 and all others 0."""
    flows: dict[Cell, float]
    total: float
    indices: Floats
    """nan in a cell that may not enter."""
    duals: tuple[Floats, Floats]
    loop: tuple[Cell, ...]
    """The entering cell, then its stepping stones; empty at the optimum."""


@dataclass
class Work:
    """The record of a textbook method's run. `rounds` is filled only on request."""

    start: Rule
    improve: Improver
    problem: Balanced
    allocations: dict[Cell, float] = field(default_factory=dict)
    """In order; zeros complete a degenerate basis."""
    starting_total: float = 0
    """The total of the first plan that uses no forbidden cell."""
    repairs: int = 0
    pivots: int = 0
    rounds: list[Round] = field(default_factory=list)


def solve_fast(tableau: Tableau, maximize: bool = False) -> Solution:
    """The optimum by a two-phase network simplex. Raises InputError if there is no plan."""
    problem = balance(tableau, maximize)
    basis = perturbed_start(problem)
    penalties = (~problem.allowed).astype(np.int64)
    penalty_potential = np.zeros(len(basis.parent), np.int64)
    if any(penalties[cell] for cell in basis.flows()):
        optimise(basis, penalties, np.ones_like(problem.allowed))
        penalty_potential = basis.potential
    rows = len(penalties)
    phase_one_costs = penalties - penalty_potential[:rows, None] + penalty_potential[rows:]
    optimise(basis, problem.costs, problem.allowed & (phase_one_costs == 0))
    basis.ship(problem.supply, problem.demand)
    if _uses_forbidden(problem, basis):
        raise impossible(problem, basis.flows())
    potential = basis.potential
    if (excluded := problem.allowed & (phase_one_costs > 0)).any():
        # These cells would force flow into forbidden ones. Adjust the duals so that
        # their reduced costs are not negative either.
        weight = -int((basis.reduced(problem.costs)[excluded] // phase_one_costs[excluded]).min())
        potential = potential.astype(object) + max(weight, 0) * penalty_potential.astype(object)
    return _solution(problem, basis, potential)


def solve_by_rule(
    tableau: Tableau,
    start: Rule,
    improve: Improver,
    maximize: bool = False,
    *,
    keep_rounds: bool = False,
    progress: Progress = quiet,
) -> tuple[Solution, Work]:
    """Solve by a starting rule and an improvement method, and record the steps."""
    problem = balance(tableau, maximize)
    flows = spanning(problem, allocate(problem, start))
    work = Work(start, improve, problem, _in_units(problem, flows))
    basis = Basis(flows, problem.costs)
    if any(flow and not problem.allowed[cell] for cell, flow in flows.items()):
        basis = _repair(basis, work, keep_rounds)
    work.starting_total = problem.total(basis.flows())
    if improve == "none":
        return _solution(problem, basis, None), work
    for choice in pivots(basis, problem.costs, problem.allowed, improve):
        work.pivots += choice.entering is not None
        progress(f"Improving the {start} start: pivot {work.pivots:,}", None)
        if keep_rounds:
            work.rounds.append(_round(problem, basis, choice, is_repair=False))
    return _solution(problem, basis, basis.potential), work


def compare_rules(
    tableau: Tableau, improve: Improver, maximize: bool = False, progress: Progress = quiet
) -> list[Work]:
    return [solve_by_rule(tableau, r, improve, maximize, progress=progress)[1] for r in RULES]


def _repair(basis: Basis, work: Work, keep_rounds: bool) -> Basis:
    """Phase one: pivot until the forbidden cells are empty, and return a new basis.

    A forbidden cell stays in it only to connect the tree, and is on no allowed cell's loop.
    """
    problem = work.problem
    method = "modi" if work.improve == "none" else work.improve
    for choice in pivots(basis, (~problem.allowed).astype(np.int64), problem.allowed, method):
        if not _uses_forbidden(problem, basis):
            break
        if choice.entering is None:
            solve_fast(problem.tableau)  # raises, with the reason
        work.repairs += 1
        if keep_rounds:
            work.rounds.append(_round(problem, basis, choice, is_repair=True))
    used = {cell: flow for cell, flow in basis.flows().items() if flow and problem.allowed[cell]}
    return Basis(spanning(problem, used), problem.costs)


def _uses_forbidden(problem: Balanced, basis: Basis) -> bool:
    in_forbidden = (flow for cell, flow in basis.flows().items() if not problem.allowed[cell])
    return sum(in_forbidden) > problem.quantity_tolerance


def _in_units(problem: Balanced, flows: dict[Cell, int]) -> dict[Cell, float]:
    return {cell: flow / problem.quantity_scale for cell, flow in flows.items()}


def _round(problem: Balanced, basis: Basis, choice: PivotChoice, is_repair: bool) -> Round:
    scale = 1 if is_repair else problem.cost_scale
    potential = basis.potential.astype(float) / scale
    return Round(
        is_repair,
        _in_units(problem, basis.flows()),
        problem.total(basis.flows()),
        np.where(problem.allowed, choice.indices.astype(float) / scale, np.nan),
        (potential[: basis.rows], -potential[basis.rows :]),
        loop(basis, choice.entering) if choice.entering else (),
    )


def _solution(problem: Balanced, basis: Basis, potential: Integers | None) -> Solution:
    used = {
        cell: flow
        for cell, flow in basis.flows().items()
        if flow > problem.quantity_tolerance and problem.allowed[cell]
    }
    rows, columns = problem.tableau.costs.shape
    return Solution(
        problem.tableau,
        problem.quantities(used)[:rows, :columns],
        problem.total(used),
        problem.cost_scale < 0,
        None if potential is None else OptimalBasis(problem, used, potential),
    )
