"""A table of numbers with a label on every row and column: a tableau, or trucks by routes."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from ..common.errors import InputError, Problem, raise_if_any
from .cells.cell import Ambiguity, Cell, id_of, listed, quoted, text_of
from .cells.measures import is_filler
from .cells.numbers import looks_numeric, read_numbers
from .files.grid import Grid, read_grids, which_sheet
from .files.source import Source, is_bare, remedies_for, without_settings

_FORBIDDEN = frozenset(("m", "-", "--", "–", "—", "−", "x", "×", "∞", "inf", "infinity"))


@dataclass(frozen=True)
class LabelledMatrix:
    """Numbers with their row and column labels, and the file's row numbers for messages."""

    file: str
    row_labels: tuple[str, ...]
    column_labels: tuple[str, ...]
    values: list[list[float | None]]
    """`math.inf` where the cell is marked as forbidden (`M`, `x`, `-`), None where it is blank."""
    row_numbers: Sequence[int]
    warnings: tuple[str, ...] = ()

    def problem(self, i: int | None, j: int | None, message: str, remedy: str = "") -> Problem:
        row = None if i is None else self.row_numbers[i]
        return Problem(
            message, remedy, self.file, row, None if j is None else self.column_labels[j]
        )


def read_matrix(source: Source) -> LabelledMatrix:
    """Read a labelled matrix, leaving out titles, notes, and empty rows and columns."""
    with remedies_for(source):
        matrix = _read(source)
    if is_bare(source):
        return replace(matrix, warnings=tuple(map(without_settings, matrix.warnings)))
    return matrix


