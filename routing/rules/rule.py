"""A road's tags in parsed form, and the one function that decides whether a truck may use it."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from ..model.profile import Profile
from .conditions import (
    HGV_ABOVE_T,
    USUAL_AXLES_UP_TO_T,
    Condition,
    measure_of,
    minutes_for,
    read_condition,
    split_conditional,
)
from .times import ALWAYS, WorkingDay

OPEN, LOCAL, CLOSED = 0, 1, 2
DIRECTIONS = ("forward", "backward")

T = TypeVar("T")
Tags = Mapping[str, str]
Sign = tuple[str, str]
"""A restriction's kind, and what its sign would show."""


@dataclass(frozen=True)
class Clause:
    """One value of one tag: a status, or a limit above which the road is closed."""

    status: int = OPEN
    sign: str = ""
    when: Condition = Condition()  # noqa: RUF009 (it is frozen)
    limit: float = math.inf
    doubt: str = ""
    """What to tell the user about a tag that could not be read, or only by a guess."""

    @property
    def restricts(self) -> bool:
        return self.status != OPEN or self.limit < math.inf


@dataclass(frozen=True)
class Topic:
    """The tags about one subject, such as height. The first clause that holds decides."""

    kind: str
    clauses: tuple[Clause, ...]


Rule = tuple[Topic, ...]
"""All that binds on a node, or on a road in one direction. A truck must pass every topic."""


@dataclass(frozen=True)
class Verdict:
    status: int
    signs: tuple[Sign, ...] = ()
    """The restrictions that cause this status."""


def judge(rule: Rule, profile: Profile, minutes: int) -> Verdict:
    """The truck's status at the worst of these minutes."""
    through = tuple(sign for sign, _ in _against(rule, profile, minutes, local=False))
    if not through:
        return Verdict(OPEN)
    barring = tuple(sign for sign, _ in _against(rule, profile, minutes, local=True))
    return Verdict(CLOSED, barring) if barring else Verdict(LOCAL, through)


def judge_at_best(rule: Rule, profile: Profile, minutes: int) -> Verdict:
    """The truck's status at the best of these minutes."""
    through, local = passing_minutes(rule, profile)
    return judge(rule, profile, minutes & through or minutes & local or minutes)


def passing_minutes(rule: Rule, profile: Profile) -> tuple[int, int]:
    """When the truck may pass as through traffic, and when at the start or the end of a trip."""
    through, local = ALWAYS, ALWAYS
    for _, minutes in _against(rule, profile, ALWAYS, local=False):
        through &= ~minutes
    for _, minutes in _against(rule, profile, ALWAYS, local=True):
        local &= ~minutes
    return through, through | local


def _against(rule: Rule, profile: Profile, minutes: int, local: bool) -> Iterator[tuple[Sign, int]]:
    for topic in rule:
        for clause, when in binding(topic, profile, minutes, local):
            over = clause.limit < math.inf and (measure_of(profile, topic.kind) or 0) > clause.limit
            if over or clause.status > (LOCAL if local else OPEN):
                yield (topic.kind, clause.sign), when


def binding(
    topic: Topic, profile: Profile, minutes: int, local: bool = False
) -> Iterator[tuple[Clause, int]]:
    """Every clause that may be the deciding one at some of these minutes, and at which."""
    for clause in topic.clauses:
        may, sure = minutes_for(clause.when, profile, local)
        if may & minutes:
            yield clause, may & minutes
        minutes &= ~sure


def is_timed(rule: Rule) -> bool:
    """Whether the clock or the date can change a verdict."""
    whens = (clause.when for topic in rule for clause in topic.clauses)
    return any(m & ALWAYS not in (0, ALWAYS) for when in whens for m in (when.may, when.sure))


def only_in(rule: Rule, minutes: int) -> Rule:
    """The rule for these minutes, and none for the others."""

    def narrowed(clause: Clause) -> Clause:
        when = replace(clause.when, may=clause.when.may & minutes, sure=clause.when.sure & minutes)
        return replace(clause, when=when)

    return tuple(Topic(topic.kind, tuple(map(narrowed, topic.clauses))) for topic in rule)


