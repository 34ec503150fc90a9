"""Each truck's visits joined with their legs and loads: what the outputs draw from."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from ...config.common.units import clock
from ...config.day import Day
from ...routing.model.profile import Profile, profile_of
from ...routing.model.route import Line, Route
from .plan import Plan, Trip, VehicleDay, Visit


class Planned(Protocol):
    """A `PlannedDay`, whose module imports this one."""

    @property
    def plan(self) -> Plan: ...
    @property
    def day(self) -> Day: ...
    @property
    def journeys(self) -> Mapping[str, Any]: ...
    @property
    def legs(self) -> Mapping[str, Sequence[Any]]: ...


@dataclass(frozen=True)
class Step:
    """A visit, and the leg that leads to it."""

    visit: Visit
    before: Visit | None
    """The visit at which the leg begins."""
    route: Route | None
    profile: Profile | None
    """Both are None if the truck does not move, or if the road has closed since it was driven."""
    on_board: tuple[Trip, ...]
    """During the leg."""
    handled: tuple[Trip, ...]
    """Loaded or unloaded at the visit."""
    timed: bool = True
    """False for a consignment, whose visits' times mean nothing."""
    wait_min: int = 0
    """The time between arriving and beginning work, less any break in it."""

    @property
    def load_t(self) -> float:
        return round(sum(trip.load_t for trip in self.on_board), 3)

    @property
    def moves(self) -> bool:
        return self.route is not None or self.visit.distance_km > 0

    @property
    def line(self) -> Line | None:
        return self.route.line if self.route else None


Itineraries = Mapping[str, tuple[Step, ...]]


def itineraries(planned: Planned) -> Itineraries:
    """The steps of each vehicle, then of each trip that has no vehicle, by their ids."""
    plan = planned.plan
    trips = {trip.id: trip for trip in plan.trips}
    found = {vehicle.id: tuple(_tour(planned, vehicle, trips)) for vehicle in plan.vehicles}
    driven = {trip for vehicle in plan.vehicles for trip in vehicle.trips}
    return found | {t.id: _straight(planned, t) for t in plan.trips if t.id not in driven}


def leg_rows(steps_by_id: Itineraries) -> Iterator[tuple[dict[str, Any], Line | None]]:
    """Each leg's attributes and its points. Times are HH:MM."""
    for name, steps in steps_by_id.items():
        for number, step in enumerate((step for step in steps if step.moves), 1):
            visit, before = step.visit, step.before
            row = {
                "vehicle": name if step.timed else None,
                "leg": number,
                "origin": before.at if before else None,
                "destination": visit.at,
                "action": visit.action,
                "depart": clock(before.leave_min) if before and step.timed else None,
                "arrive": clock(visit.arrive_min) if step.timed else None,
                "wait_min": step.wait_min,
                "distance_km": visit.distance_km,
                "load_t": step.load_t,
                "gross_t": step.profile.gross_t if step.profile else None,
                "trips": " ".join(trip.id for trip in step.on_board),
            }
            yield row, step.line


def _tour(planned: Planned, vehicle: VehicleDay, trips: Mapping[str, Trip]) -> Iterator[Step]:
    if not vehicle.visits:  # a plan of release 1 has only trips
        yield from (step for trip in vehicle.trips for step in _straight(planned, trips[trip]))
        return
    legs = planned.legs.get(vehicle.id) or [None] * len(vehicle.visits)
    before: Visit | None = None
    on_board: tuple[Trip, ...] = ()
    for visit, leg in zip(vehicle.visits, legs, strict=True):
        handled = tuple(trips[trip] for trip in visit.trips)
        route, profile = (leg.route, leg.profile) if leg else (None, None)
        resting_min = sum(
            max(0, min(rest.end_min, visit.start_min) - max(rest.start_min, visit.arrive_min))
            for rest in vehicle.breaks
        )
        wait_min = visit.start_min - visit.arrive_min - resting_min
        yield Step(visit, before, route, profile, on_board, handled, wait_min=wait_min)
        if visit.action == "load":
            on_board += handled
        else:
            on_board = tuple(trip for trip in on_board if trip.id not in visit.trips)
        before = visit


def _straight(planned: Planned, trip: Trip) -> tuple[Step, Step]:
    """The loading and the unloading of a trip that is in no list of visits."""
    depot, site = (trip.depot, True), (trip.site, False)
    start, end = (site, depot) if trip.collection else (depot, site)
    loading = trip.start_min or 0, trip.start_min or 0, trip.depart_min or 0
    unloading = trip.arrive_min or 0, trip.unload_min or 0, trip.leave_min or 0
    load = Visit(*start, "load", (trip.id,), *loading)
    unload = Visit(*end, "unload", (trip.id,), *unloading, trip.distance_km, trip.nodes)
    route = profile = None
    if journey := planned.journeys.get(trip.id):
        route = journey.out
        profile = profile_of(planned.day.scenario, trip.truck_type, trip.goods, trip.load_t)
    timed = trip.start_min is not None
    return (
        Step(load, None, None, None, (), (trip,), timed),
        Step(unload, load, route, profile, (trip,), (trip,), timed),
    )
