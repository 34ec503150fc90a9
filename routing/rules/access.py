"""Who may use a road or pass a barrier, and in which direction."""

from collections.abc import Iterator, Mapping

from .conditions import Condition, plated_above
from .rule import CLOSED, LOCAL, OPEN, Clause, Entry, Tags, Topic, entries
from .times import WorkingDay

_ALL, _HEAVY, _LIGHT = Condition(), Condition("heavy"), Condition("light")

MOTOR_KEYS = {
    "access:N3": Condition("heavy", comparisons=(plated_above(12),)),
    "hgv_articulated": Condition("heavy", trailer=True),
    "hgv": _HEAVY,
    "access:hgv": _HEAVY,
    "goods": _LIGHT,
    "motorcar": _LIGHT,
    "motor_vehicle": _ALL,
}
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
_SUBJECTS = {"hgv": "lorries", "goods": "goods vehicles", "hazmat": "hazardous goods"}
_ONEWAY_KEYS = {"oneway:hgv": _HEAVY, "oneway:motor_vehicle": _ALL, "oneway:vehicle": _ALL}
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
    if "hgv" not in tags:  # a sign that stops cars or vans stops lorries too
        smaller = {"goods": _HEAVY, "motorcar": _HEAVY}
        yield Topic("access", _clauses(tags, smaller, direction, workday))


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


def oneway_topic(tags: Tags, direction: str, workday: WorkingDay) -> Topic:
    found = list(entries(tags, {**_ONEWAY_KEYS, "oneway": _ALL}, None, workday))
    circles = tags.get("junction") in ("roundabout", "circular")
    if circles or tags.get("highway") in ("motorway", "motorway_link"):
        found.append(Entry("", "yes", _ALL))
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
