"""Plans side by side, as a table for the terminal."""

from collections.abc import Sequence

from ...planning.model.plan import Plan
from ..figures import cost_parts, empty_share, late_trips, loaded_km, units_of, unmet_t
from ..formatting import money, percent
from .tables import table

PAGE = "compare.html"


def comparison_table(plans: Sequence[Plan]) -> str:
    """A row for each plan, in the first plan's units."""
    parts = list({name: None for plan in plans for name in cost_parts(plan)})
    rows = [_row(plan, plans[0], parts if len(parts) > 1 else []) for plan in plans]
    return table([list(rows[0]), *(list(row.values()) for row in rows)], text_columns=2)


def _row(plan: Plan, first: Plan, parts: Sequence[str]) -> dict[str, str]:
    comparable = plan is not first and plan.currency == first.currency
    fleet, units, empty = plan.fleet, units_of(first), empty_share(plan)
    return {
        "scenario": plan.scenario,
        "date": plan.date.isoformat(),
        "cost": money(plan.total_cost, plan.currency),
        "change": f"{plan.total_cost - first.total_cost:+,.2f}" if comparable else "",
        **{name: f"{cost_parts(plan).get(name, 0):,.0f}" for name in parts},
        f"loaded {units.distance_unit}": units.number(loaded_km(plan) / units.km_per_unit, 1),
        "empty": "-" if empty is None else percent(empty, 0),
        "trips": f"{len(plan.trips):,}",
        "late": str(len(late_trips(plan))),
        "trucks": str(fleet.own_trucks + fleet.hired_trucks) if fleet else "-",
        "hired": str(fleet.hired_trucks) if fleet else "-",
        f"unmet {units.weight_unit}": units.number(unmet_t(plan) / units.t_per_unit, 3, trim=True),
    }
