"""Plans side by side, as a table for the terminal."""

from collections.abc import Sequence

from ...planning.plan import Plan
from ..figures import loaded_km, unmet_t
from ..formatting import money
from .tables import table

PAGE = "compare.html"

_HEADER = ("scenario", "date", "cost", "change", "loaded km", "trips", "trucks", "hired", "unmet t")


def comparison_table(plans: Sequence[Plan]) -> str:
    return table([_HEADER, *(_row(plan, plans[0]) for plan in plans)], text_columns=2)


def _row(plan: Plan, first: Plan) -> tuple[str, ...]:
    comparable = plan is not first and plan.currency == first.currency
    fleet = plan.fleet
    return (
        plan.scenario,
        plan.date.isoformat(),
        money(plan.total_cost, plan.currency),
        f"{plan.total_cost - first.total_cost:+,.2f}" if comparable else "",
        f"{loaded_km(plan):,.1f}",
        f"{len(plan.trips):,}",
        str(fleet.own_trucks + fleet.hired_trucks) if fleet else "-",
        str(fleet.hired_trucks) if fleet else "-",
        f"{unmet_t(plan):,.10g}",
    )
