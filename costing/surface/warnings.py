"""Warnings about a surface: negative prices, large errors and oscillation."""

from collections.abc import Iterator

import numpy as np

from ...config.common.arrays import Floats
from ...config.common.units import tonnes
from ..mean import PriceGrid
from .pieces import between_points, overshoot
from .surface import Surface

MEAN_ERROR_LIMIT, MAX_ERROR_LIMIT, OVERSHOOT_LIMIT = 0.02, 0.05, 0.05
"""Relative errors above these are large enough to change which trip is the cheapest."""

_REMEDY = "Check the table, or use `pricing: bands` for the prices as published."


def relative_errors(fitted: Floats, price: Floats) -> Floats:
    """A price of 0, for no distance or no load, has no relative error."""
    return np.abs(fitted - price) / np.where(price > 0, price, np.inf)


def negative_prices(surface: Surface) -> Iterator[str]:
    distance_km = np.linspace(*surface.distance_km, 101)
    piece_ends_t = np.clip([*surface.up_to_t, *(surface.up_to_t + 1e-3)], *surface.load_t)
    load_t = np.union1d(np.linspace(*surface.load_t, 101), piece_ends_t)
    value = surface.value(distance_km[:, None], load_t[None, :])
    i, j = np.unravel_index(value.argmin(), value.shape)
    if value[i, j] < -1e-9 * abs(value.max()) and not surface.minimum:
        yield (
            f"The price surface goes negative, to {value[i, j]:,.2f} at "
            f"{_place(distance_km[i], load_t[j])}. Such trips count as free, so the plan "
            "will favour them."
        )


def fit_warnings(surface: Surface, grid: PriceGrid) -> Iterator[str]:
    yield from negative_prices(surface)
    distance_km, load_t, price = grid.flat()
    fitted = surface.price(distance_km, load_t)
    errors = relative_errors(fitted, price)
    worst = errors.argmax()
    if errors.mean() > MEAN_ERROR_LIMIT or errors[worst] > MAX_ERROR_LIMIT:
        yield (
            f"The price surface differs from its table by {errors.mean():.1%} on average and "
            f"{errors[worst]:.1%} at worst: {fitted[worst]:,.2f} for {price[worst]:,.2f} at "
            f"{_place(distance_km[worst], load_t[worst])}. {_REMEDY}"
        )
    distance_km, load_t, low, high = between_points(grid)
    fitted = surface.price(distance_km, load_t)
    overshoots = overshoot(fitted, low, high)
    if overshoots.max(initial=0) > max(OVERSHOOT_LIMIT, errors[worst]):
        worst = overshoots.argmax()
        yield (
            f"The price surface oscillates between its table's points: {fitted[worst]:,.2f} at "
            f"{_place(distance_km[worst], load_t[worst])}, between prices of {low[worst]:,.2f} "
            f"and {high[worst]:,.2f}. Lower its degree, or use `pricing: bands`."
        )


def _place(distance_km: float, load_t: float) -> str:
    return f"{round(distance_km, 1):,g} km and {tonnes(load_t)}"
