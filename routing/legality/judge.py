"""What one truck may do on every arc of a network.

A trip goes through five phases in order, any of which may be empty. It leaves the roads at its
first stop that are local-only even for the empty truck, then those that are so by its load. It
runs on roads open to through traffic, and enters its last stop's roads in the opposite order. So
a road that a load makes local-only opens no short cut that the empty truck would not have.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...config.common.arrays import Ints, Mask
from ..model.profile import Profile
from ..network.arrays import marked
from ..network.network import Network
from ..rules.conditions import HGV_ABOVE_T, is_heavy
from ..rules.rule import (
    CLOSED,
    LOCAL,
    OPEN,
    Sign,
    Verdict,
    is_local_by_weight,
    is_timed,
    judge,
    judge_at_best,
    weight_breaks_t,
)
from ..rules.turns import turn_signs
from .enclaves import Enclaves
from .turn_bans import Ban, find_bans

PHASES = LEAVING_INNER, LEAVING, THROUGH, ENTERING, ENTERING_INNER = 1, 2, 4, 8, 16
UNSIGNED: Sign = ("access", "local traffic only")

Flags = NDArray[np.uint8]

_ANY_WEIGHT_T = 1e6


@dataclass(frozen=True)
class TimedProfile(Profile):
    """A truck that is judged for other minutes than those of the whole working day."""

    minutes: int = 0
    at_best: bool = False
    """A road counts as open if it is at any of the minutes, rather than at all of them."""

    @property
    def plain(self) -> Profile:
        return Profile(*(getattr(self, field.name) for field in fields(Profile)))


def timed(profile: Profile, minutes: int, at_best: bool = False) -> TimedProfile:
    return TimedProfile(**vars(profile), minutes=minutes, at_best=at_best)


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
        self.timed_rules = [rule for rule in used.tolist() if is_timed(book.rules[rule])]
        self.timed_turns = [tags for tags, topic in enumerate(book.turns) if is_timed((topic,))]
        self._local_by_weight = [is_local_by_weight(rule) for rule in book.rules]
        self._by_profile: dict[Profile, Legality] = {}
        self._by_status: dict[tuple[bytes, ...], tuple[Flags, Mask]] = {}
        self._shut_in: dict[bytes, tuple[Ints, Ints]] = {}
        self._enclaves = Enclaves(network)
        self._verdicts: dict[Profile, tuple[Verdict, ...]] = {}

    def legality(self, profile: Profile) -> Legality:
        if known := self._by_profile.get(profile):
            return known
        asked, profile = profile, self.heaviest_alike(profile)
        if profile not in self._by_profile:
            key = self._statuses(profile), self._statuses(emptied(profile))
            if key not in self._by_status:
                self._by_status[key] = self._flags(*key)
            turns = self._turns(profile)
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
            for ban in self.bans_from.get(arc, ()):
                sign = legality.turns.get((ban.tags, ban.only))
                if sign and tuple(run[at : at + len(ban.arcs)]) == ban.arcs:
                    yield Obstacle(arc, ("turn", sign), at_head=True)
        if barred.any():  # it may be barred only for lying at a gate that the trip does not pass
            yield Obstacle(int(arcs[barred.argmax()]), UNSIGNED)

    @cached_property
    def bans_from(self) -> dict[int, list[Ban]]:
        bans: dict[int, list[Ban]] = {}
        for ban in self.turn_bans.bans:
            bans.setdefault(ban.arcs[0], []).append(ban)
        return bans

    def heaviest_alike(self, profile: Profile) -> Profile:
        """The profile that represents this truck's weight class, so that results are shared."""
        gross_t = round(profile.gross_t, 3)
        tops = (*self.weight_breaks_t, HGV_ABOVE_T, profile.plated_t or 0, _ANY_WEIGHT_T)
        return replace(profile, gross_t=min((t for t in tops if t >= gross_t), default=gross_t))

    def _turns(self, profile: Profile) -> dict[tuple[int, bool], str]:
        book = self.network.book
        minutes = profile.minutes if isinstance(profile, TimedProfile) else book.workday.minutes
        at_best = isinstance(profile, TimedProfile) and profile.at_best
        return {
            (tags, only): sign
            for tags, topic in enumerate(book.turns)
            for only, sign in turn_signs(topic, profile, minutes, at_best).items()
        }

    def _judged(self, profile: Profile) -> tuple[Verdict, ...]:
        book = self.network.book
        if not isinstance(profile, TimedProfile):
            minutes = book.workday.minutes
            return tuple(judge(rule, profile, minutes) for rule in book.rules)
        self._statuses(profile.plain)
        verdicts = list(self._verdicts[profile.plain])
        decide = judge_at_best if profile.at_best else judge
        for rule in self.timed_rules:
            verdicts[rule] = decide(book.rules[rule], profile, profile.minutes)
        return tuple(verdicts)

    def _statuses(self, profile: Profile) -> bytes:
        if profile not in self._verdicts:
            self._verdicts[profile] = self._judged(profile)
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
