"""Publishing a preview: its rows go into the dispatcher's tables, its files into the folder."""

from contextlib import ExitStack
from pathlib import Path

from ...config.common.errors import RunError
from ...config.common.files import write_atomically
from ...config.common.progress import Progress
from ...config.tables.files.source import shown_path
from ...outputs.paperwork.next_day import refuse_own_tables
from ...outputs.publish.folder import replace_files
from ...outputs.publish.publish import stamp_of, write_plan
from ...planning.model.planned_day import PlannedDay
from ..pipeline import Published
from .files import current_files
from .preview import Draft
from .published import EDITS, EDITS_FILE
from .tables import Table


class Outdated(RunError):
    """What the dispatcher saw is no longer so."""


OVERTAKEN = "Another plan was published meanwhile, and is now shown. Look at it first."


def publish_draft(draft: Draft, planned: PlannedDay, folder: Path, progress: Progress) -> Published:
    """Raises Outdated, and changes nothing, if the folder's plan or an input file has changed."""

    def check() -> None:
        if stamp_of(folder) != (draft.published and draft.published.stamp):
            raise Outdated(OVERTAKEN)

    def write(staging: Path) -> None:
        write_plan(planned, staging, progress)
        if draft.edits:
            (staging / EDITS_FILE).write_bytes(EDITS.dump_json(draft.edits, indent=1))

    def write_tables() -> None:
        files = current_files(draft.files.scenario, planned.plan.date, draft.files)
        if files.stamp != draft.files.stamp:
            names = ", ".join(files.changed_since(draft.files.hashes)) or "The scenario"
            raise Outdated(f"{names} changed after the preview was made. Preview it again.")
        with ExitStack() as on_failure:
            for name, content in draft.contents.items():
                _write(draft.tables[name], content)
                on_failure.callback(_write, draft.tables[name], draft.tables[name].content)
            on_failure.pop_all()

    refuse_own_tables(planned.day, folder)
    earlier = replace_files(folder, write, check=check, action=write_tables)
    return Published(planned.plan, folder, earlier)


def _write(table: Table, content: bytes | None) -> None:
    try:
        if content is None:
            table.path.unlink()
        else:
            write_atomically(table.path.resolve(), content)
    except OSError as error:
        raise RunError(
            f"{shown_path(table.path)} cannot be written: {error.strerror}. "
            "Close it if it is open in a spreadsheet, and publish again."
        ) from error
