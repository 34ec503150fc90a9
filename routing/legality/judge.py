"""What one truck may do on every arc of a network.

A trip goes through five phases in order, any of which may be empty. It leaves the roads at its
first stop that are local-only even for the empty truck, then those that are so by its load. It
runs on roads open to through traffic, and enters its last stop's roads in the opposite order. So
a road that a load makes local-only opens no short cut that the empty truck would not have.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...config.common.arrays import Ints, Mask
from ..network.arrays import marked
from ..network.network import Network
from ..profile import Profile
from ..rules.conditions import HGV_ABOVE_T, is_heavy
from ..rules.rule import (
    CLOSED,
    LOCAL,
    OPEN,
    Sign,
    Verdict,
    is_local_by_weight,
    judge,
    weight_breaks_t,
)
from ..rules.turns import turn_signs
from .enclaves import Enclaves
from .turn_bans import Ban, find_bans

PHASES = LEAVING_INNER, LEAVING, THROUGH, ENTERING, ENTERING_INNER = 1, 2, 4, 8, 16
UNSIGNED: Sign = ("access", "local traffic only")

Flags = NDArray[np.uint8]

_ANY_WEIGHT_T = 1e6


class Obstacle(NamedTuple):
    """What stops a truck on an arc or, with `at_head`, at the junction that it leads to."""

    arc: int
    sign: Sign
    at_head: bool = False


@dataclass(frozen=True, eq=False)
class Legality:
    verdicts: tuple[Verdict, ...]
    """By rule."""
    phases: Flags
    """By arc, the phases that it may serve."""
    closed: Mask
    """The junctions that it may drive up to, but not pass."""
    turns: Mapping[tuple[int, bool], str]
    """The signs of the turn restrictions that bind, by a ban's `tags` and `only`."""


