"""Putting the plan together from the trucks' tours, or from the consignments."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...config.common.errors import RunError
from ...config.common.progress import Progress, quiet
from ...config.common.units import to_kg, to_t
from ...config.common.version import version
from ...config.day import Day, OrderKey, Vehicle
from ...costing.trips import surface_warnings
from ...routing.model.profile import profile_of
from ..model.plan import Costs, DepotUse, Plan, Trip, VehicleDay
from ..model.planned_day import Journey, Leg, PlannedDay
from ..model.stages import Allocation, Commitments, Instance, Schedule, described
from .ids import trip_ids, with_revisions
from .road_warnings import road_warnings, standing_warning
from .tours import WrittenTour, detour_text, fleet_totals, goods_cost, idle_vehicle, write_tour
from .warnings import timetable_warnings


def assemble(
    instance: Instance,
    commitments: Commitments,
    allocation: Allocation | None,
    schedule: Schedule,
    progress: Progress = quiet,
) -> PlannedDay:
    """The plan with its final trip ids, routes and totals.

    It has a lower bound only if the schedule follows the allocation.
    """
    day, router = instance.day, instance.router
    kept = {trip.id: trip for trip in commitments.trips}
    place = {vehicle.id: k for k, vehicle in enumerate(day.fleet)}
    tours = sorted(
        schedule.tours, key=lambda t: (place.get(t.vehicle, len(place)), _by_number(t.vehicle))
    )
    written: list[WrittenTour] = []
    for done, tour in enumerate(tours):
        progress("Tracing the routes", done / len(tours))
        written.append(write_tour(instance, tour, kept))
    trips = [trip for tour in written for trip in tour.trips]
    journeys = {name: journey for tour in written for name, journey in tour.journeys.items()}
    driven: list[tuple[str | None, Leg]]
    driven = [(tour.vehicle.truck_type, leg) for tour in written for leg in tour.legs if leg]
    if allocation and not day.scenario.trucks:
        trips = [*commitments.trips, *(replace(t, id=f"+{t.id}") for t in allocation.trips)]
        trips, journeys, consigned = _consignments(instance, trips)
        driven += consigned
    pinned = {
        name: load.demand.pin.trip
        for tour in tours
        for name, load in tour.loads.items()
        if load.demand.pin and load.demand.pin.trip and load.demand.is_one_trip
    }
    ids = {name: name for name in kept}
    ids |= trip_ids([trip for trip in trips if not trip.kept], pinned, commitments, instance.kept)
    trips = _with_lateness(day, [replace(trip, id=ids[trip.id]) for trip in trips])
    vehicles = _vehicles(instance, [_renamed(tour.vehicle, ids) for tour in written])
    hired = {tour.vehicle for tour in tours if tour.hired or day.scenario.format == 1}
    by_tariff = [trip for trip in trips if trip.vehicle is None or trip.vehicle in hired]
    held = allocation if schedule.follows_allocation else None
    warnings = (
        *road_warnings(day, router, driven),
        *standing_warning(router, ((tour.vehicle, tour.legs) for tour in written)),
        *day.warnings,
        *router.warnings,
        *(warning for tariff in instance.tariffs.values() for warning in tariff.warnings),
        *surface_warnings(day, instance.tariffs, by_tariff),
        *commitments.warnings,
        *(held.warnings if held else ()),
        *schedule.warnings,
        *timetable_warnings(day, trips, vehicles),
        *map(str, day.unread),
    )
    kept_cost = math.fsum(trip.cost for trip in trips if trip.kept)

    def whole_day(cost: float | None) -> float | None:
        return round(cost + kept_cost, 2) if kept and cost is not None else cost

    total_cost = round(math.fsum(trip.cost for trip in trips), 2)
    own = round(math.fsum(vehicle.cost for vehicle in vehicles if not vehicle.hired), 2)
    goods = round(math.fsum(goods_cost(day, trip) for trip in trips), 2)
    bound = whole_day(held.lower_bound) if held else None
    plan = Plan(
        scenario=day.scenario.name,
        date=day.date,
        currency=day.scenario.currency,
        method=day.scenario.planner.method,
        engine=router.engine,
        total_cost=total_cost,
        lower_bound=None if bound is None else min(bound, total_cost),
        maher_cost=whole_day(held.maher_cost) if held else None,
        nearest_depot_cost=whole_day(held.nearest_depot_cost) if held else None,
        trips=tuple(sorted(trips, key=lambda trip: _by_number(trip.id))),
        unmet=(*schedule.unmet, *commitments.held),
        unread=tuple(map(str, day.unread)),
        warnings=tuple(dict.fromkeys(warnings)),
        depots=_depot_use(day, trips, commitments.lost, held.depots if held else ()),
        vehicles=vehicles,
        fleet=fleet_totals(written) if day.scenario.trucks else None,
        load_step_t=allocation.load_step_t if allocation else day.scenario.planner.load_step_t,
        map_date=router.map_date,
        inputs=dict(day.input_hashes),
        version=version(),
        format=day.scenario.format,
        costs=Costs(own, round(total_cost - own - goods, 2) + 0.0, goods),
        replanned_min=instance.kept.at_min,
        lost=commitments.lost,
        decisions=tuple(described(decision) for decision in day.decisions),
        display_units=day.scenario.units,
    )
    return PlannedDay(
        with_revisions(plan, instance.kept.plan),
        day,
        router,
        instance.tariffs,
        {ids[name]: journey for name, journey in journeys.items()},
        allocation.lambda_runs if allocation else (),
        allocation.search if allocation else (),
        {tour.vehicle.id: tour.legs for tour in written},
        {tour.vehicle: tour.fixed_visits for tour in tours},
        {tour.vehicle: tour.fixed_legs for tour in tours},
    )


def _by_number(name: str) -> tuple[int, str]:
    """A sort key for the ids that a plan gives out, which puts T9 before T10."""
    return len(name), name


def _consignments(
    instance: Instance, trips: Sequence[Trip]
) -> tuple[list[Trip], dict[str, Journey], list[tuple[None, Leg]]]:
    """The trips with their roads. A kept one has none if its road has closed since it left."""
    router, traced, journeys, legs = instance.router, [], {}, []
    for trip in trips:
        profile = profile_of(instance.day.scenario, None, trip.goods, trip.load_t)
        route = router.route(trip.depot, trip.site, profile)
        if route is None and not trip.kept:
            raise RunError(f"A trip from {trip.depot} to {trip.site} has no legal route.")
        if route and (not trip.kept or route.nodes == trip.nodes):
            journeys[trip.id] = Journey(route, None, router.detour(trip.depot, trip.site, profile))
            legs.append((None, Leg(route, profile)))
            trip = replace(trip, nodes=route.nodes, detour=detour_text(journeys[trip.id]))
        traced.append(trip)
    return traced, journeys, legs


def _renamed(vehicle: VehicleDay, ids: Mapping[str, str]) -> VehicleDay:
    def final(names: Sequence[str]) -> tuple[str, ...]:
        return tuple(sorted((ids[name] for name in names), key=_by_number))

    visits = tuple(replace(visit, trips=final(visit.trips)) for visit in vehicle.visits)
    trips = tuple(name for visit in visits if visit.action == "load" for name in visit.trips)
    return replace(vehicle, trips=trips, visits=visits)


def _vehicles(instance: Instance, working: Sequence[VehicleDay]) -> tuple[VehicleDay, ...]:
    """The own fleet in its order, and then the others. A hired truck that is no longer needed stays
    in the list without trips, so that it is called off and its name is not used again."""
    day, earlier = instance.day, instance.kept.plan
    if not day.scenario.trucks:
        return ()
    vehicles = {own.id: idle_vehicle(day, own) for own in day.fleet}
    for was in earlier.vehicles if earlier else ():
        if was.hired and was.id not in vehicles and was.truck_type in day.scenario.trucks:
            idle = idle_vehicle(day, Vehicle(was.id, was.truck_type, was.depot))
            vehicles[was.id] = replace(idle, hired=True, carrier=was.carrier)
    vehicles |= {vehicle.id: vehicle for vehicle in working}
    offs = (decision for decision in day.decisions if decision.action == "off")
    for off in sorted(offs, key=lambda each: -(each.at_min or 0)):
        if off.vehicle in vehicles:
            vehicles[off.vehicle] = replace(vehicles[off.vehicle], off_min=off.at_min or 0)
    return tuple(vehicles.values())


def _with_lateness(day: Day, trips: Sequence[Trip]) -> list[Trip]:
    """A call-off's k-th visit is due k - 1 intervals after its earliest time."""

    def at_site_min(trip: Trip) -> int:
        return (trip.start_min if trip.collection else trip.unload_min) or 0

    starts_min: defaultdict[OrderKey, set[int]] = defaultdict(set)
    for trip in trips:
        starts_min[trip.order_key].add(at_site_min(trip))

    def late_min(trip: Trip) -> int:
        rows = day.orders_by_key.get(trip.order_key)
        if not rows or not (terms := rows[0].terms).every_min or terms.earliest_min is None:
            return 0
        earlier = sum(start_min < at_site_min(trip) for start_min in starts_min[trip.order_key])
        return max(0, at_site_min(trip) - terms.earliest_min - earlier * terms.every_min)

    return [replace(trip, late_min=late_min(trip)) for trip in trips]


def _depot_use(
    day: Day, trips: Sequence[Trip], lost: Sequence[Trip], searched: Sequence[DepotUse]
) -> tuple[DepotUse, ...]:
    """Over the whole day; the search saw only what the kept trips had left."""
    worth = {(use.depot, use.goods): use.worth_per_t for use in searched}
    moved_kg: Counter[tuple[str, str, bool]] = Counter()
    for trip in (*trips, *(trip for trip in lost if not trip.collection)):
        moved_kg[trip.depot, trip.goods, trip.collection] += to_kg(trip.load_t)
    return tuple(
        DepotUse(
            stock.depot,
            stock.goods,
            None if stock.unlimited else to_t(stock.quantity_kg),
            to_t(moved_kg[stock.depot, stock.goods, False]),
            worth.get((stock.depot, stock.goods)),
            to_t(stock.room_kg),
            to_t(moved_kg[stock.depot, stock.goods, True]),
        )
        for stock in day.stocks
    )
