"""Interpreting a sheet: which axis is the distance, the units, and what a price is per.

The table's settings take precedence over the sheet's text. If neither decides and the numbers are
implausible under the defaults, the sheet is refused.
"""

import re
from dataclasses import dataclass

from ...config.common.errors import InputError
from ...config.schema.tariffs import TariffTable
from ...config.tables.cells.numbers import read_numbers
from ...config.tables.files.grid import Grid
from .captions import (
    CENTS,
    NON_METRIC_TONS,
    PER,
    Quantity,
    about_prices,
    declared_minimum,
    declared_per,
    mentions,
    other_measure,
    split_per,
    stated_per,
    units_in,
    unknown_per,
)
from .labels import largest
from .layout import Layout, Side

_HEAVIEST_TRUCK_T = 44
"""A usual limit on gross weight. Larger labels are probably distances, not loads."""
_HEAVIEST_BARE_LOAD_T = 200
"""Loads above this with no unit are probably kilograms or pounds, so the unit must be given."""
_TRUCKS = re.compile(r"(?i)\b(?:lorries|trucks|vehicles|fahrzeuge) (?:available|verfügbar)")
_SAY_ACROSS = "Write `km \\ t` or `t \\ km` in the corner, or set `across` to load or distance"


@dataclass(frozen=True)
class Interpretation:
    loads_run_across: bool
    distance_unit: str
    load_unit: str
    per: str | None
    """A key of PER; None if neither the settings nor the sheet give one."""
    is_per_set: bool
    in_cents: bool
    """The rates are in hundredths of the currency."""
    minimum: float
    warnings: tuple[str, ...]


def quantities_named(side: Side) -> set[Quantity]:
    """The quantities named by the units of this side's labels, or else by its caption."""
    by_labels = mentions(" ".join({label.unit for label in side.labels}))
    return {quantity for _, quantity in by_labels or mentions(side.caption)}


def interpret(
    grid: Grid, layout: Layout, table: TariffTable, per_in_cells: set[str], is_us: bool
) -> Interpretation:
    """With `is_us`, a plain ton is a short ton, as in the scenario's other tables."""
    warnings: list[str] = []
    loads_across = layout.is_list or _loads_run_across(grid, layout, table, warnings)
    distances, loads = (layout.down, layout.across)[:: 1 if loads_across else -1]
    distance_unit = table.distance_unit or _unit(grid, layout, distances, "distance", warnings)
    load_unit = table.load_unit or _unit(grid, layout, loads, "load", warnings)
    if load_unit == "ton":
        load_unit = _kind_of_ton(grid, layout, loads)
    per = table.per or _per(grid, layout, per_in_cells)
    if is_us and load_unit == "ton":
        load_unit = "short-ton"
    if is_us and per and per.startswith("ton") and load_unit not in ("t", "kg", "long-ton"):
        per = f"short-{per}"
    if per and per.startswith("ton"):
        if (distance_unit == "mi" or per == "ton-mi" or load_unit == "lb") and load_unit != "t":
            raise _needs_setting(grid, "The rates per ton may be per tonne or per short ton", "per")
        per = per.replace("ton", "t")
    if not distances.labels and not PER[per or "trip"][0]:
        message = "The sheet has loads and prices but no distances, so it cannot price a route"
        remedy = "Add a distance_km column, or name yours, as in `columns: {distance_km: ...}`"
        raise InputError(grid.problem(None, None, message, remedy))
    if load_unit == "lb" and distance_unit is None:
        raise _needs_setting(
            grid, "The loads are in pounds, but the distances have no unit", "distance_unit"
        )
    if distance_unit == "mi" and loads.labels and load_unit in (None, "ton"):
        raise _needs_setting(
            grid,
            "The distances are in miles, so the loads may be tonnes or short tons",
            "load_unit",
        )
    if load_unit is None and loads.labels and largest(grid, loads.labels) > _HEAVIEST_BARE_LOAD_T:
        raise _needs_setting(
            grid, "The loads have no unit, and are too large to be tonnes", "load_unit"
        )
    if load_unit in NON_METRIC_TONS and per in ("t", "t-km", "t-mi") and not table.per:
        raise _needs_setting(
            grid, f"The rates may be per tonne or per {load_unit.replace('-', ' ')}", "per"
        )
    if loads.labels and load_unit in (None, "ton") and "-ton" in (per or ""):
        raise _needs_setting(
            grid, f"The rates are per {per}, so the loads may not be tonnes", "load_unit"
        )
    if not loads.labels and per is None and not layout.entries[0].truck:
        warnings.append(
            f"{grid.file}: There is no column of loads, so a trip costs the same whatever it "
            "carries. Set `per` to trip to confirm it, or to t for rates per tonne."
        )
    texts = about_prices([*layout.headings, *layout.units, *layout.notes])
    return Interpretation(
        loads_across,
        distance_unit or "km",
        load_unit or "t",
        per,
        bool(table.per),
        any(CENTS.search(text) for text in texts),
        _minimum(grid, layout, table, warnings),
        tuple(warnings),
    )


