"""Checks of a rate table's figures against what they are said to be."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from ...config.common.arrays import Floats
from ...config.common.errors import InputError
from ...config.common.text import join_names
from ...config.common.units import tonnes
from ...config.schema.tariffs import TariffTable
from ...config.tables.files.grid import Grid
from ..axis import Axis
from .captions import PER, UNITS, changes_every_price
from .interpret import Interpretation
from .labels import CellAddress
from .layout import Layout

_HEAVIEST_T, _LIGHTEST_T, _LONGEST_KM = 200, 0.1, 4000
"""A table with labels beyond these is probably in another unit."""
_LEAST_TRIP_PRICE, _LEAST_PER_T, _LEAST_PER_KM = 10, 1.5, 0.3
"""In any currency, a table whose dearest trip costs less probably holds rates."""
_SPIKE = 4
"""A slipped decimal point is a factor of 10, less the step from one band to the next."""


def check_basis(grid: Grid, rate: Floats, per: str | None) -> None:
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
        remedy = "Set `per` for this table: trip, t, km or t-km"
        raise InputError(grid.problem(None, None, message, remedy))


def implausible(
    grid: Grid, distance: Axis, load: Axis, rate: Floats, meaning: Interpretation
) -> Iterator[str]:
    """Warnings of loads, distances and prices that are far from any road haulage."""

    def warning(message: str, key: str) -> str:
        return str(grid.problem(None, None, message, f"Check that, or set `{key}` for this table"))

    loads_t = _edges(load, UNITS["load"][meaning.load_unit])
    distances_km = _edges(distance, UNITS["distance"][meaning.distance_unit])
    heaviest_t, longest_km = loads_t.max(initial=0), distances_km.max(initial=0)
    if heaviest_t > _HEAVIEST_T or load.reach < _LIGHTEST_T:
        span = f"{tonnes(loads_t.min(initial=load.reach))} to {tonnes(heaviest_t or load.reach)}"
        yield warning(f"The loads are read as {span}, which is no truck's", "load_unit")
    is_jump = len(distances_km) < 2 or longest_km > 10 * distances_km[-2]
    if longest_km > _LONGEST_KM and (is_jump or distances_km[0] > _LONGEST_KM):
        yield warning(f"A distance is read as {longest_km:,.0f} km", "distance_unit")
    is_truckload = 10 <= heaviest_t <= _HEAVIEST_T and longest_km <= _LONGEST_KM
    least = max(_LEAST_PER_T * heaviest_t, _LEAST_PER_KM * longest_km) if is_truckload else 0
    if meaning.per is None and np.nanmax(rate) < max(_LEAST_TRIP_PRICE, least):
        message = f"Prices of at most {np.nanmax(rate):g} are read as those of whole trips"
        yield warning(message, "per")


def _edges(axis: Axis, unit_size: float) -> Floats:
    """The bands' upper edges, without an open one or a last one written as 999 or 99999."""
    upper = axis.upper[np.isfinite(axis.upper)]
    is_nines = len(upper) and re.fullmatch(
        "9{3,}", f"{upper[-1] / unit_size + 1e-6:f}".split(".")[0]
    )
    return upper[:-1] if is_nines else upper


def mistyped(
    grid: Grid, rate: Floats, places: Mapping[tuple[int, int], CellAddress]
) -> Iterator[str]:
    """A warning of the first price that is far above, or far below, those on both sides of it."""
    is_odd = np.zeros(rate.shape, bool)
    known = np.where(rate > 0, rate, np.nan)
    for lines, marks in ((known, is_odd), (known.T, is_odd.T)):
        before, here, after = lines[:-2], lines[1:-1], lines[2:]
        marks[1:-1] |= here > _SPIKE * np.maximum(before, after)
        marks[1:-1] |= here * _SPIKE < np.minimum(before, after)
    for k, m in np.argwhere(is_odd)[:1].tolist():
        message = f"The price {rate[k, m]:,g} is far from those on both sides of it"
        yield str(grid.problem(*places[k, m], message, "Check it for a typing error"))


def unapplied_notes(grid: Grid, layout: Layout, table: TariffTable) -> Iterator[str]:
    """One warning of the notes and headings that would change every trip's price."""
    ignored = [" ".join(text.split()).casefold() for text in table.ignore]
    texts = [*layout.notes, layout.down.caption, layout.across.caption]
    notes = [
        text.strip()
        for text in texts
        if changes_every_price(text) and not any(each in text.casefold() for each in ignored)
    ]
    if notes:
        message = f"The prices are used as they stand, without {join_names(map(repr, notes))}"
        remedy = "Work it into the prices if it applies, and list some of its words in `ignore`"
        yield str(grid.problem(None, None, message, remedy))
