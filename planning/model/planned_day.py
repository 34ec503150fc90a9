"""A plan with everything that it was made from: what the audit checks and the outputs draw."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ...config.day import Day
from ...costing.tariff import Tariff
from ...routing.model.profile import Profile
from ...routing.model.route import Detour, Route
from ...routing.router import Router
from .frames import legs_frame, legs_map
from .itinerary import itineraries, leg_rows
from .plan import Plan
from .stages import LambdaRun, SearchPoint

if TYPE_CHECKING:
    import folium
    import geopandas


@dataclass(frozen=True)
class Leg:
    """The drive between two visits, and the truck as it then is."""

    route: Route
    profile: Profile


@dataclass(frozen=True)
class Journey:
    """The roads of a trip that goes straight from its loading to its unloading."""

    out: Route
    back: Route | None
    """None for a consignment, and in format 2."""
    detour: Detour | None


@dataclass(frozen=True)
class PlannedDay:
    """What `plan_day` returns. Its `plan` is the Plan; its other attributes are not public."""

    plan: Plan
    day: Day
    router: Router
    tariffs: Mapping[str, Tariff]
    journeys: Mapping[str, Journey]
    """By trip id. A kept trip has none if its road has closed since it left."""
    lambda_runs: tuple[LambdaRun, ...] = ()
    search: tuple[SearchPoint, ...] = ()
    legs: Mapping[str, tuple[Leg | None, ...]] = field(default_factory=dict)
    """By vehicle, the leg that leads to each of its visits. None where it does not move, and for a
    leg that was driven before the day was planned again if that road has closed since."""
    fixed_visits: Mapping[str, int] = field(default_factory=dict)
    """By vehicle, how many of its first visits were taken over from an earlier plan as history."""
    fixed_legs: Mapping[str, int] = field(default_factory=dict)
    """The same for the legs to them: one more if the vehicle was on its way to the next visit."""

    def to_geodataframe(self) -> "geopandas.GeoDataFrame":
        """The legs, one to a row, with their lines in EPSG:4326.

        Examples
        --------
        >>> planned.to_geodataframe().to_file("legs.gpkg")
        """
        return legs_frame(leg_rows(itineraries(self)), self.plan.date)

    def to_map(self) -> "folium.Map":
        """The legs and the stops on a folium map, which a notebook shows.

        Examples
        --------
        >>> planned.to_map().save("day.html")
        """
        return legs_map(leg_rows(itineraries(self)), self.day, self.router)
