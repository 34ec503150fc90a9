"""Building a tariff from rate tables, by band lookup or by fitting a surface."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..config.common.arrays import Floats
from ..config.common.errors import Problem, raise_if_any
from ..config.schema.tariffs import TariffSettings
from .axis import Axis
from .mean import Interpolated, PriceGrid, all_points, mean_grid, mean_of_bands
from .rates import RateTable
from .surface.fitting import Shape, fit_surface
from .surface.surface import Surface
from .surface.warnings import fit_warnings, relative_errors
from .tariff import Cheapest, Fit, Prices, Quotes, Tariff


def tariff_from_tables(tables: Sequence[RateTable], settings: TariffSettings) -> Tariff:
    """The carriers' mean or cheapest price, as `settings` ask, with warnings and fit errors."""
    tables = tuple(tables)
    shape = Shape(settings.degree, settings.breaks_t)
    warnings = [warning for table in tables for warning in table.warnings]
    prices: Prices
    if settings.pricing == "bands":
        raise_if_any(_no_grid(table) for table in tables if table.is_scattered)
        description = "bands, looked up"
        if settings.carriers == "cheapest":
            prices = Cheapest(tables, tables)
        else:
            prices = mean_of_bands(tables) if len(tables) > 1 else tables[0]
        grid = _tabulated(prices, tables)
    elif settings.carriers == "cheapest":
        surfaces, shapes = [], []
        for table in tables:
            surface, words = _surface([table], shape)
            surfaces.append(surface)
            shapes.append(f"{table.carrier}: {words}")
            warnings += (
                f"{table.file}: {text}" for text in fit_warnings(surface, mean_grid([table]))
            )
        prices, description = Cheapest(tables, tuple(surfaces)), ". ".join(shapes)
        grid = _tabulated(Cheapest(tables, tuple(map(Interpolated, tables))), tables)
    else:
        grid = mean_grid(tables)
        prices, description = _surface(tables, shape)
        warnings += fit_warnings(prices, grid)
    warnings += _gaps(tables, settings)
    fit = _compare(prices, grid, tables, description)
    return Tariff(prices, settings.factor, tuple(dict.fromkeys(warnings)), fit)


def _surface(tables: Sequence[RateTable], shape: Shape) -> tuple[Surface, str]:
    # A polynomial cannot fit the kink at a minimum charge, so a shared one is applied afterwards.
    minimums = np.unique(np.concatenate([table.minimum.ravel() for table in tables]))
    grid = mean_grid(tables, with_minimum=len(minimums) > 1)
    surface, description = fit_surface(grid, shape)
    reach_km = max(_reach(table.distance, table.rate, table.per_km) for table in tables)
    reach_t = max(_reach(table.load, table.rate.T, table.per_t) for table in tables)
    surface = replace(surface, reach_km=reach_km, reach_t=reach_t, minimum=float(minimums[0]))
    return surface, description


def _reach(axis: Axis, rate: Floats, is_charged: bool) -> float:
    """The value beyond which the price grows in proportion: the end of the last priced band.

    With a rate per unit it is the last fitted point, so that an open band's price grows too.
    """
    end = axis.upper[np.flatnonzero(np.isfinite(rate).any(axis=1))[-1]]
    return float(min(end, axis.points[-1]) if is_charged else end)


def _tabulated(prices: Prices, tables: Sequence[RateTable]) -> PriceGrid:
    distance_km, load_t = all_points(tables)
    price = prices.price(distance_km[:, None], load_t[None, :])
    return PriceGrid(distance_km, load_t, np.where(np.isfinite(price), price, np.nan))


def _compare(prices: Prices, grid: PriceGrid, tables: Sequence[RateTable], description: str) -> Fit:
    quotes = []
    for table in tables:
        km, t, price = PriceGrid(table.distance.points, table.load.points, table.at_points()).flat()
        quotes.append(Quotes(table.carrier, km, t, price, table.reading))
    km, t, price = grid.flat()
    fitted = prices.price(km, t)
    errors = relative_errors(fitted, price)
    mean_error, max_error = float(errors.mean()), float(errors.max())
    return Fit(tuple(quotes), km, t, price, fitted, mean_error, max_error, description)


def _no_grid(table: RateTable) -> Problem:
    message = "The prices are scattered: most pairs of its distances and loads have none"
    return Problem(message, "Use `pricing: surface`, which needs no grid", table.file)


def _gaps(tables: Sequence[RateTable], settings: TariffSettings) -> list[str]:
    if settings.carriers == "cheapest":
        effect = "That carrier is not used there."
    elif len(tables) > 1:
        effect = "For the mean, they are inferred from the other carriers' where those have one."
    elif settings.pricing == "bands":
        effect = "No trip is planned there."
    else:
        effect = "The surface still gives a price there."
    return [
        f"{table.file}: {table.carrier} leaves {gaps:,} of {table.rate.size:,} prices out. {effect}"
        for table in tables
        if (gaps := np.isnan(table.rate).sum()) and not table.is_scattered
    ]
