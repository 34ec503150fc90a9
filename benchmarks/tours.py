"""Whole days of format 2, each planned by the command and checked by another program.

Name days to run only those: python -m benchmarks.tours loads-4x60 scaling rhine-neckar
"""

import csv
import json
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import yaml

from .support.measure import HAULPLAN, SHARED, Run, has_shared, print_table, run_process

TITLE = "Days of tours, with a limit of 30 s"
DAYS = SHARED / "benchmarks" / "tours" / "days"
LIMIT_S = 30


def plan(folder: Path, out: Path, *flags: str) -> tuple[Run, dict]:
    run = run_process([*HAULPLAN, "plan", folder, "--direct", "--out", out, *flags])
    return run, json.loads((out / "plan.json").read_bytes())


def checked_plan(day: Path, out: Path, *flags: str) -> tuple[Run, dict]:
    run, planned = plan(day, out, *flags)
    checker = SHARED / "benchmarks" / "check_tours.py"
    subprocess.run([sys.executable, checker, day, out / "plan.json"], check=True, stdout=sys.stderr)
    return run, planned


def peer_cost(day: Path) -> float:
    """In another process, because a child's peak memory begins at its parent's."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(_peer_cost, day).result()


def _peer_cost(day: Path) -> float:
    from haulplan.flows.pipeline import read_inputs
    from haulplan.flows.request import Request
    from haulplan.planning.commitments import commit
    from haulplan.planning.scheduling.legs import leg_tables
    from haulplan.planning.scheduling.problem import formulate
    from haulplan.planning.scheduling.trucks import truck_groups

    from .peers.pyvrp import pyvrp_cost

    instance, _ = read_inputs(Request(day))
    work = commit(instance.day, instance.kept)
    groups, legs = truck_groups(instance, work, for_aims=False), leg_tables(instance, work)
    return pyvrp_cost(formulate(instance, work, work.demands, groups, legs).problem, LIMIT_S)


def days(wanted: set[str], scratch: Path) -> None:
    references = csv.DictReader((DAYS / "reference.csv").read_text(encoding="utf-8").splitlines())
    best, rows = {row["day"]: float(row["best"]) for row in references}, []
    for day in sorted(path.parent for path in DAYS.glob("*/scenario.yaml")):
        if wanted and day.name not in wanted:
            continue
        run, planned = checked_plan(day, scratch / day.name, "--time-limit", str(LIMIT_S))
        cost, bound, known = planned["total_cost"], planned["lower_bound"], best.get(day.name)
        rows.append(
            [
                day.name,
                f"{cost:,.0f}",
                f"{100 * (cost / known - 1):+.2f}" if known else "",
                f"{100 * (peer_cost(day) / known - 1):+.2f}" if known else "",
                "" if bound is None else f"{100 * (1 - bound / cost):.1f}",
                f"{run.wall_s:.0f}",
                f"{run.peak_mb:.0f}",
            ]
        )
    header = "day", "cost", "% above the reference", "PyVRP's", "proved gap, %", "s", "MB"
    if rows:
        print_table(TITLE, header, rows)


def scaling(scratch: Path) -> None:
    rows = []
    for name in ("drops-2x100", "drops-10x1000", "loads-4x60", "loads-20x800"):
        run, planned = checked_plan(DAYS / name, scratch / f"free-{name}")
        cost = f"{planned['total_cost']:,.0f}"
        rows.append([name, cost, f"{run.wall_s:.1f}", f"{run.peak_mb:.0f}"])
    print_table("The same with no limit given", ("day", "cost", "s", "MB"), rows)


def rhine_neckar(scratch: Path) -> None:
    """The day of format 1 as it is, and then on own trucks only, at 100 a day and 1 a km."""
    day = SHARED / "benchmarks" / "days" / "rhine-neckar-10x200"
    given = yaml.safe_load((day / "scenario.yaml").read_text(encoding="utf-8"))
    tours = {key: str(day / given[key]) for key in ("depots", "sites", "fleet")} | {
        "format": 2,
        "roads": {"file": str(day / given["roads"]["file"]), "prefer": "shortest"},
        "trucks": {
            name: truck | {"cost": {"per_day": 100, "per_km": 1}}
            for name, truck in given["trucks"].items()
        },
    }
    (scratch / "scenario.yaml").write_text(yaml.safe_dump(tours), encoding="utf-8")
    rows = []
    for number, folder in enumerate((day, scratch), 1):
        run, planned = plan(folder, scratch / f"format-{number}")
        fleet = planned["fleet"]
        km = f"{fleet['loaded_km'] + fleet['empty_km']:,.0f}"
        rows.append([number, km, fleet["own_trucks"], fleet["hired_trucks"], f"{run.wall_s:.0f}"])
    print_table("The Rhine-Neckar day", ("format", "km", "own trucks", "hired", "s"), rows)


def main() -> None:
    if not has_shared(TITLE):
        return
    wanted = set(sys.argv[1:])
    with tempfile.TemporaryDirectory() as folder:
        plan(DAYS / "loads-4x60", Path(folder, "compile"), "--time-limit", "1")
        days(wanted, Path(folder))
        if not wanted or "scaling" in wanted:
            scaling(Path(folder))
        if not wanted or "rhine-neckar" in wanted:
            rhine_neckar(Path(folder))


if __name__ == "__main__":
    main()
