"""Reading a tableau and its fixed costs from files."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ....config.common.arrays import Floats
from ....config.common.errors import InputError, Problem, raise_if_any
from ....config.tables.cells.measures import unit_in
from ....config.tables.cells.words import says_total
from ....config.tables.matrix import LabelledMatrix, read_matrix
from ..totals import find_totals, possible_totals
from .table import Tableau

_SUPPLY_WORDS = r"suppl(y|ies)|capacit(y|ies)|stock|availab(le|ility)|angebot|offre|oferta"
_DEMAND_WORDS = r"demand[esa]?|require(d|ments?)|needs?|orders?|bedarf|nachfrage"
_SUPPLY, _DEMAND = (
    re.compile(rf"(?i)(total )?({words})(?![a-z])") for words in (_SUPPLY_WORDS, _DEMAND_WORDS)
)


def read_tableau(path: Path) -> Tableau:
    """Read a tableau with sources as rows, or as columns if the last row is the supply."""
    matrix = _without_totals(read_matrix(path))
    last_row, last_column = matrix.row_labels[-1], matrix.column_labels[-1]
    is_turned = bool(_SUPPLY.match(last_row) and _DEMAND.match(last_column))
    raise_if_any([*([] if is_turned else _missing_rim(matrix)), *_duplicate_labels(matrix)])
    rows, columns = len(matrix.row_labels) - 1, len(matrix.column_labels) - 1
    if not rows or not columns:
        message = "The table needs at least one source and one destination"
        raise InputError(matrix.problem(None, None, message, "Add their costs"))
    values = np.array(matrix.values, dtype=float)
    raise_if_any([*_blanks(matrix, values[:rows, :columns]), *_bad_rim(matrix, values)])
    labels = [matrix.row_labels[:-1], matrix.column_labels[:-1]]
    if is_turned:
        values, labels = values.T, labels[::-1]
    return Tableau(
        sources=labels[0],
        destinations=labels[1],
        costs=values[:-1, :-1],
        supply=values[:-1, -1],
        demand=values[-1, :-1],
        file=matrix.file,
        warnings=(*matrix.warnings, *possible_totals(matrix, labels[0] + labels[1])),
    )


def read_fixed_costs(path: Path, tableau: Tableau) -> tuple[Floats, tuple[str, ...]]:
    """The fixed costs in the tableau's order, and warnings. Supply and demand may be left out."""
    matrix = _without_totals(read_matrix(path), (*tableau.sources, *tableau.destinations))
    rows, columns = (_no_rim(side, tableau) for side in (matrix.row_labels, matrix.column_labels))
    values = np.array(matrix.values, dtype=float)[: len(rows), : len(columns)]
    negative = (
        matrix.problem(i, j, "A fixed cost cannot be negative", "Write 0 for none")
        for i, j in np.argwhere(values < 0).tolist()
    )
    raise_if_any([*_duplicate_labels(matrix), *negative])
    warnings = matrix.warnings
    if _folded(rows) != _folded(tableau.sources) and _folded(columns) == _folded(tableau.sources):
        values, rows, columns = values.T, columns, rows
    if values.shape != tableau.costs.shape:
        message = "It has {} sources and {} destinations, but the tableau has {} and {}".format(
            *values.shape, *tableau.costs.shape
        )
        raise InputError(Problem(message, "Give both tables the same shape", matrix.file))
    order = []
    for own, wanted in ((rows, tableau.sources), (columns, tableau.destinations)):
        order.append(_order(own, wanted, matrix.file))
        if not _folded(own) & _folded(wanted):
            warnings += (f"{matrix.file}: Its labels are not the tableau's; read by position.",)
    values = values[np.ix_(*order)]
    raise_if_any(
        Problem(
            f"The fixed cost from {tableau.sources[i]} to {tableau.destinations[j]} is missing",
            "Write 0 for none, or M to forbid the cell",
            matrix.file,
        )
        for i, j in np.argwhere(np.isnan(values) & np.isfinite(tableau.costs)).tolist()
    )
    return np.where(np.isnan(values), np.inf, values), tuple(dict.fromkeys(warnings))


def _no_rim(labels: tuple[str, ...], tableau: Tableau) -> tuple[str, ...]:
    is_rim = _SUPPLY.match(labels[-1]) or _DEMAND.match(labels[-1])
    is_place = labels[-1] in (*tableau.sources, *tableau.destinations)
    return labels[:-1] if is_rim and not is_place else labels


