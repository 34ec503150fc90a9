"""An earlier plan, cut into what has happened and what is still to come."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ...config.common.errors import Problem, raise_if_any
from ...config.day import Day, Decision
from ..model.plan import Break, Trip, VehicleDay, Visit
from ..model.stages import History, Kept, described

_PUT_BACK = "Put it back: the tables describe the whole day, with what has already left"


@dataclass(frozen=True)
class Past:
    trips: tuple[Trip, ...] = ()
    lost: tuple[Trip, ...] = ()
    histories: Mapping[str, History] = field(default_factory=dict)
    planned: Mapping[str, Trip] = field(default_factory=dict)


def split_plan(day: Day, kept: Kept) -> Past:
    if (plan := kept.plan) is None:
        return Past()
    trips = {trip.id: trip for trip in plan.trips}
    done = {t.id: t for t in plan.trips if t.vehicle is None and t.id in kept.trip_ids}
    lost, histories = list(plan.lost), {}
    for vehicle in plan.vehicles:
        if vehicle.trips:
            history, on_board = _history(day, kept, with_visits(vehicle, trips))
            histories[vehicle.id] = history
            lost += (trips[name] for name in on_board)
            done |= {trip.id: trip for trip in _kept_trips(history, trips)}
    raise_if_any(problem for trip in done.values() for problem in _unknown_names(day, trip))
    raise_if_any(_changed_vehicles(day, histories))
    gone = done.keys() | {trip.id for trip in lost}
    return Past(
        tuple(replace(done[name], kept=True) for name in trips if name in done),
        tuple(lost),
        histories,
        {name: trip for name, trip in trips.items() if name not in gone},
    )


def with_visits(vehicle: VehicleDay, trips: Mapping[str, Trip]) -> VehicleDay:
    """The first release's plans have no visits, so they are made from its trips out and back."""
    if vehicle.visits or not vehicle.trips:
        return vehicle

    def driving_min(start_min: int, end_min: int) -> int:
        rests = (min(end_min, b.end_min) - max(start_min, b.start_min) for b in vehicle.breaks)
        return end_min - start_min - sum(max(0, rest) for rest in rests)

    first_min = trips[vehicle.trips[0]].start_min or 0
    home = Visit(vehicle.depot, True, "start", (), first_min, first_min, first_min)
    visits = [home]
    for trip in map(trips.__getitem__, vehicle.trips):
        start, depart, arrive = trip.start_min or 0, trip.depart_min or 0, trip.arrive_min or 0
        leave, back = trip.leave_min or 0, trip.back_min or 0
        out = trip.distance_km, trip.nodes, driving_min(depart, arrive)
        visits += (
            replace(home, action="load", trips=(trip.id,), start_min=start, leave_min=depart),
            Visit(trip.site, False, "unload", (trip.id,), arrive, arrive, leave, *out),
        )
        way_back = trip.return_km or 0, (), driving_min(leave, back)
        home = Visit(vehicle.depot, True, "end", (), back, back, back, *way_back)
    return replace(vehicle, visits=(*visits, home))


def _history(day: Day, kept: Kept, vehicle: VehicleDay) -> tuple[History, list[str]]:
    """The vehicle's history, and the trips that it had on board if it went off the road."""
    assert kept.plan is not None
    now_min, begun_min = kept.at_min or 0, kept.begun_before_min or 0
    visits, breaks, delay_min = vehicle.visits, vehicle.breaks, 0
    decisions = [each for each in day.decisions if each.vehicle == vehicle.id]
    for late in decisions:
        if late.action == "late" and described(late) not in kept.plan.decisions:
            from_min = now_min if late.at_min is None else late.at_min
            visits, breaks = _delayed(visits, breaks, from_min, late.minutes or 0)
            begun_min, delay_min = max(begun_min, from_min), delay_min + (late.minutes or 0)
    # A delay can put off a trip that an earlier revision took to have left.
    named = frozenset() if delay_min else kept.trip_ids
    count = _count_fixed(visits, named, begun_min)
    off_min = _off_min(decisions, now_min)
    if off_min is not None and off_min <= max(now_min, visits[count - 1].leave_min if count else 0):
        return _until_off(vehicle, visits, breaks, off_min, day.scenario.format)
    fixed, planned = visits[:count], vehicle.visits[count:]
    if count == 0 and visits[0].leave_min < min(begun_min, visits[1].arrive_min):
        fixed, planned = visits[:1], vehicle.visits[1:]
    if not fixed:
        not_before_min = max(now_min, visits[0].leave_min if delay_min else 0)
        return History(vehicle, (), None, (), planned, not_before_min, delay_min > 0), []
    following = visits[len(fixed)]
    arrival = following if day.scenario.format == 1 or fixed[-1].leave_min < begun_min else None
    if day.scenario.format == 1 and not delay_min:
        fixed, arrival = _only_left(fixed, following, named, begun_min)
    ready_min = arrival.arrive_min if arrival else fixed[-1].leave_min
    until_min = max(ready_min, begun_min)
    taken = tuple(rest for rest in breaks if fixed[0].start_min <= rest.start_min < until_min)
    not_before_min = max(now_min, following.start_min if delay_min and arrival else 0)
    has_left_fleet = not vehicle.hired and all(own.id != vehicle.id for own in day.fleet)
    return History(
        vehicle, fixed, arrival, taken, planned, not_before_min, delay_min > 0, has_left_fleet
    ), []


def _off_min(decisions: Sequence[Decision], now_min: int) -> int | None:
    offs = [each.at_min for each in decisions if each.action == "off"]
    return min((now_min if at_min is None else at_min for at_min in offs), default=None)


