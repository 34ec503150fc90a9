"""What a dispatcher should know about the timetable before sending it out."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ...config.common.text import join_names
from ...config.common.units import clock
from ...config.day import Day
from ..model.plan import Trip, VehicleDay

_NAMED = 6


def timetable_warnings(
    day: Day, trips: Sequence[Trip], vehicles: Sequence[VehicleDay]
) -> Iterator[str]:
    working = [vehicle for vehicle in vehicles if vehicle.visits]
    by_id = {trip.id: trip for trip in trips}
    yield from _overtime(day, by_id, working)
    yield from _missed_windows(day, trips)
    if day.scenario.format == 1 and day.scenario.driving.break_min:
        yield from _drivers_hours(day, working)
    if working:
        yield from _clock_change(day, working)


def _overtime(day: Day, trips: dict[str, Trip], vehicles: Sequence[VehicleDay]) -> Iterator[str]:
    fleet = {vehicle.id: vehicle for vehicle in day.fleet}
    long_trips: defaultdict[tuple[str, str], list[VehicleDay]] = defaultdict(list)
    for vehicle in vehicles:
        own, first, last = fleet.get(vehicle.id), trips[vehicle.trips[0]], vehicle.visits[-1]
        end_min = day.scenario.hours.end_min if own is None or own.end_min is None else own.end_min
        if own and own.shift_h:
            end_min = min(end_min, vehicle.visits[0].start_min + int(own.shift_h * 60 + 1e-6))
        if (
            last.arrive_min > end_min
            and vehicle.hired
            and len(vehicle.trips) == 1
            and day.scenario.format == 1
        ):
            long_trips[first.depot, first.site].append(vehicle)
        elif last.arrive_min > end_min:
            yield (
                f"{vehicle.id} will not finish until {clock(last.arrive_min)}, although its day "
                f"ends at {clock(end_min)}. It has been given no more trips."
            )
    for (depot, site), lane in long_trips.items():
        yield (
            f"A trip from {depot} to {site} is longer than a working day: "
            f"{', '.join(vehicle.id for vehicle in lane)} will not be back until "
            f"{clock(max(vehicle.visits[-1].arrive_min for vehicle in lane))}. "
            "Arrange a second driver or a night's rest, which the times do not include."
        )


def _missed_windows(day: Day, trips: Sequence[Trip]) -> Iterator[str]:
    """Only a trip that had left before its vehicle was delayed can miss its window."""
    for trip in trips:
        rows = day.orders_by_key.get(trip.order_key) if trip.kept else None
        at_site_min = trip.start_min if trip.collection else trip.unload_min
        if rows and at_site_min is not None:
            latest_min, hours = rows[0].terms.latest_min, day.sites[trip.site].open_min
            if latest_min is not None and at_site_min > latest_min:
                fault = f"it is wanted by {clock(latest_min)}"
            elif hours is not None and not any(a <= at_site_min <= b for a, b in hours):
                fault = "it is then closed"
            else:
                continue
            yield (
                f"{trip.id} has left, and is at {trip.site} at {clock(at_site_min)}, but {fault}. "
                "Tell the site."
            )


def _drivers_hours(day: Day, vehicles: Sequence[VehicleDay]) -> Iterator[str]:
    """Format 1 keeps these two limits only if the scenario gives them."""
    rules = day.scenario.driving
    long_days = [v for v in vehicles if v.driving_h > rules.max_driving_h + 0.005]
    if long_days:
        named = join_names((f"{v.id} ({v.driving_h:.1f} h)" for v in long_days), _NAMED)
        yield (
            f"Driving time is over {rules.max_driving_h:g} hours for {named}. Set "
            "`driving.max_driving_h` to keep every driver within a daily limit."
        )
    unbroken = [v.id for v in vehicles if _longest_work_min(v) > rules.work_break_after_h * 60]
    if unbroken:
        yield (
            f"More than {rules.work_break_after_h:g} hours pass without a break for "
            f"{join_names(unbroken, _NAMED)}. Set `driving.work_break_after_h` to plan one."
        )


def _longest_work_min(vehicle: VehicleDay) -> int:
    rests = [(rest.start_min, rest.end_min) for rest in vehicle.breaks]
    first_min, last_min = vehicle.visits[0].start_min, vehicle.visits[-1].arrive_min
    marks = [(first_min, first_min), *rests, (last_min, last_min)]
    return max(later[0] - earlier[1] for earlier, later in pairwise(marks))


def _clock_change(day: Day, vehicles: Sequence[VehicleDay]) -> Iterator[str]:
    midnight = datetime.datetime.combine(day.date, datetime.time(), day.scenario.zone)

    def offset_min(time_min: int) -> float:
        moment = midnight + datetime.timedelta(minutes=time_min)
        offset = (moment if moment.tzinfo else moment.astimezone()).utcoffset()
        return offset.total_seconds() / 60 if offset else 0

    first_min = min(vehicle.visits[0].start_min for vehicle in vehicles)
    last_min = max(vehicle.visits[-1].arrive_min for vehicle in vehicles)
    if shift_min := offset_min(last_min + 60) - offset_min(first_min):
        way, effect = ("forward", "later") if shift_min > 0 else ("back", "earlier")
        yield (
            f"The clocks go {way} by {abs(shift_min):g} minutes during this plan. Its times count "
            f"on from the start without that change, so afterwards the clock shows that much "
            f"{effect}. Check the opening hours and the ends of the shifts."
        )
