"""A table with named columns, as typed rows."""

import datetime
import gc
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any

from ..common.errors import InputError, Problem
from .cells.cell import Cell, Fault, Reading, quoted, read_each, text_of
from .cells.positions import position_fault, read_position
from .cells.words import choose_from
from .column_reader import ColumnReader
from .columns import Column, lon_name, one_cell_column
from .files.grid import Grid
from .files.source import Source, is_bare, remedies_for, settings_of, without_settings
from .layout.body import find_body, overflow_faults
from .layout.choose import by_our_names, choose_table
from .layout.header_units import is_units_row
from .layout.headers import is_listed, unused_headers
from .layout.unused_columns import unread_columns, unread_warning
from .reading import NOT_READ, ROW_UNIT, ColumnReading, TableReading, note_reading
from .values import Conventions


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
    shown: tuple[tuple[str, int], ...] = ()
    """The header and the index in `Record.cells` of each column that `show` lists."""
    lenient: frozenset[str] = frozenset()
    """The columns in which a value that cannot be read only warns."""

    @property
    def problems(self) -> tuple[Problem, ...]:
        return tuple(problem for record in self.bad for problem in record.problems)

    def problem(self, record: Record, name: str | None, message: str, remedy: str = "") -> Problem:
        column = None if name is None else self.headers.get(name, name)
        return Problem(message, remedy, self.file, record.row, column)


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
    ton: str = "t",
) -> Records:
    """Read the declared columns of a table, and name the others in a warning.

    Raises InputError if the file or its header cannot be used; bad rows are only listed.
    If the source names no sheet, one of `likely_sheets` is read, or else the only one that fits.
    The first of them is what `check` calls the table.
    A plain "ton" is read as the unit `ton`.
    """
    with remedies_for(source):
        reader = _column_reader(source, columns, likely_sheets, zone, ton)
        readings, warnings = _read_columns(reader)
    (grid, header, actual, _), data = reader.table, reader.body.data
    headers = {name: header.text(name) if name in header.indices else name for name in readings}
    for lat in (column for column in columns if column.kind == "lat"):
        _join_position(lat, readings, headers)
    records = _records(grid, data, readings, headers)
    slipped = overflow_faults(grid, header, actual, data)
    for n, fault in slipped.items():
        # None of its cells can be trusted, its date included.
        problem = grid.problem(data[n], None, fault.message, fault.remedy)
        records[n] = replace(records[n], values={}, problems=(problem,))
    used = () if reader.units_index is None else (reader.units_index,)
    lined_up = [i for n, i in enumerate(data) if n not in slipped] if slipped else data
    unread = unread_columns(grid, header, lined_up, used, reader.settings)
    refused = [k for k, text in by_our_names(reader.settings.columns, columns).items() if not text]
    shown = _shown_columns(reader, warnings)
    warnings += [*unread_warning(grid, header, actual, unread, refused), *reader.body.warnings]
    is_confirmed = grid.is_plain_latin and not all(text.isascii() for text in headers.values())
    texts = (*(() if is_confirmed else grid.warnings), *map(str, warnings))
    bad = [record for record in records if record.problems]
    if is_bare(source):
        texts = tuple(map(without_settings, texts))
        for record in bad:
            problems = record.problems
            record.problems = tuple(replace(p, remedy=without_settings(p.remedy)) for p in problems)
    good = [record for record in records if not record.problems]
    lenient = frozenset(c.name for c in actual if c.lenient and c.name in headers)
    what = next(iter(likely_sheets), "table")
    note_reading(TableReading(what, grid.file, len(data), _describe(reader, unread)))
    return Records(grid.file, good, bad, headers, texts, shown, lenient)


def lenient_warning(problems: Sequence[Problem]) -> Problem:
    """One warning for the values of a column that cannot be read, and are taken as blank."""
    more = f", as are {len(problems) - 1:,} more in this column" if problems[1:] else ""
    return replace(problems[0], message=f"{problems[0].message}, so the cell is ignored{more}")


