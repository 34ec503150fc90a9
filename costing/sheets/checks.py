"""Checks of a rate table's figures against what they are said to be."""

from collections.abc import Iterator

import numpy as np

from ...config.common.arrays import Floats
from ...config.common.errors import InputError
from ...config.common.units import tonnes
from ...config.tables.files.grid import Grid
from ..axis import Axis
from .captions import PER

_HEAVIEST_T, _LIGHTEST_T, _LONGEST_KM = 200, 0.1, 4000
"""A table that starts above, or ends below, these is probably in another unit."""
_LEAST_TRIP_PRICE = 10
"""In any currency, a table whose dearest trip costs less probably holds rates."""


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
    grid: Grid, distance: Axis, load: Axis, rate: Floats, per: str | None
) -> Iterator[str]:
    """Warnings of loads, distances and prices that are far from any road haulage."""

    def warning(message: str, key: str) -> str:
        return str(grid.problem(None, None, message, f"Check that, or set `{key}` for this table"))

    if _HEAVIEST_T < load.upper[0] < np.inf or load.reach < _LIGHTEST_T:
        span = f"{tonnes(load.points[0])} to {tonnes(load.points[-1])}"
        yield warning(f"The loads are read as {span}, which is no truck's", "load_unit")
    if _LONGEST_KM < distance.upper[0] < np.inf:
        message = f"The shortest distance is read as {distance.upper[0]:,.0f} km"
        yield warning(message, "distance_unit")
    if per is None and np.nanmax(rate) < _LEAST_TRIP_PRICE:
        message = f"Prices of at most {np.nanmax(rate):g} are read as those of whole trips"
        yield warning(message, "per")
