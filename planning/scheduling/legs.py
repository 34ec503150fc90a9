"""The legs between the day's stops, for each kind of truck and each class of weight."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...config.common.arrays import Floats, Ints
from ...config.common.hours import Periods
from ...config.common.units import to_t
from ...config.day import StopKey
from ...routing.model.profile import Profile, truck_profile
from ...routing.model.route import Matrix
from ..model.stages import Commitments, Instance
from .kernel.records import NEVER
from .kernel.tables import LEG

Special = tuple[int, Periods | None]
"""A leg's minutes on ferries, and the periods in which a truck may set out on it."""
NEAREST_SITES = 30
"""Where all legs between sites would take minutes to find, a site has legs only to so many."""
_NEAREST_ONLY = (
    f"The map is so large that a truck goes from a site only to its {NEAREST_SITES} nearest sites "
    "or to a depot, so the rounds may be longer than they need be. A smaller extract avoids this."
)


@dataclass(frozen=True, eq=False)
class Table:
    """One matrix, flat, as the kernel reads it."""

    legs: NDArray[np.void]
    specials: NDArray[np.int32] | None
    distance_km: Floats
    """Unrounded, for prices, from and to the depots only: [way, depot, stop]. Way 1 is inbound."""


@dataclass(frozen=True)
class WeightClasses:
    tops_kg: tuple[int, ...]
    tables: tuple[int, ...]
    hazardous_tables: tuple[int, ...]


