"""Distance matrices beside Valhalla's and networkx's, and Floyd-Warshall beside scipy's."""

import csv
import datetime
import sys
import tempfile
import time
from collections.abc import Callable
from importlib.util import find_spec
from itertools import product
from pathlib import Path

import networkx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import floyd_warshall
from scipy.spatial import Delaunay

from benchmarks.peers import valhalla
from benchmarks.peers.valhalla import TRUCK, Points
from benchmarks.support.measure import (
    HAULPLAN,
    SHARED,
    fastest_s,
    has_shared,
    print_table,
    run_process,
)
from haulplan.config.common.arrays import Floats
from haulplan.routing.attach_stops import AttachedStops, Settings, attach_stops
from haulplan.routing.model.profile import Profile
from haulplan.routing.queries.export import to_graph
from haulplan.routing.queries.pairs import Point, read_roads
from haulplan.routing.router import Router

EXTRACT = SHARED / "roads/extracts/rnv.osm.pbf"
DAY = SHARED / "benchmarks/days/rhine-neckar-10x200"
DATE = datetime.date(2026, 12, 21)
WEIGHTS_T = (3, 7.5, 18, 26, 40)
PROFILES = [Profile(t, None, TRUCK["height"], TRUCK["width"], TRUCK["length"]) for t in WEIGHTS_T]
HEADER = ("work", "haulplan", "peer", "its time", "ratio", "goal")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print_table("Floyd-Warshall", HEADER, [_floyd_warshall(folder)])
        if not has_shared("Distance matrices"):
            return
        depots, sites = _points("depots.csv"), _points("sites.csv")
        has_peer = find_spec("valhalla") is not None
        if not has_peer:
            print("\nValhalla is skipped: pyvalhalla is not installed.")
        rows = _processes(folder, depots, sites) if has_peer else []
        rows = _matrices(folder if has_peer else None, depots, sites) + rows
        print_table(
            f"Distance matrices, {len(depots)} × {len(sites)} at five weights", HEADER, rows
        )


def _row(work: str, own_s: float, peer: str, peer_s: float, goal: float | None) -> tuple[str, ...]:
    verdict = (
        "none" if goal is None else f"{goal}×, {'met' if peer_s / own_s >= goal else 'MISSED'}"
    )
    return work, f"{own_s:.3f} s", peer, f"{peer_s:.2f} s", f"{peer_s / own_s:.1f}×", verdict


def _points(name: str) -> Points:
    with (DAY / name).open() as file:
        return list(dict.fromkeys((float(r["lat"]), float(r["lon"])) for r in csv.DictReader(file)))


def _own_matrices(
    load: Callable[[], AttachedStops], down: slice, across: slice, profiles: list[Profile]
) -> tuple[float, Floats]:
    """The best of three times, each on a network that is loaded but has judged no truck yet."""
    times_s = []
    for _ in range(3):
        attached = load()
        snapped = [(str(k), stop) for k, stop in enumerate(attached.snapped)]
        router = Router(attached.finder, dict(snapped[down]), dict(snapped[across]), {})
        started = time.perf_counter()
        matrices = [router.matrix(profile).distance_km for profile in profiles]
        times_s.append(time.perf_counter() - started)
    return min(times_s), np.array(matrices)


def _matrices(tiles: Path | None, depots: Points, sites: Points) -> list[tuple[str, ...]]:
    road_map, stops = read_roads(EXTRACT), [Point(*point) for point in depots + sites]

    def load() -> AttachedStops:
        return attach_stops(road_map, stops, Settings(DATE))

    own_s, own_km = _own_matrices(load, slice(len(depots)), slice(len(depots), None), PROFILES)
    attached, peer_s = load(), 0.0
    network = attached.finder.network
    nodes = network.road_map.node_id[
        network.junction_node[[b.junction or 0 for b in attached.snapped]]
    ]
    for profile in PROFILES:
        graph = networkx.DiGraph(to_graph(network, profile))  # faster than the multigraph
        started = time.perf_counter()
        for depot in nodes[: len(depots)]:
            networkx.single_source_dijkstra_path_length(graph, depot, weight="length")
        peer_s += time.perf_counter() - started
    rows = [_row("network loaded", own_s, "networkx", peer_s, 20)]
    if tiles:
        actor = valhalla.open_tiles(tiles)
        found: list[object] = []

        def search() -> None:
            found[:] = [valhalla.matrix_km(actor, depots, sites, t) for t in WEIGHTS_T]

        rows.insert(0, _row("network loaded", own_s, "Valhalla", fastest_s(search, 2), 10))
        peer_km: Floats = np.array(found, dtype=np.float64)
        agree = np.isclose(own_km, peer_km, rtol=0.01).mean()
        print(f"\n{agree:.1%} of the {own_km.size:,} distances are within 1 % of Valhalla's.")
        shorter = (own_km < 0.99 * peer_km)[np.array(WEIGHTS_T) > 3.5].sum()
        print(f"Above 3.5 t, {shorter} are more than 1 % shorter than Valhalla's.")
    return rows


