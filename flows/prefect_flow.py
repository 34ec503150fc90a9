"""The pipeline as a Prefect flow, with one task for each step."""

import datetime
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from .orchestration.settings import disable_telemetry

disable_telemetry()  # Prefect reads some of these settings when it is imported

from prefect import flow, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import FlowRun, State
from prefect.context import FlowRunContext
from prefect.logging import get_run_logger
from prefect.states import Completed

from ..config.scenario.load import load_scenario
from ..outputs.publish.folder import Superseded
from ..outputs.terminal.summary import first_line, summary
from ..planning.model.plan import Plan
from ..routing.download.service import DownloadError
from .console import progress_display, tell
from .notify import failure_reported, report, report_failure
from .orchestration.missed_runs import is_overtaken
from .pipeline import Destination, Published, make_and_publish
from .request import Request
from .schedule import is_stale

T = TypeVar("T")

# Before each retry of a download: soon for a dropped connection, later for an overloaded server.
RETRY_DELAYS_S = [5.0, 30.0]
_WARNINGS_LOGGED = 100  # keeps the run's log readable; plan.json has them all


def _report_crash(flow: Any, flow_run: FlowRun, state: State[Any]) -> None:
    if flow_run.deployment_id:  # a deployed run was killed, and nobody is at a terminal
        scenario = Path(flow_run.parameters["scenario"])
        report_failure(scenario, state.message or "The run crashed.", unattended=True)


@flow(name="haulplan", persist_result=False, on_crashed=[_report_crash])
def daily_plan(
    scenario: str,
    date: datetime.date | None = None,
    out: str | None = None,
    root: str = "plans",
    method: str | None = None,
    time_limit_s: float | None = None,
    keep: str | None = None,
    at: str | None = None,
    trips: list[str] | None = None,
    fresh: bool = False,
) -> State[Any]:
    """Plan a scenario's day and publish the plan, as a Prefect flow.

    Parameters
    ----------
    scenario : str
        The path of the scenario's YAML file.
    date : datetime.date, optional
        The day to plan. By default it is the date of the plan in `keep`, else the date for which
        a deployment's run was scheduled, else today in the scenario's time zone.
    out : str, optional
        The folder to publish into. By default, `root`/NAME/DATE.
    root : str, default "plans"
        The folder that holds the plans of all scenarios and dates. Ignored if `out` is given.
    method : {"best", "maher"}, optional
        Overrides the scenario's planning method.
    time_limit_s : float, optional
        Overrides the scenario's time limit, in seconds.
    keep : str, optional
        The path of an earlier plan of the same day. The trips that `at` or `trips` selects stay
        as they are, and the rest of the day is planned again.
    at : str, optional
        With `keep`: keep the trips that began before this time, written as HH:MM.
    trips : list of str, optional
        With `keep`: keep the trips with these ids.
    fresh : bool, default False
        With `keep`: plan the other trips anew, and do not hold to the earlier plan.

    Returns
    -------
    prefect.states.State
        Named Completed, Unmet or Skipped. A direct call returns the state's result: True if
        every order is delivered, and False if an order is unmet or a row was unreadable.

    Raises
    ------
    InputError
        If the scenario, one of its tables or a parameter is invalid.
    RunError
        If a download or the audit fails.

    Examples
    --------
    >>> from haulplan.flows import daily_plan
    >>> complete = daily_plan("day/scenario.yaml", out="plans/today")  # doctest: +SKIP
    """
    run = _this_run()
    due_at = run.expected_start_time if run.deployment_id else None
    now = datetime.datetime.now(datetime.UTC)
    if is_overtaken(run, now):
        return _skipped("A later run of this schedule is already due.")
    kept_plan = Path(keep) if keep else None
    request = Request(
        Path(scenario), date, method, time_limit_s, kept_plan, at, tuple(trips or ()), due_at, fresh
    )
    to = Destination(Path(out) if out else None, Path(root))
    try:
        with failure_reported(request), progress_display() as progress:
            if (
                due_at
                and run.auto_scheduled
                and not (date or keep)
                and is_stale(due_at, now, load_scenario(scenario).timezone)
            ):
                return _skipped("The day that this run was due to plan is over.")
            published = make_and_publish(request, to, _as_task, progress)
    except Superseded as error:
        return _skipped(str(error))
    report(published)
    _show_on_page(published)
    name = "Completed" if published.plan.complete else "Unmet"
    return Completed(name=name, message=first_line(published.plan), data=published.plan.complete)


def _as_task(name: str, step: Callable[[], T], *, downloads: bool = False) -> T:
    """Run the step as a Prefect task.

    The task has no arguments, since Prefect inspects each one, which is slow for a road network.
    """

    @task(
        name=name,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_DELAYS_S) if downloads else 0,
        retry_delay_seconds=RETRY_DELAYS_S,
        retry_condition_fn=_download_failed,
    )
    def run_step() -> T:
        return step()

    return run_step()


def _download_failed(task: Any, task_run: Any, state: State[Any]) -> bool:
    return isinstance(state.result(raise_on_failure=False), DownloadError)


def _this_run() -> FlowRun:
    context = FlowRunContext.get()
    assert context and context.flow_run
    return context.flow_run


def _skipped(reason: str) -> State[Any]:
    tell(f"Skipped: {reason}")
    return Completed(name="Skipped", message=reason)


def _show_on_page(published: Published) -> None:
    """Send the warnings and the summary to Prefect. If that fails, the run still succeeds."""
    logger = get_run_logger()
    for warning in (*published.earlier.notices, *published.plan.warnings[:_WARNINGS_LOGGED]):
        logger.warning("%s", warning)
    try:
        create_markdown_artifact(_as_code_block(published.plan), description="The day's summary")
    except Exception as error:
        logger.warning("The summary could not be stored: %s", error)


def _as_code_block(plan: Plan) -> str:
    """The summary as a Markdown code block, with a fence that no backticks in it can close."""
    text = summary(plan)
    fence = "`" * max(3, 1 + max(map(len, re.findall(r"`+", text)), default=0))
    return f"{fence}text\n{text}\n{fence}"
