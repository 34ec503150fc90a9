"""What the page can ask of the board. Everything that is remembered here can be read again."""

import datetime
import hashlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from ...config.common.progress import Progress, quiet
from ...config.common.units import clock, from_clock
from ...config.day import Day
from ...config.schema.scenario import Scenario
from ...outputs.changes import changes_between
from ...outputs.figures import driver_label, needs_new_sheet
from ...outputs.formatting import count
from ...outputs.map.board import board_page, changes_html, changes_in_brief
from ...outputs.map.geometry import Json, geometry_of
from ...outputs.map.ground import ground_data
from ...outputs.map.page import map_page
from ...outputs.paperwork.duties import duties_of
from ...planning.model.plan import Plan
from ...planning.model.planned_day import PlannedDay
from ..notify import report
from ..request import Request
from .clock import time_of_day
from .commit import OVERTAKEN, Outdated, publish_draft
from .files import Files, current_files
from .preview import Draft, Roads, draft_of, plan_draft
from .published import Revision, current_revision
from .steps import Message, Step, Time, in_words

_PREVIEWS_KEPT = 4  # enough for a few tabs
_PREVIEW_LASTS_MIN = 10
_WIDE_MARGIN_M = 20_000


class Wish(Message):
    """The steps that a tab has not yet published."""

    steps: tuple[Step, ...] = ()
    fresh: bool = False
    at: Time | None = None
    """None follows the clock."""
    seen: str | None = None
    """The stamp of the plan that the steps were taken on."""


@dataclass(frozen=True)
class Preview:
    id: str
    draft: Draft
    planned: PlannedDay
    by_the_clock_min: int | None
    """When it was planned, unless the dispatcher had set the time."""


