"""Timing and reporting that all benchmarks share."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

SHARED = Path(__file__).parents[3] / "shared"
HAULPLAN = (sys.executable, "-m", "haulplan.flows")


@dataclass(frozen=True)
class Run:
    wall_s: float
    cpu_s: float
    peak_mb: float
    stdout: str


def run_process(
    command: Sequence[str | Path], env: Mapping[str, str] | None = None, ok: Sequence[int] = (0,)
) -> Run:
    """Time a whole process. The peak is that of its largest process, itself or a child."""
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        started = time.perf_counter()
        process = subprocess.Popen(
            command, stdout=out, stderr=err, env={**os.environ, **(env or {})}
        )
        _, status, usage = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        if process.returncode not in ok:
            raise RuntimeError(f"{command} exited {process.returncode}:\n{err.read().decode()}")
        peak_mb = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Run(wall_s, usage.ru_utime + usage.ru_stime, peak_mb, out.read().decode())


def fastest_s(work: Callable[[], object], repeats: int = 3) -> float:
    """The least wall time of a few runs, which is the one least disturbed by other work."""
    times_s = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - started)
    return min(times_s)


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """A Markdown table, as docs/methods/figures.md shows it."""
    lines = [header, ["---"] * len(header), *rows]
    print(f"\n### {title}\n")
    print("\n".join(f"| {' | '.join(map(str, line))} |" for line in lines), flush=True)


def has_shared(title: str) -> bool:
    if not SHARED.is_dir():
        print(f"\n### {title}\n\nSkipped: ../shared is absent.")
    return SHARED.is_dir()
