"""The search on the reference days, beside the λ scheme and a plain MILP given the same time.

python -m benchmarks.search [DAY ...]
"""

import csv
import json
import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .support.measure import HAULPLAN, SHARED, Run, has_shared, print_table, run_process

TITLE = "The search on the reference days"
DAYS = SHARED / "benchmarks" / "days"
LIMITS_S = {"6x5": 2, "10x50": 10, "20x200": 10, "50x1000": 60}


def plan(day: str, method: str, limit_s: float) -> tuple[dict[str, Any], Run, bool]:
    """The plan, the whole process's run, and whether check_plan.py passes it."""
    with tempfile.TemporaryDirectory() as folder:
        options = ["--method", method, "--time-limit", str(limit_s), "--out", folder, "--direct"]
        run = run_process([*HAULPLAN, "plan", DAYS / day / "scenario.yaml", *options])
        path = Path(folder) / "plan.json"
        check: list[str | Path] = [sys.executable, DAYS.parent / "check_plan.py", DAYS / day, path]
        is_valid = run_process(check, ok=(0, 1)).stdout.startswith("valid")
        return json.loads(path.read_text(encoding="utf-8")), run, is_valid


def plain_milp(name: str, limit_s: float) -> float | None:
    """What HiGHS finds with a binary for each lane and quantity. Pricing them is not timed."""
    import numpy as np

    from haulplan.config.rows.load import load_day
    from haulplan.costing.load import load_tariffs
    from haulplan.planning.allocation.exact.quantities import make_portion_table
    from haulplan.planning.allocation.goods import make_commodities
    from haulplan.planning.allocation.linear.transport import add_common_rows
    from haulplan.planning.common.control import NO_LIMIT, Control
    from haulplan.planning.common.highs import Model, solve_milp
    from haulplan.routing.load import load_router

    day = load_day(DAYS / name / "scenario.yaml")
    (commodity,) = make_commodities(day, load_router(day), load_tariffs(day.scenario), frozenset())
    portion_table, model = make_portion_table(commodity.problem, NO_LIMIT), Model()
    depot, portion = np.nonzero(np.isfinite(portion_table.cost) & (portion_table.count > 0))
    site, cost = portion_table.site[portion], portion_table.cost[depot, portion]
    rows = add_common_rows(model, commodity.problem)
    chosen = model.columns(cost, 1, whole=True)
    lanes = model.rows(0, np.ones(commodity.problem.cap_kg.size)).reshape(
        commodity.problem.cap_kg.shape
    )
    model.put(lanes[depot, site], chosen)
    model.put(rows.depot[depot], chosen, portion_table.count[portion])
    model.put(rows.site[site], chosen, portion_table.count[portion])
    values = solve_milp(model, Control(limit_s), nodes=2**31 - 1).values
    return None if values is None else float(cost[values[chosen] > 0.5].sum())


def over(cost: float | None, reference: str) -> str:
    return "no plan" if cost is None else f"{cost / float(reference) - 1:+.3%}"


def measure(reference: dict[str, str]) -> tuple[Sequence[object], Sequence[object]]:
    day, record = reference["day"], reference["best"]
    limit_s = LIMITS_S[day.rpartition("-")[2]]
    best, run, is_valid = plan(day, "best", limit_s)
    maher, maher_run, maher_is_valid = plan(day, "maher", 60)
    peer = run_process([sys.executable, "-m", "benchmarks.search", "--milp", day, str(limit_s)])
    cost, bound = best["total_cost"], best["lower_bound"]
    is_true = bound <= min(cost, float(record))
    search_row = [
        *(day, limit_s, f"{cost:,.2f}", over(cost, record), f"{1 - bound / cost:.3%}"),
        "yes" if is_valid and is_true else "NO",
        *(f"{run.wall_s:.1f}", f"{run.peak_mb:,.0f}", over(maher["total_cost"], record)),
        *(over(json.loads(peer.stdout), record), f"{peer.peak_mb:,.0f}"),
    ]
    maher_row = [
        *(
            day,
            f"{maher['total_cost']:,.2f}",
            over(maher["total_cost"], reference["lambda_scheme"]),
        ),
        *("yes" if maher_is_valid else "NO", f"{maher_run.wall_s:.1f}"),
    ]
    return search_row, maher_row


def main(names: list[str] | None = None) -> None:
    if not has_shared(TITLE):
        return
    with (DAYS / "reference.csv").open(encoding="utf-8") as file:
        references = {row["day"]: row for row in csv.DictReader(file)}
    if unknown := set(names or ()) - references.keys():
        sys.exit(f"Unknown: {', '.join(sorted(unknown))}. The days are {', '.join(references)}.")
    search_rows, maher_rows = zip(
        *(measure(references[n]) for n in names or references), strict=True
    )
    header = [
        *("day", "search limit, s", "cost", "over best known", "own gap"),
        *("plan and bound valid", "whole run, s", "peak MB"),
        *("λ scheme over best known", "plain MILP over best known", "plain MILP peak MB"),
    ]
    print_table(TITLE, header, search_rows)
    header = ["day", "cost", "from the reference", "plan valid", "whole run, s"]
    print_table("The λ scheme on the reference days", header, maher_rows)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--milp"]:
        print(json.dumps(plain_milp(sys.argv[2], float(sys.argv[3]))), flush=True)
        os._exit(0)  # on the large days HiGHS overruns its limit by minutes
    main(sys.argv[1:])
