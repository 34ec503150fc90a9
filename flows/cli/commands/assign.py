"""`haulplan assign`."""

from pathlib import Path
from typing import Annotated

import typer

from ...console import INCOMPLETE, show, warn


def assign(
    table: Annotated[
        Path,
        typer.Argument(
            metavar="TABLE",
            help="Trucks in rows, routes in columns, and optionally a last column `count`.",
        ),
    ],
    hire: Annotated[
        int, typer.Option(metavar="N", min=0, help="Add up to this many trucks, of the best types.")
    ] = 0,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Give each route one truck, for the least total fuel or cost."""
    from ....outputs.terminal.assignment import assignment_json, assignment_text, why_uncovered
    from ....planning.textbook.assignment.munkres import assign as solve
    from ....planning.textbook.assignment.reading import read_assignment_table

    trucks = read_assignment_table(table)
    warn(trucks.warnings)
    assignment = solve(trucks, hire)
    show(assignment_json(assignment) if as_json else assignment_text(assignment, hire))
    warn(why_uncovered(assignment))
    if assignment.uncovered:
        raise typer.Exit(INCOMPLETE)
