"""One day's work, read and checked: the value that every later step starts from."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field

from .common.errors import Problem
from .schema.scenario import Scenario


@dataclass(frozen=True)
class Stop:
    """A depot or a site. It has `lat` and `lon`, or a `node`, or an `address` still to look up."""

    id: str
    name: str | None = None
    lat: float | None = None
    lon: float | None = None
    node: str | None = None
    address: str | None = None
    open_min: tuple[tuple[int, int], ...] | None = None
    """When it is open on this day, as ordered (from, to) minutes; None: always; (): closed."""
    barred_trucks: frozenset[str] = frozenset()
    file: str | None = None
    row: int | None = None
    """`file` and `row` are where it first stands, for messages."""


@dataclass(frozen=True)
class Stock:
    """All of one kind of goods at one depot."""

    depot: str
    goods: str
    quantity_kg: int


@dataclass(frozen=True)
class Order:
    """All that one site wants of one kind of goods at one priority; the highest goes first."""

    site: str
    goods: str
    quantity_kg: int
    priority: float = 0


@dataclass(frozen=True)
class Vehicle:
    id: str
    truck_type: str
    depot: str
    shift_h: float | None = None


@dataclass(frozen=True)
class Day:
    """A scenario's tables on one date. Depots and sites have separate ids, which may coincide."""

    scenario: Scenario
    date: datetime.date
    depots: Mapping[str, Stop]
    sites: Mapping[str, Stop]
    stocks: tuple[Stock, ...]
    orders: tuple[Order, ...]
    fleet: tuple[Vehicle, ...] = ()
    unread: tuple[Problem, ...] = ()
    """Order rows that could not be read, and are left out of the plan."""
    warnings: tuple[str, ...] = ()
    input_hashes: Mapping[str, str] = field(default_factory=dict)
    """The SHA-256 of every file that the scenario names, by its path from the scenario."""
