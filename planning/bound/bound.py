"""The lower bound, from the relaxation of the day."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from ...config.common.errors import RunError
from ...config.common.units import to_kg, to_t
from ...config.day import Day
from ...costing.tariff import Tariff
from ...routing.router import Router
from ..common.control import Control, OutOfTime
from ..model.plan import Trip
from .lanes import Line
from .program import Solver
from .relaxation import Relaxation, relax

_SOLVER_ERROR = 1e-6
"""The share of the bound that is given up to cover the solver's tolerances."""


def lower_bound(
    day: Day, router: Router, tariffs: Mapping[str, Tariff], trips: Sequence[Trip], control: Control
) -> float | None:
    """A `total_cost` that no plan of format 2 is below, if it moves as much as `trips` do.

    That is: for every priority, it moves at least as many tonnes of that priority and above.
    Loads may be any number of kilograms, and legs take the router's routes.

    None if an own truck can have several trips on board, if some trip is kept from an earlier
    plan, or if `control` ends first.
    """
    if any(trip.kept for trip in trips):
        return None
    try:
        if (relaxation := relax(day, router, tariffs, control)) is None:
            return None
        return _solve(relaxation, _unmet_t(relaxation, trips), control)
    except (OutOfTime, RunError):  # a plan is of use without a bound
        return None


def _unmet_t(relaxation: Relaxation, trips: Sequence[Trip]) -> tuple[float, ...]:
    """For each priority, what the trips leave unmet of that priority and above."""
    moved_kg: Counter[Line] = Counter()
    for trip in trips:
        moved_kg[trip.order_key, trip.goods] += to_kg(trip.load_t)

    def unmet_kg(line: Line, level: float) -> int:
        ordered_kg = sum(o.quantity_kg for o in relaxation.lines[line] if o.priority >= level)
        return max(0, ordered_kg - moved_kg[line])

    return tuple(
        to_t(sum(unmet_kg(line, level) for line in relaxation.lines)) for level in relaxation.unmet
    )


def _solve(relaxation: Relaxation, unmet_t: Sequence[float], control: Control) -> float | None:
    solver = Solver(relaxation.program)
    for row, most_t in zip(relaxation.unmet.values(), unmet_t, strict=True):
        solver.highs.changeRowBounds(row, -np.inf, most_t)
    cost = solver.least_cost(control)
    solution = solver.highs.getSolution()
    if cost == np.inf or np.array(solution.col_value)[relaxation.excess].sum() > 1e-4:
        return None
    # A whole number of trucks goes out: fewer than in this solution, or more.
    trucks = solution.row_value[relaxation.truck_count]
    if abs(trucks - round(trucks)) > 1e-6:
        costs = []
        for least, most in ((0, math.floor(trucks)), (math.ceil(trucks), np.inf)):
            solver.highs.changeRowBounds(relaxation.truck_count, least, most)
            costs.append(solver.least_cost(control))
        cost = min(costs)
    return math.floor((cost - abs(cost) * _SOLVER_ERROR) * 100) / 100 if cost < np.inf else None
