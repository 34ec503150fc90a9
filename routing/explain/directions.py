"""A route as a driver's sheet lists it: road by road, with the turn into each."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...config.common.arrays import Ints
from ..legality.judge import Obstacle
from ..model.profile import Profile
from ..model.route import Route, Stretch
from ..network.network import CM_PER_KM
from ..paths.finder import Finder
from .signs import restrictions, signs_along

_STRAIGHT_DEG, _SLIGHT_DEG, _SHARP_DEG, _BACK_DEG = 25, 50, 130, 170
_FORK_DEG = 40  # roads that part at less than this need a word on which to take
_MINOR_CLASSES = ("service", "track", "pedestrian", "living_street")


KnownTurns = dict[tuple[int, int], str | None]
"""The word for the turn from one arc to the next, for one class of truck."""


def stretches(
    finder: Finder, route: Route, profile: Profile, known: KnownTurns
) -> tuple[Stretch, ...]:
    """A stretch begins at each instruction, and wherever the road's name changes.

    `known` is added to: a day's routes pass the same junctions many times.
    """
    network, arcs = finder.network, route.arcs
    if not len(arcs):
        return ()
    road_map, ways = network.road_map, network.piece_way[arcs // 2]
    heads = {
        k: Stretch(
            road_map.road_name(ways[named]),
            0,
            ref=road_map.names[road_map.way_ref[ways[named]]].replace(";", " / ") or None,
            turn=turn,
            exit=exit_number,
        )
        for k, named, turn, exit_number in _Junctions(finder, arcs, profile).instructions(known)
    }
    starts = np.array(list(heads))
    lengths_km = (np.add.reduceat(network.length_cm[arcs], starts) / CM_PER_KM).tolist()
    signs: list[list[Obstacle]] = [[] for _ in heads]
    for k, obstacle in signs_along(network, arcs, profile):
        signs[np.searchsorted(starts, k, "right") - 1].append(obstacle)
    return tuple(
        replace(head, distance_km=km, limits=restrictions(network, own))
        for head, km, own in zip(heads.values(), lengths_km, signs, strict=True)
    )


class _Junctions:
    """Those of one route. Junction k lies at the start of its arc number k."""

    def __init__(self, finder: Finder, arcs: Ints, profile: Profile) -> None:
        self._network = network = finder.network
        self._arcs, self._turns, self._features = arcs, finder.turns, network.features
        self._verdicts = finder.judge.legality(profile).verdicts
        self._angle = [math.nan, *finder.turns.turn_deg(arcs[:-1], arcs[1:]).tolist()]
        road_map, ways = network.road_map, network.piece_way[arcs // 2]
        name = road_map.way_name[ways]
        # Nameless ways are one road on a real map; an edge list's are known by their nodes.
        self._road = name if road_map.node_labels is None else np.where(name > 0, name, -1 - ways)

    def instructions(self, known: KnownTurns) -> Iterator[tuple[int, int, str | None, int | None]]:
        """Each stretch's first arc, the arc that names it, its turn and its roundabout's exit."""
        arcs, network = self._arcs, self._network
        circle, ferry = self._features.roundabout[arcs], self._features.ferry[arcs]
        changes = (self._road[1:] != self._road[:-1]) | (arcs[1:] == arcs[:-1] ^ 1)
        changes |= (circle[1:] != circle[:-1]) | (ferry[1:] != ferry[:-1])
        yield 0, 0, None, None
        left_at, listed = 0, arcs.tolist()
        for k in (
            np.flatnonzero(changes | (network.degree[network.tail[arcs[1:]]] > 2)) + 1
        ).tolist():
            if k <= left_at:
                continue
            if circle[k] and not circle[k - 1] and not circle[k:].all():
                left_at = k + int(circle[k:].argmin())
                yield k, left_at, "roundabout", self._exit_number(k, left_at)
            elif ferry[k] and not ferry[k - 1]:
                yield k, k, "ferry", None
            elif ferry[k - 1] and not ferry[k]:
                yield k, k, "straight", None
            else:
                if (pair := (listed[k - 1], listed[k])) not in known:
                    known[pair] = None if circle[k] else self._turn(k)
                if known[pair] or changes[k - 1]:
                    yield k, k, known[pair], None

    def _turn(self, k: int) -> str | None:
        """None where the road merely goes on, or the map does not tell."""
        before, arc, angle = int(self._arcs[k - 1]), int(self._arcs[k]), self._angle[k]
        if arc == before ^ 1:
            return "u-turn"
        others = self._other_roads(k)
        if math.isnan(angle):
            return None
        renamed = self._road[k] != self._road[k - 1]
        if not others:
            # With no choice, only the corner of two streets is worth a word.
            crossing = self._network.degree[self._network.tail[arc]] > 2
            return _word(angle) if crossing and renamed and abs(angle) >= _SLIGHT_DEG else None
        angles = self._turns.turn_deg(np.full(len(others), before), np.array(others))
        nearest = int(np.nan_to_num(np.abs(angles - angle), nan=360).argmin())
        if abs(angle) >= _SLIGHT_DEG:
            bends_most = renamed or not self._road[k] or (np.abs(angles) < abs(angle)).any()
            return _word(angle) if bends_most else None
        link = self._features.link
        leaves = link[arc] or (renamed and not link[others[nearest]])
        same_name = self._name(others[nearest]) == self._name(arc) and not link[others[nearest]]
        if abs(angles[nearest] - angle) < _FORK_DEG and (leaves or same_name):
            return "slight right" if angle > angles[nearest] else "slight left"
        turns_off = self._name(before) > 0 and self._name(before) in map(self._name, others)
        return _word(angle) if renamed and (turns_off or abs(angle) >= _STRAIGHT_DEG) else None

    def _exit_number(self, entered_at: int, left_at: int) -> int:
        passed = (self._other_roads(k) for k in range(entered_at + 1, left_at))
        return 1 + sum(not self._features.roundabout[others].all() for others in passed if others)

    def _other_roads(self, k: int) -> list[int]:
        """The arcs that a driver could mistake for the route's: no driveways, no wrong ways."""
        network, before, arc = self._network, int(self._arcs[k - 1]), int(self._arcs[k])
        order, starts = network.arcs_out
        junction = network.tail[arc]
        return [
            other
            for other in order[starts[junction] : starts[junction + 1]].tolist()
            if other not in (arc, before ^ 1)
            and network.drivable[other]
            and (self._is_minor(arc) or not self._is_minor(other))
            and all(kind != "one-way" for kind, _ in self._verdicts[network.rule[other]].signs)
        ]

    def _is_minor(self, arc: int) -> bool:
        return self._features.classes[self._features.road_class[arc]] in _MINOR_CLASSES

    def _name(self, arc: int) -> int:
        return int(self._network.road_map.way_name[self._network.piece_way[arc // 2]])


def _word(angle_deg: float) -> str:
    size, side = abs(angle_deg), "right" if angle_deg > 0 else "left"
    if size < _STRAIGHT_DEG:
        return "straight"
    if size < _SLIGHT_DEG:
        return f"slight {side}"
    return side if size < _SHARP_DEG else f"sharp {side}" if size < _BACK_DEG else "u-turn"
