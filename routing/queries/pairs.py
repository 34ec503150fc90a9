"""Routes asked for on their own, outside a plan: one, or a table of pairs."""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ...config.common.errors import InputError, raise_if_any
from ...config.common.progress import Progress, quiet
from ...config.tables.columns import Column, position_columns
from ...config.tables.records import read_records
from ..attach_stops import AttachedStops, Settings, attach_stops
from ..model.profile import Profile
from ..model.route import Detour, Notice, Route, Stretch
from ..network.road_map import RoadMap
from ..router import Router
from ..sources.cached import EXTRACT_ENDINGS, load_extract
from ..sources.edge_list import read_edge_list

_ORIGINS_AT_ONCE = 1000  # bounds the memory that one batch of searches holds
_END = ("The start", "The end")

_MEASURES = ("plated_t", "height_m", "width_m", "length_m", "axle_load_t")
_COLUMNS = (
    Column("id", "id"),
    *position_columns("from_"),
    *position_columns("to_"),
    Column("gross_t", "number", "t", synonyms=("gross weight", "weight"), positive=True),
    *(Column(name, "number", name[-1], required=False, positive=True) for name in _MEASURES),
    Column("hazardous", "yes_no", required=False),
    Column("axles", "number", required=False, minimum=2),
    Column("trailer", "yes_no", required=False),
)


class Point(NamedTuple):
    lat: float | None = None
    lon: float | None = None
    node: str | None = None


class Pair(NamedTuple):
    id: str
    origin: Point
    target: Point
    profile: Profile


class Distance(NamedTuple):
    id: str
    distance_km: float | None
    reason: str = ""
    """Why there is no route."""


@dataclass(frozen=True)
class Answer:
    route: Route | None
    reason: str = ""
    """Why there is no route."""
    detour: Detour | None = None
    stretches: tuple[Stretch, ...] = ()
    notices: tuple[Notice, ...] = ()


def read_roads(roads: Any, nodes: Path | None = None) -> RoadMap:
    """An osmnx graph, or else an extract or an edge list, by the file's name."""
    if not isinstance(roads, str | os.PathLike):
        from ..sources.graph import read_graph

        return read_graph(roads)
    path = Path(roads)
    is_extract = path.name.lower().endswith(EXTRACT_ENDINGS)
    return load_extract(path) if is_extract else read_edge_list(path, nodes)


def read_pairs(path: Path) -> tuple[list[Pair], tuple[str, ...]]:
    """The pairs, and the reader's warnings."""
    table = read_records(path, _COLUMNS)
    raise_if_any(table.problems)
    # Most rows repeat a truck, and a look-up is quicker than making it again.
    profile, truck = cache(_profile), ("gross_t", *_MEASURES, "hazardous", "axles", "trailer")
    pairs = [
        Pair(
            row["id"],
            Point(row["from_lat"], row["from_lon"]),
            Point(row["to_lat"], row["to_lon"]),
            profile(*map(row.values.get, truck)),
        )
        for row in table.rows
    ]
    return pairs, table.warnings


def _profile(*cells: Any) -> Profile:
    *measures, hazardous, axles, trailer = cells
    return replace(
        Profile(*measures), hazardous=bool(hazardous), axles=axles and int(axles), trailer=trailer
    )


def one_route(road_map: RoadMap, pair: Pair, settings: Settings) -> tuple[Answer, tuple[str, ...]]:
    """The answer, and the map's warnings. A point that is off the map is bad input."""
    attached = attach_stops(road_map, (pair.origin, pair.target), settings)
    if attached.faults:
        faults = attached.faults.items()
        raise InputError(
            *(replace(f, message=f"{_END[k]} {f.message}", column=None) for k, f in faults)
        )
    router = _router(attached, [0], [1])
    route = router.route("0", "1", pair.profile)
    if route is None:
        return Answer(None, router.why_unreachable("1", ["0"], pair.profile)), attached.warnings
    detour, stretches = router.detour("0", "1", pair.profile), router.stretches(route, pair.profile)
    notices = router.notices(route, pair.profile)
    return Answer(route, "", detour, stretches, notices), attached.warnings


def distances(
    road_map: RoadMap, pairs: Sequence[Pair], settings: Settings, progress: Progress = quiet
) -> tuple[list[Distance], tuple[str, ...]]:
    """In the order of the pairs, and the warnings."""
    points: dict[Point, int] = {}
    ends = [
        (points.setdefault(pair.origin, len(points)), points.setdefault(pair.target, len(points)))
        for pair in pairs
    ]
    attached = attach_stops(road_map, list(points), settings)
    finder, faults = attached.finder, attached.faults
    found: dict[int, Distance] = {}
    # The pairs of trucks that have the same routes share a table: by origin, their rows.
    signature, groups = cache(finder.signature), dict[bytes, dict[int, list[int]]]()
    for k, pair in enumerate(pairs):
        if off := [f"{_END[e]} {faults[p].message}" for e, p in enumerate(ends[k]) if p in faults]:
            found[k] = Distance(pair.id, None, ". ".join(off))
        else:
            groups.setdefault(signature(pair.profile), {}).setdefault(ends[k][0], []).append(k)
    timed, router, last_sides = 0, None, None
    for by_origin in groups.values():
        remaining = iter(by_origin.items())
        while batch := dict(islice(remaining, _ORIGINS_AT_ONCE)):
            progress(f"Routing: {len(found):,} of {len(pairs):,} pairs", len(found) / len(pairs))
            rows = [k for some in batch.values() for k in some]
            sides = sorted(batch), sorted({ends[k][1] for k in rows})
            if router is None or sides != last_sides:  # or else earlier searches may serve again
                finder.forget_searches()
                router, last_sides = _router(attached, *sides), sides
            row, column = ({point: k for k, point in enumerate(side)} for side in sides)
            matrix_for = cache(router.matrix)
            for k in rows:
                pair, (origin, target) = pairs[k], ends[k]
                matrix, cell = matrix_for(pair.profile), (row[origin], column[target])
                timed += cell in matrix.departures
                if (distance_km := matrix.distance_km.item(cell)) < math.inf:
                    found[k] = Distance(pair.id, distance_km)
                else:
                    reason = router.why_unreachable(str(target), [str(origin)], pair.profile)
                    found[k] = Distance(pair.id, None, reason)
    return [found[k] for k in range(len(pairs))], (*attached.warnings, *timed_warning(timed))


def timed_warning(count: int) -> Iterator[str]:
    if count:
        yield (
            f"Timed bans leave {count:,} of the routes legal for only part of the day. "
            "`haulplan route --from --to` gives the hours."
        )


def _router(attached: AttachedStops, origins: Sequence[int], targets: Sequence[int]) -> Router:
    depots, sites = ({str(k): attached.snapped[k] for k in side} for side in (origins, targets))
    return Router(attached.finder, depots, sites, {})
