"""Whether roads beyond the edge of a download could supply a route that it lacks."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from ...config.common.arrays import Ints, Mask
from ...config.day import Day, StopKey
from ..model.profile import Profile, profile_of, truck_profile
from ..network.network import Network
from ..router import Router
from .box import Box


def needs_wider_area(day: Day, router: Router, boxes: Sequence[Box]) -> bool:
    """Whether a leg has no route, though the truck can get from its start to the edge of `boxes`
    and from there to its end. No other road helps a site behind a weak bridge."""
    junction = {key: at.junction for key, at in router.snapped.items() if at.junction is not None}
    depots, sites = ([key for key in junction if key.is_depot == kind] for kind in (True, False))
    stops = np.array(list(junction.values()), dtype=np.int64)
    for profile, starts, ends in _hardest_legs(day, depots, sites) if sites else ():
        no_route = np.isinf(router.leg_matrix(profile, starts, ends).distance_km)
        if no_route.any():
            can_leave, can_enter = _reach_of_edge(router, profile, stops, boxes)
            leaving = can_leave[[junction[key] for key in starts]]
            if no_route[leaving][:, can_enter[[junction[key] for key in ends]]].any():
                return True
    return False


def _hardest_legs(
    day: Day, depots: list[StopKey], sites: list[StopKey]
) -> Iterator[tuple[Profile, list[StopKey], list[StopKey]]]:
    """The fullest trucks towards where they unload, and the empty ones the other way."""
    scenario, legs = day.scenario, dict[tuple[Profile, bool], None]()
    for goods, collection in dict.fromkeys((o.goods, o.collection) for o in day.orders):
        for name, truck in scenario.trucks.items():
            own_t = [v.payload_t for v in day.fleet if v.truck_type == name and v.payload_t]
            most_t, hazardous = max([truck.payload_t, *own_t]), scenario.is_hazardous(goods)
            legs[truck_profile(scenario, name, most_t, hazardous, most_t), collection] = None
            legs[truck_profile(scenario, name, 0, False, most_t), not collection] = None
        if not scenario.trucks:
            most_kg = max(order.quantity_kg for order in day.orders if order.goods == goods)
            legs[profile_of(scenario, None, goods, most_kg / 1000), collection] = None
    for profile, to_depot in legs:
        yield (profile, sites, depots) if to_depot else (profile, depots, sites)
    if scenario.format > 1 and len(depots) > 1:  # an own truck may load at any depot
        for name in dict.fromkeys(vehicle.truck_type for vehicle in day.fleet):
            yield truck_profile(scenario, name, 0, False), depots, depots


def _reach_of_edge(
    router: Router, profile: Profile, stops: Ints, boxes: Sequence[Box]
) -> tuple[Mask, Mask]:
    """By junction: whether the truck can drive from it out of the area, and from outside to it.

    Turn bans and local-only roads are left out of account, which can only widen too often.
    """
    network, legality = router.network, router.finder.judge.legality(profile)
    closed = legality.closed.copy()
    closed[stops] = False
    usable = legality.phases > 0
    crossing = usable & np.repeat(_leaves_area(network, boxes), 2)
    passable = usable & ~closed[network.tail] & ~closed[network.head]
    tail, head = network.tail[passable], network.head[passable]
    return (
        _reached(network.size, head, tail, network.tail[crossing]),
        _reached(network.size, tail, head, network.head[crossing]),
    )


def _leaves_area(network: Network, boxes: Sequence[Box]) -> Mask:
    """By piece. A way comes whole, so one that leaves the area has a node outside it."""
    road_map = network.road_map
    lat, lon = road_map.lat, road_map.lon
    inside = np.zeros(len(lat), dtype=bool)
    for box in boxes:
        inside |= (box.south <= lat) & (lat <= box.north) & (box.west <= lon) & (lon <= box.east)
    outside_before = np.append(0, np.cumsum(~inside[road_map.point_node]))
    leaves: Mask = outside_before[network.last_point + 1] > outside_before[network.first_point]
    return leaves


def _reached(size: int, tail: Ints, head: Ints, sources: Ints) -> Mask:
    """A breadth-first search from one extra vertex that leads to all the sources."""
    rows, columns = np.append(tail, np.full(len(sources), size)), np.append(head, sources)
    graph = csr_array((np.ones(len(rows)), (rows, columns)), shape=(size + 1, size + 1))
    reached = np.zeros(size + 1, dtype=bool)
    reached[breadth_first_order(graph, size, return_predecessors=False)] = True
    return reached[:size]
