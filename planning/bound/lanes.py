"""The ways in which each order can be moved: from which depot, with what loads, over what legs."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from ...config.common.arrays import Floats, Ints, Mask
from ...config.common.units import to_t
from ...config.day import Day, Order, OrderKey, Stock, StopKey
from ...routing.model.profile import truck_profile
from ...routing.router import Router
from ..common.rules import why_barred

Line = tuple[OrderKey, str]
"""An order, and one kind of goods in it."""


@dataclass(frozen=True)
class Truck:
    """Own or hired trucks of one type."""

    truck_type: str
    payloads_t: frozenset[float]
    vehicles: frozenset[str]
    """Empty if they are hired."""

    @property
    def payload_kg(self) -> int:
        return math.floor(max(self.payloads_t) * 1000 + 1e-3)


@dataclass(frozen=True)
class Lanes:
    """Trips with any load from `least_kg` to `most_kg`, as arrays with one entry for each lane."""

    line: Ints
    stock: Ints
    """An index into the day's stocks."""
    depot: Ints
    site: Ints
    least_kg: Ints
    most_kg: Ints
    handling_min: Ints
    legs: Floats
    """[lane, measure], with the measures of `leg_measures`."""

    def where(self, chosen: Mask) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def between(self, least_kg: Ints | int, most_kg: Ints | int) -> Self:
        """The lanes that have loads in this range, with only those loads."""
        least_kg, most_kg = np.maximum(self.least_kg, least_kg), np.minimum(self.most_kg, most_kg)
        return replace(self, least_kg=least_kg, most_kg=most_kg).where(least_kg <= most_kg)


def whole_min(minutes: float) -> int:
    return math.ceil(minutes - 1e-6)


def open_lines(day: Day) -> dict[Line, list[Order]]:
    """The rows of each line that is not on hold. A pin becomes the `vehicle` of their terms."""
    held = {decision.order for decision in day.decisions if decision.action == "hold"}
    lines: defaultdict[Line, list[Order]] = defaultdict(list)
    for order in day.orders:
        if order.key.name not in held:
            lines[order.key, order.goods].append(_pinned(order, day))
    return dict(lines)


def _pinned(order: Order, day: Day) -> Order:
    """Only a pin that no other decision can override counts."""
    pins = [d for d in day.decisions if d.action == "pin" and (d.trip or d.order == order.key.name)]
    named = {pin.vehicle for pin in pins}
    if len(named) != 1 or all(pin.trip for pin in pins):
        return order
    off = {decision.vehicle for decision in day.decisions if decision.action == "off"}
    if named & off or named.isdisjoint(vehicle.id for vehicle in day.fleet):
        return order
    return replace(order, terms=replace(order.terms, vehicle=pins[0].vehicle))


def leg_measures(
    day: Day,
    router: Router,
    truck: Truck,
    load_t: float,
    hazardous: bool,
    starts: Sequence[StopKey],
    ends: Sequence[StopKey],
) -> Floats:
    """[start, end, measure]: the kilometres, the minutes under way and the minutes of driving.

    Where the trucks differ in their plated weight, it is the least of each measure.
    """
    least = np.full((len(starts), len(ends), 3), np.inf)
    given = day.scenario, truck.truck_type, load_t, hazardous
    profiles = dict.fromkeys(truck_profile(*given, payload_t) for payload_t in truck.payloads_t)
    for profile in profiles if least.size else ():
        matrix = router.leg_matrix(profile, starts, ends)
        minutes = driving_min = np.ceil(matrix.driving_min - 1e-6)
        if matrix.ferry_min is not None:
            driving_min = minutes - np.floor(np.nan_to_num(matrix.ferry_min, posinf=0) + 1e-6)
        least = np.minimum(least, np.stack([matrix.distance_km, minutes, driving_min], axis=-1))
    return least


