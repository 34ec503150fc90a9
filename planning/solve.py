"""The stages of planning, in order. No other module orders them."""

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Protocol, TypeVar

from ..config.common.errors import RunError
from ..config.common.progress import Progress, quiet
from .allocation.allocate import allocate
from .assemble import assemble
from .audit.audit import audit
from .commitments import remaining_day, used_lanes
from .fleet.dispatch import dispatch
from .model import Instance
from .planned_day import PlannedDay

T = TypeVar("T")

_FAULTS_SHOWN = 10


class RunStep(Protocol):
    """Runs a named step. A step that `downloads` may succeed if it is tried again."""

    def __call__(self, name: str, step: Callable[[], T], *, downloads: bool = False) -> T: ...


def directly(name: str, step: Callable[[], T], *, downloads: bool = False) -> T:
    """The RunStep that just calls the step."""
    return step()


def solve(
    instance: Instance,
    run: RunStep = directly,
    progress: Progress = quiet,
    stop: threading.Event | None = None,
) -> PlannedDay:
    """Allocate, schedule, assemble and audit. Once `stop` is set, the best plan so far is used."""
    day, router, tariffs, kept = instance.day, instance.router, instance.tariffs, instance.kept
    if day.scenario.format == 2:
        raise RunError("This version reads format 2, but cannot plan it yet.")
    rest = remaining_day(day, kept)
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
    whole = replace(instance, day=replace(day, warnings=rest.warnings))
    planned = run("trace the routes", lambda: assemble(whole, dispatched, progress))
    progress("Auditing the plan", None)
    return run("audit the plan", lambda: audited(planned))


def audited(planned: PlannedDay) -> PlannedDay:
    """The same plan if the audit finds no fault. Raises RunError otherwise."""
    if faults := audit(planned):
        listed = "".join(f"\n  {fault}" for fault in faults[:_FAULTS_SHOWN])
        raise RunError(
            f"The audit found {len(faults)} fault(s) in the plan, so it was not published. "
            f"Please report this, with the scenario.{listed}"
        )
    return planned
