"""A route checked against the map itself, for the audit.

It shares the reading of tags with the path search, but none of its graphs or turn tables.
"""

from collections.abc import Iterator, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from ...config.common.arrays import Ints
from ...config.common.geo import distance_m
from ...config.day import StopKey
from ..model.profile import Profile
from ..model.route import Route
from ..network.arrays import spans
from ..network.network import Network
from ..network.road_map import MID_ROAD
from ..router import Router
from .access import AccessCheck
from .clock import RouteClock
from .turns import TurnCheck

_SAME_M, _ROUNDING_M = 1, 0.01

_checks: WeakKeyDictionary[Router, tuple[AccessCheck, TurnCheck]] = WeakKeyDictionary()


def leg_faults(
    router: Router,
    route: Route,
    profile: Profile,
    start: StopKey,
    end: StopKey,
    depart_min: float | None = None,
    pauses: Sequence[tuple[int, int]] = (),
) -> list[str]:
    """What is wrong with the route. Empty if this truck may drive it from `start` to `end`.

    With `depart_min`, each timed restriction is checked at the minute when the truck is there;
    `pauses` are the (from, to) minutes of its breaks on the way. Without, a timed restriction is a
    fault only if it lasts the whole working day.
    """
    network, road_map, arcs = router.network, router.network.road_map, route.arcs
    junctions = [router.snapped[stop].junction for stop in (start, end)]
    if None in junctions:
        return ["has a stop that is off the map"]
    if ((arcs < 0) | (arcs >= len(network.tail))).any():
        return ["uses a road that is not on the map"]
    start_node, end_node = network.junction_node[np.array(junctions)]
    first, last = network.first_point[arcs // 2], network.last_point[arcs // 2]
    leaves = road_map.point_node[np.where(arcs % 2, last, first)]
    reaches = road_map.point_node[np.where(arcs % 2, first, last)]
    if not np.array_equal(reaches[:-1], leaves[1:]):
        return ["is not joined up"]
    if not np.array_equal(np.append(start_node, reaches), np.append(leaves, end_node)):
        return ["does not run between its stops"]

    if router not in _checks:
        _checks[router] = AccessCheck(network), TurnCheck(network)
    access, turns = _checks[router]
    nodes = road_map.point_node[network.points(arcs)] if len(arcs) else np.array([start_node])
    clock = None if depart_min is None else RouteClock(network.ticks[arcs], depart_min, pauses)
    faults = [
        *_description_faults(network, route, nodes),
        *access.faults(arcs, nodes[1:-1], profile, clock),
        *turns.faults(arcs, reaches, profile, clock),
    ]
    return list(dict.fromkeys(faults))


def _description_faults(network: Network, route: Route, nodes: Ints) -> Iterator[str]:
    """Whether the route's length, line and nodes are those of the roads that it drives."""
    road_map = network.road_map
    lat, lon = road_map.lat[nodes], road_map.lon[nodes]
    slack_m = _SAME_M + _ROUNDING_M * len(route.arcs)
    if road_map.shapeless:
        first, last = network.first_point[route.arcs // 2], network.last_point[route.arcs // 2]
        length_m = road_map.step_m[spans(first, last - first)].sum()
    else:
        length_m = distance_m(lat[:-1], lon[:-1], lat[1:], lon[1:]).sum()
        # A stop is snapped to a straight chord, which differs slightly from the great circle.
        slack_m += 1e-4 * length_m
    if road_map.node_labels is None:
        passed = iter(road_map.node_id[nodes].tolist())
        in_order = all(
            label.lstrip("-").isdecimal() and int(label) in passed for label in route.nodes
        )
    else:
        in_order = route.nodes == road_map.labels(nodes[road_map.node_id[nodes] != MID_ROAD])
    if not abs(length_m - route.distance_km * 1000) <= slack_m:
        yield f"is {length_m / 1000:.3f} km long, not {route.distance_km:.3f} km"
    if not in_order:
        yield "lists other nodes than it passes"
    line = np.column_stack([lat, lon])[~np.isnan(lat)]
    if route.line is not None and len(route.arcs) and not np.array_equal(route.line, line):
        yield "is drawn along other roads than it takes"
