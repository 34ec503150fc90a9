"""A loading list for each depot, and an order list for each carrier."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ....config.day import StopKey
from ....planning.model.itinerary import Itineraries, Step
from ....planning.model.plan import Plan, Trip, VehicleDay
from ....planning.model.planned_day import PlannedDay
from ...formatting import stop_label
from ..duties import file_names
from .details import OrderLoad, Place, drop_numbers, order_loads, place_of
from .page import article, page, wording_for


@dataclass(frozen=True)
class _Call:
    """A truck at a depot."""

    step: Step
    vehicle: VehicleDay | None
    loads: Sequence[tuple[int | None, str, OrderLoad]]
    """The number of the drop, the site and the order, in loading order."""


@dataclass(frozen=True)
class _Job:
    """A trip that a carrier drives."""

    load: OrderLoad
    origin: Place
    destination: Place
    price: float


def loading_paths(plan: Plan) -> dict[str, str]:
    """The file of each depot that loads or receives anything, by the depot's id."""
    depots = sorted({trip.depot for trip in plan.trips})
    names = file_names(depots, "depot")
    return {depot: f"loading/{name}.html" for depot, name in zip(depots, names, strict=True)}


def carrier_paths(plan: Plan) -> dict[str | None, str]:
    """The file of each carrier, by its name. None stands for trucks hired at a mean price."""
    carriers = sorted(_trips_by_carrier(plan), key=lambda name: name or "")
    names = file_names((carrier or "hired" for carrier in carriers), "carrier")
    return {key: f"carriers/{name}.html" for key, name in zip(carriers, names, strict=True)}


def loading_lists(planned: PlannedDay, steps_by_id: Itineraries) -> Iterator[tuple[str, str]]:
    """Each list's path and content."""
    vehicles = {vehicle.id: vehicle for vehicle in planned.plan.vehicles}
    calls: defaultdict[str, list[_Call]] = defaultdict(list)
    for name, steps in steps_by_id.items():
        for k, step in enumerate(steps):
            if step.visit.is_depot and step.handled:
                loads = _in_loading_order(step, steps[k + 1 :], planned)
                calls[step.visit.at].append(_Call(step, vehicles.get(name), loads))
    for depot, path in loading_paths(planned.plan).items():
        title = wording_for(planned).say(
            "loading_list", stop_label(planned.day, StopKey(depot, True))
        )
        ordered = sorted(calls[depot], key=lambda call: call.step.visit.start_min)
        content = article(
            "loading.html", planned, title=title, calls=ordered, totals=_totals(ordered)
        )
        yield path, page(planned, title, [content])


def carrier_lists(planned: PlannedDay) -> Iterator[tuple[str, str]]:
    """Each list's path and content."""
    plan, wording = planned.plan, wording_for(planned)
    paths = carrier_paths(plan)
    # A trip's cost includes its goods, whose price is not the carrier's business.
    priced = planned.day.stocks if plan.costs and plan.costs.goods else ()
    price_per_t = {(stock.depot, stock.goods): stock.price_per_t for stock in priced}

    def job(trip: Trip) -> _Job:
        depot = place_of(planned, StopKey(trip.depot, True), wording)
        site = place_of(planned, StopKey(trip.site, False), wording)
        goods_cost = trip.load_t * price_per_t.get((trip.depot, trip.goods), 0)
        ends = (site, depot) if trip.collection else (depot, site)
        return _Job(
            order_loads(planned, [trip], wording)[0], *ends, round(trip.cost - goods_cost, 2)
        )

    for carrier, trips in _trips_by_carrier(plan).items():
        title = wording.say("order_list", carrier or wording.say("hired_trucks"))
        trucks: defaultdict[tuple[str | None, str | None], list[_Job]] = defaultdict(list)
        for trip in sorted(trips, key=lambda trip: trip.start_min or 0):
            trucks[trip.vehicle, trip.truck_type].append(job(trip))
        content = article(
            "carrier.html",
            planned,
            title=title,
            trucks=trucks,
            trips=trips,
            total=sum(each.price for jobs in trucks.values() for each in jobs),
            withdrawn=[
                v.id for v in plan.vehicles if v.hired and v.carrier == carrier and not v.trips
            ],
        )
        yield paths[carrier], page(planned, title, [content])


def _trips_by_carrier(plan: Plan) -> dict[str | None, list[Trip]]:
    """A carrier whose trips were all taken away still has an entry."""
    vehicles = {vehicle.id: vehicle for vehicle in plan.vehicles}
    found: dict[str | None, list[Trip]] = {
        vehicle.carrier: [] for vehicle in plan.vehicles if vehicle.hired and not vehicle.trips
    }
    for trip in plan.trips:
        vehicle = vehicles.get(trip.vehicle or "")
        if vehicle is None or vehicle.hired:
            found.setdefault(trip.carrier or (vehicle.carrier if vehicle else None), []).append(
                trip
            )
    return found


def _in_loading_order(
    step: Step, later: Sequence[Step], planned: PlannedDay
) -> list[tuple[int | None, str, OrderLoad]]:
    """The last drop is loaded first."""
    drop = drop_numbers(step, later)
    numbers = sorted({drop.get(trip.id, 0) for trip in step.handled}, reverse=True)
    return [
        (
            number if len(numbers) > 1 else None,
            stop_label(planned.day, StopKey(load.key.site, False)),
            load,
        )
        for number in numbers
        for load in order_loads(
            planned, (t for t in step.handled if drop.get(t.id, 0) == number), wording_for(planned)
        )
    ]


def _totals(calls: Sequence[_Call]) -> dict[str, dict[str, float]]:
    """Tonnes by action and goods."""
    totals: dict[str, dict[str, float]] = {}
    for call in calls:
        by_goods = totals.setdefault(call.step.visit.action, defaultdict(float))
        for trip in call.step.handled:
            by_goods[trip.goods] += trip.load_t
    return totals
