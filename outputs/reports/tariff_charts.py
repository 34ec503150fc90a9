"""Charts that compare a tariff with the carriers' prices that it was fitted to."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from ...config.common.arrays import Floats
from ...config.common.units import tonnes
from ...costing.tariff import Fit, Tariff
from ...planning.model.plan import Trip
from ..formatting import percent
from ..pages import PALETTE
from .charts import INK, Chart, Series, Style

_CURVES = 5  # per chart; more would be hard to tell apart
_CURVE_POINTS = 200  # about one for every two pixels of the plot's width
_CARRIER_MARKS: tuple[Style, ...] = ("rings", "crosses", "squares", "diamonds")
_DISTANCE, _LOAD = "Distance (km)", "Load (t)"


def fit_charts(tariff: Tariff, fit: Fit, price_label: str = "Price") -> list[Chart]:
    """Price by distance, price by load and the residuals: of `fit`, and of the tariff's fits for
    other truck types."""
    return [
        replace(chart, title=f"{chart.title}: {each.truck_type}") if each.truck_type else chart
        for each in dict.fromkeys([fit, *tariff.fits])
        for chart in (
            _cross_sections(each, price_label, along_distance=True),
            _cross_sections(each, price_label, along_distance=False),
            _residuals(each),
        )
    ]


def fit_note(tariff: Tariff, fit: Fit) -> str:
    """A caption: how the tariff prices a trip, and its errors against the table."""
    mean, worst = np.max(
        [(each.mean_error, each.max_error) for each in (fit, *tariff.fits)], axis=0
    )
    errors = f"mean error {percent(mean, 2)}, worst {percent(worst, 2)}"
    factor = f" The plan pays {tariff.factor:g} times these prices." if tariff.factor != 1 else ""
    return f"Pricing: {fit.description.rstrip('.')}. Against the table: {errors}.{factor}"


def polynomial_chart(tariff: Tariff, trips: Sequence[Trip], price_label: str) -> Chart:
    """Chart a tariff given as a polynomial, over the distances and loads of the day's trips."""
    distances = np.linspace(0, max(1, *(trip.distance_km for trip in trips)), _CURVE_POINTS)
    loads = _sample(np.array([trip.load_t for trip in trips]))
    curves = [
        Series(tonnes(load), "line", colour, distances, tariff.price(distances, load))
        for load, colour in zip(loads, PALETTE, strict=False)
    ]
    paid = [trip.distance_km for trip in trips], [trip.cost for trip in trips]
    series = [*curves, Series("trips", "dots", INK, *paid)]
    return Chart("Price by distance", _DISTANCE, price_label, series)


def _cross_sections(fit: Fit, price_label: str, *, along_distance: bool) -> Chart:
    """Price along one axis, with a curve for each of a few fixed values of the other."""

    def ordered(distance_km: Floats, load_t: Floats) -> tuple[Floats, Floats]:
        return (distance_km, load_t) if along_distance else (load_t, distance_km)

    along, _ = ordered(fit.distance_km, fit.load_t)
    line = np.linspace(along.min(), along.max(), _CURVE_POINTS)
    carriers = [
        (quotes, mark, *ordered(quotes.distance_km, quotes.load_t))
        for quotes, mark in zip(fit.quotes, cycle(_CARRIER_MARKS))
    ]
    series = []
    cuts = _sample(np.concatenate([fixed for *_, fixed in carriers]))
    for cut, colour in zip(cuts, PALETTE, strict=False):
        prices = fit.prices.price(*ordered(line, np.array(cut)))
        label = tonnes(cut) if along_distance else f"{round(cut, 1):,g} km"
        series.append(Series(label, "line", colour, line, prices))
        series += [
            Series(None, mark, colour, x[fixed == cut], quotes.price[fixed == cut])
            for quotes, mark, x, fixed in carriers
        ]
    series += [Series(quotes.carrier, mark, INK) for quotes, mark, *_ in carriers]
    title, x_label = (
        ("Price by distance", _DISTANCE) if along_distance else ("Price by load", _LOAD)
    )
    return Chart(title, x_label, price_label, series)


def _residuals(fit: Fit) -> Chart:
    def error(fitted: Floats, price: Floats) -> Floats:
        return np.divide(fitted - price, price / 100, np.full_like(price, np.nan), where=price > 0)

    series = [Series(None, "dashes", INK, [fit.load_t.min(), fit.load_t.max()], [0, 0])]
    if len(fit.quotes) > 1:
        for quotes, mark, colour in zip(fit.quotes, cycle(_CARRIER_MARKS), cycle(PALETTE)):
            fitted = fit.prices.price(quotes.distance_km, quotes.load_t)
            errors = error(fitted, quotes.price)
            series.append(Series(quotes.carrier, mark, colour, quotes.load_t, errors))
    label = "the carriers together" if len(fit.quotes) > 1 else None
    series.append(Series(label, "dots", INK, fit.load_t, error(fit.fitted, fit.price)))
    return Chart("Residuals", _LOAD, "Surface above the price (%)", series)


def _sample(values: Floats) -> list[float]:
    """Up to `_CURVES` distinct values, evenly spaced by rank from the least to the greatest."""
    distinct = np.unique(values)
    picks = np.unique(np.linspace(0, len(distinct) - 1, _CURVES).round().astype(int))
    return [float(value) for value in distinct[picks]]
