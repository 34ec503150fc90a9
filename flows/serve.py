"""Planning on each scenario's schedule: one Prefect deployment for each scenario."""

import logging
import os
import signal
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ..config.common.errors import Problem, gather, raise_if_any
from ..config.scenario.load import load_scenario
from ..config.schema.scenario import Scenario
from ..outputs.publish.folder import asked_at
from .console import show
from .orchestration.server import prefect_server
from .request import folder_name, plan_folder
from .schedule import last_due_today, next_due, zone_name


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
        if (first := first_with_name.setdefault(scenario.name.casefold(), path)) != path:
            message = f"has the same name as {first}, so their plans would replace each other"
            problems.append(Problem(message, "Rename one of them", str(path), column="name"))
    raise_if_any(problems)
    return scenarios


def _serve(scenarios: Mapping[Path, Scenario], root: Path, page: str) -> None:
    import prefect

    deployments = [_deploy(path, scenario, root) for path, scenario in scenarios.items()]
    show(f"Prefect's page: {page}\nPlans go to {root}. Ctrl-C stops.")
    for handler in logging.getLogger().handlers:
        handler.setLevel(logging.WARNING)  # show the warnings of Prefect's runner
    at_once = min(len(deployments), os.cpu_count() or 1)
    prefect.serve(*deployments, limit=at_once, print_starting_message=False)


def _deploy(path: Path, scenario: Scenario, root: Path) -> Any:
    """Register the deployment, cancel its overdue runs, and start today's if it was missed."""
    from prefect.deployments.runner import RunnerDeployment
    from prefect.schedules import Cron
    from prefect.types.entrypoint import EntrypointType

    from .orchestration.missed_runs import drop_overdue_runs, run_late
    from .prefect_flow import daily_plan

    assert scenario.schedule
    zone = zone_name(scenario.timezone)
    deployment = RunnerDeployment.from_flow(
        daily_plan,
        name=folder_name(scenario.name),
        schedule=Cron(scenario.schedule, timezone=zone),
        parameters={"scenario": str(path), "root": str(root)},
        entrypoint_type=EntrypointType.MODULE_PATH,  # a file's path would break relative imports
    )
    deployment_id: Any = deployment.apply()
    now = datetime.now(UTC)
    drop_overdue_runs(deployment_id, now)
    coming = next_due(scenario.schedule, zone, now)
    show(f"{scenario.name}: next run {f'{coming:%a %Y-%m-%d %H:%M} {zone}' if coming else 'never'}")
    if due_at := last_due_today(scenario.schedule, zone, now):
        planned_at = asked_at(plan_folder(root, scenario.name, due_at.date()))
        if planned_at is None or planned_at < due_at:
            show(f"{scenario.name}: today's run of {due_at:%H:%M} was missed, and starts now")
            run_late(deployment_id, due_at)
    return deployment
