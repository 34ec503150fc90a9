"""The labels along a rate sheet's sides: `5`, `up to 5 t`, `1-20`, `over 500 km`."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf

import numpy as np

from ...config.common.arrays import Floats
from ...config.common.errors import InputError, raise_if_any
from ...config.tables.cells.cell import Cell
from ...config.tables.cells.numbers import read_numbers
from ...config.tables.files.grid import Grid
from ..axis import EPSILON, Axis
from .captions import FROM, TO, UNIT, UNITS, Quantity, units_in

CellAddress = tuple[int, int]
"""Row and column, from 0."""

_NUMBER = r"(?:\d+(?:[.,'’]\d+| \d{3})*|[.,]\d+)(?:e[-+]?\d\d?)?"
_BELOW = r"<|under|below|less than|unter"
_UP_TO = rf"<=|≤|-|up ?to|to|max\.?|bis(?: zu)?|jusqu['’]à|hasta|até|tot|{_BELOW}"
_OVER = r">|over|above|more than|über|plus de"
_START = rf">=|≥|from|ab|von|de|vanaf|desde|{_OVER}"
_LOW, _HIGH = f"(?P<low>{_NUMBER})", f"(?P<high>{_NUMBER})"
_UNIT = rf"\s*(?:(?P<unit>{UNIT})\.?)?"
_FORMS = [
    re.compile(rf"(?:(?:load|weight|distance)[\s_:]*)?{form}", re.IGNORECASE)
    for form in (
        rf"(?:(?P<end>{_UP_TO})\s*)?{_HIGH}{_UNIT}",
        rf"{_HIGH}{_UNIT}\s*(?P<end>or less|and under)",
        rf"(?P<start>{_START})\s*{_LOW}{_UNIT}",
        rf"{_LOW}\s*(?P<start>\+){_UNIT}",
        rf"{_LOW}{_UNIT}\s*(?P<start>\+|(?:and|or|&) (?:over|above|more|up))",
        rf"(?:(?P<start>{_START})\s*)?{_LOW}\s*(?P<low_unit>{UNIT})?"
        rf"\s*(?:[-–—−~…]|\.\.+|(?:up )?to|bis|[aà]|tot)\s*(?P<end><=?|≤|under)?\s*{_HIGH}{_UNIT}",
    )
]
_FROM_A_PLACE = re.compile(rf"(?i)(?:from|ab|von) (?!(?:{UNIT}|distance|load|weight)\b)[^\W\d]")
_ROUNDING: dict[Quantity, float] = {"distance": 0.005, "load": 0.0005}
"""Tolerance at edges in non-metric units: trips are rounded to 10 m and to whole kilograms."""
_OPEN_WIDTH: dict[Quantity, float] = {"distance": 100, "load": 25}
"""The width in km or t assumed for fitting an open band that has no band before it."""


@dataclass(frozen=True)
class Label:
    """A label as written. Its numbers are read later, together with those of the whole side."""

    place: CellAddress
    low: Cell = None
    high: Cell = None
    unit: str = ""
    low_unit: str = ""
    is_plain: bool = False
    excludes_low: bool = False
    excludes_high: bool = False


@dataclass(frozen=True)
class _Band:
    low: float | None
    high: float | None
    excludes_low: bool
    excludes_high: bool


def label_at(grid: Grid, i: int, j: int) -> Label | None:
    cell = grid.rows[i][j]
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return Label((i, j), high=cell, is_plain=True) if 0 <= cell < inf else None
    if not isinstance(cell, str) or len(cell) > 60:
        return None
    text = " ".join(unicodedata.normalize("NFKC", cell).split())
    for form in _FORMS:
        if match := form.fullmatch(text):
            parts = {name: part for name, part in match.groupdict().items() if part}
            return Label(
                (i, j),
                parts.get("low"),
                parts.get("high"),
                parts.get("unit", parts.get("low_unit", "")),
                parts.get("low_unit", parts.get("unit", "")),
                is_plain=not parts.keys() & {"low", "end"},
                excludes_low=bool(re.fullmatch(_OVER, parts.get("start", ""), re.IGNORECASE)),
                excludes_high=bool(re.fullmatch(_BELOW, parts.get("end", ""), re.IGNORECASE)),
            )
    return None


def from_to(start: Label, end: Label | None) -> Label:
    """A band from its `from` and `to` cells. Without an end it is open."""
    low = start.high if start.low is None else start.low
    band = replace(start, low=low, high=None, low_unit=start.unit, is_plain=False)
    if end is None or end.high is None:
        return band
    return replace(band, high=end.high, unit=end.unit, excludes_high=end.excludes_high)


def as_captioned(labels: Sequence[Label], caption: str) -> list[Label]:
    """Plain numbers are upper edges, but lower edges under a caption such as `from km`."""
    starts = FROM.search(caption) and not (TO.search(caption) or _FROM_A_PLACE.search(caption))
    return [from_to(label, None) if starts and label.is_plain else label for label in labels]


def largest(grid: Grid, labels: Sequence[Label]) -> float:
    """The largest number among the labels, in whatever unit."""
    return max(value for value in _numbers(grid, labels) if value is not None)


def open_axis(quantity: Quantity, is_charged: bool) -> Axis:
    """An axis of one open band, for a table whose rate does not depend on this quantity."""
    width = _OPEN_WIDTH[quantity]
    points = [width / 250, width / 2, width] if is_charged else [width]
    return Axis(np.zeros(1), np.array([inf]), np.array(points))


def read_axis(
    grid: Grid, labels: Sequence[Label], quantity: Quantity, unit: str, is_charged: bool
) -> tuple[Axis, list[int]]:
    """The axis, and each label's band in it. `is_charged`: rates are per unit of this quantity."""
    numbers = iter(_numbers(grid, labels))
    factors = UNITS[quantity]

    def value(written_in: str) -> float | None:
        number = next(numbers)
        own = units_in(written_in, quantity) - {"ton"} if written_in else None
        return None if number is None else round(number * factors[min(own or {unit})], 10)

    bands = [
        _Band(value(label.low_unit), value(label.unit), label.excludes_low, label.excludes_high)
        for label in labels
    ]
    places = {band: label.place for band, label in zip(bands[::-1], labels[::-1], strict=True)}
    ordered = sorted(places, key=lambda b: (b.low or 0, 1) if b.high is None else (b.high, 0))
    step = _last_digit(ordered, factors[unit])
    is_metric = unit in ("km", "t", "ton", "kg")
    slack = EPSILON if is_metric else _ROUNDING[quantity]
    if not is_metric and any(band.low is not None and band.high is not None for band in ordered):
        slack = min(slack, step / 2)
    edges, index = _edges(grid, ordered, places, step, slack)
    lower, upper = np.array(edges).T
    if all(label.is_plain for label in labels):
        points = upper
    else:
        points = _middles(lower, upper, _OPEN_WIDTH[quantity], is_charged)
    return Axis(lower, upper, points, slack), [index[band] for band in bands]


