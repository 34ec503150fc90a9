"""Reporting a run's result on the terminal and to the webhook."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..outputs.figures import unmet_t
from ..outputs.publish.folder import Revised, Superseded
from ..outputs.publish.manifest import current_file
from ..outputs.terminal.summary import summary
from .console import show, tell, warn
from .pipeline import Published
from .request import Request
from .webhook import notify

_WARNINGS_SHOWN = 15  # so that the warnings and the summary fit on one screen


def report(published: Published) -> None:
    """Print the plan's warnings and summary, and post the summary to the webhook."""
    plan, folder = published.plan, published.folder
    warn(plan.warnings[:_WARNINGS_SHOWN])
    if len(plan.warnings) > _WARNINGS_SHOWN:
        warn([f"{len(plan.warnings) - _WARNINGS_SHOWN:,} more are in plan.json and on the map"])
    show(summary(plan))
    show(f"  {'Map':<7} {current_file(folder, 'map.html').absolute()}")
    if history := published.earlier.history:
        show(f"  {'Earlier':<7} {history.absolute()}")
    warn(notices := published.earlier.notices)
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
            "notices": list(notices),
        }
    )


def report_failure(scenario: Path, reason: str, unattended: bool) -> None:
    """Post the failure to the webhook. For a scheduled (`unattended`) run, print it too."""
    text = f"No new plan was made from {scenario}:\n{reason}"
    if unattended:  # otherwise `cli.main` prints the error
        tell(f"error: {text}")
    notify({"event": "failure", "text": text, "scenario": str(scenario)})


@contextmanager
def failure_reported(request: Request) -> Iterator[None]:
    """Report any error raised in the block, and raise it again."""
    try:
        yield
    except Revised as error:
        notify({"event": "skipped", "text": str(error), "scenario": str(request.scenario)})
        raise
    except Superseded:
        raise  # not a failure: a newer plan has already been published and reported
    except Exception as error:
        reason = str(error) or type(error).__name__
        report_failure(request.scenario, reason, unattended=request.due_at is not None)
        raise
