"""The audit's check that every road and node of a route is open to its truck."""

from collections.abc import Callable, Iterator

import numpy as np

from ...config.common.arrays import Ints
from ..legality.judge import emptied
from ..model.profile import Profile
from ..network.network import Network
from ..rules.rule import CLOSED, LOCAL, OPEN, Verdict, is_timed, judge, judge_at_best, may_be_local
from ..rules.times import ALWAYS
from .clock import RouteClock

_LARGEST_ENCLAVE = 50_000  # junctions; a search for a main road gives up there
_FREE = Verdict(OPEN)


class AccessCheck:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._may_be_local = np.array([may_be_local(rule) for rule in network.book.rules])
        self._timed = np.array([is_timed(rule) for rule in network.book.rules])
        self._verdicts: dict[tuple[int, Profile], Verdict] = {}
        self._shut_in: dict[tuple[Profile, bool], set[int]] = {}

    def faults(
        self, arcs: Ints, passed: Ints, profile: Profile, clock: RouteClock | None
    ) -> Iterator[str]:
        """`passed` are the map's nodes between the two stops.

        With no clock, a timed ban is a fault only if it lasts the whole working day.
        """
        network, road_map, book = self._network, self._network.road_map, self._network.book
        rules = book.way_rule[road_map.step_tags[network.first_point[arcs // 2]], arcs % 2]
        node_rules = book.node_rule[road_map.node_tags[passed]]
        steps = network.last_point[arcs // 2] - network.first_point[arcs // 2]
        arc_before = np.searchsorted(np.cumsum(steps), np.arange(len(passed)) + 1)
        on_arcs = self._verdicts_along(rules, profile, clock.on if clock else None)
        at_nodes = self._verdicts_along(
            node_rules, profile, (lambda k: clock.at_end(arc_before[k])) if clock else None
        )

        def cause(rule: int, verdict: Verdict, k: int) -> str:
            when = f" at {clock.time(k)}" if clock and self._timed[rule] else ""
            signs = ", ".join(f"{sign} ({kind})" for kind, sign in verdict.signs)
            return f"closed to it{when} by {signs}"

        for k, verdict in on_arcs.items():
            if verdict.status == CLOSED:
                yield f"uses {self._name(arcs[k])}, {cause(rules[k], verdict, k)}"
        for k, verdict in at_nodes.items():
            if verdict.status == CLOSED:
                closed = cause(node_rules[k], verdict, arc_before[k] + 1)
                yield f"passes node {road_map.node_id[passed[k]]}, {closed}"

        # A road that is local-only at some times joins a stop's local area at all times.
        at_times = self._timed[rules] & self._may_be_local[rules]
        empty = emptied(profile)  # a load must open no short cut
        unladen = self._verdicts_along(rules, empty), self._verdicts_along(node_rules, empty)
        local = np.ones(len(arcs), dtype=bool)
        for truck, (roads, gates) in ((profile, (on_arcs, at_nodes)), (empty, unladen)):
            now = np.zeros(len(arcs), dtype=bool)
            now[[k for k, verdict in roads.items() if verdict.status == LOCAL]] = True
            now[[arc_before[k] for k, verdict in gates.items() if verdict.status == LOCAL]] = True
            local = local & now
            other = ~(local | at_times)
            for k in np.flatnonzero(local & ~np.roll(local, 1)).tolist():
                before, after = arcs[:k][other[:k]], arcs[k:][other[k:]]
                if self._any_public(after, truck, False) and self._any_public(before, truck, True):
                    yield f"cuts through {self._name(arcs[k])}, which is for local traffic only"

    def _verdicts_along(
        self, rules: Ints, profile: Profile, minutes: Callable[[int], int] | None = None
    ) -> dict[int, Verdict]:
        """By their place in `rules`, for those that restrict anybody."""
        book, verdicts = self._network.book, {}
        for k in np.flatnonzero(rules).tolist():
            rule = int(rules[k])
            if not self._timed[rule]:
                verdicts[k] = self._verdict(rule, profile)
            elif minutes:
                verdicts[k] = judge(book.rules[rule], profile, minutes(k))
            else:
                verdicts[k] = judge_at_best(book.rules[rule], profile, book.workday.minutes)
        return verdicts

    def _any_public(self, arcs: Ints, profile: Profile, leaving: bool) -> bool:
        """Whether any of the arcs is public. Main roads are tried first, as they need no search."""
        main = self._network.book.main[self._network.piece_tags[arcs // 2]]
        return any(self._is_public(arc, profile, leaving) for arc in (*arcs[main], *arcs[~main]))

    def _is_public(self, arc: int, profile: Profile, leaving: bool) -> bool:
        """Not at a local-only gate, and not a minor road with no public way out (or in)."""
        if self._is_at_gate(arc):
            return False
        network = self._network
        far_end = int(network.head[arc] if leaving else network.tail[arc])
        return self._is_main(arc) or self._meets_main_road(far_end, profile, leaving)

    def _is_at_gate(self, arc: int) -> bool:
        """Whether a local-only node lies on this road, between the junctions before and after."""
        network = self._network
        for start in (arc, arc ^ 1):
            ahead = start
            while True:
                if self._may_be_local[network.junction_rule[network.head[ahead]]]:
                    return True
                onward = [a for a in self._out(network.head[ahead]) if a != ahead ^ 1]
                if len(onward) != 1 or (ahead := onward[0]) == start:
                    break
        return False

    def _meets_main_road(self, junction: int, profile: Profile, leaving: bool) -> bool:
        shut_in = self._shut_in.setdefault((profile, leaving), set())
        seen, queue = {junction}, [] if junction in shut_in else [junction]
        for here in queue:
            for out in self._out(here):
                arc = out if leaving else out ^ 1
                ends = self._at_head(arc, profile), self._at_head(arc ^ 1, profile)
                if self._on(arc, profile) != OPEN or CLOSED in ends:
                    continue
                if self._may_be_local[self._network.rule[arc]] or self._is_at_gate(arc):
                    continue
                if self._is_main(arc):
                    return True
                there = int(self._network.head[out])
                if there not in seen and len(seen) < _LARGEST_ENCLAVE:
                    seen.add(there)
                    queue.append(there)
        shut_in |= seen
        return False

    def _out(self, junction: int) -> list[int]:
        order, starts = self._network.arcs_out
        arcs = order[starts[junction] : starts[junction + 1]].tolist()
        return [arc for arc in arcs if self._network.drivable[arc]]

    def _is_main(self, arc: int) -> bool:
        return bool(self._network.book.main[self._network.piece_tags[arc // 2]])

    def _on(self, arc: int, profile: Profile) -> int:
        return self._verdict(self._network.rule[arc], profile).status

    def _at_head(self, arc: int, profile: Profile) -> int:
        return self._verdict(self._network.junction_rule[self._network.head[arc]], profile).status

    def _verdict(self, rule: int, profile: Profile) -> Verdict:
        """At its worst, whatever the time."""
        if not rule:
            return _FREE
        if (rule, profile) not in self._verdicts:
            self._verdicts[rule, profile] = judge(self._network.book.rules[rule], profile, ALWAYS)
        return self._verdicts[rule, profile]

    def _name(self, arc: int) -> str:
        return self._network.road_map.road_name(int(self._network.piece_way[arc // 2]))
