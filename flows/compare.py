"""Planning several scenarios or dates, in this process or on Dask, and publishing a comparison."""

import tempfile
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path

from ..config.common.errors import InputError, Problem, RunError, raise_if_any
from ..outputs.publish.folder import check_before_work, replace_files
from ..outputs.publish.publish import write_plan
from ..outputs.reports.comparison_page import comparison_page
from ..outputs.terminal.comparison import PAGE
from ..planning.model.plan import Plan
from .console import progress_display, warn
from .orchestration.server import prefect_server
from .orchestration.settings import silence_console_log
from .pipeline import make_plan
from .request import Request, folder_name


@dataclass(frozen=True)
class Case:
    """A plan and the contents of its files, since a worker may be on another machine."""

    plan: Plan
    files: Mapping[Path, bytes]


Outcome = Case | InputError | RunError


def compare_plans(
    requests: Sequence[Request], out: Path, workers: int | None, cluster: str | None
) -> list[Plan]:
    """Plan every request, and write the comparison page and each plan's folder into `out`."""
    check_before_work(out, [PAGE])
    on_dask = workers or cluster
    outcomes = _plan_on_dask(requests, workers, cluster) if on_dask else _plan_in_turn(requests)
    cases = _cases_or_raise(outcomes)
    plans = _with_distinct_names([case.plan for case in cases], requests)

    def write(staging: Path) -> None:
        (staging / PAGE).write_text(comparison_page(plans), encoding="utf-8")
        for number, case in enumerate(cases, 1):
            folder = staging / f"{number}-{folder_name(case.plan.scenario)}-{case.plan.date}"
            for name, content in case.files.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)

    warn(replace_files(out, write).notices)
    return plans


def plan_case(request: Request) -> Outcome:
    """Plan one request. An error is returned, so that all scenarios' errors can be reported."""
    try:
        planned = make_plan(request)
    except (InputError, RunError) as error:
        return error
    with tempfile.TemporaryDirectory() as name:
        write_plan(planned, folder := Path(name))
        files = [path for path in folder.rglob("*") if path.is_file()]
        return Case(planned.plan, {path.relative_to(folder): path.read_bytes() for path in files})


def _plan_in_turn(requests: Sequence[Request]) -> list[Outcome]:
    outcomes = []
    with progress_display() as progress:
        for done, request in enumerate(requests):
            message = f"Planning {done + 1} of {len(requests)}: {request.scenario}"
            progress(message, done / len(requests))
            outcomes.append(plan_case(request))
    return outcomes


def _plan_on_dask(
    requests: Sequence[Request], workers: int | None, cluster: str | None
) -> list[Outcome]:
    if not find_spec("prefect_dask"):
        remedy = "Install haulplan with its dask extra: pip install '.[dask]' in its folder"
        raise InputError(Problem("--workers and --cluster need Dask", remedy))
    silence_console_log()
    with prefect_server(schedules=False):
        from .orchestration.dask_flow import run_on_dask

        absolute = [replace(request, scenario=request.scenario.absolute()) for request in requests]
        return run_on_dask(plan_case, absolute, workers, cluster)


def _cases_or_raise(outcomes: Sequence[Outcome]) -> list[Case]:
    bad_inputs = [outcome for outcome in outcomes if isinstance(outcome, InputError)]
    raise_if_any(problem for error in bad_inputs for problem in error.problems)
    for outcome in outcomes:
        if isinstance(outcome, RunError):
            raise outcome
    return [outcome for outcome in outcomes if isinstance(outcome, Case)]


def _with_distinct_names(plans: Sequence[Plan], requests: Sequence[Request]) -> list[Plan]:
    """Where plans share a scenario name and a date, add the scenario's file to the name."""
    # No published page holds an absolute path, so each file goes by its folder and its name.
    paths = [request.scenario.absolute() for request in requests]
    names = [f"{path.parent.name}/{path.name}".lstrip("/") for path in paths]
    uses = Counter((plan.scenario, plan.date) for plan in plans)
    return [
        replace(plan, scenario=f"{plan.scenario} ({name})")
        if uses[plan.scenario, plan.date] > 1
        else plan
        for plan, name in zip(plans, names, strict=True)
    ]
