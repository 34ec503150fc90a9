"""plan.xlsx: the plan as a workbook, with numbers and times stored as such, not as text."""

import datetime
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import xlsxwriter

from ...planning.plan import Plan
from ...planning.planned_day import PlannedDay
from ..figures import delivered_t, loaded_km, other_warnings, unmet_t
from ..formatting import name_of, printable
from .trip_table import COLUMNS, TIMES, Value, trip_rows

Cell = Value | datetime.date | datetime.timedelta
Row = Mapping[str, Cell]

_MONEY, _DISTANCE, _TENTHS, _SHARE = "#,##0.00", "#,##0.000", "#,##0.0", "0.00%"
_NUMBER_FORMATS = {
    **dict.fromkeys((*TIMES, "break"), "[hh]:mm"),  # the brackets let hours count on past midnight
    **dict.fromkeys(("cost", "total_cost", "lower_bound", "worth_per_t"), _MONEY),
    **dict.fromkeys(("maher_cost", "nearest_depot_cost"), _MONEY),
    **dict.fromkeys(("distance_km", "return_km", "loaded_km", "empty_km"), _DISTANCE),
    **dict.fromkeys(("fuel_l", "co2_kg", "working_h", "driving_h"), _TENTHS),
    **dict.fromkeys(("gap", "payload_use"), _SHARE),
    **dict.fromkeys(("date", "map_date"), "yyyy-mm-dd"),
}
_VEHICLE_COLUMNS = (
    *("id", "truck_type", "depot", "hired", "trips", "start", "back", "break", "load_t"),
    *("loaded_km", "empty_km", "working_h", "driving_h", "payload_use", "fuel_l", "co2_kg"),
)
_DEPOT_COLUMNS = ("depot", "name", "goods", "stock_t", "sent_t", "left_t", "worth_per_t")
_UNMET_COLUMNS = ("site", "name", "goods", "quantity_t", "reason")
_MAX_WIDTH = 70  # characters; one long text should not push the other columns off the screen


def workbook(planned: PlannedDay) -> bytes:
    plan, day = planned.plan, planned.day
    trips: list[Row] = [
        {**row, **{time: _time(getattr(trip, f"{time}_min")) for time in TIMES}}
        for trip, row in zip(plan.trips, trip_rows(planned), strict=True)
    ]
    depots = [
        {
            **vars(use),
            "name": name_of(day.depots, use.depot),
            "left_t": None if use.stock_t is None else round(use.stock_t - use.sent_t, 3),
        }
        for use in plan.depots
    ]
    unmet = [{**vars(short), "name": name_of(day.sites, short.site)} for short in plan.unmet]
    book = _Book()
    book.add_pairs("Summary", _summary(plan))
    book.add_table("Trips", COLUMNS, trips)
    book.add_table("Vehicles", _VEHICLE_COLUMNS, _vehicles(plan))
    book.add_table("Depots", _DEPOT_COLUMNS, depots)
    book.add_table("Unmet", _UNMET_COLUMNS, unmet)
    return book.finish()


def _summary(plan: Plan) -> list[tuple[str, Cell]]:
    pairs: dict[str, Cell] = {
        "scenario": plan.scenario,
        "date": plan.date,
        "currency": plan.currency,
        "total_cost": plan.total_cost,
        "lower_bound": plan.lower_bound,
        "gap": plan.gap,
        "maher_cost": plan.maher_cost,
        "nearest_depot_cost": plan.nearest_depot_cost,
        "trips": len(plan.trips),
        "delivered_t": delivered_t(plan),
        "unmet_t": unmet_t(plan),
        "loaded_km": loaded_km(plan),
        **(vars(plan.fleet) if plan.fleet else {}),
        "method": plan.method,
        "map_date": plan.map_date,
    }
    return [
        *((key, value) for key, value in pairs.items() if value is not None),
        *(("unread", row) for row in plan.unread),
        *(("warning", text) for text in other_warnings(plan)),
    ]


def _vehicles(plan: Plan) -> list[Row]:
    trips = {trip.id: trip for trip in plan.trips}
    return [
        {
            **vars(vehicle),
            "trips": len(vehicle.trips),
            "start": _time(trips[vehicle.trips[0]].start_min) if vehicle.trips else None,
            "back": _time(trips[vehicle.trips[-1]].back_min) if vehicle.trips else None,
            "break": _time(sum(rest.end_min - rest.start_min for rest in vehicle.breaks) or None),
        }
        for vehicle in plan.vehicles
    ]


def _time(time_min: int | None) -> datetime.timedelta | None:
    return None if time_min is None else datetime.timedelta(minutes=time_min)


class _Book:
    def __init__(self) -> None:
        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._formats: dict[tuple[str, bool], Any] = {}
        self._header = self._book.add_format(
            {"bold": True, "font_color": "white", "bg_color": "#14263C"}
        )

    def finish(self) -> bytes:
        self._book.close()
        return self._file.getvalue()

    def add_pairs(self, title: str, pairs: Iterable[tuple[str, Cell]]) -> None:
        sheet = self._book.add_worksheet(title)
        sheet.set_column(0, 0, 22)
        sheet.set_column(1, 1, _MAX_WIDTH)
        sheet.fit_to_pages(1, 0)
        for row, (key, value) in enumerate(pairs):
            sheet.write_string(row, 0, key, self._header)
            self._write(sheet, row, 1, value, self._format(key, left=True))

    def add_table(self, title: str, columns: Sequence[str], rows: Sequence[Row]) -> None:
        sheet = self._book.add_worksheet(title)
        for j, key in enumerate(columns):
            sheet.write_string(0, j, key, self._header)
            values = [row[key] for row in rows]
            # The header's filter button takes three characters.
            sheet.set_column(j, j, min(_MAX_WIDTH, max(len(key) + 4, *map(_width, values), 0)))
            cell_format = self._format(key, left=False)
            for i, value in enumerate(values, start=1):
                self._write(sheet, i, j, value, cell_format)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(rows), len(columns) - 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)

    def _format(self, key: str, *, left: bool) -> Any:
        number_format = _NUMBER_FORMATS.get(key, "General")
        if (number_format, left) not in self._formats:
            aligned = {"align": "left", "text_wrap": True} if left else {}
            cell_format = self._book.add_format({"num_format": number_format, **aligned})
            self._formats[number_format, left] = cell_format
        return self._formats[number_format, left]

    def _write(self, sheet: Any, row: int, column: int, value: Cell, cell_format: Any) -> None:
        if not isinstance(value, str):
            sheet.write(row, column, value, cell_format)
        elif value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter treats such a string as its own rich-text XML, unless it is split.
            sheet.write_rich_string(row, column, "<", "r", printable(value[2:]), cell_format)
        else:
            sheet.write_string(row, column, printable(value), cell_format)


def _width(value: Cell) -> int:
    if isinstance(value, float):
        return len(f"{value:,.3f}") + 1
    return len(value) + 2 if isinstance(value, str) else 7