class Board:
    """One scenario's day and the folder of its plan. Its methods may be called from any thread."""

    def __init__(self, request: Request, scenario: Scenario, folder: Path) -> None:
        assert request.date is not None
        self.folder, self.stop = folder, threading.Event()
        self.progress: Json = {}
        self._request, self._scenario, self._date = request, scenario, request.date
        self._reading, self._planning = threading.Lock(), threading.Lock()
        self._files: Files | None = None
        self._revision: Revision | None = None
        self._previews: dict[str, Preview] = {}
        self._roads = Roads()

    def prepare(self, progress: Progress = quiet) -> None:
        """Plan with no change, so that the roads are loaded before the first move."""
        self._preview(Wish(seen=self._stamp()), progress)

    def page(self) -> str:
        """The published plan's page or, if there is none to show, that of a preview."""
        files, revision = self._read()
        start = {"status": self._status(files, revision), "time": self._request.at}
        if revision and revision.page:
            return board_page(revision.page, {**start, "seen": revision.stamp})
        planned = self._preview(Wish(at=self._request.at, seen=self._stamp())).planned
        return board_page(map_page(planned, duties_of(planned.plan)), {**start, "seen": None})

    def status(self) -> Json:
        return self._status(*self._read())

    def published(self) -> Json:
        files, revision = self._read()
        return {"page": revision and revision.page, "status": self._status(files, revision)}

    def ground(self) -> Json:
        """The roads well beyond the day's routes, among which to find a new site."""
        with self._planning:
            latest = next(reversed(self._previews.values()), None)
        planned = (latest or self._preview(Wish(seen=self._stamp()))).planned
        with self._planning:
            return ground_data(planned, geometry_of(planned), _WIDE_MARGIN_M)

    def preview(self, wish: Wish) -> Json:
        preview = self._preview(wish)
        draft, planned = preview.draft, preview.planned
        plan, before = planned.plan, draft.published and draft.published.plan
        changes = changes_between(before or plan, plan)
        with self._busy():
            page = map_page(planned, duties_of(plan), with_ground=False)
        words = (*draft.words, *["Plan anew all that has not begun"] * wish.fresh)
        return {
            "id": preview.id,
            "page": page,
            "changes": changes_html(before or None, planned, words),
            "brief": changes_in_brief(before, plan) if before else "",
            "trips": [t.id for t in (*changes.added, *(each.after for each in changes.changed))],
            "pinned": _pinned(planned.day, plan),
            "files": draft.files.stamp,
            "status": self.status(),
        }

    def publish(self, preview_id: str) -> Json:
        with self._busy() as progress:
            if (preview := self._previews.get(preview_id)) is None:
                raise Outdated("This preview is no longer current. Preview it again.")
            self._refuse_if_too_old(preview)
            published = publish_draft(preview.draft, preview.planned, self.folder, progress)
        report(published)
        plan = published.plan
        drivers = [driver_label(v) for v in plan.vehicles if needs_new_sheet(plan, v)]
        sheets = f"{count(len(drivers), 'new sheet')}: {', '.join(drivers)}." if drivers else ""
        message = f"Revision {plan.revision} is published. {sheets}"
        return {"message": message.strip(), "notices": published.earlier.notices}

    @contextmanager
    def _busy(self) -> Iterator[Progress]:
        """One piece of work at a time, since they share the router."""

        def note(message: str, share: float | None) -> None:
            self.progress = {"message": message, "share": share}

        with self._planning:
            try:
                yield note
            finally:
                self.progress = {}

    def _read(self) -> tuple[Files, Revision | None]:
        with self._reading:
            self._revision = current_revision(self.folder, self._revision)
            self._files = current_files(self._request.scenario, self._date, self._files)
            if self._files.day:
                self._scenario = self._files.day.scenario
            if self._revision and (date := self._revision.plan.date) != self._date:
                raise Outdated(
                    f"{self.folder} now holds the plan of {date}. Start the board again."
                )
            return self._files, self._revision

    def _stamp(self) -> str | None:
        revision = self._read()[1]
        return revision.stamp if revision else None

    def _clock(self, revision: Revision | None) -> str:
        replanned_min = revision.plan.replanned_min if revision else None
        now = datetime.datetime.now(datetime.UTC)
        return time_of_day(self._scenario, self._date, replanned_min, now)

    def _preview(self, wish: Wish, shown: Progress | None = None) -> Preview:
        with self._busy() as progress:
            files, revision = self._read()
            if wish.seen != (revision.stamp if revision else None):
                raise Outdated(OVERTAKEN)
            at = wish.at or self._clock(revision)
            given = (wish.steps, wish.fresh, wish.at, at) if revision else wish.steps
            key = hashlib.sha256(repr((given, wish.seen, files.stamp)).encode()).hexdigest()
            if (preview := self._previews.pop(key, None)) is None:
                draft = draft_of(files, revision, self.folder, wish.steps, from_clock(at))
                request = replace(self._request, at=None)
                if revision:
                    request = replace(request, at=at, fresh=wish.fresh)
                planned = plan_draft(draft, request, self._roads, shown or progress, self.stop)
                preview = Preview(key, draft, planned, None if wish.at else from_clock(at))
            self._previews = dict([*self._previews.items(), (key, preview)][-_PREVIEWS_KEPT:])
            return preview

    def _refuse_if_too_old(self, preview: Preview) -> None:
        """While a preview waits, the trucks drive on by the published plan."""
        published, then_min = preview.draft.published, preview.by_the_clock_min
        if published is None or then_min is None:
            return
        now_min = from_clock(self._clock(published))
        changes = changes_between(published.plan, preview.planned.plan)
        trips = [*changes.removed, *(change.before for change in changes.changed)]
        if now_min - then_min > _PREVIEW_LASTS_MIN:
            trips += [*changes.added, *(change.after for change in changes.changed)]
        for trip in trips:
            if trip.start_min is not None and then_min <= trip.start_min < now_min:
                raise Outdated(
                    f"The preview was made at {clock(then_min)}, and it changes {trip.id}, which "
                    f"was to begin at {clock(trip.start_min)}. Preview it again."
                )

    def _status(self, files: Files, revision: Revision | None) -> Json:
        day, plan = files.day, revision.plan if revision else None
        orders, stocks = (day.orders, day.stocks) if day else ((), ())
        is_planned = plan is not None and not files.changed_since(plan.inputs)
        return {
            "stamp": revision and revision.stamp,
            "time": self._clock(revision),
            "files": files.stamp,
            "changed": files.changed_since(plan.inputs) if plan else [],
            # Rows that the published plan left out are listed with it.
            "problems": [] if day and is_planned else list(map(str, files.problems)),
            "rows": [
                {"table": name, "cells": row.cells, "text": in_words(name, row.cells)}
                for name, table in files.tables.items()
                for row in table.rows
                if row.is_of_the_day
            ],
            "undo": revision and revision.edits and "; ".join(revision.edits.words),
            "pinned": _pinned(day, plan) if day and plan else [],
            "references": sorted({order.key.name for order in orders}),
            "goods": sorted({each.goods for each in stocks} | {each.goods for each in orders}),
            "truck_types": list(self._scenario.trucks),
            "collections": self._scenario.format > 1,
        }


def _pinned(day: Day, plan: Plan) -> list[str]:
    pins = [decision for decision in day.decisions if decision.action == "pin"]
    return [
        trip.id
        for trip in plan.trips
        if any(trip.id == pin.trip or trip.order_key.name == pin.order for pin in pins)
    ]
