"""The last step of planning: number the trips, trace their roads and add up the plan."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count

from ..config.common.errors import RunError
from ..config.common.progress import Progress, quiet
from ..config.common.units import to_kg, to_t
from ..config.common.version import version
from ..config.day import Day
from ..routing.profile import profile_of
from ..routing.route import Route
from ..routing.router import Router
from .fleet.dispatch import Dispatch
from .model import Instance, Kept
from .plan import Costs, DepotUse, Plan, Trip, VehicleDay, Visit
from .planned_day import Journey, Leg, PlannedDay
from .size_warnings import size_warnings


def assemble(instance: Instance, dispatched: Dispatch, progress: Progress = quiet) -> PlannedDay:
    """The plan with its final trip ids, routes and totals."""
    day, router, tariffs, kept = instance.day, instance.router, instance.tariffs, instance.kept
    allocation = dispatched.allocation
    ids = _trip_ids(dispatched, kept)
    by_id = {trip.id: trip for trip in allocation.trips}
    trips, journeys = list(kept.trips), {}
    for trip in kept.trips:
        if (journey := _journey(day, router, trip)) and journey.out.nodes == trip.nodes:
            journeys[trip.id] = journey
    for done, (old_id, new_id) in enumerate(ids.items()):
        progress("Tracing the routes", done / len(ids))
        trip = replace(by_id[old_id], id=new_id)
        if (journey := _journey(day, router, trip)) is None:
            raise RunError(f"Trip {new_id} from {trip.depot} to {trip.site} has no legal route.")
        journeys[new_id] = journey
        trips.append(replace(trip, nodes=journey.out.nodes, detour=_detour_text(journey)))

    kept_cost = math.fsum(trip.cost for trip in kept.trips)

    def whole_day(cost: float | None) -> float | None:
        return round(cost + kept_cost, 2) if kept.trips and cost is not None else cost

    tariff_warnings = [warning for tariff in tariffs.values() for warning in tariff.warnings]
    unchecked = size_warnings(day, router, trips, journeys)
    warnings = (*unchecked, *day.warnings, *router.warnings, *tariff_warnings, *allocation.warnings)
    plan = Plan(
        scenario=day.scenario.name,
        date=day.date,
        currency=day.scenario.currency,
        method=day.scenario.planner.method,
        engine=router.engine,
        total_cost=round(math.fsum(trip.cost for trip in trips), 2),
        lower_bound=whole_day(allocation.lower_bound),
        maher_cost=whole_day(allocation.maher_cost),
        nearest_depot_cost=whole_day(allocation.nearest_depot_cost),
        trips=tuple(trips),
        unmet=allocation.unmet,
        unread=tuple(map(str, day.unread)),
        warnings=tuple(dict.fromkeys((*warnings, *map(str, day.unread)))),
        depots=_depot_use(day, trips, allocation.depots),
        vehicles=tuple(
            replace(vehicle, trips=tuple(ids.get(trip, trip) for trip in vehicle.trips))
            for vehicle in dispatched.vehicles
        ),
        fleet=dispatched.totals,
        load_step_t=allocation.load_step_t,
        map_date=router.map_date,
        inputs=dict(day.input_hashes),
        version=version(),
    )
    by_id = {trip.id: trip for trip in trips}
    tours = {vehicle.id: _tour(day, vehicle, by_id, journeys) for vehicle in plan.vehicles}
    vehicles = tuple(
        replace(v, visits=tours[v.id][0], cost=round(sum(by_id[t].cost for t in v.trips), 2))
        for v in plan.vehicles
    )
    own = round(math.fsum(v.cost for v in vehicles if not v.hired), 2)
    plan = replace(plan, vehicles=vehicles, costs=Costs(own, round(plan.total_cost - own, 2), 0))
    legs = {name: tour[1] for name, tour in tours.items()}
    return PlannedDay(
        plan, day, router, tariffs, journeys, allocation.lambda_runs, allocation.search, legs
    )


def _tour(
    day: Day, vehicle: VehicleDay, trips: Mapping[str, Trip], journeys: Mapping[str, Journey]
) -> tuple[tuple[Visit, ...], tuple[Leg | None, ...]]:
    """A vehicle's trips out and back, as visits and the legs to them."""
    if not vehicle.trips:
        return (), ()
    home, back_min = (vehicle.depot, True), trips[vehicle.trips[0]].start_min or 0
    visits = [Visit(*home, "start", (), back_min, back_min, back_min)]
    legs: list[Leg | None] = [None]

    def add(visit: Visit, route: Route | None, goods: str, load_t: float) -> None:
        profile = profile_of(day.scenario, vehicle.truck_type, goods, load_t)
        if route:
            km, minutes = round(route.distance_km, 3), math.ceil(route.driving_min - 1e-6)
            visit = replace(visit, distance_km=km, nodes=route.nodes, driving_min=minutes)
        visits.append(visit)
        legs.append(Leg(route, profile) if route else None)

    back = None
    for trip in map(trips.__getitem__, vehicle.trips):
        journey = journeys.get(trip.id)
        at_depot = back_min, trip.start_min or 0, trip.depart_min or 0
        at_site = trip.arrive_min or 0, trip.unload_min or 0, trip.leave_min or 0
        add(Visit(*home, "load", (trip.id,), *at_depot), back, trip.goods, 0)
        out = journey.out if journey else None
        add(Visit(trip.site, False, "unload", (trip.id,), *at_site), out, trip.goods, trip.load_t)
        back, back_min = journey.back if journey else None, trip.back_min or 0
    add(Visit(*home, "end", (), back_min, back_min, back_min), back, "", 0)
    return tuple(visits), tuple(legs)


def _trip_ids(dispatched: Dispatch, kept: Kept) -> dict[str, str]:
    """The final id of each trip: numbered vehicle by vehicle, in driving order."""
    place = {trip: k for k, trip in enumerate(t for v in dispatched.vehicles for t in v.trips)}
    ordered = sorted(dispatched.allocation.trips, key=lambda trip: place.get(trip.id, 0))
    used = [int(name[1:]) for name in kept.used_ids if name[1:].isdecimal()]
    numbers = count(max(used, default=0) + 1)
    return {trip.id: f"T{next(numbers)}" for trip in ordered}


def _journey(day: Day, router: Router, trip: Trip) -> Journey | None:
    loaded = profile_of(day.scenario, trip.truck_type, trip.goods, trip.load_t)
    out = router.route(trip.depot, trip.site, loaded)
    if out is None:
        return None
    empty = profile_of(day.scenario, trip.truck_type, trip.goods, 0)
    back = None if trip.truck_type is None else router.return_route(trip.depot, trip.site, empty)
    return Journey(out, back, router.detour(trip.depot, trip.site, loaded))


def _detour_text(journey: Journey) -> str | None:
    if journey.detour is None:
        return None
    causes = "; ".join(cause.text for cause in journey.detour.causes)
    return f"{causes}. A light van would drive {journey.detour.van_route.distance_km:.2f} km."


def _depot_use(
    day: Day, trips: Sequence[Trip], searched: Sequence[DepotUse]
) -> tuple[DepotUse, ...]:
    """Over the whole day; the search saw only what the kept trips had left."""
    worth = {(use.depot, use.goods): use.worth_per_t for use in searched}
    sent_kg: Counter[tuple[str, str]] = Counter()
    for trip in trips:
        sent_kg[trip.depot, trip.goods] += to_kg(trip.load_t)
    return tuple(
        DepotUse(*key, to_t(stock.quantity_kg), to_t(sent_kg[key]), worth.get(key))
        for stock in day.stocks
        for key in [(stock.depot, stock.goods)]
    )
