"""A second search, in which loads may leave the default grid to use odd stock and full loads."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ....config.common.arrays import Ints
from ...common.control import Control, OutOfTime
from ..linear.first_plan import Start
from .improve import improve
from .incumbent import Incumbent

_FEW_LANES = 60
"""Up to this many lanes, more than one round of the search is cheap."""


def off_grid_flow(best: Incumbent, control: Control) -> Ints:
    """A flow off the grid that is cheaper than the incumbent's, or else the incumbent's."""
    problem, step_kg = best.start.problem, best.start.problem.step_kg
    if not (best.flow.any() and _may_gain(best)):
        return best.flow
    # The quantity just above an odd stock becomes a candidate, which the MILP may then cut.
    is_stock = (problem.cap_kg == problem.stock_kg[:, None]) & (problem.cap_kg > 0)
    above_kg = np.minimum(problem.cap_kg + -problem.cap_kg % step_kg, problem.wanted_kg)
    opened = replace(
        problem,
        cap_kg=np.where(is_stock, above_kg, problem.cap_kg),
        off_grid_allowed=np.ones_like(problem.off_grid_allowed),
    )
    rounds = 3 if np.count_nonzero(problem.cap_kg) <= _FEW_LANES else 1
    second = Incumbent(Start(opened, best.flow), best.gap, best.margin, most_rounds=rounds)
    with suppress(OutOfTime):
        for _ in improve(second, control):
            control.check()
    least_saving = problem.cost_model.prices.least_saving[best.flow > 0].max()
    return second.flow if second.cost < best.cost - least_saving else best.flow


def _may_gain(best: Incumbent) -> bool:
    """Whether some stock may run out, and it, an order or some heaviest load is off the grid."""
    problem, step_kg = best.start.problem, best.start.problem.step_kg
    is_scarce = problem.stock_kg < problem.cap_kg.astype(bool) @ problem.wanted_kg
    is_capped = (problem.cap_kg < problem.wanted_kg) & (problem.cap_kg % step_kg > 0)
    has_odd_loads = problem.cost_model.full_kg.any(axis=(0, 2))
    is_odd = (problem.stock_kg % step_kg > 0) | has_odd_loads
    # An order that goes short by less than a step could be completed at another's expense.
    short_kg = problem.wanted_kg - best.flow.sum(axis=0)
    is_odd |= ((short_kg > 0) & (short_kg < step_kg)).any()
    return bool((is_scarce & is_odd).any() or is_capped.any())