def may_be_local(rule: Rule) -> bool:
    return any(c.status == LOCAL or c.when.local for topic in rule for c in topic.clauses)


def is_local_by_weight(rule: Rule) -> bool:
    """Whether weight may decide if the road is open to through traffic or only to local."""
    return any(may_be_local((topic,)) and _weighs(topic) for topic in rule)


def _weighs(topic: Topic) -> bool:
    tests = (test.measure for clause in topic.clauses for test in clause.when.comparisons)
    return any(measure.endswith(("weight", "axles")) for measure in (topic.kind, *tests))


def signs_of(rule: Rule, profile: Profile, minutes: int) -> tuple[Sign, ...]:
    """The limits and bans that apply to this truck, whether or not it passes them."""
    signs = (
        (topic.kind, clause.sign)
        for topic in rule
        for clause, _ in binding(topic, profile, minutes)
        if clause.sign and (clause.restricts or topic.kind == "ferry")
    )
    return tuple(dict.fromkeys(signs))


def weight_breaks_t(topics: Iterable[Topic]) -> set[float]:
    """Each gross weight just above which a verdict may change."""
    breaks = set()
    for topic in topics:
        for clause in topic.clauses:
            if topic.kind.endswith("weight"):
                breaks.add(clause.limit)
            if clause.when.who != "all" or clause.when.trailer:
                breaks.add(HGV_ABOVE_T)  # with no plated weight, the gross stands for it
            if "axles" in (topic.kind, *(test.measure for test in clause.when.comparisons)):
                breaks.update(USUAL_AXLES_UP_TO_T)
            for test in clause.when.comparisons:
                if test.measure.endswith("weight") and test.operator in (">", "<=", "="):
                    breaks.add(test.value)
                if test.measure.endswith("weight") and test.operator in (">=", "<", "="):
                    breaks.add(round(test.value - 0.001, 3))
    return breaks - {math.inf, 0}


@dataclass(frozen=True)
class Entry:
    """One value of a tag, not yet read."""

    tag: str
    value: str
    when: Condition
    proviso: str = ""
    """The condition as it is written."""

    def clause(self, status: int = OPEN, sign: str = "", limit: float = math.inf) -> Clause:
        shown = f"{sign} ({self.proviso})" if sign and self.proviso else sign
        doubt = f"{self.tag} has a condition that cannot be read, so the stricter case is assumed"
        return Clause(status, shown, self.when, limit, doubt if self.when.unreadable else "")

    def unreadable(self) -> Clause:
        who = self.when.who
        when = replace(self.when, who="heavy" if who == "all" else who)
        doubt = f"{self.tag} cannot be read, so trucks over {HGV_ABOVE_T} t are kept out"
        return Clause(CLOSED, f"{self.tag} (unreadable)", when, doubt=doubt)


def both_ways(read: Callable[[Tags, str], T], tags: Tags) -> tuple[T, T]:
    """Forward and backward. The tags are read once if no key names a direction."""
    forward = read(tags, "forward")
    return forward, read(tags, "backward") if any("ward" in key for key in tags) else forward


def has_key(tags: Tags, stem: str) -> bool:
    """Whether the key is there, plain or with a direction or a condition."""
    return any(key == stem or key.startswith(f"{stem}:") for key in tags)


def entries(
    tags: Tags, keys: Mapping[str, Condition], direction: str | None, workday: WorkingDay
) -> Iterator[Entry]:
    """The values of these keys, each with whom it is for, in OpenStreetMap's order of rank.

    An earlier key outranks a later one; within a key, its direction outranks none, a conditional
    value a plain one, and a later conditional value an earlier one.
    """
    present = {key.partition(":")[0] for key in tags}
    for stem, base in ((k, base) for k, base in keys.items() if k.partition(":")[0] in present):
        for key in (f"{stem}:{direction}", stem) if direction else (stem,):
            if text := tags.get(f"{key}:conditional"):
                for value, proviso in reversed(split_conditional(text)):
                    when = read_condition(proviso, base, workday)
                    if when.may:
                        yield Entry(f"{key}:conditional={text}", value, when, proviso.strip("()"))
            if text := tags.get(key, "").strip():
                yield Entry(f"{key}={text}", text, base)
