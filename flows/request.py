"""What a run is asked to plan, and reading it from the files."""

import datetime
import hashlib
import re
from dataclasses import dataclass, replace
from pathlib import Path

from pydantic import ValidationError

from ..config.common.errors import InputError, Problem
from ..config.common.units import from_clock
from ..config.day import Day
from ..config.rows.load import load_day
from ..config.scenario.load import load_scenario
from ..config.schema.planner import Planner
from ..outputs.plan_file import read_plan
from ..planning.commitments import Kept, kept_from
from .schedule import local_date

_FLAGS = {"method": "--method", "time_limit_s": "--time-limit"}
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


@dataclass(frozen=True)
class Request:
    """A scenario, and what the command line may change about it. None leaves it as it is."""

    scenario: Path
    date: datetime.date | None = None
    method: str | None = None
    time_limit_s: float | None = None
    keep: Path | None = None
    at: str | None = None
    trips: tuple[str, ...] = ()
    due_at: datetime.datetime | None = None
    """When a scheduled run was due: it plans that date, and replaces no plan made since."""


def read_request(request: Request) -> tuple[Day, Kept]:
    date, kept = _kept(request)
    if date is None and request.due_at:
        date = local_date(request.due_at, load_scenario(request.scenario).timezone)
    day = load_day(request.scenario, date)
    planner = _planner(day.scenario.planner, request)
    return replace(day, scenario=day.scenario.model_copy(update={"planner": planner})), kept


def plan_folder(root: Path, name: str, date: datetime.date) -> Path:
    return root / folder_name(name) / date.isoformat()


def folder_name(name: str) -> str:
    """The name itself where that is safe as a folder's; else its safe part, made unique again."""
    safe = re.sub(r"[^\w ,.()-]+", "-", name)[:60].strip(" .-")
    if safe == name and safe and not _RESERVED_ON_WINDOWS.fullmatch(name):
        return name
    mark = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
    return f"{safe.replace('.', '-') or 'scenario'}-{mark}"


def _planner(planner: Planner, request: Request) -> Planner:
    given = {key: value for key in _FLAGS if (value := getattr(request, key)) is not None}
    try:
        return Planner.model_validate({**planner.model_dump(), **given})
    except ValidationError as error:
        problems = (
            Problem(f"{_FLAGS[str(fault['loc'][0])]} cannot be {fault['input']}", fault["msg"])
            for fault in error.errors()
        )
        raise InputError(*problems) from None


def _kept(request: Request) -> tuple[datetime.date | None, Kept]:
    says_which = request.at is not None or bool(request.trips)
    if request.keep is None:
        if says_which:
            raise InputError(Problem("--at and --trips need a plan", "Add --keep PLAN"))
        return request.date, Kept()
    if not says_which:
        remedy = "Add --at HH:MM or --trips T1,T2"
        raise InputError(Problem("--keep must know which trips have left", remedy))
    try:
        at_min = None if request.at is None else from_clock(request.at)
    except ValueError as error:
        raise InputError(Problem(f"--at: {error}")) from None
    earlier, file = read_plan(request.keep), str(request.keep)
    if request.date not in (None, earlier.date):
        message = f"is the plan of {earlier.date}, not of {request.date}"
        raise InputError(Problem(message, "Leave out --date, or keep that date's plan", file))
    return earlier.date, kept_from(earlier, file, at_min, request.trips)