def _column_reader(
    source: Source,
    columns: Sequence[Column],
    likely_sheets: Sequence[str],
    zone: datetime.tzinfo | None,
    ton: str,
) -> ColumnReader:
    settings = settings_of(source)
    table = choose_table(source, columns, likely_sheets)
    grid, header, actual, _ = table
    # A lenient column has no say in which rows are data.
    strict = [column for column in actual if not column.lenient]
    names = [column.name for column in strict if column.name in header.indices]
    core = replace(header, indices={name: header.indices[name] for name in names})
    start = header.i + 1
    under: Sequence[Cell] = [None] * len(header.cells)
    if start < len(grid.rows) and is_units_row(grid.rows[start], core, strict):
        under, start = grid.rows[start], start + 1
    body = find_body(grid, core if names else header, strict, start)
    return ColumnReader(
        table, body, under, settings, Conventions(grid.style, settings.dates, zone, ton)
    )


def _read_columns(reader: ColumnReader) -> tuple[dict[str, Reading], list[Problem]]:
    """The values of each column that is there or has a default, and the warnings."""
    grid, header, columns, _ = reader.table
    readings: dict[str, Reading] = {}
    warnings: dict[str, Problem] = {}  # by their text, so that one cause is named once
    for column in columns:
        if column.name not in header.indices and column.name not in reader.defaults:
            continue
        try:
            reading = readings[column.name] = reader.read(column)
        except InputError as error:
            if not column.lenient or column.name in reader.defaults:
                raise
            warnings[column.name] = lenient_warning(error.problems)
            continue
        title = reader.described[column.name].header
        for text in reading.warnings:
            warnings.setdefault(text, Problem(text, "", grid.file, None, title))
        if column.lenient and reading.faults:
            rows = [grid.row_number(reader.body.data[n]) for n in reading.faults]
            faults = zip(reading.faults.values(), rows, strict=True)
            found = [Problem(f.message, f.remedy, grid.file, row, title) for f, row in faults]
            warnings[column.name] = lenient_warning(found)
            reading.faults.clear()
    return readings, list(warnings.values())


def _shown_columns(reader: ColumnReader, warnings: list[Problem]) -> tuple[tuple[str, int], ...]:
    texts = [" ".join(text_of(cell).split()) for cell in reader.table.header.cells]
    shown = []
    for wanted in reader.settings.show:
        if found := [(text, j) for j, text in enumerate(texts) if is_listed(text, [wanted])]:
            shown.append(found[0])
        else:
            message = f"There is no column {quoted(wanted)}, which `show` lists"
            remedy = choose_from(wanted, filter(None, texts))
            warnings.append(reader.table.grid.problem(None, None, message, remedy))
    return tuple(shown)


def _describe(reader: ColumnReader, unread: Mapping[int, str]) -> tuple[ColumnReading, ...]:
    """Every column in the file's order, then the defaults of absent ones."""
    (grid, header, _, _), data = reader.table, reader.body.data
    others = {**unused_headers(header), **unread}
    if reader.units_index is not None:
        others.setdefault(reader.units_index, "")
    described = [
        (header.indices.get(name, len(header.cells)), reading)
        for name, reading in reader.described.items()
    ]
    for j, text in others.items():
        meaning = "shown" if is_listed(text, reader.settings.show) else "ignored"
        meaning = ROW_UNIT if j == reader.units_index else meaning
        first = next((cell for i in data if (cell := grid.rows[i][j]) is not None), None)
        title = " ".join(text.split()) or f"({grid.column_letter(j)})"
        shown = " ".join(text_of(first).split())
        described.append((j, ColumnReading(title, NOT_READ if j in unread else meaning, "", shown)))
    return tuple(reading for _, reading in sorted(described))


def _join_position(lat: Column, readings: dict[str, Reading], headers: dict[str, str]) -> None:
    """Split a one-cell position, and check each latitude together with its longitude."""
    names = {"lat": lat.name, "lon": lon_name(lat.name)}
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