def _loads_run_across(grid: Grid, layout: Layout, table: TariffTable, warnings: list[str]) -> bool:
    down, across = quantities_named(layout.down), quantities_named(layout.across)
    says = {q == "load" for q in across if len(across) == 1}
    says |= {q == "distance" for q in down if len(down) == 1}
    if table.across:
        if says == {table.across != "load"} and down and across and not layout.is_corner_ambiguous:
            message = f"`across` is {table.across}, but the sheet's own labels say otherwise"
            raise InputError(grid.problem(None, None, message, "Leave `across` out"))
        return table.across == "load"
    if len(says) > 1:
        message = f"Both the rows and the columns are labelled as {min(down)}s"
        raise InputError(grid.problem(None, None, message, _SAY_ACROSS))
    loads_across = says.pop() if says else True
    if (across and not layout.is_corner_ambiguous) or any(
        label.unit for label in layout.down.labels
    ):
        return loads_across
    distances, loads = (layout.down, layout.across)[:: 1 if loads_across else -1]
    most_km, most_t = largest(grid, distances.labels), largest(grid, loads.labels)
    is_small_unit = bool(units_in(loads.caption, "load") & {"kg", "lb"})
    looks_swapped = most_t < most_km if is_small_unit else most_t > max(most_km, _HEAVIEST_TRUCK_T)
    is_named_as_usual = loads_across and bool(down)
    if is_named_as_usual and (across or not looks_swapped):
        return True
    where = "across the header" if loads_across else "down the side"
    if looks_swapped and most_t < 1000:  # larger numbers are probably kilograms
        message = (
            "The sheet does not say which side is the distance, and the numbers "
            f"{where}, up to {most_t:,g}, do not look like loads"
        )
        raise InputError(grid.problem(None, None, message, _SAY_ACROSS))
    if not is_named_as_usual and (most_km <= _HEAVIEST_TRUCK_T or most_km < 3 * most_t):
        warnings.append(
            f"{grid.file}: The sheet does not say clearly which side is the distance; the loads "
            f"are taken to run {where}. {_SAY_ACROSS}."
        )
    return loads_across


def _unit(
    grid: Grid, layout: Layout, side: Side, quantity: Quantity, warnings: list[str]
) -> str | None:
    """The unit of labels that have none: from the caption, other labels, or the sheet's notes."""
    in_labels = units_in(" ".join({label.unit for label in side.labels}), quantity)
    if side.labels and all(label.unit for label in side.labels):
        return min(in_labels, default=None)
    found = units_in(side.caption, quantity) or in_labels
    if not found and side.labels:
        _refuse_other_measure(grid, layout, side, quantity)
        texts = [*layout.headings, *layout.notes]
        found = units_in(" ".join(split_per(text)[0] for text in texts), quantity)
        if quantity == "load" and largest(grid, side.labels) <= _HEAVIEST_BARE_LOAD_T:
            found -= {"kg", "lb"}  # a note on something else
        elif quantity == "load":
            found &= {"kg", "lb"}
        elif not found and declared_per(texts) & {"mi", "t-mi"}:
            found = {"mi"}
        if len(found) == 1 and found - {"km", "t", "ton"}:
            warnings.append(
                f"{grid.file}: The {quantity}s have no unit of their own, and are read in "
                f"{min(found)}, which the sheet mentions. Set `{quantity}_unit` to confirm it."
            )
    if len(found) > 1:
        message = f"The {quantity}s may be in {' or in '.join(sorted(found))}"
        raise _needs_setting(grid, message, f"{quantity}_unit")
    return min(found, default=None)


