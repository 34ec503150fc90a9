"""A table with named columns, as typed rows."""

import datetime
import gc
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any, NamedTuple

from ..common.errors import InputError, Problem, raise_if_any
from .cells.cell import Cell, Fault, Reading, read_each
from .cells.measures import TONS_WARNING, says_tons
from .cells.positions import position_fault, read_position
from .columns import Column, one_cell_column
from .files.grid import Grid, read_grids, which_sheet
from .files.source import Source, settings_of
from .layout.body import Body, find_body, overflow_faults
from .layout.header_units import (
    is_units_row,
    refuse_unit_in_remarks,
    unit_column,
    with_units,
    written_unit,
)
from .layout.headers import Header, Renames, find_header, header_problems
from .layout.unused_columns import unused_column_warnings
from .values import Conventions, read_column


@dataclass(slots=True)
class Record:
    """One data row: its number in the file, and its values by column name."""

    row: int
    values: dict[str, Any]
    """Only the columns that the file has."""
    cells: Sequence[Cell]
    """The whole row as it stands, other columns too."""
    problems: tuple[Problem, ...] = ()

    def __getitem__(self, name: str) -> Any:
        """None if the cell is blank or unreadable, or the file has no such column."""
        return self.values.get(name)


@dataclass(frozen=True)
class Records:
    """A table as read: its valid rows, its bad rows and its warnings."""

    file: str
    rows: list[Record]
    bad: list[Record]
    """The rows with problems. The caller decides whether they stop the run."""
    headers: Mapping[str, str]
    """Our name for each column that the file has, and its header there."""
    warnings: tuple[str, ...]

    @property
    def problems(self) -> tuple[Problem, ...]:
        return tuple(problem for record in self.bad for problem in record.problems)

    def problem(self, record: Record, name: str | None, message: str, remedy: str = "") -> Problem:
        column = None if name is None else self.headers.get(name, name)
        return Problem(message, remedy, self.file, record.row, column)


class _Table(NamedTuple):
    grid: Grid
    header: Header
    columns: Sequence[Column]
    """The declared columns; lat and lon become one if the file has both in one cell."""
    problems: list[Problem]


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause garbage collection, which takes a third of a large read and finds nothing to free."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@collector_paused()
def read_records(
    source: Source,
    columns: Sequence[Column],
    *,
    likely_sheets: Sequence[str] = (),
    zone: datetime.tzinfo | None = None,
    holds_limits: bool = False,
) -> Records:
    """Read the declared columns of a table.

    Raises InputError if the file or its header cannot be used; bad rows are only listed.
    If the source names no sheet, one of `likely_sheets` is read, or else the only one that fits.
    With `holds_limits`, other columns get a warning: a limit must never be ignored silently.
    """
    settings = settings_of(source)
    renames = _renames(settings.columns, columns)
    table = _choose_table(source, columns, renames, likely_sheets)
    grid, header, actual, _ = table
    start = header.i + 1
    under: Sequence[Cell] = [None] * len(header.cells)
    if start < len(grid.rows) and is_units_row(grid.rows[start], header, actual):
        under, start = grid.rows[start], start + 1
    body = find_body(grid, header, actual, start)
    conventions = Conventions(grid.style, settings.dates, zone)
    headers = {name: header.text(name) for name in header.indices}
    warnings = [
        *unused_column_warnings(grid, header, actual, renames, body.data, holds_limits),
        *body.warnings,
    ]
    readings = {
        column.name: _read(table, body, column, under, conventions)
        for column in actual
        if column.name in header.indices
    }
    warnings += [
        Problem(text, "", grid.file, None, headers[name])
        for name, reading in readings.items()
        for text in reading.warnings
    ]
    for lat in (column for column in columns if column.kind == "lat"):
        _join_position(lat, readings, headers)
    records = _records(grid, body.data, readings, headers)
    for n, fault in overflow_faults(grid, header, actual, body.data).items():
        # None of its cells can be trusted, its date included.
        problem = grid.problem(body.data[n], None, fault.message, fault.remedy)
        records[n] = replace(records[n], values={}, problems=(problem,))
    return Records(
        grid.file,
        [record for record in records if not record.problems],
        [record for record in records if record.problems],
        headers,
        (*grid.warnings, *map(str, warnings)),
    )


def _renames(given: Renames, columns: Sequence[Column]) -> Renames:
    """The source's `columns`, in which `demand` is accepted for `demand_t`."""
    names = {column.stem: column.name for column in columns}
    return {names.get(name, name): header for name, header in given.items()}


def _choose_table(
    source: Source, columns: Sequence[Column], renames: Renames, likely_sheets: Sequence[str]
) -> _Table:
    tables = [_table(grid, columns, renames) for grid in read_grids(source, likely_sheets)]
    fitting = [table for table in tables if not table.problems]
    if len(fitting) > 1:
        raise InputError(which_sheet(source, [table.grid for table in fitting]))
    best = max(fitting or tables, key=lambda table: len(table.header.indices))
    raise_if_any(best.problems)
    return best


