"""Writing a plan's files, and publishing all of them or none."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from ...config.common.progress import Progress, quiet
from ...planning.planned_day import PlannedDay
from ..map.page import map_page
from ..paperwork.driver_sheets import sheet_of, sheets_page
from ..paperwork.duties import duties_of
from ..paperwork.geojson import routes_geojson
from ..paperwork.gpx import gpx_file, has_track
from ..paperwork.trip_table import trips_csv
from ..paperwork.workbook import workbook
from ..plan_file import PLAN_FILE, plan_json
from ..reports.report import report_page
from .folder import replace_files


def publish_plan(
    planned: PlannedDay, folder: Path, due_at: datetime | None = None, progress: Progress = quiet
) -> Path | None:
    """Replace the plan in `folder`. Returns where the earlier plan was archived, if any."""
    return replace_files(folder, lambda staging: write_plan(planned, staging, progress), due_at)


def write_plan(planned: PlannedDay, folder: Path, progress: Progress = quiet) -> None:
    """Write plan.json and all the other files straight into an empty folder."""
    (folder / PLAN_FILE).write_text(plan_json(planned.plan), encoding="utf-8")
    write_files(planned, folder, progress)


def write_files(planned: PlannedDay, folder: Path, progress: Progress = quiet) -> None:
    """Write the tables, the map and the paperwork into an empty folder."""
    for name, content in _files(planned, progress):
        path = folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)


def _files(planned: PlannedDay, progress: Progress) -> Iterator[tuple[str, str | bytes]]:
    plan = planned.plan
    duties = duties_of(plan)
    progress("Drawing the map", None)
    yield "map.html", map_page(planned, duties)
    progress("Writing the paperwork", 0)
    yield "trips.csv", trips_csv(planned)
    yield "plan.xlsx", workbook(planned)
    yield "routes.geojson", routes_geojson(planned)
    yield "report.html", report_page(planned)
    sheets = []
    for done, duty in enumerate(duties):
        progress("Writing the paperwork", done / len(duties))
        sheets.append(sheet_of(duty, planned))
        yield duty.sheet_path, sheets_page(f"{duty.id}, {plan.date}", sheets[-1:])
        if has_track(duty, planned):
            yield duty.gpx_path, gpx_file(duty, planned)
    yield "drivers.html", sheets_page(f"Drivers' sheets: {plan.scenario}, {plan.date}", sheets)
