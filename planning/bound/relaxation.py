"""The day as a linear program that every plan satisfies, at no more than the plan's cost.

Trips may be fractions, and have no times. What remains is each order, the stocks, the flow of own
trucks between the stops, their hours in total, and the hours of carriers with few trucks.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...config.common.arrays import Floats, Ints
from ...config.day import Day, Order, StopKey
from ...costing.tariff import Carrier, Tariff
from ...routing.router import Router
from ..common.control import Control
from .fleet import HALF_A_CENT, Fleet, add_fleet, vehicle_groups
from .lanes import Lanes, Line, Truck, lanes_of, leg_measures, open_lines
from .prices import prices_under
from .program import Entries, Program

_MOST_COLUMNS = 2_000_000
"""About 500 MB. A larger day gets no bound."""


@dataclass(frozen=True)
class Relaxation:
    program: Program
    lines: Mapping[Line, Sequence[Order]]
    unmet: Mapping[float, int]
    """By priority, the row that limits the unmet tonnes of that priority and above. It allows 0."""
    excess: Ints
    """The columns by which those rows are missed."""
    truck_count: int
    """The row that counts the own trucks that work. It allows any number."""


@dataclass(frozen=True)
class _Goods:
    """The rows that a trip's load enters."""

    ordered: Ints
    """By line: the tonnes moved and unmet add up to those ordered."""
    stock: Ints
    """[collection, stock]: the depot's stock, and its room."""
    price_per_t: Floats
    whole_loads: Sequence[tuple[int, Ints, Ints]]
    """A payload, with each line's row and its remainder in kilograms. See `_add_whole_loads`."""

    def add_trips(
        self, program: Program, lanes: Lanes, collection: bool, costs: Floats, entries: Entries
    ) -> None:
        """Add a column for the lightest load and one for the heaviest. All others are mixtures."""
        entries, per_t = list(entries), self.price_per_t[lanes.stock]
        for payload_kg, rows, remainder_kg in self.whole_loads:
            loads, rest_kg = np.divmod(lanes.most_kg, payload_kg)
            left_kg = remainder_kg[lanes.line]
            worth = loads + np.minimum(1, rest_kg / np.maximum(1, left_kg))
            entries.append((rows[lanes.line], np.where(left_kg > 0, worth, 0)))
        for cost, load_t in zip(costs, (lanes.least_kg / 1000, lanes.most_kg / 1000), strict=True):
            rows_of_load = self.ordered[lanes.line], self.stock[int(collection), lanes.stock]
            cost = cost + per_t * load_t - HALF_A_CENT * (per_t != 0)
            program.candidates(cost, lanes.line, [*entries, *((r, load_t) for r in rows_of_load)])


def relax(
    day: Day, router: Router, tariffs: Mapping[str, Tariff], control: Control
) -> Relaxation | None:
    """None if a truck can have several trips on board, or the day is empty or too large.

    Raises `OutOfTime` if `control` ends first.
    """
    trucks, lines = day.scenario.trucks, open_lines(day)
    groups = vehicle_groups(day, {rows[0].terms.vehicle for rows in lines.values()})
    if not trucks or not lines or any(trucks[group[0].truck_type].drops > 1 for group in groups):
        return None

    program, orders = Program(), list(lines.values())
    (truck_count,) = program.model.rows(0, np.inf).tolist()
    fleets = [add_fleet(program, day, vehicles, truck_count) for vehicles in groups]
    hired = [
        Truck(name, frozenset([truck.payload_t]), frozenset())
        for name, truck in trucks.items()
        if truck.hire and tariffs
    ]
    payloads_kg = {truck.payload_kg for truck in (*hired, *(fleet.truck for fleet in fleets))}
    goods, unmet = _add_orders(program, day, orders, sorted(payloads_kg - {0}))
    excess = program.elastic(np.array([*unmet.values()]), -1)
    program.elastic(np.array([truck_count]), 1)
    day_h = (day.scenario.hours.end_min - day.scenario.hours.start_min) / 60
    carrier_hours = {
        carrier: int(program.model.rows(0, carrier.trucks * day_h)[0])
        for carrier in dict.fromkeys(c for tariff in tariffs.values() for c in tariff.carriers)
        if carrier.trucks
    }
    for fleet in fleets:
        control.check()
        _add_own_trips(program, day, router, fleet, orders, goods)
        _add_empty_legs(program, day, router, fleet, orders)
    for truck in hired:
        for name, collection, lanes in lanes_of(day, router, truck, orders):
            control.check()
            if (key := day.scenario.tariff_key(name)) is not None:
                for carrier, part, prices in prices_under(day, name, tariffs[key], truck, lanes):
                    entries = _carrier_entries(carrier_hours, carrier, part)
                    goods.add_trips(program, part, collection, prices - HALF_A_CENT, entries)
            if program.size > _MOST_COLUMNS:
                return None
    return Relaxation(program, lines, unmet, excess, truck_count) if program.size else None


