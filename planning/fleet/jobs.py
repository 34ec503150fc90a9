"""Trips as work to hand out: which types can do each one, in what time and on how much fuel."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...config.common.units import to_kg
from ...config.day import Day
from ...config.schema.trucks import TruckType
from ...costing.tariff import Tariff
from ...routing.profile import profile_of
from ...routing.route import Matrix
from ...routing.router import Router
from ..plan import Trip
from .timing import Driver, Run, minutes_up

_SAME_KM = 0.00051  # planned lengths are rounded to the metre


class Option(NamedTuple):
    """A load's way there and back on one truck type."""

    run: Run
    distance_km: float
    return_km: float
    fuel_l: float
    """For choosing between trucks: a guess where the type has no figures."""


@dataclass(frozen=True, eq=False)
class Job:
    trip: Trip
    options: Mapping[str, Option]
    """By truck type; whether the times can be met is not yet asked."""

    @property
    def load_kg(self) -> int:
        return to_kg(self.trip.load_t)


class Truck(NamedTuple):
    truck_type: str
    driver: Driver = Driver()
    own: bool = False
    id: str | None = None
    """None for a truck that is not hired yet, so that its type is still open."""


Roster = list[tuple[Truck, tuple[Job, ...]]]
"""One depot's trucks, each with its jobs in an order that can be driven."""


def fuel_l(truck: TruckType, load_t: float, distance_km: float, return_km: float) -> float:
    if truck.fuel_l_100km:
        empty, full = truck.fuel_l_100km.empty, truck.fuel_l_100km.full
    else:  # never reported; it only makes the lighter truck the better one
        empty, full = (12 + 0.7 * t for t in (truck.tare_t, truck.tare_t + truck.payload_t))
    loaded = empty + (full - empty) * load_t / truck.payload_t
    return (distance_km * loaded + return_km * empty) / 100


class Lanes:
    """The router's and the tariffs' answers for single lanes."""

    def __init__(self, day: Day, router: Router, tariffs: Mapping[str, Tariff]) -> None:
        self.day, self.router, self.tariffs = day, router, tariffs
        self._rows = {depot: row for row, depot in enumerate(router.depots)}
        self._columns = {site: column for column, site in enumerate(router.sites)}
        self._matrices: dict[tuple[str, str, float], Matrix] = {}

    def option(
        self, depot: str, site: str, goods: str, truck_type: str, load_t: float
    ) -> Option | None:
        """None if the type cannot take the load, is barred, or has no legal way there or back."""
        truck, stop = self.day.scenario.trucks[truck_type], self.day.sites[site]
        barred = (
            truck_type in stop.barred_trucks or truck_type in self.day.depots[depot].barred_trucks
        )
        if barred or load_t > truck.payload_t + 1e-9:
            return None
        lane = self._rows[depot], self._columns[site]
        out, back = self._matrix(truck_type, goods, load_t), self._matrix(truck_type, goods, 0)
        out_km, back_km = float(out.distance_km[lane]), float(back.distance_km[lane])
        if math.isinf(out_km + back_km):
            return None
        out_min, back_min = float(out.driving_min[lane]), float(back.driving_min[lane])
        run = Run(minutes_up(out_min), minutes_up(back_min), stop.open_min)
        return Option(run, out_km, back_km, fuel_l(truck, load_t, out_km, back_km))

    def job(self, trip: Trip) -> Job:
        """The trip with every type that can do it with no change in its price."""
        options = {}
        for name in self.day.scenario.trucks:
            option = self.option(trip.depot, trip.site, trip.goods, name, trip.load_t)
            if option and self._keeps_price(trip, option.distance_km):
                options[name] = option
        return Job(trip, options)

    def nearest_depots(self, site: str) -> list[str]:
        """All of them, by the empty way back of the lightest type."""
        scenario = self.day.scenario
        lightest = min(scenario.trucks, key=lambda name: scenario.trucks[name].tare_t)
        back = self._matrix(lightest, next(iter(scenario.tariffs)), 0)
        distances_km = back.distance_km[:, self._columns[site]].tolist()
        return sorted(self.day.depots, key=lambda depot: distances_km[self._rows[depot]])

    def price(self, goods: str, distance_km: float, load_t: float) -> float:
        return round(float(self.tariffs[goods].price(distance_km, load_t)), 2)

    def _keeps_price(self, trip: Trip, distance_km: float) -> bool:
        if distance_km > trip.distance_km + _SAME_KM:
            return False
        if distance_km >= trip.distance_km - _SAME_KM:
            return True
        return self.price(trip.goods, distance_km, trip.load_t) == trip.cost

    def _matrix(self, truck_type: str, goods: str, load_t: float) -> Matrix:
        """With no load, the way back."""
        key = truck_type, goods, load_t
        if key not in self._matrices:
            profile = profile_of(self.day.scenario, *key)
            find = self.router.matrix if load_t else self.router.return_matrix
            self._matrices[key] = find(profile)
        return self._matrices[key]
