"""`haulplan fit`: how rate sheets are read, and how well a price surface fits them."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ....config.common.errors import InputError, Problem
from ...console import show, warn

if TYPE_CHECKING:
    from ....config.schema.tariffs import TariffSettings
    from ....costing.tariff import Tariff

_FLAGS = {
    "`sheet`": "--sheet",
    "`range`": "--range",
    "`across`": "--across",
    "`distance_unit`": "--distance-unit",
    "`load_unit`": "--load-unit",
    "`per`": "--per",
    "`minimum`": "--minimum",
    "`minimum_load_t`": "--minimum-load",
    "`columns`": "--column",
    "`ignore`": "--ignore",
    "`pricing: bands`": "--pricing bands",
    "`pricing: surface`": "--pricing surface",
    "`trucks` for this table": "`trucks` for this table in the scenario",
    "or convert a whole tariff with `factor`": "or fit each table alone",
}
"""The scenario's keys in messages, and what stands for them here."""


def _option(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help)


def fit(
    tables: Annotated[
        list[Path], typer.Argument(metavar="TABLE...", help="A rate sheet for each carrier.")
    ],
    at: Annotated[
        list[str] | None, _option("--at", "KM,T", "Price this trip. May be repeated.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    plot: Annotated[Path | None, _option("--plot", "FILE", "Draw the fit to this image.")] = None,
    pricing: Annotated[
        str, _option("--pricing", "surface|bands", "Fit a surface, or look prices up.")
    ] = "surface",
    carriers: Annotated[
        str, _option("--carriers", "mean|cheapest", "How to combine several carriers.")
    ] = "mean",
    degree: Annotated[
        str | None, _option("--degree", "D[,L]", "The polynomial's degrees in distance and load.")
    ] = None,
    breaks: Annotated[
        str | None, _option("--breaks", "T,...|none", "The loads at which the surface is split.")
    ] = None,
    sheet: Annotated[str | None, _option("--sheet", "NAME", "The workbook's sheet.")] = None,
    cells: Annotated[str | None, _option("--range", "B2:F40", "The cells to read.")] = None,
    across: Annotated[
        str | None, _option("--across", "load|distance", "What runs across the header.")
    ] = None,
    distance_unit: Annotated[
        str | None, _option("--distance-unit", "km|mi", "The sheet's unit of distance.")
    ] = None,
    load_unit: Annotated[
        str | None,
        _option("--load-unit", "UNIT", "The unit of load: t, kg, lb, short-ton or long-ton."),
    ] = None,
    per: Annotated[
        str | None, _option("--per", "UNIT", "What a cell prices: trip, t, km, t-km, 100kg, ...")
    ] = None,
    minimum: Annotated[
        float | None, _option("--minimum", "PRICE", "The minimum charge for a trip.")
    ] = None,
    decimal: Annotated[str | None, _option("--decimal", ".|,", "The decimal mark.")] = None,
    truck: Annotated[
        str | None, _option("--truck", "TYPE", "The truck type, on a sheet that prices several.")
    ] = None,
    minimum_load: Annotated[
        float | None, _option("--minimum-load", "T", "A lighter load is charged as this one.")
    ] = None,
    column: Annotated[
        list[str] | None, _option("--column", "NAME=HEADER", "Read this column as NAME.")
    ] = None,
    ignore: Annotated[
        list[str] | None, _option("--ignore", "HEADER", "A column that is not needed.")
    ] = None,
) -> None:
    """Fit a price surface to carriers' tables, and report its errors."""
    from ....costing.load import load_tariff
    from ....outputs.terminal.fit import fit_json, fit_text

    points = [_point(text) for text in at or ()]
    reading: dict[str, object]
    reading = {"sheet": sheet, "range": cells, "across": across, "per": per, "minimum": minimum}
    reading |= {"distance_unit": distance_unit, "load_unit": load_unit, "decimal": decimal}
    reading |= {"columns": dict(map(_column, column or ())), "ignore": ignore or ()}
    if minimum_load is not None:
        reading["minimum_load_t"] = minimum_load
    settings = _settings(
        tables=[{"file": file, **reading} for file in tables],
        pricing=pricing,
        carriers=carriers,
        degree=degree.split(",") if degree and "," in degree else degree,
        breaks_t=() if breaks == "none" else breaks and breaks.split(","),
    )
    try:
        tariff = load_tariff(settings, (truck,) if truck else ())
    except InputError as error:
        problems = (replace(each, remedy=_with_flags(each.remedy)) for each in error.problems)
        raise InputError(*problems) from None
    _check_truck(tariff, truck, is_needed=bool(points))
    warn([_with_flags(warning) for warning in tariff.warnings])
    if plot:
        from ....outputs.reports.fit_plot import write_fit_plot

        write_fit_plot(tariff, plot)
    show((fit_json if as_json else fit_text)(tariff, points, truck))


def _with_flags(text: str) -> str:
    for key, flag in _FLAGS.items():
        text = text.replace(key, flag)
    return re.sub(r"`columns: \{(.+?): (.+?)\}`", r"--column \1=\2", text)


def _check_truck(tariff: "Tariff", truck: str | None, is_needed: bool) -> None:
    types = [fit.truck_type for fit in tariff.fits if fit.truck_type]
    if types and (truck or is_needed) and truck not in types:
        message = f"The prices depend on the truck type, not the load: {', '.join(types)}"
        raise InputError(Problem(message, "Choose one of these with --truck"))


def _column(text: str) -> tuple[str, str]:
    name, _, header = text.partition("=")
    if not (name and header):
        remedy = "Give our name and the sheet's header, as in --column price=Tarif"
        raise InputError(Problem(f"--column {text} is not a name and a header", remedy))
    return name, header


def _point(text: str) -> tuple[float, float]:
    try:
        distance_km, load_t = map(float, text.split(","))
    except ValueError:
        distance_km = load_t = math.nan
    if not (0 <= distance_km < 1e9 and 0 <= load_t < 1e9):
        remedy = "Give kilometres and tonnes, as in --at 42.5,14"
        raise InputError(Problem(f"--at {text} is not a distance and a load", remedy))
    return distance_km, load_t


def _settings(**values: object) -> "TariffSettings":
    from pydantic import ValidationError

    from ....config.schema.tariffs import TariffSettings

    try:
        return TariffSettings.model_validate(values)
    except ValidationError as error:
        problems = []
        for fault in error.errors():
            keys = [key for key in fault["loc"] if isinstance(key, str)]
            flag = f"--{keys[-1].removesuffix('_t').replace('_', '-')}: " if keys else ""
            problems.append(Problem(flag + fault["msg"].removeprefix("Value error, ")))
        raise InputError(*problems) from None
