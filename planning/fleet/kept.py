"""What the trips that have left have used of their drivers' days."""

from collections.abc import Sequence

from ...config.common.errors import Problem, raise_if_any
from ...config.day import Day
from ..plan import Break, Trip, VehicleDay
from .timing import Driver, Rules


def check_kept_vehicles(day: Day, kept_vehicles: Sequence[VehicleDay]) -> None:
    """A vehicle that has been out cannot turn into another, or be at another depot."""
    fleet = {vehicle.id: vehicle for vehicle in day.fleet}
    raise_if_any(
        Problem(
            f"vehicle {was.id} has kept trips as type {was.truck_type} from {was.depot}, but the "
            f"fleet now has it as {now.truck_type} at {now.depot}",
            "Put its row back, or give the changed vehicle an id of its own",
        )
        for was in kept_vehicles
        if (now := fleet.get(was.id))
        and (now.truck_type, now.depot, False) != (was.truck_type, was.depot, was.hired)
    )


def trips_of(kept: Sequence[Trip], vehicle: str) -> list[Trip]:
    return sorted((t for t in kept if t.vehicle == vehicle), key=lambda t: t.start_min or 0)


def breaks_taken(trips: Sequence[Trip], vehicle: VehicleDay) -> list[Break]:
    """Those of its earlier day that lie among its kept trips."""
    first_min, last_min = span_min(trips)
    return [b for b in vehicle.breaks if first_min <= b.start_min and b.end_min <= last_min]


def span_min(trips: Sequence[Trip]) -> tuple[int, int]:
    return (trips[0].start_min or 0, trips[-1].back_min or 0) if trips else (0, 0)


def driving_min(trips: Sequence[Trip], breaks: Sequence[Break], since_min: int = 0) -> int:
    """The minutes at the wheel: the drives, less the breaks within them."""
    total_min = 0
    for trip in trips:
        for first, last in (trip.depart_min, trip.arrive_min), (trip.leave_min, trip.back_min):
            from_min, to_min = max(first or 0, since_min), last or 0
            rests = (min(to_min, b.end_min) - max(from_min, b.start_min) for b in breaks)
            total_min += max(0, to_min - from_min) - sum(max(0, rest) for rest in rests)
    return total_min


def driver_after(rules: Rules, fresh: Driver, kept: Sequence[Trip], vehicle: VehicleDay) -> Driver:
    if not (trips := trips_of(kept, vehicle.id)):
        return fresh
    breaks = breaks_taken(trips, vehicle)
    driven_min = driving_min(trips, breaks, max((rest.end_min for rest in breaks), default=0))
    # The limit may have been lowered since the morning.
    return Driver(fresh.shift_min, *span_min(trips), min(driven_min, rules.limit_min))
