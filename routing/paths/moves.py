"""Turn restrictions as a state machine over the links.

A state is a node, together with the prefix of a banned manoeuvre or of a hairpin that has just been
driven. States with an empty prefix have the numbers of their nodes.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...config.common.arrays import Ints, Mask
from ..legality.turn_bans import Manoeuvre
from ..network.arrays import spans
from .links import Links

_BANNED = -1


@dataclass(frozen=True, eq=False)
class Moves:
    """Each drives a link from one state to another. They are sorted by their start."""

    state_node: Ints
    start: Ints
    link: Ints
    end: Ints
    hairpin: Mask
    """Whether the move completes a hairpin that is spread over several links."""


def make_moves(
    links: Links, bans: Iterable[Manoeuvre], hairpins: Iterable[Manoeuvre], arc_count: int
) -> Moves:
    nodes = len(links.node_junction)
    states: dict[Manoeuvre, int] = {}
    onward: dict[Manoeuvre, dict[int, int]] = {}
    turning_back: dict[Manoeuvre, list[int]] = {}
    banned, sharp = (list(_link_runs(links, runs, arc_count)) for runs in (bans, hairpins))
    for run in (*banned, *sharp):
        for k in range(1, len(run)):
            state = states.setdefault(run[:k], nodes + len(states))
            onward.setdefault(run[: k - 1], {})[run[k - 1]] = state
    for run in banned:
        onward.setdefault(run[:-1], {})[run[-1]] = _BANNED
    for run in sharp:
        turning_back.setdefault(run[:-1], []).append(run[-1])

    after_link = links.head.copy()
    after_link[list(onward.get((), {}))] = list(onward.get((), {}).values())
    state_node = np.concatenate([np.arange(nodes), links.head[[run[-1] for run in states]]])
    counts = np.diff(links.out_start)[state_node]
    link = spans(links.out_start[state_node], counts)
    end = after_link[link]

    # Each suffix of a prefix may begin another ban. The longest gives the next state; any may ban.
    offset = (np.cumsum(counts) - counts - links.out_start[state_node]).data
    ends, hairpin = end.data, np.zeros(len(end), dtype=bool)
    for run, state in states.items():
        for k in reversed(range(len(run))):
            for next_link, next_state in onward.get(run[k:], {}).items():
                if ends[offset[state] + next_link] != _BANNED:
                    ends[offset[state] + next_link] = next_state
            for next_link in turning_back.get(run[k:], ()):
                hairpin[offset[state] + next_link] = True
    legal = end != _BANNED
    start = np.repeat(np.arange(len(state_node)), counts)
    return Moves(state_node, start[legal], link[legal], end[legal], hairpin[legal])


def _link_runs(links: Links, arc_runs: Iterable[Manoeuvre], arc_count: int) -> Iterable[Manoeuvre]:
    """A link ends wherever a run's arcs meet, so each arc stands for a link of its own."""
    link_of = np.full(arc_count, -1)
    link_of[links.arcs] = np.repeat(np.arange(len(links.tail)), np.diff(links.arc_start))
    look_up = link_of.data.__getitem__
    runs = (tuple(map(look_up, run)) for run in arc_runs)
    return (run for run in runs if -1 not in run)
