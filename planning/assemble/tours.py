"""One tour as the plan has it: its legs on the roads, its trips, and its figures."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from ...config.common.errors import RunError
from ...config.common.units import to_kg, to_t
from ...config.day import Day, Vehicle
from ...config.schema.trucks import TruckType
from ...costing.trips import radial_km
from ...routing.model.profile import truck_profile
from ..model.plan import FleetTotals, Trip, VehicleDay, Visit
from ..model.planned_day import Journey, Leg
from ..model.stages import Instance, Load, Tour
from ..scheduling.trucks import running_costs

_CO2_KG_PER_L = 2.69
"""Diesel: 10,180 g per US gallon (US EPA, EPA-420-F-11-041)."""


@dataclass(frozen=True)
class WrittenTour:
    vehicle: VehicleDay
    trips: list[Trip]
    legs: tuple[Leg | None, ...]
    journeys: dict[str, Journey]
    capacity_t: float = 0
    """The payload, once for each time that the truck loads, at one stop or at several in a row."""


def write_tour(instance: Instance, tour: Tour, kept: Mapping[str, Trip]) -> WrittenTour:
    day, truck = instance.day, instance.day.scenario.trucks[tour.truck_type]
    own = None if tour.hired else next((v for v in day.fleet if v.id == tour.vehicle), None)
    payload_t = own.payload_t if own and own.payload_t else truck.payload_t
    trips = {
        name: kept.get(name) or _blank(name, tour, tour.loads[name])
        for v in tour.visits
        for name in v.trips
    }
    visits, legs, loads_t = _traced(instance, tour, trips, payload_t)
    loaded_at, journeys = {}, {}
    for k, visit in enumerate(visits):
        for name in visit.trips:
            if visit.action == "load":
                loaded_at[name] = k
                continue
            first = loaded_at[name]
            if name not in kept:
                trips[name] = _timed(instance, tour, trips[name], visits, legs, loads_t, first, k)
            if k == first + 1 and (journey := _journey(instance, visits, legs, k)):
                journeys[name] = journey
                if name not in kept:
                    trips[name] = replace(trips[name], detour=detour_text(journey))
    working_min = visits[-1].arrive_min - visits[0].start_min
    lengths_km = [visit.distance_km for visit in visits]
    if own and day.scenario.format > 1:
        per_day, per_h, per_km = running_costs(day, own)
        cost = round(per_day + per_h * working_min / 60 + per_km * math.fsum(lengths_km), 2)
        trips = _with_shares(day, trips, cost, kept)
    actions = ["unload", *(visit.action for visit in visits if visit.trips)]
    starts = sum(pair == ("unload", "load") for pair in pairwise(actions))
    load_t = round(math.fsum(trip.load_t for trip in trips.values()), 3)
    if day.scenario.format == 1:
        fuel_l = _litres(trip.fuel_l for trip in trips.values())
    else:
        fuel_l = _litres(map(lambda km, t: _fuel_l(truck, km, t), lengths_km, loads_t))
    vehicle = replace(
        idle_vehicle(day, own or Vehicle(tour.vehicle, tour.truck_type, tour.home)),
        hired=tour.hired,
        carrier=tour.carrier,
        trips=tuple(trips),
        visits=tuple(visits),
        breaks=tour.breaks,
        loaded_km=round(math.fsum(km for km, t in zip(lengths_km, loads_t, strict=True) if t), 3),
        empty_km=round(
            math.fsum(km for km, t in zip(lengths_km, loads_t, strict=True) if not t), 3
        ),
        working_h=round(working_min / 60, 2),
        driving_h=round(sum(visit.driving_min for visit in visits) / 60, 2),
        load_t=load_t,
        payload_use=round(load_t / (starts * payload_t), 4),
        fuel_l=fuel_l,
        co2_kg=_co2_kg(fuel_l),
        cost=round(math.fsum(t.cost - goods_cost(day, t) for t in trips.values()), 2),
    )
    return WrittenTour(vehicle, list(trips.values()), tuple(legs), journeys, starts * payload_t)


def idle_vehicle(day: Day, own: Vehicle) -> VehicleDay:
    fuel_l = 0.0 if day.scenario.trucks[own.truck_type].fuel_l_100km else None
    return VehicleDay(
        *(own.id, own.truck_type, own.depot, False, (), (), 0.0, 0.0, 0.0, 0.0, 0.0, None),
        fuel_l=fuel_l,
        co2_kg=fuel_l,
        driver=own.driver,
        registration=own.registration,
    )


def fleet_totals(tours: Sequence[WrittenTour]) -> FleetTotals:
    working = [tour.vehicle for tour in tours]
    capacity_t = math.fsum(tour.capacity_t for tour in tours)
    fuel_l = _litres(vehicle.fuel_l for vehicle in working)
    return FleetTotals(
        own_trucks=sum(not vehicle.hired for vehicle in working),
        hired_trucks=sum(vehicle.hired for vehicle in working),
        loaded_km=round(math.fsum(vehicle.loaded_km for vehicle in working), 3),
        empty_km=round(math.fsum(vehicle.empty_km for vehicle in working), 3),
        working_h=round(math.fsum(vehicle.working_h for vehicle in working), 2),
        payload_use=round(math.fsum(v.load_t for v in working) / capacity_t, 4) if tours else None,
        fuel_l=fuel_l,
        co2_kg=_co2_kg(fuel_l),
    )


def goods_cost(day: Day, trip: Trip) -> float:
    return round(trip.load_t * day.prices_per_t.get((trip.depot, trip.goods), 0), 2)


def detour_text(journey: Journey) -> str | None:
    if journey.detour is None:
        return None
    causes = "; ".join(cause.text for cause in journey.detour.causes)
    return f"{causes}. A light van would drive {journey.detour.van_route.distance_km:.2f} km."


def _blank(name: str, tour: Tour, load: Load) -> Trip:
    key = load.demand.key
    return Trip(
        *(
            name,
            load.depot,
            key.site,
            load.demand.goods,
            to_t(load.load_kg),
            tour.truck_type,
            0,
            0,
            0,
        ),
        vehicle=tour.vehicle,
        order=key.reference,
        terms=key.terms,
        collection=key.collection,
    )


def _traced(
    instance: Instance, tour: Tour, trips: Mapping[str, Trip], payload_t: float
) -> tuple[list[Visit], list[Leg | None], list[float]]:
    """The visits with their legs' lengths and nodes; the legs; and the load on each leg."""
    scenario, router = instance.day.scenario, instance.router
    visits, loads_t = [tour.visits[0]], [0.0]
    legs: list[Leg | None] = [None]
    on_board: set[str] = set()
    for k, (before, visit) in enumerate(pairwise(tour.visits), 1):
        on_board ^= set(before.trips)
        loads_t.append(to_t(sum(to_kg(trips[name].load_t) for name in on_board)))
        hazardous = any(scenario.is_hazardous(trips[name].goods) for name in on_board)
        profile = truck_profile(scenario, tour.truck_type, loads_t[-1], hazardous, payload_t)
        moves = before.stop != visit.stop and {before.stop, visit.stop} <= router.snapped.keys()
        route = router.leg(before.stop, visit.stop, profile) if moves else None
        if k < tour.fixed_legs:
            # It was driven as it was planned, whatever has happened to that road since.
            is_same = route and round(route.distance_km, 3) == visit.distance_km
            route = route if route and is_same and visit.nodes in ((), route.nodes) else None
        elif route is None and before.stop != visit.stop:
            raise RunError(f"{tour.vehicle} has no legal route from {before.at} to {visit.at}.")
        if route:
            visit = replace(visit, distance_km=round(route.distance_km, 3), nodes=route.nodes)
        visits.append(visit)
        legs.append(Leg(route, profile) if route else None)
    return visits, legs, loads_t


