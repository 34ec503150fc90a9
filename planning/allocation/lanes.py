"""What each truck type may carry on each lane, and how far it drives."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...config.common.arrays import Ints, Mask
from ...config.common.units import to_kg, to_t
from ...config.day import Day, OrderKey, Terms
from ...config.schema.scenario import Scenario
from ...costing.tariff import Tariff
from ...costing.trips import radial_km, with_positions
from ...routing.model.profile import profile_of
from ...routing.router import Router
from ..common.rules import LEAST_LOAD, why_barred
from .trip_prices import Barred, TripPrices, TruckOption


@dataclass(frozen=True)
class Demand:
    """All that one order wants of one kind of goods: a column of the problem."""

    key: OrderKey
    terms: Terms
    quantity_kg: int
    spaces: float
    has_other_goods: bool

    @property
    def site(self) -> str:
        return self.key.site


@dataclass(frozen=True)
class Lanes:
    """The rows and the columns of one kind of goods."""

    goods: str
    depots: tuple[str, ...]
    demands: tuple[Demand, ...]

    @property
    def sites(self) -> tuple[str, ...]:
        return tuple(demand.site for demand in self.demands)


def load_step_kg(scenario: Scenario) -> int:
    """The scenario's load step; by default the largest of 1, 0.5 and 0.25 t that divides every
    payload, else 0.1 t."""
    if scenario.planner.load_step_t is not None:
        return to_kg(scenario.planner.load_step_t)
    payloads_kg = [to_kg(truck.payload_t) for truck in scenario.trucks.values()]
    return next((kg for kg in (1000, 500, 250) if not any(p % kg for p in payloads_kg)), 100)


def load_trip_prices(
    day: Day, router: Router, tariff: Tariff, lanes: Lanes, largest_stock_kg: int, barred: Barred
) -> TripPrices:
    """Measure every lane for each truck type and weight class."""
    trucks = day.scenario.trucks
    # Of equally cheap types, one that can be hired is sure to be there; then the smallest.
    names = sorted(
        trucks, key=lambda n: (not trucks[n].hire, trucks[n].payload_t, trucks[n].tare_t, n)
    )
    truck_types: list[str | None] = [*names] or [None]
    options = [_option(day, router, lanes, name, largest_stock_kg, barred) for name in truck_types]
    straight_km = per_kg = None
    if tariff.is_radial:
        placed = with_positions(day, router)
        ends = [placed.sites[site] for site in lanes.sites]
        straight_km = radial_km([placed.depots[depot] for depot in lanes.depots], ends)
    per_t = {stock.depot: stock.price_per_t for stock in day.stocks if stock.goods == lanes.goods}
    if day.scenario.format > 1 and any(per_t.values()):
        per_kg = np.array([per_t[depot] / 1000 for depot in lanes.depots])
    wanted_kg = np.array([demand.quantity_kg for demand in lanes.demands])
    return TripPrices(tariff, tuple(options), wanted_kg, straight_km, per_kg)


def cells_of(router: Router, depots: Sequence[str], sites: Sequence[str]) -> tuple[Ints, Ints]:
    """The index that selects these depots and sites from one of the router's matrices."""
    rows = {depot: row for row, depot in enumerate(router.depots)}
    columns = {site: column for column, site in enumerate(router.sites)}
    return np.array([[rows[each]] for each in depots]), np.array([columns[each] for each in sites])


