"""What `prefer: practical` drives, beside `fastest` and Valhalla's default truck route."""

import argparse
import datetime
import tempfile
from collections.abc import Sequence
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from benchmarks.peers import valhalla
from benchmarks.support.measure import SHARED, has_shared, print_table
from haulplan.routing.attach_stops import Settings, attach_stops
from haulplan.routing.legality.judge import THROUGH
from haulplan.routing.model.profile import Profile
from haulplan.routing.model.route import Route
from haulplan.routing.network.arrays import adjacency, spans
from haulplan.routing.paths.finder import Prefer
from haulplan.routing.paths.trees import walk
from haulplan.routing.queries.pairs import Point, read_roads
from haulplan.routing.router import Router

EXTRACTS = ("porto", "yuba", "rnv")
DATE = datetime.date(2026, 12, 21)
ARTIC = Profile(38, 40, 4, 2.55, 16.5, 10)
_MAIN = ("motorway", "trunk", "primary", "secondary", "tertiary")
_MINOR = ("residential", "living_street", "service", "service_other")
_SHARP_DEG = 150


class Driven(NamedTuple):
    km: float
    through_minor_km: float
    """On residential and service streets, between the first main road and the last."""
    sharp_turns: int


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("extracts", nargs="*", default=EXTRACTS)
    parser.add_argument("--pairs", type=int, default=200)
    parser.add_argument("--no-peer", action="store_true")
    asked = parser.parse_args()
    title = f"Routes of a 16.5 m lorry of 38 t, {asked.pairs} seeded pairs an extract"
    if not has_shared(title):
        return
    with_peer = not asked.no_peer and find_spec("valhalla") is not None
    header = (
        *("extract", "route", "routes", "km", "on minor streets between main roads (goal 1%)"),
        *("routes with a turn over 150°", "avoidable (goal 0)", "time over `fastest` (goal 10%)"),
    )
    rows = [row for name in asked.extracts for row in _rows(name, asked.pairs, with_peer)]
    print_table(title, header, rows)


def seeded_routes(extract: Path, count: int, prefer: Prefer) -> tuple[Router, dict[int, Route]]:
    """Between random points of the roads. The first pairs that the lorry can drive count."""
    road_map = read_roads(extract)
    nodes = np.random.default_rng(1).choice(road_map.point_node, (3 * count, 2))
    points = [Point(*road_map.position(node)) for node in nodes.ravel()]
    attached = attach_stops(road_map, points, Settings(DATE, prefer=prefer))
    sides = ({str(k): stop for k, stop in enumerate(attached.snapped[end::2])} for end in (0, 1))
    router = Router(attached.finder, *sides, {})
    distance_km = router.matrix(ARTIC).distance_km.diagonal()
    kept = np.flatnonzero((distance_km > 0) & (distance_km < np.inf))[:count].tolist()
    return router, {k: router.route(str(k), str(k), ARTIC) for k in kept}


def _rows(name: str, count: int, with_peer: bool) -> list[tuple[object, ...]]:
    extract, rows, minutes = SHARED / f"roads/extracts/{name}.osm.pbf", [], {}
    for prefer in ("fastest", "practical"):
        router, routes = seeded_routes(extract, count, prefer)
        driven = [_own(router, route) for route in routes.values()]
        sharp = [route for route, d in zip(routes.values(), driven, strict=True) if d.sharp_turns]
        avoidable = sum(_has_gentler_way(router, route) for route in sharp)
        minutes[prefer] = sum(route.driving_min for route in routes.values())
        more = f"{minutes[prefer] / minutes['fastest'] - 1:+.1%}"
        rows.append((name, f"`{prefer}`", *_figures(driven), avoidable, more))
    if with_peer:
        with tempfile.TemporaryDirectory() as folder:
            valhalla.build_tiles(extract, Path(folder), flat=False)
            actor = valhalla.open_tiles(Path(folder))
            found = (_valhalla(actor, route) for route in routes.values())
            rows.append((name, "Valhalla", *_figures([d for d in found if d]), "", ""))
    return rows


def _figures(driven: Sequence[Driven]) -> tuple[object, ...]:
    km, minor_km, _ = np.sum(driven, axis=0)
    sharp = sum(d.sharp_turns > 0 for d in driven)
    return len(driven), f"{km:,.0f}", f"{minor_km / km:.2%}", sharp


