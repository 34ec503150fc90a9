"""Seeded days of format 2 that mix every rule, and are small enough for a brute force.

Every weight is a multiple of 5 t and every time a multiple of 15 minutes, so that the best plan
needs no finer loads or times. `python -m tests.planning.tiny_days SEED FOLDER` writes one.
"""

import csv
import datetime
import random
import sys
from dataclasses import dataclass
from pathlib import Path

import yaml

UNIT_T, SLOT_MIN, START_MIN = 5, 15, 360
DATE = datetime.date(2026, 3, 2)
NODES = ("a", "b", "c", "d")
CLOCK_COLUMNS = ("earliest", "latest", "start", "end", "at")


@dataclass
class TinyDay:
    """Tables are lists of rows under the files' own headers. Clock times are minutes."""

    end_min: int
    driving: dict
    trucks: dict
    edges: list
    depots: list
    sites: list
    orders: list
    fleet: list
    decisions: list
    carrier: dict | None
    """The goods that it takes, its trucks, and its price for a trip, a kilometre and a tonne."""

    def price(self, km, load_t):
        per_trip, per_km, per_t = self.carrier["rates"]
        return per_trip + per_km * max(km, SLOT_MIN) + per_t * load_t


class _Dice(random.Random):
    def maybe(self, chance, **choices):
        """Each key, with one of its values, by this chance."""
        return {key: self.choice(v) for key, v in choices.items() if self.random() < chance}

    def time_min(self, first, last):
        return START_MIN + SLOT_MIN * self.randint(first, last)

    def hours(self):
        opens = self.time_min(0, 6)
        return opens, opens + SLOT_MIN * self.randint(4, 12)


def tiny_day(seed):
    rng = _Dice(seed)
    trucks = {"small": _truck(rng, [5, 10], 5), "large": _truck(rng, [10, 15], 10)}
    depots = _depots(rng)
    sites = [_stop(rng, f"S{k}") | rng.maybe(0.1, unloading_min=[30]) for k in (1, 2)]
    fleet = [_vehicle(rng, f"V{k + 1}", depots) for k in range(rng.choice([1, 1, 2]))]
    orders = _orders(rng, depots, fleet)
    driving = {"loading_min": 15, "unloading_min": 15, "break_min": rng.choice([0, 15, 30])}
    driving |= rng.maybe(0.3, break_after_h=[0.75, 1.5], work_break_after_h=[1.5, 2.5])
    driving |= rng.maybe(0.1, max_driving_h=[1.5, 2])
    rates = rng.choice([20, 60, 120]), rng.choice([1, 2]), rng.choice([0, 2, 5])
    carrier = {"goods": rng.choice(["*", "*", "sand"]), "rates": rates} | rng.maybe(0.4, trucks=[1])
    hires = rng.random() < 0.5
    tables = _edges(rng), depots, sites, orders, fleet, _decisions(rng, orders, fleet)
    return TinyDay(rng.time_min(14, 20), driving, trucks, *tables, carrier if hires else None)


def _truck(rng, payloads_t, tare_t):
    cost = {"per_day": rng.choice([0, 40, 100]), "per_h": rng.choice([0, 20, 32])}
    truck = {"payload_t": rng.choice(payloads_t), "tare_t": tare_t, "hire": rng.random() < 0.7}
    truck |= {"cost": cost | {"per_km": rng.choice([0.6, 1, 1.4])}}
    return truck | rng.maybe(0.35, drops=[2, 3]) | rng.maybe(0.1, spaces=[3], goods=[["sand"]])


def _edges(rng):
    """A ring that every truck may use, and short cuts that some may not."""
    ring = zip(NODES, NODES[1:] + NODES[:1], strict=True)
    edges = [{"from": a, "to": b, "length_km": rng.choice([15, 15, 30])} for a, b in ring]
    edges[0] |= rng.maybe(0.2, oneway=["yes"], max_weight_t=[15, 20])
    for a, b in ("ac", "bd"):
        edges.append(
            {"from": a, "to": b, "length_km": 15, "max_weight_t": rng.choice([10, 15, 20])}
        )
    return [edge | {"speed_kmh": 60} for edge in edges]


def _stop(rng, name):
    stop = {"id": name, "node": rng.choice(NODES)} | rng.maybe(0.2, bays=[1])
    return stop | rng.maybe(0.1, opening_hours=[rng.hours()], barred_trucks=["small", "large"])


