"""Rows that sum the rows above them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from ...common.errors import Problem
from ..cells.numbers import read_numbers
from ..cells.words import says_total
from ..columns import Column
from ..files.grid import Grid
from .headers import Header

_LABELS = ("id", "site", "name", "goods")
_MOST_WARNINGS = 10  # one missing row can make every later total wrong


@dataclass(frozen=True)
class Totals:
    """Separates the total rows of a table from its data, and checks their sums."""

    grid: Grid
    header: Header
    columns: Sequence[Column]
    rows: list[int]
    """The grid's rows that are data or totals."""

    def split(self) -> tuple[list[int], list[Problem]]:
        """The rows of data, and a warning for each skipped total that does not add up."""
        cells = self.grid.rows
        label, labelled = self._label, self._labelled()
        totals = {n for n in labelled if self._has_no_details(n) or self._sums_its_stop(n)}
        # A filling station may be called Total, and give its position in only one of its rows.
        stops = {cells[self.rows[n]][label] for n in labelled if n not in totals} - {None}
        totals = {n for n in totals if cells[self.rows[n]][label] not in stops}
        last = len(self.rows) - 1
        if last > 0 and not totals and self._sums_all(last, is_labelled=last in labelled):
            return self.rows[:last], []
        data = [i for n, i in enumerate(self.rows) if n not in totals]
        return data, self._check(sorted(totals))[:_MOST_WARNINGS] if totals else []

    @cached_property
    def _label(self) -> int:
        indices = self.header.indices
        return indices.get("id", indices.get("site", min(indices.values())))

    def _labelled(self) -> list[int]:
        """The rows that say total in their id, their goods or their first filled cell."""
        rows = [self.grid.rows[i] for i in self.rows]
        firsts = [row[0] or next(filter(None, row), None) for row in rows]
        indices = {self._label, self.header.indices.get("goods", 0)} - {0}
        found = set()
        for cells in (firsts, *([row[j] for row in rows] for j in indices)):
            if words := set(filter(says_total, set(cells))):
                found |= {n for n, cell in enumerate(cells) if cell in words}
        return sorted(found)

    def _sums_its_stop(self, n: int) -> bool:
        """Whether a row that repeats its stop's details is the sum of that stop's rows above."""
        cells, first = self.grid.rows, n
        stop = cells[self.rows[n]][self._label]
        while first and cells[self.rows[first - 1]][self._label] == stop:
            first -= 1
        if first == n or says_total(stop) or any(map(says_total, cells[self.rows[n - 1]])):
            return False
        return any(
            _agree(values[n], sum(filter(None, values[first:n]))) for values in self._sums.values()
        )

    @cached_property
    def _sums(self) -> dict[int, list[float | None]]:
        """The values of the columns that add up, by index."""
        indices = [self.header.indices[c.name] for c in self.columns if c.adds_up]
        return {j: self._values(j) for j in indices}

    @cached_property
    def _detail_columns(self) -> list[int]:
        """Columns that a real row may fill but a total leaves empty, such as position or date."""
        return [
            self.header.indices[column.name]
            for column in self.columns
            if column.kind != "number" and column.name not in _LABELS
        ]

    def _has_no_details(self, n: int) -> bool:
        row = self.grid.rows[self.rows[n]]
        return all(row[j] in (None, "-") or says_total(row[j]) for j in self._detail_columns)

    def _sums_all(self, last: int, is_labelled: bool) -> bool:
        """Whether every cell is the sum of its column, as a spreadsheet's AutoSum leaves it."""
        row = self.grid.rows[self.rows[last]]
        named = [self.header.indices[c.name] for c in self.columns if c.kind in ("id", "text")]
        if not is_labelled and (last < 2 or not named or any(row[j] for j in named)):
            return False
        indices = [j for j in self.header.indices.values() if row[j] and not says_total(row[j])]
        columns = (self._values(j) for j in indices)
        return bool(indices) and all(_agree(v[-1], sum(filter(None, v[:-1]))) for v in columns)

    def _check(self, totals: list[int]) -> list[Problem]:
        """Warn of totals that match neither the rows since the last total nor all rows above."""
        warnings = []
        for j, values in self._sums.items():
            stated = {n: values[n] for n in totals}
            sums = list(accumulate(0 if n in stated else v or 0 for n, v in enumerate(values)))
            before = 0.0
            for n, value in stated.items():
                if value is not None and not (
                    _agree(value, sums[n]) or _agree(value, sums[n] - before)
                ):
                    message = (
                        f"This row is skipped as a total, but it says {value:,.12g} and the rows "
                        f"above add up to {sums[n]:,.12g}"
                    )
                    remedy = "Check that no row is missing, and that it is a total"
                    warnings.append(self.grid.problem(self.rows[n], j, message, remedy))
                before = sums[n]
        return warnings

    def _values(self, j: int) -> list[float | None]:
        cells = [self.grid.rows[i][j] for i in self.rows]
        return read_numbers(cells, "t", style=self.grid.style).values


def _agree(stated: float | None, summed: float) -> bool:
    """Equal, allowing for a total rounded to two decimals and 0.01 % for rounded rows."""
    return stated is not None and abs(stated - summed) <= 0.0051 + 1e-4 * abs(summed)
