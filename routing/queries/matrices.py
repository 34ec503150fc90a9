"""Distances and times between all the stops of a table, outside a plan."""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from ...config.common.arrays import Floats
from ...config.common.errors import InputError, Problem, raise_if_any
from ...config.common.progress import Progress, quiet
from ...config.common.text import join_names
from ...config.common.units import tonnes
from ...config.tables.columns import Column, position_columns
from ...config.tables.files.frames import frame_source, is_frame
from ...config.tables.records import Records, read_records
from ..attach_stops import AttachedStops, Settings, attach_stops
from ..model.profile import Profile
from ..paths.finder import Engine, Prefer
from ..router import Router
from .pairs import Point, read_roads, timed_warning

if TYPE_CHECKING:
    import networkx
    import pandas

_COLUMNS = (
    Column("id", "id", synonyms=("stop", "stop id", "site", "site id", "depot", "code", "name")),
    *position_columns(required=False),
    Column("node", "id", required=False),
)
_NAMED_STOPS = 5


@dataclass(frozen=True, eq=False)
class DistanceMatrix:
    """What `distance_matrix` returns. Its two arrays go by truck, start and end."""

    ids: tuple[str, ...]
    gross_t: tuple[float, ...]
    distance_km: Floats
    minutes: Floats
    warnings: tuple[str, ...]


def distance_matrix(
    roads: "Path | str | networkx.MultiDiGraph",
    stops: "Path | str | pandas.DataFrame",
    trucks: Profile | Sequence[Profile],
    *,
    date: datetime.date | None = None,
    prefer: Prefer = "shortest",
    engine: Engine = "auto",
    nodes: Path | str | None = None,
    progress: Progress = quiet,
) -> DistanceMatrix:
    """Find the legal distance and driving time from every stop to every other, for each truck.

    Parameters
    ----------
    roads : Path, str or networkx.MultiDiGraph
        An OpenStreetMap extract, an edge list, or an osmnx graph or its GraphML file.
    stops : Path, str or pandas.DataFrame
        A table with `id`, and `lat` and `lon` or `node`. A GeoDataFrame of points may be in any CRS.
    trucks : Profile or sequence of Profile
        There is one table for each.
    date : datetime.date, optional
        The date for which closures and timed restrictions are read. By default, today.
    prefer : {"shortest", "fastest", "practical"}, default "shortest"
        Which legal route is measured.
    engine : {"auto", "floyd-warshall", "dijkstra", "hierarchy"}, default "auto"
        The shortest-path method. All give the same result.
    nodes : Path or str, optional
        The positions of an edge list's nodes.
    progress : callable, optional
        Called with a message, and with the share that is done or None.

    Returns
    -------
    DistanceMatrix
        `distance_km` and `minutes` are arrays of shape (trucks, stops, stops), with the starts
        before the ends, and NaN where there is no legal route or a stop is off the map. `ids` and
        `gross_t` label their axes. `warnings` names such stops, and tags that could not be read.

    Raises
    ------
    InputError
        If an input cannot be read, or no stop is on the map.

    Examples
    --------
    >>> found = distance_matrix("city.osm.pbf", "stops.csv", [Profile(18), Profile(40)])  # doctest: +SKIP
    >>> pandas.DataFrame(found.distance_km[1], found.ids, found.ids)  # doctest: +SKIP
    """  # noqa: E501
    profiles = [trucks] if isinstance(trucks, Profile) else list(trucks)
    raise_if_any(list(_bad_arguments(profiles, prefer, engine)))
    table = _read_stops(stops)
    ids = tuple(row["id"] for row in table.rows)
    progress("Reading the roads", None)
    attached = attach_stops(
        read_roads(roads, None if nodes is None else Path(nodes)),
        [Point(row["lat"], row["lon"], row["node"]) for row in table.rows],
        Settings(date or datetime.date.today(), prefer=prefer, engine=engine),
    )
    warnings = [*table.warnings, *attached.warnings, *_off_map(table, attached)]
    on_map = np.array([stop.junction is not None for stop in attached.snapped])
    distance_km, minutes = (np.empty((len(profiles), len(ids), len(ids))) for _ in range(2))
    timed = 0
    for k, profile in enumerate(profiles):
        progress(f"Routing: {tonnes(profile.gross_t)}", k / len(profiles))
        # A new router for each truck, so that only one search is held at a time.
        attached.finder.forget_searches()
        router = Router(attached.finder, {}, dict(zip(ids, attached.snapped, strict=True)), {})
        matrix = router.leg_matrix(profile, router.stops, router.stops)
        missing = np.isinf(matrix.distance_km)
        distance_km[k], minutes[k] = matrix.distance_km, matrix.driving_min
        distance_km[k][missing] = minutes[k][missing] = np.nan
        warnings += _no_routes(ids, missing & on_map & on_map[:, None], profile)
        timed += len(matrix.departures)
    warnings += timed_warning(timed)
    gross_t = tuple(profile.gross_t for profile in profiles)
    return DistanceMatrix(ids, gross_t, distance_km, minutes, tuple(warnings))


