"""The trucks that the search may use, in groups that are alike, with their limits and costs."""

from collections.abc import Iterator, Mapping
from dataclasses import astuple, dataclass, replace

from ...config.common.units import to_kg
from ...config.day import Day, Vehicle
from ...config.schema.trucks import TruckType
from ..common.rules import LEAST_LOAD
from ..model.stages import Commitments, History, Instance, described
from .handling import whole_down, whole_up
from .kernel.records import NEVER, Truck

_OVERTIME_MIN = 4 * 24 * 60

# The weights of the fleet's aims, in litres of fuel: one hired truck outweighs 1,000 t on hired
# trucks, and a tonne outweighs 100 litres.
HIRED_TRUCK, _HIRED_KG = 1e5, 0.1
_TIE = 1e-8
"""Scales those weights to less than a cent in all, where they only break ties between costs."""
_MINUTE = 1e-3
"""Of equal timetables, the shorter wins."""


@dataclass(frozen=True)
class Group:
    """Trucks that are alike."""

    truck_type: str
    limits: Truck
    """The kernel's record, still without its stops and its indexes into other tables."""
    vehicles: tuple[str, ...] = ()
    """Their ids; none for trucks that are yet to be hired."""
    hired: bool = False
    carrier: str | None = None
    home: str | None = None
    """None for a carrier's truck in format 2."""
    history: History | None = None
    is_overtime: bool = False
    """Format 1's truck for one trip that is longer than a working day."""
    off_min: int | None = None
    """When the dispatcher takes it off the road."""

    @property
    def has_begun(self) -> bool:
        return self.history is not None and bool(self.history.visits)


def carriers_of(instance: Instance) -> dict[str | None, int]:
    """How many trucks each carrier has."""
    counts: dict[str | None, int] = {}
    for tariff in instance.tariffs.values():
        for carrier in tariff.carriers:
            trucks = NEVER if carrier.trucks is None else carrier.trucks
            counts[carrier.name] = min(trucks, counts.get(carrier.name, NEVER))
    return counts


def truck_groups(instance: Instance, commitments: Commitments, for_aims: bool) -> list[Group]:
    """With `for_aims`, the costs are the weights of format 1's aims; otherwise they are money."""
    groups = [
        *_own_groups(instance, commitments),
        *_hired_groups(instance, commitments.histories),
    ]
    return [_with_costs(instance.day, _resumed(group), for_aims) for group in groups]


def running_costs(day: Day, vehicle: Vehicle) -> tuple[float, float, float]:
    """Per day, per hour and per kilometre."""
    of_type = day.scenario.trucks[vehicle.truck_type].cost
    per_day, per_h, per_km = (
        own if own is not None else general or 0.0
        for own, general in (
            (vehicle.per_day, of_type.per_day),
            (vehicle.per_h, of_type.per_h),
            (vehicle.per_km, of_type.per_km),
        )
    )
    return per_day, per_h, per_km


def _limits(instance: Instance, truck: TruckType, vehicle: Vehicle | None = None) -> Truck:
    scenario = instance.day.scenario
    own = vehicle or Vehicle("", "", "")
    payload_kg = int(min(own.payload_t or truck.payload_t, 1e9) * 1000 + 1e-6)
    spaces = truck.spaces if own.spaces is None else own.spaces
    start_min = scenario.hours.start_min if own.start_min is None else own.start_min
    end_min = scenario.hours.end_min if own.end_min is None else own.end_min
    is_limited = scenario.format > 1 or "max_driving_h" in scenario.driving.model_fields_set
    return Truck(
        free=1,
        payload_kg=payload_kg,
        least_kg=whole_up(payload_kg * LEAST_LOAD),
        spaces=NEVER if spaces is None else to_kg(spaces),
        drops=truck.drops if vehicle and scenario.format > 1 else 1,
        earliest_min=max(start_min, instance.kept.at_min or 0),
        latest_min=end_min,
        shift_min=min(end_min - start_min, whole_down((own.shift_h or 1e3) * 60)),
        most_driving_min=whole_down(scenario.driving.max_driving_h * 60) if is_limited else NEVER,
    )


def _own_groups(instance: Instance, commitments: Commitments) -> Iterator[Group]:
    day = instance.day
    named = {demand.vehicle for demand in commitments.demands}
    alike: dict[tuple[object, ...], Group] = {}
    for vehicle in day.fleet:
        limits = _limits(instance, day.scenario.trucks[vehicle.truck_type], vehicle)
        if day.scenario.format > 1:
            per_day, per_h, per_km = running_costs(day, vehicle)
            limits.per_day, limits.per_min, limits.per_m = per_day, per_h / 60, per_km / 1000
        history = commitments.histories.get(vehicle.id)
        was = history and (history.vehicle.truck_type, history.vehicle.depot, history.vehicle.hired)
        history = history if was == (vehicle.truck_type, vehicle.depot, False) else None
        off_min = _obey_decisions(instance, vehicle.id, limits)
        is_unique = vehicle.id in named or history is not None or off_min is not None
        key = vehicle.truck_type, vehicle.depot, astuple(limits), is_unique and vehicle.id
        group = Group(
            vehicle.truck_type, limits, home=vehicle.depot, history=history, off_min=off_min
        )
        group = alike.get(key, group)
        alike[key] = replace(group, vehicles=(*group.vehicles, vehicle.id))
        group.limits.free = len(alike[key].vehicles)
    yield from alike.values()