def _read(source: Source) -> LabelledMatrix:
    grids = read_grids(source)
    if len(grids) > 1:
        fitting = [grid for grid in grids if sum(_count_values(r) > 1 for r in grid.rows) > 1]
        if len(fitting) != 1:
            raise InputError(which_sheet(source, fitting or grids))
        grids = fitting
    grid = grids[0]
    top, body = _find_rows(grid)
    header = _header(grid, top, body)
    left, indices, warnings = _find_columns(grid, header, top, body)
    problems = [
        grid.problem(i, left, "The row has no label", "Name it, or delete it")
        for i in body
        if grid.rows[i][left] is None
    ]
    labels = tuple(id_of(header[j]) for j in indices)
    if top and len(indices) > 1 and all(grid.rows[top - 1][j] is not None for j in indices):
        remedy = "If it holds values, write them as numbers"
        warnings.append(grid.problem(top, None, "This row is read as the header", remedy))
    cells = [grid.rows[i][j] for i in body for j in indices]
    numbers = read_numbers([None if _is_forbidden(c) else c for c in cells], style=grid.style)
    flat = [math.inf if _is_forbidden(c) else v for c, v in zip(cells, numbers.values, strict=True)]
    values = [flat[n * len(indices) : (n + 1) * len(indices)] for n in range(len(body))]
    repeats = [k for k, fault in numbers.faults.items() if isinstance(fault, Ambiguity)][1:]
    for k in sorted(numbers.faults.keys() - repeats):
        fault = numbers.faults[k]
        row, label = grid.row_number(body[k // len(indices)]), labels[k % len(indices)]
        problems.append(Problem(fault.message, fault.remedy, grid.file, row, label))
    warnings += [grid.problem(None, None, text) for text in numbers.warnings]
    if len(currencies := numbers.currencies) > 1:
        message = f"The table mixes the currencies {listed(sorted(currencies))}"
        problems.append(grid.problem(None, None, message, "Give all in one"))
    raise_if_any(sorted(problems, key=lambda problem: problem.row or 0))
    return LabelledMatrix(
        grid.file,
        tuple(id_of(grid.rows[i][left]) for i in body),
        labels,
        values,
        [grid.row_number(i) for i in body],
        (*grid.warnings, *dict.fromkeys(map(str, warnings))),
    )


def _is_forbidden(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _FORBIDDEN


def _count_values(row: Sequence[Cell]) -> int:
    """The numbers and forbidden cells after the row's first filled cell, which is its label."""
    return sum(looks_numeric(cell) or _is_forbidden(cell) for cell in _filled(row)[1:])


def _find_rows(grid: Grid) -> tuple[int, list[int]]:
    """The header, and the rows of values under it."""
    counts = {i: _count_values(row) for i, row in enumerate(grid.rows) if _filled(row)}
    most = max(counts.values())
    if not most or len(counts) < 2:
        remedy = "Give labels across the first row and down the first column, and numbers between"
        raise InputError(grid.problem(None, None, "There is no table of numbers here", remedy))
    top = _find_header(grid, counts, most)
    body = [i for i in counts if i > top and not _is_remark(grid.rows[i], grid.rows[top])]
    while body and _is_note(grid.rows[body[-1]], counts[body[-1]], most):
        body.pop()
    if not body:
        raise InputError(grid.problem(top, None, "There are no rows under this header", "Add some"))
    return top, body


def _find_header(grid: Grid, counts: dict[int, int], most: int) -> int:
    """The header's index: a row above the first mostly numeric row, or else that row itself."""
    first = next(i for i in counts if 2 * counts[i] > most)
    sizes = {i: len(_filled(grid.rows[i])) for i in counts if i < first}
    above = [i for i, size in sizes.items() if size >= max(most - 1, min(most, 2))]
    if not above:
        return first
    covering = [i for i in above if _covers(grid.rows[i], grid.rows[first])]
    numbering = [str(n + 1) for n in range(most)]
    if not covering and list(map(id_of, _filled(grid.rows[first])[-most:])) == numbering:
        return first
    textual = [i for i in covering or above if not counts[i]]
    return textual[-1] if textual else (covering or above)[0]


def _covers(titles: Sequence[Cell], row: Sequence[Cell]) -> bool:
    """Whether each of the row's values would have a header."""
    indices = [j for j, cell in enumerate(row) if cell is not None][1:]
    return all(titles[j] is not None for j in indices if looks_numeric(row[j]))


def _filled(row: Sequence[Cell]) -> list[Cell]:
    return [cell for cell in row if cell is not None]


def _is_note(row: Sequence[Cell], count: int, most: int) -> bool:
    label, *rest = map(text_of, _filled(row))
    if count:
        return label.endswith(":") and len(rest) == 1 < most - 1
    return len(rest) + 1 <= max(1, most / 2) or len(label.split()) > 2 or ":" in label


def _is_remark(row: Sequence[Cell], header: Sequence[Cell]) -> bool:
    """Whether the row is a comment, a repeated header, or an unlabelled row of units."""
    is_units = all(map(is_filler, row)) and not text_of(row[0]).strip("-")
    return is_units or row == header or text_of(row[0]).startswith("# ")


def _header(grid: Grid, top: int, body: list[int]) -> list[Cell]:
    """The header's cells, moved right if a text file leaves out the empty corner."""
    header = grid.with_merged(top)
    usual = Counter(grid.lengths[i] for i in body).most_common(1)[0][0]
    full = all(grid.rows[i][usual - 1] is not None for i in body[:-1])
    if grid.separator in (" ", "\t") and header[0] and grid.lengths[top] == usual - 1 and full:
        return [None, *header[:-1]]
    return header


def _find_columns(
    grid: Grid, header: list[Cell], top: int, body: list[int]
) -> tuple[int, list[int], list[Problem]]:
    """The column of labels, the columns of values, and warnings of those left out."""
    cells = {j: [grid.rows[i][j] for i in body] for j in range(len(header))}
    used = [j for j in cells if _filled(cells[j])]
    left, span = _find_labels(header, cells, used)
    indices, problems, warnings = [], [], []
    is_numeric = all(map(looks_numeric, cells[left]))
    if is_numeric and header[left] is not None and not _counts_up(cells[left]):
        remedy = "If it holds values, put a column of names before it"
        warnings.append(grid.problem(top, left, "This column is read as labels", remedy))
    for j in span:
        has_values = any(looks_numeric(cell) or _is_forbidden(cell) for cell in cells[j])
        if has_values and header[j] is None:
            i = next(i for i in body if grid.rows[i][j] is not None)
            remedy = "Give the column a label. In a CSV file, write 12.5, not 12,5"
            message = f"{quoted(grid.rows[i][j])} stands under no header"
            problems.append(grid.problem(i, j, message, remedy))
        elif header[j] is not None and (has_values or not _is_notes_header(header[j])):
            indices.append(j)
        elif j in used:
            warnings.append(grid.problem(top, j, "This column has no numbers, and is not read"))
    raise_if_any(problems)
    return left, indices, warnings


def _counts_up(cells: Sequence[Cell]) -> bool:
    """Whether the cells are consecutive numbers, such as 1, 2, 3 or 101, 102, 103."""
    names = [id_of(cell) for cell in cells]
    return all(map(str.isdecimal, names)) and all(int(b) == int(a) + 1 for a, b in pairwise(names))


def _find_labels(
    header: list[Cell], cells: dict[int, list[Cell]], used: list[int]
) -> tuple[int, range]:
    """The column of labels, and those that may hold values."""
    first, last = used[0], used[-1]
    textual = [j for j in used if not any(c is None or looks_numeric(c) for c in cells[j])]
    names = [j for j in textual if not all(map(_is_forbidden, cells[j]))]
    numbers = list(map(id_of, _filled(cells[first])))
    if numbers == [str(n + 1) for n in range(len(numbers))]:
        if first + 1 in names:  # names after a running number
            first += 1
    elif names == [last] and last > first and header[first] and not _is_notes_header(header[last]):
        return last, range(first, last)
    return first, range(first + 1, len(header))


def _is_notes_header(label: Cell) -> bool:
    words = ("note", "comment", "remark", "descri", "bemerkung", "kommentar", "name", "extra")
    return text_of(label).lower().startswith(words)
