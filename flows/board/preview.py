"""Planning the day as it would be after some steps, without touching the dispatcher's files."""

import tempfile
import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ...config.common.errors import InputError, Problem, raise_if_any
from ...config.common.progress import Progress
from ...config.day import Day
from ...config.tables.files.source import shown_path
from ...outputs.plan_file import PLAN_FILE, plan_json
from ...outputs.publish.machine_paths import without_machine_paths
from ...planning.model.plan import Plan
from ...planning.model.planned_day import PlannedDay
from ...planning.solve import solve
from ...routing.load import load_router
from ...routing.router import Router
from ..pipeline import read_inputs
from ..request import Request
from .files import Files
from .published import Edits, Revision, earlier_revision, plan_to_restore
from .steps import (
    Add,
    Step,
    TableName,
    Tables,
    Undo,
    applied,
    described,
    edit_between,
    placed,
    undone,
)
from .tables import content_after


@dataclass(frozen=True)
class Draft:
    """The inputs of a preview."""

    files: Files
    published: Revision | None
    keep: Plan | None
    tables: Tables
    contents: Mapping[TableName, bytes]
    """The new content of each table that changes."""
    edits: Edits | None
    words: tuple[str, ...]


def draft_of(
    files: Files, published: Revision | None, folder: Path, steps: tuple[Step, ...], at_min: int
) -> Draft:
    """Take the steps, in memory. Raises InputError if one of them cannot be taken."""
    if not files.tables:
        raise InputError(*files.problems)
    if published is None:
        if steps:
            raise InputError(Problem("No plan is published yet", "Publish this one first"))
        return Draft(files, None, None, files.tables, {}, None, ())
    keep, tables, earlier = published.plan, files.tables, None
    words = [f"Take in {name}" for name in files.changed_since(published.plan.inputs)]
    for step in steps:
        if not isinstance(step, Undo):
            step = placed(step, files.day, steps) if isinstance(step, Add) else step
            tables = applied(tables, step, published.plan.date, at_min)
            words.append(described(step, files.day))
            continue
        edits = published.edits
        if edits is None or step is not steps[0]:
            raise InputError(Problem("There is nothing to undo", "Withdraw a decision instead"))
        tables, earlier = undone(tables, edits.tables), earlier_revision(folder, edits.earlier)
        keep = plan_to_restore(earlier.plan, published.plan, at_min) if earlier else keep
        words.append(f"Undo {'; '.join(edits.words)}")
        if keep is published.plan:
            why = "trucks have begun to drive it" if earlier else "the one before it is gone"
            words.append(f"The times of revision {keep.revision} stay, because {why}")
    contents = {name: content_after(files.tables[name], tables[name]) for name in tables}
    changes = {name: edit_between(files.tables[name], tables[name]) for name in tables}
    edits = Edits(published.stamp, changes, tuple(words) or ("Plan again",))
    if len(steps) == 1 and isinstance(steps[0], Undo):  # the next undo goes further back
        edits = earlier.edits if earlier else None
    changed = {name: content for name, content in contents.items() if content is not None}
    return Draft(files, published, keep, tables, changed, edits, tuple(words))


class Roads:
    """Loads a day's router, and uses it again, with its routes, while the stops stay the same."""

    def __init__(self) -> None:
        self._key: object = None
        self._router: Router | None = None

    def router(self, day: Day, files: Files, progress: Progress) -> Router:
        stops = [[replace(s, file=None) for s in each.values()] for each in (day.depots, day.sites)]
        goods = {order.goods for order in day.orders}
        key = day.scenario, day.date, stops, goods, files.firms_hashes
        if self._router is None or key != self._key:
            self._router, self._key = load_router(day, progress), key
        return self._router


def plan_draft(
    draft: Draft, request: Request, roads: Roads, progress: Progress, stop: threading.Event
) -> PlannedDay:
    """The audited plan that `haulplan plan --keep` would make once the tables are written."""
    with tempfile.TemporaryDirectory(prefix="haulplan-board-") as temporary:
        paths = {name: Path(temporary, draft.tables[name].path.name) for name in draft.contents}
        for name, content in draft.contents.items():
            paths[name].write_bytes(content)
        request = replace(request, decisions=paths.get("decisions"), added=paths.get("added"))
        if draft.keep:
            request = replace(request, keep=Path(temporary, PLAN_FILE))
            Path(temporary, PLAN_FILE).write_text(plan_json(draft.keep), encoding="utf-8")
        names = {shown_path(path): shown_path(draft.tables[n].path) for n, path in paths.items()}
        try:
            instance, _ = read_inputs(
                request,
                progress=progress,
                load_roads=lambda day, progress: roads.router(day, draft.files, progress),
            )
            raise_if_any(_in_new_rows(instance.day, draft, paths.get("added")))
            planned = solve(instance, progress=progress, stop=stop)
        except InputError as error:
            raise InputError(
                *(_for_the_page(each, draft, names) for each in error.problems)
            ) from None
    return without_machine_paths(_renamed(planned, names))


def _in_new_rows(day: Day, draft: Draft, added: Path | None) -> list[Problem]:
    """An order that cannot be read is left out of a plan. One that is being added is refused."""
    rows = draft.tables["added"].new_row_numbers
    return [p for p in day.unread if added and p.file == shown_path(added) and p.row in rows]


def _for_the_page(problem: Problem, draft: Draft, names: Mapping[str, str]) -> Problem:
    """A problem in a row that is not yet written has no file or row to point to."""
    if problem.file is None or problem.file not in names:
        return problem
    file = names[problem.file]
    table = next(each for each in draft.tables.values() if shown_path(each.path) == file)
    if problem.row not in table.new_row_numbers:
        return replace(problem, file=file)
    message = problem.message[:1].upper() + problem.message[1:]
    return Problem(message, "" if " row" in problem.remedy else problem.remedy)


def _renamed(planned: PlannedDay, names: Mapping[str, str]) -> PlannedDay:
    """With the dispatcher's files, in place of their temporary copies, in the plan's messages."""

    def renamed(text: str) -> str:
        for temporary, name in names.items():
            text = text.replace(temporary, name)
        return text

    plan = planned.plan
    plan = replace(
        plan,
        warnings=tuple(map(renamed, plan.warnings)),
        unread=tuple(map(renamed, plan.unread)),
        unmet=tuple(replace(each, reason=renamed(each.reason)) for each in plan.unmet),
    )
    return replace(planned, plan=plan)
