"""Finding the rows and columns of totals in a table, so that they are not read as data."""

import re
from collections.abc import Sequence

import numpy as np

from ...config.common.arrays import Floats
from ...config.tables.cells.words import plain_words, says_total
from ...config.tables.matrix import LabelledMatrix


def find_totals(matrix: LabelledMatrix) -> tuple[list[int], list[int]]:
    """The indices of the rows, and of the columns, that are totals.

    A label such as `Subtotal` is enough. A longer one may be a name, as `Total Energies` is, so
    it counts only if its numbers are the sums of the lines before it.
    """
    if not any(map(_is_labelled_total, (*matrix.row_labels, *matrix.column_labels))):
        return [], []
    values = np.array(matrix.values, dtype=float)
    return _totals(matrix.row_labels, values), _totals(matrix.column_labels, values.T)


def possible_totals(matrix: LabelledMatrix, labels: Sequence[str]) -> list[str]:
    """A warning for each label that is read as a name although it looks like a total."""
    message = "{!r} is read as a name, because its numbers are not the sums of the others"
    return [
        str(matrix.problem(None, None, message.format(label), "If it is a total, delete it"))
        for label in labels
        if _is_labelled_total(label)
    ]


def _words(label: str) -> list[str]:
    """Without a unit in brackets, as in `Sum (litres)`."""
    return plain_words(re.sub(r"\(.*\)|\[.*\]", "", label))


def _is_labelled_total(label: str) -> bool:
    return says_total(label) or says_total(label.partition("(")[0])


def _totals(labels: Sequence[str], lines: Floats) -> list[int]:
    found: list[int] = []
    for k, label in enumerate(labels):
        if not _is_labelled_total(label):
            continue
        is_bare = len(set(_words(label)) - {"grand", "sub"}) <= 1
        before = [i for i in range(k) if i not in found]
        since_last_total = range(found[-1] + 1 if found else 0, k)
        if is_bare or any(_is_sum(lines[k], lines[part]) for part in (before, since_last_total)):
            found.append(k)
    return found


def _is_sum(line: Floats, parts: Floats) -> bool:
    """Empty and forbidden cells are skipped, as a spreadsheet's SUM skips them."""
    filled = np.isfinite(line)
    sums = np.where(np.isfinite(parts), parts, 0).sum(axis=0)
    return len(parts) > 1 and bool(filled.any()) and np.allclose(line[filled], sums[filled], 1e-3)
