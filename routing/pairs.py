"""Routes asked for on their own, outside a plan: one, or a table of pairs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ..config.common.errors import InputError, raise_if_any
from ..config.common.progress import Progress, quiet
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
_ORIGINS_AT_ONCE = 32  # bounds the memory that one batch of searches holds
_END = ("The start", "The end")

_MEASURES = ("plated_t", "height_m", "width_m", "length_m", "axle_load_t")
_COLUMNS = (
    Column("id", "id"),
    *position_columns("from_"),
    *position_columns("to_"),
    Column("gross_t", "number", "t", synonyms=("gross weight", "weight"), positive=True),
    *(Column(name, "number", name[-1], required=False, positive=True) for name in _MEASURES),
    Column("hazardous", "yes_no", required=False),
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


def read_roads(path: Path, nodes: Path | None = None) -> RoadMap:
    """An extract or an edge list, by the file's name."""
    is_extract = path.name.lower().endswith(_EXTRACT_ENDINGS)
    return load_extract(path) if is_extract else read_edge_list(path, nodes)


def read_pairs(path: Path) -> tuple[list[Pair], tuple[str, ...]]:
    """The pairs, and the reader's warnings."""
    table = read_records(path, _COLUMNS, holds_limits=True)
    raise_if_any(table.problems)
    pairs = [
        Pair(
            row["id"],
            Point(row["from_lat"], row["from_lon"]),
            Point(row["to_lat"], row["to_lon"]),
            Profile(
                **{name: row[name] for name in ("gross_t", *_MEASURES)},
                hazardous=bool(row["hazardous"]),
            ),
        )
        for row in table.rows
    ]
    return pairs, table.warnings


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
    # Pairs of one truck from a few origins share a router, and so its searches.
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
            groups.setdefault(replace(pair.profile, gross_t=0), {}).setdefault(ends[0], []).append(
                k
            )
    for by_origin in groups.values():
        remaining = iter(by_origin.items())
        while batch := dict(islice(remaining, _ORIGINS_AT_ONCE)):
            progress(f"Routing: {len(found):,} of {len(pairs):,} pairs", len(found) / len(pairs))
            rows = [k for some in batch.values() for k in some]
            router = _router(attached, list(batch), [number[pairs[k].target] for k in rows])
            for k in rows:
                found[k] = _distance(
                    router, pairs[k], str(number[pairs[k].origin]), str(number[pairs[k].target])
                )
    return [found[k] for k in range(len(pairs))], attached.warnings


def _distance(router: Router, pair: Pair, origin: str, target: str) -> Distance:
    distance_km = router.distance_km(origin, target, pair.profile)
    if distance_km is None:
        return Distance(pair.id, None, router.why_unreachable(target, [origin], pair.profile))
    return Distance(pair.id, distance_km)


def _router(attached: AttachedStops, origins: Sequence[int], targets: Sequence[int]) -> Router:
    depots, sites = ({str(k): attached.snapped[k] for k in side} for side in (origins, targets))
    return Router(attached.finder, depots, sites, {})
