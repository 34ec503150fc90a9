"""The plan: what plan.json holds. What does not apply is None."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Literal

from ...config.day import OrderKey, StopKey

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Trip:
    """One kind of goods from one depot to one site on one truck.

    Times are minutes since the day's midnight. What does not apply is None.

    Attributes
    ----------
    id, depot, site, goods, load_t
        What goes where.
    truck_type, gross_t, vehicle
        The truck, and its weight with this load. A consignment has no truck.
    distance_km, nodes
        The loaded route: its length and its junctions.
    cost, carrier
        The trip's price, and who quotes it.

    Examples
    --------
    >>> trip = read_plan("today").trips[0]
    >>> trip.depot, trip.site, trip.load_t
    ('D1', 'S3', 15.0)
    """

    id: str
    depot: str
    site: str
    goods: str
    load_t: float
    truck_type: str | None
    gross_t: float
    distance_km: float
    cost: float
    nodes: tuple[str, ...] = ()
    vehicle: str | None = None
    start_min: int | None = None
    """Loading begins."""
    depart_min: int | None = None
    arrive_min: int | None = None
    unload_min: int | None = None
    """Unloading begins."""
    leave_min: int | None = None
    """The truck leaves the site."""
    back_min: int | None = None
    fuel_l: float | None = None
    """Out and back."""
    return_km: float | None = None
    carrier: str | None = None
    detour: str | None = None
    """The limits that make the route longer than a light van's."""
    kept: bool = False
    """It had left before the day was planned again."""
    order: str | None = None
    """The order's reference."""
    terms: str | None = None
    """The order's window and other conditions, in words."""
    collection: bool = False
    """It is loaded at the site and unloaded at the depot."""
    late_min: int = 0
    """How long after its due time a call-off's load is handled at the site."""
    revision: int = 1
    """The revision of the plan in which it was added or last changed."""

    @property
    def order_key(self) -> OrderKey:
        return OrderKey(self.site, self.order, self.collection, self.terms)


@dataclass(frozen=True)
class Unmet:
    """What a site ordered and does not get, with the reason."""

    site: str
    goods: str
    quantity_t: float
    reason: str
    order: str | None = None
    terms: str | None = None
    collection: bool = False

    @property
    def order_key(self) -> OrderKey:
        return OrderKey(self.site, self.order, self.collection, self.terms)


def unmet_of(key: OrderKey, goods: str, quantity_kg: int, reason: str) -> Unmet:
    return Unmet(
        key.site, goods, quantity_kg / 1000, reason, key.reference, key.terms, key.collection
    )


@dataclass(frozen=True)
class Break:
    """A driver's rest."""

    start_min: int
    end_min: int


@dataclass(frozen=True)
class Visit:
    """A truck at a stop. It arrives, begins work at `start_min`, and leaves.

    A tour begins with `start` and ends with `end`. `wait` is a stop that the truck was already
    driving to when the day was planned again, and where it now has no work.
    """

    at: str
    is_depot: bool
    action: Literal["start", "load", "unload", "wait", "end"]
    trips: tuple[str, ...]
    arrive_min: int
    start_min: int
    leave_min: int
    distance_km: float = 0
    nodes: tuple[str, ...] = ()
    driving_min: int = 0
    """These three describe the leg that leads here. Breaks and ferries are not driving."""

    @property
    def stop(self) -> StopKey:
        return StopKey(self.at, self.is_depot)


@dataclass(frozen=True)
class VehicleDay:
    """The day of one truck, own or hired. An own vehicle that stands idle has one too."""

    id: str
    truck_type: str
    depot: str
    hired: bool
    trips: tuple[str, ...]
    breaks: tuple[Break, ...]
    loaded_km: float
    empty_km: float
    working_h: float
    """From the first loading to the last return."""
    driving_h: float
    load_t: float
    payload_use: float | None
    """Tonnes carried, as a fraction of what its trips could have carried."""
    fuel_l: float | None
    co2_kg: float | None
    cost: float = 0
    """An own vehicle's running cost in format 2; else the tariff's prices of its trips."""
    carrier: str | None = None
    driver: str | None = None
    registration: str | None = None
    revision: int = 1
    """The revision in which its day last changed. If it is the plan's, it needs a new sheet."""
    visits: tuple[Visit, ...] = ()
    off_min: int | None = None
    """When the dispatcher takes it off the road."""


