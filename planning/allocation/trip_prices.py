"""The price of one trip on any lane, each load on its own legal route."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from ...config.common.arrays import Floats, Ints, Mask
from ...costing.tariff import Tariff
from ..common.arrays import batches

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
    least_kg: Ints
    most_kg: Ints
    """[depot, site]: the lightest and the heaviest load that the order and the trucks allow."""
    small_kg: Ints
    """[depot, site]: a lighter load is sent only if its order is completed."""

    @cached_property
    def class_kg(self) -> Ints:
        """[class, depot, site]: the heaviest load in each class that has a route; else 0."""
        heaviest_kg = np.minimum(self.tops_kg[:, None, None], self.most_kg)
        is_in_class = heaviest_kg > np.r_[0, self.tops_kg[:-1]][:, None, None]
        return np.where(np.isfinite(self.distance_km) & is_in_class, heaviest_kg, 0)

    @cached_property
    def has_least(self) -> bool:
        return bool(self.least_kg.any())

    def distances_km(self, depots: Ints, sites: Ints, load_kg: Ints) -> Floats:
        """The route length for each load, which must be within the payload."""
        classes = np.searchsorted(self.tops_kg[:-1], load_kg)
        return self.distance_km[classes, depots, sites]


@dataclass(frozen=True, eq=False)
class Loads:
    """Trips as parallel arrays, sorted by `lane`: an index into the lanes that were split."""

    lane: Ints
    depot: Ints
    site: Ints
    load_kg: Ints
    option: Ints
    distance_km: Floats
    price: Floats

    def replacing(self, lanes: Ints, others: "Loads") -> "Loads":
        """These loads, with those of `lanes` replaced by `others`, which split just those lanes."""
        others, kept = replace(others, lane=lanes[others.lane]), ~np.isin(self.lane, lanes)
        names = [field.name for field in fields(self)]
        joined = [np.r_[getattr(self, name)[kept], getattr(others, name)] for name in names]
        return Loads(*(each[np.argsort(joined[0], kind="stable")] for each in joined))


@dataclass(frozen=True, eq=False)
class TripPrices:
    """The price of a trip on any lane with any load, for one kind of goods."""

    tariff: Tariff
    truck_options: tuple[TruckOption, ...]
    """In order of preference, which decides between equal prices."""
    wanted_kg: Ints
    """By site: its whole order."""
    radial_km: Floats | None = None
    """[depot, site], if the tariff needs it."""
    goods_per_kg: Floats | None = None
    """By depot: the price of the goods, which is added to the tariff's."""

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
        distance_km, radial_km = (
            option.distances_km(depots, sites, load_kg),
            self._radial(depots, sites),
        )
        price = self.tariff.price(distance_km, load_kg / 1000, option.truck_type, radial_km)
        if self.goods_per_kg is not None:
            price = price + self.goods_per_kg[depots] * load_kg
        fits = load_kg <= option.most_kg[depots, sites]
        if option.has_least:
            fits &= load_kg >= option.least_kg[depots, sites]
        return np.where(fits, price, np.inf)

    def _radial(self, depots: Ints, sites: Ints) -> Floats | None:
        return None if self.radial_km is None else self.radial_km[depots, sites]

    def loads(self, lane: Ints, depots: Ints, sites: Ints, load_kg: Ints) -> Loads:
        """Each of these loads on its cheapest truck."""
        at, each = (depots, sites, load_kg), np.arange(len(lane))
        chosen = self.choose(*at)
        distance_km = np.array([option.distances_km(*at) for option in self.truck_options])
        price = np.array([self.price_on(option, *at) for option in self.truck_options])
        return Loads(lane, *at, chosen, distance_km[chosen, each], price[chosen, each])

    def carriers(self, loads: Loads) -> list[str | None]:
        """The name of each load's cheapest carrier."""
        cheapest = np.zeros(len(loads.lane), np.int64)
        for k, option in enumerate(self.truck_options):
            own = loads.option == k
            radial_km = self._radial(loads.depot[own], loads.site[own])
            at = loads.distance_km[own], loads.load_kg[own] / 1000, option.truck_type, radial_km
            cheapest[own] = self.tariff.offers(*at).argmin(axis=0)
        return [self.tariff.carriers[k].name for k in cheapest]

    def are_small(self, loads: Loads) -> Mask:
        """By load: whether it is under the share of the payload that is worth a trip."""
        small_kg = np.array([each.small_kg[loads.depot, loads.site] for each in self.truck_options])
        return np.asarray(loads.load_kg < small_kg[loads.option, np.arange(len(loads.lane))])

    def without_small_loads(self) -> "TripPrices":
        options = (
            replace(option, least_kg=np.maximum(option.least_kg, option.small_kg))
            for option in self.truck_options
        )
        return replace(self, truck_options=tuple(options))

    @cached_property
    def least_saving(self) -> Floats:
        """[depot, site]: what a further trip must save, to be more than the tariff's own error."""
        depots, sites = np.indices(self.routed_kg.shape).reshape(2, -1)
        load_kg = np.minimum(self.routed_kg, self.wanted_kg).reshape(1, -1)
        price = replace(self, goods_per_kg=None).price(depots, sites, load_kg)
        price = np.where(np.isfinite(price), price, 0).reshape(self.routed_kg.shape)
        return self.tariff.rounding + self.tariff.error * price

    def full_loads_kg(self, step_kg: int) -> Ints:
        """[k, depot, site]: each lane's full legal loads that are off the grid, and else 0.

        A load is full if the truck takes no more, or if more would need a longer route.
        """
        found = []
        for option in self.truck_options:
            is_full = np.ones(option.class_kg.shape, bool)
            is_full[:-1] = option.distance_km[1:] != option.distance_km[:-1]
            is_full[:-1] |= option.class_kg[1:] == 0
            is_full &= (option.class_kg % step_kg > 0) & (option.class_kg < self.wanted_kg)
            found.append(option.class_kg * is_full)
        full_kg = np.sort(np.concatenate(found), axis=0)
        return np.asarray(full_kg[full_kg.any(axis=(1, 2))])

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
        return np.asarray(
            np.max([each.class_kg.max(axis=0) for each in self.truck_options], axis=0)
        )

    @cached_property
    def nearest_km(self) -> Floats:
        """[depot, site]: the shortest route that any load has."""
        return np.asarray(
            np.min([each.distance_km.min(axis=0) for each in self.truck_options], axis=0)
        )
