"""The arguments that `route` and `matrix` share."""

import datetime
import math
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ....config.common.usual import USUAL, doubt
from ...console import warn
from .options import iso_date


def _positive(text: str) -> float:
    try:
        if 0 < (value := float(text)) < math.inf:
            return value
    except ValueError:
        pass
    raise typer.BadParameter(f"{text!r} is not a number above 0.")


def _questioned(option: typer.CallbackParam, given: Any) -> Any:
    """Warn of a figure that no road truck has."""
    name = f"{option.name}_{(option.metavar or '').lower()}"
    for value in given if isinstance(given, list | tuple) else [given]:
        if message := doubt(name, value):
            warn([f"{option.opts[0]}: {message} If so, give it in {USUAL[name].unit}."])
    return given


def number_option(unit: str, meaning: str) -> Any:
    return typer.Option(parser=_positive, callback=_questioned, metavar=unit, help=meaning)


Roads = Annotated[
    Path,
    typer.Argument(metavar="ROADS", help="An OpenStreetMap extract, GraphML, or an edge list."),
]
Plated = Annotated[float | None, number_option("T", "Its plated weight. Default: the gross.")]
Height = Annotated[float | None, number_option("M", "Its height. Left out: not checked.")]
Width = Annotated[float | None, number_option("M", "Its width. Left out: not checked.")]
Length = Annotated[float | None, number_option("M", "Its length. Left out: not checked.")]
AxleLoad = Annotated[float | None, number_option("T", "Its axle load. Left out: not checked.")]
Hazardous = Annotated[bool, typer.Option("--hazardous", help="It carries hazardous goods.")]
Axles = Annotated[
    int | None,
    typer.Option(min=2, metavar="N", help="Its axles. Default: the fewest that can carry it."),
]
Trailer = Annotated[
    bool | None,
    typer.Option(
        "--trailer/--no-trailer",
        help="Whether it pulls a trailer or semi-trailer. Default: a lorry over 12 m may.",
    ),
]
Nodes = Annotated[
    Path | None, typer.Option(metavar="CSV", help="The positions of an edge list's nodes.")
]
Date = Annotated[
    datetime.date | None,
    typer.Option(parser=iso_date, metavar="YYYY-MM-DD", help="Default: today."),
]
Prefer = Annotated[
    Literal["shortest", "fastest", "practical"],
    typer.Option(help="Which legal route to take; practical is the one a lorry driver would."),
]
Engine = Annotated[
    Literal["auto", "floyd-warshall", "dijkstra", "hierarchy"],
    typer.Option(help="The shortest-path method."),
]
