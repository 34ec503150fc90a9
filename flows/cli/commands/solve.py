"""`haulplan solve`: a transportation problem, given as a table."""

import math
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ....config.common.errors import InputError, Problem
from ....config.common.progress import quiet
from ...console import progress_display, show, tell, warn
from ...interrupts import stop_on_interrupt

if TYPE_CHECKING:
    from ....planning.textbook.tableau.table import Tableau

_SMALL_CELLS = 2_500
"""Up to this size (50 by 50), a table needs no progress bar, and --steps can print its work."""
_READABLE_CELLS = 200
"""Up to this size, the cost ranges are short enough to print without --ranges."""


def solve(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="TABLEAU", help="Costs, with a last column `supply` and a last row `demand`."
        ),
    ],
    start: Annotated[
        Literal["northwest", "least-cost", "row-min", "column-min", "vogel", "woc", "suwoc"] | None,
        typer.Option(
            help="The starting rule. With neither this nor --improve: the fastest method."
        ),
    ] = None,
    improve: Annotated[
        Literal["modi", "stepping-stone", "none"] | None,
        typer.Option(help="How to get from the start to the optimum."),
    ] = None,
    maximize: Annotated[bool, typer.Option("--maximize", help="The cells are profits.")] = False,
    steps: Annotated[bool, typer.Option("--steps", help="Show each allocation and loop.")] = False,
    compare: Annotated[bool, typer.Option("--compare", help="Compare the seven rules.")] = False,
    ranges: Annotated[
        bool, typer.Option("--ranges", help="Give the costs' ranges for a large table too.")
    ] = False,
    fixed_costs: Annotated[
        Path | None, typer.Option(metavar="CSV", help="A fixed cost for each cell that is used.")
    ] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="S", help="Seconds for the search under --fixed-costs.")
    ] = 60,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Solve a transportation table, and show the work."""
    from ....outputs.terminal.tableau import comparison_text, solution_text
    from ....outputs.terminal.tableau_json import solution_json
    from ....outputs.terminal.tableau_steps import steps_text
    from ....planning.textbook.tableau.methods import compare_rules, solve_by_rule, solve_fast
    from ....planning.textbook.tableau.reading import read_tableau

    if not 0 < time_limit < math.inf:
        raise InputError(Problem("--time-limit must be a number of seconds above 0"))
    if fixed_costs and (start or improve or maximize or steps or compare or ranges):
        message = "--fixed-costs uses its own method, and always minimises the total"
        raise InputError(Problem(message, "Combine it only with --time-limit or --json"))
    tableau = read_tableau(file)
    warn(tableau.warnings)
    if fixed_costs:
        show(_with_fixed_costs(tableau, fixed_costs, time_limit, as_json))
        return
    is_small = tableau.costs.size <= _SMALL_CELLS
    if steps and not is_small:
        message = (
            f"--steps shows tables of up to {_SMALL_CELLS:,} cells, not {tableau.costs.size:,}"
        )
        raise InputError(Problem(message, "Leave it out", tableau.file))

    work, compared = None, []
    with nullcontext(quiet) if is_small else progress_display() as progress:
        if start or improve or steps:
            solution, work = solve_by_rule(
                tableau,
                start or "vogel",
                improve or "modi",
                maximize,
                keep_rounds=steps,
                progress=progress,
            )
        else:
            solution = solve_fast(tableau, maximize)
        if compare:
            method = "stepping-stone" if improve == "stepping-stone" else "modi"
            compared = compare_rules(tableau, method, maximize, progress)  # type: ignore[arg-type]
    if work and steps:
        (tell if as_json else show)(steps_text(work) + "\n")
    if as_json:
        show(solution_json(solution, work, compared, ranges or is_small))
        return
    if compared:
        show(comparison_text(compared, solve_fast(tableau, maximize).total) + "\n")
    show(solution_text(solution, work, ranges or tableau.costs.size <= _READABLE_CELLS))


def _with_fixed_costs(tableau: "Tableau", file: Path, time_limit_s: float, as_json: bool) -> str:
    from ....outputs.terminal.tableau import fixed_cost_text
    from ....outputs.terminal.tableau_json import fixed_cost_json
    from ....planning.textbook.tableau.fixed_costs import solve_with_fixed_costs
    from ....planning.textbook.tableau.reading import read_fixed_costs

    fixed, warnings = read_fixed_costs(file, tableau)
    warn(warnings)
    with stop_on_interrupt() as stop, progress_display() as progress:
        plan, lower_bound = solve_with_fixed_costs(tableau, fixed, time_limit_s, progress, stop)
    if stop.is_set():
        warn(["Interrupted: this is the best plan so far."])
    return (
        fixed_cost_json(plan, lower_bound) if as_json else fixed_cost_text(plan, fixed, lower_bound)
    )
