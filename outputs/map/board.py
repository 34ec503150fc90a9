"""What the board adds to the map's page: its controls, and the summary of a preview."""

from collections.abc import Sequence

from ...planning.plan import Plan
from ...planning.planned_day import PlannedDay
from ..changes import changes_between
from ..figures import driver_label, late_trips, needs_new_sheet, other_warnings, units_of, unmet_t
from ..formatting import name_of
from ..pages import render, script_json
from .geometry import Json


def board_page(map_html: str, start: Json) -> str:
    """The map's page with the board's scripts, which begin from `start`."""
    page, end, rest = map_html.rpartition("</body>")
    return page + render("board/board.html", start=script_json(start)) + end + rest


def changes_html(published: Plan | None, planned: PlannedDay, steps: Sequence[str]) -> str:
    """What the dispatcher's steps, given in words, would change in the published plan."""
    plan = planned.plan
    before = published or plan
    changes = changes_between(before, plan)
    changed = {vehicle.id for vehicle in changes.drivers}
    drivers = [v for v in plan.vehicles if needs_new_sheet(plan, v) and v.id not in changed]
    return render(
        "board/changes.html",
        plan=plan,
        day=planned.day,
        name_of=name_of,
        units=units_of(plan),
        steps=steps,
        changes=changes if published else None,
        drivers=[driver_label(vehicle) for vehicle in (*changes.drivers, *drivers)],
        extra_cost=round(plan.total_cost - before.total_cost, 2),
        extra_unmet_t=round(unmet_t(plan) - unmet_t(before), 3),
        extra_late=len(late_trips(plan)) - len(late_trips(before)),
        warnings=[text for text in other_warnings(plan) if text not in before.warnings],
    )
