"""Reading the columns of a table whose header and data rows have been found."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from ..common.errors import InputError
from ..common.units import clock
from .cells.cell import Cell, Fault, Reading, id_of, quoted, text_of
from .cells.decimal_mark import Style
from .cells.measures import TONS_WARNING, says_tons
from .cells.numbers import looks_numeric
from .columns import Column
from .files.source import TableSettings
from .layout.body import Body
from .layout.choose import Table, by_our_names
from .layout.header_units import (
    refuse_unit_in_remarks,
    unit_column,
    with_units,
    written_rate,
    written_unit,
)
from .reading import ColumnReading
from .values import Conventions, read_column


@dataclass
class ColumnReader:
    """Reads one column at a time, with the table's units, `values` and `defaults`."""

    table: Table
    body: Body
    under: Sequence[Cell]
    """The row of units under the header; blank if there is none."""
    settings: TableSettings
    conventions: Conventions
    described: dict[str, ColumnReading] = field(default_factory=dict)
    """How each column was read, by our name."""

    @cached_property
    def units_index(self) -> int | None:
        grid, header, columns, _ = self.table
        return unit_column(grid, header, columns, self.body.data, self.settings.ignore)

    @cached_property
    def defaults(self) -> Mapping[str, str]:
        return by_our_names(self.settings.defaults, self.table.columns)

    def read(self, column: Column) -> Reading:
        """The values of a column that the file has, or that has a default."""
        header, name = self.table.header, column.name
        if name not in header.indices:
            value = self._default(column)
            self.described[name] = ColumnReading("(default)", name, "", _shown(value, column))
            return Reading([value] * len(self.body.data))
        cells = self._cells(column)
        reading, unit = self._read_cells(self._translated(cells, column), column)
        if name in self.defaults:
            value = self._default(column)
            pairs = zip(cells, reading.values, strict=True)
            reading = replace(reading, values=[value if c is None else v for c, v in pairs])
        first = next((value for value in reading.values if value is not None), None)
        self.described[name] = ColumnReading(header.text(name), name, unit, _shown(first, column))
        return reading

    def _read_cells(self, cells: Sequence[Cell], column: Column) -> tuple[Reading, str]:
        grid, header, _, _ = self.table
        ton = self.conventions.ton
        text = f"{header.text(column.name)} {text_of(self.under[header.indices[column.name]])}"
        unit = written_unit(grid, header, column, text.strip(), ton)
        label = unit or (f"{column.unit}, as none is stated" if column.unit else "")
        faults: dict[int, Fault] = {}
        if column.unit and column.adds_up and (j := self.units_index) is not None:
            cells, faults = with_units(cells, [grid.rows[i][j] for i in self.body.data], unit)
        elif column.unit and not unit:
            refuse_unit_in_remarks(grid, header, column, [*range(header.i), *self.body.notes])
        if column.must_be_filled and None in cells:
            blank = Fault("The cell is empty", f"Fill in {column.name}, or delete the row")
            faults |= {n: blank for n, cell in enumerate(cells) if cell is None}
        reading = read_column(cells, column, unit, self.conventions)
        values, warnings = reading.values, reading.warnings
        if column.unit and not unit and _has_own_unit(next(filter(None, cells), None)):
            label = "as each row says"
        if column.per:
            factor, label = written_rate(grid, header, column, text.strip(), ton)
            values = [value and value * factor for value in values]
        if "t" in (unit, column.per) and ton == "t" and says_tons(text):
            warnings += (TONS_WARNING,)
        return Reading(values, reading.faults | faults, warnings), label

    def _cells(self, column: Column) -> list[Cell]:
        grid, j = self.table.grid, self.table.header.indices[column.name]
        merged: dict[int, Cell] = {}
        if not column.adds_up:  # a quantity in a merged cell would count once for every row
            for top, left, bottom, _ in grid.merges:
                if left == j:
                    merged |= dict.fromkeys(range(top, bottom + 1), grid.rows[top][j])
        rows, data = grid.rows, self.body.data
        return [merged.get(i, rows[i][j]) for i in data] if merged else [rows[i][j] for i in data]

    def _translated(self, cells: list[Cell], column: Column) -> list[Cell]:
        """The cells with the firm's words replaced by ours, whatever their letter case."""
        given = by_our_names(self.settings.values, self.table.columns).get(column.name)
        if not given:
            return cells
        words = {id_of(word).casefold(): ours or None for word, ours in given.items()}
        return [words.get(id_of(cell).casefold(), cell) for cell in cells]

    def _default(self, column: Column) -> object:
        """It is in our unit and has a decimal point, whatever the file's numbers have."""
        text = self.defaults[column.name]
        conventions = replace(self.conventions, style=Style("."))
        cells = self._translated([text or None], column)
        reading = read_column(cells, column, column.unit, conventions)
        if fault := reading.faults.get(0):
            message = f"The table's `defaults` has {quoted(text)} for {column.name}"
            problem = self.table.grid.problem(
                None, None, f"{message}: {fault.message}", fault.remedy
            )
            raise InputError(problem)
        return reading.values[0]


def _has_own_unit(cell: Cell) -> bool:
    return isinstance(cell, str) and looks_numeric(cell) and cell[-1].isalpha()


def _shown(value: object, column: Column) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int) and column.kind == "time":
        return clock(value)
    if isinstance(value, float):
        unit = f"per {column.per}" if column.per else column.unit or ""
        number = round(value, 4 if column.per else 3 if column.unit else 6)
        return "unlimited" if value == float("inf") else f"{number:.12g} {unit}".strip()
    if isinstance(value, datetime.date):
        return value.isoformat()
    return "" if value is None else " ".join(str(value).split())
