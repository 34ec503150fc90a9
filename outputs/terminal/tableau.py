"""A solved tableau as text."""

import math
from collections.abc import Sequence

import numpy as np

from ...planning.textbook.tableau.methods import Work
from ...planning.textbook.tableau.solution import Shipments, Solution
from ..formatting import count, percent
from .tables import table

IMPROVERS = {"modi": "MODI", "stepping-stone": "stepping stone"}


def figure(value: float, sign: str = "-") -> str:
    """Format a number without trailing zeros or floating-point noise. Infinity is `no limit`."""
    if math.isinf(value):
        return "no limit"
    if value == 0:
        return "0"
    decimals = max(0, 11 - math.floor(math.log10(abs(value))))
    text = f"{value:{sign},.{min(decimals, max(6, decimals - 6))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def solution_text(solution: Solution, work: Work | None, with_ranges: bool) -> str:
    """The total, the shipments and, for an optimal solution, its duals and alternatives."""
    is_optimal = solution.duals is not None
    best = "Greatest total" if solution.maximize else "Least total"
    headline = f"{best if is_optimal else 'Starting total'}: {figure(solution.total)}"
    parts = [headline + (f"\n{_method(work)}" if work else ""), _shipments(solution)]
    if solution.duals is not None:
        tableau = solution.tableau
        u, v = solution.duals
        parts.append(
            "Duals (u + v is the cost of each used cell)\n"
            f"  u: {_named(dict(zip(tableau.sources, u, strict=True)))}\n"
            f"  v: {_named(dict(zip(tableau.destinations, v, strict=True)))}"
        )
        parts.append(_alternative(solution))
        parts.append(
            _ranges(solution) if with_ranges else "Add --ranges for how far each cost may move."
        )
    return "\n\n".join(parts)


def fixed_cost_text(plan: Shipments, fixed: np.ndarray, lower_bound: float) -> str:
    """A solution with fixed costs, and how far it may be from the optimum."""
    gap = plan.total - lower_bound
    if gap <= 1e-9 * max(1, abs(plan.total)):
        proof = "This is proved to be the least."
    else:
        share = f", {percent(gap / abs(plan.total), 2)} less" if plan.total else ""
        proof = f"No plan costs less than {figure(lower_bound)}{share}."
    paid = float(fixed[plan.quantities > 0].sum())
    headline = f"Total: {figure(plan.total)}, of which {figure(paid)} is fixed"
    return f"{headline}\n{proof}\n\n{_shipments(plan, fixed)}"


def comparison_text(works: Sequence[Work], optimum: float) -> str:
    """A table that compares the starting rules by their totals and their pivots."""
    rows = [["rule", "starting total", "from the optimum", "", "pivots"]]
    for work in works:
        distance = abs(work.starting_total - optimum)
        share = percent(distance / abs(optimum)) if optimum else ""
        name = work.start + " *" * bool(work.repairs)
        pivots = f"{work.repairs + work.pivots:,}"
        rows.append([name, figure(work.starting_total), figure(distance), share, pivots])
    text = table(rows)
    if any(work.repairs for work in works):
        text += "\n* Ran into a forbidden cell. The total is after the pivots that emptied it."
    return text


def _method(work: Work) -> str:
    text = f"The {work.start} start"
    if work.repairs:
        text += f", after {count(work.repairs, 'pivot')} to empty forbidden cells,"
    if work.improve == "none":
        return f"{text} is not improved, and may not be the best."
    return (
        f"{text} totals {figure(work.starting_total)}; "
        f"{IMPROVERS[work.improve]} takes {count(work.pivots, 'pivot')} from there."
    )


def _shipments(plan: Shipments, fixed: np.ndarray | None = None) -> str:
    tableau = plan.tableau
    rows = [["from", "to", "quantity", "per unit", *["fixed"] * (fixed is not None), "amount"]]
    for i, j in np.argwhere(plan.quantities > 0).tolist():
        quantity, cost = plan.quantities[i, j], tableau.costs[i, j]
        once = [] if fixed is None else [fixed[i, j]]
        figures = quantity, cost, *once, quantity * cost + sum(once)
        rows.append([tableau.sources[i], tableau.destinations[j], *map(figure, figures)])
    lines = [table(rows, text_columns=2) if len(rows) > 1 else "Nothing is shipped."]
    for title, rest in (("Stock left", plan.stock_left), ("Demand unmet", plan.unmet)):
        lines += [f"{title}: {_named(rest)}"] if rest else []
    return "\n\n".join(lines)


def _named(values: dict[str, float]) -> str:
    return "; ".join(f"{label} = {figure(value)}" for label, value in values.items())


def _alternative(solution: Solution) -> str:
    other, tableau = solution.alternative, solution.tableau
    if other is None:
        return "No other plan has this total."
    rows = [["from", "to", "quantity", "instead of"]]
    for i, j in np.argwhere(other.quantities != solution.quantities).tolist():
        quantities = other.quantities[i, j], solution.quantities[i, j]
        rows.append([tableau.sources[i], tableau.destinations[j], *map(figure, quantities)])
    return f"Other plans have the same total. One differs in these cells:\n{table(rows, 2)}"


def _ranges(solution: Solution) -> str:
    assert solution.cost_ranges is not None
    tableau = solution.tableau
    rows = [["from", "to", "quantity", "per unit", "lowest", "highest"]]
    columns = solution.quantities, tableau.costs, *solution.cost_ranges
    for i, j in np.argwhere(np.isfinite(tableau.costs)).tolist():
        figures = (figure(column[i, j]) for column in columns)
        rows.append([tableau.sources[i], tableau.destinations[j], *figures])
    return f"The plan stays optimal while any one cost moves within its range:\n{table(rows, 2)}"