def _driven(classes: Sequence[str], km: Any, turns_deg: Any) -> Driven:
    main = [k for k, name in enumerate(classes) if name.removesuffix("_link") in _MAIN] or [0]
    minor_km = sum(km[k] for k in range(main[0], main[-1]) if classes[k] in _MINOR)
    return Driven(sum(km), minor_km, int(_is_sharp(turns_deg).sum()))


def _is_sharp(turns_deg: Any) -> Any:
    return np.abs((np.asarray(turns_deg) + 180) % 360 - 180) > _SHARP_DEG


def _own(router: Router, route: Route) -> Driven:
    network, arcs = router.network, route.arcs
    classes = [network.features.classes[k] for k in network.features.road_class[arcs]]
    return _driven(classes, network.length_cm[arcs] / 1e5, _turns_deg(router, arcs[:-1], arcs[1:]))


def _turns_deg(router: Router, before: Any, after: Any) -> Any:
    """From the points next to each junction, without the search's own angles."""
    network, road_map = router.network, router.network.road_map

    def leaving_deg(arcs: Any) -> Any:
        point = np.where(arcs % 2, network.last_point[arcs // 2], network.first_point[arcs // 2])
        here, there = road_map.point_node[point], road_map.point_node[point + 1 - 2 * (arcs % 2)]
        east = (road_map.lon[there] - road_map.lon[here]) * np.cos(np.radians(road_map.lat[here]))
        return np.degrees(np.arctan2(east, road_map.lat[there] - road_map.lat[here]))

    return (leaving_deg(after) - leaving_deg(before ^ 1) + 180) * network.is_listed[
        network.tail[after]
    ]


def _has_gentler_way(router: Router, route: Route) -> bool:
    """Whether a plain search that makes no sharp turn finds a legal route with no hairpin."""
    network, judge = router.network, router.finder.judge
    legality, (order, starts), size = judge.legality(ARTIC), network.arcs_out, len(network.tail)
    usable = legality.phases & THROUGH > 0
    usable[route.arcs] = True
    arcs = np.flatnonzero(usable & ~legality.closed[network.head])
    counts = np.diff(starts)[network.head[arcs]]
    before, after = arcs.repeat(counts), order[spans(starts[network.head[arcs]], counts)]
    bans = [ban.arcs for ban in judge.turn_bans.bans if (ban.tags, ban.only) in legality.turns]
    gentle = usable[after] & (after != before ^ 1) & ~_is_sharp(_turns_deg(router, before, after))
    gentle &= ~np.isin(before * size + after, [run[-2] * size + run[-1] for run in bans])
    graph = adjacency(before[gentle], after[gentle], size, 1.0 * network.ticks[after[gentle]])
    first = np.flatnonzero(usable & (network.tail == network.tail[route.arcs[0]]))
    last = np.flatnonzero(network.head == network.head[route.arcs[-1]])
    ticks, came_from, _ = dijkstra(graph, indices=first, return_predecessors=True, min_only=True)
    if np.isinf(ticks[last].min()):
        return False
    other = np.array(walk(came_from, last[ticks[last].argmin()])[::-1])
    return not any(judge.obstacles(other, ARTIC)) and not len(router.finder.hairpins(other, ARTIC))


def _valhalla(actor: Any, route: Route) -> Driven | None:
    truck = {"weight": 38, "height": 4, "width": 2.55, "length": 16.5, "axle_load": 10}
    costing = {"costing": "truck", "costing_options": {"truck": truck}}
    ends = [{"lat": lat, "lon": lon} for lat, lon in route.line[[0, -1]].tolist()]
    try:
        shape = actor.route({"locations": ends, **costing})["trip"]["legs"][0]["shape"]
        request = {"encoded_polyline": shape, "shape_match": "walk_or_snap", **costing}
        edges = actor.trace_attributes(request)["edges"]
    except RuntimeError:  # it finds no route
        return None
    turns_deg = [b["begin_heading"] - a["end_heading"] for a, b in pairwise(edges)]
    return _driven([e["road_class"] for e in edges], [e["length"] for e in edges], turns_deg)


if __name__ == "__main__":
    main()
