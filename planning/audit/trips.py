"""The audit of each trip by itself: its truck, its roads and its price."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from ...config.common.units import tonnes
from ...config.day import Day
from ...costing.tariff import Tariff
from ...routing.audit.route import route_faults
from ...routing.profile import Profile
from ...routing.route import Route
from ..plan import Trip
from ..planned_day import Journey, PlannedDay

_HALF_A_METRE_KM = 0.0005 + 1e-9
_HALF_A_CENT = 0.005 + 1e-6


def trip_faults(planned: PlannedDay) -> Iterator[str]:
    @cache  # many trips share a route
    def walk(route: Route, profile: Profile, depot: str, site: str, back: bool) -> list[str]:
        return route_faults(planned.router, route, profile, depot, site, back=back)

    for trip in planned.plan.trips:
        if trip.kept:
            continue
        faults = list(_truck_faults(trip, planned.day))
        if (journey := planned.journeys.get(trip.id)) is None:
            faults.append("has no route")
        else:
            loaded, empty = _profiles(trip, planned.day)
            out = walk(journey.out, loaded, trip.depot, trip.site, False)
            faults += (f"may not drive its route: {fault}" for fault in out)
            if journey.back is not None:
                home = walk(journey.back, empty, trip.depot, trip.site, True)
                faults += (f"may not drive its way back: {fault}" for fault in home)
            faults += _distance_faults(trip, journey)
            faults += _price_faults(trip, journey.out.distance_km, planned.tariffs[trip.goods])
        yield from (f"Trip {trip.id} {fault.rstrip('.')}." for fault in faults)


def _profiles(trip: Trip, day: Day) -> tuple[Profile, Profile]:
    """Loaded and empty, from the scenario itself rather than from what the planner used."""
    hazardous = day.scenario.tariffs[trip.goods].hazardous
    if trip.truck_type is None:
        empty = Profile(gross_t=0)
    else:
        truck = day.scenario.trucks[trip.truck_type]
        empty = Profile(
            gross_t=truck.tare_t,
            plated_t=round(truck.tare_t + truck.payload_t, 6),
            height_m=truck.height_m,
            width_m=truck.width_m,
            length_m=truck.length_m,
            axle_load_t=truck.axle_load_t,
        )
    return replace(empty, gross_t=round(empty.gross_t + trip.load_t, 6), hazardous=hazardous), empty


def _truck_faults(trip: Trip, day: Day) -> Iterator[str]:
    gross_t = _profiles(trip, day)[0].gross_t
    if not abs(trip.gross_t - gross_t) <= 0.0005:
        yield f"weighs {tonnes(gross_t)}, not {tonnes(trip.gross_t)}"
    if trip.truck_type is None:
        return
    payload_t = day.scenario.trucks[trip.truck_type].payload_t
    if trip.load_t > payload_t + 1e-6:
        yield f"carries {tonnes(trip.load_t)} on a payload of {tonnes(payload_t)}"
    for kind, stop in (("depot", day.depots[trip.depot]), ("site", day.sites[trip.site])):
        if trip.truck_type in stop.barred_trucks:
            yield f"uses the type {trip.truck_type}, which {kind} {stop.id} bars"


def _distance_faults(trip: Trip, journey: Journey) -> Iterator[str]:
    out, back = journey.out, journey.back
    if trip.nodes != out.nodes:
        yield "lists other nodes than those of its route"
    if not abs(trip.distance_km - out.distance_km) <= _HALF_A_METRE_KM:
        yield f"drives {out.distance_km:.3f} km, not {trip.distance_km} km"
    if trip.truck_type is None:
        return
    if back is None:
        yield "has no way back"
    elif trip.return_km is None or not abs(trip.return_km - back.distance_km) <= _HALF_A_METRE_KM:
        yield f"drives {back.distance_km:.3f} km back, not {trip.return_km} km"


def _price_faults(trip: Trip, distance_km: float, tariff: Tariff) -> Iterator[str]:
    price = float(tariff.price(distance_km, trip.load_t))
    if not abs(trip.cost - price) <= _HALF_A_CENT:
        yield f"costs {price:.2f} by its tariff, not {trip.cost}"
    elif trip.carrier != (carrier := tariff.carrier(distance_km, trip.load_t)):
        yield f"names the carrier {trip.carrier}, but has the price of {carrier}"
