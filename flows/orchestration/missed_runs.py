"""Scheduled runs that were missed because `serve` was not running, was busy or was asleep."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from uuid import UUID

from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun, State
from prefect.states import Cancelled, Scheduled


def is_overtaken(run: FlowRun, now: datetime) -> bool:
    """Whether a later run of the same schedule is due already, and will do the work."""
    if not (run.auto_scheduled and run.expected_start_time):
        return False
    later = {"after_": run.expected_start_time + timedelta(seconds=1), "before_": now}
    runs = _runs(run.deployment_id, {"expected_start_time": later})
    return any(
        other.auto_scheduled and not (other.state and other.state.is_cancelled()) for other in runs
    )


def was_never_queued(deployment: UUID, due_at: datetime, now: datetime) -> bool:
    """Whether the deployment has no run since `due_at`, although its schedule is not paused."""
    with get_client(sync_client=True) as client:
        found = client.read_deployment(deployment)
    is_active = not found.paused and any(schedule.active for schedule in found.schedules)
    since = {"expected_start_time": {"after_": due_at, "before_": now}}
    return is_active and not _runs(deployment, since)


def drop_overdue_runs(deployment: UUID, now: datetime) -> None:
    """Cancel the deployment's runs that should have started by `now`, and mark them Missed."""
    overdue = {"state": {"type": {"any_": ["SCHEDULED"]}}, "expected_start_time": {"before_": now}}
    with get_client(sync_client=True) as client:
        while runs := _runs(deployment, overdue):  # the server limits the length of each answer
            for run in runs:
                missed: State[None] = Cancelled(name="Missed", message="serve was not running.")
                client.set_flow_run_state(run.id, missed, force=True)


def run_late(deployment: UUID, due_at: datetime) -> None:
    """Start a run now that plans the date of `due_at`."""
    with get_client(sync_client=True) as client:
        client.create_flow_run_from_deployment(deployment, state=Scheduled(scheduled_time=due_at))


def _runs(deployment: UUID | None, conditions: Mapping[str, object]) -> list[FlowRun]:
    wanted = FlowRunFilter.model_validate({"deployment_id": {"any_": [deployment]}, **conditions})
    with get_client(sync_client=True) as client:
        return client.read_flow_runs(flow_run_filter=wanted)
