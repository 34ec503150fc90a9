"""The audit of the figures of each vehicle and of the fleet: kilometres, hours, fuel and CO2."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from ..model.plan import FleetTotals
from ..model.planned_day import PlannedDay
from .tours import Step, Tour

_CO2_KG_PER_L = 2.69

Figures = Mapping[str, tuple[float | None, float]]
"""By field: its right value, and the last digit to which it is rounded."""


def figure_faults(planned: PlannedDay, tours: Sequence[Tour]) -> Iterator[str]:
    plan = planned.plan
    lost_from = {trip.vehicle for trip in plan.lost}
    for tour in tours:
        for trip, load, unload in tour.trips:
            if not trip.kept:
                out_and_back = tour.steps[load + 1 : unload + 2]
                fuel_l = _fuel_l(tour, out_and_back) if plan.format == 1 else None
                yield from _differences(f"Trip {trip.id}", trip, {"fuel_l": (fuel_l, 0.01)})
        figures = {
            "load_t": (math.fsum(trip.load_t for trip, _, _ in tour.trips), 0.001),
            "working_h": (tour.working_min / 60, 0.01),
        }
        if tour.vehicle.id not in lost_from and _has_all_legs(tour):
            yield from _vehicle_faults(tour, {**figures, **_haulage_figures(tour)})
        else:  # its visits no longer say what it had on board
            yield from _vehicle_faults(tour, figures)
    if planned.day.scenario.trucks and plan.fleet is None:
        yield "The plan lacks the fleet's totals."
    elif plan.fleet is not None:
        yield from _fleet_faults(plan.fleet, [tour for tour in tours if tour.steps])


def _has_all_legs(tour: Tour) -> bool:
    return all(step.leg or step.visit.distance_km or not step.drives for step in tour.steps)


def _vehicle_faults(tour: Tour, figures: Figures) -> Iterator[str]:
    return _differences(f"Vehicle {tour.vehicle.id}", tour.vehicle, figures, len(tour.steps))


def _fuel_l(tour: Tour, steps: Sequence[Step]) -> float | None:
    if (use := tour.truck.fuel_l_100km) is None:
        return None
    per_t = (use.full - use.empty) / tour.truck.payload_t
    return sum(step.distance_km * (use.empty + per_t * step.load_t) for step in steps) / 100


def _capacity_t(tour: Tour) -> float:
    """The payload, for each run of loadings."""
    actions = (step.visit.action for step in tour.steps if step.trips)
    return tour.payload_t * sum(action == "load" for action, _ in groupby(actions))


def _haulage_figures(tour: Tour) -> Figures:
    fuel_l, capacity_t = _fuel_l(tour, tour.steps), _capacity_t(tour)
    figures = {
        "loaded_km": (sum(step.distance_km for step in tour.steps if step.on_board), 0.001),
        "empty_km": (sum(step.distance_km for step in tour.steps if not step.on_board), 0.001),
        "driving_h": (sum(step.visit.driving_min for step in tour.steps) / 60, 0.01),
        "fuel_l": (fuel_l, 0.01),
        "co2_kg": (fuel_l and fuel_l * _CO2_KG_PER_L, 0.01 * _CO2_KG_PER_L),
    }
    if tour.own or tour.vehicle.hired:  # else its own payload has left the fleet with it
        figures["payload_use"] = tour.vehicle.load_t / capacity_t if capacity_t else None, 0.0001
    return figures


def _fleet_faults(totals: FleetTotals, working: Sequence[Tour]) -> Iterator[str]:
    vehicles = [tour.vehicle for tour in working]

    def total(name: str) -> float | None:
        terms = [getattr(vehicle, name) for vehicle in vehicles]
        return None if None in terms else math.fsum(terms)

    capacity_t = sum(map(_capacity_t, working))
    figures = {
        "own_trucks": (sum(not vehicle.hired for vehicle in vehicles), 0),
        "hired_trucks": (sum(vehicle.hired for vehicle in vehicles), 0),
        "loaded_km": (total("loaded_km"), 0.001),
        "empty_km": (total("empty_km"), 0.001),
        "working_h": (total("working_h"), 0.01),
        "fuel_l": (total("fuel_l"), 0.01),
        "co2_kg": (total("co2_kg"), 0.01 * _CO2_KG_PER_L),
    }
    if all(tour.own or tour.vehicle.hired for tour in working):
        figures["payload_use"] = (total("load_t") or 0) / capacity_t if capacity_t else None, 0.0001
    return _differences("The fleet", totals, figures, len(vehicles))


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
