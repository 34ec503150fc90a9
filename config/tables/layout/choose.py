"""Choosing the sheet that holds a table, and settling which of the declared columns it has."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from ...common.errors import InputError, Problem, raise_if_any
from ..cells.cell import Cell, quoted, read_each, text_of
from ..cells.positions import read_position
from ..cells.words import choose_from
from ..columns import Column, lon_name, one_cell_column
from ..files.grid import Grid, read_grids, which_sheet
from ..files.source import Source, TableSettings, settings_of
from .headers import Header, could_be, find_header, header_problems, is_listed

Value = TypeVar("Value")


class Table(NamedTuple):
    grid: Grid
    header: Header
    columns: Sequence[Column]
    """The declared columns; lat and lon become one if the file has both in one cell."""
    problems: list[Problem]


def choose_table(source: Source, columns: Sequence[Column], likely_sheets: Sequence[str]) -> Table:
    """The one sheet whose header fits. Raises InputError if there is none, or several."""
    grids = read_grids(source, likely_sheets)
    tables = [fit_table(grid, columns, settings_of(source)) for grid in grids]
    fitting = [table for table in tables if not table.problems]
    if len(fitting) > 1:
        raise InputError(which_sheet(source, [table.grid for table in fitting]))
    best = max(fitting or tables, key=lambda table: len(table.header.indices))
    raise_if_any(best.problems)
    return best


def by_our_names(given: Mapping[str, Value], columns: Sequence[Column]) -> dict[str, Value]:
    """A setting by column, such as `columns`, in which `demand` is accepted for `demand_t`."""
    names = {column.stem: column.name for column in columns}
    return {names.get(name, name): value for name, value in given.items()}


def fit_table(grid: Grid, columns: Sequence[Column], settings: TableSettings) -> Table:
    """The grid's header matched to the columns, with what is wrong with it."""
    renames = by_our_names(settings.columns, columns)
    defaults = by_our_names(settings.defaults, columns)
    pairs = {lat.name: one_cell_column(lat) for lat in columns if lat.kind == "lat"}
    header = find_header(grid, [*columns, *pairs.values()], renames, settings.ignore)
    actual = [_relaxed(column, header, defaults) for column in columns]
    for n, column in enumerate(actual):
        if column.evidence and column.name not in renames:
            _claim_by_cells(grid, header, column, columns, settings.ignore)
            actual[n] = replace(column, lenient=True)
    for lat, both in pairs.items():
        names = (lat, lon_name(lat))
        there = [name for name in names if name in header.indices]
        if not there and both.name in header.indices and _holds_positions(grid, header, both):
            required = any(column.required for column in columns if column.name == lat)
            actual = [c for c in actual if c.name not in names] + [replace(both, required=required)]
        else:
            header.indices.pop(both.name, None)
            header.ties.pop(both.name, None)
            if there:  # one is no use without the other
                actual = [_needed(c) if c.name in names else c for c in actual]
    problems = list(header_problems(grid, header, actual, renames, settings.ignore))
    known = [column.name for column in actual]
    values = by_our_names(settings.values, columns)
    for setting, entries in (("columns", renames), ("values", values), ("defaults", defaults)):
        for name in entries:
            if name not in known:
                message = (
                    f"The table's `{setting}` has {quoted(name)}, which this table does not take"
                )
                problems.append(grid.problem(None, None, message, choose_from(name, known)))
    return Table(grid, header, actual, problems)


def _relaxed(column: Column, header: Header, defaults: Mapping[str, object]) -> Column:
    """A required column may be blank or absent if it has a default, or its alternative is there."""
    if column.required and (column.name in defaults or column.unless in header.indices):
        return replace(column, required=column.name in header.indices, blank_ok=True)
    return column


def _claim_by_cells(
    grid: Grid, header: Header, column: Column, columns: Sequence[Column], ignore: Sequence[str]
) -> None:
    """Give the column a header that has its `evidence`. An order's `State` is no address."""
    incidental = {c.name for c in columns if c.incidental}
    owners = {j: name for name, j in header.indices.items()}
    for j, text in enumerate(map(text_of, header.cells)):
        is_free = j not in owners or owners[j] in incidental
        if is_free and could_be(text, column) and not is_listed(text, ignore):
            cells = {row[j] for row in grid.rows[header.i + 1 :]}
            if column.evidence and any(map(column.evidence, cells)):
                header.indices.pop(owners.get(j, ""), None)
                header.indices[column.name] = j
                return


def _needed(column: Column) -> Column:
    return replace(column, required=True, blank_ok=not column.must_be_filled)


def _cells_of(grid: Grid, header: Header, name: str) -> list[Cell]:
    """The column's distinct cells."""
    return list(dict.fromkeys(row[header.indices[name]] for row in grid.rows[header.i + 1 :]))


def _holds_positions(grid: Grid, header: Header, both: Column) -> bool:
    """Whether the cells are positions: `Location` may hold a town, `Position` a line number."""
    cells = _cells_of(grid, header, both.name)[:50]
    return any(read_each(cells, read_position).values) or not any(cells)
