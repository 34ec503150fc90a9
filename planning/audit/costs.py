"""The audit of money: carriers' prices, own trucks' running costs, the goods, and their sums."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ...config.common.arrays import Floats
from ...config.common.geo import distance_m
from ...config.day import Day
from ..model.plan import Plan, Trip
from ..model.planned_day import PlannedDay
from .tours import Tour

_HALF_A_CENT = 0.005 + 1e-6


def cost_faults(planned: PlannedDay, tours: Sequence[Tour]) -> Iterator[str]:
    plan, day = planned.plan, planned.day
    per_t = {(s.depot, s.goods): s.price_per_t for s in day.stocks if plan.format == 2}
    goods = {t.id: t.load_t * per_t.get((t.depot, t.goods), 0) for t in plan.trips}
    faults = list(_price_faults(planned, tours, goods))
    faults += _carrier_faults(planned, tours)
    for tour in tours:
        faults += (f"Vehicle {tour.vehicle.id} {f}." for f in _vehicle_faults(tour, plan, goods))
    yield from faults or _sum_faults(plan, goods)


def _price_faults(
    planned: PlannedDay, tours: Sequence[Tour], goods: Mapping[str, float]
) -> Iterator[str]:
    """The trips that are paid by the tariff, priced together for each tariff and truck type."""
    plan = planned.plan
    vehicles = {tour.vehicle.id: tour.vehicle for tour in tours}
    groups: defaultdict[tuple[str | None, str | None], list[Trip]] = defaultdict(list)
    for trip in (trip for trip in plan.trips if not trip.kept):
        vehicle = vehicles.get(trip.vehicle or "")
        if vehicle and not vehicle.hired and plan.format == 2:
            if trip.carrier is not None:
                yield f"Trip {trip.id} is on an own truck, but names the carrier {trip.carrier}."
        else:
            groups[planned.day.scenario.tariff_key(trip.goods), trip.truck_type].append(trip)
    exact_km = {
        t.id: _loaded_km(tour, load, unload) for tour in tours for t, load, unload in tour.trips
    }
    exact_km |= {
        name: journey.out.distance_km
        for name, journey in planned.journeys.items()
        if name not in exact_km
    }
    for (key, truck_type), trips in groups.items():
        if key is None:
            yield from (
                f"Trip {t.id} goes to a carrier, but {t.goods} has no tariff." for t in trips
            )
            continue
        tariff = planned.tariffs[key]
        distance_km, load_t = [exact_km[t.id] for t in trips], [t.load_t for t in trips]
        offers = tariff.offers(distance_km, load_t, truck_type, _radial_km(trips, planned.day))
        names = [carrier.name for carrier in tariff.carriers]
        for trip, prices in zip(trips, offers.T.tolist(), strict=True):
            vehicle = vehicles.get(trip.vehicle or "")
            quoted = [
                price for name, price in zip(names, prices, strict=True) if name == trip.carrier
            ]
            price = min(quoted, default=math.inf)
            if vehicle and vehicle.hired and (vehicle.carrier is not None or plan.format == 2):
                if trip.carrier != vehicle.carrier:
                    yield f"Trip {trip.id} does not name its truck's carrier, {vehicle.carrier}."
            elif price > min(prices) + 2 * _HALF_A_CENT:
                yield f"Trip {trip.id} names the carrier {trip.carrier}, who is not the cheapest."
            cost = price + goods[trip.id]
            if not abs(trip.cost - cost) <= _HALF_A_CENT * (2 if goods[trip.id] else 1):
                yield f"Trip {trip.id} costs {cost:.2f} by its tariff, not {trip.cost}."


def _loaded_km(tour: Tour, load: int, unload: int) -> float:
    return sum(step.distance_km for step in tour.steps[load + 1 : unload + 1])


def _radial_km(trips: Sequence[Trip], day: Day) -> Floats:
    """The straight line between each trip's ends; NaN where one of them has no position."""
    pairs = [(day.depots[trip.depot], day.sites[trip.site]) for trip in trips]
    positions = np.array([(a.lat, a.lon, b.lat, b.lon) for a, b in pairs], dtype=float)
    return distance_m(*positions.T) / 1000


def _carrier_faults(planned: PlannedDay, tours: Sequence[Tour]) -> Iterator[str]:
    carriers = (carrier for tariff in planned.tariffs.values() for carrier in tariff.carriers)
    for carrier in dict.fromkeys(carriers):
        its = [
            t for t in tours if t.steps and t.vehicle.hired and t.vehicle.carrier == carrier.name
        ]
        if len(its) > (carrier.trucks or math.inf) and any(tour.steps[0].is_new for tour in its):
            yield f"The carrier {carrier.name} has {carrier.trucks} trucks, not {len(its)}."


def _vehicle_faults(tour: Tour, plan: Plan, goods: Mapping[str, float]) -> Iterator[str]:
    vehicle, trips = tour.vehicle, [trip for trip, _, _ in tour.trips]
    if not tour.steps and vehicle.cost != 0:
        yield f"is idle, but costs {vehicle.cost}"
    if plan.format == 2 and tour.own and trips:
        per_day, per_h, per_km = (_rate(tour, name) for name in ("per_day", "per_h", "per_km"))
        distance_km = sum(step.visit.distance_km for step in tour.steps)
        cost = per_day + per_h * tour.working_min / 60 + per_km * distance_km
        if not abs(vehicle.cost - cost) <= _HALF_A_CENT + per_km * 0.0005 * len(tour.steps):
            yield f"costs {cost:.2f} to run, not {vehicle.cost}"
    if plan.format == 2 and (plan.lost or any(trip.kept for trip in trips)):
        return  # the goods' prices may have changed since, and trips share the cost of lost ones
    shares = math.fsum(trip.cost - goods[trip.id] for trip in trips)
    if not abs(vehicle.cost - shares) <= _HALF_A_CENT * (1 + len(trips) * (plan.format == 2)):
        yield f"costs {vehicle.cost}, but its trips without their goods {shares:.2f}"


def _rate(tour: Tour, name: str) -> float:
    rates = getattr(tour.own, name), getattr(tour.truck.cost, name)
    return next((float(rate) for rate in rates if rate is not None), 0)


def _sum_faults(plan: Plan, goods: Mapping[str, float]) -> Iterator[str]:
    total = math.fsum(trip.cost for trip in plan.trips)
    if not abs(plan.total_cost - total) <= _HALF_A_CENT:
        yield f"The plan has total_cost {plan.total_cost}, not {total:.2f}."
    if plan.lower_bound is not None and not plan.lower_bound <= plan.total_cost + _HALF_A_CENT:
        yield f"The lower bound {plan.lower_bound} is above the plan's cost, {plan.total_cost}."
    if (costs := plan.costs) is None:
        yield "The plan lacks the parts of its cost."
        return
    if not abs(costs.own + costs.carriers + costs.goods - total) <= _HALF_A_CENT:
        yield f"The parts of the cost do not add up to {total:.2f}."
    own = math.fsum(vehicle.cost for vehicle in plan.vehicles if not vehicle.hired)
    if not abs(costs.own - own) <= _HALF_A_CENT:
        yield f"The own trucks cost {own:.2f}, not {costs.own}."
    bought = math.fsum(goods.values())
    is_all_new = plan.format == 1 or not (plan.lost or any(trip.kept for trip in plan.trips))
    rounding = _HALF_A_CENT * (1 + sum(map(bool, goods.values())))
    if is_all_new and not abs(costs.goods - bought) <= rounding:
        yield f"The goods cost {bought:.2f}, not {costs.goods}."
