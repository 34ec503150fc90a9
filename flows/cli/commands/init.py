"""`haulplan init`."""

import datetime
import shlex
import shutil
from collections.abc import Collection
from pathlib import Path
from textwrap import indent
from typing import Annotated

import typer

from ....config.common.errors import InputError, Problem, raise_if_any
from ...console import show, warn

_EXAMPLES = Path(__file__).parents[3] / "config" / "examples"
_NAMES = sorted(path.parent.name for path in _EXAMPLES.glob("*/scenario.yaml"))

Example = Annotated[
    str | None,
    typer.Option(metavar="NAME", help=f"One of {', '.join(_NAMES)}.  [default: monaco]"),
]
# An option takes one value, so the files after the first arrive as further arguments.
Files = Annotated[
    list[Path] | None,
    typer.Option(
        "--from",
        metavar="FILE...",
        help="Your orders, stock, fleet, rate sheets and road extract, or a folder of them.",
    ),
]


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write it.")],
    more: Annotated[list[Path] | None, typer.Argument(hidden=True, metavar="FILE")] = None,
    example: Example = None,
    files: Files = None,
) -> None:
    """Write a scenario to edit: an example, or a draft from your own files."""
    if more and not files:
        raise InputError(Problem(f"{more[0]} is one argument too many", "Put --from before files"))
    if files and example:
        raise InputError(Problem("--from and --example each write a scenario", "Choose one"))
    if files:
        _write_draft(folder, [*files, *(more or ())])
    else:
        _write_example(folder, example or "monaco")


def _write_draft(folder: Path, files: list[Path]) -> None:
    from ....outputs.terminal.tables import table
    from ...draft.scenario import draft_scenario

    path = folder / "scenario.yaml"
    _refuse_to_overwrite([path])
    draft = draft_scenario(files, folder)
    folder.mkdir(parents=True, exist_ok=True)
    path.write_text(draft.text, encoding="utf-8")
    warn(map(str, draft.warnings))
    marked = [(f"line {number}", line) for number, line in draft.marked]
    is_dated = draft.dates and datetime.date.today() not in draft.dates
    date = f" --date {draft.dates[-1]}" if is_dated else ""
    show(f"Found:\n{indent(table(draft.found, text_columns=2), '  ')}")
    show(f"Wrote {path}. Fill in what only you know:")
    show(indent(table(marked, text_columns=2), "  "))
    show(f"Then run:\n  haulplan check {shlex.quote(str(path))}{date}")


def _write_example(folder: Path, example: str) -> None:
    if example not in _NAMES:
        names = f"{', '.join(_NAMES[:-1])} or {_NAMES[-1]}"
        raise InputError(Problem(f"there is no example {example!r}", f"Use {names}"))
    sources = sorted(path for path in (_EXAMPLES / example).rglob("*") if path.is_file())
    copies = {source: folder / source.relative_to(_EXAMPLES / example) for source in sources}
    _refuse_to_overwrite(copies.values())
    for source, path in copies.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, path)
    scenario = shlex.quote(str(folder / "scenario.yaml"))
    show(f"Wrote the {example} example. Plan it with:\n  haulplan plan {scenario}")


def _refuse_to_overwrite(paths: Collection[Path]) -> None:
    folders = {parent for path in paths for parent in path.parents}
    existing = [path for path in folders if path.is_file()]
    existing += [path for path in paths if path.exists() or path.is_symlink()]
    raise_if_any(
        Problem("exists, so nothing was written", "Choose another folder", str(path))
        for path in existing
    )
