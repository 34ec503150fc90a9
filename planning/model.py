"""The values that pass between the stages of planning."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..config.day import Day
from ..costing.tariff import Tariff
from ..routing.router import Router
from .plan import DepotUse, Trip, Unmet, VehicleDay


@dataclass(frozen=True)
class Kept:
    """What an earlier plan has fixed. The default is nothing."""

    trips: tuple[Trip, ...] = ()
    vehicles: tuple[VehicleDay, ...] = ()
    not_before_min: int | None = None
    used_ids: frozenset[str] = frozenset()
    """The earlier plan's trip ids. They are on drivers' sheets, so they are not used again."""


@dataclass(frozen=True)
class Instance:
    """Everything that a plan is made from: the day, its roads, its prices and what is fixed."""

    day: Day
    router: Router
    tariffs: Mapping[str, Tariff]
    kept: Kept = Kept()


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
