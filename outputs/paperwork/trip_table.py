"""The table of trips, with plan.json's field names, and trips.csv."""

from ...config.common.units import clock
from ...planning.model.planned_day import PlannedDay
from ..formatting import name_of
from .spreadsheet import csv_file

Value = str | float | bool | None

TIMES = ("start", "depart", "arrive", "unload", "leave", "back")
COLUMNS = (
    *("id", "depot", "site", "goods", "load_t", "truck_type", "gross_t", "distance_km", "cost"),
    *("vehicle", *TIMES, "fuel_l", "return_km", "carrier", "detour", "kept"),
    *("depot_name", "site_name", "order", "terms", "collection", "late_min", "revision"),
)


def trip_rows(planned: PlannedDay) -> list[dict[str, Value]]:
    """A row of COLUMNS for each trip, with times as HH:MM."""
    rows = []
    for trip in planned.plan.trips:
        values: dict[str, Value] = {
            **vars(trip),
            "depot_name": name_of(planned.day.depots, trip.depot),
            "site_name": name_of(planned.day.sites, trip.site),
        }
        for time in TIMES:
            time_min = getattr(trip, f"{time}_min")
            values[time] = None if time_min is None else clock(time_min)
        rows.append({column: values[column] for column in COLUMNS})
    return rows


def trips_csv(planned: PlannedDay) -> bytes:
    return csv_file(COLUMNS, trip_rows(planned))
