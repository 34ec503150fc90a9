"""plan.xlsx: the plan as a workbook, with the names of plan.json."""

import datetime
from collections.abc import Iterator, Mapping, Sequence

from ...planning.model.itinerary import Itineraries, Step
from ...planning.model.plan import DepotUse, Plan, VehicleDay
from ...planning.model.planned_day import PlannedDay
from .. import figures
from ..formatting import UNITS, Units, name_of
from .spreadsheet import Cell, Row, Spreadsheet
from .trip_table import COLUMNS, TIMES, trip_rows

_MONEY = (
    *("cost", "total_cost", "own_cost", "carriers_cost", "goods_cost", "cost_per_t"),
    *("lower_bound", "maher_cost", "nearest_depot_cost", "worth_per_t"),
    *("cost_per_short_ton", "worth_per_short_ton"),
)
_DISTANCES = [
    f"{x}_{unit}" for x in ("distance", "return", "loaded", "empty") for unit in ("km", "mi")
]
_NUMBER_FORMATS = {
    **dict.fromkeys((*TIMES, "break"), "[hh]:mm"),  # the brackets let hours count on past midnight
    **dict.fromkeys(_MONEY, "#,##0.00"),
    **dict.fromkeys(_DISTANCES, "#,##0.000"),
    **dict.fromkeys(("fuel_l", "co2_kg", "working_h", "driving_h"), "#,##0.0"),
    **dict.fromkeys(("gap", "payload_use", "empty_share"), "0.00%"),
    **dict.fromkeys(("date", "map_date"), "yyyy-mm-dd"),
}
_VEHICLE_COLUMNS = (
    *("id", "truck_type", "depot", "hired", "trips", "start", "back", "break", "load_t"),
    *("loaded_km", "empty_km", "working_h", "driving_h", "payload_use", "fuel_l", "co2_kg"),
    *("cost", "carrier", "driver", "registration", "wait_min", "revision", "new_sheet"),
)
_DEPOT_COLUMNS = (
    *("depot", "name", "goods", "stock_t", "sent_t", "left_t", "worth_per_t"),
    *("room_t", "received_t"),
)
_UNMET_COLUMNS = ("site", "name", "goods", "quantity_t", "reason", "order", "terms", "collection")
_VISIT_COLUMNS = (
    *("vehicle", "action", "at", "name", "trips", "arrive", "start", "leave"),
    *("wait_min", "late_min", "distance_km", "on_board_t"),
)
_LOST_COLUMNS = ("id", "vehicle", "order", "depot", "site", "goods", "load_t", "collection")


def workbook(planned: PlannedDay, steps_by_id: Itineraries) -> bytes:
    plan, day = planned.plan, planned.day
    trips = [
        {**row, **{time: _time(getattr(trip, f"{time}_min")) for time in TIMES}}
        for trip, row in zip(plan.trips, trip_rows(planned), strict=True)
    ]
    vehicles = [_vehicle(plan, vehicle, steps_by_id[vehicle.id]) for vehicle in plan.vehicles]
    unmet = [{**vars(short), "name": name_of(day.sites, short.site)} for short in plan.unmet]
    tables: dict[str, tuple[Sequence[str], Sequence[Row]]] = {
        "Trips": (COLUMNS, trips),
        "Vehicles": (_VEHICLE_COLUMNS, vehicles),
        "Depots": (_DEPOT_COLUMNS, [_depot(planned, use) for use in plan.depots]),
        "Unmet": (_UNMET_COLUMNS, unmet),
    }
    if visits := [row for v in plan.vehicles for row in _visits(planned, v, steps_by_id[v.id])]:
        tables["Visits"] = _VISIT_COLUMNS, visits
    if plan.lost:
        tables["Lost"] = _LOST_COLUMNS, [vars(trip) for trip in plan.lost]
    units, book = UNITS[day.scenario.units], Spreadsheet(_NUMBER_FORMATS)
    book.add_pairs("Summary", _summary(plan, units))
    for title, (columns, rows) in tables.items():
        names = [name for key in columns for name in _in_units({key: None}, units)]
        converted = rows if len(names) == len(columns) else [_in_units(row, units) for row in rows]
        book.add_table(title, names, converted)
    return book.finish()


def _in_units(row: Row, units: Units) -> dict[str, Cell]:
    """Put miles before each value in kilometres, and short tons before tonnes, if they are read."""
    endings = {"_km": ("_mi", units.km_per_unit), "_t": ("_short_tons", units.t_per_unit)}
    endings = {"_per_t": ("_per_short_ton", 1 / units.t_per_unit), **endings}
    result: dict[str, Cell] = {}
    for key, value in row.items():
        ending = next(filter(key.endswith, endings), None)
        if ending and endings[ending][1] != 1:
            name, size = endings[ending]
            number = round(value / size, 3) if isinstance(value, float | int) else None
            result[key.removesuffix(ending) + name] = number
        result[key] = value
    return result


