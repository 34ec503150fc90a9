"""Graph reduction: a smaller network that has the same routes between the stops.

Dead ends without a stop are removed, and each chain of arcs with one rule becomes one link.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...config.common.arrays import Ints, Mask
from ..legality.turn_bans import Manoeuvre
from ..network.arrays import marked, spans, starts_of
from ..network.network import Network

_PRUNING_ROUNDS = 12  # each takes the last piece off every dead end; later ones find little


@dataclass(frozen=True, eq=False)
class Links:
    """Directed, and sorted by tail. Their ends are nodes: the junctions that were kept."""

    node_junction: Ints
    tail: Ints
    head: Ints
    road: Ints
    """The same for a link and its reverse, and for no other."""
    arcs: Ints
    arc_start: Ints
    """Where each link's arcs begin in `arcs`, and then where the last link's end."""

    @cached_property
    def out_start(self) -> Ints:
        return starts_of(self.tail, len(self.node_junction))

    def arcs_of(self, links: Ints) -> Ints:
        starts = self.arc_start[links]
        return self.arcs[spans(starts, self.arc_start[links + 1] - starts)]

    def total(self, by_arc: Ints) -> Ints:
        return np.add.reduceat(by_arc[self.arcs], self.arc_start[:-1])


def make_links(
    network: Network,
    stops: Ints,
    bans: Sequence[Manoeuvre],
    hairpins: Sequence[Manoeuvre] = (),
    reduce: bool = True,
) -> Links:
    """Without `reduce`, every drivable arc is a link."""
    tail, head, size = network.tail, network.head, network.size
    needed = marked(stops, size) | (not reduce)
    arcs = np.flatnonzero(network.drivable)
    # A dead end is a node to turn round, which is worth a visit only where turns are banned.
    if not bans:
        arcs = _pruned(network, arcs, needed)
    needed |= network.junction_rule > 0
    needed[head[[arc for run in (*bans, *hairpins) for arc in run[:-1]]]] = True

    following = _following(network, arcs, needed)
    last, left = following.copy(), (following != np.arange(len(tail))).astype(np.int64)
    moving = np.flatnonzero(left)
    for _ in range(len(moving).bit_length() + 1):  # each round doubles the stride along a chain
        moving = moving[following[last[moving]] != last[moving]]
        left[moving] += left[last[moving]]
        last[moving] = last[last[moving]]
    arcs = arcs[following[last[arcs]] == last[arcs]]  # a ring with no junction has no last arc

    inner = marked(following[arcs][left[arcs] > 0], len(tail))
    firsts = arcs[~inner[arcs]]
    firsts = firsts[np.argsort(tail[firsts], kind="stable")]
    arc_start = np.concatenate([[0], np.cumsum(left[firsts] + 1)])
    link_end = np.zeros(len(tail), dtype=np.int64)
    link_end[last[firsts]] = arc_start[1:] - 1
    ordered = np.empty(len(arcs), dtype=np.int64)
    ordered[link_end[last[arcs]] - left[arcs]] = arcs

    is_node = marked(np.concatenate([tail[firsts], stops]), size)
    node = np.cumsum(is_node) - 1
    road = np.minimum(firsts, last[firsts]) // 2
    ends = node[tail[firsts]], node[head[last[firsts]]]
    return Links(np.flatnonzero(is_node), *ends, road, ordered, arc_start)


def _pruned(network: Network, arcs: Ints, needed: Mask) -> Ints:
    for _ in range(_PRUNING_ROUNDS):
        tail = network.tail[arcs]
        loose = (np.bincount(tail, minlength=network.size) == 1) & ~needed
        if not loose.any():
            break
        arcs = arcs[~(loose[tail] | loose[network.head[arcs]])]
    return arcs


def _following(network: Network, arcs: Ints, needed: Mask) -> Ints:
    """By arc, the arc that continues its link; itself at the link's end."""
    tail, rule, reach = network.tail, network.rule, network.gate_reach
    plain = (np.bincount(tail[arcs], minlength=network.size) == 2) & ~needed
    out = arcs[plain[tail[arcs]]]
    one, other = out[np.argsort(tail[out], kind="stable")].reshape(-1, 2).T
    main = network.book.main[network.piece_tags]
    alike = (rule[one ^ 1] == rule[other]) & (rule[other ^ 1] == rule[one])
    alike &= (reach[one] == reach[other]) & (main[one // 2] == main[other // 2])
    following = np.arange(len(tail))
    following[one[alike] ^ 1], following[other[alike] ^ 1] = other[alike], one[alike]
    return following
