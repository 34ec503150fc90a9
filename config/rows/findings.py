"""The problems and warnings that are collected while a day's rows are read."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from ..common.errors import InputError, Problem
from ..common.text import join_names
from ..scenario.conflicts import USE_FORMAT_2
from ..tables.cells.cell import Fault, listed, quoted
from ..tables.records import Record, Records, lenient_warning

Value = TypeVar("Value")

_MOST_DUPLICATES_NAMED = 10


@dataclass
class Findings:
    """`problems` stop the run; `unread` are orders that are left out of the plan."""

    problems: list[Problem] = field(default_factory=list)
    unread: list[Problem] = field(default_factory=list)
    _warnings: list[str] = field(default_factory=list)
    _ignored: defaultdict[tuple[str, str], list[Problem]] = field(
        default_factory=lambda: defaultdict(list)
    )

    @property
    def warnings(self) -> tuple[str, ...]:
        ignored = (str(lenient_warning(problems)) for problems in self._ignored.values())
        return tuple(dict.fromkeys([*self._warnings, *ignored]))

    def warn(self, *warnings: Problem | str) -> None:
        self._warnings += map(str, warnings)

    def cell(
        self, table: Records, record: Record, column: str, read: Callable[[Any], Value]
    ) -> Value | None:
        """What `read` makes of a cell; None if it is blank. A Fault goes to `refuse`."""
        if (value := record.values.get(column)) is None:
            return None
        try:
            return read(value)
        except Fault as fault:
            self.refuse(table, record, column, fault)
            return None

    def refuse(self, table: Records, record: Record, column: str, fault: Fault) -> None:
        """Raise InputError for the cell or, if its column is lenient, warn that it is ignored."""
        problem = table.problem(record, column, fault.message, fault.remedy)
        if column not in table.lenient:
            raise InputError(problem) from None
        self._ignored[table.file, column].append(problem)

    def needs_format_2(self, table: Records, columns: Sequence[str]) -> None:
        """Warn of those of the columns that hold a value."""
        there = [name for name in columns if name in table.headers]
        if filled := [name for name in there if any(record[name] for record in table.rows)]:
            headers = listed(table.headers[name] for name in filled)
            message = f"The plan ignores {headers}, which only format 2 can use"
            self.warn(Problem(message, USE_FORMAT_2, table.file))

    def duplicates(self, table: Records, records: Sequence[Record]) -> None:
        """Warn of rows that are the same in every cell."""
        if len({record.values.get("id") for record in records}) == len(records):
            return
        first_rows: dict[tuple[object, ...], int] = {}
        found = [
            (record, first)
            for record in records
            if (first := first_rows.setdefault(tuple(record.cells), record.row)) != record.row
        ]
        remedy = "Both count; delete one if it was entered twice"
        for record, first in found[:_MOST_DUPLICATES_NAMED]:
            message = f"This row for {quoted(record['id'])} is a duplicate of row {first}"
            self.warn(table.problem(record, None, message, remedy))
        if more := len(found[_MOST_DUPLICATES_NAMED:]):
            self.warn(Problem(f"{more:,} more rows are duplicates", file=table.file))


def naming(record: Record, problem: Problem) -> Problem:
    """The problem, with the order and the stop that its row is for."""
    names = [quoted(record[key]) for key in ("order", "id") if record[key] is not None]
    if not names:
        return problem
    where = join_names(names, separator=" at ")
    return replace(problem, message=f"{problem.message} (in a row for {where})")
