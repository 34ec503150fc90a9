"""Limits on weight and size."""

import math
from collections.abc import Iterator
from dataclasses import replace

from .conditions import Condition, read_figure
from .rule import OPEN, Clause, Entry, Tags, Topic, entries
from .times import WorkingDay
from .values import is_irregular

MEASURE_OF_KEY = {
    "maxweight": "weight",
    "maxweightrating": "plated weight",
    "maxgcweight": "plated weight",
    "maxgcweightrating": "plated weight",
    "maxaxleload": "axle load",
    "maxheight": "height",
    "maxwidth": "width",
    "maxlength": "length",
}

_ALL, _HEAVY = Condition(), Condition("heavy")


def limit_topics(tags: Tags, direction: str, workday: WorkingDay) -> Iterator[Topic]:
    stems = {part for key in tags for part in key.split(":")}
    for key, measure in MEASURE_OF_KEY.items():
        if key not in stems:
            continue
        for keys in (_signed_keys(key), {f"{key}:physical": _ALL}, {f"{key}:legal": _ALL}):
            found = entries(tags, keys, direction, workday)
            yield Topic(measure, tuple(_clause(entry, measure) for entry in found))
        if key not in tags:
            for entry in entries(tags, {f"{key}:lanes": _ALL}, direction, workday):
                lanes = [replace(entry, value=lane or "none") for lane in entry.value.split("|")]
                clauses = [_clause(lane, measure) for lane in lanes]
                yield Topic(measure, (max(clauses, key=lambda c: (-c.status, c.limit)),))


def fixed_limit(measure: str, limit: float, source: str) -> Topic:
    """A limit that is given as a number, not as a tag."""
    sign = _sign(measure, limit) + (f" ({source})" if source else "")
    return Topic(measure, (Clause(OPEN, sign, limit=round(limit, 3)),))


def _signed_keys(key: str) -> dict[str, Condition]:
    return {
        f"{key}:destination": Condition(local=True),
        f"{key}:delivery": Condition(local=True),
        f"{key}:hgv_articulated": Condition("heavy", trailer=True),
        f"{key}:hgv": _HEAVY,
        f"hgv:{key}": _HEAVY,
        f"{key}:goods": Condition("light"),
        f"{key}:motor_vehicle": _ALL,
        f"{key}:vehicle": _ALL,
        key: _ALL,
    }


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
    unit = "m" if measure in ("height", "width", "length") else "t"
    return f"{math.floor(round(limit * 100, 6)) / 100:g} {unit}"
