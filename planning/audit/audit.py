"""The audit: a finished plan, checked again against the day's input.

It shares no code with the searches or with the step that adds up the plan, so that a mistake there
is not repeated here. Every comparison is written so that a number that is not a number fails it.
"""

from ..model.planned_day import PlannedDay
from .breaks import break_faults
from .costs import cost_faults
from .decisions import decision_faults
from .loads import load_faults
from .names import name_faults
from .orders import order_faults, tonnage_faults
from .roads import road_faults
from .timetable import timetable_faults
from .totals import figure_faults
from .tours import read_tours, tour_faults


def audit(planned: PlannedDay) -> list[str]:
    """The faults of a plan, each a sentence; none if it is sound.

    What had happened before the day was planned again counts towards stock, orders, bays and
    drivers' hours, but is not judged again.
    """
    if faults := list(name_faults(planned.plan, planned.day)):
        return faults  # the other checks look these names up
    tonnage = list(tonnage_faults(planned.plan, planned.day))
    if faults := list(tour_faults(planned)):
        return faults + tonnage  # without whole tours, nobody can say what is on board
    tours = read_tours(planned)
    faults = [
        *tonnage,
        *order_faults(planned, tours),
        *load_faults(planned, tours),
        *road_faults(planned, tours),
        *timetable_faults(planned, tours),
        *break_faults(planned, tours),
        *decision_faults(planned, tours),
    ]
    # Prices and sums of unsound parts would only add noise.
    return faults or list(cost_faults(planned, tours)) or list(figure_faults(planned, tours))
