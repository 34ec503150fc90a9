"""Who may use a road or pass a barrier, and in which direction."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from .conditions import ARTICULATED, Condition, plated_above
from .rule import CLOSED, LOCAL, OPEN, Clause, Entry, Tags, Topic, entries, has_key
from .times import WorkingDay

_ALL, _HEAVY, _LIGHT = Condition(), Condition("heavy"), Condition("light")

_LORRY_KEYS = {
    "access:N3": Condition("heavy", comparisons=(plated_above(12),)),
    "hgv_articulated": ARTICULATED,
    "hgv": _HEAVY,
}
_SMALLER = ("goods", "motorcar")
MOTOR_KEYS = {**_LORRY_KEYS, **dict.fromkeys(_SMALLER, _LIGHT), "motor_vehicle": _ALL}
VEHICLE_KEYS = {**MOTOR_KEYS, "vehicle": _ALL}
ALL_KEYS = {**VEHICLE_KEYS, "access": _ALL}

_STATUS = {
    **dict.fromkeys(("yes", "designated", "permissive", "official", "public", "fee"), OPEN),
    **dict.fromkeys(("destination", "delivery", "private", "customers", "customer"), LOCAL),
    **dict.fromkeys(("permit", "residents", "residential", "employees", "restricted"), LOCAL),
    **dict.fromkeys(("discouraged", "unsuitable", "local"), LOCAL),
    **dict.fromkeys(("no", "agricultural", "forestry", "emergency", "military"), CLOSED),
    **dict.fromkeys(("psv", "bus", "taxi", "foot", "bicycle", "use_sidepath"), CLOSED),
}
_SUBJECTS = {
    "trailer": "trailers",
    "hgv": "lorries",
    "goods": "goods vehicles",
    "hazmat": "hazardous goods",
}
_ONEWAY_KEYS = dict.fromkeys(("oneway:motor_vehicle", "oneway:vehicle", "oneway"), _ALL)
_BARRED_DIRECTIONS = {
    **dict.fromkeys(("yes", "true", "1"), ("backward",)),
    **dict.fromkeys(("-1", "reverse"), ("forward",)),
    **dict.fromkeys(("no", "false", "0", "alternating"), ()),
    "reversible": ("forward", "backward"),
}
_TUNNEL_CATEGORIES = ("hazmat:adr_tunnel_cat", "hazmat:tunnel_cat")


def access_topics(
    tags: Tags,
    default: Topic,
    opening: Mapping[str, Condition],
    direction: str,
    workday: WorkingDay,
) -> Iterator[Topic]:
    """`default` holds where no tag does. Only the keys in `opening` may lift it."""
    lifting = _clauses(tags, opening, direction, workday)
    yield Topic(default.kind, (*lifting, *default.clauses))
    if len(opening) < len(ALL_KEYS):
        yield Topic("access", _clauses(tags, ALL_KEYS, direction, workday))
    for key in _SMALLER:  # a sign that stops cars or vans stops lorries too
        if has_key(tags, key):
            yield Topic("access", _clauses(tags, {**_LORRY_KEYS, key: _HEAVY}, direction, workday))
    yield Topic("access", _clauses(tags, {"trailer": Condition(trailer=True)}, direction, workday))
    if any(":lanes" in key for key in tags):
        keys = {**ALL_KEYS, **dict.fromkeys(_SMALLER, _ALL)}
        by_lane = {name: who for key, who in keys.items() for name in (f"{key}:lanes", key)}
        found = entries(tags, by_lane, direction, workday)
        yield Topic("access", tuple(map(_best_lane, found)))


def hazard_topics(tags: Tags, direction: str, workday: WorkingDay) -> Iterator[Topic]:
    """A tariff does not say which class its goods are of, so a ban on any class binds."""
    hazardous = Condition(hazardous=True)
    stems = {
        key.removesuffix(":conditional").removesuffix(":forward").removesuffix(":backward")
        for key in tags
        if key.partition(":")[0] == "hazmat"
    }
    for stem in sorted(stems):
        if stem not in _TUNNEL_CATEGORIES:
            yield Topic("hazardous", _clauses(tags, {stem: hazardous}, direction, workday))
        elif (category := tags.get(stem, "A").upper()) != "A":
            yield Topic("hazardous", (Clause(CLOSED, f"tunnel category {category}", hazardous),))


def implies_oneway(tags: Tags) -> bool:
    circles = tags.get("junction") in ("roundabout", "circular")
    return circles or tags.get("highway") in ("motorway", "motorway_link")


def oneway_topics(tags: Tags, direction: str, workday: WorkingDay) -> Iterator[Topic]:
    smaller = [f"oneway:{key}" for key in _SMALLER]
    keys = {"oneway:hgv": _HEAVY, **dict.fromkeys(smaller, _LIGHT), **_ONEWAY_KEYS}
    found = list(entries(tags, keys, None, workday))
    if implies_oneway(tags):
        found.append(Entry("", "yes", _ALL))
    yield _oneway_topic(found, direction)
    for key in (key for key in smaller if has_key(tags, key)):
        for_lorries = entries(tags, {"oneway:hgv": _HEAVY, key: _HEAVY}, None, workday)
        yield _oneway_topic(for_lorries, direction)


def _oneway_topic(found: Iterable[Entry], direction: str) -> Topic:
    clauses = []
    for entry in found:
        barred = _BARRED_DIRECTIONS.get(entry.value.lower())
        if barred is None:
            clauses.append(entry.unreadable())
        else:
            clauses.append(
                entry.clause(CLOSED, "one way") if direction in barred else entry.clause()
            )
    return Topic("one-way", tuple(clauses))


def ever_admits(tags: Tags) -> bool:
    """Whether some value among the access tags lets a motor vehicle in, at any time."""
    values = (
        part.partition("@")[0]
        for key, text in tags.items()
        if key.endswith(":conditional") and key.partition(":")[0] in ALL_KEYS
        for part in text.split(";")
    )
    return any(_STATUS.get(value.strip(), CLOSED) != CLOSED for value in values)


def _clauses(
    tags: Tags, keys: Mapping[str, Condition], direction: str, workday: WorkingDay
) -> tuple[Clause, ...]:
    found = entries(tags, keys, direction, workday)
    return tuple(_clause(entry) for entry in found if entry.value != "unknown")


def _best_lane(entry: Entry) -> Clause:
    """A lane whose value is blank or unknown counts as open."""
    if ":lanes" not in entry.tag.partition("=")[0]:
        return entry.clause()  # the plain key has a topic of its own, and here only outranks
    lanes = (lane if lane in _STATUS else "yes" for lane in map(str.strip, entry.value.split("|")))
    return min((_clause(replace(entry, value=lane)) for lane in lanes), key=lambda c: c.status)


def _clause(entry: Entry) -> Clause:
    words = [word.strip() for word in entry.value.lower().replace(",", ";").split(";")]
    known = [(_STATUS[word], word) for word in words if word in _STATUS]
    if not known:
        return entry.unreadable()
    status, word = min(known)
    if status == OPEN:
        return entry.clause()
    key = entry.tag.partition("=")[0]
    subject = next((name for stem, name in _SUBJECTS.items() if stem in key), "")
    if word == "no":
        sign = f"no {subject or 'motor vehicles'}"
    else:
        sign = word if word in ("private", "discouraged", "restricted") else f"{word} only"
        sign = f"{subject}: {sign}" if subject else sign
    return entry.clause(status, sign)
