"""Who drives what, and the name of their files."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from ...planning.plan import Plan, Trip, VehicleDay

_RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_MAX_NAME = 40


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


def duties_of(plan: Plan) -> list[Duty]:
    trips = {trip.id: trip for trip in plan.trips}
    work: list[tuple[str, VehicleDay | None, tuple[Trip, ...]]] = [
        (vehicle.id, vehicle, tuple(trips.pop(trip) for trip in vehicle.trips))
        for vehicle in plan.vehicles
        if vehicle.trips
    ]
    work += [(trip.id, None, (trip,)) for trip in trips.values()]
    names = file_names(key for key, _, _ in work)
    return [Duty(*entry, name) for entry, name in zip(work, names, strict=True)]


def file_names(ids: Iterable[str]) -> list[str]:
    """Names like the ids that are safe on any disk, and distinct where case is ignored."""
    names, taken = [], set()
    for key in ids:
        plain = unicodedata.normalize("NFKD", key).encode("ascii", "ignore").decode()
        stem = re.sub(r"[^A-Za-z0-9_]+", "-", plain)[:_MAX_NAME].strip("-")
        if not stem or _RESERVED_ON_WINDOWS.fullmatch(stem):
            stem = f"truck-{stem}".strip("-")
        name, copy = stem, 1
        while name.lower() in taken:
            copy += 1
            # No id gives a dot, so one truck's file never bears another truck's id.
            name = f"{stem}.{copy}"
        taken.add(name.lower())
        names.append(name)
    return names
