"""What the search hands to the fleet step: priced trips, and the record of how they were found."""

from dataclasses import dataclass

from .plan import DepotUse, Trip, Unmet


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
    """Its trips have no route, vehicle or times yet."""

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
