"""What changed between two plans."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Sequence

from ...config.common.units import clock, tonnes
from ...planning.plan import Plan, Trip
from ..formatting import count, money


def _compared_fields(trip: Trip) -> dict[str, str]:
    times = {"start": trip.start_min, "arrive": trip.arrive_min, "back": trip.back_min}
    return {
        "load": tonnes(trip.load_t),
        "truck": trip.truck_type or "none",
        "vehicle": trip.vehicle or "none",
        **{name: "none" if at_min is None else clock(at_min) for name, at_min in times.items()},
        "distance": f"{trip.distance_km:,.3f} km",
        "carrier": trip.carrier or "none",
        "cost": money(trip.cost),
    }


# Each plan numbers its trips anew, so ids cannot pair them. Trips with the same depot, site and
# goods are paired by these keys instead, strictest first.
_MATCH_KEYS: tuple[Callable[[Trip], Hashable], ...] = (
    lambda trip: (*_compared_fields(trip).values(), trip.nodes),
    lambda trip: (trip.load_t, trip.vehicle),
    lambda trip: trip.load_t,
    lambda trip: None,
)


def plan_changes(before: Plan, after: Plan) -> str:
    """The differences in inputs, cost, trips and unmet orders, one to a line."""
    pairs, removed, added = _paired(before.trips, after.trips)
    changed = [(old, new, what) for old, new in pairs if (what := _trip_changes(old, new))]
    lines = [
        *_input_changes(before, after),
        _cost_change(before, after),
        f"Trips: {len(pairs) - len(changed)} the same, {len(changed)} changed,"
        f" {len(removed)} removed, {len(added)} added",
        *(f"  - {_describe(trip)}" for trip in removed),
        *(f"  + {_describe(trip)}" for trip in added),
        *(f"  ~ {_both_ids(old, new)} {_lane(new)}: {what}" for old, new, what in changed),
        *_unmet_changes(before, after),
    ]
    return "\n".join(lines)


def _paired(
    before: Sequence[Trip], after: Sequence[Trip]
) -> tuple[list[tuple[Trip, Trip]], Sequence[Trip], Sequence[Trip]]:
    pairs = []
    for match_key in _MATCH_KEYS:
        waiting: dict[Hashable, deque[Trip]] = defaultdict(deque)
        for old in before:
            waiting[old.depot, old.site, old.goods, match_key(old)].append(old)
        unpaired = []
        for new in after:
            if alike := waiting[new.depot, new.site, new.goods, match_key(new)]:
                pairs.append((alike.popleft(), new))
            else:
                unpaired.append(new)
        before, after = [old for alike in waiting.values() for old in alike], unpaired
    return pairs, before, after


def _trip_changes(old: Trip, new: Trip) -> str:
    was = _compared_fields(old)
    changes = [
        f"{k} {was[k]} -> {now}" for k, now in _compared_fields(new).items() if now != was[k]
    ]
    return ", ".join(changes + (["other roads"] if old.nodes != new.nodes else []))


def _cost_change(before: Plan, after: Plan) -> str:
    was, now = money(before.total_cost, before.currency), money(after.total_cost, after.currency)
    if was == now:
        return f"Cost: {now}, the same"
    if before.currency != after.currency:
        return f"Cost: {was} -> {now}"
    return f"Cost: {was} -> {now} ({after.total_cost - before.total_cost:+,.2f})"


def _input_changes(before: Plan, after: Plan) -> Iterator[str]:
    for field in ("scenario", "date", "method", "map_date", "version"):
        was, now = getattr(before, field), getattr(after, field)
        if was != now:
            yield f"{field.replace('_', ' ').capitalize()}: {was} -> {now}"
    files = {**before.inputs, **after.inputs}
    if changed := [name for name in files if before.inputs.get(name) != after.inputs.get(name)]:
        yield f"{count(len(changed), 'input')} changed: {', '.join(changed)}"


def _unmet_changes(before: Plan, after: Plan) -> Iterator[str]:
    unmet_t: dict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for side, plan in enumerate((before, after)):
        for unmet in plan.unmet:
            unmet_t[unmet.site, unmet.goods][side] += unmet.quantity_t
    for (site, goods), (was_t, now_t) in unmet_t.items():
        if tonnes(was_t) != tonnes(now_t):
            yield f"Unmet at {site}, {goods}: {tonnes(was_t)} -> {tonnes(now_t)}"


def _both_ids(old: Trip, new: Trip) -> str:
    return new.id if old.id == new.id else f"{old.id} (now {new.id})"


def _lane(trip: Trip) -> str:
    return f"{trip.goods} from {trip.depot} to {trip.site}"


def _describe(trip: Trip) -> str:
    on = f" on {trip.vehicle}" if trip.vehicle else ""
    return f"{trip.id} {tonnes(trip.load_t)} of {_lane(trip)}{on}, cost {money(trip.cost)}"
