"""The first release, taken from git, to be run beside today's code with the same libraries."""

import compileall
import io
import subprocess
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

COMMIT = "5b042d5"
_CHECKOUT = Path(__file__).parents[2]


@contextmanager
def released() -> Iterator[dict[str, str] | None]:
    """The environment in which `import haulplan` and `HAULPLAN` are the first release, with caches
    of its own. None, with a line that says so, if git lacks the commit.

        with released() as env:
            if env:
                run_process([*HAULPLAN, "plan", ...], env)

    Its `benchmarks` package is in `checkout(env)`.
    """
    command = ["git", "archive", "--format=zip", "--prefix=haulplan/", COMMIT]
    try:
        archive = subprocess.run(command, cwd=_CHECKOUT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        print(f"\nThe first release is skipped: git has no commit {COMMIT} here.")
        yield None
        return
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        compileall.compile_dir(folder, quiet=1)  # as pip does on a user's install
        yield {"PYTHONPATH": folder, **caches_in(Path(folder))}


def checkout(env: dict[str, str]) -> Path:
    """The root of the release's files."""
    return Path(env["PYTHONPATH"], "haulplan")


def caches_in(folder: Path) -> dict[str, str]:
    """The environment that keeps haulplan's cache and numba's in `folder`."""
    return {"HAULPLAN_CACHE_DIR": f"{folder}/cache", "NUMBA_CACHE_DIR": f"{folder}/compiled"}
