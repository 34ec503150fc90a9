"""Limits on weight and size."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from .conditions import ARTICULATED, Condition, read_figure
from .keys import MEASURE_OF_KEY
from .rule import OPEN, Clause, Entry, Tags, Topic, entries, has_key
from .times import WorkingDay
from .values import is_irregular

_ALL, _HEAVY, _LIGHT = Condition(), Condition("heavy"), Condition("light")
_BINDING_TOO = ("physical", "legal", "imperial", "metric")
_ACCESS_KEYS = {
    "hgv": _HEAVY,
    "goods": _ALL,
    "motor_vehicle": _ALL,
    "vehicle": _ALL,
    "access": _ALL,
}


def limit_topics(tags: Tags, direction: str, workday: WorkingDay) -> Iterator[Topic]:
    stems = {key.partition(":")[0] for key in tags}
    for key, measure in MEASURE_OF_KEY.items():
        if key not in stems:
            continue
        exemptions = _exemptions(tags, measure, direction, workday)
        for keys in _ranked_keys(key, tags):
            clauses = [_clause(entry, measure) for entry in entries(tags, keys, direction, workday)]
            yield Topic(measure, tuple(c for own in clauses for c in _exempted(own, exemptions)))
        if key not in tags:
            for entry in entries(tags, {f"{key}:lanes": _ALL}, direction, workday):
                lanes = [replace(entry, value=lane or "none") for lane in entry.value.split("|")]
                clauses = [_clause(lane, measure) for lane in lanes]
                yield Topic(measure, (max(clauses, key=lambda c: (-c.status, c.limit)),))


def fixed_limit(measure: str, limit: float, source: str) -> Topic:
    """A limit that is given as a number, not as a tag."""
    sign = _sign(measure, limit) + (f" ({source})" if source else "")
    return Topic(measure, (Clause(OPEN, sign, limit=round(limit, 3)),))


def _ranked_keys(key: str, tags: Tags) -> Iterator[dict[str, Condition]]:
    """Groups of keys. Each group binds by itself; within one, the first key that applies does."""
    specific = {
        f"{key}:destination": Condition(local=True),
        f"{key}:delivery": Condition(local=True),
        f"{key}:hgv_articulated": ARTICULATED,
        f"{key}:hgv": _HEAVY,
    }
    smaller = (f"{key}:goods", f"{key}:motorcar")
    general = dict.fromkeys((f"{key}:motor_vehicle", f"{key}:vehicle", key), _ALL)
    yield specific | dict.fromkeys(smaller, _LIGHT) | general
    # A limit for goods vehicles or cars binds a lorry too, but does not raise the plain one.
    yield from (specific | {stem: _HEAVY} for stem in smaller if has_key(tags, stem))
    yield {f"{key}:trailer": Condition(trailer=True)}
    yield from ({f"{key}:{word}": _ALL} for word in _BINDING_TOO)


def _exemptions(
    tags: Tags, measure: str, direction: str, workday: WorkingDay
) -> Iterable[tuple[float, Condition]]:
    """The figure and the condition of each tag such as `destination @ (weight>7.5)`."""
    return [
        (test.value, entry.when)
        for entry in entries(tags, _ACCESS_KEYS, direction, workday)
        if entry.value in ("destination", "delivery") and len(entry.when.comparisons) == 1
        for test in entry.when.comparisons
        if test.operator in (">", ">=") and measure.endswith(test.measure.removeprefix("plated "))
    ]


def _exempted(clause: Clause, exemptions: Iterable[tuple[float, Condition]]) -> Iterator[Clause]:
    """A limit that a tag with the same figure lifts for deliveries is one "except for access"."""
    for figure, times in exemptions:
        if figure == clause.limit:
            may, sure = clause.when.may & times.may, clause.when.sure & times.sure
            yield Clause(when=replace(clause.when, local=True, may=may, sure=sure))
    yield clause


def _clause(entry: Entry, measure: str) -> Clause:
    limit = read_figure(measure, entry.value)
    if limit is None:
        return entry.unreadable()
    if limit == math.inf:
        return entry.clause()
    clause = entry.clause(OPEN, _sign(measure, limit), limit)
    if is_irregular(entry.value):
        return replace(clause, doubt=f"{entry.tag} is read as {_sign(measure, limit)}")
    return clause


def _sign(measure: str, limit: float) -> str:
    unit = {"height": "m", "width": "m", "length": "m", "axles": "axles"}.get(measure, "t")
    return f"{math.floor(round(limit * 100, 6)) / 100:g} {unit}"