def _count_fixed(visits: Sequence[Visit], trip_ids: Collection[str], begun_min: int) -> int:
    """The visits up to the last loading that has begun, and on until the truck is empty."""
    count, on_board, is_fixed = 0, set[str](), False
    for k, visit in enumerate(visits):
        on_board ^= set(visit.trips)
        has_begun = visit.start_min < begun_min or any(name in trip_ids for name in visit.trips)
        is_fixed = is_fixed or (has_begun and visit.action in ("load", "wait"))
        if is_fixed and not on_board:
            count, is_fixed = k + 1, False
    return count


def _only_left(
    fixed: Sequence[Visit], arrival: Visit, trip_ids: Collection[str], begun_min: int
) -> tuple[tuple[Visit, ...], Visit]:
    """In format 1, `--trips` may name a trip and not the one before it on the same truck."""
    left = {
        name
        for visit in fixed
        for name in visit.trips
        if name in trip_ids or visit.start_min < begun_min
    }
    visits, skipped = [], None
    for visit in (*fixed, arrival):
        if visit is not arrival and visit.trips and visit.trips[0] not in left:
            skipped = skipped or visit
            continue
        if skipped:  # the truck came back to the depot for the first trip that it did not take
            leg = {key: getattr(skipped, key) for key in ("distance_km", "nodes", "driving_min")}
            visit, skipped = replace(visit, arrive_min=skipped.arrive_min, **leg), None
        visits.append(visit)
    first_min = visits[1].start_min
    visits[0] = replace(visits[0], arrive_min=first_min, start_min=first_min, leave_min=first_min)
    visits[1] = replace(visits[1], arrive_min=first_min)
    return tuple(visits[:-1]), visits[-1]


def _delayed(
    visits: Sequence[Visit], breaks: Sequence[Break], from_min: int, delay_min: int
) -> tuple[tuple[Visit, ...], tuple[Break, ...]]:
    def later(time_min: int) -> int:
        return time_min + delay_min * (time_min >= from_min)

    return (
        tuple(
            replace(
                visit,
                arrive_min=later(visit.arrive_min),
                start_min=later(visit.start_min),
                leave_min=later(visit.leave_min),
            )
            for visit in visits
        ),
        tuple(Break(later(rest.start_min), later(rest.end_min)) for rest in breaks),
    )


def _until_off(
    vehicle: VehicleDay,
    visits: Sequence[Visit],
    breaks: Sequence[Break],
    off_min: int,
    format_: int,
) -> tuple[History, list[str]]:
    """A trip is delivered if its unloading had begun. In format 1 it keeps its way back."""
    begun = [visit for visit in visits[:-1] if visit.start_min < off_min]
    unloaded = {name for visit in begun if visit.action == "unload" for name in visit.trips}
    on_board = [name for visit in begun for name in visit.trips if name not in unloaded]
    last = max((k for k, visit in enumerate(begun) if visit.action == "unload"), default=-1)
    fixed = []
    for visit in begun[: last + 1]:
        trips = tuple(name for name in visit.trips if name in unloaded)
        action = "wait" if visit.trips and not trips else visit.action
        fixed.append(replace(visit, trips=trips, action=action))
    arrival = None
    if fixed and (visits[last + 1].arrive_min <= off_min or format_ == 1):
        arrival = visits[last + 1]
    end_min = arrival.arrive_min if arrival else fixed[-1].leave_min if fixed else 0
    taken = tuple(rest for rest in breaks if rest.end_min <= end_min)
    return History(vehicle, tuple(fixed), arrival, taken, is_over=True), on_board


def _kept_trips(history: History, trips: Mapping[str, Trip]) -> Iterator[Trip]:
    """With the times of their visits, which a delay may have changed."""
    driven = history.driven
    loads = {name: v for v in history.visits if v.action == "load" for name in v.trips}
    for k, visit in enumerate(history.visits):
        for name in visit.trips if visit.action == "unload" else ():
            trip = trips[name]
            yield replace(
                trip,
                start_min=loads[name].start_min,
                depart_min=loads[name].leave_min,
                arrive_min=visit.arrive_min,
                unload_min=visit.start_min,
                leave_min=visit.leave_min,
                back_min=None if trip.back_min is None else driven[k + 1].arrive_min,
            )


def _unknown_names(day: Day, trip: Trip) -> list[Problem]:
    scenario = day.scenario
    known = [
        ("depot", trip.depot, trip.depot in day.depots),
        ("site", trip.site, trip.site in day.sites),
        ("goods", trip.goods, scenario.format > 1 or scenario.tariff_key(trip.goods) is not None),
        ("truck type", trip.truck_type, trip.truck_type in (scenario.trucks or [None])),
    ]
    return [
        Problem(
            f"kept trip {trip.id} has the {what} {name}, which the scenario no longer has",
            _PUT_BACK,
        )
        for what, name, is_known in known
        if not is_known
    ]


def _changed_vehicles(day: Day, histories: Mapping[str, History]) -> Iterator[Problem]:
    for own in day.fleet:
        history = histories.get(own.id)
        if history is None or not history.visits:
            continue
        was = history.vehicle
        if was.hired or (was.truck_type, was.depot) != (own.truck_type, own.depot):
            kind = "a hired truck" if was.hired else f"type {was.truck_type} at {was.depot}"
            yield Problem(
                f"vehicle {own.id} has begun its day as {kind}, but the fleet now lists it as "
                f"type {own.truck_type} at {own.depot}",
                "Put its row back as it was, or give the other vehicle another id",
            )
