"""The best plan of a tiny day, by trying every move of every truck in every quarter of an hour.

It imports nothing from haulplan. Each truck's possible days are listed on their own, and then
combined. What two trucks cannot share, a bay or the time after a call-off's visit, is a bit in a
mask: one for each such resource and quarter of an hour.
"""

import math
from collections import defaultdict
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

from tests.planning.tiny_days import NODES, SLOT_MIN, START_MIN, UNIT_T


class Load(NamedTuple):
    order: int
    stock: int
    """These two are rows of the orders and of the depots."""
    load_t: int


class State(NamedTuple):
    stop: str
    """Where the truck is, or where it is driving to."""
    to_drive_min: int = 0
    may_leave: bool = True
    on_board: tuple = ()
    moved: tuple = ()
    """Every load so far, those on board included."""
    taken: int = 0
    driven_min: int = 0
    worked_min: int = 0
    """These two are since the last break."""
    day_driven_min: int = 0
    until_min: int = 0


class TooLarge(Exception):
    """The day needs more steps than were allowed."""


def best_plan(day, most_steps=math.inf):
    """The tonnes of each priority, highest first, and the least cost of moving them."""
    steps = 0

    def spend(more):
        nonlocal steps
        if (steps := steps + more) > most_steps:
            raise TooLarge

    trucks = [_Truck(day, row["type"], row).days(spend) for row in day.fleet]
    if day.carrier:
        hired = defaultdict(dict)
        for name in (name for name, truck in day.trucks.items() if truck["hire"]):
            for moved, ways in _Truck(day, name, None).days(spend).items():
                for taken, cost in ways.items():
                    hired[moved][taken] = min(cost, hired[moved].get(taken, math.inf))
        trucks += [hired] * day.carrier.get("trucks", sum(map(_quantity_t, day.orders)) // UNIT_T)
    plans = {(): {0: 0}}
    for days in trucks:
        plans = _combined(day, plans, days, spend)
    moved = min(plans, key=lambda m: ([-t for t in _tonnes(day, m)], min(plans[m].values())))
    return _tonnes(day, moved), min(plans[moved].values())


def _combined(day, plans, days, spend):
    """Both are costs, by the loads that are moved and then by the resources that are taken."""
    both = defaultdict(dict, {moved: dict(ways) for moved, ways in plans.items()})
    for first, second in product(plans, days):
        if _is_available(day, moved := _merged(first + second)):
            spend(len(plans[first]) * len(days[second]) / 100)
            for (a, cost_a), (b, cost_b) in product(plans[first].items(), days[second].items()):
                if not a & b and cost_a + cost_b < both[moved].get(a | b, math.inf):
                    both[moved][a | b] = cost_a + cost_b
    return {moved: ways for moved, ways in both.items() if ways}


def _merged(loads):
    total_t = defaultdict(int)
    for order, stock, load_t in loads:
        total_t[order, stock] += load_t
    return tuple(Load(*key, load_t) for key, load_t in sorted(total_t.items()))


def _quantity_t(order):
    return order.get("demand_t") or order["collect_t"]


def _is_available(day, moved):
    ordered_t, drawn_t = defaultdict(int), defaultdict(int)
    for order, stock, load_t in moved:
        ordered_t[order] += load_t
        drawn_t[stock] += load_t
    return all(t <= _quantity_t(day.orders[k]) for k, t in ordered_t.items()) and all(
        t <= day.depots[k].get("room_t", day.depots[k]["stock_t"]) for k, t in drawn_t.items()
    )


def _tonnes(day, moved):
    priorities = [order.get("priority", 0) for order in day.orders]
    levels = sorted(set(priorities), reverse=True)
    return [sum(m.load_t for m in moved if priorities[m.order] == level) for level in levels]


class _Truck:
    """An own vehicle, with its row of the fleet, or else a hired truck."""

    def __init__(self, day, truck_type, row):
        self.day, self.type, self.own = day, truck_type, row
        rates = (
            day.trucks[truck_type]["cost"]
            if row
            else dict.fromkeys(("per_day", "per_h", "per_km"), 0)
        )
        self.given = {"start": START_MIN, "end": day.end_min} | day.trucks[truck_type] | rates
        self.given |= row or {"drops": 1}
        self.stops = {stop["id"]: stop for stop in day.depots + day.sites}
        self.rules = {"break_after_h": 24, "work_break_after_h": 24}
        self.rules |= day.driving if day.driving["break_min"] else {"break_min": 0}
        self.resources = [*self.stops, *(order["order"] for order in day.orders)]
        self.loads = [load for load in self._all_loads() if self._may_carry(load)]
        self.distance_km, self.visits = cache(self._distance_km), cache(self._visits)

    def days(self, spend):
        """The least cost of its day, by the loads that it moves and the resources that it takes."""
        given, (first_min, last_min) = self.given, self._hours()
        days, waiting = defaultdict(dict), defaultdict(dict)
        for now_min in range(first_min, last_min + 1, SLOT_MIN):
            until_min = min(last_min, now_min + given.get("shift_h", 24) * 60)
            for stop in [given["depot"]] if self.own else self.stops:
                start = State(stop, may_leave=bool(self.own), until_min=until_min)
                waiting[now_min][start] = given["per_day"]
            spend(len(waiting[now_min]))
            for state, cost in waiting.pop(now_min).items():
                if state.moved and not state.on_board and self._may_end(state):
                    ways = days[state.moved]
                    ways[state.taken] = min(cost, ways.get(state.taken, math.inf))
                    if not self.own and "trucks" not in self.day.carrier:
                        continue  # another hired truck does the next trip at least as well
                for after, minutes, price in self._moves(state, now_min):
                    then_min, then = now_min + minutes, cost + price + given["per_h"] * minutes / 60
                    if then_min <= state.until_min and then < waiting[then_min].get(
                        after, math.inf
                    ):
                        waiting[then_min][after] = then
        return days

    def _may_end(self, state):
        home = self.stops[self.given.get("depot", state.stop)]
        return not state.to_drive_min and self.stops[state.stop]["node"] == home["node"]

    def _hours(self):
        first_min, last_min = self.given["start"], self.given["end"]
        for decision in self.day.decisions:
            if self.own and decision.get("vehicle") == self.own["id"]:
                first_min += decision.get("minutes", 0)
                if decision["action"] == "off":
                    last_min = min(last_min, decision.get("at", 0))
        return first_min, last_min

    def _moves(self, state, now_min):
        """Each next state, with its minutes and what it costs besides them."""
        if state.worked_min:
            yield state._replace(driven_min=0, worked_min=0), self.rules["break_min"], 0
        elif state.moved or not state.may_leave:  # a break goes on, or there are no breaks
            yield state, SLOT_MIN, 0
        if state.to_drive_min:
            yield from self._drive(state, 0)
            return
        if state.worked_min:
            yield from self._work(state, SLOT_MIN, 0)  # a wait
        yield from self._visit(state, now_min)
        gross_t = self.given["tare_t"] + sum(load.load_t for load in state.on_board)
        for stop in self.stops if state.may_leave else ():
            km = self.distance_km(state.stop, stop, gross_t)
            leaving = state._replace(stop=stop, to_drive_min=km, may_leave=False)
            if 0 < km < math.inf:
                yield from self._drive(leaving, km * self.given["per_km"])

    def _drive(self, state, price):
        counted_min = SLOT_MIN if self.rules["break_min"] else 0
        limit_min = self.day.driving.get("max_driving_h", 0) * 60
        state = state._replace(
            to_drive_min=state.to_drive_min - SLOT_MIN,
            driven_min=state.driven_min + counted_min * (self.rules["break_after_h"] < 24),
            day_driven_min=state.day_driven_min + SLOT_MIN * bool(limit_min),
        )
        if (
            state.driven_min <= self.rules["break_after_h"] * 60
            and state.day_driven_min <= limit_min
        ):
            yield from self._work(state, SLOT_MIN, price)

    def _work(self, state, minutes, price):
        if self.rules["work_break_after_h"] < 24:
            state = state._replace(worked_min=state.worked_min + minutes)
        elif self.rules["break_after_h"] < 24:
            state = state._replace(worked_min=1)  # only whether it has worked matters
        if state.worked_min <= self.rules["work_break_after_h"] * 60:
            yield state, minutes, price

    def _visit(self, state, now_min):
        node = self.stops[state.stop]["node"]
        for stop in (name for name, stop in self.stops.items() if stop["node"] == node):
            for on_board, moved, loads, price in self.visits(stop, state.on_board, state.moved):
                minutes, taken = self._timing(stop, loads, now_min)
                if minutes and not taken & state.taken:
                    after = state._replace(
                        stop=stop, may_leave=True, on_board=on_board, moved=moved
                    )
                    yield from self._work(after._replace(taken=state.taken | taken), minutes, price)

    def _visits(self, stop, on_board, moved):
        """What is then on board and moved, the loads that are handled, and their price."""
        visits = []
        for loads in _subsets([x for x in on_board if self._ends(x)[1] == stop], len(on_board)):
            left = list(on_board)
            for load in loads:
                left.remove(load)
            visits.append((tuple(left), moved, loads, 0))
        free = self.given.get("drops", 1) - len(on_board)
        for loads in _subsets([x for x in self.loads if self._ends(x)[0] == stop], free):
            now_on_board, now_moved = tuple(sorted(on_board + loads)), _merged(moved + loads)
            if self._fits(now_on_board) and _is_available(self.day, now_moved):
                visits.append((now_on_board, now_moved, loads, sum(map(self._price, loads))))
        return [visit for visit in visits if stop[0] == "D" or self._splits_nothing(visit[2])]

    def _splits_nothing(self, loads):
        names = {self.day.orders[load.order]["order"] for load in loads}
        return all(
            sum(load.load_t for load in loads if load.order == k) == _quantity_t(order)
            for k, order in enumerate(self.day.orders)
            if order["order"] in names and "split" in order
        )

    def _fits(self, loads):
        orders = [self.day.orders[load.order] for load in loads]
        shares = (
            x.load_t / _quantity_t(o) * o.get("spaces", 0)
            for x, o in zip(loads, orders, strict=True)
        )
        load_t = sum(load.load_t for load in loads)
        return load_t <= self.given["payload_t"] and sum(shares) <= self.given.get(
            "spaces", math.inf
        )

    def _timing(self, name, loads, now_min):
        """The minutes of a visit that begins now, or 0 if it may not, and what it takes."""
        stop, taken = self.stops[name], 0
        orders = [self.day.orders[load.order] for load in loads] if name[0] == "S" else []
        if orders:
            minutes = max((stop | order).get("unloading_min", SLOT_MIN) for order in orders)
        else:
            is_loading = self._ends(loads[0])[0] == name
            minutes = stop.get("loading_min", SLOT_MIN) if is_loading else SLOT_MIN
        opens_min, closes_min = stop.get("opening_hours", (0, math.inf))
        in_windows = all(
            o.get("earliest", 0) <= now_min <= o.get("latest", now_min) for o in orders
        )
        held = [(name, minutes * stop.get("bays", 0))]
        for resource, held_min in held + [(o["order"], o.get("every_min", 0)) for o in orders]:
            first = self.resources.index(resource) * 32 + (now_min - START_MIN) // SLOT_MIN
            taken |= (2 ** (held_min // SLOT_MIN) - 1) << first
        return minutes * (in_windows and opens_min <= now_min <= closes_min - minutes), taken

    def _all_loads(self):
        for (k, order), (j, stock) in product(
            enumerate(self.day.orders), enumerate(self.day.depots)
        ):
            if order["goods"] == stock["goods"] and order.get("depot", stock["id"]) == stock["id"]:
                yield from (Load(k, j, t) for t in range(UNIT_T, _quantity_t(order) + 1, UNIT_T))

    def _may_carry(self, load):
        order, name = self.day.orders[load.order], self.own and self.own["id"]
        return (
            order["goods"] in self.given.get("goods", [order["goods"]])
            and (self.own or self.day.carrier["goods"] in ("*", order["goods"]))
            and (order.get("trucks", self.type), order.get("vehicle", name)) == (self.type, name)
            and all(self.stops[stop].get("barred_trucks") != self.type for stop in self._ends(load))
            and {"action": "hold", "order": order["order"]} not in self.day.decisions
        )

    def _ends(self, load):
        order, depot = self.day.orders[load.order], self.day.depots[load.stock]["id"]
        return (order["site"], depot) if "collect_t" in order else (depot, order["site"])

    def _price(self, load):
        goods = load.load_t * self.day.depots[load.stock].get("price_per_t", 0)
        km = self.distance_km(*self._ends(load), self.given["tare_t"] + load.load_t)
        return goods + (0 if self.own else self.day.price(km, load.load_t))

    def _distance_km(self, start, end, gross_t):
        km = defaultdict(lambda: math.inf, {(node, node): 0 for node in NODES})
        for edge in self.day.edges:
            if gross_t <= edge.get("max_weight_t", gross_t):
                km[edge["from"], edge["to"]] = edge["length_km"]
                if "oneway" not in edge:
                    km[edge["to"], edge["from"]] = edge["length_km"]
        for via, a, b in product(NODES, repeat=3):
            km[a, b] = min(km[a, b], km[a, via] + km[via, b])
        return km[self.stops[start]["node"], self.stops[end]["node"]]


def _subsets(items, most):
    return {subset for size in range(1, most + 1) for subset in combinations(items, size)}
