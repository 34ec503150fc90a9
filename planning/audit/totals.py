"""The audit of the plan's sums: its cost and bound, fuel, and each vehicle's figures."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

from ...config.schema.trucks import TruckType
from ..plan import FleetTotals, Trip, VehicleDay
from ..planned_day import PlannedDay
from .timetable import driving_min, timed

_CO2_KG_PER_L = 2.69

Figures = Mapping[str, tuple[float | None, float]]
"""By field: its right value, and the last digit to which it is rounded."""


def figure_faults(planned: PlannedDay) -> Iterator[str]:
    plan, trucks = planned.plan, planned.day.scenario.trucks
    cost = math.fsum(trip.cost for trip in plan.trips)
    yield from _differences("The plan", plan, {"total_cost": (cost, 0.005)})
    if plan.lower_bound is not None and not plan.lower_bound <= plan.total_cost + 0.005:
        yield f"The lower bound {plan.lower_bound} is above the plan's cost, {plan.total_cost}."
    for trip in plan.trips:
        if trip.truck_type is not None and not trip.kept:
            fuel_l = _fuel_l(trip, trucks[trip.truck_type])
            yield from _differences(f"Trip {trip.id}", trip, {"fuel_l": (fuel_l, 0.01)})
    by_id = {trip.id: trip for trip in plan.trips}
    for vehicle in plan.vehicles:
        trips = [by_id[name] for name in vehicle.trips]
        figures = _vehicle_figures(vehicle, trips, trucks)
        yield from _differences(f"Vehicle {vehicle.id}", vehicle, figures, len(trips))
    if trucks and plan.fleet is None:
        yield "The plan lacks the fleet's totals."
    elif plan.fleet is not None:
        yield from _fleet_faults(plan.fleet, plan.vehicles, plan.trips, trucks)


def _fuel_l(trip: Trip, truck: TruckType) -> float | None:
    if (use := truck.fuel_l_100km) is None:
        return None
    loaded = use.empty + (use.full - use.empty) * trip.load_t / truck.payload_t
    return (trip.distance_km * loaded + (trip.return_km or 0) * use.empty) / 100


def _vehicle_figures(
    vehicle: VehicleDay, trips: Sequence[Trip], trucks: Mapping[str, TruckType]
) -> Figures:
    day = [times for times in map(timed, trips) if times]
    figures = {
        **_haulage_figures(trips, trucks),
        "load_t": (math.fsum(trip.load_t for trip in trips), 0.001),
        "working_h": ((day[-1].back - day[0].start) / 60 if day else 0, 0.01),
        "driving_h": (sum(driving_min(times, vehicle.breaks) for times in day) / 60, 0.01),
    }
    if not trips and trucks[vehicle.truck_type].fuel_l_100km is None:
        figures |= {"fuel_l": (None, 0), "co2_kg": (None, 0)}
    return figures


def _fleet_faults(
    totals: FleetTotals,
    vehicles: Sequence[VehicleDay],
    trips: Sequence[Trip],
    trucks: Mapping[str, TruckType],
) -> Iterator[str]:
    figures = {
        **_haulage_figures(trips, trucks),
        "own_trucks": (sum(bool(v.trips) and not v.hired for v in vehicles), 0),
        "hired_trucks": (sum(v.hired for v in vehicles), 0),
        "working_h": (math.fsum(v.working_h for v in vehicles), 0.01),
    }
    return _differences("The fleet", totals, figures, len(trips))


def _haulage_figures(trips: Sequence[Trip], trucks: Mapping[str, TruckType]) -> Figures:
    fuel_l = _sum(trip.fuel_l for trip in trips)
    capacity_t = sum(trucks[trip.truck_type].payload_t for trip in trips if trip.truck_type)
    use = sum(trip.load_t for trip in trips) / capacity_t if capacity_t else None
    return {
        "loaded_km": (_sum(trip.distance_km for trip in trips), 0.001),
        "empty_km": (_sum(trip.return_km or 0 for trip in trips), 0.001),
        "payload_use": (use, 0.0001),
        "fuel_l": (fuel_l, 0.01),
        "co2_kg": (None if fuel_l is None else fuel_l * _CO2_KG_PER_L, 0.01 * _CO2_KG_PER_L),
    }


def _differences(subject: str, stated: object, figures: Figures, terms: int = 1) -> Iterator[str]:
    """Each of a sum's terms may have been rounded before it was added."""
    for name, (right, digit) in figures.items():
        value = getattr(stated, name)
        if value is None or right is None:
            sound = value is right
        else:
            sound = abs(value - right) <= digit * (terms + 1) / 2 + 1e-9
        if not sound:
            yield f"{subject} has {name} {value}, not {right and round(right, 4)}."


def _sum(values: Iterable[float | None]) -> float | None:
    terms = list(values)
    return None if None in terms else math.fsum(term or 0 for term in terms)
