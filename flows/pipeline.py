"""The steps from a scenario to a published plan, defined once.

Whoever runs them supplies `run`: a plain call, or Prefect, which makes each step a task.
"""

import datetime
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ..config.common.errors import DICT_NAME, InputError, Problem, RunError, gather
from ..config.common.progress import Progress, quiet
from ..config.day import Day
from ..config.scenario.load import load_scenario
from ..costing.load import load_tariffs
from ..costing.trips import require_positions
from ..outputs.plan_file import PLAN_FILE
from ..outputs.publish.folder import check_before_work
from ..outputs.publish.publish import MAIN_FILES, publish_plan, stamp_of
from ..outputs.publish.swap import Replaced
from ..planning.model.plan import Plan
from ..planning.model.planned_day import PlannedDay
from ..planning.model.stages import Instance
from ..planning.solve import RunStep, audited, directly, solve
from ..routing.download.geocode import locate_stops
from ..routing.load import load_router
from ..routing.router import Router
from .interrupts import stop_on_interrupt
from .request import Request, plan_folder, read_request

LoadRoads = Callable[[Day, Progress], Router]


@dataclass(frozen=True)
class Destination:
    """`out` itself, or else the scenario's and the date's folder under `root`."""

    out: Path | None = None
    root: Path = Path("plans")


@dataclass(frozen=True)
class Published:
    plan: Plan
    folder: Path
    earlier: Replaced
    """Where the plan that it replaced is kept, and what the user must know of that."""


def plan_day(
    scenario: Path | str | Mapping[str, object],
    date: datetime.date | None = None,
    *,
    method: str | None = None,
    time_limit_s: float | None = None,
    depots: object = None,
    sites: object = None,
    orders: object = None,
    fleet: object = None,
    roads: object = None,
) -> PlannedDay:
    """Plan and audit a scenario's day. Nothing is written.

    Parameters
    ----------
    scenario
        The path of a scenario file, or a dict with the same keys.
    date
        The day to plan. Default: today in the scenario's time zone.
    method
        "best" or "maher", in place of the scenario's `planner.method`.
    time_limit_s
        In place of the scenario's `planner.time_limit_s`.
    depots, sites, orders, fleet
        DataFrames, or GeoDataFrames in any CRS, in place of the scenario's tables.
    roads
        An osmnx graph, in place of the scenario's roads.

    Returns
    -------
    PlannedDay
        Its `plan` is the Plan. Pass it to `publish` to write the files.

    Raises
    ------
    InputError
        For bad input, with every problem that was found.
    RunError
        If a download or the audit fails.

    Examples
    --------
    >>> planned = plan_day("day/scenario.yaml")
    >>> planned.plan.complete
    True
    """
    given = {"depots": depots, "sites": sites, "orders": orders, "fleet": fleet}
    path, settings = (DICT_NAME, scenario) if isinstance(scenario, Mapping) else (scenario, None)
    request = Request(Path(path), date, method, time_limit_s, settings=settings, tables=given)
    return make_plan(request, load_roads=partial(load_router, graph=roads))


def publish(planned: PlannedDay, folder: Path | str) -> None:
    """Audit the plan and write plan.json, the map and the paperwork: all of them or none.

    Parameters
    ----------
    planned
        The result of `plan_day`.
    folder
        Where to write. A plan that is already there moves to its `history` folder.

    Examples
    --------
    >>> publish(plan_day("day/scenario.yaml"), "today")
    """
    for notice in publish_plan(audited(planned), Path(folder)).notices:
        warnings.warn(notice, stacklevel=2)


def make_plan(
    request: Request,
    run: RunStep = directly,
    progress: Progress = quiet,
    load_roads: LoadRoads = load_router,
) -> PlannedDay:
    """Read the inputs and plan the day. Ctrl-C ends the search and keeps its best plan."""
    instance, _ = read_inputs(request, run, progress, load_roads)
    with stop_on_interrupt() as stop:
        return solve(instance, run, progress, stop)


def make_and_publish(
    request: Request, to: Destination, run: RunStep = directly, progress: Progress = quiet
) -> Published:
    """Plan the day and publish it."""
    if to.out:
        check_before_work(to.out, MAIN_FILES)
    keep = request.keep
    kept_folder = keep and (keep.parent if keep.name == PLAN_FILE else keep).resolve()
    stamp = kept_folder and stamp_of(kept_folder)
    planned = make_plan(request, run, progress)
    folder = to.out or plan_folder(to.root, planned.plan.scenario, planned.plan.date)

    def check() -> None:
        if folder.resolve() == kept_folder and stamp_of(folder) != stamp:
            raise RunError(
                f"Another plan was published in {folder} while this one was being made, so "
                "nothing was changed. Look at that plan, and run the command again."
            )

    earlier = run("publish", lambda: publish_plan(planned, folder, request.due_at, progress, check))
    return Published(planned.plan, folder, earlier)


def read_inputs(
    request: Request,
    run: RunStep = directly,
    progress: Progress = quiet,
    load_roads: LoadRoads = load_router,
) -> tuple[Instance, tuple[str, ...]]:
    """The instance and the addresses that were looked up. Raises all input problems together."""
    progress("Reading the scenario", None)
    try:
        given, kept = run("read the scenario", lambda: read_request(request))
    except InputError as error:
        raise InputError(*error.problems, *_problems_beyond_the_tables(request)) from None
    day, problems = given, list[Problem]()
    with gather(problems):
        tariffs = run("fit the tariffs", lambda: load_tariffs(day.scenario))
    with gather(problems):
        day, matches = run(
            "find the addresses",
            lambda: locate_stops(given, progress, scheduled=bool(request.due_at)),
            downloads=True,
        )
        router = run("load the roads", lambda: load_roads(day, progress), downloads=True)
        if problems:
            problems += router.off_map.values()
    if problems:
        raise InputError(*problems, *day.unread)
    require_positions(day, tariffs)
    return Instance(day, router, tariffs, kept), matches


def _problems_beyond_the_tables(request: Request) -> list[Problem]:
    """With no depots or sites to go on, the tariffs and the road files can still be checked."""
    try:
        scenario = load_scenario(request.scenario)
    except InputError:
        return []
    problems: list[Problem] = []
    with gather(problems):
        load_tariffs(scenario)
    if scenario.roads.file or scenario.roads.edges:
        with gather(problems):
            load_router(Day(scenario, request.date or datetime.date.today(), {}, {}, (), ()))
    return problems
