"""Reading a carrier's rate sheet as it was published."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...config.common.arrays import Floats
from ...config.common.errors import InputError, raise_if_any
from ...config.schema.tariffs import TariffTable
from ...config.tables.cells.cell import Cell
from ...config.tables.cells.numbers import read_numbers
from ...config.tables.files.grid import Grid
from ..axis import Axis
from ..mean import MAX_CELLS
from ..rates import RateTable
from .captions import PER, Quantity, split_per
from .find_rates import find_rates
from .interpret import Interpretation, interpret
from .labels import CellAddress, open_axis, read_axis
from .layout import Layout, Side, unmerged

_NO_QUOTE = re.compile(
    r"(?i)[-–—/x*]+|n[/.]?a\.?|#n/a|none|p\.?o\.?a\.?|(?:price )?on (?:request|application)"
    r"|a\. ?a\.|auf anfrage|sur demande"
)
_MAX_PRICE = 1e12


@dataclass(frozen=True)
class _Amounts:
    values: dict[CellAddress, float]
    """Cells that hold no price are left out."""
    per: set[str]
    currencies: frozenset[str]
    warnings: tuple[str, ...]


def read_rate_tables(table: TariffTable) -> list[RateTable]:
    """The sheet's table; one for each carrier, if it lists several."""
    grid, layout = find_rates(table)
    prices = _amounts(grid, [entry.place for entry in layout.entries])
    minimums = _amounts(grid, list({place: 0 for e in layout.entries for place in e.minimums}))
    meaning = interpret(grid, layout, table, prices.per)
    named = list(dict.fromkeys(entry.carrier for entry in layout.entries))
    tables = []
    for carrier in named:
        name = carrier if len(named) > 1 else table.carrier or carrier
        name = name or table.file.stem + (f" {table.sheet}" if table.sheet else "")
        tables.append(_table(grid, _for_carrier(layout, carrier), meaning, prices, minimums, name))
    return tables


def _amounts(grid: Grid, places: Sequence[CellAddress]) -> _Amounts:
    cells: dict[CellAddress, Cell] = {}
    per: set[frozenset[str]] = set()
    rows = unmerged(grid).rows
    for i, j in places:
        cell, own = rows[i][j], set[str]()
        if isinstance(cell, str) and not cell[-1:].isdigit():
            cell, own = (None, own) if _NO_QUOTE.fullmatch(cell) else split_per(cell)
        if cell is not None:
            cells[i, j] = cell.strip() if isinstance(cell, str) else cell
            per.add(frozenset(own))
    numbers = read_numbers(list(cells.values()), style=grid.style)
    at = list(cells)
    values = {p: value for p, value in zip(at, numbers.values, strict=True) if value is not None}
    problems = [grid.problem(*at[k], f.message, f.remedy) for k, f in numbers.faults.items()]
    problems += (
        grid.problem(*place, f"{value:g} cannot be a price", "Leave the cell empty for no price")
        for place, value in values.items()
        if not 0 <= value < _MAX_PRICE
    )
    if len(per) > 1:
        message = "Some cells say what their price is for, and others say something else or nothing"
        problems.append(grid.problem(None, None, message, "Give all prices on the same basis"))
    raise_if_any(problems)
    return _Amounts(values, set().union(*per), numbers.currencies, tuple(numbers.warnings))


def _for_carrier(layout: Layout, carrier: str) -> Layout:
    """The layout of one carrier's rows in a list. Carriers may have different bands."""
    if not layout.is_list:
        return layout
    own = [entry for entry in layout.entries if entry.carrier == carrier]
    down, across = (
        replace(side, labels=side.labels and [side.labels[entry.down] for entry in own])
        for side in (layout.down, layout.across)
    )
    entries = [replace(entry, down=k, across=k) for k, entry in enumerate(own)]
    return replace(layout, down=down, across=across, entries=entries)


