"""The audit's own timing of a route: the minutes at which the truck is on each of its arcs."""

from collections.abc import Sequence
from functools import cached_property

from ...config.common.arrays import Ints
from ...config.common.units import clock
from ..network.network import TICKS_PER_MIN
from ..rules.times import DAY_MIN, HORIZON_MIN


class RouteClock:
    """Sets of minutes are as in `rules.times`. `ticks` is the driving time of each arc."""

    def __init__(self, ticks: Ints, depart_min: float, pauses: Sequence[tuple[int, int]]) -> None:
        self._ticks, self._depart_min, self._pauses = ticks, depart_min, sorted(pauses)

    def on(self, k: int) -> int:
        """While the truck is on its arc number `k`, pauses there included."""
        first, last = self._reached[k] // TICKS_PER_MIN, (self._reached[k + 1] - 1) // TICKS_PER_MIN
        return sum({1 << _within_horizon(minute) for minute in range(first, last + 1)})

    def at_end(self, k: int) -> int:
        return 1 << _within_horizon(self._reached[k + 1] // TICKS_PER_MIN)

    def time(self, k: int) -> str:
        """When the truck enters arc `k`."""
        return clock(self._reached[k] // TICKS_PER_MIN)

    @cached_property
    def _reached(self) -> list[int]:
        """When it enters each arc, and then when it arrives, in ticks since midnight."""
        reached, pauses = [round(self._depart_min * TICKS_PER_MIN)], list(self._pauses)
        for ticks in self._ticks.tolist():
            now = reached[-1] + ticks
            while pauses and pauses[0][0] * TICKS_PER_MIN < now:
                begins, ends = pauses.pop(0)
                now += (ends - begins) * TICKS_PER_MIN
            reached.append(now)
        return reached


def _within_horizon(minute: int) -> int:
    """The days after the last one that tags are read for are taken to be like it."""
    return max(0, min(minute, HORIZON_MIN - DAY_MIN + minute % DAY_MIN))
