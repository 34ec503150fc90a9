"""Writing a plan's files, and publishing all of them or none."""

from collections.abc import Callable, Iterator
from datetime import datetime
from functools import partial
from pathlib import Path

from ...config.common.files import file_hash
from ...config.common.progress import Progress, quiet
from ...planning.model.itinerary import Itineraries, itineraries
from ...planning.model.planned_day import PlannedDay
from ..map.page import map_page
from ..paperwork import next_day
from ..paperwork.duties import duties_of
from ..paperwork.geojson import legs_geojson, routes_geojson
from ..paperwork.gpx import gpx_file, has_track
from ..paperwork.printed.directions import Directions
from ..paperwork.printed.driver_sheets import sheet_of
from ..paperwork.printed.lists import carrier_lists, loading_lists
from ..paperwork.printed.page import page, wording_for
from ..paperwork.trip_table import trips_csv
from ..paperwork.workbook import workbook
from ..plan_file import PLAN_FILE, plan_json
from ..reports.report import report_page
from .folder import replace_files
from .machine_paths import without_machine_paths
from .manifest import current_file
from .swap import Replaced

MAP_FILE = "map.html"
MAIN_FILES = PLAN_FILE, "trips.csv", MAP_FILE
"""Every plan has these, so a folder can be checked for them before the plan is made."""


def publish_plan(
    planned: PlannedDay,
    folder: Path,
    due_at: datetime | None = None,
    progress: Progress = quiet,
    check: Callable[[], object] = lambda: None,
) -> Replaced:
    """Replace the plan in `folder`. The result says where the earlier plan was archived."""
    next_day.refuse_own_tables(planned.day, folder)
    write = partial(write_plan, planned, progress=progress)
    return replace_files(folder, write, due_at, check=check)


def stamp_of(folder: Path) -> str | None:
    """The hash of the folder's plan. None if it has none."""
    path = current_file(folder, PLAN_FILE)
    return file_hash(path) if path.is_file() else None


def write_plan(planned: PlannedDay, folder: Path, progress: Progress = quiet) -> None:
    """Write plan.json and all the other files straight into an empty folder."""
    planned = without_machine_paths(planned)
    (folder / PLAN_FILE).write_text(plan_json(planned.plan), encoding="utf-8")
    write_files(planned, folder, progress)


def write_files(planned: PlannedDay, folder: Path, progress: Progress = quiet) -> None:
    """Write the tables, the map and the paperwork into an empty folder."""
    for name, content in _files(planned, progress):
        path = folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)


def _files(planned: PlannedDay, progress: Progress) -> Iterator[tuple[str, str | bytes]]:
    progress("Drawing the map", None)
    yield MAP_FILE, map_page(planned, duties_of(planned.plan))
    progress("Writing the paperwork", 0)
    steps = itineraries(planned)
    yield "trips.csv", trips_csv(planned)
    yield "plan.xlsx", workbook(planned, steps)
    yield next_day.ORDERS_PATH, next_day.orders_csv(planned.plan, planned.day)
    yield next_day.STOCK_PATH, next_day.stock_csv(planned.plan, planned.day)
    yield "routes.geojson", routes_geojson(planned, steps)
    yield "legs.geojson", legs_geojson(planned, steps)
    yield "report.html", report_page(planned)
    yield from loading_lists(planned, steps)
    yield from carrier_lists(planned)
    yield from _drivers_files(planned, steps, progress)


def _drivers_files(
    planned: PlannedDay, steps: Itineraries, progress: Progress
) -> Iterator[tuple[str, str | bytes]]:
    duties, wording = duties_of(planned.plan, withdrawn=True), wording_for(planned)
    directions, sheets = Directions(planned.router, wording), []
    for done, duty in enumerate(duties):
        progress("Writing the paperwork", done / len(duties))
        sheets.append(sheet_of(duty, steps[duty.id], planned, directions))
        yield duty.sheet_path, page(planned, duty.id, sheets[-1:])
        if has_track(duty, planned):
            yield duty.gpx_path, gpx_file(duty, steps[duty.id], planned)
    yield "drivers.html", page(planned, wording.say("sheets", planned.plan.scenario), sheets)
