"""From the rows of a depots or a sites table to one day's stops and quantities."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ..common.errors import Problem
from ..common.hours import Periods, needs_position
from ..common.units import to_kg
from ..day import Order, Stop
from ..schema.scenario import Scenario
from ..tables.cells.cell import Fault, id_of, quoted
from ..tables.records import Record, Records
from .names import Names
from .opening import common, daily, windows_of, within_day
from .places import Place, find_places

_MOST_DUPLICATES_NAMED = 10
_NONE_BARRED: frozenset[str] = frozenset()


@dataclass
class StopRows:
    """The rows of a depots or a sites table that apply on one date."""

    places: dict[str, Place]
    """Of every id in the tables, whatever its date."""
    clashes: list[Problem]
    quantities: list[Order] = field(default_factory=list)
    """One for each row. In a depots table, `site` holds the depot and the quantity is stock."""
    unread: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    other_dates: set[datetime.date] = field(default_factory=set)
    open_min: dict[str, Periods] = field(default_factory=dict)
    barred: dict[str, frozenset[str]] = field(default_factory=dict)

    def stop(self, stop: str, end_min: int) -> Stop:
        place, windows = self.places[stop], self.open_min.get(stop)
        lat, lon = place.position or (None, None)
        return Stop(
            stop,
            place.name,
            lat,
            lon,
            place.node,
            place.address,
            None if windows is None else within_day(windows, end_min),
            self.barred.get(stop, _NONE_BARRED),
            place.table.file,
            place.record.row,
        )


def read_stop_rows(
    tables: Sequence[Records], quantity: str, scenario: Scenario, date: datetime.date
) -> StopRows:
    clashes: list[Problem] = []
    rows = StopRows(find_places(tables, clashes), clashes)
    reader = _RowReader(rows, scenario, date)
    for table in tables:
        rows.warnings += table.warnings
        todays = table.rows
        if "date" in table.headers:
            rows.other_dates |= {record.values["date"] for record in todays} - {None, date}
            todays = [record for record in todays if record.values["date"] in (None, date)]
        found = [(r, p) for r in table.bad if r["date"] in (None, date) for p in r.problems]
        for record in todays:
            if problem := reader.add(table, record, quantity):
                found.append((record, problem))
        found.sort(key=lambda pair: pair[0].row)
        rows.unread += [_with_stop_named(record["id"], problem) for record, problem in found]
        rows.warnings += _duplicate_warnings(table, todays)
    return rows


class _RowReader:
    def __init__(self, rows: StopRows, scenario: Scenario, date: datetime.date) -> None:
        self._rows, self._date = rows, date
        self._only_goods = next(iter(scenario.tariffs))
        self._goods = Names("tariff for the goods", scenario.tariffs)
        self._trucks = Names("truck type", scenario.trucks) if scenario.trucks else None

    def add(self, table: Records, record: Record, quantity: str) -> Problem | None:
        """Add the row, or return its problem."""
        rows, get = self._rows, record.values.get
        stop: str = record.values["id"]
        barred = windows = None
        try:
            if not rows.places[stop].is_known:
                column = next(name for name in ("lat", "node", "address") if name in table.headers)
                raise Fault("There is no position", "Give lat and lon, or a node, or an address")
            column = "goods"
            goods = self._goods.find(get("goods") or self._only_goods)
            if text := get(column := "barred_trucks"):
                barred = self._barred(text)
            if get(column := "hours") or get(column := "closes") is not None or get("opens"):
                windows = self._windows(table, record)
        except Fault as fault:
            return table.problem(record, column, fault.message, fault.remedy)
        quantity_kg, priority = to_kg(record.values[quantity]), get("priority") or 0
        rows.quantities.append(Order(stop, goods, quantity_kg, priority, table.file, record.row))
        if barred:
            rows.barred[stop] = rows.barred.get(stop, frozenset()) | barred
        if windows is not None and rows.open_min.setdefault(stop, windows) != windows:
            rows.open_min[stop] = common(rows.open_min[stop], windows)
            message = f"The rows of {quoted(stop)} give different hours; those they share are used"
            rows.warnings.append(str(Problem(message, file=table.file)))
        return None

    def _barred(self, text: str) -> frozenset[str]:
        if not (trucks := self._trucks) or text.lower() == "none":
            return frozenset()

        def find(part: str, separators: Sequence[str]) -> frozenset[str]:
            """A type's name may itself hold a slash or a space, so cut no more than needed."""
            try:
                return frozenset([trucks.find(id_of(part))] if part.strip() else [])
            except Fault:
                if not separators:
                    raise
            pieces = re.split(separators[0], part)
            return frozenset().union(*(find(piece, separators[1:]) for piece in pieces))

        return find(text, ("[,;|\n]", "[/+&]| and ", " "))

    def _windows(self, table: Records, record: Record) -> Periods | None:
        get = record.values.get
        text, opens, closes = get("hours"), get("opens"), get("closes")
        windows = None if opens is None and closes is None else daily(opens, closes)
        if not text:
            return windows
        position = self._rows.places[record["id"]].position if needs_position(text) else None
        if needs_position(text) and not position:
            message = "Without lat and lon, holidays are not known and the sun's times are guessed"
            self._rows.warnings.append(str(Problem(message, "", table.file, None, "hours")))
        stated = windows_of(text, self._date, position)
        return stated if windows is None else common(stated, windows)


def _with_stop_named(stop: str | None, problem: Problem) -> Problem:
    if stop is None:
        return problem
    return replace(problem, message=f"{problem.message} (in a row for {quoted(stop)})")


def _duplicate_warnings(table: Records, records: Sequence[Record]) -> list[str]:
    if len({record.values["id"] for record in records}) == len(records):
        return []
    first_rows: dict[tuple[object, ...], int] = {}
    duplicates = [
        (record, first)
        for record in records
        if (first := first_rows.setdefault(tuple(record.cells), record.row)) != record.row
    ]
    remedy = "Both count; delete one if it was entered twice"
    warnings = [
        str(
            table.problem(
                record,
                None,
                f"This row for {quoted(record['id'])} is a duplicate of row {first}",
                remedy,
            )
        )
        for record, first in duplicates[:_MOST_DUPLICATES_NAMED]
    ]
    if more := len(duplicates[_MOST_DUPLICATES_NAMED:]):
        warnings.append(str(Problem(f"{more:,} more rows are duplicates", file=table.file)))
    return warnings