class LegTables:
    """Stop 0 is the kernel's ANYWHERE; then come the depots, and then the sites.

    Unless `joins_sites`, no truck drives from one site to another, and a site's row holds only the
    depots. That keeps the tables small on a large day of single loads.
    """

    def __init__(self, instance: Instance, sites: Sequence[StopKey], joins_sites: bool) -> None:
        self._instance, self.joins_sites = instance, joins_sites
        self.depots = [StopKey(name, True) for name in instance.day.depots]
        self.stops = [*self.depots, *sites]
        self.index = {stop: k for k, stop in enumerate(self.stops, 1)}
        count, short = len(self.stops) + 1, len(self.depots) + 1
        widths = np.where((np.arange(count) < short) | joins_sites, count, short)
        self.rows: Ints = np.cumsum(widths) - widths
        self.size = int(widths.sum())
        self.tables: list[Table] = []
        self.warnings: tuple[str, ...] = ()
        self.specials: dict[Special, int] = {(0, None): 0}
        self._by_roads: dict[Hashable, int] = {}
        self._classes: dict[tuple[str, int], WeightClasses] = {}
        orders = instance.day.orders
        self._has_hazardous = any(instance.day.scenario.is_hazardous(o.goods) for o in orders)

    def classes(self, truck_type: str, payload_kg: int) -> WeightClasses:
        """The classes of a truck whose own payload is this. The last holds any load."""
        scenario, router = self._instance.day.scenario, self._instance.router
        truck = scenario.trucks[truck_type]
        payload_kg = max(payload_kg, int(min(truck.payload_t, 1e9) * 1000 + 1e-6))
        if (truck_type, payload_kg) not in self._classes:
            limits_kg = {
                int((t - truck.tare_t) * 1000 + 1e-6)
                for t in router.weight_breaks_t
                if t >= truck.tare_t
            }
            found: dict[int, tuple[int, int]] = {}
            for kg in [*sorted(kg for kg in limits_kg if kg < payload_kg), payload_kg]:
                plain, hazardous = (
                    self._table(
                        truck_profile(scenario, truck_type, to_t(kg), each, to_t(payload_kg))
                    )
                    for each in (False, self._has_hazardous)
                )
                if found and found[max(found)] == (plain, hazardous):
                    del found[max(found)]
                found[kg] = plain, hazardous
            plain_tables, hazardous_tables = zip(*found.values(), strict=True)
            tops_kg = (*list(found)[:-1], NEVER * NEVER)
            self._classes[truck_type, payload_kg] = WeightClasses(
                tops_kg, plain_tables, hazardous_tables
            )
        return self._classes[truck_type, payload_kg]

    def leg(self, table: int, start: int, end: int) -> tuple[int, int]:
        """Its metres and minutes."""
        distance_m, minutes = self.tables[table].legs[self.rows[start] + end].item()
        return distance_m, minutes

    def _table(self, profile: Profile) -> int:
        router = self._instance.router
        roads = router.matrix_key(profile)
        if roads not in self._by_roads:
            table = self._measure(profile)
            same = (k for k, other in enumerate(self.tables) if _is_same(other, table))
            self._by_roads[roads] = next(same, len(self.tables))
            if self._by_roads[roads] == len(self.tables):
                self.tables.append(table)
        return self._by_roads[roads]

    def _measure(self, profile: Profile) -> Table:
        router, depots = self._instance.router, len(self.depots)
        sites, rows = self.stops[depots:], self.rows
        blocks: list[tuple[int, int, Matrix]] = []
        is_slow = self.joins_sites and router.finder.is_slow_from(len(sites))
        joins_nearest = is_slow and not router.is_timed(profile)
        if self.joins_sites and not joins_nearest:
            blocks.append((1, 1, router.leg_matrix(profile, self.stops, self.stops)))
        else:
            is_format_1 = self._instance.day.scenario.format == 1  # where no truck changes depot
            ends, first = (sites, depots + 1) if is_format_1 else (self.stops, 1)
            blocks.append((1, first, router.leg_matrix(profile, self.depots, ends)))
            blocks.append((depots + 1, 1, router.leg_matrix(profile, sites, self.depots)))
        if joins_nearest:
            router.search_nearest(profile, sites, NEAREST_SITES)
            self.warnings = (_NEAREST_ONLY,)
            blocks.append((depots + 1, depots + 1, router.leg_matrix(profile, sites, sites)))
        legs = np.full(self.size, np.array((NEVER, NEVER), LEG))
        specials = None
        distance_km = np.full((2, depots + 1, len(self.stops) + 1), np.inf)
        for row, column, matrix in blocks:
            height, width = matrix.distance_km.shape
            cells = rows[row : row + height, None] + np.arange(column, column + width)
            legs["distance_m"][cells] = np.minimum(np.rint(matrix.distance_km * 1000), NEVER)
            legs["minutes"][cells] = np.minimum(np.ceil(matrix.driving_min - 1e-6), NEVER)
            if row == 1:
                distance_km[0, 1:, column:] = matrix.distance_km[:depots]
            if column == 1 and row + height > len(self.stops):
                distance_km[1, 1:, row:] = matrix.distance_km[:, :depots].T
            if matrix.ferry_min is not None or matrix.departures:
                specials = np.zeros(self.size, np.int32) if specials is None else specials
                specials[cells] = self._specials(matrix)
        legs[: len(self.stops) + 1] = legs[rows] = 0
        legs[rows[: depots + 1] + np.arange(depots + 1)] = 0
        return Table(legs, specials, distance_km)

    def _specials(self, matrix: Matrix) -> Ints:
        ferry_min = np.zeros(matrix.distance_km.shape, np.int64)
        if matrix.ferry_min is not None:
            ferry_min = np.floor(np.nan_to_num(matrix.ferry_min, posinf=0) + 1e-6).astype(np.int64)
        values, inverse = np.unique(ferry_min, return_inverse=True)
        indexes = np.array([self._special((int(each), None)) for each in values], np.int64)[inverse]
        for cell, periods in matrix.departures.items():
            indexes[cell] = self._special((int(ferry_min[cell]), periods))
        return indexes

    def _special(self, special: Special) -> int:
        return self.specials.setdefault(special, len(self.specials))


def _is_same(one: Table, other: Table) -> bool:
    return (
        np.array_equal(one.distance_km, other.distance_km)
        and np.array_equal(one.legs.view(np.int64), other.legs.view(np.int64))
        and np.array_equal(one.specials, other.specials)  # type: ignore[arg-type]
    )


def leg_tables(instance: Instance, commitments: Commitments) -> LegTables:
    day = instance.day
    sites = [StopKey(order.site, False) for order in day.orders]
    sites += (h.driven[-1].stop for h in commitments.histories.values() if h.visits)
    has_drops = any(day.scenario.trucks[vehicle.truck_type].drops > 1 for vehicle in day.fleet)
    joins_sites = day.scenario.format > 1 and (has_drops or any(o.collection for o in day.orders))
    known = [stop for stop in dict.fromkeys(sites) if not stop.is_depot and stop.id in day.sites]
    return LegTables(instance, known, joins_sites)