def lanes_of(
    day: Day, router: Router, truck: Truck, lines: Sequence[Sequence[Order]]
) -> Iterator[tuple[str, bool, Lanes]]:
    """The truck's lanes, in groups, each with its goods and whether they are collections.

    A lane appears once for each range of loads over which its leg stays the same.
    """
    depots = [StopKey(name, True) for name in day.depots]
    sites = [StopKey(name, False) for name in day.sites]
    tops_kg = _weight_classes_kg(day, router, truck)
    for (goods, collection), lanes in _allowed_lanes(day, truck, lines).items():
        hazardous = day.scenario.is_hazardous(goods)
        stops = (sites, depots) if collection else (depots, sites)
        cells = (lanes.site, lanes.depot) if collection else (lanes.depot, lanes.site)
        legs = [
            leg_measures(day, router, truck, to_t(top_kg), hazardous, *stops)[cells]
            for top_kg in tops_kg
        ]
        least_kg = lanes.least_kg
        for k, top_kg in enumerate(tops_kg):
            is_last = k + 1 == len(legs)
            changes = is_last | (legs[k] != legs[k + 1 - is_last]).any(axis=1)
            most_kg = np.where(changes & np.isfinite(legs[k][:, 0]), top_kg, 0)
            yield goods, collection, replace(lanes, legs=legs[k]).between(least_kg, most_kg)
            least_kg = np.where(changes, top_kg + 1, least_kg)


def _weight_classes_kg(day: Day, router: Router, truck: Truck) -> list[int]:
    """The heaviest load of each range in which the same roads are open."""
    tare_t, tops_kg = day.scenario.trucks[truck.truck_type].tare_t, {truck.payload_kg}
    for limit_t in router.weight_breaks_t:
        top_kg = math.floor((limit_t - tare_t) * 1000) + 1
        while round(tare_t + to_t(top_kg), 3) > limit_t:  # roads are judged to the kilogram
            top_kg -= 1
        tops_kg.add(top_kg)
    # Above a vehicle's payload, and above its type's, the load itself sets the plated weight.
    tops_kg |= {math.floor(payload_t * 1000 + 1e-3) for payload_t in truck.payloads_t}
    return sorted(top_kg for top_kg in tops_kg if 0 < top_kg <= truck.payload_kg)


def _allowed_lanes(
    day: Day, truck: Truck, lines: Sequence[Sequence[Order]]
) -> dict[tuple[str, bool], Lanes]:
    """By goods and whether they are collected. Their legs are still empty."""
    depot_index = {name: k for k, name in enumerate(day.depots)}
    site_index = {name: k for k, name in enumerate(day.sites)}
    stocks: defaultdict[str, list[tuple[int, Stock]]] = defaultdict(list)
    for k, stock in enumerate(day.stocks):
        if truck.truck_type not in day.depots[stock.depot].barred_trucks:
            stocks[stock.goods].append((k, stock))
    rows: defaultdict[tuple[str, bool], list[tuple[int, ...]]] = defaultdict(list)
    for line, orders in enumerate(lines):
        order, line_kg = orders[0], sum(order.quantity_kg for order in orders)
        if not _may_carry(day, truck, order):
            continue
        least_kg = 1 if order.terms.split else line_kg
        for k, stock in stocks[order.goods]:
            if order.terms.depot in (None, stock.depot):
                most_kg = min(line_kg, stock.room_kg if order.collection else stock.quantity_kg)
                stops = depot_index[stock.depot], site_index[order.site]
                row = line, k, *stops, least_kg, most_kg, _handling_min(day, order, stock.depot)
                rows[order.goods, order.collection].append(row)
    return {
        group: Lanes(*np.array(lanes, dtype=np.int64).T, np.zeros((len(lanes), 3)))  # type: ignore[call-arg]
        for group, lanes in rows.items()
    }


def _may_carry(day: Day, truck: Truck, order: Order) -> bool:
    is_barred = why_barred(day, order.site, order.terms, order.goods, truck.truck_type)
    return not is_barred and order.terms.vehicle in (None, *truck.vehicles)


def _handling_min(day: Day, order: Order, depot: str) -> int:
    """To load and to unload one trip."""
    usual, stop = day.scenario.driving, day.depots[depot]
    at_site = [order.terms.unloading_min, day.sites[order.site].unloading_min]
    if order.collection:
        choices = [*at_site, usual.loading_min], [stop.unloading_min, usual.unloading_min]
    else:
        choices = [stop.loading_min, usual.loading_min], [*at_site, usual.unloading_min]
    return sum(whole_min(next(time for time in times if time is not None)) for times in choices)
