"""The `haulplan` command."""

import gc
import io
import os
import sys
from typing import Annotated

import typer

from ...config.common.errors import InputError
from ...config.common.version import version
from ..console import BAD_INPUT, DEBUG, FAILED, explained, show, tell
from .commands.assign import assign
from .commands.board import board
from .commands.check import check
from .commands.compare import compare
from .commands.diff import diff
from .commands.fit import fit
from .commands.init import init
from .commands.matrix import matrix
from .commands.plan import plan
from .commands.route import route
from .commands.schema import schema
from .commands.serve import serve
from .commands.solve import solve

app = typer.Typer(
    help="Plan a day of bulk road haulage on real roads.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        show(f"haulplan {version()}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


_COMMANDS = (
    init,
    check,
    plan,
    board,
    serve,
    diff,
    compare,
    route,
    matrix,
    fit,
    solve,
    assign,
    schema,
)
for _command in _COMMANDS:
    app.command()(_command)


def main() -> None:
    gc.set_threshold(100_000)  # collect rarely: a run makes many objects but few cycles
    if isinstance(sys.stdout, io.TextIOWrapper):  # escape characters that it cannot encode
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app()
    except InputError as error:
        for problem in error.problems:
            tell(f"error: {problem}")
        sys.exit(BAD_INPUT)
    except Exception as error:
        if os.environ.get(DEBUG):
            raise
        tell(f"error: {explained(error)}")
        sys.exit(FAILED)
    finally:
        gc.freeze()  # or Python would look through all objects for cycles as it exits
