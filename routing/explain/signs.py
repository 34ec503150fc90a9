"""Restrictions in words: those along a route, and those on each way."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...config.common.arrays import Ints, Mask
from ..legality.judge import Obstacle
from ..model.profile import Profile
from ..model.route import Restriction
from ..network.network import Network
from ..rules.rule import Rule, Sign, signs_of

_MEASURES = ("weight", "plated weight", "axle load", "height", "width", "length")
_ANY_LORRY = Profile(40, hazardous=True)


def position_of(network: Network, arc: int, at_head: bool) -> tuple[float, float] | None:
    """Of the arc's head, or of its middle."""
    road_map = network.road_map
    if at_head:
        return road_map.position(int(network.junction_node[network.head[arc]]))
    middle = network.first_point[arc // 2] + network.last_point[arc // 2]
    one, other = (road_map.position(road_map.point_node[(middle + k) // 2]) for k in (0, 1))
    return one and other and ((one[0] + other[0]) / 2, (one[1] + other[1]) / 2)


def restriction(network: Network, obstacle: Obstacle) -> Restriction:
    road_map, (kind, sign) = network.road_map, obstacle.sign
    way = int(network.piece_way[obstacle.arc // 2])
    position = position_of(network, obstacle.arc, obstacle.at_head)
    road, label = road_map.road_name(way), road_map.way_label(way)
    where = [label] * (label != road) + (
        [f"at {position[0]:.5f}, {position[1]:.5f}"] if position else []
    )
    fact = f"{kind} limit {sign}" if kind in _MEASURES else sign
    fact = f"limit of {sign}" if kind == "axles" else fact
    text = f"{fact} on {road}" + (f" ({' '.join(where)})" if where else "")
    return Restriction(kind, sign, road, text, position)


def restrictions(network: Network, obstacles: Iterable[Obstacle]) -> tuple[Restriction, ...]:
    """A sign that stands all along a road counts once."""
    first: dict[tuple[Sign, str], Obstacle] = {}
    for obstacle in obstacles:
        road = network.road_map.road_name(int(network.piece_way[obstacle.arc // 2]))
        first.setdefault((obstacle.sign, road), obstacle)
    return tuple(restriction(network, obstacle) for obstacle in first.values())


def signs_along(network: Network, arcs: Ints, profile: Profile) -> Iterator[tuple[int, Obstacle]]:
    """The signs that apply to the truck on these arcs, each with its place in them."""
    passed = np.append(network.junction_rule[network.head[arcs[:-1]]], 0)
    for rules, at_head in ((network.rule[arcs], False), (passed, True)):
        for rule in np.unique(rules[rules > 0]):
            for sign in _signs(network, network.book.rules[rule], profile):
                for k in np.flatnonzero(rules == rule).tolist():
                    yield k, Obstacle(int(arcs[k]), sign, at_head)


def signs_by_way(network: Network, ways: Mask | None = None) -> dict[int, tuple[Restriction, ...]]:
    """Limits, closures and bans on lorries or their goods; not every private drive and gate."""
    notable = [
        list(filter(_is_notable, _signs(network, rule, _ANY_LORRY))) for rule in network.book.rules
    ]
    has_signs = np.array([bool(signs) for signs in notable])
    arc_way = np.repeat(network.piece_way, 2)
    wanted = np.ones(len(arc_way), dtype=bool) if ways is None else ways[arc_way]
    at_head = network.junction_rule[network.head]
    to_nodes = np.flatnonzero(wanted & has_signs[at_head])
    to_nodes = to_nodes[np.unique(network.head[to_nodes], return_index=True)[1]]
    found: dict[int, list[Obstacle]] = {}
    for arcs, rules in (
        (np.flatnonzero(wanted & has_signs[network.rule]), network.rule),
        (to_nodes, at_head),
    ):
        for arc in arcs.tolist():
            obstacles = (Obstacle(arc, sign, rules is at_head) for sign in notable[rules[arc]])
            found.setdefault(int(arc_way[arc]), []).extend(obstacles)
    return {way: restrictions(network, obstacles) for way, obstacles in found.items()}


def _signs(network: Network, rule: Rule, profile: Profile) -> list[Sign]:
    signs = signs_of(rule, profile, network.book.workday.minutes)
    return [sign for sign in signs if sign[0] != "one-way"]


def _is_notable(sign: Sign) -> bool:
    kind, text = sign
    return kind not in ("access", "barrier") or text.startswith(("lorries", "no lorries", "height"))
