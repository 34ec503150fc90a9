"""Turn restrictions as the sequences of arcs that they forbid."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..network.network import Network
from ..network.road_map import Relation
from ..rules.turns import turn_kinds

Manoeuvre = tuple[int, ...]
"""Arcs, or links, that are driven one after another."""

_MOST_TRIES = 10_000  # bounds the search through a malformed relation's via ways


class Ban(NamedTuple):
    arcs: Manoeuvre
    tags: int
    only: bool
    """It comes from the relation's `only_` value, not from a `no_` one."""


@dataclass(frozen=True)
class TurnBans:
    bans: tuple[Ban, ...]
    broken: tuple[int, ...]
    """The relations whose members are all on the map, but do not meet."""


def find_bans(network: Network) -> TurnBans:
    relations = network.road_map.relations
    kinds = [turn_kinds(topic) for topic in network.book.turns]
    if not any(kinds):
        return TurnBans((), ())
    roads = _Roads(network)
    bans: list[Ban] = []
    broken = []
    for relation in (relation for relation in relations if kinds[relation.tags]):
        approaches = list(roads.approaches(relation))
        turns = [
            (*run, arc) for run in approaches for arc in roads.exits(run[-1], relation.to_ways)
        ]
        if not turns and roads.has_all(relation):
            broken.append(relation.id)
            continue
        if False in kinds[relation.tags]:
            if relation.via_node is not None and relation.from_ways == relation.to_ways:
                turns = [run for run in turns if run[0] == run[1] ^ 1] or turns  # not straight on
            bans += (Ban(run, relation.tags, False) for run in turns)
        # With its `to` way off the map, an `only_` sign still forbids every road that is on it.
        if True in kinds[relation.tags] and relation.to_ways:
            allowed = turns or (approaches if relation.via_node is not None else [])
            runs = roads.departures(allowed, whole=bool(turns))
            bans += (Ban(run, relation.tags, True) for run in runs)
    return TurnBans(tuple(bans), tuple(broken))


class _Roads:
    """Arcs by way id. A memoryview gives plain integers, which is faster here than numpy's."""

    def __init__(self, network: Network) -> None:
        road_map = network.road_map
        way_id = road_map.way_id[network.piece_way]
        order = np.argsort(way_id, kind="stable")
        self._sorted_ids, self._pieces = way_id[order], order.data
        self._way_id, self._head = way_id.data, network.head.data
        self._node_id = road_map.node_id[network.junction_node].data
        self._out, self._out_start = (array.data for array in network.arcs_out)

    def arcs_of(self, way: int) -> list[int]:
        first, last = self._sorted_ids.searchsorted((way, way + 1))
        return [2 * piece + back for piece in self._pieces[first:last] for back in (0, 1)]

    def has_all(self, relation: Relation) -> bool:
        ways = (*relation.from_ways, *relation.via_ways, *relation.to_ways)
        has_via = relation.via_ways or relation.via_node is not None
        return bool(has_via and relation.from_ways and relation.to_ways) and all(
            map(self.arcs_of, ways)
        )

    def exits(self, arc: int, ways: tuple[int, ...] | None = None) -> list[int]:
        junction = self._head[arc]
        arcs = self._out[self._out_start[junction] : self._out_start[junction + 1]]
        return [out for out in arcs if ways is None or self._way_id[out // 2] in ways]

    def approaches(self, relation: Relation) -> Iterator[Manoeuvre]:
        """The runs from the last piece of a `from` way through the whole of `via`."""
        arcs = [arc for way in relation.from_ways for arc in self.arcs_of(way)]
        if not relation.via_ways:
            yield from ((a,) for a in arcs if self._node_id[self._head[a]] == relation.via_node)
            return
        runs: list[Manoeuvre] = [(arc,) for arc in arcs]
        for _ in range(_MOST_TRIES):
            if not runs:
                return
            run = runs.pop()
            if {self._way_id[arc // 2] for arc in run[1:]} == set(relation.via_ways):
                yield run
            used = {arc // 2 for arc in run}
            runs += (
                (*run, a) for a in self.exits(run[-1], relation.via_ways) if a // 2 not in used
            )

    def departures(self, allowed: list[Manoeuvre], whole: bool) -> list[Manoeuvre]:
        """Every first step off the allowed runs; unless they are whole, off their ends too."""
        on_course = {run[:k] for run in allowed for k in range(1, len(run) + 1)}
        starts = sorted(on_course - set(allowed) if whole else on_course)
        steps = ((*run, arc) for run in starts for arc in self.exits(run[-1]))
        return [run for run in steps if run not in on_course]
