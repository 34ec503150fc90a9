"""Publishing a plan: all of its files or none."""

from datetime import datetime
from pathlib import Path

from ...config.common.progress import Progress, quiet
from ...planning.planned_day import PlannedDay
from ..plan_file import PLAN_FILE, plan_json
from .files import write_files
from .folder import replace_files


def write_plan(planned: PlannedDay, folder: Path, progress: Progress = quiet) -> None:
    (folder / PLAN_FILE).write_text(plan_json(planned.plan), encoding="utf-8")
    write_files(planned, folder, progress)


def publish_plan(
    planned: PlannedDay, folder: Path, due_at: datetime | None = None, progress: Progress = quiet
) -> Path | None:
    """Returns where the folder's earlier plan is kept, if it had one."""
    return replace_files(folder, lambda staging: write_plan(planned, staging, progress), due_at)
