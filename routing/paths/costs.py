"""The cost that a search minimises under each preference.

A cost is the preferred quantity times a power of two, plus one that breaks ties. Its 53 exact bits
then decide alike in every engine, and give both the length and the time of a path in one search.
"""

from collections.abc import Callable
from typing import Literal

import numpy as np

from ...config.common.arrays import Floats, Ints
from ..model.profile import Profile
from ..network.network import Network
from .links import Links
from .moves import Moves
from .practical import HAIRPIN_TICKS, PracticalCosts
from .trees import Trees
from .turns import Turns, length_m

Prefer = Literal["shortest", "fastest", "practical"]

_TICKS_BELOW, _CM_BELOW = float(2**23), float(2**30)
_PRACTICAL_SCALE = float(2**26)  # leaves the exact bits room for a hundred hairpins


class Costs:
    def __init__(self, network: Network, links: Links, turns: Turns, prefer: Prefer) -> None:
        self._prefer = prefer
        self._length_cm: Floats = np.append(links.total(network.length_cm), 0.0)
        self._ticks: Floats = np.append(links.total(network.ticks), 0.0)
        self._practical = PracticalCosts(network, links, turns) if prefer == "practical" else None

    def key(self, profile: Profile) -> float | None:
        """Equal for the trucks that have the same costs."""
        return float(length_m(profile)) if self._practical else None

    def of_moves(self, moves: Moves, profile: Profile) -> Floats:
        if self._practical is None:
            return self._packed()[moves.link]
        ticks = self._practical.of_links(length_m(profile))[moves.link]
        ticks += HAIRPIN_TICKS * moves.hairpin
        cost: Floats = ticks * _PRACTICAL_SCALE + self._length_cm[moves.link]
        return cost

    def of_turns(self, profile: Profile) -> Callable[[Ints, Ints], Floats] | None:
        """A function of the links before and after; None if turns are free."""
        if (practical := self._practical) is None:
            return None
        metres = length_m(profile)
        return lambda before, after: practical.of_turns(before, after, metres) * _PRACTICAL_SCALE

    def length_and_time(self, trees: Trees) -> tuple[Floats, Floats]:
        """The real centimetres and ticks of each path; inf where there is none."""
        packed = trees.sums(self._packed()) if self._practical else trees.cost
        by_time, found = self._prefer == "fastest", trees.cost < np.inf
        scale = _CM_BELOW if by_time else _TICKS_BELOW
        major = np.floor(packed / scale)
        minor = np.subtract(packed, major * scale, out=major.copy("K"), where=found)
        length_cm, ticks = (minor, major) if by_time else (major, minor)
        if self._may_overflow(major.max(initial=0, where=found)):
            length_cm, ticks = trees.sums(self._length_cm), trees.sums(self._ticks)
        length_cm[~found] = ticks[~found] = np.inf
        return length_cm, ticks

    def _packed(self) -> Floats:
        if self._prefer == "fastest":
            return self._ticks * _CM_BELOW + self._length_cm
        return self._length_cm * _TICKS_BELOW + self._ticks

    def _may_overflow(self, most: float) -> bool:
        """Whether a path with this much of the first quantity can have too much of the second."""
        major, minor, room = self._length_cm, self._ticks, _TICKS_BELOW
        if self._prefer == "fastest":
            major, minor, room = minor, major, _CM_BELOW
        if most >= 2**53 / room:
            return True
        # At this rate, the longest path fills half the room. Links above it may fill the rest.
        rate = room / 2 / max(most, 1)
        return bool(np.maximum(minor - rate * major, 0).sum() >= room / 2)