def _refuse_other_measure(grid: Grid, layout: Layout, side: Side, quantity: Quantity) -> None:
    # A grid's corner may be the caption of either side.
    captions = [side.caption] if layout.is_list else [layout.down.caption, layout.across.caption]
    if unit := other_measure(split_per(" ".join(captions))[0], quantity):
        units = "t, kg or lb" if quantity == "load" else "km or miles"
        message = f"The {quantity}s seem to be counted in {unit!r}, which cannot price a trip"
        remedy = f"Give them in {units}. If they are, set `{quantity}_unit` for this table"
        raise InputError(grid.problem(None, None, message, remedy))


def _kind_of_ton(grid: Grid, layout: Layout, loads: Side) -> str:
    """For loads in plain `tons`: short or long tons if the sheet says so elsewhere, else `ton`."""
    texts = [loads.caption, *layout.headings, *layout.notes]
    kinds = units_in(" ".join(split_per(text)[0] for text in texts), "load") & NON_METRIC_TONS
    if len(kinds) > 1:
        raise _needs_setting(grid, "The loads may be in long tons or in short tons", "load_unit")
    return min(kinds, default="ton")


def _per(grid: Grid, layout: Layout, in_cells: set[str]) -> str | None:
    found = in_cells | {per for text in layout.units for per in stated_per(text)}
    found = found or declared_per(layout.headings) or declared_per(layout.notes)
    if not found and (text := unknown_per([*layout.headings, *layout.notes])):
        raise _needs_setting(grid, f"It is not clear from {text!r} what a price is for", "per")
    if "other" in found:
        message = "The rates are per a unit that cannot be computed from a distance and a weight"
        raise _needs_setting(grid, message, "per")
    if len(found) > 1:
        raise _needs_setting(
            grid, f"The sheet has prices per {' and per '.join(sorted(found))}", "per"
        )
    return min(found, default=None)


def notes_on_terms(layout: Layout) -> dict[str, list[str]]:
    """The notes about the carrier's terms, by the table's key that would give them."""
    unsure = (n for n in layout.notes if (said := declared_minimum(n)) and not said[1])
    return {
        "minimum_load_t": list(filter(_names_load, unsure)),
        "trucks": list(filter(_TRUCKS.search, layout.notes)),
    }


def _minimum(grid: Grid, layout: Layout, table: TariffTable, warnings: list[str]) -> float:
    """The minimum charge. Notes on other terms get a warning, unless the table's keys give them."""
    stated = {note: said for note in layout.notes if (said := declared_minimum(note))}
    terms = notes_on_terms(layout)
    warnings += (
        f"{grid.file}: The note {note!r} is not applied. Set `{key}` for this table."
        for key, notes in terms.items()
        if key not in table.model_fields_set
        for note in notes
    )
    if table.minimum is not None:
        return table.minimum
    amounts = read_numbers([amount for amount, sure in stated.values() if sure], style=grid.style)
    if amounts.faults or len(set(amounts.values)) > 1:
        raise _needs_setting(
            grid, f"The minimum charge is not clear from {list(stated)}", "minimum"
        )
    warnings += (
        f"{grid.file}: The note {note!r} is not applied. For a minimum charge, set `minimum`."
        for note, (_, is_sure) in stated.items()
        if not is_sure and note not in terms["minimum_load_t"]
    )
    return next(iter(amounts.values), 0) or 0


def _names_load(note: str) -> bool:
    return "load" in {quantity for _, quantity in mentions(split_per(note)[0])}


def _needs_setting(grid: Grid, message: str, key: str) -> InputError:
    return InputError(grid.problem(None, None, message, f"Set `{key}` for this table"))
