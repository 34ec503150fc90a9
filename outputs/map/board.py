"""What the board adds to the map's page: its controls, and the summary of a preview."""

import re
from collections.abc import Sequence

from ...planning.model.plan import Plan
from ...planning.model.planned_day import PlannedDay
from ..changes import TripChange, changes_between
from ..figures import driver_label, late_trips, needs_new_sheet, other_warnings, units_of, unmet_t
from ..formatting import count, money, name_of
from ..pages import render, script_json
from .geometry import Json

_FIGURE = re.compile(r"\d[\d.,]*")
# The other fields of a trip mostly follow from these.
_SHOWN_FIELDS = {"vehicle": "", "depot": "from ", "load": "", "arrive": "arrives ", "late": "late "}


def board_page(map_html: str, start: Json) -> str:
    """The map's page with the board's scripts, which begin from `start`."""
    page, end, rest = map_html.rpartition("</body>")
    return page + render("board/board.html", start=script_json(start)) + end + rest


def changes_html(published: Plan | None, planned: PlannedDay, steps: Sequence[str]) -> str:
    """What the dispatcher's steps, given in words, would change in the published plan."""
    plan = planned.plan
    before = published or plan
    changes = changes_between(before, plan)
    return render(
        "board/changes.html",
        plan=plan,
        day=planned.day,
        name_of=name_of,
        units=units_of(plan),
        steps=steps,
        changes=changes if published else None,
        drivers=[driver_label(v) for v in plan.vehicles if needs_new_sheet(plan, v)],
        change_text=_change_text,
        extra_cost=_extra_cost(before, plan),
        extra_unmet_t=round(unmet_t(plan) - unmet_t(before), 3),
        extra_late=len(late_trips(plan)) - len(late_trips(before)),
        warnings=_new_warnings(before, plan),
    )


def changes_in_brief(before: Plan, after: Plan) -> str:
    """One line for the toolbar, which stays in sight on a small screen."""
    sheets = sum(needs_new_sheet(after, vehicle) for vehicle in after.vehicles)
    parts = [_extra_cost(before, after) or "the same cost", count(sheets, "new sheet")]
    if (extra_t := round(unmet_t(after) - unmet_t(before), 3)) > 0:
        parts.append(f"{units_of(after).weight(extra_t)} more unmet")
    if (late := len(late_trips(after)) - len(late_trips(before))) > 0:
        parts.append(f"{count(late, 'more trip')} late")
    return ", ".join(parts)


def _new_warnings(before: Plan, after: Plan) -> list[str]:
    """Without those that only bring the figures of an earlier warning up to date."""
    replaced = {_FIGURE.sub("", text) for text in before.warnings if text not in after.warnings}
    return [
        text
        for text in other_warnings(after)
        if text not in before.warnings and _FIGURE.sub("", text) not in replaced
    ]


def _extra_cost(before: Plan, after: Plan) -> str:
    extra = round(after.total_cost - before.total_cost, 2)
    return ("+" if extra > 0 else "−") + money(abs(extra), after.currency) if extra else ""


def _change_text(change: TripChange) -> str:
    parts = [
        f"{_SHOWN_FIELDS[field]}{was} → {now}"
        for field, was, now in change.differences
        if field in _SHOWN_FIELDS
    ]
    return ", ".join(parts) or change.text.replace("->", "→")
