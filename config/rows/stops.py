"""What the rows of a depot or a site say about it: its hours, its bays and whom it bars."""

import datetime
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..common.errors import InputError, Problem
from ..common.hours import Periods, needs_position
from ..common.units import clock
from ..day import Stop
from ..schema.scenario import Scenario
from ..tables.cells.cell import Fault, listed, quoted
from ..tables.records import Record, Records
from .findings import Findings
from .names import Names
from .opening import common, daily, spans_text, windows_of, within_day
from .places import Place
from .tables import place_column

_HOURS = frozenset(("hours", "opens", "closes"))
_NONE: dict[str, Any] = {}
# Where the rows of one stop differ, the value that is surely enough.
_STRICTEST = {"bays": min, "loading_min": max, "unloading_min": max}
_WEEKDAY = re.compile(r"\b(Mo|Tu|We|Th|Fr|Sa|Su|PH)\b")


class Hours(NamedTuple):
    """When a stop is open on the day, and the same as text that the `hours` column reads."""

    open_min: Periods
    text: str

    @property
    def names_weekdays(self) -> bool:
        return bool(_WEEKDAY.search(self.text))


class Stops:
    """Collects the details of the depots, or of the sites, from their rows."""

    def __init__(
        self, places: dict[str, Place], scenario: Scenario, date: datetime.date, findings: Findings
    ) -> None:
        self.places = places
        self.hours: dict[str, Hours] = {}
        self._date, self._end_min, self._findings = date, scenario.hours.end_min, findings
        self._trucks = Names("truck type", scenario.trucks)
        self._details: dict[str, dict[str, Any]] = {}
        self._differing: dict[tuple[str, str], dict[str, None]] = {}

    def require_place(self, table: Records, record: Record) -> None:
        """Raise InputError if no row says where this row's stop is."""
        if not self.places[record.values["id"]].is_known:
            remedy = "Give lat and lon, or a node, or an address"
            raise InputError(
                table.problem(record, place_column(table), "There is no position", remedy)
            )

    def add(self, table: Records, record: Record) -> None:
        """Take all that a row says as true of its stop. Raises InputError if it is unreadable."""
        self.require_place(table, record)
        hours = self.read_hours(table, record)
        self.add_access(table, record)
        for name in ("loading_min", "unloading_min", "phone", "notes"):
            self.set(table, record["id"], name, record[name])
        if hours and (old := self.hours.setdefault(record["id"], hours)).open_min != hours.open_min:
            self.hours[record["id"]] = _as_spans(common(old.open_min, hours.open_min))
            self._differing.setdefault((table.file, "hours"), {})[record["id"]] = None

    def add_access(self, table: Records, record: Record) -> None:
        """Take the row's `barred_trucks` and `bays`, which bind every visit to its stop."""
        barred = self._findings.cell(table, record, "barred_trucks", self._barred)
        self.set(table, record["id"], "bays", self._findings.cell(table, record, "bays", _whole))
        if barred:
            details = self._details.setdefault(record["id"], {})
            details["barred_trucks"] = details.get("barred_trucks", frozenset()) | barred

    def set(self, table: Records, stop: str, name: str, value: Any) -> None:
        if value is None:
            return
        details = self._details.setdefault(stop, {})
        if (old := details.setdefault(name, value)) != value and name in _STRICTEST:
            details[name] = _STRICTEST[name](old, value)
            self._differing.setdefault((table.file, name), {})[stop] = None

    def read_hours(self, table: Records, record: Record) -> Hours | None:
        """The hours that one row gives. Raises InputError if they are unreadable."""
        get = record.values.get
        text, opens, closes = get("hours"), get("opens"), get("closes")
        if not text and opens is None and closes is None:
            return None
        try:
            span = None if opens is None and closes is None else daily(opens, closes)
            if not text:
                return Hours(span or (), f"{clock(opens or 0)}-{clock(closes or 24 * 60)}")
            stated = windows_of(text, self._date, self._position_for(text, table, record))
        except Fault as fault:
            column = "hours" if text else "closes"
            raise InputError(table.problem(record, column, fault.message, fault.remedy)) from None
        return Hours(stated, text) if span is None else _as_spans(common(stated, span))

    def open_min(self, hours: Hours | None) -> Periods | None:
        return None if hours is None else within_day(hours.open_min, self._end_min)

    def finish(self, ids: Iterable[str]) -> dict[str, Stop]:
        """These stops, after a warning for each column in which the rows of a stop differ."""
        for (file, name), stops in self._differing.items():
            used = {"hours": "those they share are", "bays": "the fewest are"}
            message = (
                f"The rows of {listed(stops)} give different {name}; "
                f"{used.get(name, 'the longest is')} used"
            )
            self._findings.warn(Problem(message, file=file))
        return {stop: self._stop(stop) for stop in ids}

    def _stop(self, stop: str) -> Stop:
        place, hours = self.places[stop], self.hours.get(stop)
        lat, lon = place.position or (None, None)
        return Stop(
            stop,
            place.name,
            lat,
            lon,
            place.node,
            place.address,
            self.open_min(hours),
            file=place.table.file,
            row=place.record.row,
            hours_text=hours.text if hours else None,
            generated_id="generated_id" in place.record.values,
            **self._details.get(stop, _NONE),
        )

    def _barred(self, text: str) -> frozenset[str]:
        if not self._trucks.known or text.lower() == "none":
            return frozenset()
        return self._trucks.find_all(text)

    def _position_for(
        self, text: str, table: Records, record: Record
    ) -> tuple[float, float] | None:
        if not needs_position(text):
            return None
        if not (position := self.places[record["id"]].position):
            message = "Without lat and lon, holidays are not known and the sun's times are guessed"
            self._findings.warn(Problem(message, "", table.file, None, "hours"))
        return position


def has_hours(table: Records) -> bool:
    return not _HOURS.isdisjoint(table.headers)


def _as_spans(open_min: Periods) -> Hours:
    return Hours(open_min, spans_text(open_min))


def _whole(count: float) -> int:
    if count != int(count):
        raise Fault(f"{quoted(count)} is not a whole number", "Give the trucks handled at once")
    return int(count)
