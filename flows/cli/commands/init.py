"""`haulplan init`."""

import shlex
import shutil
from pathlib import Path
from typing import Annotated

import typer

from ....config.common.errors import InputError, Problem, raise_if_any
from ...console import show

_EXAMPLES = Path(__file__).parents[3] / "config" / "examples"


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write it.")],
    example: Annotated[str, typer.Option(metavar="NAME", help="monaco or maher.")] = "monaco",
) -> None:
    """Write a working scenario to edit."""
    names = sorted(path.parent.name for path in _EXAMPLES.glob("*/scenario.yaml"))
    if example not in names:
        raise InputError(Problem(f"there is no example {example!r}", f"Use {' or '.join(names)}"))
    sources = sorted(path for path in (_EXAMPLES / example).rglob("*") if path.is_file())
    copies = {source: folder / source.relative_to(_EXAMPLES / example) for source in sources}
    folders = {parent for path in copies.values() for parent in path.parents}
    existing = [path for path in folders if path.is_file()]
    existing += [path for path in copies.values() if path.exists() or path.is_symlink()]
    raise_if_any(
        Problem("exists, so nothing was written", "Choose another folder", str(path))
        for path in existing
    )
    for source, path in copies.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, path)
    scenario = shlex.quote(str(folder / "scenario.yaml"))
    show(f"Wrote the {example} example. Plan it with:\n  haulplan plan {scenario}")
