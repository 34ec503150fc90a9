"""What the tariffs need of a day's stops, and what they have to say of its planned trips."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from ..config.common.arrays import Floats
from ..config.common.errors import InputError, Problem
from ..config.common.geo import Position, distance_m
from ..config.common.text import join_names
from ..config.common.units import tonnes
from ..config.day import Day, Stop
from .tariff import NEEDS_POSITIONS, Tariff

_NOTABLE_DIFFERENCE = 0.02


class PricedTrip(Protocol):
    @property
    def id(self) -> str: ...
    @property
    def depot(self) -> str: ...
    @property
    def site(self) -> str: ...
    @property
    def goods(self) -> str: ...
    @property
    def load_t(self) -> float: ...
    @property
    def distance_km(self) -> float: ...
    @property
    def truck_type(self) -> str | None: ...
    @property
    def carrier(self) -> str | None: ...


class Positions(Protocol):
    def position(self, stop_id: str, *, depot: bool) -> Position | None: ...


def with_positions(day: Day, router: Positions) -> Day:
    """The day in which each stop that names only a node has that node's position, if it has one."""

    def placed(stops: Mapping[str, Stop], depot: bool) -> dict[str, Stop]:
        named = [name for name, stop in stops.items() if stop.lat is None and stop.node]
        found = {name: at for name in named if (at := router.position(name, depot=depot))}
        return {**stops, **{n: replace(stops[n], lat=at[0], lon=at[1]) for n, at in found.items()}}

    return replace(day, depots=placed(day.depots, True), sites=placed(day.sites, False))


def radial_km(starts: Sequence[Stop], ends: Sequence[Stop]) -> Floats:
    """[start, end]: the straight lines between stops; NaN where one has no position."""
    first, second = (
        np.array([(stop.lat, stop.lon) for stop in stops], float).reshape(-1, 2).T
        for stops in (starts, ends)
    )
    return distance_m(first[0, :, None], first[1, :, None], second[0], second[1]) / 1000


def require_positions(day: Day, tariffs: Mapping[str, Tariff]) -> None:
    """Raise InputError if goods with a radial tariff go from or to a stop with only a node."""
    goods = {
        order.goods
        for order in day.orders
        if (key := day.scenario.tariff_key(order.goods)) and tariffs[key].is_radial
    }
    stops = [day.depots[stock.depot] for stock in day.stocks if stock.goods in goods]
    stops += [day.sites[order.site] for order in day.orders if order.goods in goods]
    if lacking := [stop for stop in stops if stop.lat is None and stop.address is None]:
        names = join_names(dict.fromkeys(stop.id for stop in lacking), most=6)
        message = f"A tariff is by radial distance, but there is no position for {names}"
        raise InputError(Problem(message, NEEDS_POSITIONS, lacking[0].file, lacking[0].row))


def surface_warnings(
    day: Day, tariffs: Mapping[str, Tariff], trips: Iterable[PricedTrip]
) -> tuple[str, ...]:
    """One warning, or none: that a fitted surface prices some of these trips over 2 % off the
    sheets' own price. Pass the trips that are paid for at a tariff."""
    groups: dict[tuple[Tariff, str | None, str | None], list[PricedTrip]] = {}
    for trip in trips:
        if (key := day.scenario.tariff_key(trip.goods)) and tariffs[key].as_published:
            groups.setdefault((tariffs[key], trip.truck_type, trip.carrier), []).append(trip)
    rows = [row for key, group in groups.items() for row in _both_prices(day, *key, group)]
    differing = [row for row in rows if abs(row[1] / row[2] - 1) > _NOTABLE_DIFFERENCE]
    if not differing:
        return ()
    trip, fitted, published = max(differing, key=lambda row: abs(row[1] / row[2] - 1))
    return (
        f"The fitted price differs from the rate sheet's by over {_NOTABLE_DIFFERENCE:.0%} for "
        f"{len(differing)} of {len(rows)} trips, most for {trip.id} ({tonnes(trip.load_t)} of "
        f"{trip.goods}): {fitted:,.2f} against {published:,.2f}. In all, the surface gives "
        f"{sum(row[1] for row in rows):,.2f} and the sheets {sum(row[2] for row in rows):,.2f}. "
        "Set `pricing: bands` to plan with the sheets' prices.",
    )


def _both_prices(
    day: Day, tariff: Tariff, truck_type: str | None, carrier: str | None, trips: list[PricedTrip]
) -> list[tuple[PricedTrip, float, float]]:
    """Each trip that the sheet has a price for, with the fitted price and that one."""
    assert tariff.as_published is not None
    radial = None
    if tariff.is_radial:
        radial = [radial_km([day.depots[t.depot]], [day.sites[t.site]])[0, 0] for t in trips]
    at = [trip.distance_km for trip in trips], [trip.load_t for trip in trips], truck_type, radial
    own = [k for k, each in enumerate(tariff.carriers) if carrier in (None, each.name)]
    fitted, published = (
        each.offers(*at)[own].min(axis=0, initial=np.inf).tolist()
        for each in (tariff, tariff.as_published)
    )
    rows = zip(trips, fitted, published, strict=True)
    return [row for row in rows if row[1] < np.inf and 0 < row[2] < np.inf]