def _obey_decisions(instance: Instance, vehicle: str, limits: Truck) -> int | None:
    """Narrow the vehicle's hours. Returns the time from which it is off the road, if it is."""
    first_min, off_min = limits.earliest_min, None
    for decision in instance.day.decisions:
        if decision.vehicle == vehicle and decision.action == "off":
            off_min = limits.latest_min = min(limits.latest_min, decision.at_min or 0)
        elif decision.vehicle == vehicle and decision.action == "late":
            is_known = instance.kept.plan and described(decision) in instance.kept.plan.decisions
            if decision.at_min is not None or not is_known:
                from_min = first_min if decision.at_min is None else decision.at_min
                limits.earliest_min = max(limits.earliest_min, from_min + (decision.minutes or 0))
    return off_min


def _hired_groups(instance: Instance, histories: Mapping[str, History]) -> Iterator[Group]:
    day, scenario = instance.day, instance.day.scenario
    carriers = carriers_of(instance)
    for name, history in histories.items():
        was = history.vehicle
        truck = scenario.trucks.get(was.truck_type)
        home = was.depot if scenario.format == 1 else None
        carrier = was.carrier if was.carrier in carriers else _first_carrier(instance, name)
        may_go_on = truck and (truck.hire or history.visits) and carrier in carriers
        if truck and was.hired and may_go_on and (home is None or home in day.depots):
            limits = _limits(instance, truck)
            off_min = _obey_decisions(instance, name, limits)
            yield Group(
                was.truck_type, limits, (name,), True, carrier, home, history, False, off_min
            )
    # Of equally good types, the smallest is hired.
    for name, truck in sorted(scenario.trucks.items(), key=lambda pair: pair[1].payload_t):
        for carrier in carriers if truck.hire else ():
            for home in day.depots if scenario.format == 1 else (None,):
                limits = replace(_limits(instance, truck), free=NEVER)
                yield Group(name, limits, (), True, carrier, home)
                if home is not None:
                    overtime = replace(
                        limits,
                        most_depot_visits=1,
                        latest_start_min=limits.latest_min,
                        latest_min=limits.latest_min + _OVERTIME_MIN,
                        shift_min=_OVERTIME_MIN,
                    )
                    yield Group(name, overtime, (), True, carrier, home, is_overtime=True)


def _first_carrier(instance: Instance, vehicle: str) -> str | None:
    """The first release named a carrier for each trip, and none for a truck."""
    trips = instance.kept.plan.trips if instance.kept.plan else ()
    return next((trip.carrier for trip in trips if trip.vehicle == vehicle), None)


def _resumed(group: Group) -> Group:
    """The group with what its one vehicle has used of its shift and its driving time."""
    if (history := group.history) is None:
        return group
    limits = replace(group.limits, free=0 if history.is_over else 1)
    limits.earliest_min = max(limits.earliest_min, history.not_before_min)
    if history.visits:
        first_min, limits.ready_min = history.visits[0].start_min, history.ready_min
        limits.earliest_min = max(limits.earliest_min, limits.ready_min)
        limits.rested_min = max([first_min, *(rest.end_min for rest in history.breaks)])
        limits.driven_min = sum(
            min(visit.driving_min, max(0, visit.arrive_min - limits.rested_min))
            for visit in history.driven
        )
        limits.shift_min = max(1, limits.shift_min - (limits.ready_min - first_min))
        limits.most_driving_min -= sum(visit.driving_min for visit in history.driven)
        limits.per_day = 0
    return replace(group, limits=limits)


def _with_costs(day: Day, group: Group, for_aims: bool) -> Group:
    truck, limits = day.scenario.trucks[group.truck_type], replace(group.limits)
    limits.shift_min = max(1, limits.shift_min)
    # With no figures for fuel, the lighter truck is taken to use less.
    empty, per_t = 10 + 0.7 * truck.tare_t, 0.7
    if fuel := truck.fuel_l_100km:
        empty, per_t = fuel.empty, (fuel.full - fuel.empty) / truck.payload_t
    if day.scenario.format > 1:  # where ties go to the fewest kilometres
        empty, per_t = 100, 0
    scale = 1 if for_aims else _TIE * (100 if day.scenario.format > 1 else 1)
    limits.per_m += scale * empty / 1e5
    limits.per_m_kg += scale * per_t / 1e8
    limits.per_min += scale * _MINUTE
    if group.hired:
        limits.per_day += (1 if for_aims else _TIE) * HIRED_TRUCK * (not group.has_begun)
        limits.per_kg += scale * _HIRED_KG * (day.scenario.format == 1)
    return replace(group, limits=limits)
