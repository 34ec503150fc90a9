"""A printable sheet for each driver: the timetable, then the directions for each route once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from string import ascii_uppercase

from markupsafe import Markup

from ....config.day import OrderKey, StopKey
from ....planning.model.itinerary import Step
from ....planning.model.plan import Break, VehicleDay
from ....planning.model.planned_day import PlannedDay
from ...formatting import name_of, stop_label
from ..duties import Duty
from .details import OrderLoad, Place, drop_numbers, order_loads, place_of
from .directions import Directions, RouteUse
from .page import article, wording_for
from .wording import Wording


@dataclass(frozen=True)
class _Row:
    """A visit in the timetable."""

    step: Step
    action: str
    place: Place
    is_first_visit: bool
    """A stop's details are printed only at the first visit."""
    loads: Sequence[tuple[OrderLoad, bool]]
    """Each order, and whether its details are printed here."""
    route: str | None
    """The name of the route that leads here."""
    gross_t: float | None
    """On leaving, after a loading."""
    breaks: Sequence[tuple[Break, str]]
    """The breaks since work began at the visit before, and where each is taken."""


def sheet_of(
    duty: Duty, steps: Sequence[Step], planned: PlannedDay, directions: Directions
) -> Markup:
    """One driver's sheet, as an HTML fragment."""
    vehicle, scenario, wording = duty.vehicle, planned.day.scenario, wording_for(planned)
    routes: dict[object, RouteUse] = {}
    names = [_note_route(step, routes, planned) for step in steps]
    carriers = [vehicle.carrier if vehicle else None, *(trip.carrier for trip in duty.trips)]
    is_own = vehicle is not None and not vehicle.hired
    return article(
        "sheet.html",
        planned,
        duty=duty,
        truck=_truck(vehicle, planned, wording) if vehicle else None,
        carriers=[] if is_own else list(dict.fromkeys(filter(None, carriers))),
        rows=list(_rows(steps, names, vehicle, planned, wording)),
        routes=[(use, directions.html(use)) for use in routes.values()],
        lost=[trip for trip in planned.plan.lost if trip.vehicle == duty.id],
        from_osm=scenario.roads.edges is None,
    )


def _truck(vehicle: VehicleDay, planned: PlannedDay, wording: Wording) -> str:
    """Its type and its dimensions."""
    parts = [vehicle.truck_type, *[wording.say("hired")] * vehicle.hired]
    if truck := planned.day.scenario.trucks.get(vehicle.truck_type):
        sizes = {"high": truck.height_m, "wide": truck.width_m, "long": truck.length_m}
        parts += [wording.say(key, wording.units.size(size)) for key, size in sizes.items() if size]
    return " · ".join(parts)


def _note_route(step: Step, routes: dict[object, RouteUse], planned: PlannedDay) -> str | None:
    """Add the step's leg to `routes`, and return its name: A to Z, then A2 and so on."""
    route, before = step.route, step.before
    if route is None or step.profile is None or before is None or not len(route.arcs):
        return None
    if step.timed and step.visit.arrive_min < (planned.plan.replanned_min or 0):
        return None  # it has been driven
    key = before.stop, step.visit.stop, route.arcs.tobytes()
    if key not in routes:
        turn, letter = divmod(len(routes), len(ascii_uppercase))
        name = ascii_uppercase[letter] + (str(turn + 1) if turn else "")
        ends = _short_label(planned, before.stop), _short_label(planned, step.visit.stop)
        routes[key] = RouteUse(name, *ends, route)
    routes[key].profiles[step.profile] = None
    for trip in step.handled if step.visit.action == "unload" else ():
        if (journey := planned.journeys.get(trip.id)) and journey.detour:
            routes[key].avoid.update(dict.fromkeys(journey.detour.causes))
    return routes[key].name


def _short_label(planned: PlannedDay, stop: StopKey) -> str:
    """The timetable has the whole label, beside the route's name."""
    return name_of(planned.day.depots if stop.is_depot else planned.day.sites, stop.id) or stop.id


def _rows(
    steps: Sequence[Step],
    route_names: Sequence[str | None],
    vehicle: VehicleDay | None,
    planned: PlannedDay,
    wording: Wording,
) -> Iterator[_Row]:
    breaks = list(vehicle.breaks if vehicle else ())
    places: dict[StopKey, Place] = {}
    printed: set[tuple[OrderKey, str]] = set()
    for k, (step, route) in enumerate(zip(steps, route_names, strict=True)):
        visit, after = step.visit, steps[k + 1] if k + 1 < len(steps) else None
        due = [rest for rest in breaks if after is None or rest.start_min < visit.start_min]
        if not due and _says_nothing(step, after, vehicle):
            continue
        del breaks[: len(due)]
        is_first_visit = visit.stop not in places
        if is_first_visit:
            places[visit.stop] = place_of(planned, visit.stop, wording)
        loads, drop = [], drop_numbers(step, steps[k + 1 :])
        last_drop_first = sorted(step.handled, key=lambda trip: -drop.get(trip.id, 0))
        for load in order_loads(planned, last_drop_first, wording):
            lines = {(load.key, line.trip.goods) for line in load.lines if not visit.is_depot}
            loads.append((load, not lines <= printed))
            printed |= lines
        collects = visit.action == "load" and not visit.is_depot
        leaving = after.profile if after and visit.action == "load" else None
        yield _Row(
            step,
            "collect" if collects else visit.action,
            places[visit.stop],
            is_first_visit,
            loads,
            route,
            leaving.gross_t if leaving else None,
            [(rest, _break_place(rest, step, planned, wording)) for rest in due],
        )


def _says_nothing(step: Step, after: Step | None, vehicle: VehicleDay | None) -> bool:
    """A start where the first work is at once, or the end of a hired truck at its last stop."""
    visit = step.visit
    if visit.action == "start" and after:
        return not after.moves and after.visit.start_min == visit.start_min
    return visit.action == "end" and not step.moves and vehicle is not None and vehicle.hired


def _break_place(rest: Break, step: Step, planned: PlannedDay, wording: Wording) -> str:
    if step.before is None or rest.start_min >= step.visit.arrive_min:
        return wording.say("at", stop_label(planned.day, step.visit.stop))
    if rest.start_min <= step.before.leave_min:
        return wording.say("at", stop_label(planned.day, step.before.stop))
    return wording.say("on_the_way")
