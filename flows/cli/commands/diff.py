"""`haulplan diff`."""

from pathlib import Path
from typing import Annotated

import typer

from ...console import show


def diff(
    before: Annotated[Path, typer.Argument(metavar="A", help="A plan.json, or its folder.")],
    after: Annotated[Path, typer.Argument(metavar="B", help="The plan to compare it with.")],
) -> None:
    """Show which tours, trips and costs changed from one plan to another."""
    from ....outputs.plan_file import read_plan
    from ....outputs.terminal.diff import plan_changes

    show(plan_changes(read_plan(before), read_plan(after)))
