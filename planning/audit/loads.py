"""The audit of what each truck carries: payload, drops, floor spaces, goods and barred stops."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ...config.common.units import to_kg, to_t, tonnes
from ...config.day import Day, OrderKey
from ..model.plan import Trip
from ..model.planned_day import PlannedDay
from .tours import Tour, order_of

_LEAST_SHARE_OF_PAYLOAD = 0.02

Line = tuple[OrderKey, str]
"""An order, and one kind of goods in it."""


def load_faults(planned: PlannedDay, tours: Sequence[Tour]) -> Iterator[str]:
    day, spaces_per_t = planned.day, _spaces_per_t(planned.day)
    short = {(unmet.order_key, unmet.goods) for unmet in planned.plan.unmet}
    for tour in tours:
        faults = _capacity_faults(tour, day, spaces_per_t)
        yield from (f"Vehicle {tour.vehicle.id} {fault}." for fault in faults)
        for trip, _, _ in tour.trips:
            if not trip.kept:
                faults = _trip_faults(trip, tour, day, (trip.order_key, trip.goods) in short)
                yield from (f"Trip {trip.id} {fault}." for fault in faults)


def _spaces_per_t(day: Day) -> dict[Line, float]:
    spaces: defaultdict[Line, float] = defaultdict(float)
    quantity_kg: Counter[Line] = Counter()
    for order in day.orders:
        spaces[order.key, order.goods] += order.spaces
        quantity_kg[order.key, order.goods] += order.quantity_kg
    return {line: spaces[line] / to_t(kg) for line, kg in quantity_kg.items() if kg}


def _capacity_faults(tour: Tour, day: Day, spaces_per_t: Mapping[Line, float]) -> Iterator[str]:
    drops = 1 if tour.vehicle.hired or day.scenario.format == 1 else tour.truck.drops
    spaces = tour.own.spaces if tour.own and tour.own.spaces is not None else tour.truck.spaces
    for step in tour.steps:
        if step.before.action != "load" or all(trip.kept for trip in step.on_board):
            continue
        leaves = f"leaves {step.before.at} with"
        if step.load_t > tour.payload_t + 1e-6:
            yield f"{leaves} {tonnes(step.load_t)} on a payload of {tonnes(tour.payload_t)}"
        if len(step.on_board) > drops:
            yield f"{leaves} {len(step.on_board)} trips on board, but may have {drops}"
        if spaces is not None:
            lines = (((order_of(t, day), t.goods), t.load_t) for t in step.on_board)
            taken = sum(spaces_per_t.get(line, 0) * load_t for line, load_t in lines)
            if taken > spaces + 0.001:
                yield f"{leaves} {taken:g} floor spaces taken, but has {spaces:g}"


def _trip_faults(trip: Trip, tour: Tour, day: Day, is_short: bool) -> Iterator[str]:
    if tour.truck.goods is not None and trip.goods not in tour.truck.goods:
        yield f"uses the type {trip.truck_type}, which may not carry {trip.goods}"
    for kind, stop in (("depot", day.depots[trip.depot]), ("site", day.sites[trip.site])):
        if trip.truck_type in stop.barred_trucks:
            yield f"uses the type {trip.truck_type}, which {kind} {stop.id} bars"
    if is_short and to_kg(trip.load_t) < _LEAST_SHARE_OF_PAYLOAD * to_kg(tour.payload_t) - 1e-6:
        yield f"carries only {tonnes(trip.load_t)}, and its order is not completed"
    if day.scenario.format == 1 and (trip.collection or trip.depot != tour.vehicle.depot):
        yield f"is not loaded at {tour.vehicle.depot}, the depot of its truck"
