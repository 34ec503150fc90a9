"""Telling people how a run ended: on the terminal, and through the webhook."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..outputs.figures import unmet_t
from ..outputs.publish.folder import Superseded
from ..outputs.terminal.summary import summary
from .console import show, tell, warn
from .pipeline import Published
from .request import Request
from .webhook import notify

_WARNINGS_SHOWN = 15


def report(published: Published) -> None:
    plan, folder = published.plan, published.folder
    warn(plan.warnings[:_WARNINGS_SHOWN])
    if len(plan.warnings) > _WARNINGS_SHOWN:
        warn([f"{len(plan.warnings) - _WARNINGS_SHOWN:,} more are in plan.json and on the map"])
    show(summary(plan))
    show(f"  {'Map':<7} {(folder / 'map.html').absolute()}")
    if published.earlier:
        show(f"  {'Earlier':<7} {published.earlier.absolute()}")
    notify(
        {
            "event": "success" if plan.complete else "unmet",
            "text": summary(plan),
            "scenario": plan.scenario,
            "date": plan.date.isoformat(),
            "total_cost": plan.total_cost,
            "currency": plan.currency,
            "unmet_t": unmet_t(plan),
            "folder": str(folder.absolute()),
        }
    )


def report_failure(scenario: Path, reason: str, unattended: bool) -> None:
    text = f"No new plan was made from {scenario}:\n{reason}"
    if unattended:  # otherwise the command says it
        tell(f"error: {text}")
    notify({"event": "failure", "text": text, "scenario": str(scenario)})


@contextmanager
def failure_reported(request: Request) -> Iterator[None]:
    try:
        yield
    except Superseded:
        raise  # there is a newer plan, and word of it has gone out
    except Exception as error:
        reason = str(error) or type(error).__name__
        report_failure(request.scenario, reason, unattended=request.due_at is not None)
        raise
