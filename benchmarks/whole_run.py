"""The command as a dispatcher waits for it, beside the first release: two days, and `--help`."""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks.peers.released import COMMIT, caches_in, checkout, released
from benchmarks.support.measure import (
    HAULPLAN,
    SHARED,
    Run,
    fastest_s,
    has_shared,
    print_table,
    run_process,
)

_TITLE = "`rhine-neckar-10x200`, from the extract to all outputs"
_RHINE_NECKAR = SHARED / "benchmarks/days/rhine-neckar-10x200/scenario.yaml"
_REPEATS = 5
_PEER = """
import sys, osmium
ways = osmium.FileProcessor(sys.argv[1]).with_locations()
points = [[(n.lat, n.lon) for n in way.nodes] for way in ways if way.is_way()]
"""


def main() -> None:
    if has_shared(_TITLE):
        _rhine_neckar()
    with released() as env:
        if env:
            _beside_the_release(env)
    commands = {
        "`haulplan --help` (goal: 0.3 s)": [*HAULPLAN, "--help"],
        "peer: Python importing typer": [sys.executable, "-c", "import typer"],
    }
    rows = [(name, f"{_best_of_five_s(command):.2f} s") for name, command in commands.items()]
    print_table("Start-up", ("process", "time"), rows)


def _best_of_five_s(command: list[str]) -> float:
    return fastest_s(lambda: run_process(command), _REPEATS)


def _plan(scenario: Path, out: Path, env: dict[str, str]) -> Run:
    return run_process([*HAULPLAN, "plan", scenario, "--direct", "--out", out], env, ok=(0, 3))


def _beside_the_release(old: dict[str, str]) -> None:
    days = {"Monaco": checkout(old) / "config/examples/monaco/scenario.yaml"}
    days |= {"Rhine-Neckar": _RHINE_NECKAR} if _RHINE_NECKAR.exists() else {}
    rows = []
    for day, scenario in days.items():
        with tempfile.TemporaryDirectory() as name:
            sides = {"old": old, "new": caches_in(Path(name))}
            # They take turns, so that other work slows both. The first turn fills the caches.
            turns = [
                [_plan(scenario, Path(name, f"{side}{k}"), env) for side, env in sides.items()]
                for k in range(1 + _REPEATS)
            ]
        then, now = (min(runs, key=lambda run: run.wall_s) for runs in zip(*turns[1:], strict=True))
        ratio = then.wall_s / now.wall_s
        figures = [
            f"{run.wall_s:.2f} s, {run.cpu_s:.2f} s of CPU, {run.peak_mb:,.0f} MB"
            for run in (then, now)
        ]
        rows.append((day, *figures, f"{ratio:.2f}", "2: met" if ratio >= 2 else "2: MISSED"))
    title = f"`plan` in format 1 with a full cache, best of {_REPEATS}"
    print_table(title, ("day", f"commit {COMMIT}", "now", "times the speed", "goal"), rows)


def _rhine_neckar() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as name:
        for state in ("empty", "full"):
            run = _plan(_RHINE_NECKAR, Path(name), caches_in(Path(name)))
            plan = json.loads(Path(name, "plan.json").read_text(encoding="utf-8"))
            gap = 1 - plan["lower_bound"] / plan["total_cost"]
            verdict = (
                "met" if run.wall_s <= 10 and run.peak_mb <= 1024 and gap <= 0.005 else "MISSED"
            )
            figures = f"{run.wall_s:.1f} s", f"{run.peak_mb:,.0f} MB", f"{gap:.2%}"
            rows.append((f"`plan`, cache {state}", *figures, f"10 s, 1 GB, 0.5%: {verdict}"))
    peer = run_process([sys.executable, "-c", _PEER, SHARED / "roads/extracts/rnv.osm.pbf"])
    figures = f"{peer.wall_s:.1f} s", f"{peer.peak_mb:,.0f} MB", ""
    rows.append(("peer: pyosmium only listing the ways' points", *figures, ""))
    print_table(_TITLE, ("process", "time", "memory", "gap", "goal"), rows)


if __name__ == "__main__":
    main()
