"""The angles of turns, and the hairpins among them."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...config.common.arrays import Floats, Ints, Mask
from ...config.common.geo import distance_m
from ..legality.turn_bans import Manoeuvre
from ..model.profile import Profile
from ..network.arrays import spans
from ..network.network import Network

HAIRPIN_DEG = 150
_ROOM_IN_LENGTHS = 1.25
"""A truck that must turn back within this many of its own lengths makes a hairpin."""
_MOST_ROOM_CM = 2500
_USUAL_LENGTHS_M = ((3.5, 6), (7.5, 8), (32, 10))
"""By the highest plated weight, for a truck that gives no length."""
_ARTICULATED_M = 16.5
# A road's direction at a junction is measured over both distances: its mouth is often flared.
_MOUTH_M, _APPROACH_M = 0.5, 10
# An edge list gives no shapes, so only its short and nearly straight roads have a direction.
_STRAIGHT_RATIO, _LONGEST_STRAIGHT_M = 1.1, 2000


class SpreadHairpin(NamedTuple):
    """A hairpin made of several turns, as through the gap in a dual carriageway."""

    arcs: Manoeuvre
    between_cm: int
    """The length of all its arcs but the first and the last."""


def length_m(profile: Profile) -> float:
    """The truck's length, or the usual one for its plated weight. It never depends on the load."""
    plated_t = profile.plated_t or np.inf
    usual = (metres for most_t, metres in _USUAL_LENGTHS_M if plated_t <= most_t)
    return profile.length_m or next(usual, _ARTICULATED_M)


def room_cm(profile: Profile) -> float:
    return min(_MOST_ROOM_CM, 100 * _ROOM_IN_LENGTHS * length_m(profile))


