"""Whole plans on generated maps: a million junctions, ten times the roads, ten times the orders."""

import json
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.peers.released import caches_in
from benchmarks.support.generated_map import write_day, write_map, write_rounds
from benchmarks.support.measure import HAULPLAN, Run, print_table, run_process

DEPOTS = 50
CASES = {
    "few orders": (316, 100, 0.02),
    "many orders": (316, 1000, 0.02),
    "few roads": (316, 1000, 0.005),
    "million": (1000, 1000, 0.005),
}
"""The side of the grid of junctions, the number of sites, and the gap at which the search stops.

The small day cannot prove 0.5 % and would run to its time limit, which says nothing of growth.
"""


def main() -> None:
    _part_loads()
    if "part-loads" in sys.argv:
        return
    runs, rows = {}, []
    for name, (side, sites, wanted_gap) in CASES.items():
        runs[name], gap = _plan(side, sites, wanted_gap)
        run = runs[name]
        met = run.wall_s <= 120 and run.peak_mb <= 4096
        goal = f"120 s, 4 GB, {'met' if met else 'MISSED'}" if name == "million" else "none"
        figures = (
            f"{run.wall_s:.1f} s",
            f"{run.cpu_s:.1f} s",
            f"{run.peak_mb:,.0f} MB",
            f"{gap:.2%}",
        )
        rows.append((f"{side * side:,}", f"{DEPOTS} × {sites:,}", *figures, goal))
    header = "junctions", "depots × sites", "time", "CPU", "memory", "gap", "goal"
    print_table("`haulplan plan` on generated maps, cache empty", header, rows)
    growth = [
        _growth("ten times the roads", runs["few roads"], runs["million"]),
        _growth("ten times the orders", runs["few orders"], runs["many orders"]),
    ]
    print_table("Growth", ("change", "time", "memory", "goal"), growth)


def _part_loads() -> None:
    run, plan = _run(1000, lambda folder: write_rounds(folder, 1000, 10, 1000), "--time-limit=30")
    figures = f"{run.wall_s:.0f} s", f"{run.cpu_s:.0f} s", f"{run.peak_mb:,.0f} MB"
    met = "met" if run.wall_s <= 240 and run.peak_mb <= 4096 else "MISSED"
    row = *figures, plan["fleet"]["own_trucks"], len(plan["unmet"]), f"240 s, 4 GB, {met}"
    title = "1,000 part loads on a million junctions, cache empty, 30 s of search"
    print_table(title, ("time", "CPU", "memory", "trucks", "unmet orders", "goal"), [row])


def _plan(side: int, sites: int, gap: float) -> tuple[Run, float]:
    run, plan = _run(side, lambda folder: write_day(folder, side, DEPOTS, sites, gap))
    return run, 1 - plan["lower_bound"] / plan["total_cost"]


def _run(side: int, write: Callable[[Path], Path], *flags: str) -> tuple[Run, dict]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # In another process, because a child's peak memory begins at its parent's.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(write_map, folder / "roads.osm.pbf", side).result()
        command = [*HAULPLAN, "plan", write(folder), "--out", folder / "plan", *flags]
        # Some sites lie behind a limit that no truck passes, so the plan may be incomplete.
        run = run_process(command, caches_in(folder), ok=(0, 3))
        return run, json.loads((folder / "plan/plan.json").read_bytes())


def _growth(change: str, small: Run, large: Run) -> tuple[str, ...]:
    ratios = large.wall_s / small.wall_s, large.peak_mb / small.peak_mb
    verdict = "met" if max(ratios) <= 15 else "MISSED"
    return change, *(f"{ratio:.1f}×" for ratio in ratios), f"at most 15×, {verdict}"


if __name__ == "__main__":
    main()