@dataclass(frozen=True)
class FleetTotals:
    """Sums over the trucks that work."""

    own_trucks: int
    """Those that work."""
    hired_trucks: int
    loaded_km: float
    empty_km: float
    working_h: float
    payload_use: float | None
    fuel_l: float | None
    co2_kg: float | None


@dataclass(frozen=True)
class DepotUse:
    """The stock of one kind of goods at one depot, and how much of it is sent."""

    depot: str
    goods: str
    stock_t: float | None
    """None if it is unlimited."""
    sent_t: float
    worth_per_t: float | None = None
    """An estimate of what one more tonne of stock here would save."""
    room_t: float = 0
    received_t: float = 0
    """The room for collected loads, and how much of it they take."""


@dataclass(frozen=True)
class Costs:
    """The parts of `total_cost`. In format 1, `own` is the tariff's price of own trucks' trips."""

    own: float
    carriers: float
    goods: float


@dataclass(frozen=True)
class Plan:
    """One day's plan, with the keys of plan.json.

    Attributes
    ----------
    total_cost, lower_bound
        What the plan costs, and what no plan that delivers as much can cost less than.
    trips, unmet, vehicles
        What is moved, what is not and why, and each truck's day.
    warnings
        What a dispatcher should know before sending it out.

    Examples
    --------
    >>> plan = read_plan("today")
    >>> plan.complete and plan.gap <= 0.001
    True
    """

    scenario: str
    date: datetime.date
    currency: str | None
    method: str
    engine: str
    total_cost: float
    lower_bound: float | None
    """Proved: no plan on the load grid that delivers as much is cheaper."""
    maher_cost: float | None
    trips: tuple[Trip, ...]
    unmet: tuple[Unmet, ...]
    warnings: tuple[str, ...]
    nearest_depot_cost: float | None = None
    """The cost of serving each site from its nearest depot with stock."""
    unread: tuple[str, ...] = ()
    """The order rows that could not be read."""
    depots: tuple[DepotUse, ...] = ()
    vehicles: tuple[VehicleDay, ...] = ()
    fleet: FleetTotals | None = None
    load_step_t: float | None = None
    map_date: datetime.date | None = None
    inputs: Mapping[str, str] = field(default_factory=dict)
    """The SHA-256 of each input file."""
    version: str | None = None
    """The haulplan that made it."""
    format: int = 1
    """That of its scenario."""
    revision: int = 1
    """One more than that of the plan that it keeps to."""
    costs: Costs | None = None
    replanned_min: int | None = None
    """When the day was planned again."""
    last_trip_number: int = 0
    """The highest number that a trip's id has had on this day, in any revision."""
    lost: tuple[Trip, ...] = ()
    """Loads that were on a vehicle when it went off the road. Their stock stays spent."""
    decisions: tuple[str, ...] = ()
    """The dispatcher's decisions that it obeys, in words."""
    display_units: Literal["metric", "imperial", "us"] = "metric"
    """The units in which people read it. Its own values are always metric."""

    @property
    def gap(self) -> float | None:
        """At most this fraction of the cost could still be saved."""
        if self.lower_bound is None:
            return None
        excess = max(0.0, self.total_cost - self.lower_bound)
        return excess / self.total_cost if self.total_cost > 0 else 0.0

    @property
    def complete(self) -> bool:
        """Every order was read and is delivered."""
        return not (self.unmet or self.unread)

    def to_dataframe(self) -> "pd.DataFrame":
        """The trips, one to a row. Times of day are timestamps on the scenario's clock.

        Examples
        --------
        >>> plan.to_dataframe().groupby("depot").load_t.sum()
        """
        from .frames import trips_frame

        return trips_frame(self.trips, [each.name for each in fields(Trip)], self.date)
