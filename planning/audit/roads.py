"""The audit of the legs: each is legal for the truck as it then is, and is described rightly."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import pairwise

from ...config.common.units import tonnes
from ...config.day import Day, StopKey
from ...routing.audit.route import leg_faults
from ...routing.model.profile import Profile
from ...routing.model.route import Route
from ...routing.router import Router
from ...routing.rules.rule import is_timed
from ..model.plan import Trip
from ..model.planned_day import Journey, PlannedDay
from .tours import Step, Tour, ends, round_down, round_up

_HALF_A_METRE_KM = 0.0005 + 1e-9

Walk = Callable[..., list[str]]
"""`leg_faults`, without its first argument."""


def road_faults(planned: PlannedDay, tours: Sequence[Tour]) -> Iterator[str]:
    day, journeys = planned.day, planned.journeys
    walk = _walk(planned.router)
    for trip in planned.plan.trips:
        if trip.truck_type is None and not trip.kept:
            faults = _consignment_faults(trip, journeys.get(trip.id), day, walk)
            yield from (f"Trip {trip.id} {fault.rstrip('.')}." for fault in faults)
    for tour in tours:
        name = tour.vehicle.id
        yield from (f"Vehicle {name} {fault}." for fault in _home_faults(tour, day))
        for step in tour.steps:
            if step.is_new_leg:
                leg = f"The leg of {name} from {step.before.at} to {step.visit.at}"
                yield from (f"{leg} {f.rstrip('.')}." for f in _step_faults(step, tour, day, walk))
        for trip, load, unload in tour.trips:
            if not trip.kept:
                faults = _trip_faults(trip, journeys.get(trip.id), tour, load, unload, day)
                yield from (f"Trip {trip.id} {fault}." for fault in faults)


def _walk(router: Router) -> Walk:
    """Many legs share a route. If no rule of the map is timed, one walk does for them all."""
    walk = cache(partial(leg_faults, router))
    if any(map(is_timed, router.network.book.rules)):
        return walk
    return lambda route, profile, start, end, *times: walk(route, profile, start, end)


def _profile(step: Step, tour: Tour, day: Day) -> Profile:
    """From the scenario itself, rather than from what the planner used."""
    truck, load_t = tour.truck, step.load_t
    return Profile(
        gross_t=round(truck.tare_t + load_t, 6),
        plated_t=round(truck.tare_t + max(truck.payload_t, tour.payload_t, load_t), 6),
        height_m=truck.height_m,
        width_m=truck.width_m,
        length_m=truck.length_m,
        axle_load_t=truck.axle_load_t,
        hazardous=any(day.scenario.is_hazardous(trip.goods) for trip in step.on_board),
        axles=truck.axles,
        trailer=truck.trailer,
    )


def _home_faults(tour: Tour, day: Day) -> Iterator[str]:
    if not tour.steps:
        return
    vehicle, first, last = tour.vehicle, tour.steps[0], tour.steps[-1]
    start = end = StopKey(vehicle.depot, True)
    if vehicle.hired and day.scenario.format == 2:
        start, end = tour.steps[1].visit.stop, last.before.stop
    is_off = any(d.action == "off" and d.vehicle == vehicle.id for d in day.decisions)
    stands = not tour.has_new_trips and (is_off or not (tour.own or vehicle.hired))
    if first.is_new and first.visit.stop != start:
        yield f"starts at {first.visit.at}, not at {start.id}"
    if last.is_new and last.visit.stop != end and not stands:
        yield f"ends at {last.visit.at}, not at {end.id}"


def _step_faults(step: Step, tour: Tour, day: Day, walk: Walk) -> Iterator[str]:
    visit, leg = step.visit, step.leg
    if leg is None:
        if visit.stop != step.before.stop:
            yield "has no route"
        elif visit.distance_km or visit.driving_min:
            yield "does not move, but has a distance or a driving time"
        return
    route, profile = leg.route, _profile(step, tour, day)
    depart_min = step.drives[0][0] if step.drives else step.before.leave_min
    pauses = tuple((first[1], second[0]) for first, second in pairwise(step.drives))
    faults = walk(route, profile, step.before.stop, visit.stop, depart_min, pauses)
    yield from (f"may not be driven: it {fault}" for fault in faults)
    if not abs(leg.profile.gross_t - profile.gross_t) <= 0.0005:
        yield f"is driven at {tonnes(profile.gross_t)}, not {tonnes(leg.profile.gross_t)}"
    yield from _description_faults(visit.nodes, visit.distance_km, route)
    driving_min = round_up(route.driving_min) - round_down(route.ferry_min)
    if visit.driving_min != driving_min:
        yield f"is {driving_min} minutes of driving, not {visit.driving_min}"


def _consignment_faults(trip: Trip, journey: Journey | None, day: Day, walk: Walk) -> Iterator[str]:
    yield from _weight_faults(trip, trip.load_t)
    if journey is None:
        yield "has no route"
        return
    profile = Profile(gross_t=trip.load_t, hazardous=day.scenario.is_hazardous(trip.goods))
    yield from (f"may not be driven: it {f}" for f in walk(journey.out, profile, *ends(trip)))
    yield from _description_faults(trip.nodes, trip.distance_km, journey.out)


def _trip_faults(
    trip: Trip, journey: Journey | None, tour: Tour, load: int, unload: int, day: Day
) -> Iterator[str]:
    """Whether the trip's own figures are those of the legs on which it is on board."""
    steps, after = tour.steps[load + 1 : unload + 1], tour.steps[unload + 1]
    yield from _weight_faults(trip, tour.truck.tare_t + max(step.load_t for step in steps))
    distance_km = sum(step.distance_km for step in steps)
    if not abs(trip.distance_km - distance_km) <= _HALF_A_METRE_KM * (len(steps) * 2 - 1):
        yield f"drives {distance_km:.3f} km, not {trip.distance_km} km"
    if len(steps) == 1 and trip.nodes != steps[0].visit.nodes:
        yield "lists other nodes than those of its leg"
    if len(steps) == 1 and (journey is None or journey.out.nodes != steps[0].visit.nodes):
        yield "does not have the route of its leg"
    if day.scenario.format == 2:
        if trip.return_km is not None:
            yield "has a return distance, which only format 1 has"
        return
    if journey and (journey.back is None or journey.back.nodes != after.visit.nodes):
        yield "does not have the way back that its truck drives"
    if trip.return_km is None or not abs(trip.return_km - after.distance_km) <= _HALF_A_METRE_KM:
        yield f"drives {after.distance_km:.3f} km back, not {trip.return_km} km"


def _weight_faults(trip: Trip, gross_t: float) -> Iterator[str]:
    if not abs(trip.gross_t - gross_t) <= 0.0005:
        yield f"weighs {tonnes(gross_t)}, not {tonnes(trip.gross_t)}"


def _description_faults(nodes: tuple[str, ...], distance_km: float, route: Route) -> Iterator[str]:
    if nodes != route.nodes:
        yield "lists other nodes than those of its route"
    if not abs(distance_km - route.distance_km) <= _HALF_A_METRE_KM:
        yield f"is {route.distance_km:.3f} km long, not {distance_km} km"