def _add_orders(
    program: Program, day: Day, lines: Sequence[Sequence[Order]], payloads_kg: Sequence[int]
) -> tuple[_Goods, dict[float, int]]:
    model = program.model
    line_kg = np.array([sum(order.quantity_kg for order in orders) for orders in lines])
    ordered = model.rows(line_kg / 1000, line_kg / 1000)
    line, priority, kg = np.array(
        [(k, o.priority, o.quantity_kg) for k, orders in enumerate(lines) for o in orders]
    ).T
    line, short = line.astype(np.int64), model.columns(0, kg / 1000)
    model.put(ordered[line], short)
    unmet = {level: int(model.rows(-np.inf, 0)[0]) for level in np.unique(priority).tolist()}
    for level, row in unmet.items():
        model.put(row, short[priority >= level])
    limits_t = np.array([(s.quantity_kg, s.room_kg) for s in day.stocks]).reshape(-1, 2).T / 1000
    goods = _Goods(
        ordered,
        model.rows(-np.inf, limits_t).reshape(2, -1),
        np.array([stock.price_per_t for stock in day.stocks]),
        [_add_whole_loads(program, line_kg, kg, line, short) for kg in payloads_kg],
    )
    return goods, unmet


def _add_whole_loads(
    program: Program, line_kg: Ints, payload_kg: int, line: Ints, short: Ints
) -> tuple[int, Ints, Ints]:
    """Rows that say that 45 t need three trips of 20 t: mixed-integer rounding cuts.

    A trip counts one for each whole payload that it can take. What it can take beyond that counts
    as its share of the order's remainder, up to one. So do the tonnes that are `short`.
    """
    loads, remainder_kg = np.divmod(line_kg, payload_kg)
    remainder_kg[loads == 0] = 0  # no trip is larger than its order, which says as much
    rows, cut = np.zeros_like(line_kg), remainder_kg > 0
    rows[cut] = program.model.rows(loads[cut] + 1, np.inf)
    line, short = line[cut[line]], short[cut[line]]
    program.model.put(rows[line], short, 1000 / remainder_kg[line])
    return payload_kg, rows, remainder_kg


def _add_own_trips(
    program: Program,
    day: Day,
    router: Router,
    fleet: Fleet,
    lines: Sequence[Sequence[Order]],
    goods: _Goods,
) -> None:
    for _, collection, lanes in lanes_of(day, router, fleet.truck, lines):
        depot, site = lanes.depot, lanes.site + len(day.depots)
        start, end = (site, depot) if collection else (depot, site)
        cost, entries = fleet.drive(start, end, lanes.legs, lanes.handling_min)
        goods.add_trips(program, lanes, collection, np.array([cost, cost]), entries)


def _add_empty_legs(
    program: Program, day: Day, router: Router, fleet: Fleet, lines: Sequence[Sequence[Order]]
) -> None:
    """From every stop where a truck can start or unload, to every one where it can load or end."""
    depots = [StopKey(name, True) for name in day.depots]
    stops = [*depots, *(StopKey(name, False) for name in day.sites)]
    index = {stop: k for k, stop in enumerate(stops)}
    served, collected = (
        [*{StopKey(o.site, False): None for o, *_ in lines if o.collection == collection}]
        for collection in (False, True)
    )
    for starts in (depots, served):
        for ends in (depots, collected):
            legs = leg_measures(day, router, fleet.truck, 0, False, starts, ends)
            first, second = (
                np.array([index[s] for s in side], np.int64) for side in (starts, ends)
            )
            i, j = np.nonzero(np.isfinite(legs[..., 0]) & (first[:, None] != second))
            cost, entries = fleet.drive(first[i], second[j], legs[i, j])
            program.candidates(cost, -fleet.balance[np.maximum(first[i], second[j])], entries)


def _carrier_entries(rows: Mapping[Carrier, int], carrier: Carrier | None, lanes: Lanes) -> Entries:
    hours = (lanes.legs[:, 1] + lanes.handling_min) / 60
    return [] if carrier is None else [(rows[carrier], hours)]
