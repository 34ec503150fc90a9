"""Warnings for trucks of unknown size whose routes pass a limit on it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ..config.common.text import join_names
from ..config.day import Day
from ..routing.explain.unchecked import unchecked_limits
from ..routing.profile import profile_of
from ..routing.router import Router
from .plan import Trip
from .planned_day import Journey

_LIMITS_NAMED = 3


def size_warnings(
    day: Day, router: Router, trips: Sequence[Trip], journeys: Mapping[str, Journey]
) -> Iterator[str]:
    by_type: dict[str | None, list[Trip]] = defaultdict(list)
    for trip in trips:
        if trip.id in journeys:
            by_type[trip.truck_type].append(trip)
    for truck_type, own in by_type.items():
        driven = (journeys[trip.id] for trip in own)
        routes = {route for journey in driven for route in (journey.out, journey.back) if route}
        heaviest = max(own, key=lambda trip: trip.load_t)
        profile = profile_of(day.scenario, truck_type, heaviest.goods, heaviest.load_t)
        if not (limits := unchecked_limits(router.network, routes, profile)):
            continue
        named = join_names((limit.text for limit in limits), _LIMITS_NAMED, "; ")
        keys = " and ".join(sorted({f"{limit.kind}_m" for limit in limits}))
        whose, remedy = (
            ("the consignments", f"Describe the trucks under `trucks`, with their {keys}")
            if truck_type is None
            else (f"the truck type {truck_type}", f"Give its {keys}")
        )
        yield f"The routes of {whose} pass limits that were not checked: {named}. {remedy}."
