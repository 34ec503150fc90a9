"""An assignment of trucks to routes, for the terminal and as JSON."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence

from ...planning.textbook.assignment.munkres import Assignment
from ..formatting import count
from .tables import table


def assignment_json(assignment: Assignment) -> str:
    total = assignment.total
    content = {
        "total": int(total) if total.is_integer() else total,
        "pairs": [{"truck": pair.truck, "route": pair.route} for pair in assignment.pairs],
        "hired": assignment.hired,
        "uncovered": assignment.uncovered,
    }
    return json.dumps(content, indent=2)


def assignment_text(assignment: Assignment, hire: int) -> str:
    """The assignment as a table. `hire` is the number of trucks that the user offered to hire."""
    rows = [
        (pair.route, pair.truck + " (hired)" * pair.hired, _figure(pair.cost))
        for pair in assignment.pairs
    ]
    lines = [
        table([("Route", "Truck", "Cost"), *rows, ("Total", "", _figure(assignment.total))], 2),
        "",
    ]
    if assignment.hired:
        spare = " Hiring another would save nothing." if len(assignment.hired) < hire else ""
        lines.append(f"Hire: {_tally(assignment.hired)}.{spare}")
    elif hire:
        lines.append("Hire: none, as no added truck would save anything.")
    if assignment.idle:
        lines.append(f"Idle: {_tally(assignment.idle)}.")
    if assignment.uncovered:
        lines.append(f"Not covered: {', '.join(assignment.uncovered)}.")
    return "\n".join(lines).rstrip()


def why_uncovered(assignment: Assignment) -> Iterator[str]:
    """Messages that explain why some routes have no truck, and what to do."""
    if assignment.barred:
        yield f"{', '.join(assignment.barred)} cannot be covered: every truck is forbidden there."
    if left_out := assignment.left_out:
        rivals = assignment.rivals
        if not rivals:
            cause = "no truck that you have may go there"
        elif len(rivals) == len(assignment.pairs):
            cause = (
                f"{count(len(rivals), 'truck')} for {count(len(rivals) + len(left_out), 'route')}"
            )
        else:
            cause = f"the trucks that may go there are also needed for {', '.join(rivals)}"
        hire = len(assignment.hired) + len(left_out)
        yield f"{', '.join(left_out)} cannot be covered: {cause}. Add trucks with --hire {hire}."


def _tally(names: Sequence[str]) -> str:
    return ", ".join(f"{number} × {name}" for name, number in Counter(names).items())


def _figure(value: float) -> str:
    return f"{value:,.15g}"
