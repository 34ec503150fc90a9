"""Building a tariff from rate tables, by band lookup or by fitting a surface."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ..config.common.arrays import Floats
from ..config.common.errors import InputError, Problem, raise_if_any
from ..config.schema.tariffs import TariffSettings
from ..config.tables.reading import TableReading
from .axis import Axis
from .mean import Interpolated, PriceGrid, all_points, mean_grid, mean_of_bands
from .pricing import Offer, Prices, Pricing
from .rates import RateTable
from .surface.fitting import Shape, fit_surface
from .surface.surface import Surface
from .surface.warnings import fit_warnings, relative_errors
from .tariff import CENTS, Carrier, Fit, Quotes, Tariff

Tables = tuple[RateTable, ...]


def tariff_from_tables(
    tables: Tables, settings: TariffSettings, truck_counts: Mapping[str, int]
) -> Tariff:
    """The carriers' mean or cheapest price, as `settings` ask, with warnings and fit errors.

    `truck_counts` are the trucks of the carriers that have a limited number.
    """
    if settings.pricing == "bands":
        raise_if_any(_no_grid(table) for table in tables if table.is_scattered)
    is_mean = settings.carriers == "mean"
    names = list(dict.fromkeys(table.carrier for table in tables))
    warnings = [warning for table in tables for warning in table.warnings]

    @cache
    def prices_of(group: Tables) -> tuple[Prices, str]:
        if settings.pricing == "bands":
            return mean_of_bands(group) if len(group) > 1 else group[0], "bands, looked up"
        surface, description = _surface(group, Shape(settings.degree, settings.breaks_t))
        file = "" if is_mean else f"{group[0].file}: "
        warnings.extend(file + text for text in fit_warnings(surface, mean_grid(group)))
        return surface, description

    pricings: dict[str | None, Pricing] = {}
    fits: dict[Tables, Fit] = {}
    named = [name for table in tables for name in (table.truck_type, *table.minimum_loads_t)]
    for truck_type in dict.fromkeys([None, *named]):
        own = tuple(table for table in tables if table.truck_type in (None, truck_type))
        offers = [
            Offer(
                prices_of(group)[0],
                group,
                0 if is_mean else names.index(group[0].carrier),
                group[0].is_radial,
                group[0].minimum_load_t(truck_type),
            )
            for group in (_by_terms(own, truck_type) if is_mean else [(t,) for t in own])
        ]
        pricings[truck_type] = Pricing(tuple(offers), is_mean)
        if own and own not in fits:
            groups = [own] if is_mean else [(table,) for table in own]
            fits[own] = _fit(own, truck_type, [prices_of(group) for group in groups], settings)
            warnings += _gaps(own, settings)
    carriers = tuple(Carrier(name, truck_counts.get(name)) for name in names)
    return Tariff(
        pricings,
        settings.factor,
        tuple(dict.fromkeys(warnings)),
        tuple(fits.values()),
        (Carrier(),) if is_mean else carriers,
        max(CENTS, settings.factor * max(_rounding(table, settings) for table in tables)),
        partial(_looked_up, tables, settings) if settings.pricing == "surface" else None,
        tuple(_readings(tables)),
    )


def _readings(tables: Tables) -> Iterator[TableReading]:
    """One for each sheet and carrier, with the columns of all its truck types."""
    for file, carrier in dict.fromkeys((table.file, table.carrier) for table in tables):
        own = [table for table in tables if (table.file, table.carrier) == (file, carrier)]
        columns = dict.fromkeys(column for table in own for column in table.columns)
        name = file if carrier in file else f"{file}, {carrier}"
        yield TableReading("rates", name, len(own[0].rate), tuple(columns))


def _rounding(table: RateTable, settings: TariffSettings) -> float:
    """The last digit of a table of trip prices. A saving of that much is real on an invoice, so
    a little less counts where prices are looked up."""
    prices = table.rate[np.isfinite(table.rate)]
    digits = (size for size in (1, 0.1) if np.allclose(prices / size, np.rint(prices / size), 0))
    size = 0 if table.per_km or table.per_t else next(digits, 0)
    return size * (0.75 if settings.pricing == "bands" else 1)


def _looked_up(tables: Tables, settings: TariffSettings) -> Tariff | None:
    try:
        return tariff_from_tables(tables, settings.model_copy(update={"pricing": "bands"}), {})
    except InputError:  # scattered prices, or too many bands to average
        return None


def _by_terms(tables: Tables, truck_type: str | None) -> list[Tables]:
    """Groups of tables that charge for the same distance and load."""
    groups: dict[tuple[bool, float], Tables] = {}
    for table in tables:
        terms = table.is_radial, table.minimum_load_t(truck_type)
        groups[terms] = (*groups.get(terms, ()), table)
    return list(groups.values())


def _fit(
    tables: Tables,
    truck_type: str | None,
    described: Sequence[tuple[Prices, str]],
    settings: TariffSettings,
) -> Fit:
    """`described` holds the prices of the tables' mean or, for the cheapest, those of each."""

    def cheapest(each: Sequence[Prices]) -> Pricing:
        return Pricing(tuple(Offer(p, (table,)) for p, table in zip(each, tables, strict=True)))

    prices, description = described[0]
    if settings.carriers == "cheapest":
        prices = cheapest([each for each, _ in described])
    if settings.pricing == "bands":
        grid = _tabulated(prices, tables)
    elif settings.carriers == "mean":
        grid = mean_grid(tables)
    else:
        grid = _tabulated(cheapest([Interpolated(table) for table in tables]), tables)
        pairs = zip(tables, described, strict=True)
        description = ". ".join(f"{table.carrier}: {words}" for table, (_, words) in pairs)
    quotes = []
    for table in tables:
        km, t, price = PriceGrid(table.distance.points, table.load.points, table.at_points()).flat()
        quotes.append(Quotes(table.carrier, km, t, price, table.reading))
    km, t, price = grid.flat()
    fitted = prices.price(km, t)
    errors = relative_errors(fitted, price)
    mean, worst = float(errors.mean()), float(errors.max())
    return Fit(prices, truck_type, tuple(quotes), km, t, price, fitted, mean, worst, description)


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
        f"{table.file}: {table.carrier} leaves {gaps:,} of {table.rate.size:,} prices out"
        f"{f' for {table.truck_type}' if table.truck_type else ''}. {effect}"
        for table in tables
        if (gaps := np.isnan(table.rate).sum()) and not table.is_scattered
    ]
