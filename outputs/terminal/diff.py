"""What changed between two plans, as text."""

from collections.abc import Iterator
from itertools import zip_longest

from ...config.common.units import clock
from ...planning.model.plan import Plan, Trip, VehicleDay
from ..changes import TripChange, changes_between
from ..figures import cost_parts, driver_label, tour_in_brief, units_of
from ..formatting import Units, count, money


def plan_changes(before: Plan, after: Plan) -> str:
    """The differences in inputs, cost, tours, trips and unmet orders, one to a line."""
    changes, units = changes_between(before, after), units_of(after)
    drivers = [driver_label(v) + ("" if v.trips else ", no work left") for v in changes.drivers]
    lines = [*_input_changes(before, after), *_cost_changes(before, after)]
    if before.vehicles or after.vehicles:
        lines.append(f"Drivers whose day changed: {'; '.join(drivers) or 'none'}")
    for vehicle in changes.drivers:
        lines += _tour_changes(vehicle, before, after)
    lines.append(
        f"Trips: {changes.same} the same, {len(changes.changed)} changed,"
        f" {len(changes.removed)} removed, {len(changes.added)} added"
    )
    for trip in changes.removed:
        lost = " (lost with its truck)" if trip in changes.lost else ""
        lines.append(f"  - {_describe(trip, units)}{lost}")
    lines += [f"  + {_describe(trip, units)}" for trip in changes.added]
    lines += [
        f"  ~ {_ids(change)} {_lane(change.after)}: {change.text}" for change in changes.changed
    ]
    for site, order, goods, was_t, now_t in changes.unmet:
        what = f"{site}, {goods}{_of_order(order)}"
        lines.append(f"Unmet at {what}: {units.weight(was_t)} -> {units.weight(now_t)}")
    return "\n".join(lines)


def _cost_changes(before: Plan, after: Plan) -> Iterator[str]:
    def change(was_cost: float, now_cost: float) -> str:
        was, now = money(was_cost, before.currency), money(now_cost, after.currency)
        if was == now:
            return f"{now}, the same"
        if before.currency != after.currency:
            return f"{was} -> {now}"
        return f"{was} -> {now} ({now_cost - was_cost:+,.2f})"

    yield f"Cost: {change(before.total_cost, after.total_cost)}"
    was, now = cost_parts(before), cost_parts(after)
    if before.costs and after.costs and was != now and len(was | now) > 1:
        for name in was | now:
            yield f"  {name}: {change(was.get(name, 0), now.get(name, 0))}"


def _tour_changes(vehicle: VehicleDay, before: Plan, after: Plan) -> Iterator[str]:
    """A vehicle's day in brief, and its visits from the first that differs."""
    was, now = ({v.id: v for v in plan.vehicles}.get(vehicle.id) for plan in (before, after))
    units = units_of(after)
    yield f"  {vehicle.id}: {tour_in_brief(was, units)} -> {tour_in_brief(now, units)}"
    old, new = _visits(was, before), _visits(now, after)
    pairs = enumerate(zip_longest(old, new))
    first = next((k for k, (one, other) in pairs if one != other), len(old))
    for label, visits in (("was", old), ("now", new)):
        if visits[first:]:
            yield f"    {label}: {'... ' * bool(first)}{', '.join(visits[first:])}"


def _visits(vehicle: VehicleDay | None, plan: Plan) -> list[str]:
    """Each visit's time and its depot, or at a site its orders."""
    orders = {trip.id: trip.order for trip in plan.trips}
    texts = []
    for visit in vehicle.visits if vehicle else ():
        if visit.trips:
            names = (None if visit.is_depot else orders.get(trip) for trip in visit.trips)
            where = " + ".join(dict.fromkeys(name or visit.at for name in names))
            texts.append(f"{clock(visit.start_min)} {where}")
    return texts


def _input_changes(before: Plan, after: Plan) -> Iterator[str]:
    for field in ("scenario", "date", "revision", "method", "map_date", "version"):
        was, now = getattr(before, field), getattr(after, field)
        if was != now:
            yield f"{field.replace('_', ' ').capitalize()}: {was} -> {now}"
    files = {**before.inputs, **after.inputs}
    if changed := [name for name in files if before.inputs.get(name) != after.inputs.get(name)]:
        yield f"{count(len(changed), 'input')} changed: {', '.join(changed)}"
    yield from (f"New decision: {text}" for text in after.decisions if text not in before.decisions)


def _ids(change: TripChange) -> str:
    old, new = change.before.id, change.after.id
    return new if old == new else f"{old} (now {new})"


def _of_order(order: str | None) -> str:
    return f" (order {order})" if order else ""


def _lane(trip: Trip) -> str:
    start, end = (trip.site, trip.depot) if trip.collection else (trip.depot, trip.site)
    return f"{trip.goods} from {start} to {end}{_of_order(trip.order)}"


def _describe(trip: Trip, units: Units) -> str:
    on = f" on {trip.vehicle}" if trip.vehicle else ""
    return f"{trip.id} {units.weight(trip.load_t)} of {_lane(trip)}{on}, cost {money(trip.cost)}"
