"""The terminal: results to standard output; progress, warnings and errors to standard error."""

import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from time import monotonic

from ..config.common.errors import RunError
from ..config.common.progress import Progress

FAILED, BAD_INPUT, INCOMPLETE = 1, 2, 3  # exit codes
DEBUG = "HAULPLAN_DEBUG"

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_LOG_EVERY_S = 2.0  # shows that a long step is still running, without flooding the log


def show(text: str) -> None:
    """Print a result on standard output."""
    print(_printable(text), flush=True)


def tell(text: str) -> None:
    """Print a message on standard error."""
    print(_printable(text), file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"warning: {warning}")


def explained(error: Exception) -> str:
    """What to tell the user of an error that is not about the input."""
    if isinstance(error, RunError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "This machine ran out of memory. Use a smaller map or a larger load step."
    return (
        f"{type(error).__name__}: {error}. This is a fault in haulplan. Please report it, "
        f"with what the command prints when {DEBUG}=1 is set."
    )


@contextmanager
def progress_display() -> Iterator[Progress]:
    """Yield a progress callback: a bar on a terminal, or occasional lines in a log."""
    if not sys.stderr.isatty():
        yield _log_lines()
        return
    from rich import progress as bars
    from rich.console import Console

    with bars.Progress(
        bars.SpinnerColumn(),
        bars.BarColumn(bar_width=20),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as display:
        bar = display.add_task("", total=1)
        # Stay below 1, because rich stops the elapsed time when a bar is complete.
        yield lambda message, share: display.update(
            bar, description=_printable(message), completed=min(share or 0, 0.999)
        )


def _log_lines() -> Progress:
    last_topic, last_s = "", 0.0

    def log(message: str, share: float | None) -> None:
        nonlocal last_topic, last_s
        topic = re.split(r"[:\d]", message, maxsplit=1)[0]
        if topic != last_topic or monotonic() - last_s >= _LOG_EVERY_S:
            last_topic, last_s = topic, monotonic()
            tell(f"{message} ({share:.0%})" if share and topic == message else message)

    return log


def _printable(text: str) -> str:
    """Replace control characters, so that a name in a user's file cannot send escape codes."""
    return _CONTROL.sub("\ufffd", text)
