"""The fleet step: a truck and times for every trip, or a plan made again so that there are."""

import threading
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

from ...config.common.progress import Progress, quiet
from ...config.common.units import clock
from ...config.day import Day
from ...costing.tariff import Tariff
from ...routing.router import Router
from ..model import Allocation
from ..plan import FleetTotals, Trip, VehicleDay
from .draft import Draft
from .jobs import Job, Lanes, Roster
from .kept import check_kept_vehicles
from .rostering import rosters_of
from .vehicles import totals_of, write_up
from .yard import yards_of


@dataclass(frozen=True)
class Dispatch:
    allocation: Allocation
    vehicles: tuple[VehicleDay, ...] = ()
    totals: FleetTotals | None = None


def dispatch(
    day: Day,
    router: Router,
    tariffs: Mapping[str, Tariff],
    allocation: Allocation,
    *,
    kept: Sequence[Trip] = (),
    kept_vehicles: Sequence[VehicleDay] = (),
    not_before_min: int | None = None,
    progress: Progress = quiet,
    stop: threading.Event | None = None,
) -> Dispatch:
    """`day` is what the kept trips have left. They are in the vehicles' days, but not among the
    allocation's trips."""
    if not day.scenario.trucks:
        return Dispatch(allocation)
    check_kept_vehicles(day, kept_vehicles)
    progress("Giving the trips to trucks", 0)
    lanes = Lanes(day, router, tariffs)
    yards = yards_of(day, kept, kept_vehicles, not_before_min)
    draft = Draft(lanes, yards)
    if stranded := draft.place(allocation.trips):
        from .replan import plan_again  # loads the solver, which most days do not need

        allocation, rosters = plan_again(allocation, draft, stranded, progress, stop)
    else:
        rosters = rosters_of(draft, yards, progress, stop)
    taken = {trip.id for trip in kept}
    if stranded or any(trip.id in taken for trip in allocation.trips):
        rosters = _numbered(rosters, taken)
    trips, vehicles = write_up(lanes, yards, rosters, kept, kept_vehicles)
    warnings = (*allocation.warnings, *_overtime_warnings(day, trips))
    allocation = replace(allocation, trips=tuple(trips), warnings=warnings)
    return Dispatch(allocation, vehicles, totals_of(day.scenario, vehicles))


def _numbered(rosters: Mapping[str, Roster], taken: Collection[str]) -> dict[str, Roster]:
    ids = (name for number in count(1) if (name := f"T{number}") not in taken)

    def named(job: Job) -> Job:
        return replace(job, trip=replace(job.trip, id=next(ids)))

    return {
        depot: [(truck, tuple(map(named, day))) for truck, day in roster]
        for depot, roster in rosters.items()
    }


def _overtime_warnings(day: Day, trips: Sequence[Trip]) -> Iterator[str]:
    late: dict[tuple[str, str], list[Trip]] = {}
    for trip in trips:
        if (trip.back_min or 0) > day.scenario.hours.end_min:
            late.setdefault((trip.depot, trip.site), []).append(trip)
    for (depot, site), lane in late.items():
        trucks = ", ".join(str(trip.vehicle) for trip in lane)
        yield (
            f"A trip from {depot} to {site} is longer than a working day: {trucks} will not be "
            f"back until {clock(max(trip.back_min or 0 for trip in lane))}. "
            "Arrange a second driver or a night's rest, which the times do not include."
        )
