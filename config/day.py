"""One day's work, read and checked: the value that every later step starts from."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

from .common.errors import Problem
from .common.hours import Periods
from .common.units import clock

if TYPE_CHECKING:  # pydantic is slow to import, and `route` needs only the stops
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
    bays: int | None = None
    """How many trucks it handles at once; None: any number."""
    loading_min: float | None = None
    unloading_min: float | None = None
    """These two replace the scenario's times for a visit here."""
    phone: str | None = None
    notes: str | None = None
    hours_text: str | None = field(default=None, compare=False)
    """Its opening hours on any day, as text that the column `hours` reads."""
    generated_id: bool = field(default=False, compare=False)
    """No table names this site: its id was made from its place."""


@dataclass(frozen=True)
class Stock:
    """All of one kind of goods at one depot, and the room there for collected loads of it."""

    depot: str
    goods: str
    quantity_kg: int
    room_kg: int = 0
    price_per_t: float = 0
    """The ex-works price of a delivery, or the tipping fee of a collection."""
    unlimited: bool = False
    """The stock has no limit, and `quantity_kg` is all that the day orders of these goods."""
    unlimited_room: bool = False
    """The same for `room_kg`, and all that the day collects."""


@dataclass(frozen=True)
class Terms:
    """What an order asks for besides its goods. The default is no restriction."""

    earliest_min: int | None = None
    latest_min: int | None = None
    """Work at the site begins between these two times."""
    every_min: int | None = None
    """A call-off: the order's visits begin at least this far apart."""
    open_min: Periods | None = None
    """The row's own opening hours, where the rows of one site give different hours."""
    split: bool = True
    """If false, all its lines go in one visit, or none does."""
    trucks: frozenset[str] | None = None
    """The only truck types allowed."""
    vehicle: str | None = None
    depot: str | None = None
    unloading_min: float | None = None
    """The time of a visit at the site, also for a collection."""
    hours_text: str | None = field(default=None, compare=False)
    """`open_min` on any day, as text that the column `hours` reads."""

    @cached_property
    def text(self) -> str | None:
        """The terms in words, which differ whenever the terms do. None if there are none."""
        hours = ", ".join(f"{clock(a)}-{clock(b)}" for a, b in self.open_min or ()) or "never"
        parts = (
            self.earliest_min is not None and f"from {clock(self.earliest_min)}",
            self.latest_min is not None and f"by {clock(self.latest_min)}",
            self.every_min is not None and f"every {self.every_min} min",
            self.open_min is not None and f"open {hours}",
            not self.split and "in one visit",
            self.trucks is not None and f"only {' or '.join(sorted(self.trucks))}",
            self.vehicle is not None and f"on {self.vehicle}",
            self.depot is not None and f"depot {self.depot}",
            self.unloading_min is not None and f"{self.unloading_min:g} min on site",
        )
        return "; ".join(part for part in parts if part) or None


class OrderKey(NamedTuple):
    """Names the rows that may share a trip. A `Trip` and an `Unmet` carry the same four values."""

    site: str
    reference: str | None
    collection: bool
    terms: str | None

    @property
    def name(self) -> str:
        """What a decision calls the order: its reference or, if it has none, its site's id."""
        return self.reference or self.site


@dataclass(frozen=True)
class Order:
    """One row of the orders. The highest `priority` is served first.

    Rows with one reference at one site are the lines of one order. If it may not be split, its
    lines all have the same terms and priority: the strictest that any of them states.
    """

    site: str
    goods: str
    quantity_kg: int
    priority: float = 0
    file: str | None = field(default=None, compare=False)
    row: int | None = field(default=None, compare=False)
    reference: str | None = None
    collection: bool = False
    terms: Terms = Terms()
    spaces: float = 0
    """The floor spaces of the whole quantity. A part of it takes its share."""
    phone: str | None = None
    notes: str | None = None
    shown: tuple[tuple[str, str], ...] = ()
    """The header and the text of each column that the table's `show` lists."""

    @property
    def key(self) -> OrderKey:
        return OrderKey(self.site, self.reference, self.collection, self.terms.text)


@dataclass(frozen=True)
class Vehicle:
    """One of the firm's own trucks, based at `depot`. What is None is as its type or the day."""

    id: str
    truck_type: str
    depot: str
    shift_h: float | None = None
    payload_t: float | None = None
    spaces: float | None = None
    per_day: float | None = None
    per_h: float | None = None
    per_km: float | None = None
    start_min: int | None = None
    end_min: int | None = None
    """`start_min` and `end_min` replace the scenario's `hours` for this vehicle."""
    driver: str | None = None
    registration: str | None = None


@dataclass(frozen=True)
class Decision:
    """One row of the dispatcher's decisions for this date."""

    action: Literal["pin", "off", "late", "hold"]
    at_min: int | None = None
    vehicle: str | None = None
    trip: str | None = None
    order: str | None = None
    """An `OrderKey.name`."""
    minutes: int | None = None
    note: str | None = None
    file: str | None = field(default=None, compare=False)
    row: int | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Day:
    """A scenario's tables on one date. Depots and sites have separate ids, which may coincide."""

    scenario: "Scenario"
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
    decisions: tuple[Decision, ...] = ()

    @cached_property
    def orders_by_key(self) -> Mapping[OrderKey, tuple[Order, ...]]:
        """The rows that may share a trip or a visit, in the order of their first rows."""
        rows: defaultdict[OrderKey, list[Order]] = defaultdict(list)
        for order in self.orders:
            rows[order.key].append(order)
        return {key: tuple(lines) for key, lines in rows.items()}

    @cached_property
    def prices_per_t(self) -> Mapping[tuple[str, str], float]:
        """By depot and goods."""
        return {(stock.depot, stock.goods): stock.price_per_t for stock in self.stocks}

    def stop(self, key: StopKey) -> Stop:
        return (self.depots if key.is_depot else self.sites)[key.id]

    @cached_property
    def demand(self) -> tuple[Order, ...]:
        """The orders summed by site, goods and priority."""
        total_kg: Counter[tuple[str, str, float]] = Counter()
        for order in self.orders:
            total_kg[order.site, order.goods, order.priority] += order.quantity_kg
        return tuple(Order(site, goods, kg, rank) for (site, goods, rank), kg in total_kg.items())
