"""Which trucks and depots can serve each demand, and at what price."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from ...config.common.arrays import Floats, Ints, Mask
from ...config.common.units import to_kg
from ...costing.tariff import Tariff
from ...costing.trips import radial_km
from ..common.rules import why_barred
from ..model.stages import Commitments, Demand, Instance
from .handling import depot_min, site_min
from .kernel.records import NEVER, Pool
from .legs import LegTables, WeightClasses
from .trucks import Group, carriers_of

_EVEN_KNOTS = 8
"""A smooth tariff is followed by this many straight pieces; the plan is then priced exactly."""
_HALF_CENT = 0.005 + 1e-9
_MOST_PAIRS = 60_000
"""Beyond this many pairs of demand and depot, only each demand's best depots are offered."""

Offer = tuple[str, int, str | None, bool]
"""A truck type, its payload, a carrier, and whether the cheapest carrier is taken instead."""


@dataclass(frozen=True, eq=False)
class Supply:
    """The ways to serve one demand. The arrays have a row for each depot, the best first."""

    depots: Ints
    pools: Ints
    knots_kg: Ints
    prices: Floats
    """[depot, offer, knot, 2], as the kernel reads them."""
    full_kg: int = 1
    full_cost: float = 0
    remoteness_m: int = 0


@dataclass(frozen=True, eq=False)
class Sources:
    supplies: list[Supply]
    pools: list[Pool]
    offer_of: list[int]
    """By group; -1 if it pays no tariff."""
    may_carry: NDArray[np.uint8]
    may_enter: NDArray[np.uint8]


def type_allows(instance: Instance, demand: Demand, truck_type: str) -> bool:
    return not why_barred(instance.day, demand.key.site, demand.terms, demand.goods, truck_type)


def may_enter(instance: Instance, group: Group, depot: str) -> bool:
    is_elsewhere = instance.day.scenario.format == 1 and group.home != depot
    return not is_elsewhere and group.truck_type not in instance.day.depots[depot].barred_trucks


def find_sources(
    instance: Instance,
    commitments: Commitments,
    demands: Sequence[Demand],
    groups: Sequence[Group],
    legs: LegTables,
) -> Sources:
    day = instance.day
    is_one_carrier = len(carriers_of(instance)) == 1
    offers: dict[Offer, int] = {}
    offer_of = []
    for group in groups:
        is_cheapest = is_one_carrier or not group.hired
        payload_kg = max(
            group.limits.payload_kg, to_kg(day.scenario.trucks[group.truck_type].payload_t)
        )
        offer = group.truck_type, payload_kg, None if is_cheapest else group.carrier, is_cheapest
        pays_tariff = group.hired or day.scenario.format == 1
        offer_of.append(offers.setdefault(offer, len(offers)) if pays_tariff else -1)
    enters = np.array(
        [[True, *(may_enter(instance, group, depot) for depot in day.depots)] for group in groups]
    ).reshape(len(groups), len(day.depots) + 1)
    carries = _may_carry(instance, demands, groups)
    pools: list[Pool] = []
    supplies: dict[int, Supply] = {}

    def kind(k: int) -> tuple[str, bool, bool]:
        return demands[k].goods, demands[k].key.collection, demands[k].is_whole

    pool_of: dict[tuple[str, str, bool], int] = {}
    for (goods, collection, _), members in groupby(sorted(range(len(demands)), key=kind), kind):
        depots = {}
        for stock in commitments.remaining.stocks:
            left_kg = stock.room_kg if collection else stock.quantity_kg
            if stock.goods == goods and left_kg > 0:
                key = stock.depot, goods, collection
                if pool_of.setdefault(key, len(pools)) == len(pools):
                    pools.append(Pool(left_kg, stock.price_per_t / 1000))
                depots[legs.index[stock.depot, True]] = pool_of[key]  # type: ignore[index]
        rows = list(members)
        batch = _Batch(instance, [demands[k] for k in rows], depots, pools, legs)
        found, carries[rows] = batch.supplies(groups, list(offers), offer_of, carries[rows], enters)
        supplies |= zip(rows, found, strict=True)
    if any(demand.allocated for demand in demands):  # prices are equal by then, goods included
        pools = [Pool(pool.left_kg) for pool in pools]
    in_order = [supplies[k] for k in range(len(demands))]
    return Sources(in_order, pools, offer_of, carries.astype(np.uint8), enters.astype(np.uint8))


def _may_carry(instance: Instance, demands: Sequence[Demand], groups: Sequence[Group]) -> Mask:
    types = list(instance.day.scenario.trucks)
    of_group = [types.index(group.truck_type) for group in groups]
    by_type = [[type_allows(instance, each, name) for name in types] for each in demands]
    carries = np.array(by_type, bool).reshape(len(demands), len(types))[:, of_group]
    for k, demand in enumerate(demands):
        if demand.vehicle is not None:
            carries[k] &= [demand.vehicle in group.vehicles for group in groups]
    return carries


