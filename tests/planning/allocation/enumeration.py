"""Every plan of a tiny day, written from the model's definition and with none of the search."""

import math
from collections import Counter
from functools import cache
from itertools import product

from haulplan.config.common.units import to_kg
from haulplan.routing.model.profile import profile_of


def trip_price(case, depot, site, load_kg, truck_type):
    """inf if this truck type may not take this load."""
    scenario, router = case.day.scenario, case.router
    cell = router.depots.index(depot), router.sites.index(site)
    if truck_type is not None:
        back_km = router.return_matrix(profile_of(scenario, truck_type, "steel", 0)).distance_km
        too_heavy = load_kg > to_kg(scenario.trucks[truck_type].payload_t)
        barred = truck_type in case.day.sites[site].barred_trucks
        if too_heavy or barred or math.isinf(back_km[cell]):
            return math.inf
    km = router.matrix(profile_of(scenario, truck_type, "steel", load_kg / 1000)).distance_km[cell]
    return float(case.tariffs["steel"].price(km, load_kg / 1000))


def by_priority(day, received_kg):
    """The kilograms delivered at each priority, highest first."""
    left, delivered = Counter(received_kg), Counter()
    for order in sorted(day.orders, key=lambda order: -order.priority):
        got_kg = min(order.quantity_kg, left[order.site])
        left[order.site] -= got_kg
        delivered[order.priority] += got_kg
    return tuple(delivered.values())


def cheapest_plans(case, step_kg):
    """The least cost on this grid for each delivery by priority that some plan makes."""
    day = case.day
    depots, stock_kg = zip(*((each.depot, each.quantity_kg) for each in day.stocks), strict=True)

    @cache
    def price(depot, site, kg):
        return min(
            trip_price(case, depot, site, kg, name) for name in day.scenario.trucks or [None]
        )

    @cache
    def lane_cost(depot, site, kg):
        if kg == 0:
            return 0
        whole = range(step_kg, kg, step_kg) if day.scenario.trucks else ()
        splits = (price(depot, site, part) + lane_cost(depot, site, kg - part) for part in whole)
        return min([price(depot, site, kg), *splits])

    plans = {(stock_kg, by_priority(day, {})): 0}
    for site in day.sites:
        wanted_kg = sum(order.quantity_kg for order in day.orders if order.site == site)
        sizes = [kg for kg in range(wanted_kg + 1) if kg % step_kg in (0, wanted_kg % step_kg)]
        longer = {}
        for sent in product(sizes, repeat=len(depots)):
            if sum(sent) > wanted_kg or sum(kg % step_kg > 0 for kg in sent) > 1:
                continue
            cost = sum(lane_cost(depot, site, kg) for depot, kg in zip(depots, sent, strict=True))
            gain = by_priority(day, {site: sum(sent)})
            for (left, delivered), so_far in plans.items() if cost < math.inf else ():
                rest = tuple(a - b for a, b in zip(left, sent, strict=True))
                key = rest, tuple(a + b for a, b in zip(delivered, gain, strict=True))
                if min(rest) >= 0:
                    longer[key] = min(longer.get(key, math.inf), so_far + cost)
        plans = longer
    cheapest = {}
    for (_, delivered), cost in plans.items():
        cheapest[delivered] = min(cheapest.get(delivered, math.inf), cost)
    return cheapest
