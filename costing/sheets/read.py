"""Reading a carrier's rate sheet as it was published."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...config.common.errors import InputError, raise_if_any
from ...config.common.text import join_names
from ...config.schema.tariffs import TariffTable
from ...config.tables.cells.cell import Cell
from ...config.tables.cells.numbers import read_numbers
from ...config.tables.files.grid import Grid
from ..axis import Axis
from ..mean import MAX_CELLS
from ..rates import RateTable
from .by_truck import TruckTypes
from .captions import PER, RADIAL, Quantity, split_per
from .checks import check_basis, implausible, mistyped, unapplied_notes
from .describe import by_column, in_words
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


def read_rate_tables(
    table: TariffTable, default_name: str, types: TruckTypes, *, any_type: bool, is_us: bool
) -> list[RateTable]:
    """The sheet's table, or one for each carrier and truck type that it lists.

    Prices of trucks other than `types` are left out, unless `any_type` is set.
    """
    grid, layout = find_rates(table, types)
    layout, trucks = _with_known_trucks(grid, layout, types, any_type)
    if unread := [text for text in dict.fromkeys(layout.unread) if not _is_ignored(text, table)]:
        these, them = ("These columns are", "them") if unread[1:] else ("This column is", "it")
        message = f"{these} not read: {join_names(map(repr, unread))}"
        remedy = f"Map {them} with `columns`, or list {them} in `ignore`"
        layout.warnings.append(str(grid.problem(None, None, message, remedy)))
    layout.warnings.extend(unapplied_notes(grid, layout, table))
    prices = _amounts(grid, [entry.place for entry in layout.entries])
    places = (place for e in layout.entries for place in (*e.minimums, e.fee) if place)
    charges = _amounts(grid, list(dict.fromkeys(places)))
    meaning = interpret(grid, layout, table, prices.per, is_us)
    carriers = {entry.carrier for entry in layout.entries}
    tables = []
    for carrier, truck in dict.fromkeys((e.carrier, e.truck) for e in layout.entries):
        name = (carrier if len(carriers) > 1 else table.carrier or carrier) or default_name
        read = _table(grid, _part(layout, carrier, truck), meaning, prices, charges, name)
        tables += [replace(read, truck_type=truck_type) for truck_type in trucks[truck]]
    return tables


def _is_ignored(heading: str, table: TariffTable) -> bool:
    return heading.casefold() in (" ".join(text.split()).casefold() for text in table.ignore)


def _with_known_trucks(
    grid: Grid, layout: Layout, types: TruckTypes, any_type: bool
) -> tuple[Layout, dict[str, Sequence[str | None]]]:
    """The layout without other trucks' prices, and the types that each heading stands for."""
    trucks: dict[str, Sequence[str | None]] = {
        truck: (types.headed(truck) or [truck] * any_type) if truck else [None]
        for truck in dict.fromkeys(entry.truck for entry in layout.entries)
    }
    others = [truck for truck, names in trucks.items() if not names]
    if len(others) == len(trucks):
        message = f"The prices are for {join_names(map(repr, others))}, which are no truck types"
        remedy = "List them under `trucks` in the scenario"
        if types.names:
            remedy = f"Name each type's heading, as in `columns: {{{types.names[0]}: {others[0]}}}`"
        raise InputError(grid.problem(None, None, message, remedy))
    entries = [entry for entry in layout.entries if trucks[entry.truck]]
    return replace(layout, entries=entries, unread=[*layout.unread, *others]), trucks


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


def _part(layout: Layout, carrier: str, truck: str) -> Layout:
    """The layout of a list's prices of one carrier and truck. Each may have its own bands."""
    if not layout.is_list:
        return layout
    own = [entry for entry in layout.entries if (entry.carrier, entry.truck) == (carrier, truck)]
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
    charges: _Amounts,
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
    fee = np.zeros(shape)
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
                [minimum[cell], *(charges.values.get(p, 0) for p in entry.minimums)]
            )
            fee[cell] = charges.values.get(entry.fee, 0) if entry.fee else 0
    if not (rate > 0).any():
        message = f"There are no prices for {layout.entries[0].truck or name}"
        problems.append(grid.problem(None, None, message, "Fill them in"))
    raise_if_any(problems)
    if not meaning.is_per_set:
        check_basis(grid, rate, meaning.per)
    warnings = [*grid.warnings, *layout.warnings, *meaning.warnings, *prices.warnings]
    warnings += implausible(grid, distance, load, rate, meaning)
    warnings += mistyped(grid, rate, first)
    if zeros:
        message = f"A price of 0, here and in {len(zeros) - 1} more cells, counts as no price"
        warnings.append(str(grid.problem(*zeros[0], message)))
    return RateTable(
        carrier=name,
        file=grid.file,
        distance=distance,
        load=load,
        rate=rate / (per_km or 1) / (per_t or 1) / (100 if meaning.in_cents else 1),
        minimum=minimum,
        per_km=bool(per_km),
        per_t=bool(per_t),
        reading=in_words(grid, layout, meaning, minimum),
        columns=tuple(by_column(grid, layout, meaning, charges.values | prices.values)),
        currencies=prices.currencies | charges.currencies | _currencies(layout.units),
        warnings=tuple(warnings),
        fee=fee if fee.any() else None,
        is_radial=any(RADIAL.search(text) for text in (distances.caption, *layout.notes)),
    )


def _axis(
    grid: Grid, side: Side, quantity: Quantity, unit: str, is_charged: bool
) -> tuple[Axis, list[int]]:
    if not side.labels:
        return open_axis(quantity, is_charged), []
    return read_axis(grid, side.labels, quantity, unit, is_charged)


def _currencies(units: Sequence[str]) -> frozenset[str]:
    """The currencies in texts such as `PLN` and `€/t`."""
    signs = [split_per(text)[0].strip() for text in units]
    codes = {sign.upper() for sign in signs if re.fullmatch(r"[A-Z]{3}|eur|gbp|usd", sign)}
    return read_numbers([f"1 {sign}" for sign in signs]).currencies | codes
