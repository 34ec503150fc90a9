"""A plan with everything that it was made from: what the audit checks and the outputs draw."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..config.day import Day
from ..costing.tariff import Tariff
from ..routing.route import Detour, Route
from ..routing.router import Router
from .model import LambdaRun, SearchPoint, Tour
from .plan import Plan


@dataclass(frozen=True)
class Journey:
    """The roads of one trip."""

    out: Route
    back: Route | None
    """None for a consignment, which has no truck to bring home."""
    detour: Detour | None


@dataclass(frozen=True)
class PlannedDay:
    plan: Plan
    day: Day
    router: Router
    tariffs: Mapping[str, Tariff]
    journeys: Mapping[str, Journey]
    """By trip id. A kept trip has none if its road has closed since it left."""
    lambda_runs: tuple[LambdaRun, ...] = ()
    search: tuple[SearchPoint, ...] = ()
    tours: tuple[Tour, ...] = ()
    """Of the trucks that work."""
