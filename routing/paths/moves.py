"""The moves that turn restrictions leave.

A state is a place, with a memory of as much of a forbidden run as has just been driven. The plain
states, which remember nothing, are numbered as the places are.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...config.common.arrays import Ints
from ..legality.turn_bans import Run
from ..network.arrays import spans
from .links import Links

_BANNED = -1


@dataclass(frozen=True, eq=False)
class Moves:
    """Each drives a link from one state to another. They are sorted by their start."""

    state_place: Ints
    start: Ints
    link: Ints
    end: Ints


def make_moves(links: Links, arc_runs: Iterable[Run], arc_count: int) -> Moves:
    places = len(links.place_junction)
    states: dict[Run, int] = {}
    onward: dict[Run, dict[int, int]] = {}
    for run in _link_runs(links, arc_runs, arc_count):
        for k in range(1, len(run)):
            state = states.setdefault(run[:k], places + len(states))
            onward.setdefault(run[: k - 1], {}).setdefault(run[k - 1], state)
        onward.setdefault(run[:-1], {})[run[-1]] = _BANNED

    after_link = links.head.copy()
    after_link[list(onward.get((), {}))] = list(onward.get((), {}).values())
    state_place = np.concatenate([np.arange(places), links.head[[run[-1] for run in states]]])
    counts = np.diff(links.out_start)[state_place]
    link = spans(links.out_start[state_place], counts)
    end = after_link[link]

    # Every tail of a memory is a memory too: the longest leads on, and a ban in any of them holds.
    offset = (np.cumsum(counts) - counts - links.out_start[state_place]).data
    ends = end.data
    for run, state in states.items():
        for k in reversed(range(len(run))):
            for next_link, next_state in onward.get(run[k:], {}).items():
                if ends[offset[state] + next_link] != _BANNED:
                    ends[offset[state] + next_link] = next_state
    legal = end != _BANNED
    start = np.repeat(np.arange(len(state_place)), counts)
    return Moves(state_place, start[legal], link[legal], end[legal])


def _link_runs(links: Links, arc_runs: Iterable[Run], arc_count: int) -> Iterable[Run]:
    """A link ends wherever a run's arcs meet, so each arc stands for a link of its own."""
    link_of = np.full(arc_count, -1)
    link_of[links.arcs] = np.repeat(np.arange(len(links.tail)), np.diff(links.arc_start))
    look_up = link_of.data.__getitem__
    runs = (tuple(map(look_up, run)) for run in arc_runs)
    return (run for run in runs if -1 not in run)
