"""`haulplan route`."""

import datetime
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from ....config.common.errors import InputError, Problem
from ...console import progress_display, show, warn
from .options import iso_date

if TYPE_CHECKING:
    from ....routing.pairs import Point


def _positive(text: str) -> float:
    try:
        if 0 < (value := float(text)) < math.inf:
            return value
    except ValueError:
        pass
    raise typer.BadParameter(f"{text!r} is not a number above 0.")


def _number_option(unit: str, meaning: str) -> Any:
    return typer.Option(parser=_positive, metavar=unit, help=meaning)


def route(
    roads: Annotated[
        Path, typer.Argument(metavar="ROADS", help="An OpenStreetMap extract, or an edge list.")
    ],
    origin: Annotated[
        str | None, typer.Option("--from", metavar="LAT,LON", help="The start, or its node.")
    ] = None,
    target: Annotated[
        str | None, typer.Option("--to", metavar="LAT,LON", help="The end, or its node.")
    ] = None,
    gross: Annotated[
        float | None, _number_option("T", "The weight of the truck with its load.")
    ] = None,
    plated: Annotated[
        float | None, _number_option("T", "Its plated weight. Default: the gross.")
    ] = None,
    height: Annotated[
        float | None, _number_option("M", "Its height. Left out: not checked.")
    ] = None,
    width: Annotated[float | None, _number_option("M", "Its width. Left out: not checked.")] = None,
    length: Annotated[
        float | None, _number_option("M", "Its length. Left out: not checked.")
    ] = None,
    axle_load: Annotated[
        float | None, _number_option("T", "Its axle load. Left out: not checked.")
    ] = None,
    hazardous: Annotated[
        bool, typer.Option("--hazardous", help="It carries hazardous goods.")
    ] = False,
    pairs: Annotated[
        Path | None,
        typer.Option(
            metavar="CSV", help="Many routes: id, from_lat, from_lon, to_lat, to_lon, gross_t."
        ),
    ] = None,
    nodes: Annotated[
        Path | None, typer.Option(metavar="CSV", help="The positions of an edge list's nodes.")
    ] = None,
    date: Annotated[
        datetime.date | None,
        typer.Option(parser=iso_date, metavar="YYYY-MM-DD", help="Default: today."),
    ] = None,
    prefer: Annotated[
        Literal["shortest", "fastest", "practical"], typer.Option(help="Which legal route to take.")
    ] = "shortest",
    engine: Annotated[
        Literal["auto", "floyd-warshall", "dijkstra"],
        typer.Option(help="The shortest-path method."),
    ] = "auto",
) -> None:
    """Find a truck's legal route, and what forces a detour."""
    from ....outputs.terminal.route import distances_csv, route_text
    from ....routing.attach_stops import Settings
    from ....routing.pairs import Pair, distances, one_route, read_pairs, read_roads
    from ....routing.profile import Profile

    settings = Settings(date or datetime.date.today(), prefer=prefer, engine=engine)
    if pairs is not None:
        if any((origin, target, gross, plated, height, width, length, axle_load, hazardous)):
            remedy = "Give the points and the trucks in its columns"
            raise InputError(
                Problem("--pairs cannot be combined with --from, --to or a truck", remedy)
            )
        asked, table_warnings = read_pairs(pairs)
        with progress_display() as progress:
            found, warnings = distances(read_roads(roads, nodes), asked, settings, progress)
        warn((*table_warnings, *warnings))
        show(distances_csv(found))
        return
    if origin is None or target is None or gross is None:
        raise InputError(
            Problem(
                "The route's start, end or weight is missing",
                "Give --from, --to and --gross, or --pairs",
            )
        )
    profile = Profile(gross, plated, height, width, length, axle_load, hazardous)
    pair = Pair("", _point("--from", origin), _point("--to", target), profile)
    answer, warnings = one_route(read_roads(roads, nodes), pair, settings)
    warn(warnings)
    show(route_text(answer, gross))


def _point(flag: str, text: str) -> "Point":
    from ....routing.pairs import Point

    if "," not in text:
        return Point(node=text.strip())
    try:
        lat, lon = map(float, text.split(","))
        if abs(lat) <= 90 and abs(lon) <= 180:
            return Point(lat, lon)
    except ValueError:
        pass
    raise InputError(Problem(f"{flag} {text} is not a position", "Write it as 43.7384,7.4246"))
