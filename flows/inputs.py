"""The first steps of the pipeline: everything that a plan needs, or all that is wrong with it."""

import datetime
from collections.abc import Mapping
from typing import NamedTuple

from ..config.common.errors import InputError, Problem, gather
from ..config.common.progress import Progress, quiet
from ..config.day import Day
from ..config.scenario.load import load_scenario
from ..costing.load import load_tariffs
from ..costing.tariff import Tariff
from ..planning.commitments import Kept
from ..routing.download.geocode import locate_stops
from ..routing.load import load_router
from ..routing.router import Router
from .request import Request, read_request
from .steps import RunStep, directly


class Inputs(NamedTuple):
    day: Day
    kept: Kept
    tariffs: Mapping[str, Tariff]
    router: Router
    address_matches: tuple[str, ...]


def read_inputs(request: Request, run: RunStep = directly, progress: Progress = quiet) -> Inputs:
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
        router = run("load the roads", lambda: load_router(day, progress), downloads=True)
        if problems:
            problems += router.off_map.values()
    if problems:
        raise InputError(*problems, *day.unread)
    return Inputs(day, kept, tariffs, router, matches)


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
