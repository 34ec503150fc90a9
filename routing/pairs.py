"""Routes asked for on their own, outside a plan: one, or a table of pairs."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ..config.common.errors import InputError, raise_if_any
from ..config.common.progress import Progress, quiet
from ..config.common.units import tonnes
from ..config.tables.columns import Column, position_columns
from ..config.tables.records import read_records
from .attach_stops import AttachedStops, Settings, attach_stops
from .network.road_map import RoadMap
from .profile import Profile
from .route import Detour, Route, Stretch
from .router import Router
from .sources.cached import load_extract
from .sources.edge_list import read_edge_list

_EXTRACT_ENDINGS = (".pbf", ".osm", ".xml", ".osm.gz", ".osm.bz2", ".o5m", ".opl")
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


def read_roads(roads: Any, nodes: Path | None = None) -> RoadMap:
    """An extract or an edge list, by the file's name."""
    path = Path(roads)
    is_extract = path.name.lower().endswith(_EXTRACT_ENDINGS)
    return load_extract(path) if is_extract else read_edge_list(path, nodes)


def read_pairs(path: Path) -> tuple[list[Pair], tuple[str, ...]]:
    """The pairs, and the reader's warnings."""
    table = read_records(path, _COLUMNS, holds_limits=True)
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
    return Answer(route, "", detour, stretches), attached.warnings


def distances(
    road_map: RoadMap, pairs: Sequence[Pair], settings: Settings, progress: Progress = quiet
) -> tuple[list[Distance], tuple[str, ...]]:
    """In the order of the pairs, and the map's warnings."""
    points = list(dict.fromkeys(point for pair in pairs for point in (pair.origin, pair.target)))
    number = {point: k for k, point in enumerate(points)}
    attached = attach_stops(road_map, points, settings)
    found: dict[int, Distance] = {}
    groups: dict[Profile, dict[int, list[int]]] = {}
    for k, pair in enumerate(pairs):
        ends = number[pair.origin], number[pair.target]
        faults = [
            f"{_END[e]} {attached.faults[p].message}"
            for e, p in enumerate(ends)
            if p in attached.faults
        ]
        if faults:
            found[k] = Distance(pair.id, None, ". ".join(faults))
        else:
            groups.setdefault(pair.profile, {}).setdefault(ends[0], []).append(k)
    timed: Counter[Profile] = Counter()
    router, last_sides = None, None
    for profile in sorted(groups, key=lambda profile: profile.gross_t):
        remaining = iter(groups[profile].items())
        while batch := dict(islice(remaining, _ORIGINS_AT_ONCE)):
            progress(f"Routing: {len(found):,} of {len(pairs):,} pairs", len(found) / len(pairs))
            asked = [(k, o, number[pairs[k].target]) for o, some in batch.items() for k in some]
            sides = sorted(batch), sorted({target for _, _, target in asked})
            if router is None or sides != last_sides:  # trucks share the searches of one router
                attached.finder.forget_searches()
                router, last_sides = _router(attached, *sides), sides
            matrix = router.matrix(profile)
            row, column = ({point: k for k, point in enumerate(side)} for side in sides)
            for k, origin, target in asked:
                cell = row[origin], column[target]
                timed[profile] += cell in matrix.departures
                if (distance_km := matrix.distance_km.item(cell)) < math.inf:
                    found[k] = Distance(pairs[k].id, distance_km)
                else:
                    reason = router.why_unreachable(str(target), [str(origin)], profile)
                    found[k] = Distance(pairs[k].id, None, reason)
    notes = (text for profile, count in timed.items() for text in timed_warning(count, profile))
    return [found[k] for k in range(len(pairs))], (*attached.warnings, *notes)


def timed_warning(count: int, profile: Profile) -> Iterator[str]:
    if count:
        yield (
            f"At {tonnes(profile.gross_t)}, the routes of {count:,} of the pairs are legal for only "
            "part of the day. `haulplan route --from --to` gives the hours."
        )


def _router(attached: AttachedStops, origins: Sequence[int], targets: Sequence[int]) -> Router:
    depots, sites = ({str(k): attached.snapped[k] for k in side} for side in (origins, targets))
    return Router(attached.finder, depots, sites, {})
