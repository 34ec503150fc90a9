"""The steps from a scenario to a published plan, defined once.

Whoever runs them supplies `run`: a plain call, or Prefect, which makes each step a task.
"""

import datetime
from dataclasses import dataclass, replace
from pathlib import Path

from ..config.common.errors import RunError
from ..config.common.progress import Progress, quiet
from ..outputs.plan_file import PLAN_FILE
from ..outputs.publish.folder import check_before_work
from ..outputs.publish.publish import publish_plan
from ..planning.allocation.allocate import allocate
from ..planning.assemble import assemble
from ..planning.audit.audit import audit
from ..planning.commitments import remaining_day, used_lanes
from ..planning.fleet.dispatch import dispatch
from ..planning.plan import Plan
from ..planning.planned_day import PlannedDay
from .inputs import read_inputs
from .interrupts import stop_on_interrupt
from .request import Request, plan_folder
from .steps import RunStep, directly

_FAULTS_SHOWN = 10


@dataclass(frozen=True)
class Destination:
    """`out` itself, or else the scenario's and the date's folder under `root`."""

    out: Path | None = None
    root: Path = Path("plans")


@dataclass(frozen=True)
class Published:
    plan: Plan
    folder: Path
    earlier: Path | None
    """Where the plan that it replaced is kept."""


def plan_day(
    scenario: Path | str,
    date: datetime.date | None = None,
    *,
    method: str | None = None,
    time_limit_s: float | None = None,
) -> PlannedDay:
    """Plan and audit a scenario's day, today unless given. The result's `plan` is the plan.

    Raises InputError for bad input, and RunError if a download or the audit fails.
    """
    return make_plan(Request(Path(scenario), date, method, time_limit_s))


def publish(planned: PlannedDay, folder: Path | str) -> None:
    """Audit the plan and write plan.json, the map and the paperwork: all of them or none."""
    publish_plan(_audited(planned), Path(folder))


def make_plan(request: Request, run: RunStep = directly, progress: Progress = quiet) -> PlannedDay:
    day, kept, tariffs, router, _ = read_inputs(request, run, progress)
    rest = remaining_day(day, kept)
    with stop_on_interrupt() as stop:
        allocation = run(
            "search for the cheapest plan",
            lambda: allocate(
                rest, router, tariffs, barred=used_lanes(kept), progress=progress, stop=stop
            ),
        )
        dispatched = run(
            "give the trips to trucks",
            lambda: dispatch(
                rest,
                router,
                tariffs,
                allocation,
                kept=kept.trips,
                kept_vehicles=kept.vehicles,
                not_before_min=kept.not_before_min,
                progress=progress,
                stop=stop,
            ),
        )
    whole = replace(day, warnings=rest.warnings)
    planned = run(
        "trace the routes", lambda: assemble(whole, router, tariffs, dispatched, kept, progress)
    )
    progress("Auditing the plan", None)
    return run("audit the plan", lambda: _audited(planned))


def make_and_publish(
    request: Request, to: Destination, run: RunStep = directly, progress: Progress = quiet
) -> Published:
    if to.out:
        check_before_work(to.out, [PLAN_FILE, "trips.csv", "map.html"])
    planned = make_plan(request, run, progress)
    folder = to.out or plan_folder(to.root, planned.plan.scenario, planned.plan.date)
    earlier = run("publish", lambda: publish_plan(planned, folder, request.due_at, progress))
    return Published(planned.plan, folder, earlier)


def _audited(planned: PlannedDay) -> PlannedDay:
    if faults := audit(planned):
        listed = "".join(f"\n  {fault}" for fault in faults[:_FAULTS_SHOWN])
        raise RunError(
            f"The audit found {len(faults)} fault(s) in the plan, so it was not published. "
            f"Please report this, with the scenario.{listed}"
        )
    return planned
