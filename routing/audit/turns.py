"""The audit's check of a route's turns, by the ids of the ways and nodes in the relations."""

from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from ...config.common.arrays import Ints
from ..model.profile import Profile
from ..network.network import Network
from ..network.road_map import Relation
from ..rules.turns import turn_signs
from .clock import RouteClock


class TurnCheck:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._from: dict[int, list[Relation]] = {}
        for relation in network.road_map.relations:
            for way in relation.from_ways:
                self._from.setdefault(way, []).append(relation)

    def faults(
        self, arcs: Ints, reached: Ints, profile: Profile, clock: RouteClock | None
    ) -> Iterator[str]:
        """`reached` is the map's node at the end of each arc."""
        network, road_map = self._network, self._network.road_map
        turns_round = arcs[1:] == arcs[:-1] ^ 1
        for arc, node in zip(arcs[:-1][turns_round], reached[:-1][turns_round], strict=True):
            if network.degree[network.head[arc]] > 1 or road_map.clipped[node]:
                road = road_map.road_name(int(network.piece_way[arc // 2]))
                yield f"turns round on {road}, which is no dead end"
        if not self._from:
            return
        ways = road_map.way_id[network.piece_way[arcs // 2]].tolist()
        nodes = road_map.node_id[reached].tolist()
        for k, way in enumerate(ways[:-1]):
            for relation in self._from.get(way, ()):
                if nodes[k] != relation.via_node and not relation.via_ways:
                    continue
                minutes = clock.at_end(k) if clock else network.book.workday.minutes
                topic = network.book.turns[relation.tags]
                for only, sign in turn_signs(topic, profile, minutes, at_best=not clock).items():
                    if relation.via_ways:
                        broken = self._breaks_via_ways(
                            relation, only, nodes[k], ways[k + 1 :], arcs[k:]
                        )
                    else:
                        broken = self._breaks_via_node(relation, only, ways[k + 1], turns_round[k])
                    if broken:
                        yield f"breaks the turn restriction {sign} (relation {relation.id})"

    def _breaks_via_node(self, relation: Relation, only: bool, way: int, turns_round: bool) -> bool:
        if not only:
            return way in relation.to_ways and (
                turns_round or relation.from_ways != relation.to_ways
            )
        if way in relation.to_ways:
            return False
        exits = [self._nodes(to) for to in relation.to_ways]
        return any(not nodes or relation.via_node in nodes for nodes in exits)

    def _breaks_via_ways(
        self, relation: Relation, only: bool, node: int, ways: list[int], arcs: Ints
    ) -> bool:
        """`ways` are those driven after the `from` way; `arcs` begin with its last."""
        via = list(takewhile(relation.via_ways.__contains__, ways))
        if len(via) == len(ways) or len(set(arcs[: len(via) + 1] // 2)) <= len(via):
            return False  # the trip ends on the way, or doubles back
        follows = set(via) == set(relation.via_ways) and ways[len(via)] in relation.to_ways
        return not follows and self._leads_on(relation, node) if only else follows

    def _leads_on(self, relation: Relation, node: int) -> bool:
        """Whether the via ways, end to end, lead from this node to a `to` way."""
        left = [self._nodes(way) for way in relation.via_ways]
        while left:
            nodes = next((n for n in left if n and node in (n[0], n[-1])), None)
            if nodes is None:
                return False
            left.remove(nodes)
            node = nodes[-1] if node == nodes[0] else nodes[0]
        return any(node in self._nodes(way) for way in relation.to_ways)

    def _nodes(self, way_id: int) -> list[int]:
        """Empty for a way that is not on the map."""
        road_map = self._network.road_map
        parts = np.flatnonzero(road_map.way_id == way_id)
        points = slice(*road_map.way_start[[parts[0], parts[-1] + 1]]) if len(parts) else slice(0)
        nodes: list[int] = road_map.node_id[road_map.point_node[points]].tolist()
        return nodes
