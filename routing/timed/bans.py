"""The roads and turns that the clock or the date opens and closes for one truck."""

from collections.abc import Iterator
from functools import cached_property
from itertools import product

import numpy as np

from ...config.common.arrays import Ints, Mask
from ...config.common.hours import Periods
from ..legality.judge import Judge, Legality, TimedProfile, timed
from ..model.profile import Profile
from ..network.arrays import components, marked
from ..network.network import TICKS_PER_MIN
from ..rules.rule import CLOSED, LOCAL, binding, passing_minutes
from ..rules.times import ALWAYS, HORIZON_MIN, minutes_in, periods_of


class TimedBans:
    """Sets of minutes are as in `rules.times`."""

    def __init__(self, judge: Judge, profile: Profile, stops: Ints) -> None:
        self._is_stop = marked(stops, judge.network.size)
        self._judge, self._profile, self._network = judge, profile, judge.network
        book = judge.network.book
        self._workday = book.workday
        found = ((rule, passing_minutes(book.rules[rule], profile)) for rule in judge.timed_rules)
        self.passing = {rule: sets for rule, sets in found if not {*sets} <= {0, ALWAYS}}
        """By rule: when the truck may pass as through traffic, and when as local traffic."""
        self.turning: dict[tuple[int, bool], int] = {}
        """By a turn ban's `tags` and `only`: when the truck may make the turn."""
        for tags in judge.timed_turns:
            for clause, when in binding(book.turns[tags], profile, ALWAYS):
                if clause.restricts:
                    key = tags, clause.sign.startswith("only")
                    self.turning[key] = self.turning.get(key, ALWAYS) & ~when
        self.turning = {key: minutes for key, minutes in self.turning.items() if minutes}

    @cached_property
    def arcs(self) -> Mask:
        """The arcs that have a timed ban, or lead to a gate or a turn that has one."""
        network = self._network
        is_timed = marked(np.array(list(self.passing), dtype=np.int64), len(network.book.rules))
        arcs: Mask = is_timed[network.rule] | is_timed[network.junction_rule][network.head]
        for ban in self._judge.turn_bans.bans if self.turning else ():
            arcs[ban.arcs[0]] |= (ban.tags, ban.only) in self.turning
        return arcs

    @cached_property
    def windows(self) -> tuple[TimedProfile, ...]:
        """The truck in each part of the working day when more roads are open, the longest first."""
        day = self._workday.minutes
        sets = (*(m for both in self.passing.values() for m in both), *self.turning.values())
        periods = {period for m in sets if m & day != day for period in periods_of(m & day)}
        overlaps = {(max(a, c), min(b, d)) for (a, b), (c, d) in product(periods, repeat=2)}
        ordered = sorted(((a, b) for a, b in overlaps if a < b), key=lambda p: (p[0] - p[1], p))
        return tuple(timed(self._profile, minutes_in([period])) for period in ordered)

    @cached_property
    def at_best(self) -> TimedProfile:
        """The truck with every road that is open to it at some minute of the working day."""
        return timed(self._profile, self._workday.minutes, at_best=True)

    def parts(self, truck: TimedProfile) -> Ints:
        """A label for each junction. No route of this truck joins two that differ.

        It takes far less time than a search, and so spares most of them.
        """
        part, groups = self._parts_all_day
        opened = [
            ends
            for minutes, ends in groups
            if minutes & truck.minutes and (truck.at_best or not truck.minutes & ~minutes)
        ]
        one, other = np.concatenate([np.zeros((2, 0), dtype=np.int64), *opened], axis=1)
        return components(one, other, int(part.max()) + 1)[part]

    def departures(self, arcs: Ints, legality: Legality) -> Periods:
        """When the truck may set out along these arcs, if it drives without a pause."""
        allowed = ALWAYS if self._workday.overruns else minutes_in([(0, self._workday.end_min + 1)])
        for minutes, first, last, _ in self.along(arcs, legality):
            allowed &= _throughout(minutes, last - first) >> first
        return tuple((first, last - 1) for first, last in periods_of(allowed))

    def along(
        self, arcs: Ints, legality: Legality | None = None
    ) -> Iterator[tuple[int, int, int, int]]:
        """For each timed ban on the arcs: when the truck may be there, the minutes of its leg
        from which and until which it is, and the arc.

        Without the `legality` that found the route, any road counts as open to local traffic.
        """
        network = self._network
        if not len(timed_at := np.flatnonzero(self.arcs[arcs]).tolist()):
            return
        ticks = np.append(0, np.cumsum(network.ticks[arcs]))
        rules, gates = network.rule[arcs], network.junction_rule[network.head[arcs]]
        at_end = self._local_ends(rules)

        def when(rule: int, local: bool) -> int:
            local |= legality is None or legality.verdicts[rule].status == LOCAL
            return self.passing[rule][local]

        for k in timed_at:
            enters, leaves = int(ticks[k]) // TICKS_PER_MIN, int(ticks[k + 1]) // TICKS_PER_MIN
            arc, clear = int(arcs[k]), -(-int(ticks[k + 1]) // TICKS_PER_MIN)
            if (rule := int(rules[k])) in self.passing:
                yield when(rule, bool(at_end[k])), enters, clear, arc
            if (gate := int(gates[k])) in self.passing and k + 1 < len(arcs):
                yield when(gate, False), leaves, leaves + 1, arc
            for ban in self._judge.bans_from.get(arc, ()) if self.turning else ():
                made = tuple(arcs[k : k + len(ban.arcs)].tolist()) == ban.arcs
                if made and (ban.tags, ban.only) in self.turning:
                    yield self.turning[ban.tags, ban.only], leaves, leaves + 1, arc

    def may_stand(self, arc: int, first_min: int, last_min: int) -> bool:
        """Whether the arc's road admits the truck as local traffic for all of this time."""
        _, local = self.passing.get(int(self._network.rule[arc]), (ALWAYS, ALWAYS))
        return not minutes_in([(first_min, last_min)]) & ALWAYS & ~local

    def _local_ends(self, rules: Ints) -> Mask:
        """The arcs at a route's two ends that are for local traffic only at some times."""
        local = np.isin(rules, [rule for rule, (a, b) in self.passing.items() if a != b])
        ends: Mask = np.logical_and.accumulate(local) | np.logical_and.accumulate(local[::-1])[::-1]
        return ends

    @cached_property
    def _parts_all_day(self) -> tuple[Ints, list[tuple[int, Ints]]]:
        """The parts that roads open all day join, and the pairs of them that timed roads do.

        Barriers are left out, apart from gates with hours.
        """
        network, day = self._network, self._workday.minutes
        verdicts = self._judge.legality(self._profile).verdicts
        opens = [0 if verdict.status == CLOSED else day for verdict in verdicts]
        for rule, (_, local) in self.passing.items():
            opens[rule] = local & day
        in_part = np.array([minutes not in (0, day) for minutes in opens])
        always = np.array([minutes == day for minutes in opens])
        usable = network.drivable & (always | in_part)[network.rule]
        gate = np.where(in_part[network.junction_rule], network.junction_rule, 0)
        at_gate = (gate[network.tail] > 0) | (gate[network.head] > 0)
        plain = usable & always[network.rule] & ~at_gate
        part = components(network.tail[plain], network.head[plain], network.size)
        groups: dict[int, list[tuple[int, int]]] = {}
        for arc in np.flatnonzero(usable & ~plain).tolist():
            tail, head = network.tail[arc], network.head[arc]
            # A stop may lie at a gate, and is then reached whatever its hours.
            gates = [gate[end] for end in (tail, head) if not self._is_stop[end]]
            minutes = opens[network.rule[arc]]
            for rule in gates:
                minutes = minutes & opens[rule] or minutes
            groups.setdefault(minutes, []).append((part[tail], part[head]))
        return part, [(minutes, np.array(ends).T) for minutes, ends in groups.items()]


def _throughout(minutes: int, length: int) -> int:
    """The minutes that begin a run of this length within the set."""
    done = 1
    while done < min(length, HORIZON_MIN):
        step = min(done, length - done)
        minutes, done = minutes & (minutes >> step), done + step
    return minutes
