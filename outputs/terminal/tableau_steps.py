"""The steps of a textbook method, with the tableau after each one."""

from collections.abc import Callable, Iterator, Sequence

from ...planning.textbook.tableau.methods import Round, Work
from ...planning.textbook.tableau.table import Cell
from .tableau import figure
from .tables import table


def steps_text(work: Work) -> str:
    return "\n\n".join([*_start(work), *_rounds(work)])


def _labels(work: Work) -> tuple[list[str], list[str]]:
    tableau = work.problem.tableau
    rows, columns = work.problem.costs.shape
    return [*tableau.sources, "(dummy)"][:rows], [*tableau.destinations, "(dummy)"][:columns]


def _name(work: Work, cell: Cell) -> str:
    sources, destinations = _labels(work)
    return f"{sources[cell[0]]} -> {destinations[cell[1]]}"


def _cost(work: Work, cell: Cell) -> str:
    problem = work.problem
    return figure(problem.costs[cell] / problem.cost_scale) if problem.allowed[cell] else "M"


def _tableau(
    work: Work,
    show: Callable[[Cell], str],
    margins: Sequence[Sequence[float]],
    titles: Sequence[str],
) -> str:
    """The cells as a table. `margins`, if given, holds a number for each row and each column."""
    sources, destinations = _labels(work)
    rows = [["", *destinations]]
    rows += [
        [source, *(show((i, j)) for j in range(len(destinations)))]
        for i, source in enumerate(sources)
    ]
    if margins:
        for row, text in zip(rows, [titles[0], *map(figure, margins[0])], strict=True):
            row += ["|", text]
        rows.append([titles[1], *map(figure, margins[1]), "", ""])
    return table(rows)


def _start(work: Work) -> Iterator[str]:
    problem = work.problem
    left = [list(problem.supply), list(problem.demand)]
    filled: dict[Cell, float] = {}

    def show(cell: Cell) -> str:
        return _cost(work, cell) + (f" [{figure(filled[cell])}]" if cell in filled else "")

    def tableau() -> str:
        margins = [[amount / problem.quantity_scale for amount in side] for side in left]
        return _tableau(work, show, margins, ["supply", "demand"])

    yield (
        f"Start: {work.start}. A cell shows its cost and [its quantity]; the margins show what is "
        f"left.\n{tableau()}"
    )
    for k, (cell, quantity) in enumerate(work.allocations.items(), start=1):
        filled[cell] = quantity
        taken = min(left[0][cell[0]], left[1][cell[1]])
        left[0][cell[0]] -= taken
        left[1][cell[1]] -= taken
        why = "" if quantity else ", only to complete the degenerate basis"
        why += ", as no allowed cell is left" * bool(quantity and not problem.allowed[cell])
        yield f"Allocation {k}: {figure(quantity)} to {_name(work, cell)}{why}\n{tableau()}"


def _rounds(work: Work) -> Iterator[str]:
    if work.rounds:
        index = "cost - u - v" if work.improve != "stepping-stone" else "the sum round its loop"
        yield (
            f"Improvement. An empty cell shows (what a unit there would add: {index}). "
            "+ and - mark the loop."
        )
    for k, step in enumerate(work.rounds, start=1):
        if step.is_repair:
            title = f"Pivot {k}, to empty forbidden cells, which for now cost 1 and all others 0"
        else:
            title = f"{f'Pivot {k}' if step.loop else 'Optimal'}: total {figure(step.total)}"
        yield "\n".join([title, _round_tableau(work, step), *_loop(work, step)])


def _round_tableau(work: Work, step: Round) -> str:
    def show(cell: Cell) -> str:
        mark = f" {'+-'[step.loop.index(cell) % 2]}" if cell in step.loop else "  "
        if cell in step.flows:
            return f"{_cost(work, cell)} [{figure(step.flows[cell])}]{mark}"
        if not work.problem.allowed[cell]:
            return f"M{mark}"
        return f"{_cost(work, cell)} ({figure(step.indices[cell], '+')}){mark}"

    duals = [] if work.improve == "stepping-stone" else [side.tolist() for side in step.duals]
    return _tableau(work, show, duals, ["u", "v"])


def _loop(work: Work, step: Round) -> list[str]:
    if not step.loop:
        return ["No empty cell would improve the total."]
    corners = ", ".join(f"{'+-'[k % 2]} {_name(work, cell)}" for k, cell in enumerate(step.loop))
    moved, leaving = min((step.flows[cell], cell) for cell in step.loop[1::2])
    return [
        f"Loop: {corners}",
        f"Move {figure(moved)}: {_name(work, step.loop[0])} enters, {_name(work, leaving)} leaves.",
    ]