def _folded(labels: tuple[str, ...]) -> set[str]:
    return {label.casefold() for label in labels}


def _order(own: tuple[str, ...], wanted: tuple[str, ...], file: str) -> list[int]:
    if own == wanted or not _folded(own) & _folded(wanted):
        return list(range(len(own)))
    places = {label.casefold(): k for k, label in enumerate(own)}
    raise_if_any(
        Problem(f"{label!r} of the tableau is missing here", "Use the same labels in both", file)
        for label in wanted
        if label.casefold() not in places
    )
    return [own.index(label) if label in own else places[label.casefold()] for label in wanted]


def _without_totals(matrix: LabelledMatrix, names: tuple[str, ...] = ()) -> LabelledMatrix:
    """The matrix without its totals. `Total demand`, `Total supply` and the `names` are kept."""
    total_rows, total_columns = find_totals(matrix)
    rows, skipped_rows = _lines_to_read(matrix.row_labels, total_rows, names)
    columns, skipped_columns = _lines_to_read(matrix.column_labels, total_columns, names)
    # A total after the supply or the demand cannot be a source or a destination: no warning.
    skipped = [(i, None) for i in skipped_rows if i < rows[-1]]
    cells = [*skipped, *((None, j) for j in skipped_columns if j < columns[-1])]
    warnings = (str(matrix.problem(i, j, "This total is not read")) for i, j in cells)
    return replace(
        matrix,
        row_labels=tuple(matrix.row_labels[i] for i in rows),
        column_labels=tuple(matrix.column_labels[j] for j in columns),
        values=[[matrix.values[i][j] for j in columns] for i in rows],
        row_numbers=[matrix.row_numbers[i] for i in rows],
        warnings=(*matrix.warnings, *warnings),
    )


def _lines_to_read(
    labels: tuple[str, ...], totals: list[int], names: tuple[str, ...]
) -> tuple[list[int], list[int]]:
    """The indices of the rows or columns to read, at least one, and of those to skip."""
    is_rim = [bool(_SUPPLY.match(label) or _DEMAND.match(label)) for label in labels]
    skipped = [k for k in totals if not is_rim[k] and labels[k] not in names]
    # Whatever its numbers, a line called `Total ...` after the supply or the demand is a total.
    if len(labels) > 1 and is_rim[-2] and not is_rim[-1] and says_total(labels[-1]):
        skipped += [] if labels[-1] in names else [len(labels) - 1]
    return [k for k in range(len(labels)) if k not in skipped] or [0], skipped


def _missing_rim(matrix: LabelledMatrix) -> Iterator[Problem]:
    last_row, last_column = matrix.row_labels[-1], matrix.column_labels[-1]
    if not _SUPPLY.match(last_column):
        remedy = "End each row with its source's supply, under the header `supply`"
        yield matrix.problem(None, None, f"The last column is {last_column!r}, not supply", remedy)
    if not _DEMAND.match(last_row):
        remedy = "End the table with a row `demand`"
        yield matrix.problem(-1, None, f"The last row is {last_row!r}, not demand", remedy)
    units = [unit_in(label, "t") for label in (last_row, last_column)]
    if units[0] and units[1] and units[0] != units[1]:
        message = f"{last_column!r} and {last_row!r} are in different units"
        yield matrix.problem(None, None, message, "Give both in the unit that the costs are for")


def _duplicate_labels(matrix: LabelledMatrix) -> Iterator[Problem]:
    for labels, what in ((matrix.row_labels, "rows"), (matrix.column_labels, "columns")):
        for label, times in Counter(labels).items():
            if times > 1:
                message = f"{times} {what} are called {label!r}"
                yield matrix.problem(None, None, message, "Give each its own name")


def _blanks(matrix: LabelledMatrix, costs: Floats) -> Iterator[Problem]:
    for i, j in np.argwhere(np.isnan(costs))[:50].tolist():
        yield matrix.problem(i, j, "The cost is missing", "Write a number, or M to forbid the cell")


def _bad_rim(matrix: LabelledMatrix, values: Floats) -> Iterator[Problem]:
    rows, columns = (size - 1 for size in values.shape)
    places = [(i, columns, matrix.column_labels[-1]) for i in range(rows)]
    places += [(rows, j, matrix.row_labels[-1]) for j in range(columns)]
    for i, j, what in places:
        if not 0 <= values[i, j] < math.inf:
            fault = "is negative" if values[i, j] < 0 else "is missing"
            yield matrix.problem(i, j, f"The {what} {fault}", "Write a quantity of 0 or more")