def _timed(
    instance: Instance,
    tour: Tour,
    trip: Trip,
    visits: Sequence[Visit],
    legs: Sequence[Leg | None],
    loads_t: Sequence[float],
    first: int,
    last: int,
) -> Trip:
    """The trip with the times, roads and price that it has between two visits."""
    scenario, load, unload = instance.day.scenario, visits[first], visits[last]
    truck, on_board = scenario.trucks[tour.truck_type], slice(first + 1, last + 1)
    nodes = [node for visit in visits[on_board] for node in visit.nodes[1:]]
    start = next((visit.nodes[:1] for visit in visits[on_board] if visit.nodes), ())
    trip = replace(
        trip,
        gross_t=round(truck.tare_t + max(loads_t[on_board]), 6),
        distance_km=round(math.fsum(visit.distance_km for visit in visits[on_board]), 3),
        nodes=(*start, *nodes),
        start_min=load.start_min,
        depart_min=load.leave_min,
        arrive_min=unload.arrive_min,
        unload_min=unload.start_min,
        leave_min=unload.leave_min,
    )
    if scenario.format == 1:
        back = visits[last + 1]
        fuel = _fuel_l(truck, trip.distance_km, trip.load_t), _fuel_l(truck, back.distance_km, 0)
        trip = replace(
            trip, back_min=back.arrive_min, return_km=back.distance_km, fuel_l=_litres(fuel)
        )
    if scenario.format == 1 or tour.hired:
        leg = legs[last]
        trip = _priced(instance, tour, trip, leg.route.distance_km if leg else 0)
    return trip


