"""Reads the published routing problems, as their folder's README describes them."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

NO_LIMIT = 10**8


@dataclass(frozen=True)
class Vehicles:
    depot: int
    capacity: int
    fixed_cost: float = 0
    per_distance: float = 1
    longest: float = NO_LIMIT


@dataclass(frozen=True, eq=False)
class Published:
    """The arrays have a row for each node, depots first."""

    depots: int
    places: np.ndarray
    demands: np.ndarray
    vehicles: Counter[Vehicles]
    service: np.ndarray | None = None
    windows: np.ndarray | None = None
    may_split: bool = False


def read_published(path: Path) -> Published:
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".vrp":
        return _vrplib(text)
    rows = [
        [float(word) for word in line.split()]
        for line in text.splitlines()
        if re.fullmatch(r"[\d\s.-]*\d\s*", line)
    ]
    if path.suffix != ".txt":
        return _split(rows)
    return _solomon(rows) if "VEHICLE" in text else _cordeau(rows)


def _vrplib(text: str) -> Published:
    keys = dict(re.findall(r"^(\w+)\s*:\s*(\S+)", text, re.MULTILINE))
    sections = {
        name: np.array([line.split()[1:] for line in body.strip().splitlines()], float)
        for name, body in re.findall(r"(\w+)_SECTION([\d\s.-]*)", text)
    }
    places = sections["NODE_COORD"]
    count = int(keys.get("VEHICLES", len(places)))

    def by_vehicle(name: str, default: float) -> list[float]:
        return sections[name][:, 0].tolist() if name in sections else [default] * count

    longest = float(keys.get("VEHICLES_MAX_DURATION", NO_LIMIT))
    vehicles = Counter(
        Vehicles(int(depot) - 1, int(capacity), fixed / 100, rate / 100, longest)
        for depot, capacity, fixed, rate in zip(
            by_vehicle("VEHICLES_DEPOT", 1),
            by_vehicle("CAPACITY", float(keys.get("CAPACITY", 0))),
            by_vehicle("VEHICLES_FIXED_COST", 0),
            by_vehicle("VEHICLES_UNIT_DISTANCE_COST", 100),
            strict=True,
        )
    )
    service = sections["SERVICE_TIME"][:, 0] if "SERVICE_TIME" in sections else None
    depots = 1 + max(each.depot for each in vehicles)
    demands = sections["DEMAND"][:, 0]
    return Published(depots, places, demands, vehicles, service, sections.get("TIME_WINDOW"))


def _split(rows: list[list[float]]) -> Published:
    count, capacity = map(int, rows[0])
    numbers = [number for row in rows[1:] for number in row]
    places = np.reshape(numbers[count:], (-1, 2))
    vehicles = Counter({Vehicles(0, capacity): count})
    return Published(1, places, np.array([0, *numbers[:count]]), vehicles, may_split=True)


def _solomon(rows: list[list[float]]) -> Published:
    count, capacity = map(int, rows[0])
    nodes, vehicles = np.array(rows[1:]), Counter({Vehicles(0, capacity): count})
    return Published(1, nodes[:, 1:3], nodes[:, 3], vehicles, nodes[:, 6], nodes[:, 4:6])


def _cordeau(rows: list[list[float]]) -> Published:
    _, count, _, depots = map(int, rows[0])
    vehicles = Counter(
        {
            Vehicles(depot, int(capacity), longest=longest or NO_LIMIT): count
            for depot, (longest, capacity) in enumerate(rows[1 : 1 + depots])
        }
    )
    nodes = np.array([row[:5] for row in (*rows[-depots:], *rows[1 + depots : -depots])])
    return Published(depots, nodes[:, 1:3], nodes[:, 4], vehicles, nodes[:, 3])
