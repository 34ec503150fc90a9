"""A table of trucks by routes, read and checked."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from ....config.common.errors import InputError, Problem, raise_if_any
from ....config.tables.files.source import Source
from ....config.tables.matrix import LabelledMatrix, read_matrix
from ..totals import find_totals, possible_totals

_COUNT = re.compile(
    r"((truck|vehicle|fleet) )?(counts?|size)|qty|quantity|available|owned|anzahl|nombre"
    r"|((number|no|nr|count)( of)? )?(trucks|vehicles)( owned| available)?|number|supply"
)
_MOST_TRUCKS = 100_000
"""A larger count is surely a mistake, and every idle truck is listed in the result."""


@dataclass(frozen=True)
class AssignmentTable:
    trucks: tuple[str, ...]
    routes: tuple[str, ...]
    costs: tuple[tuple[float, ...], ...]
    """Trucks down, routes across; `math.inf` forbids a pair."""
    counts: tuple[int, ...]
    """How many of each truck are owned."""
    warnings: tuple[str, ...] = ()


def read_assignment_table(source: Source) -> AssignmentTable:
    matrix = read_matrix(source)
    row_words = [_words(label) for label in matrix.row_labels]
    column_words = [_words(label) for label in matrix.column_labels]
    total_rows, total_columns = find_totals(matrix)
    rows = [i for i in range(len(row_words)) if i not in total_rows]
    counting = [j for j, words in enumerate(column_words) if _COUNT.fullmatch(words)]
    columns = [j for j in range(len(column_words)) if j not in counting + total_columns]
    if not rows or not columns:
        remedy = "Give the trucks down the first column and the routes across the header"
        raise InputError(matrix.problem(None, None, "There is no truck with a route", remedy))
    raise_if_any(_layout_problems(matrix, row_words, counting))
    raise_if_any(_cell_problems(matrix, rows, columns, counting))

    trucks = tuple(matrix.row_labels[i] for i in rows)
    routes = tuple(matrix.column_labels[j] for j in columns)
    twice = [
        matrix.problem(None, None, f"The {what} {name} appears {times} times; each one counts")
        for what, names in (("truck", trucks), ("route", routes))
        for name, times in Counter(names).items()
        if times > 1
    ]
    sums = [(i, None) for i in total_rows] + [(None, j) for j in total_columns]
    skipped = [matrix.problem(i, j, "This total is not read") for i, j in sums]
    return AssignmentTable(
        trucks,
        routes,
        tuple(tuple(matrix.values[i][j] or 0.0 for j in columns) for i in rows),
        tuple(int(matrix.values[i][counting[0]] or 0) if counting else 1 for i in rows),
        (*matrix.warnings, *map(str, twice + skipped), *possible_totals(matrix, trucks + routes)),
    )


def _words(label: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"\(.*\)", "", label).casefold()))


def _layout_problems(
    matrix: LabelledMatrix, row_words: list[str], counting: list[int]
) -> Iterator[Problem]:
    for j in counting[1:]:
        yield matrix.problem(None, j, "A second column counts the trucks", "Keep one, named count")
    for i, words in enumerate(row_words):
        if words == "count":
            remedy = (
                "Turn the table round: trucks down, routes across, and count as the last column"
            )
            yield matrix.problem(i, None, "The counts are in a row, not a column", remedy)
        elif words == "demand":
            remedy = "For a table with supply and demand, use `haulplan solve`"
            yield matrix.problem(i, None, "Each route takes one truck, so it has no demand", remedy)


def _cell_problems(
    matrix: LabelledMatrix, rows: list[int], columns: list[int], counting: list[int]
) -> Iterator[Problem]:
    for i in rows:
        for j in columns:
            if matrix.values[i][j] is None:
                remedy = "Give a number, or M if this truck may not take this route"
                yield matrix.problem(i, j, "The cell is empty", remedy)
        for j in counting:
            count = matrix.values[i][j]
            if count is None or not 0 <= count <= _MOST_TRUCKS or count % 1:
                message = f"The count must be a whole number from 0 to {_MOST_TRUCKS:,}"
                yield matrix.problem(i, j, message, "Write 0 for a type that can only be hired")
