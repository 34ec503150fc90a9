"""A plan's totals, and the key figures at the top of a page."""

import math
from dataclasses import dataclass

from ..config.common.units import tonnes
from ..planning.plan import Plan
from .formatting import count, km, money, percent


@dataclass(frozen=True)
class Figure:
    """One key figure, formatted for display."""

    label: str
    value: str
    note: str


def headline(plan: Plan) -> list[Figure]:
    """Cost, tonnes, trucks, saving and gap, leaving out those that do not apply."""
    figures = (_cost(plan), _delivered(plan), _trucks(plan), _saving(plan), _gap(plan))
    return [figure for figure in figures if figure]


def delivered_t(plan: Plan) -> float:
    return round(sum(trip.load_t for trip in plan.trips), 3)


def unmet_t(plan: Plan) -> float:
    return round(sum(unmet.quantity_t for unmet in plan.unmet), 3)


def loaded_km(plan: Plan) -> float:
    return round(sum(trip.distance_km for trip in plan.trips), 3)


def other_warnings(plan: Plan) -> list[str]:
    """The warnings, except those about unread order rows, which pages list separately."""
    unread = set(plan.unread)
    return [warning for warning in plan.warnings if warning not in unread]


def gap_text(gap: float) -> str:
    """The gap as a percentage, rounded up so that it never claims more than was proved."""
    return percent(math.ceil(round(gap * 10_000, 6)) / 10_000, 2)


def _cost(plan: Plan) -> Figure:
    note = f"{money(plan.total_cost / delivered_t(plan))} a tonne" if plan.trips else "no trips"
    return Figure("Cost", money(plan.total_cost, plan.currency), note)


def _gap(plan: Plan) -> Figure | None:
    if not plan.trips:
        return None
    if plan.gap is None:
        return Figure("Proved gap", "none", "no bound was proved")
    if plan.gap == 0:
        return Figure("Proved gap", "0 %", "the cheapest on the grid")
    return Figure("Proved gap", f"≤ {gap_text(plan.gap)}", "from the cheapest")


def _saving(plan: Plan) -> Figure | None:
    others = [(plan.nearest_depot_cost, "the nearest depots")]
    if plan.method != "maher":
        others.append((plan.maher_cost, "the λ scheme"))
    savings = [(round(cost - plan.total_cost, 2), cost, name) for cost, name in others if cost]
    if not savings:
        return None
    saving, cost, name = next((entry for entry in savings if entry[0]), savings[0])
    return Figure(
        "Saving" if saving >= 0 else "Extra cost",
        money(abs(saving), plan.currency),
        f"{percent(abs(saving) / cost)} against {name}" if saving else f"the same as {name}",
    )


def _delivered(plan: Plan) -> Figure:
    note = f"{count(len(plan.trips), 'trip')}, {km(loaded_km(plan))}"
    return Figure("Delivered", tonnes(delivered_t(plan)), note)


def _trucks(plan: Plan) -> Figure:
    if plan.fleet is None:
        return Figure("Consignments", f"{len(plan.trips):,}", "a truck for each")
    own, hired = plan.fleet.own_trucks, plan.fleet.hired_trucks
    idle = sum(not vehicle.trips for vehicle in plan.vehicles)
    note = f"{own} own, {hired or 'none'} hired" + (f"; {idle} idle" if idle else "")
    return Figure("Trucks", f"{own + hired:,}", note)
