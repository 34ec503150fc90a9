"""`haulplan route`."""

import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ....config.common.errors import InputError, Problem
from ...console import progress_display, show, warn
from . import route_options as shared

if TYPE_CHECKING:
    from ....routing.queries.pairs import Point


def route(
    roads: shared.Roads,
    origin: Annotated[
        str | None, typer.Option("--from", metavar="LAT,LON", help="The start, or its node.")
    ] = None,
    target: Annotated[
        str | None, typer.Option("--to", metavar="LAT,LON", help="The end, or its node.")
    ] = None,
    gross: Annotated[
        float | None, shared.number_option("T", "The weight of the truck with its load.")
    ] = None,
    plated: shared.Plated = None,
    height: shared.Height = None,
    width: shared.Width = None,
    length: shared.Length = None,
    axle_load: shared.AxleLoad = None,
    hazardous: shared.Hazardous = False,
    axles: shared.Axles = None,
    trailer: shared.Trailer = None,
    pairs: Annotated[
        Path | None,
        typer.Option(
            metavar="CSV", help="Many routes: id, from_lat, from_lon, to_lat, to_lon, gross_t."
        ),
    ] = None,
    nodes: shared.Nodes = None,
    date: shared.Date = None,
    prefer: shared.Prefer = "shortest",
    engine: shared.Engine = "auto",
) -> None:
    """Find a truck's legal route, and what forces a detour."""
    from ....outputs.terminal.route import distances_csv, route_text
    from ....routing.attach_stops import Settings
    from ....routing.model.profile import Profile
    from ....routing.queries.pairs import Pair, distances, one_route, read_pairs, read_roads

    settings = Settings(date or datetime.date.today(), prefer=prefer, engine=engine)
    truck = plated, height, width, length, axle_load, hazardous, axles, trailer
    if pairs is not None:
        if any((origin, target, gross, *truck)) or trailer is not None:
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
    profile = Profile(gross, *truck)
    pair = Pair("", _point("--from", origin), _point("--to", target), profile)
    answer, warnings = one_route(read_roads(roads, nodes), pair, settings)
    warn(warnings)
    show(route_text(answer, gross))


def _point(flag: str, text: str) -> "Point":
    from ....routing.queries.pairs import Point

    if "," not in text:
        return Point(node=text.strip())
    try:
        lat, lon = map(float, text.split(","))
        if abs(lat) <= 90 and abs(lon) <= 180:
            return Point(lat, lon)
    except ValueError:
        pass
    raise InputError(Problem(f"{flag} {text} is not a position", "Write it as 43.7384,7.4246"))
