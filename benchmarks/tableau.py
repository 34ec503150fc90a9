"""Dense 1000 × 1000 tableaux beside SciPy and POT, and a textbook table as a whole process."""

import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from benchmarks.support.measure import HAULPLAN, print_table, run_process
from haulplan.config.common.arrays import Floats
from haulplan.planning.textbook.tableau.api import solve_tableau

SIZE = 1000
LINPROG_LIMIT_S = 30
TEXTBOOK = ",D1,D2,D3,D4,supply\nS1,6,5,7,9,40\nS2,3,2,4,1,40\nS3,7,3,9,5,25\ndemand,30,20,35,20,\n"

Solver = Callable[[Floats, Floats, Floats], float]


def tables() -> Iterator[tuple[str, Floats, Floats, Floats]]:
    random = np.random.default_rng(1)
    supply = random.integers(1, 100, SIZE).astype(float)
    demand = random.permutation(supply)
    yield (
        "whole costs, 1 to 999",
        random.integers(1, 1000, (SIZE, SIZE)).astype(float),
        supply,
        demand,
    )
    sources, destinations = random.random((2, SIZE, 2))
    distances = np.linalg.norm(sources[:, None] - destinations, axis=2)
    yield "distances in a square", distances, supply, demand
    yield "assignment (degenerate)", random.random((SIZE, SIZE)), np.ones(SIZE), np.ones(SIZE)


def ours(costs: Floats, supply: Floats, demand: Floats) -> float:
    return solve_tableau(costs, supply, demand).total


def scipy(costs: Floats, supply: Floats, demand: Floats) -> float:
    each, ones = sparse.identity(SIZE), np.ones((1, SIZE))
    sums = sparse.vstack([sparse.kron(each, ones), sparse.kron(ones, each)], format="csc")
    rim = np.concatenate([supply, demand])
    result = linprog(costs.ravel(), A_eq=sums, b_eq=rim, options={"time_limit": LINPROG_LIMIT_S})
    return float(result.fun) if result.success else np.nan


def timed(solver: Solver, *table: Floats) -> tuple[float, float]:
    started = time.perf_counter()
    total = solver(*table)
    return total, time.perf_counter() - started


def dense() -> None:
    emd = partial(import_module("ot").emd2, numItermax=10**8) if find_spec("ot") else None
    rows = []
    for name, costs, supply, demand in tables():
        total, ours_s = timed(ours, costs, supply, demand)
        peers = [timed(scipy, costs, supply, demand)]
        if emd:
            peers.append(timed(lambda c, a, b: float(emd(a, b, c)), costs, supply, demand))
        if not np.allclose([found for found, _ in peers if not np.isnan(found)], total, rtol=1e-6):
            raise RuntimeError(f"{name}: our total is {total}, but the peers' {peers}")
        scipy_s, over = peers[0][1], "over " * bool(np.isnan(peers[0][0]))
        pot = f"{peers[1][1]:.2f}" if emd else "not installed"
        rows.append(
            [
                name,
                f"{ours_s:.2f}",
                f"{over}{scipy_s:.1f}",
                pot,
                f"{over}{scipy_s / ours_s:.1f}",
                "5",
            ]
        )
    header = ["table", "haulplan, s", "linprog, s", "POT, s", "times as fast as linprog", "goal"]
    print_table(f"A dense {SIZE} × {SIZE} tableau", header, rows)


def textbook() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "table.csv"
        file.write_text(TEXTBOOK, encoding="utf-8")
        for options in ([], ["--steps", "--compare"]):
            runs = [run_process([*HAULPLAN, "solve", file, *options]) for _ in range(5)]
            command = " ".join(["haulplan solve table.csv", *options])
            rows.append([f"`{command}`", f"{min(run.wall_s for run in runs):.2f}", "1"])
    print_table("A 3 × 4 tableau, start-up included", ["command", "s", "goal, s"], rows)


def main() -> None:
    textbook()
    dense()


if __name__ == "__main__":
    main()