class Judge:
    """Works out each truck's `Legality` on a network, and caches it."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.turn_bans = find_bans(network)
        book = network.book
        used = np.union1d(np.unique(book.way_rule[np.unique(network.piece_tags)]), book.node_rule)
        topics = [*(topic for rule in used for topic in book.rules[rule]), *book.turns]
        self.weight_breaks_t = tuple(sorted(weight_breaks_t(topics)))
        self._local_by_weight = [is_local_by_weight(rule) for rule in book.rules]
        self._by_profile: dict[Profile, Legality] = {}
        self._by_status: dict[tuple[bytes, ...], tuple[Flags, Mask]] = {}
        self._shut_in: dict[bytes, tuple[Ints, Ints]] = {}
        self._enclaves = Enclaves(network)
        self._verdicts: dict[Profile, tuple[Verdict, ...]] = {}

    def legality(self, profile: Profile) -> Legality:
        if known := self._by_profile.get(profile):
            return known
        asked, profile = profile, self._heaviest_alike(profile)
        if profile not in self._by_profile:
            key = self._statuses(profile), self._statuses(emptied(profile))
            if key not in self._by_status:
                self._by_status[key] = self._flags(*key)
            turns = {
                (tags, only): sign
                for tags, topic in enumerate(self.network.book.turns)
                for only, sign in turn_signs(topic, profile).items()
            }
            verdicts = self._verdicts[profile]
            self._by_profile[profile] = Legality(verdicts, *self._by_status[key], turns)
        return self._by_profile.setdefault(asked, self._by_profile[profile])

    def obstacles(self, arcs: Ints, profile: Profile) -> Iterator[Obstacle]:
        """All that keeps this truck from driving these arcs as one trip."""
        network, legality = self.network, self.legality(profile)
        barred = _out_of_phase(legality.phases[arcs])
        passed = network.head[arcs[:-1]]
        for k in np.flatnonzero(barred | np.append(legality.closed[passed], False)[: len(arcs)]):
            arc = int(arcs[k])
            if barred[k]:
                yield from (Obstacle(arc, s) for s in legality.verdicts[network.rule[arc]].signs)
            if k < len(passed):
                signs = legality.verdicts[network.junction_rule[passed[k]]].signs
                yield from (Obstacle(arc, sign, at_head=True) for sign in signs)
        run = arcs.tolist()
        for at, arc in enumerate(run if legality.turns else ()):
            for ban in self._bans_from.get(arc, ()):
                sign = legality.turns.get((ban.tags, ban.only))
                if sign and tuple(run[at : at + len(ban.arcs)]) == ban.arcs:
                    yield Obstacle(arc, ("turn", sign), at_head=True)
        if barred.any():  # it may be barred only for lying at a gate that the trip does not pass
            yield Obstacle(int(arcs[barred.argmax()]), UNSIGNED)

    @cached_property
    def _bans_from(self) -> dict[int, list[Ban]]:
        bans: dict[int, list[Ban]] = {}
        for ban in self.turn_bans.bans:
            bans.setdefault(ban.arcs[0], []).append(ban)
        return bans

    def _heaviest_alike(self, profile: Profile) -> Profile:
        """The profile that represents this truck's weight class, so that results are shared."""
        gross_t = round(profile.gross_t, 3)
        tops = (*self.weight_breaks_t, HGV_ABOVE_T, profile.plated_t or 0, _ANY_WEIGHT_T)
        return replace(profile, gross_t=min((t for t in tops if t >= gross_t), default=gross_t))

    def _statuses(self, profile: Profile) -> bytes:
        if profile not in self._verdicts:
            self._verdicts[profile] = tuple(judge(r, profile) for r in self.network.book.rules)
        return bytes(verdict.status for verdict in self._verdicts[profile])

    def _on_arcs(self, statuses: bytes) -> tuple[Flags, Mask]:
        """Each arc's status, and the closed junctions. A local-only gate makes its road local."""
        network, by_rule = self.network, np.frombuffer(statuses, dtype=np.uint8)
        status, at_junction = by_rule[network.rule], by_rule[network.junction_rule]
        status[~network.drivable] = CLOSED
        if (gates := at_junction == LOCAL).any():
            reach = network.gate_reach
            gated = marked(reach[gates[network.tail] & network.drivable], len(reach) + 1)
            status[gated[reach] & (status == OPEN)] = LOCAL
        return status, at_junction == CLOSED

    def _flags(self, own: bytes, empty: bytes) -> tuple[Flags, Mask]:
        status, closed = self._on_arcs(own)
        phases = np.where(status == OPEN, THROUGH, 0).astype(np.uint8)
        if not (status == LOCAL).any():
            return phases, closed
        inner = (status == LOCAL) & (self._on_arcs(empty)[0] == LOCAL)
        outer = (status == LOCAL) & ~inner
        # Enclaves must not grow with the load, or more load could shorten a route.
        laden = bytes(
            LOCAL if s == OPEN and w else s
            for s, w in zip(empty, self._local_by_weight, strict=True)
        )
        levels = [(inner, empty, LEAVING_INNER, ENTERING_INNER), (outer, laden, LEAVING, ENTERING)]
        for local, statuses, *directions in (level for level in levels if level[0].any()):
            if statuses not in self._shut_in:
                self._shut_in[statuses] = self._enclaves.find(*self._on_arcs(statuses))
            for phase, arcs in zip(directions, self._shut_in[statuses], strict=True):
                phases[local] |= phase
                phases[arcs[(status[arcs] != CLOSED) & ~inner[arcs]]] |= phase
        return phases, closed


def emptied(profile: Profile) -> Profile:
    """The same truck at a negligible gross weight. It still counts as a lorry if it was one."""
    plated_t = profile.plated_t
    if plated_t is None or plated_t < profile.gross_t:
        plated_t = HGV_ABOVE_T + 0.001 * is_heavy(profile)
    return replace(profile, gross_t=0, plated_t=plated_t)


def _out_of_phase(phases: Flags) -> Mask:
    """The arcs of a trip that fit neither its start, nor its middle, nor its end."""
    fits = phases & THROUGH > 0
    for order, ends in ((1, (LEAVING_INNER, LEAVING)), (-1, (ENTERING_INNER, ENTERING))):
        done = 0
        for phase in ends:
            done += np.logical_and.accumulate(phases[::order][done:] & phase > 0).sum()
        fits[::order][:done] = True
    return ~fits