class _Batch:
    """Demands with the same goods and direction, priced together as [demand, depot, ...]."""

    def __init__(
        self,
        instance: Instance,
        demands: Sequence[Demand],
        depots: dict[int, int],
        pools: Sequence[Pool],
        legs: LegTables,
    ) -> None:
        self.instance, self.demands, self.legs = instance, demands, legs
        self.depots, self.pools = np.array(list(depots), int), np.array(list(depots.values()), int)
        self.per_kg = np.array([pools[pool].per_kg for pool in self.pools])
        self.sites = np.array([legs.index[demand.site] for demand in demands])
        self.quantity_kg = np.array([demand.quantity_kg for demand in demands])
        first = demands[0]
        self.tariff, self.way = instance.tariff(first.goods), int(first.key.collection)
        self.is_hazardous = instance.day.scenario.is_hazardous(first.goods)

    def supplies(
        self,
        groups: Sequence[Group],
        offers: Sequence[Offer],
        offer_of: Sequence[int],
        carries: Mask,
        enters: Mask,
    ) -> tuple[list[Supply], Mask]:
        """Each demand's supply, and `carries` less the groups that have no way to serve it."""
        count, demands = len(self.depots), self.demands
        knots_kg = self._knots_kg(groups)
        prices = np.empty((len(demands), count, len(offers), knots_kg.shape[1], 2))
        for k, each in enumerate(offers):
            prices[:, :, k] = self._prices(each, knots_kg)
        names = np.array([self.legs.stops[depot - 1].id for depot in self.depots], object)
        is_allowed = np.array([(names == d.depot) | (d.depot is None) for d in demands], bool)
        is_allowed = is_allowed.reshape(len(demands), count)
        is_allocated = np.zeros_like(is_allowed)
        if demands[0].allocated:
            is_allocated = names == np.array([[d.allocated and d.allocated.depot] for d in demands])
            is_allocated = is_allocated.reshape(is_allowed.shape)
            prices = self._at_the_same_price(prices, is_allocated)
        full_kg, haul_per_kg = np.zeros(is_allowed.shape, int), np.full(is_allowed.shape, np.inf)
        cache: dict[tuple[object, ...], tuple[Ints, Floats, Mask]] = {}
        for k, (group, offer) in enumerate(zip(groups, offer_of, strict=True)):
            limits = group.limits
            key = group.truck_type, limits.payload_kg, offer, limits.per_m, limits.per_min
            if key not in cache:
                cache[key] = self._hauls(
                    group, knots_kg, prices[:, :, offer] if offer >= 0 else None
                )
            load_kg, cost, is_too_long = cache[key]
            usable = (load_kg > 0) & is_allowed & carries[:, k, None] & enters[k, self.depots]
            if group.is_overtime:
                usable &= is_too_long
            carries[:, k] = usable.any(axis=1)
            full_kg = np.maximum(full_kg, load_kg * usable)
            per_kg = np.where(usable, cost / np.maximum(load_kg, 1), np.inf)
            haul_per_kg = np.minimum(haul_per_kg, per_kg)
        nearest_km = (
            self.legs.tables[0].distance_km[self.way][self.depots, self.sites[:, None]]
            if groups
            else haul_per_kg
        )
        order = np.lexsort((nearest_km, haul_per_kg + self.per_kg, ~is_allocated), axis=1)
        most = max(12, _MOST_PAIRS // len(demands))
        supplies = []
        for i, ranked in enumerate(order):
            best = ranked[full_kg[i, ranked] > 0][:most]
            supply = Supply(self.depots[best], self.pools[best], knots_kg[i], prices[i, best])
            if len(best):
                kg, remoteness_km = int(full_kg[i].max()), min(nearest_km[i, best[0]], 1e6)
                supply = replace(
                    supply,
                    full_kg=kg,
                    full_cost=float(haul_per_kg[i, best[0]]) * kg,
                    remoteness_m=int(1000 * remoteness_km),
                )
            supplies.append(supply)
        return supplies, carries

    def _classes(self, truck_type: str, payload_kg: int) -> tuple[WeightClasses, Sequence[int]]:
        classes = self.legs.classes(truck_type, payload_kg)
        return classes, classes.hazardous_tables if self.is_hazardous else classes.tables

    def _knots_kg(self, groups: Sequence[Group]) -> Ints:
        """[demand, knot]: the loads at which a price may jump or bend, up to the demand's own."""
        if self.demands[0].is_whole:
            return self.quantity_kg[:, None]
        knots = {group.limits.payload_kg for group in groups} or {1}
        most_kg = max(knots)
        for group in groups:
            knots.update(self.legs.classes(group.truck_type, group.limits.payload_kg).tops_kg)
        if self.tariff:
            knots.update(int(load_t * 1000 + 1e-6) for load_t in self.tariff.load_breaks_t)
            knots.update(most_kg * k // _EVEN_KNOTS for k in range(_EVEN_KNOTS))
        within = np.array(sorted(kg for kg in knots if 0 < kg <= most_kg) or [1])
        return np.asarray(np.minimum(within, self.quantity_kg[:, None]))

    def _prices(self, offer: Offer, knots_kg: Ints) -> Floats:
        truck_type, payload_kg, carrier, is_cheapest = offer
        shape = len(self.demands), len(self.depots), knots_kg.shape[1], 2
        names = [each.name for each in self.tariff.carriers] if self.tariff else []
        if not self.tariff or not (is_cheapest or carrier in names):
            return np.full(shape, np.inf)
        lows_kg = np.c_[np.zeros(len(knots_kg), int), knots_kg[:, :-1]] + 1
        if self.demands[0].is_whole:
            lows_kg = knots_kg
        loads_kg = np.stack([np.minimum(lows_kg, knots_kg), knots_kg], axis=-1)[:, None]
        classes, tables = self._classes(truck_type, payload_kg)
        by_class = np.stack([self.legs.tables[table].distance_km[self.way] for table in tables])
        distance_km = by_class[
            np.searchsorted(classes.tops_kg, loads_kg),
            self.depots[:, None, None],
            self.sites[:, None, None, None],
        ]
        day = self.instance.day
        sites, depots = (
            [day.stop(self.legs.stops[k - 1]) for k in ks] for ks in (self.sites, self.depots)
        )
        straight_km = radial_km(sites, depots).reshape(shape[:2])[:, :, None, None]
        offers = self.tariff.offers(distance_km, loads_kg / 1000, truck_type, straight_km)
        prices = offers.min(axis=0) if is_cheapest else offers[names.index(carrier)]
        return np.asarray(prices if self.demands[0].allocated else prices + _error(self.tariff))

    def _at_the_same_price(self, prices: Floats, is_allocated: Mask) -> Floats:
        """0 where a trip costs what the allocation has it cost, and otherwise no price."""
        planned = np.array([demand.allocated.cost for demand in self.demands if demand.allocated])
        goods = self.quantity_kg[:, None] * self.per_kg
        excess = prices + (goods - planned[:, None])[:, :, None, None, None]
        is_same = np.abs(excess) <= _HALF_CENT * (1 + bool(self.per_kg.any()))
        if (
            self.instance.day.scenario.planner.method == "maher"
        ):  # the scheme's depots are its result
            is_same &= is_allocated[:, :, None, None, None]
        return np.where(is_same, 0.0, np.inf)

    def _hauls(
        self, group: Group, knots_kg: Ints, prices: Floats | None
    ) -> tuple[Ints, Floats, Mask]:
        """The heaviest load with a route and a price, the cost of a trip out and back with it, and
        whether that trip is longer than a working day."""
        scenario, limits, legs = self.instance.day.scenario, group.limits, self.legs
        classes, tables = self._classes(group.truck_type, limits.payload_kg)
        outward = legs.rows[self.depots] + self.sites[:, None]
        inward = legs.rows[self.sites, None] + self.depots
        loaded, empty = (inward, outward) if self.way else (outward, inward)
        back = legs.tables[classes.tables[0]].legs[empty]
        by_class = np.stack([legs.tables[table].legs[loaded] for table in tables], axis=-1)
        knot_class = np.searchsorted(classes.tops_kg, knots_kg)[:, None, :]
        out = np.take_along_axis(by_class, np.repeat(knot_class, len(self.depots), 1), axis=-1)
        price = np.zeros(out.shape) if prices is None else prices[..., 1]
        fits = (out["distance_m"] < NEVER) & np.isfinite(price)
        fits &= (knots_kg <= limits.payload_kg)[:, None, :]
        if scenario.format == 1:
            fits &= back["distance_m"][..., None] < NEVER
        knot = np.where(fits, np.arange(fits.shape[-1]), 0).max(axis=-1, keepdims=True, initial=0)
        out, price = (np.take_along_axis(each, knot, axis=-1)[..., 0] for each in (out, price))
        load_kg = np.take_along_axis(knots_kg, knot[..., 0], axis=1) * fits.any(axis=-1)
        rules = scenario.driving
        handling_min = np.ceil(rules.loading_min) + np.ceil(rules.unloading_min)
        distance, driving_min = (
            out[name] + np.where(back[name] < NEVER, back[name], out[name]).astype(float)
            for name in ("distance_m", "minutes")
        )
        cost = price + limits.per_m * distance + limits.per_min * (driving_min + handling_min)
        breaks = np.maximum(0, driving_min - 1) // max(1, int(rules.break_after_h * 60 + 1e-6))
        length_min = driving_min + self._handling_min() + breaks * np.ceil(rules.break_min - 1e-6)
        return load_kg, cost, length_min > scenario.hours.end_min - scenario.hours.start_min

    def _handling_min(self) -> Ints:
        day = self.instance.day
        at_depot = [depot_min(day, self.legs.stops[k - 1].id, bool(self.way)) for k in self.depots]
        at_site = [site_min(day, each.key, each.terms) for each in self.demands]
        handling_min: Ints = np.add.outer(np.array(at_site, int), np.array(at_depot, int))
        return handling_min


def _error(tariff: Tariff) -> float:
    """A saving smaller than the tariff's rounding or error is no reason for another trip."""
    fit = tariff.fit
    return 0.01 + (0 if fit is None else float(np.abs(fit.fitted - fit.price).max(initial=0)) / 2)
