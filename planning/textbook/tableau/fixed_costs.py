"""Solving a tableau whose cells also have a fixed cost, paid if they are used."""

import threading
from dataclasses import replace

import numpy as np

from ....config.common.arrays import Floats
from ....config.common.progress import Progress
from ..fixed_charge.solve import solve_fixed_charge
from .methods import solve_fast
from .solution import Shipments
from .table import Tableau


def solve_with_fixed_costs(
    tableau: Tableau, fixed: Floats, time_limit_s: float, progress: Progress, stop: threading.Event
) -> tuple[Shipments, float]:
    """The best plan found, and a proved lower bound. Either table may forbid a cell."""
    tableau = replace(tableau, costs=np.where(np.isfinite(fixed), tableau.costs, np.inf))
    solve_fast(tableau)  # raises if infeasible, naming the destinations
    plan = solve_fixed_charge(
        tableau.supply,
        tableau.demand,
        tableau.costs,
        fixed,
        time_limit_s=time_limit_s,
        progress=progress,
        stop=stop,
    )
    return Shipments(tableau, plan.quantities, float(plan.total)), float(plan.lower_bound)