def _summary(plan: Plan, units: Units) -> list[tuple[str, Cell]]:
    def known(values: Mapping[str, Cell]) -> list[tuple[str, Cell]]:
        return [pair for pair in _in_units(values, units).items() if pair[1] is not None]

    results: Row = {
        "scenario": plan.scenario,
        "date": plan.date,
        "revision": plan.revision,
        "currency": plan.currency,
        "total_cost": plan.total_cost,
        **({f"{part}_cost": cost for part, cost in vars(plan.costs).items()} if plan.costs else {}),
        "cost_per_t": figures.cost_per_t(plan),
        "trips": len(plan.trips),
        "delivered_t": figures.delivered_t(plan),
        "collected_t": figures.collected_t(plan) or None,
        "late_trips": len(figures.late_trips(plan)),
        "unmet_orders": figures.unmet_orders(plan),
        "unmet_t": figures.unmet_t(plan),
        "empty_share": figures.empty_share(plan),
        "idle_trucks": len(figures.idle_vehicles(plan)) if plan.fleet else None,
        **(vars(plan.fleet) if plan.fleet else {}),
        "loaded_km": figures.loaded_km(plan),
    }
    changed = [vehicle for vehicle in plan.vehicles if figures.needs_new_sheet(plan, vehicle)]
    messages = {
        "new_sheet": [
            figures.driver_label(v) + ("" if v.trips else ": no work left") for v in changed
        ],
        "lost": [f"{t.id} on {t.vehicle}: {units.weight(t.load_t)} {t.goods}" for t in plan.lost],
        "decision": plan.decisions,
        "unread": plan.unread,
        "warning": figures.other_warnings(plan),
    }
    keys = ("method", "lower_bound", "gap", "maher_cost", "nearest_depot_cost", "map_date")
    return [
        *known(results),
        *((key, text) for key, texts in messages.items() for text in texts),
        ("The method", None),
        *known({key: getattr(plan, key) for key in keys}),
    ]


def _vehicle(plan: Plan, vehicle: VehicleDay, steps: Sequence[Step]) -> Row:
    return {
        **vars(vehicle),
        "trips": len(vehicle.trips),
        "start": _time(steps[0].visit.start_min) if steps else None,
        "back": _time(steps[-1].visit.leave_min) if steps else None,
        "break": _time(sum(rest.end_min - rest.start_min for rest in vehicle.breaks) or None),
        "wait_min": sum(step.wait_min for step in steps) if steps else None,
        "new_sheet": figures.needs_new_sheet(plan, vehicle) if plan.revision > 1 else None,
    }


def _visits(planned: PlannedDay, vehicle: VehicleDay, steps: Sequence[Step]) -> Iterator[Row]:
    """The vehicle's visits and breaks, in time order."""
    rows: list[tuple[int, Row]] = [
        (rest.start_min, {"action": "break", "leave": _time(rest.end_min)})
        for rest in vehicle.breaks
    ]
    for step in steps:
        visit = step.visit
        late_min = 0 if visit.is_depot else max((t.late_min for t in step.handled), default=0)
        row = {
            "action": visit.action,
            "at": visit.at,
            "name": name_of(planned.day.depots if visit.is_depot else planned.day.sites, visit.at),
            "trips": " ".join(visit.trips) or None,
            "arrive": _time(visit.arrive_min),
            "leave": _time(visit.leave_min),
            "wait_min": step.wait_min or None,
            "late_min": late_min or None,
            "distance_km": visit.distance_km if step.moves else None,
            "on_board_t": step.load_t if step.moves else None,
        }
        rows.append((visit.start_min, row))
    for start_min, each in sorted(rows, key=lambda pair: (pair[0], pair[1]["action"] == "break")):
        yield {"vehicle": vehicle.id, "start": _time(start_min), **each}


def _depot(planned: PlannedDay, use: DepotUse) -> Row:
    return {
        **vars(use),
        "name": name_of(planned.day.depots, use.depot),
        "stock_t": "unlimited" if use.stock_t is None else use.stock_t,
        "left_t": None if use.stock_t is None else round(use.stock_t - use.sent_t, 3),
    }


def _time(time_min: int | None) -> datetime.timedelta | None:
    return None if time_min is None else datetime.timedelta(minutes=time_min)