class Turns:
    """A turn leads from an arc to one that leaves its head. No angle depends on the stops."""

    def __init__(self, network: Network) -> None:
        self._network = network

    def turn_deg(self, before: Ints, after: Ints) -> Floats:
        """From -180 to 180, positive to the right; nan where the map does not tell."""
        return _between(self._approach_deg, before, after)

    def is_hairpin(self, before: Ints, after: Ints) -> Mask:
        """Turning round counts, with or without coordinates. A bend within a road does not."""
        sharp = np.abs(self.turn_deg(before, after)) >= HAIRPIN_DEG
        sharp |= np.abs(_between(self._mouth_deg, before, after)) >= HAIRPIN_DEG
        found: Mask = sharp & self._network.is_listed[self._network.head[before]]
        found |= after == before ^ 1
        return found

    def hairpins(self, arcs: Ints, profile: Profile) -> Ints:
        """The places in a route's arcs at whose head a hairpin begins for this truck."""
        network, found = self._network, self.is_hairpin(arcs[:-1], arcs[1:])
        single, first = found.copy(), np.flatnonzero(~found)
        between_cm = np.zeros(len(first), dtype=np.int64)
        for count in range(2, len(arcs)):
            middle = arcs[np.minimum(first + count - 1, len(arcs) - 1)]
            between_cm += network.length_cm[middle]
            going = (first + count < len(arcs)) & (between_cm <= room_cm(profile))
            going &= ~network.features.roundabout[middle]
            first, between_cm = first[going], between_cm[going]
            if not len(first):
                break
            turned = self._turns_back(arcs[first], arcs[first + count])
            found[first[turned & ~single[first + count - 1]]] = True
            going = ~turned & ~single[first + count - 1]
            first, between_cm = first[going], between_cm[going]
        return np.flatnonzero(found)

    @cached_property
    def spread_hairpins(self) -> tuple[SpreadHairpin, ...]:
        """Those of the longest truck. A roundabout is built for turning back, and makes none."""
        network, (order, starts) = self._network, self._network.arcs_out
        short = (network.length_cm <= _MOST_ROOM_CM) & ~network.features.roundabout
        near = np.bincount(network.tail[short & network.drivable], minlength=network.size) > 0
        runs = np.flatnonzero(network.drivable & (near & network.is_listed)[network.head])[:, None]
        between_cm = np.zeros(len(runs), dtype=np.int64)
        found: list[SpreadHairpin] = []
        while len(runs):
            at = network.head[runs[:, -1]]
            counts = starts[at + 1] - starts[at]
            arc = order[spans(starts[at], counts)]
            runs, between_cm = runs.repeat(counts, axis=0), between_cm.repeat(counts)
            going = network.drivable[arc] & ~self.is_hairpin(runs[:, -1], arc)
            going &= (runs // 2 != arc[:, None] // 2).all(axis=1)
            turned = going & self._turns_back(runs[:, 0], arc)
            runs = np.column_stack([runs, arc])
            whole = map(tuple, runs[turned].tolist())
            found += map(SpreadHairpin, whole, between_cm[turned].tolist())
            between_cm += network.length_cm[arc]
            going &= ~turned & short[arc] & (between_cm <= _MOST_ROOM_CM)
            runs, between_cm = runs[going], between_cm[going]
        return tuple(found)

    def _turns_back(self, first: Ints, last: Ints) -> Mask:
        network = self._network
        listed = network.is_listed[network.head[first]] & network.is_listed[network.tail[last]]
        found: Mask = listed & (np.abs(self.turn_deg(first, last)) >= HAIRPIN_DEG)
        return found

    @cached_property
    def _mouth_deg(self) -> Floats:
        return _headings_deg(self._network, _MOUTH_M)

    @cached_property
    def _approach_deg(self) -> Floats:
        return _headings_deg(self._network, _APPROACH_M)


def _between(heading_deg: Floats, before: Ints, after: Ints) -> Floats:
    turn = heading_deg[after] - heading_deg[before ^ 1]
    angle: Floats = turn - 360 * np.floor(turn / 360) - 180
    return angle


def _headings_deg(network: Network, reach_m: float) -> Floats:
    """By arc, the bearing from its tail to the point this far on, or to the next junction."""
    road_map, first, last = network.road_map, network.first_point, network.last_point
    lat, lon = road_map.lat[road_map.point_node], road_map.lon[road_map.point_node]
    step_m = road_map.step_m + 1e-4  # so that no two points are at one distance
    along_m = np.cumsum(step_m) - step_m
    # The road of each piece reaches past the stops on it, to the junctions of the map.
    begins = network.is_listed[network.tail[::2]]
    road = np.cumsum(begins) - 1
    low, high = first[begins][road], last[np.append(begins[1:], True)][road]

    point = np.column_stack([first, last]).ravel()
    low, high = low.repeat(2), high.repeat(2)
    goal_m = along_m[point] + np.tile([reach_m, -reach_m], len(first))
    goal_m = np.clip(goal_m, along_m[low], along_m[high])
    step = np.clip(np.searchsorted(along_m, goal_m) - 1, low, high - 1)
    share = (goal_m - along_m[step]) / step_m[step]
    north = lat[step] - lat[point] + share * (lat[step + 1] - lat[step])
    east = _wrapped(lon[step] - lon[point]) + share * _wrapped(lon[step + 1] - lon[step])
    east *= np.cos(np.radians(lat[point]))
    known = np.hypot(north, east) > 1e-8
    if road_map.node_labels is not None:
        straight_m = distance_m(lat[step], lon[step], lat[step + 1], lon[step + 1])
        known &= step_m[step] <= _STRAIGHT_RATIO * straight_m + 5
        known &= along_m[high] - along_m[low] <= _LONGEST_STRAIGHT_M
    return np.where(known, np.degrees(np.arctan2(east, north)).round(1), np.nan)


def _wrapped(east_deg: Floats) -> Floats:
    wrapped: Floats = east_deg - 360 * np.rint(east_deg / 360)
    return wrapped
