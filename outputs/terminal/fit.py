"""What `haulplan fit` prints."""

import json
import math
from collections.abc import Sequence

from ...config.common.units import tonnes
from ...costing.tariff import Fit, Tariff
from ..formatting import count, money, percent
from .tables import table

Point = tuple[float, float]
"""A distance in kilometres and a load in tonnes, to be priced."""


def fit_text(tariff: Tariff, points: Sequence[Point], truck_type: str | None) -> str:
    lines: list[str] = []
    for fit in _fits(tariff, truck_type):
        lines += [""] * bool(lines) + [
            f"{quotes.carrier}: {quotes.reading}" for quotes in fit.quotes
        ]
        loads = f"{tonnes(fit.load_t.min())} to {tonnes(fit.load_t.max())}"
        lines += [
            "",
            f"Table: {count(len(fit.price), 'price')}, {_km(fit.distance_km.min())} to "
            f"{_km(fit.distance_km.max())}, {fit.truck_type or loads}",
            f"Pricing: {fit.description}",
            f"Error: {percent(fit.mean_error, 2)} on average, {percent(fit.max_error, 2)} at worst",
        ]
    if points:
        carriers = [tariff.carrier(*point, truck_type) or "" for point in points]
        prices = _prices(tariff, points, truck_type)
        rows = [["distance", "load", "price", "carrier" * any(carriers)]]
        for point, price, carrier in zip(points, prices, carriers, strict=True):
            shown = "no quote" if price is None else money(price)
            rows.append([_km(point[0]), tonnes(point[1]), shown, carrier])
        lines += ["", table(rows, text_columns=0)]
    return "\n".join(lines)


def fit_json(tariff: Tariff, points: Sequence[Point], truck_type: str | None) -> str:
    fit = max(_fits(tariff, truck_type), key=lambda each: each.max_error)
    result = {
        "mean_error": fit.mean_error,
        "max_error": fit.max_error,
        "prices": _prices(tariff, points, truck_type),
        "carriers": [tariff.carrier(*point, truck_type) for point in points],
        "description": fit.description,
    }
    return json.dumps(result, indent=2, allow_nan=False)


def _fits(tariff: Tariff, truck_type: str | None) -> Sequence[Fit]:
    return [
        fit for fit in tariff.fits if truck_type and fit.truck_type == truck_type
    ] or tariff.fits


def _prices(tariff: Tariff, points: Sequence[Point], truck_type: str | None) -> list[float | None]:
    prices = (float(tariff.price(*point, truck_type)) for point in points)
    return [round(price, 6) if math.isfinite(price) else None for price in prices]


def _km(distance_km: float) -> str:
    return f"{distance_km:,.3f}".rstrip("0").rstrip(".") + " km"
