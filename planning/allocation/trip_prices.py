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
"""Loads tried on a lane in looking for one that has a price, to limit the work."""


@dataclass(frozen=True, eq=False)
class TruckOption:
    """The legal distances of one truck type or, if `truck_type` is None, of a consignment."""

    truck_type: str | None
    tops_kg: Ints
    """The heaviest load of each weight class, ascending; the last is the payload."""
    distance_km: Floats
    """[class, depot, site]; inf where it may not go."""

    def distances_km(self, depots: Ints, sites: Ints, load_kg: Ints) -> Floats:
        """The route length for each load, which must be within the payload."""
        classes = np.searchsorted(self.tops_kg[:-1], load_kg)
        return self.distance_km[classes, depots, sites]


@dataclass(frozen=True, eq=False)
class TripPrices:
    """The price of a trip on any lane with any load, for one kind of goods."""

    tariff: Tariff
    truck_options: tuple[TruckOption, ...]
    """In order of preference, which decides between equal prices."""

    @cached_property
    def tops_kg(self) -> Ints:
        """The heaviest load of every weight class of every truck type, ascending."""
        return np.unique(np.concatenate([option.tops_kg for option in self.truck_options]))

    def price(self, depots: Ints, sites: Ints, load_kg: Ints) -> Floats:
        """[row, lane] on the cheapest truck; `load_kg` has one column, or one for each lane."""
        best = np.full((len(load_kg), len(depots)), np.inf)
        for option in self.truck_options:
            rows = (load_kg <= option.tops_kg[-1]).any(axis=1)
            best[rows] = np.minimum(best[rows], self.price_on(option, depots, sites, load_kg[rows]))
        np.copyto(best, 0, where=load_kg == 0)
        return best

    def price_on(self, option: TruckOption, depots: Ints, sites: Ints, load_kg: Ints) -> Floats:
        price = self.tariff.price(option.distances_km(depots, sites, load_kg), load_kg / 1000)
        return np.where(load_kg <= option.tops_kg[-1], price, np.inf)

    def choose(self, depots: Ints, sites: Ints, load_kg: Ints) -> Ints:
        """The index of the cheapest truck option for each load."""
        prices = np.array(
            [self.price_on(each, depots, sites, load_kg) for each in self.truck_options]
        )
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
            for each in self.truck_options
        ]
        return np.asarray(np.max(heaviest_kg, axis=0))

    def nearest_km(self) -> Floats:
        """[depot, site]: the shortest route that any load has."""
        return np.asarray(
            np.min([each.distance_km.min(axis=0) for each in self.truck_options], axis=0)
        )


def load_trip_prices(
    day: Day,
    router: Router,
    tariff: Tariff,
    goods: str,
    stops: tuple[Sequence[str], Sequence[str]],
    largest_stock_kg: int,
    barred: Barred,
) -> TripPrices:
    """Measure every lane for each truck type and weight class.

    `stops` holds the depots' ids and the sites' ids, in the order of the arrays.
    """
    trucks = day.scenario.trucks
    # Of equally cheap types, one that can be hired is sure to be there; then the smallest.
    names = sorted(
        trucks, key=lambda n: (not trucks[n].hire, trucks[n].payload_t, trucks[n].tare_t)
    )
    cells = cells_of(router, *stops)
    truck_options = []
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
        truck_options.append(TruckOption(name, np.array(tops_kg)[differs], distance_km[differs]))
    return TripPrices(tariff, tuple(truck_options))


def cells_of(router: Router, depots: Sequence[str], sites: Sequence[str]) -> tuple[Ints, Ints]:
    """The index that selects these depots and sites from one of the router's matrices."""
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
