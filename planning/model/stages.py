"""The values that pass between the stages of planning."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ...config.common.units import clock
from ...config.day import Day, Decision, OrderKey, StopKey, Terms
from ...costing.tariff import Tariff
from ...routing.router import Router
from .plan import Break, DepotUse, Plan, Trip, Unmet, VehicleDay, Visit

MOST_TRIPS = 10_000
"""Far above a real day's number, which is at most a few thousand. Larger days are refused."""


def described(decision: Decision) -> str:
    """The decision in words. A plan lists those that it obeys, so that a delay counts only once."""
    at = "" if decision.at_min is None else f" from {clock(decision.at_min)}"
    work = f"trip {decision.trip}" if decision.trip else f"order {decision.order}"
    return {
        "pin": f"put {work} on {decision.vehicle}",
        "off": f"take {decision.vehicle} off the road{at}",
        "late": f"run {decision.vehicle} {decision.minutes} minutes late{at}",
        "hold": f"hold {work}",
    }[decision.action]


@dataclass(frozen=True)
class Kept:
    """An earlier plan of the day, and how much of it has been driven. The default is none."""

    plan: Plan | None = None
    at_min: int | None = None
    """Nothing new begins before this time."""
    begun_before_min: int | None = None
    trip_ids: frozenset[str] = frozenset()
    """These trips have left, and so have those whose loading began before `begun_before_min`."""
    fresh: bool = False
    """The rest of the day is planned anew, and not held to the earlier plan."""


@dataclass(frozen=True)
class Instance:
    """Everything that a plan is made from: the day, its roads, its prices and what is fixed."""

    day: Day
    router: Router
    tariffs: Mapping[str, Tariff]
    kept: Kept = Kept()

    def tariff(self, goods: str) -> Tariff | None:
        key = self.day.scenario.tariff_key(goods)
        return None if key is None else self.tariffs[key]


@dataclass(frozen=True, eq=False)
class Demand:
    """One kind of goods of one order that is still to be moved."""

    key: OrderKey
    goods: str
    terms: Terms
    shares: tuple[tuple[float, int], ...]
    """Its priorities, the highest first, each with its kilograms."""
    spaces_per_kg: float = 0
    vehicle: str | None = None
    depot: str | None = None
    """The only ones allowed, by its terms or by a pin."""
    is_one_trip: bool = False
    pin: Decision | None = None
    allocated: Trip | None = None
    """The allocation's trip, if it stands for one. It may change depot only at the same price."""

    @property
    def quantity_kg(self) -> int:
        return sum(kg for _, kg in self.shares)

    @property
    def site(self) -> StopKey:
        return StopKey(self.key.site, False)

    @property
    def is_whole(self) -> bool:
        return self.is_one_trip or not self.terms.split


@dataclass(frozen=True)
class History:
    """What one vehicle of the earlier plan has done, and what it was to do next."""

    vehicle: VehicleDay
    visits: tuple[Visit, ...] = ()
    arrival: Visit | None = None
    """The visit that it has already set out for."""
    breaks: tuple[Break, ...] = ()
    planned: tuple[Visit, ...] = ()
    """The earlier plan's visits after `visits`."""
    not_before_min: int = 0
    is_delayed: bool = False
    is_over: bool = False
    """It is off the road or has left the fleet."""

    @property
    def driven(self) -> tuple[Visit, ...]:
        """The visits whose legs are history."""
        return (*self.visits, self.arrival) if self.arrival else self.visits

    @property
    def ready_min(self) -> int:
        """When it is free for new work. It must have begun its day."""
        last_min = self.arrival.arrive_min if self.arrival else self.visits[-1].leave_min
        return max([last_min, *(rest.end_min for rest in self.breaks)])


@dataclass(frozen=True)
class Commitments:
    """What the earlier plan and the dispatcher's decisions have fixed, and the work left."""

    remaining: Day
    """The day less the stock that has left, and the orders that are filled or held."""
    demands: tuple[Demand, ...]
    held: tuple[Unmet, ...] = ()
    trips: tuple[Trip, ...] = ()
    lost: tuple[Trip, ...] = ()
    histories: Mapping[str, History] = field(default_factory=dict)
    planned: Mapping[str, Trip] = field(default_factory=dict)
    """By id, the earlier plan's trips that have not left."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Load:
    """A trip that has no id or price yet."""

    demand: Demand
    depot: str
    load_kg: int


@dataclass(frozen=True)
class Tour:
    """One truck's whole day, with its history. New trips are named by their keys in `loads`."""

    vehicle: str
    truck_type: str
    home: str
    hired: bool
    carrier: str | None
    visits: tuple[Visit, ...]
    breaks: tuple[Break, ...]
    loads: Mapping[str, Load]
    fixed_visits: int = 0
    fixed_legs: int = 0
    """How many of its first visits, and of the legs to them, are history."""


@dataclass(frozen=True)
class Schedule:
    """The trucks' days, and what they leave undone."""

    tours: tuple[Tour, ...]
    unmet: tuple[Unmet, ...]
    follows_allocation: bool = False
    """Its loads and their prices are the allocation's."""
    is_unchanged: bool = False
    """It is the earlier plan, since nothing has changed."""
    search: tuple["SearchPoint", ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class LambdaRun:
    """The λ scheme at one λ, for one kind of goods."""

    goods: str
    lambda_t: float
    objectives: tuple[float, ...]
    """The LP's objective at each iteration."""
    cost: float
    """The true cost of the iteration that was kept."""


@dataclass(frozen=True)
class SearchPoint:
    """The search at one moment, over all goods."""

    time_s: float
    cost: float
    lower_bound: float | None


@dataclass(frozen=True)
class Allocation:
    """Which depot sends what to which site. Its trips have no route, vehicle or times yet."""

    trips: tuple[Trip, ...]
    unmet: tuple[Unmet, ...]
    depots: tuple[DepotUse, ...]
    load_step_t: float
    lower_bound: float | None = None
    maher_cost: float | None = None
    nearest_depot_cost: float | None = None
    lambda_runs: tuple[LambdaRun, ...] = ()
    search: tuple[SearchPoint, ...] = ()
    warnings: tuple[str, ...] = ()