def _numbers(grid: Grid, labels: Sequence[Label]) -> list[float | None]:
    cells = [cell for label in labels for cell in (label.low, label.high)]
    numbers = read_numbers(cells, style=grid.style)
    raise_if_any(
        grid.problem(*labels[k // 2].place, fault.message, fault.remedy)
        for k, fault in numbers.faults.items()
    )
    return list(numbers.values)


def _last_digit(bands: Sequence[_Band], factor: float) -> float:
    """The precision of the edges, so that neither 20 to 21 nor 4.99 to 5 counts as a gap."""
    edges = np.array([edge or 0 for band in bands for edge in (band.low, band.high)]) / factor
    digits = next((n for n in range(4) if np.allclose(edges, edges.round(n), 0, 1e-5)), 4)
    return factor / 10.0**digits


def _edges(
    grid: Grid, bands: Sequence[_Band], places: dict[_Band, CellAddress], step: float, slack: float
) -> tuple[list[tuple[float, float]], dict[_Band, int]]:
    """The edges of all bands, with an extra band for each gap, and each given band's index."""
    edges: list[tuple[float, float]] = []
    index = {}
    for band, following in pairwise([*bands, None]):
        assert band is not None
        reached = edges[-1][1] if edges else 0.0
        low, high, is_excluded = band.low, band.high, band.excludes_high
        if high is None and following is not None:
            high, is_excluded = following.low, not following.excludes_low
        if high is None:
            high = inf
        low = reached if low is None else low
        is_duplicate = bool(edges) and high - 2 * slack * is_excluded <= reached
        if high < low or low < reached - EPSILON or is_duplicate or (following and high == inf):
            message = "This band overlaps another, or ends before it starts"
            remedy = (
                "Correct it. Two columns of numbers left of the first heading are read as from "
                "and to; of several tables, choose one with `range`"
            )
            raise InputError(grid.problem(*places[band], message, remedy))
        if edges and low - reached > step + 2 * slack + EPSILON:
            edges.append((reached, low - 2 * slack * (not band.excludes_low)))
        index[band] = len(edges)
        edges.append((low, high - 2 * slack * is_excluded))
    return edges, index


def _middles(lower: Floats, upper: Floats, width: float, is_charged: bool) -> Floats:
    """The points for fitting a surface: the bands' middles.

    With a rate per unit the price varies within a band, so the table's two ends are added.
    """
    if np.isinf(upper[-1]):
        width = upper[-2] - lower[-2] if len(upper) > 1 and upper[-2] > lower[-2] else width
        upper = np.append(upper[:-1], lower[-1] + width)
    middles = (lower + upper) / 2
    ends = [max(lower[0], upper[0] / 20), upper[-1]] if is_charged else []
    return np.unique(np.concatenate([middles, ends]))
