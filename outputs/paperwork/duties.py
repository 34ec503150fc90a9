"""Each driver's work for the day, and the names of its files."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from ...config.common.text import is_reserved_on_windows
from ...planning.model.plan import Plan, Trip, VehicleDay

_MAX_NAME = 40  # characters; leaves room for the folder within Windows' limit on a path


@dataclass(frozen=True)
class Duty:
    """One driver's work: a vehicle's day, or a trip that has no vehicle."""

    id: str
    vehicle: VehicleDay | None
    trips: tuple[Trip, ...]
    file_name: str

    @property
    def sheet_path(self) -> str:
        return f"drivers/{self.file_name}.html"

    @property
    def gpx_path(self) -> str:
        return f"gpx/{self.file_name}.gpx"


def duties_of(plan: Plan, *, withdrawn: bool = False) -> list[Duty]:
    """A duty for each vehicle that has trips, then one for each trip without a vehicle.

    With `withdrawn`, the vehicles whose trips a revision took away follow, with no trips.
    """
    trips = {trip.id: trip for trip in plan.trips}
    work: list[tuple[str, VehicleDay | None, tuple[Trip, ...]]] = [
        (vehicle.id, vehicle, tuple(trips.pop(trip) for trip in vehicle.trips))
        for vehicle in plan.vehicles
        if vehicle.trips
    ]
    work += [(trip.id, None, (trip,)) for trip in trips.values()]
    if withdrawn:
        work += [(v.id, v, ()) for v in plan.vehicles if not v.trips and v.revision > 1]
    names = file_names(key for key, _, _ in work)
    return [Duty(*entry, name) for entry, name in zip(work, names, strict=True)]


def file_names(ids: Iterable[str], noun: str = "truck") -> list[str]:
    """A file name for each id: valid on every file system, and unique even ignoring case."""
    names, taken = [], set()
    for key in ids:
        plain = unicodedata.normalize("NFKD", key).encode("ascii", "ignore").decode()
        stem = re.sub(r"[^A-Za-z0-9_]+", "-", plain)[:_MAX_NAME].strip("-")
        if not stem or is_reserved_on_windows(stem):
            stem = f"{noun}-{stem}".strip("-")
        name, copy = stem, 1
        while name.lower() in taken:
            copy += 1
            # Stems contain no dot, so this name cannot be that of another id.
            name = f"{stem}.{copy}"
        taken.add(name.lower())
        names.append(name)
    return names
