"""The price of one trip on any lane, each load on its own legal route."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...config.common.arrays import Floats, Ints, Mask
from ...config.common.units import to_t
from ...config.day import Day
from ...costing.tariff import Tariff
from ...routing.profile import profile_of
from ...routing.router import Router
from ..arrays import batches

Barred = frozenset[tuple[str, str, str, str | None]]
"""(depot, site, goods, truck type or None) that may not be used."""

_PROBES = 1024


@dataclass(frozen=True, eq=False)
class Carriage:
    """One truck type, or with no type, a consignment."""

    truck_type: str | None
    tops_kg: Ints
    """The heaviest load of each weight class, ascending; the last is the payload."""
    distance_km: Floats
    """[class, depot, site]; inf where it may not go."""

    def distances_km(self, depots: Ints, sites: Ints, load_kg: Ints) -> Floats:
        """For loads within the payload."""
        classes = np.searchsorted(self.tops_kg[:-1], load_kg)
        return self.distance_km[classes, depots, sites]


@dataclass(frozen=True, eq=False)
class TripPrices:
    """For one kind of goods."""

    tariff: Tariff
    carriages: tuple[Carriage, ...]
    """In the order in which they win a tie."""

    @cached_property
    def tops_kg(self) -> Ints:
        return np.unique(np.concatenate([carriage.tops_kg for carriage in self.carriages]))

    def price(self, depots: Ints, sites: Ints, load_kg: Ints) -> Floats:
        """[row, lane] on the cheapest truck; `load_kg` has one column, or one for each lane."""
        best = np.full((len(load_kg), len(depots)), np.inf)
        for carriage in self.carriages:
            rows = (load_kg <= carriage.tops_kg[-1]).any(axis=1)
            best[rows] = np.minimum(
                best[rows], self.price_on(carriage, depots, sites, load_kg[rows])
            )
        np.copyto(best, 0, where=load_kg == 0)
        return best

    def price_on(self, carriage: Carriage, depots: Ints, sites: Ints, load_kg: Ints) -> Floats:
        price = self.tariff.price(carriage.distances_km(depots, sites, load_kg), load_kg / 1000)
        return np.where(load_kg <= carriage.tops_kg[-1], price, np.inf)

    def choose(self, depots: Ints, sites: Ints, load_kg: Ints) -> Ints:
        """Which of the carriages takes each load."""
        prices = np.array([self.price_on(each, depots, sites, load_kg) for each in self.carriages])
        return np.asarray(np.argmax(prices <= prices.min(axis=0) * (1 + 1e-12), axis=0))

    def heaviest_kg(
        self, depots: Ints, sites: Ints, limit_kg: Ints, odd_kg: Ints, step_kg: int
    ) -> Ints:
        """The heaviest load up to the limit that has a route and a price; 0 if there is none."""

        def heaviest(lanes: Ints, loads_kg: Ints) -> Ints:
            priced = np.isfinite(self.price(depots[lanes], sites[lanes], loads_kg))
            return np.asarray(np.where(priced, loads_kg, 0).max(axis=0))

        routed_kg = np.minimum(self.routed_kg[depots, sites], limit_kg)
        heaviest_kg = heaviest(np.arange(len(depots)), routed_kg[None, :])
        # Where the tariff has a gap at that load, the grid's loads below it are tried.
        gaps = np.flatnonzero(heaviest_kg < routed_kg)
        for lanes in batches(gaps, _PROBES):
            most = routed_kg[lanes] // step_kg
            steps = np.minimum(np.arange(min(most.max() + 1, _PROBES))[:, None], most)
            if most.max() >= _PROBES:
                steps = np.vstack([steps, np.arange(_PROBES)[:, None] * most // (_PROBES - 1)])
            tops_kg = self.tops_kg[:, None] + 0 * most
            loads_kg = np.vstack([tops_kg, steps * step_kg, steps * step_kg + odd_kg[lanes]])
            heaviest_kg[lanes] = heaviest(lanes, np.minimum(loads_kg, routed_kg[lanes]))
        return heaviest_kg

    @cached_property
    def routed_kg(self) -> Ints:
        """[depot, site]: the heaviest load that has a route."""
        heaviest_kg = [
            np.where(np.isfinite(each.distance_km), each.tops_kg[:, None, None], 0).max(axis=0)
            for each in self.carriages
        ]
        return np.asarray(np.max(heaviest_kg, axis=0))

    def nearest_km(self) -> Floats:
        """[depot, site]: the shortest route that any load has."""
        return np.asarray(np.min([each.distance_km.min(axis=0) for each in self.carriages], axis=0))


def load_trip_prices(
    day: Day,
    router: Router,
    tariff: Tariff,
    goods: str,
    stops: tuple[Sequence[str], Sequence[str]],
    largest_stock_kg: int,
    barred: Barred,
) -> TripPrices:
    """`stops` are the depots and the sites, in the order of the arrays."""
    trucks = day.scenario.trucks
    # Of equally cheap types, one that can be hired is sure to be there; then the smallest.
    names = sorted(
        trucks, key=lambda n: (not trucks[n].hire, trucks[n].payload_t, trucks[n].tare_t)
    )
    cells = cells_of(router, *stops)
    carriages = []
    truck_types: list[str | None] = [*names] or [None]
    for name in truck_types:
        tare_t = 0 if name is None else trucks[name].tare_t
        payload_kg = largest_stock_kg if name is None else _kg_within(trucks[name].payload_t)
        limits_kg = {_kg_within(limit_t - tare_t) for limit_t in router.weight_breaks_t}
        tops_kg = [*sorted(kg for kg in limits_kg if 0 < kg < payload_kg), payload_kg]
        profiles = [profile_of(day.scenario, name, goods, to_t(kg)) for kg in tops_kg]
        distance_km = np.array([router.matrix(each).distance_km[cells] for each in profiles])
        distance_km[:, _barred_lanes(day, goods, name, stops, barred)] = np.inf
        if name is not None:
            back_km = router.return_matrix(profile_of(day.scenario, name, goods, 0)).distance_km
            distance_km[:, np.isinf(back_km[cells])] = np.inf
        differs = np.r_[(distance_km[:-1] != distance_km[1:]).any(axis=(1, 2)), True]
        carriages.append(Carriage(name, np.array(tops_kg)[differs], distance_km[differs]))
    return TripPrices(tariff, tuple(carriages))


def cells_of(router: Router, depots: Sequence[str], sites: Sequence[str]) -> tuple[Ints, Ints]:
    """The index that takes these lanes out of one of the router's matrices."""
    rows = {depot: row for row, depot in enumerate(router.depots)}
    columns = {site: column for column, site in enumerate(router.sites)}
    return np.array([[rows[each]] for each in depots]), np.array([columns[each] for each in sites])


def _barred_lanes(
    day: Day,
    goods: str,
    truck_type: str | None,
    stops: tuple[Sequence[str], Sequence[str]],
    barred: Barred,
) -> Mask:
    rows, columns = ({stop: k for k, stop in enumerate(each)} for each in stops)
    closed = np.zeros((len(rows), len(columns)), bool)
    closed[[truck_type in day.depots[depot].barred_trucks for depot in rows]] = True
    closed[:, [truck_type in day.sites[site].barred_trucks for site in columns]] = True
    for depot, site, kind, name in barred:
        if kind == goods and name in (None, truck_type) and depot in rows and site in columns:
            closed[rows[depot], columns[site]] = True
    return closed


def _kg_within(weight_t: float) -> int:
    return math.floor(min(weight_t, 1e12) * 1000 + 1e-6)