def _processes(folder: Path, depots: Points, sites: Points) -> list[tuple[str, ...]]:
    pairs = folder / "pairs.csv"
    with pairs.open("w", newline="") as file:
        writer = csv.writer(file)
        header = "id from_lat from_lon to_lat to_lon gross_t height_m width_m length_m"
        writer.writerow(header.split())
        for k, (gross_t, depot, site) in enumerate(product(WEIGHTS_T, depots, sites)):
            writer.writerow([k, *depot, *site, gross_t, *list(TRUCK.values())[:3]])
    peer = [
        sys.executable,
        "-m",
        "benchmarks.peers.valhalla",
        str(EXTRACT),
        str(pairs),
        str(folder),
    ]
    built_s = run_process(peer).wall_s
    own = [*HAULPLAN, "route", str(EXTRACT), "--pairs", str(pairs), "--date", str(DATE)]
    cache = {"HAULPLAN_CACHE_DIR": str(folder / "cache")}
    empty_s = run_process(own, cache).wall_s
    turns = [(run_process(own, cache), run_process([*peer, "--tiles-ready"])) for _ in range(5)]
    full_s, ready_s = (min(run.wall_s for run in runs) for runs in zip(*turns, strict=True))
    return [
        _row("`route --pairs`, cache empty", empty_s, "Valhalla: tiles and matrices", built_s, 2),
        _row("`route --pairs`, cache full", full_s, "Valhalla: tiles and matrices", built_s, 2),
        _row("`route --pairs`, cache full", full_s, "Valhalla: tiles ready", ready_s, 1.5),
    ]


def _floyd_warshall(folder: Path, size: int = 1000) -> tuple[str, ...]:
    """The distance from every node to every other, on a triangulated network of four classes."""
    rng = np.random.default_rng(1)
    places = rng.uniform(0, 300, (size, 2))
    corners = Delaunay(places).simplices
    ends = np.unique(np.sort(np.vstack([corners[:, :2], corners[:, 1:], corners[:, ::2]])), axis=0)
    length_km = np.linalg.norm(places[ends[:, 0]] - places[ends[:, 1]], axis=1).round(1) + 0.1
    classes_t = (18, 26, 32, 44)
    limit_t = rng.choice(classes_t, len(ends), p=(0.15, 0.15, 0.15, 0.55))
    rows = (
        f"{a},{b},{km:.1f},{t}\n" for (a, b), km, t in zip(ends, length_km, limit_t, strict=True)
    )
    (folder / "edges.csv").write_text("".join(["from,to,length_km,max_weight_t\n", *rows]))
    road_map, stops = read_roads(folder / "edges.csv"), [Point(node=str(k)) for k in range(size)]

    def load() -> AttachedStops:
        return attach_stops(road_map, stops, Settings(DATE, engine="floyd-warshall"))

    own_s, own_km = _own_matrices(load, slice(None), slice(None), [Profile(t) for t in classes_t])
    graphs = [
        csr_array((length_km[limit_t >= t], ends[limit_t >= t].T), shape=(size, size))
        for t in classes_t
    ]
    found: list[Floats] = []

    def search() -> None:
        found[:] = [floyd_warshall(graph, directed=False) for graph in graphs]

    peer_s = fastest_s(search, 2)
    np.testing.assert_allclose(own_km, found)
    return _row(
        f"all pairs of {size:,} nodes, four classes", own_s, "scipy, once a class", peer_s, 3
    )


if __name__ == "__main__":
    main()