def _option(
    day: Day,
    router: Router,
    lanes: Lanes,
    name: str | None,
    largest_stock_kg: int,
    barred: Barred,
) -> TruckOption:
    scenario, shape = day.scenario, (len(lanes.depots), len(lanes.demands))
    if name is None:
        tare_t, ends_kg = 0.0, {largest_stock_kg}
        most_kg, payload_kg = np.full(shape, largest_stock_kg), np.zeros(shape, np.int64)
    else:
        tare_t, type_kg = scenario.trucks[name].tare_t, _kg_within(scenario.trucks[name].payload_t)
        most_kg, payload_kg = _capacities_kg(day, lanes, name)
        # A vehicle that carries more than its type has a higher plated weight, so its own class.
        ends_kg = {type_kg, *np.unique(payload_kg[payload_kg > type_kg]).tolist()}
    most_kg[_closed(day, lanes, name, barred)] = 0
    limits_kg = {_kg_within(limit_t - tare_t) for limit_t in router.weight_breaks_t}
    tops_kg = np.array(sorted({kg for kg in limits_kg if 0 < kg < max(ends_kg)} | ends_kg))
    distance_km = np.full((len(tops_kg), *shape), np.inf)
    if most_kg.any():
        cells = cells_of(router, lanes.depots, lanes.sites)
        profiles = [profile_of(scenario, name, lanes.goods, to_t(kg)) for kg in tops_kg.tolist()]
        distance_km = np.array([router.matrix(each).distance_km[cells] for each in profiles])
        distance_km[:, most_kg == 0] = np.inf
        if name is not None and scenario.format == 1:
            back_km = router.return_matrix(profile_of(scenario, name, lanes.goods, 0)).distance_km
            distance_km[:, np.isinf(back_km[cells])] = np.inf
    differs: Mask = np.r_[(distance_km[:-1] != distance_km[1:]).any(axis=(1, 2)), True]
    whole_kg = [0 if demand.terms.split else demand.quantity_kg for demand in lanes.demands]
    return TruckOption(
        name,
        tops_kg[differs],
        distance_km[differs],
        least_kg=np.broadcast_to(whole_kg, shape),
        most_kg=most_kg,
        small_kg=np.ceil(LEAST_LOAD * payload_kg - 1e-6).astype(np.int64),
    )


def _capacities_kg(day: Day, lanes: Lanes, name: str) -> tuple[Ints, Ints]:
    """[depot, site]: the most that any truck of this type may carry, by its payload and its floor
    spaces, and the largest payload. Both are 0 where there is no such truck."""
    truck = day.scenario.trucks[name]
    spaces_per_kg = np.array([demand.spaces / demand.quantity_kg for demand in lanes.demands])
    named = np.array([demand.terms.vehicle or "" for demand in lanes.demands])
    most_kg, largest_kg = np.zeros((2, len(lanes.depots), len(named)), np.int64)

    def add(rows: int | slice, allowed: Mask, payload_t: float, spaces: float | None) -> None:
        payload_kg = _kg_within(payload_t)
        room_kg = np.floor((spaces or np.inf) / np.maximum(spaces_per_kg, 1e-300) + 1e-6)
        fits_kg = np.minimum(payload_kg, room_kg).astype(np.int64)
        most_kg[rows] = np.maximum(most_kg[rows], fits_kg * allowed)
        largest_kg[rows] = np.maximum(largest_kg[rows], payload_kg * allowed)

    if truck.hire:
        add(slice(None), named == "", truck.payload_t, truck.spaces)
    for own in day.fleet if day.scenario.format == 1 else ():
        if own.truck_type == name and own.depot in lanes.depots:
            allowed = (named == "") | (named == own.id)
            sizes = own.payload_t or truck.payload_t, own.spaces or truck.spaces
            add(lanes.depots.index(own.depot), allowed, *sizes)
    return most_kg, largest_kg


def _closed(day: Day, lanes: Lanes, name: str | None, barred: Barred) -> Mask:
    """[depot, site]: whether a stop, an order's terms or `barred` rule this type out."""
    closed = np.zeros((len(lanes.depots), len(lanes.demands)), bool)
    closed[[name in day.depots[depot].barred_trucks for depot in lanes.depots]] = True
    columns: dict[str, list[int]] = {}
    for column, demand in enumerate(lanes.demands):
        columns.setdefault(demand.site, []).append(column)
        if why_ruled_out(day, lanes.goods, demand, name):
            closed[:, column] = True
        elif demand.terms.depot is not None:
            closed[:, column] |= np.array(lanes.depots) != demand.terms.depot
    rows = {depot: row for row, depot in enumerate(lanes.depots)}
    for depot, site, goods, truck_type in barred:
        if goods == lanes.goods and truck_type in (None, name) and depot in rows:
            closed[rows[depot], columns.get(site, [])] = True
    return closed


def why_ruled_out(day: Day, goods: str, demand: Demand, name: str | None) -> str | None:
    """Why this truck type may not serve the order from any depot, or None."""
    if name is None:
        return None
    if reason := why_barred(day, demand.site, demand.terms, goods, name):
        return reason
    if not demand.terms.split and demand.has_other_goods:
        return "the order may not be split, but a truck takes one kind of goods at a time"
    return None


def _kg_within(weight_t: float) -> int:
    return math.floor(min(weight_t, 1e12) * 1000 + 1e-6)