def _priced(instance: Instance, tour: Tour, trip: Trip, road_km: float) -> Trip:
    tariff = instance.tariff(trip.goods)
    assert tariff is not None
    straight_km = radial_km([instance.day.depots[trip.depot]], [instance.day.sites[trip.site]])[
        0, 0
    ]
    offers = tariff.offers(road_km, trip.load_t, trip.truck_type, straight_km)
    names = [carrier.name for carrier in tariff.carriers]
    k = names.index(tour.carrier) if tour.hired else int(offers.argmin())
    cost = round(float(offers[k]), 2) + goods_cost(instance.day, trip)
    return replace(trip, cost=round(cost, 2), carrier=names[k])


def _with_shares(
    day: Day, trips: Mapping[str, Trip], cost: float, kept: Mapping[str, Trip]
) -> dict[str, Trip]:
    """Share a vehicle's cost among its trips by their tonne-kilometres, to the cent."""
    weights = {name: trip.load_t * (trip.distance_km + 1) for name, trip in trips.items()}
    shared, total, weight, cents = {}, math.fsum(weights.values()), 0.0, 0
    for name, trip in trips.items():
        weight += weights[name]
        before, cents = cents, round(cost * 100 * weight / total)
        shared[name] = replace(trip, cost=round((cents - before) / 100 + goods_cost(day, trip), 2))
    return shared


def _journey(
    instance: Instance, visits: Sequence[Visit], legs: Sequence[Leg | None], k: int
) -> Journey | None:
    if (out := legs[k]) is None:
        return None
    back = legs[k + 1] if instance.day.scenario.format == 1 else None
    detour = instance.router.leg_detour(visits[k - 1].stop, visits[k].stop, out.profile)
    return Journey(out.route, back.route if back else None, detour)


def _fuel_l(truck: TruckType, length_km: float, load_t: float) -> float | None:
    if (use := truck.fuel_l_100km) is None:
        return None
    return length_km * (use.empty + (use.full - use.empty) * load_t / truck.payload_t) / 100


def _litres(parts: Iterable[float | None]) -> float | None:
    """A sum with an unknown part is unknown."""
    terms = list(parts)
    return None if None in terms else round(math.fsum(term or 0 for term in terms), 2)


def _co2_kg(fuel_l: float | None) -> float | None:
    return None if fuel_l is None else round(fuel_l * _CO2_KG_PER_L, 2)
