"""The audit: a finished plan, checked again against the day's input.

It shares no code with the search or the fleet step, so that a mistake there is not repeated here.
Every comparison is written so that a number that is not a number fails it.
"""

from collections import Counter
from collections.abc import Iterator

from ...config.day import Day
from ..plan import Plan
from ..planned_day import PlannedDay
from .timetable import timetable_faults
from .tonnes import tonnage_faults
from .totals import figure_faults
from .trips import trip_faults


def audit(planned: PlannedDay) -> list[str]:
    """The faults of a plan, each a sentence; none if it is sound.

    Kept trips count towards stock, orders and their vehicle's day, but are not judged again.
    """
    if faults := list(_unknowns(planned.plan, planned.day)):
        return faults  # the other checks look these names up
    faults = [*tonnage_faults(planned.plan, planned.day), *trip_faults(planned)]
    faults += timetable_faults(planned)
    return faults or list(figure_faults(planned))  # sums of unsound parts would only add noise


def _unknowns(plan: Plan, day: Day) -> Iterator[str]:
    scenario = day.scenario
    if plan.date != day.date:
        yield f"The plan is dated {plan.date}, but was made for {day.date}."
    if len(plan.unread) != len(day.unread):
        yield f"The plan names {len(plan.unread)} of the {len(day.unread)} unread order rows."
    for what, ids in (("trip", plan.trips), ("vehicle", plan.vehicles)):
        counts = Counter(item.id for item in ids)
        yield from (
            f"The {what} id {name} is used {n} times." for name, n in counts.items() if n > 1
        )
    for trip in plan.trips:
        for what, name, known in (
            ("depot", trip.depot, trip.depot in day.depots),
            ("site", trip.site, trip.site in day.sites),
            ("goods", trip.goods, trip.goods in scenario.tariffs),
            ("truck type", trip.truck_type, trip.truck_type in (scenario.trucks or [None])),
        ):
            if not known:
                yield f"Trip {trip.id} has the unknown {what} {name}."
        if not _is_whole_kg(trip.load_t):
            yield f"Trip {trip.id} carries {trip.load_t} t: not one or more whole kilograms."
    for unmet in plan.unmet:
        if not _is_whole_kg(unmet.quantity_t):
            yield f"Site {unmet.site} lacks {unmet.quantity_t} t: not one or more whole kilograms."
    for vehicle in plan.vehicles:
        if vehicle.truck_type not in scenario.trucks:
            yield f"Vehicle {vehicle.id} has the unknown truck type {vehicle.truck_type}."


def _is_whole_kg(quantity_t: float) -> bool:
    quantity_kg = quantity_t * 1000
    return 0.5 < quantity_kg < 1e15 and abs(quantity_kg - round(quantity_kg)) <= 1e-3