def _depots(rng):
    rows = []
    for name in ("D1", "D2"):
        depot = _stop(rng, name) | rng.maybe(0.15, loading_min=[30])
        for goods, column in (("sand", "stock_t"), ("brick", "stock_t"), ("soil", "room_t")):
            row = {"goods": goods, "stock_t": 0, column: rng.choice([0, 5, 10, 20, 20])}
            rows.append(depot | row | rng.maybe(0.4, price_per_t=[1, 4]))
    return rows


def _vehicle(rng, name, depots):
    row = {"id": name, "type": rng.choice(["small", "large"]), "depot": rng.choice(depots)["id"]}
    row |= rng.maybe(0.1, payload_t=[5, 10], per_day=[10], per_km=[2], spaces=[2])
    return row | rng.maybe(
        0.12, shift_h=[2, 3], start=[rng.time_min(1, 4)], end=[rng.time_min(10, 14)]
    )


def _orders(rng, depots, fleet):
    rows = []
    for number, units in enumerate(rng.choice([(2, 1), (3,), (1, 1, 1), (2, 2), (2, 1, 1)]), 1):
        earliest = rng.time_min(0, 8)
        row = {"order": f"O{number}", "site": rng.choice(["S1", "S2"])}
        row |= rng.maybe(0.3, earliest=[earliest], latest=[earliest + rng.choice([0, 30, 90])])
        row |= rng.maybe(0.25, priority=[1, 2])
        row |= rng.maybe(0.07, trucks=["small", "large"], unloading_min=[30])
        row |= rng.maybe(0.07, depot=[d["id"] for d in depots], vehicle=[v["id"] for v in fleet])
        if rng.random() < 0.25:
            row |= {"split": "no"} | rng.maybe(0.5, spaces=[2])
        elif units > 1:
            row |= rng.maybe(0.3, every_min=[30, 75])
        if rng.random() < 0.2:
            rows.append(row | {"goods": "soil", "collect_t": units * UNIT_T})
        elif units == 2 and rng.random() < 0.25:
            rows += [row | {"goods": goods, "demand_t": UNIT_T} for goods in ("sand", "brick")]
        else:
            goods = rng.choice(["sand", "sand", "brick"])
            rows.append(row | {"goods": goods, "demand_t": units * UNIT_T})
    return rows


def _decisions(rng, orders, fleet):
    order, vehicle = rng.choice(orders), rng.choice(fleet)
    named, start_min = {"vehicle": vehicle["id"]}, vehicle.get("start", START_MIN)
    choices = [
        {"action": "hold", "order": order["order"]},
        {"action": "off"} | named | rng.maybe(0.7, at=[rng.time_min(6, 12)]),
        {"action": "late", "at": start_min, "minutes": rng.choice([30, 60])} | named,
    ]
    return [rng.choice(choices)] if rng.random() < 0.2 else []


def write_day(day, folder):
    """Returns the path of the scenario."""
    folder.mkdir(parents=True, exist_ok=True)
    scenario = {
        "format": 2,
        "hours": {"start": _clock(START_MIN), "end": _clock(day.end_min)},
        "roads": {"edges": _write(folder, "edges", day.edges), "prefer": "shortest"},
        "driving": day.driving,
        "trucks": day.trucks,
        "planner": {"late_per_h": 0},
    }
    for name in ("depots", "sites", "orders", "fleet", "decisions"):
        if rows := getattr(day, name):
            rows = [row | {"date": DATE} for row in rows] if name == "decisions" else rows
            scenario[name] = _write(folder, name, rows)
    if day.carrier:
        loads_t = (5, 10, 15)
        rows = [
            {"km": km} | {f"{t} t": day.price(km, t) for t in loads_t} for km in range(15, 106, 15)
        ]
        table = {"file": _write(folder, "carrier", rows), "trucks": day.carrier.get("trucks")}
        scenario["tariffs"] = {day.carrier["goods"]: {"tables": [table], "pricing": "bands"}}
    (folder / "scenario.yaml").write_text(yaml.safe_dump(scenario), encoding="utf-8")
    return folder / "scenario.yaml"


def _clock(time_min):
    return f"{time_min // 60:02d}:{time_min % 60:02d}"


def _cell(column, value):
    if column == "opening_hours":
        return "-".join(map(_clock, value))
    return _clock(value) if column in CLOCK_COLUMNS else value


def _write(folder, name, rows):
    with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list({column: None for row in rows for column in row}))
        writer.writeheader()
        writer.writerows({column: _cell(column, row[column]) for column in row} for row in rows)
    return f"{name}.csv"


if __name__ == "__main__":
    print(write_day(tiny_day(int(sys.argv[1])), Path(sys.argv[2])))