def _table(grid: Grid, columns: Sequence[Column], renames: Renames) -> _Table:
    pairs = {lat.name: one_cell_column(lat) for lat in columns if lat.kind == "lat"}
    header = find_header(grid, [*columns, *pairs.values()], renames)
    actual = list(columns)
    for lat, both in pairs.items():
        names = (lat, _lon_name(lat))
        there = [name for name in names if name in header.indices]
        if not there and both.name in header.indices and _holds_positions(grid, header, both):
            required = any(column.required for column in columns if column.name == lat)
            actual = [c for c in actual if c.name not in names] + [replace(both, required=required)]
        else:
            header.indices.pop(both.name, None)
            header.ties.pop(both.name, None)
            if there:  # one is no use without the other
                actual = [_needed(c) if c.name in names else c for c in actual]
    return _Table(grid, header, actual, list(header_problems(grid, header, actual, renames)))


def _needed(column: Column) -> Column:
    return replace(column, required=True, blank_ok=not column.must_be_filled)


def _holds_positions(grid: Grid, header: Header, both: Column) -> bool:
    """Whether the cells are positions: `Location` may hold a town, `Position` a line number."""
    cells = [row[header.indices[both.name]] for row in grid.rows[header.i + 1 : header.i + 50]]
    return any(read_each(cells, read_position).values) or not any(cells)


def _lon_name(lat: str) -> str:
    return lat.removesuffix("lat") + "lon"


def _read(
    table: _Table, body: Body, column: Column, under: Sequence[Cell], conventions: Conventions
) -> Reading:
    grid, header, columns, _ = table
    j = header.indices[column.name]
    cells = _cells(grid, body.data, j, column)
    unit = written_unit(grid, header, column, under[j])
    faults: dict[int, Fault] = {}
    if (units := unit_column(header, columns)) and units[0] == column.name:
        cells, faults = with_units(cells, [grid.rows[i][units[1]] for i in body.data], unit)
    elif column.unit and not unit:
        refuse_unit_in_remarks(grid, header, column, [*range(header.i), *body.notes])
    if column.must_be_filled and None in cells:
        blank = Fault("The cell is empty", f"Fill in {column.name}, or delete the row")
        faults |= {n: blank for n, cell in enumerate(cells) if cell is None}
    reading = read_column(cells, column, unit, conventions)
    in_tons = unit == "t" and says_tons(header.text(column.name))
    return Reading(
        reading.values, reading.faults | faults, reading.warnings + (TONS_WARNING,) * in_tons
    )


def _cells(grid: Grid, data: Sequence[int], j: int, column: Column) -> list[Cell]:
    merged: dict[int, Cell] = {}
    # A quantity in a merged cell would count once for every row.
    if not (column.kind == "number" and column.required):
        for top, left, bottom, _ in grid.merges:
            if left == j:
                merged |= dict.fromkeys(range(top, bottom + 1), grid.rows[top][j])
    rows = grid.rows
    return [merged.get(i, rows[i][j]) for i in data] if merged else [rows[i][j] for i in data]


def _join_position(lat: Column, readings: dict[str, Reading], headers: dict[str, str]) -> None:
    """Split a one-cell position, and check each latitude together with its longitude."""
    names = {"lat": lat.name, "lon": _lon_name(lat.name)}
    if (both := one_cell_column(lat).name) in readings:
        texts, header = readings.pop(both), headers.pop(both)
        lon_first = header.lower().startswith(("lon", "lng"))
        pairs = read_each(texts.values, lambda cell: read_position(cell, lon_first))
        for k, name in enumerate(names.values()):
            faults = texts.faults | pairs.faults if k == 0 else {}
            readings[name] = Reading([pair and pair[k] for pair in pairs.values], faults)
            headers[name] = header
    if lat.name not in readings:
        return
    lats, lons = (readings[name] for name in names.values())
    for n, (y, x) in enumerate(zip(lats.values, lons.values, strict=True)):
        if y is not None and x is not None:
            found = position_fault(y, x)
        elif (y is None and x is None) or n in lats.faults or n in lons.faults:
            continue
        else:
            found = "lat" if y is None else "lon", Fault("Half the position is missing", "Add it")
        if found:
            readings[names[found[0]]].faults[n] = found[1]
            lats.values[n] = lons.values[n] = None


def _records(
    grid: Grid, data: Sequence[int], readings: Mapping[str, Reading], headers: Mapping[str, str]
) -> list[Record]:
    rows = zip(*(reading.values for reading in readings.values()), strict=True)
    numbers, cells = map(grid.row_numbers.__getitem__, data), map(grid.rows.__getitem__, data)
    records = list(map(Record, numbers, map(dict, map(zip, repeat(list(readings)), rows)), cells))
    for name, reading in readings.items():
        for n, fault in reading.faults.items():
            problem = Problem(fault.message, fault.remedy, grid.file, records[n].row, headers[name])
            records[n].problems += (problem,)
    return records
