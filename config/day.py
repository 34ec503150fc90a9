"""One day's work, read and checked: the value that every later step starts from."""

import datetime
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from .common.errors import Problem
from .common.hours import Periods
from .schema.scenario import Scenario


class StopKey(NamedTuple):
    """Names one stop. A depot and a site may have the same id."""

    id: str
    is_depot: bool


@dataclass(frozen=True)
class Stop:
    """A depot or a site. It has `lat` and `lon`, or a `node`, or an `address` still to look up."""

    id: str
    name: str | None = None
    lat: float | None = None
    lon: float | None = None
    node: str | None = None
    address: str | None = None
    open_min: Periods | None = None
    """When it is open on this day, as ordered (from, to) minutes; None: always; (): closed."""
    barred_trucks: frozenset[str] = frozenset()
    file: str | None = None
    row: int | None = None
    """`file` and `row` are where it first appears, for messages."""


@dataclass(frozen=True)
class Stock:
    """All of one kind of goods at one depot."""

    depot: str
    goods: str
    quantity_kg: int


@dataclass(frozen=True)
class Order:
    """One row of the orders. The highest `priority` is served first."""

    site: str
    goods: str
    quantity_kg: int
    priority: float = 0
    file: str | None = field(default=None, compare=False)
    row: int | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Vehicle:
    """One of the firm's own trucks, based at `depot`."""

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

    @cached_property
    def demand(self) -> tuple[Order, ...]:
        """The orders summed by site, goods and priority."""
        total_kg: Counter[tuple[str, str, float]] = Counter()
        for order in self.orders:
            total_kg[order.site, order.goods, order.priority] += order.quantity_kg
        return tuple(Order(site, goods, kg, rank) for (site, goods, rank), kg in total_kg.items())
