"""One run of the pipeline for the command line: through Prefect, or directly."""

from pathlib import Path

from ..console import progress_display, warn
from ..notify import failure_reported, report
from ..orchestration.server import ServerDown, prefect_server
from ..orchestration.settings import configured_server, silence_console_log
from ..pipeline import Destination, make_and_publish
from ..request import Request


def run_plan(request: Request, out: Path | None, prefect: bool | None) -> bool:
    """Plan, publish and report. Returns whether every order is delivered.

    If `prefect` is None, Prefect is used only if a server is configured and answers.
    """
    silence_console_log()
    if prefect or (prefect is None and configured_server()):
        try:
            return _through_prefect(request, out)
        except ServerDown as error:
            if prefect:
                raise
            warn([f"{error} Planning without it."])
    with failure_reported(request), progress_display() as progress:
        published = make_and_publish(request, Destination(out), progress=progress)
    report(published)
    return published.plan.complete


def _through_prefect(request: Request, out: Path | None) -> bool:
    with prefect_server(schedules=False):
        from ..prefect_flow import daily_plan

        complete: object = daily_plan(
            scenario=str(request.scenario),
            date=request.date,
            out=str(out) if out else None,
            method=request.method,
            time_limit_s=request.time_limit_s,
            keep=str(request.keep) if request.keep else None,
            at=request.at,
            trips=list(request.trips),
            fresh=request.fresh,
        )
        return complete is True
