"""Planning on each scenario's schedule: one Prefect deployment for each scenario."""

import contextvars
import logging
import os
import signal
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any
from uuid import UUID

from ..config.common.errors import Problem, gather, raise_if_any
from ..config.scenario.load import load_scenario
from ..config.schema.cron import in_prefects_spelling
from ..config.schema.scenario import Scenario
from ..outputs.publish.folder import asked_at
from .console import show, warn
from .orchestration.server import Page, prefect_server
from .request import folder_name, plan_folder
from .schedule import last_due_today, next_due, zone_name

_LOOK_AT_CLOCK_S = 15.0


def serve_scenarios(paths: Sequence[Path], root: Path) -> None:
    """Run the schedules until Ctrl-C or SIGTERM; then pause them and stop the local server."""
    scenarios = _scheduled(paths)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with prefect_server(schedules=True) as page:
            _serve(scenarios, root.absolute(), page)
    except KeyboardInterrupt:
        pass


def _scheduled(paths: Sequence[Path]) -> dict[Path, Scenario]:
    scenarios: dict[Path, Scenario] = {}
    problems: list[Problem] = []
    for path in paths:
        with gather(problems):
            scenarios[path.absolute()] = load_scenario(path)
    first_with_name: dict[str, Path] = {}
    for path, scenario in scenarios.items():
        if not scenario.schedule:
            remedy = 'Add one, such as schedule: "30 5 * * 1-6"'
            problems.append(Problem("has no schedule to serve", remedy, str(path)))
        elif not _fires(scenario.schedule, scenario.timezone):
            message = f"Prefect cannot run the schedule {scenario.schedule!r}"
            remedy = "It does not know LW, nor a weekday such as 5#2 or L5 beside other days"
            problems.append(Problem(message, remedy, str(path), column="schedule"))
        if (first := first_with_name.setdefault(scenario.name.casefold(), path)) != path:
            message = f"has the same name as {first}, so their plans would replace each other"
            problems.append(Problem(message, "Rename one of them", str(path), column="name"))
    raise_if_any(problems)
    return scenarios


def _fires(cron: str, timezone: str | None) -> bool:
    try:
        return next_due(cron, timezone, datetime.now(UTC)) is not None
    except ValueError:
        return False


def _serve(scenarios: Mapping[Path, Scenario], root: Path, page: Page) -> None:
    import prefect

    from .orchestration.missed_runs import drop_overdue_runs

    deployments = [_deployment(path, scenario, root) for path, scenario in scenarios.items()]
    served: dict[UUID, Scenario] = {}
    for deployment, scenario in zip(deployments, scenarios.values(), strict=True):
        served[deployment_id := deployment.apply()] = scenario
        drop_overdue_runs(deployment_id, now := datetime.now(UTC))
        coming = next_due(scenario.schedule or "", scenario.timezone, now)
        show(f"{scenario.name}: next run {coming:%a %Y-%m-%d %H:%M} {zone_name(scenario.timezone)}")
        catch_up(deployment_id, scenario, root, now)
    show(f"Prefect's page: {page.address}")
    if page.password_file:
        show(f"To log in, paste the line in {page.password_file}")
    show(f"Plans go to {root}. Ctrl-C stops.")
    for handler in logging.getLogger().handlers:
        handler.setLevel(logging.WARNING)  # show the warnings of Prefect's runner

    def on_waking() -> None:
        for deployment_id, scenario in served.items():
            catch_up(deployment_id, scenario, root, datetime.now(UTC), after_sleep=True)

    # With this thread's context, which holds the server's address.
    watch = partial(contextvars.copy_context().run, watch_for_sleep, on_waking, threading.Event())
    threading.Thread(target=watch, daemon=True).start()
    at_once = min(len(deployments), os.cpu_count() or 1)
    prefect.serve(*deployments, limit=at_once, print_starting_message=False)


def catch_up(
    deployment_id: UUID, scenario: Scenario, root: Path, now: datetime, after_sleep: bool = False
) -> None:
    """Start today's run if it was due, and no plan has been made since."""
    from .orchestration.missed_runs import run_late, was_never_queued

    if not (due_at := last_due_today(scenario.schedule or "", scenario.timezone, now)):
        return
    planned_at = asked_at(plan_folder(root, scenario.name, due_at.date()))
    if planned_at is not None and planned_at >= due_at:
        return
    if not after_sleep or was_never_queued(deployment_id, due_at, now):
        show(f"{scenario.name}: today's run of {due_at:%H:%M} was missed, and starts now")
        run_late(deployment_id, due_at)


def watch_for_sleep(on_waking: Callable[[], None], stop: threading.Event) -> None:
    """Call `on_waking` after each jump of the clock, until it succeeds.

    Prefect queues only a few runs ahead, and never one whose time has passed.
    """
    last_s, has_slept = time.time(), False
    while not stop.wait(_LOOK_AT_CLOCK_S):
        now_s = time.time()
        has_slept |= now_s - last_s > 4 * _LOOK_AT_CLOCK_S
        last_s = now_s
        if has_slept:
            try:
                on_waking()
                has_slept = False
            except Exception as error:  # the network is often not back yet
                warn([f"Missed runs could not be looked for ({type(error).__name__})."])


def _deployment(path: Path, scenario: Scenario, root: Path) -> Any:
    from prefect.deployments.runner import RunnerDeployment
    from prefect.schedules import Cron
    from prefect.types.entrypoint import EntrypointType

    from .prefect_flow import daily_plan

    cron = in_prefects_spelling(scenario.schedule or "")
    return RunnerDeployment.from_flow(
        daily_plan,
        name=folder_name(scenario.name),
        schedule=Cron(cron, timezone=zone_name(scenario.timezone)),
        parameters={"scenario": str(path), "root": str(root)},
        entrypoint_type=EntrypointType.MODULE_PATH,  # a file's path would break relative imports
    )
