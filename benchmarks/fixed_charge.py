"""`solve --fixed-costs` on published instances, beside a plain MILP given the same time.

python -m benchmarks.fixed_charge [INSTANCE ...]
"""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import block_array, diags_array, eye_array, kron

from .support.measure import HAULPLAN, SHARED, has_shared, print_table, run_process

TITLE = "Fixed-charge transportation"
INSTANCES = SHARED / "benchmarks" / "fctp"
LIMIT_S = 30


def write_tableau(path: Path, instance: dict[str, Any], costs: str) -> Path:
    demand = instance["demand"]
    rows = [["", *(f"B{j}" for j in range(len(demand))), "supply"]]
    rows += [[f"A{i}", *row, instance["supply"][i]] for i, row in enumerate(instance[costs])]
    rows += [["demand", *demand, ""]]
    path.write_text("\n".join(",".join(map(str, row)) for row in rows), encoding="utf-8")
    return path


def checked_total(instance: dict[str, Any], allocations: list[dict[str, Any]]) -> float:
    """The cost of the shipments, worked out afresh; nan if they miss a supply or a demand."""
    quantities = np.zeros(np.shape(instance["unit"]))
    for each in allocations:
        quantities[int(each["from"][1:]), int(each["to"][1:])] += each["quantity"]
    shipped = np.r_[quantities.sum(axis=1), quantities.sum(axis=0)]
    if quantities.min() < 0 or not np.allclose(shipped, instance["supply"] + instance["demand"]):
        return np.nan
    return float((quantities * instance["unit"] + (quantities > 0) * instance["fixed"]).sum())


def plain_milp(instance: dict[str, Any]) -> float | None:
    supply, demand = instance["supply"], instance["demand"]
    caps = np.minimum.outer(supply, demand).ravel().astype(float)
    matrix = block_array(
        [
            [kron(eye_array(len(supply)), np.ones((1, len(demand)))), None],
            [kron(np.ones((1, len(supply))), eye_array(len(demand))), None],
            [eye_array(len(caps)), -diags_array(caps)],
        ]
    )
    limits = np.r_[supply, demand, -caps], np.r_[supply, demand, 0 * caps]
    result = milp(
        np.r_[np.ravel(instance["unit"]), np.ravel(instance["fixed"])],
        constraints=LinearConstraint(matrix, *limits),
        integrality=np.repeat([0, 1], len(caps)),
        bounds=Bounds(0, np.r_[caps, np.ones(len(caps))]),
        options={"time_limit": LIMIT_S, "mip_rel_gap": 0},
    )
    return None if result.x is None else float(result.fun)


def measure(name: str) -> list[object]:
    instance = json.loads((INSTANCES / f"{name}.json").read_text(encoding="utf-8"))
    with tempfile.TemporaryDirectory() as folder:
        unit, fixed = (
            write_tableau(Path(folder, f"{k}.csv"), instance, k) for k in ("unit", "fixed")
        )
        options = ["--time-limit", str(LIMIT_S), "--json"]
        run = run_process([*HAULPLAN, "solve", unit, "--fixed-costs", fixed, *options])
    result, record, peer = json.loads(run.stdout), instance["best"], plain_milp(instance)
    total = checked_total(instance, result["allocations"])
    sources, destinations = np.shape(instance["unit"])
    return [
        *(name, f"{sources} x {destinations}", f"{record:,}", f"{total:,.2f}".removesuffix(".00")),
        *(f"{total / record - 1:+z.2%}", "0%" if sources * destinations < 900 else "2%"),
        *(f"{1 - result['lower_bound'] / total:z.2%}", f"{run.wall_s:.1f}", f"{run.peak_mb:,.0f}"),
        "no plan" if peer is None else f"{peer / record - 1:+z.2%}",
    ]


def main(names: list[str] | None = None) -> None:
    if not has_shared(TITLE):
        return
    known = sorted(path.stem for path in INSTANCES.glob("*.json"))
    if unknown := set(names or ()) - set(known):
        sys.exit(f"Unknown: {', '.join(sorted(unknown))}. The instances are {', '.join(known)}.")
    header = [
        *("instance", "size", "record", "total", "over record", "goal", "own gap"),
        *("whole run, s", "peak MB", "plain MILP over record"),
    ]
    print_table(f"{TITLE}, {LIMIT_S} s each", header, [measure(name) for name in names or known])


if __name__ == "__main__":
    main(sys.argv[1:])
