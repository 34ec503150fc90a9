"""The options of one run, loading the day that they name, and the folder for its plan."""

import datetime
import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from pydantic import ValidationError

from ..config.common.errors import InputError, Problem
from ..config.common.text import is_reserved_on_windows
from ..config.common.units import from_clock
from ..config.day import Day
from ..config.rows.load import load_day
from ..config.scenario.load import load_scenario
from ..config.schema.planner import Planner
from ..outputs.plan_file import PLAN_FILE, read_plan
from ..outputs.publish.manifest import current_file
from ..planning.commitments import kept_from, on_the_days_clock
from ..planning.model.stages import Kept
from .schedule import local_date

_FLAGS = {"method": "--method", "time_limit_s": "--time-limit"}
_NAME_LENGTH = 60  # characters; leaves room within Windows' limit of 260 for a whole path


@dataclass(frozen=True)
class Request:
    """A scenario file and the options of `haulplan plan`. None means the default."""

    scenario: Path
    date: datetime.date | None = None
    method: str | None = None
    time_limit_s: float | None = None
    keep: Path | None = None
    at: str | None = None
    trips: tuple[str, ...] = ()
    due_at: datetime.datetime | None = None
    """When a scheduled run was due. It plans that date, and never replaces a later plan."""
    fresh: bool = False
    """With `keep`, plan the trips that have not left anew."""
    decisions: Path | None = None
    added: Path | None = None
    """Files to read in place of the dispatcher's two tables, for a preview."""
    settings: Mapping[str, object] | None = None
    tables: Mapping[str, object] = field(default_factory=dict)
    """From Python: a dict in place of the scenario's file, and DataFrames for its tables."""


def read_request(request: Request) -> tuple[Day, Kept]:
    """Load the day with the request's overrides, and the trips to keep from an earlier plan."""
    date, kept = _kept(request)
    if date is None and request.due_at:
        date = local_date(request.due_at, load_scenario(request.scenario).timezone)
    source = request.scenario if request.settings is None else request.settings
    day = load_day(source, date, **request.tables, decisions=request.decisions, added=request.added)
    planner = _planner(day.scenario.planner, request)
    day = replace(day, scenario=day.scenario.model_copy(update={"planner": planner}))
    return day, on_the_days_clock(kept, day)


def plan_folder(root: Path, name: str, date: datetime.date) -> Path:
    return root / folder_name(name) / date.isoformat()


def folder_name(name: str) -> str:
    """The name if it is a valid folder name; else its safe characters and a hash of the name."""
    safe = re.sub(r"[^\w ,.()-]+", "-", name)[:_NAME_LENGTH].strip(" .-")
    if safe == name and safe and not is_reserved_on_windows(name):
        return name
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
    return f"{safe.replace('.', '-') or 'scenario'}-{digest}"


def _planner(planner: Planner, request: Request) -> Planner:
    given = {key: value for key in _FLAGS if (value := getattr(request, key)) is not None}
    try:
        return Planner.model_validate({**planner.model_dump(exclude_unset=True), **given})
    except ValidationError as error:
        problems = (
            Problem(f"{_FLAGS[str(fault['loc'][0])]} cannot be {fault['input']}", fault["msg"])
            for fault in error.errors()
        )
        raise InputError(*problems) from None


def _kept(request: Request) -> tuple[datetime.date | None, Kept]:
    selects_trips = request.at is not None or bool(request.trips)
    if request.keep is None:
        if selects_trips or request.fresh:
            raise InputError(Problem("--at, --trips and --fresh need a plan", "Add --keep PLAN"))
        return request.date, Kept()
    if not selects_trips:
        remedy = "Add --at HH:MM or --trips T1,T2"
        raise InputError(Problem("--keep needs to know which trips have left", remedy))
    try:
        at_min = None if request.at is None else from_clock(request.at)
    except ValueError as error:
        raise InputError(Problem(f"--at: {error}")) from None
    path = current_file(request.keep, PLAN_FILE) if request.keep.is_dir() else request.keep
    earlier, file = read_plan(path), str(request.keep)
    if request.date not in (None, earlier.date):
        message = f"is the plan of {earlier.date}, not of {request.date}"
        raise InputError(Problem(message, "Leave out --date, or keep that date's plan", file))
    return earlier.date, kept_from(earlier, file, at_min, request.trips, request.fresh)
