"""What `prefer: practical` minimises: the driving time, plus penalties that are counted as time."""

import numpy as np

from ...config.common.arrays import Floats, Ints, Mask
from ..network.network import TICKS_PER_MIN, Network
from .links import Links
from .turns import Turns

# Shares of a road's driving time that are added to it.
MINOR_STREET = 1.0
OFF_LORRY_ROUTE = 0.15
NARROW = 1.0
UNPAVED = 1.0
STEEP = 0.5
TOLL = 0.25
# Minutes that are added each time. A leg to a stop in a minor street must enter one whichever way
# it comes, so that penalty bears only on short cuts.
ENTERING_MINOR_STREET_MIN = 1.5
BOARDING_FERRY_MIN = 15
RIGHT_ANGLE_MIN_PER_M = 0.01
"""For each metre of the truck's length. It grows with the square of the angle."""
HAIRPIN_MIN = 24 * 60

HAIRPIN_TICKS = HAIRPIN_MIN * TICKS_PER_MIN
_MINOR_CLASSES = ("residential", "living_street", "service", "track", "pedestrian")
_LORRY_CLASSES = ("motorway", "motorway_link", "trunk", "trunk_link")
_NARROW_BELOW_M = 3


class PracticalCosts:
    """Whole ticks, so that sums are exact. Only the turns depend on the truck."""

    def __init__(self, network: Network, links: Links, turns: Turns) -> None:
        self._network, self._links, self._turns = network, links, turns
        features = network.features
        for_lorries = features.lorry_route | _of_class(network, _LORRY_CLASSES)
        self._minor = _of_class(network, _MINOR_CLASSES) & ~features.lorry_route
        added = (
            MINOR_STREET * self._minor
            + OFF_LORRY_ROUTE * ~for_lorries
            + NARROW * (features.narrow | (features.width_m < _NARROW_BELOW_M))
            + UNPAVED * features.unpaved
            + STEEP * features.steep
            + TOLL * features.toll
        )
        self._roads = links.total(np.rint(network.ticks * (1 + added)).astype(np.int64))
        self._first, self._last = (
            links.arcs[links.arc_start[:-1]],
            links.arcs[links.arc_start[1:] - 1],
        )

    def of_links(self, length_m: float) -> Floats:
        """With the turns inside each link, where only dead ends branch off."""
        arcs, starts = self._links.arcs, self._links.arc_start
        inner = np.ones(len(arcs), dtype=bool)
        inner[starts[:-1]] = False
        at, turns = np.flatnonzero(inner), np.zeros(len(arcs))
        turns[at] = self._between_arcs(arcs[at - 1], arcs[at], length_m)
        total: Floats = self._roads + np.add.reduceat(turns, starts[:-1]).astype(float)
        return total

    def of_turns(self, before: Ints, after: Ints, length_m: float) -> Floats:
        """From each link of `before` into that of `after`."""
        return self._between_arcs(self._last[before], self._first[after], length_m)

    def _between_arcs(self, before: Ints, after: Ints, length_m: float) -> Floats:
        network, ferry = self._network, self._network.features.ferry
        right_angles = np.nan_to_num(self._turns.turn_deg(before, after)) / 90
        at_crossing = network.degree[network.head[before]] > 2
        minutes = (
            RIGHT_ANGLE_MIN_PER_M * length_m * right_angles**2 * at_crossing
            + ENTERING_MINOR_STREET_MIN * (self._minor[after] & ~self._minor[before])
            + BOARDING_FERRY_MIN * (ferry[after] & ~ferry[before])
            + HAIRPIN_MIN * self._turns.is_hairpin(before, after)
        )
        ticks: Floats = np.rint(minutes * TICKS_PER_MIN)
        return ticks


def _of_class(network: Network, classes: tuple[str, ...]) -> Mask:
    features = network.features
    return np.array([name in classes for name in features.classes])[features.road_class]