def _bad_arguments(profiles: Sequence[Any], prefer: str, engine: str) -> Iterator[Problem]:
    if not profiles or not all(isinstance(profile, Profile) for profile in profiles):
        yield Problem(
            "`trucks` is not a list of profiles", "Give one such as [Profile(gross_t=18)]"
        )
    elif not all(0 < profile.gross_t < math.inf for profile in profiles):
        yield Problem("A truck's gross_t is not a number above 0", "Give its weight in tonnes")
    for name, value, kind in (("prefer", prefer, Prefer), ("engine", engine, Engine)):
        if value not in get_args(kind):
            yield Problem(
                f"`{name}` cannot be {value!r}", f"Use one of {', '.join(get_args(kind))}"
            )


def _read_stops(stops: "Path | str | pandas.DataFrame") -> Records:
    source = frame_source(stops, "stops") if is_frame(stops) else Path(stops)
    table = read_records(source, _COLUMNS, likely_sheets=("stops",))
    problems, first = list(table.problems), dict[str, int]()
    if not table.headers.keys() & {"lat", "node"}:
        raise InputError(
            Problem("The stops have no positions", "Add the columns lat and lon", table.file)
        )
    for row in table.rows:
        if first.setdefault(row["id"], row.row) != row.row:
            message = f"Stop {row['id']} is also in row {first[row['id']]}"
            problems.append(table.problem(row, "id", message, "Give each stop an id of its own"))
        if row["lat"] is None and row["node"] is None:
            message = f"Stop {row['id']} has no position"
            problems.append(table.problem(row, None, message, "Give lat and lon, or a node"))
    raise_if_any(problems)
    if not table.rows:
        raise InputError(Problem("The table has no stops", "Add a row for each", table.file))
    return table


def _off_map(table: Records, attached: AttachedStops) -> list[str]:
    problems = [
        table.problem(row, fault.column, f"Stop {row['id']} {fault.message}", fault.remedy)
        for row, fault in ((table.rows[k], fault) for k, fault in attached.faults.items())
    ]
    if len(problems) == len(table.rows):
        raise InputError(*problems[:_NAMED_STOPS])
    return list(map(str, problems))


def _no_routes(ids: Sequence[str], missing: Any, profile: Profile) -> Iterator[str]:
    if count := np.count_nonzero(missing):
        of_stop = missing.sum(axis=0) + missing.sum(axis=1)
        worst = (ids[k] for k in np.flatnonzero(of_stop >= of_stop.max() / 2).tolist())
        yield (
            f"At {tonnes(profile.gross_t)} there is no legal route for {count:,} of the pairs, "
            f"mostly to or from {join_names(worst, _NAMED_STOPS)}. `haulplan route` says why."
        )
