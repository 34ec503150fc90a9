"""`haulplan matrix` as a whole process, beside OSRM's tables."""

import argparse
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from benchmarks.peers.valhalla import TRUCK
from benchmarks.routing import DATE, EXTRACT, WEIGHTS_T
from benchmarks.support.measure import HAULPLAN, Run, has_shared, print_table, run_process
from haulplan.routing.queries.pairs import read_roads


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--extract", type=Path, default=EXTRACT)
    parser.add_argument("--stops", type=int, default=1000)
    parser.add_argument("--weights", type=float, nargs="+", default=WEIGHTS_T)
    asked = parser.parse_args()
    title = f"`matrix`, {asked.stops:,} stops at {len(asked.weights)} weights"
    if not has_shared(title):
        return
    if find_spec("osrm") is None:
        print(f"\n### {title}\n\nSkipped: osrm-bindings is not installed.")
        return
    with tempfile.TemporaryDirectory() as name:
        folder, weights = Path(name), list(map(str, asked.weights))
        stops = write_stops(asked.extract, folder / "stops.csv", asked.stops)
        peer = [sys.executable, "-m", "benchmarks.peers.osrm", folder, stops, *weights]
        own = [*HAULPLAN, "matrix", asked.extract, stops, "--out", folder / "matrix.npz"]
        own += [f"--date={DATE}", *(f"--gross={gross_t}" for gross_t in weights)]
        own += [f"--{measure}={TRUCK[measure]}" for measure in ("height", "width", "length")]

        def run(cache: str, *more: str) -> Run:
            folders = {"HAULPLAN_CACHE_DIR": f"{name}/{cache}", "NUMBA_CACHE_DIR": f"{name}/numba"}
            return run_process([*own, *more], folders)

        prepared = run_process([*peer, "--extract", asked.extract])
        first, empty = run("first"), run("second")
        runs = [
            (run("second"), run("second", "--prefer=practical"), run_process(peer))
            for _ in range(3)
        ]
    full, practical, ready = (min(some, key=lambda r: r.wall_s) for some in zip(*runs, strict=True))
    whole = "extract, contract and table"
    rows = [
        _row("cache full", full, "tables", ready, 1),
        _row("cache full, `--prefer practical`", practical, "tables", ready, None),
        _row("cache empty", empty, whole, prepared, 10),
        _row("cache empty, and numba has yet to compile", first, whole, prepared, None),
    ]
    header = "work", "haulplan", "CPU", "memory", "OSRM", "its time", "its CPU", "ratio", "goal"
    print_table(title, header, rows)


def write_stops(extract: Path, path: Path, count: int) -> Path:
    """Seeded positions about 10 m from the map's roads."""
    road_map = read_roads(extract)
    nodes = np.random.default_rng(1).choice(len(road_map.lat), count, replace=False)
    places = zip(road_map.lat[nodes] + 1e-4, road_map.lon[nodes], strict=True)
    rows = (f"S{k},{lat:.6f},{lon:.6f}\n" for k, (lat, lon) in enumerate(places))
    path.write_text("".join(["id,lat,lon\n", *rows]))
    return path


def _row(work: str, own: Run, peer_work: str, peer: Run, goal: int | None) -> tuple[str, ...]:
    ratio = peer.wall_s / own.wall_s
    return (
        *(work, f"{own.wall_s:.2f} s", f"{own.cpu_s:.1f} s", f"{own.peak_mb:,.0f} MB"),
        *(peer_work, f"{peer.wall_s:.2f} s", f"{peer.cpu_s:.1f} s", f"{ratio:.1f}×"),
        "none" if goal is None else f"{goal}×, {'met' if ratio >= goal else 'MISSED'}",
    )


if __name__ == "__main__":
    main()
