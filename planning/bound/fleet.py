"""The own vehicles' part of the relaxation: their flow between the stops, and their hours."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...config.common.arrays import Floats, Ints
from ...config.day import Day, Vehicle
from .lanes import Truck, whole_min
from .program import Entries, Program

HALF_A_CENT = 0.005
"""What rounding can take off a cost."""
_HALF_A_METRE_KM = 0.0005
_MOST_FLOW_ROWS = 1000
"""Each group of vehicles has a row for each stop. This many are solved within a second."""


@dataclass(frozen=True)
class Fleet:
    """The rows for a group of own vehicles. Its rates are the least that any of them has."""

    truck: Truck
    per_h: float
    per_km: float
    balance: Ints
    """For each depot and then each site: as many trucks reach it as leave it."""
    departures: Ints
    """For each depot: every truck that is based there and works leaves it."""
    working: int
    driving: int
    """The hours of work and of driving fit into the days of the trucks that go out."""

    def drive(
        self, start: Ints, end: Ints, legs: Floats, handling_min: Ints | int = 0
    ) -> tuple[Floats, Entries]:
        """The costs and the entries of columns for these legs."""
        distance_km, minutes, driving_min = legs.T
        hours, depots = (minutes + handling_min) / 60, len(self.departures)
        cost = self.per_km * np.maximum(0, distance_km - _HALF_A_METRE_KM) + self.per_h * hours
        return cost, [
            (self.balance[start], -1),
            (self.balance[end], 1),
            (self.departures[np.minimum(start, depots - 1)], start < depots),
            (self.working, hours),
            (self.driving, driving_min / 60),
        ]


def vehicle_groups(day: Day, named: Collection[str | None]) -> list[list[Vehicle]]:
    """The vehicles that can work, in groups of one type that share a flow and their hours.

    Finer groups give a higher bound, so they also go by whether an order names the vehicle, and by
    payload and rates, as far as the size of the day allows.
    """
    off = {d.vehicle for d in day.decisions if d.action == "off" and d.at_min is None}
    for detail in (3, 2, 1):
        groups: defaultdict[object, list[Vehicle]] = defaultdict(list)
        for v in (vehicle for vehicle in day.fleet if vehicle.id not in off):
            key = v.truck_type, v.id in named and v.id, (v.payload_t, v.per_h, v.per_km)
            groups[key[:detail]].append(v)
        if len(groups) * (len(day.depots) + len(day.sites)) <= _MOST_FLOW_ROWS:
            break
    return list(groups.values())


def add_fleet(program: Program, day: Day, vehicles: Sequence[Vehicle], count_row: int) -> Fleet:
    """Add the rows and the working days of a group of vehicles. `count_row` counts those days."""
    model, truck_type = program.model, vehicles[0].truck_type
    payloads_t = {v.payload_t or day.scenario.trucks[truck_type].payload_t for v in vehicles}
    fleet = Fleet(
        Truck(truck_type, frozenset(payloads_t), frozenset(v.id for v in vehicles)),
        min(_rate(day, v, "per_h") for v in vehicles),
        min(_rate(day, v, "per_km") for v in vehicles),
        model.rows(np.zeros(len(day.depots) + len(day.sites)), 0),
        model.rows(np.zeros(len(day.depots)), np.inf),
        *model.rows([-np.inf] * 2, 0).tolist(),
    )
    alike = Counter((v.depot, _rate(day, v, "per_day"), _shift_min(day, v)) for v in vehicles)
    for (depot, per_day, shift_min), count in alike.items():
        breaks_h, working_h, driving_h = np.array([*_working_days(day, shift_min)]).T / 60
        days = model.columns(per_day + fleet.per_h * breaks_h - HALF_A_CENT, count)
        model.put(model.rows(0, count), days)
        model.put(count_row, days)
        model.put(fleet.departures[list(day.depots).index(depot)], days, -1)
        model.put(fleet.working, days, -working_h)
        model.put(fleet.driving, days, -driving_h)
    return fleet


def _rate(day: Day, vehicle: Vehicle, name: str) -> float:
    rates = getattr(vehicle, name), getattr(day.scenario.trucks[vehicle.truck_type].cost, name)
    return next((float(rate) for rate in rates if rate is not None), 0)


def _shift_min(day: Day, vehicle: Vehicle) -> float:
    hours = day.scenario.hours
    start_min = hours.start_min if vehicle.start_min is None else vehicle.start_min
    end_min = hours.end_min if vehicle.end_min is None else vehicle.end_min
    return max(0, min(end_min - start_min, (vehicle.shift_h or math.inf) * 60))


def _working_days(day: Day, shift_min: float) -> Iterator[tuple[float, float, float]]:
    """For each number of breaks: their minutes, and the most minutes of work and of driving."""
    rules = day.scenario.driving
    break_min, most_min = whole_min(rules.break_min), rules.max_driving_h * 60
    if break_min == 0:
        yield 0, shift_min, min(shift_min, most_min)
        return
    for breaks in range(int(shift_min // break_min) + 1):
        left_min = shift_min - breaks * break_min
        working_min = min(left_min, (breaks + 1) * rules.work_break_after_h * 60)
        driving_min = min(working_min, most_min, (breaks + 1) * rules.break_after_h * 60)
        yield breaks * break_min, working_min, driving_min
        if working_min == left_min and driving_min == min(left_min, most_min):
            return  # another break would allow no more