def _table(
    grid: Grid,
    layout: Layout,
    meaning: Interpretation,
    prices: _Amounts,
    minimums: _Amounts,
    name: str,
) -> RateTable:
    order = 1 if meaning.loads_run_across else -1
    distances, loads = (layout.down, layout.across)[::order]
    per_km, per_t = PER[meaning.per or "trip"]
    distance, rows = _axis(grid, distances, "distance", meaning.distance_unit, bool(per_km))
    load, columns = _axis(grid, loads, "load", meaning.load_unit, bool(per_t))
    shape = len(distance.upper), len(load.upper)
    if shape[0] * shape[1] > MAX_CELLS:
        message = f"The table has {shape[0]:,} distances and {shape[1]:,} loads"
        raise InputError(grid.problem(None, None, message, f"Keep to {MAX_CELLS:,} pairs"))
    rate, minimum = np.full(shape, np.nan), np.full(shape, meaning.minimum, dtype=float)
    first: dict[tuple[int, int], CellAddress] = {}
    problems, zeros = [], []
    for entry in layout.entries:
        k, m = (entry.down, entry.across)[::order]
        cell = rows[k] if rows else 0, columns[m] if columns else 0
        price = prices.values.get(entry.place)
        if price == 0 and distance.upper[cell[0]] and load.upper[cell[1]]:
            zeros.append(entry.place)
        elif price is not None:
            i, j = first.setdefault(cell, entry.place)
            if prices.values[i, j] != price:
                other = f"{grid.column_letter(j)}{grid.row_number(i)}"
                message = f"The same distance and load have another price in {other}"
                problems.append(grid.problem(*entry.place, message, "Keep one of them"))
            rate[cell] = price
            minimum[cell] = max(
                [minimum[cell], *(minimums.values.get(p, 0) for p in entry.minimums)]
            )
    if not (rate > 0).any():
        problems.append(grid.problem(None, None, f"There are no prices for {name}", "Fill them in"))
    raise_if_any(problems)
    if not meaning.is_per_set:
        _check_basis(grid, rate, meaning.per)
    warnings = [*grid.warnings, *layout.warnings, *meaning.warnings, *prices.warnings]
    if zeros:
        message = f"A price of 0, here and in {len(zeros) - 1} more cells, counts as no price"
        warnings.append(str(grid.problem(*zeros[0], message)))
    return RateTable(
        carrier=name,
        file=grid.file,
        distance=distance,
        load=load,
        rate=rate / (per_km or 1) / (per_t or 1),
        minimum=minimum,
        per_km=bool(per_km),
        per_t=bool(per_t),
        reading=_describe(grid, layout, meaning, minimum),
        currencies=prices.currencies | minimums.currencies,
        warnings=tuple(warnings),
    )


def _axis(
    grid: Grid, side: Side, quantity: Quantity, unit: str, is_charged: bool
) -> tuple[Axis, list[int]]:
    if not side.labels:
        return open_axis(quantity, is_charged), []
    return read_axis(grid, side.labels, quantity, unit, is_charged)


def _check_basis(grid: Grid, rate: Floats, per: str | None) -> None:
    """Refuse a sheet whose prices contradict what they are said to be per.

    Trip prices should not fall as distance or load grows, nor rates per unit rise steeply.
    """
    per_km, per_t = PER[per or "trip"]
    for lines, quantity, unit, is_charged in (
        (rate, "load", "t", per_t),
        (rate.T, "distance", "km", per_km),
    ):
        known = [line[line > 0] for line in lines]
        growth = [line[-1] / line[0] for line in known if len(line) > 1]
        if growth and is_charged and np.median(growth) > 1.3:
            message = f"The sheet states rates per {per}, but they rise with the {quantity}"
        elif growth and not is_charged and np.quantile(growth, 0.75) < 0.97:
            message = f"The prices fall as the {quantity} grows, like rates per {unit}"
        else:
            continue
        remedy = "Set `per` for this table (--per for `fit`): trip, t, km or t-km"
        raise InputError(grid.problem(None, None, message, remedy))


def _describe(grid: Grid, layout: Layout, meaning: Interpretation, minimum: Floats) -> str:
    (top, left), (bottom, right) = layout.entries[0].place, layout.entries[-1].place
    cells = (
        f"{grid.column_letter(left)}{grid.row_number(top)}:"
        f"{grid.column_letter(right)}{grid.row_number(bottom)}"
    )
    sides = [f"distances in {meaning.distance_unit}", f"loads in {meaning.load_unit}"]
    if not layout.is_list:
        down, across = sides[:: 1 if meaning.loads_run_across else -1]
        sides = [f"{down} down", f"{across} across"]
    else:
        sides = [
            t for t, side in zip(sides, (layout.down, layout.across), strict=True) if side.labels
        ]
    parts = [f"prices per {meaning.per or 'trip'} in {cells} of {grid.file}", *sides]
    if minimum.any():
        is_one = minimum.min() == minimum.max()
        parts.append(f"minimum charge {minimum.max():,g}" if is_one else "with minimum charges")
    return ", ".join(parts)
