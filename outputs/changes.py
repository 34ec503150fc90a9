"""What changed between two plans, as values."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..config.common.units import clock, to_kg, to_t
from ..planning.model.plan import Plan, Trip, VehicleDay
from .figures import units_of
from .formatting import Units, money


class Difference(NamedTuple):
    """One field of a trip, before and after, formatted for display."""

    field: str
    before: str
    after: str


@dataclass(frozen=True)
class TripChange:
    before: Trip
    after: Trip
    differences: tuple[Difference, ...]
    other_roads: bool

    @property
    def text(self) -> str:
        """`vehicle V1 -> V2, start 07:00 -> 07:20`."""
        parts = [f"{field} {was} -> {now}" for field, was, now in self.differences]
        return ", ".join(parts + ["other roads"] * self.other_roads)


class UnmetChange(NamedTuple):
    site: str
    order: str | None
    goods: str
    before_t: float
    after_t: float


@dataclass(frozen=True)
class Changes:
    """The trips, drivers and unmet orders that differ between two plans."""

    same: int
    changed: tuple[TripChange, ...]
    removed: tuple[Trip, ...]
    added: tuple[Trip, ...]
    lost: tuple[Trip, ...]
    """Those of `removed` that were on a vehicle when it went off the road."""
    drivers: tuple[VehicleDay, ...]
    """The vehicles whose day differs, as they now are. One that is gone has no trips."""
    unmet: tuple[UnmetChange, ...]


def changes_between(before: Plan, after: Plan) -> Changes:
    """Compare two plans. Revisions of one day are paired by trip id, other plans by likeness."""
    units, by_id = units_of(after), _are_revisions(before, after)
    keys = (lambda trip: (trip.id, trip.site, trip.goods),) if by_id else _likeness_keys(units)
    pairs, removed, added = _paired(before.trips, after.trips, keys)
    # An own truck's cost is shared out over its trips, so a share moves when other trips do.
    with_cost = not (by_id and after.format > 1)
    compared = (_compare(old, new, units, with_cost) for old, new in pairs)
    changed = tuple(change for change in compared if change.differences or change.other_roads)
    lost = {trip.id for trip in after.lost} if by_id else set()
    return Changes(
        same=len(pairs) - len(changed),
        changed=changed,
        removed=tuple(removed),
        added=tuple(added),
        lost=tuple(trip for trip in removed if trip.id in lost),
        drivers=_changed_days(before, after),
        unmet=_unmet_changes(before, after),
    )


def _are_revisions(one: Plan, other: Plan) -> bool:
    """Whether the later plan can have been made by keeping to the earlier."""
    earlier, later = sorted((one, other), key=lambda plan: plan.revision)
    if (one.scenario, one.date) != (other.scenario, other.date) or one.revision == other.revision:
        return False
    # A revision never gives an id to another order, but a day that was planned anew does.
    meanings = {trip.id: (trip.site, trip.goods) for trip in earlier.trips}
    return all(meanings.get(t.id, (t.site, t.goods)) == (t.site, t.goods) for t in later.trips)


def _fields(trip: Trip, units: Units) -> dict[str, str]:
    times = {
        "start": trip.start_min,
        "arrive": trip.arrive_min,
        "unload": trip.unload_min,
        "back": trip.back_min,
    }
    return {
        "depot": trip.depot,
        "load": units.weight(trip.load_t),
        "truck": trip.truck_type or "none",
        "vehicle": trip.vehicle or "none",
        **{name: "none" if at_min is None else clock(at_min) for name, at_min in times.items()},
        "late": f"{trip.late_min} min",
        "distance": units.distance(trip.distance_km, 3),
        "carrier": trip.carrier or "none",
        "cost": money(trip.cost),
    }


def _likeness_keys(units: Units) -> Sequence[Callable[[Trip], Hashable]]:
    """What trips of separate plans must share to be paired, strictest first."""

    def lane(trip: Trip) -> Hashable:
        return trip.depot, trip.site, trip.goods, trip.order, trip.collection

    return (
        lambda trip: (lane(trip), *_fields(trip, units).values(), trip.nodes),
        lambda trip: (lane(trip), trip.load_t, trip.vehicle),
        lambda trip: (lane(trip), trip.load_t),
        lane,
    )


def _paired(
    before: Sequence[Trip], after: Sequence[Trip], keys: Sequence[Callable[[Trip], Hashable]]
) -> tuple[list[tuple[Trip, Trip]], Sequence[Trip], Sequence[Trip]]:
    pairs = []
    for key in keys:
        waiting: dict[Hashable, deque[Trip]] = defaultdict(deque)
        for old in before:
            waiting[key(old)].append(old)
        unpaired = []
        for new in after:
            if alike := waiting[key(new)]:
                pairs.append((alike.popleft(), new))
            else:
                unpaired.append(new)
        before, after = [old for alike in waiting.values() for old in alike], unpaired
    return pairs, before, after


def _compare(old: Trip, new: Trip, units: Units, with_cost: bool) -> TripChange:
    was, now = _fields(old, units), _fields(new, units)
    if not with_cost:
        del now["cost"]
    if old.unload_min == old.arrive_min and new.unload_min == new.arrive_min:
        del now["unload"]
    differences = tuple(Difference(k, was[k], text) for k, text in now.items() if text != was[k])
    return TripChange(old, new, differences, old.nodes != new.nodes)


def _changed_days(before: Plan, after: Plan) -> tuple[VehicleDay, ...]:
    with_visits = all(any(v.visits for v in plan.vehicles) for plan in (before, after))
    was, now = _work(before, with_visits), _work(after, with_visits)
    gone = {v.id: replace(v, trips=(), visits=(), breaks=()) for v in before.vehicles}
    vehicles = gone | {vehicle.id: vehicle for vehicle in after.vehicles}
    return tuple(v for name, v in vehicles.items() if was.get(name) != now.get(name))


def _work(plan: Plan, with_visits: bool) -> dict[str, object]:
    """What each working driver is told to do, apart from the trips' ids."""
    trips = {
        t.id: (t.depot, t.site, t.order, t.goods, t.load_t, t.start_min, t.unload_min, t.nodes)
        for t in plan.trips
    }
    return {
        vehicle.id: (
            [trips.get(trip) for trip in vehicle.trips],
            vehicle.breaks,
            [replace(visit, trips=()) for visit in vehicle.visits if with_visits],
        )
        for vehicle in plan.vehicles
        if vehicle.trips or vehicle.visits
    }


def _unmet_changes(before: Plan, after: Plan) -> tuple[UnmetChange, ...]:
    unmet_kg: dict[tuple[str, str | None, str], list[int]] = defaultdict(lambda: [0, 0])
    for side, plan in enumerate((before, after)):
        for unmet in plan.unmet:
            unmet_kg[unmet.site, unmet.order, unmet.goods][side] += to_kg(unmet.quantity_t)
    return tuple(
        UnmetChange(*key, to_t(was), to_t(now))
        for key, (was, now) in unmet_kg.items()
        if was != now
    )
