"""From the tags of a way or a node to its rule."""

import re
from collections.abc import Iterable, Iterator, Mapping

from ..profile import Profile
from .access import (
    ALL_KEYS,
    MOTOR_KEYS,
    VEHICLE_KEYS,
    access_topics,
    ever_admits,
    hazard_topics,
    oneway_topic,
)
from .conditions import Condition, read_figure
from .features import is_ferry
from .limits import MEASURE_OF_KEY, fixed_limit, limit_topics
from .rule import CLOSED, LOCAL, OPEN, Clause, Rule, Tags, Topic, judge
from .times import WorkingDay

# What the dispatcher's table adds to a road. No extract is read for these keys.
OWN_CLOSURE, OWN_PERMIT, OWN_LIMIT = "own:closed", "own:permit", "own:limit:"
OWN_LIFT = "own:lift:"
# The columns of an edge list.
EDGE_CLASS, EDGE_LIMIT = "edge:class", "edge:limit:"

MAIN_CLASSES = frozenset(
    f"{name}{link}"
    for name in ("motorway", "trunk", "primary", "secondary", "tertiary")
    for link in ("", "_link")
)
ROAD_CLASSES = MAIN_CLASSES | {
    "unclassified", "residential", "living_street", "service", "road", "track",
}  # fmt: skip
_RESERVED_CLASSES = frozenset({"pedestrian", "busway"})
_PATH_CLASSES = frozenset({"footway", "path", "cycleway", "bridleway"})
_LOCAL_SERVICES = frozenset({"driveway", "parking_aisle", "drive-through"})

_GATES = frozenset({
    "gate", "lift_gate", "swing_gate", "sliding_gate", "hampshire_gate", "bump_gate",
    "sliding_beam", "toll_booth", "cattle_grid", "border_control", "checkpoint", "entrance",
    "sally_port", "height_restrictor", "arch", "kerb", "no",
})  # fmt: skip
_REMOVABLE = frozenset({"bollard", "chain", "rope", "bar", "spikes", "wedge", "yes"})

_SHARED_KEYS = "access|vehicle|motor_vehicle|motorcar|goods|hgv|hgv_articulated|hazmat"
_FOR_OTHERS = r"(?![\w:]*:(?:bicycle|foot|moped|bus|psv|taxi|note|type|source|practical)\b)"
_LIMIT_KEYS = "|".join(MEASURE_OF_KEY)
NODE_KEYS = re.compile(rf"(?:{_SHARED_KEYS}|{_LIMIT_KEYS})(?::[\w:]+)?|barrier|locked|kerb")
WAY_KEYS = re.compile(
    rf"(?:{_SHARED_KEYS}|{_LIMIT_KEYS}|oneway|maxspeed){_FOR_OTHERS}(?::[\w:]+)?"
    "|highway|route|junction|service|area|tunnel|motorroad|impassable|smoothness"
    r"|toll(?::[\w:]+)?|width|est_width|width:carriageway|narrow|hazard|lanes(?==1)"
    "|surface|tracktype|incline(?!=up|=down)"
)

_SMALLEST = (Profile(0), Profile(0, plated_t=3.501))
_WEIGHTS = ("weight", "plated weight", "axle load")


def is_road(tags: Tags) -> bool:
    """Whether the way is worth keeping: one that a tag or a permit could open to a truck."""
    highway = tags.get("highway", "")
    if tags.get("area") == "yes":
        return False
    if highway in ROAD_CLASSES or highway in _RESERVED_CLASSES or highway == "construction":
        return True
    named = any(
        key.partition(":")[0] in ("hgv", "goods", "motorcar", "motor_vehicle") for key in tags
    )
    return is_ferry(tags) or (highway in _PATH_CLASSES and named)


def class_of(tags: Tags) -> str:
    return tags.get(EDGE_CLASS) or tags.get("highway", "ferry")


def class_named(text: str) -> str:
    """A user's name for a class, spelt as OpenStreetMap would: `Living Street` is living_street."""
    return "_".join(text.casefold().replace("-", " ").split())


def way_rule(
    tags: Tags, direction: str, workday: WorkingDay, class_limits_t: Mapping[str, float]
) -> Rule:
    """The rule for driving `forward` or `backward` along the way's nodes."""
    topics = [oneway_topic(tags, direction, workday)]
    topics += _signed(tags, *_way_default(tags), direction, workday)
    highway = class_of(tags)
    if highway in class_limits_t and OWN_PERMIT not in tags:
        topics.append(_class_limit(topics, class_limits_t[highway], highway))
    rule = _binding_topics([*topics, *_own_topics(tags)])
    return (*rule, Topic("ferry", (Clause(OPEN, "ferry"),))) if is_ferry(tags) else rule


def node_rule(tags: Tags, workday: WorkingDay) -> Rule:
    """The rule for passing a node. A node has no direction, so the tags of both bind."""
    default, opening = _node_default(tags)
    topics = [
        topic
        for direction in ("forward", "backward")
        for topic in _signed(tags, default, opening, direction, workday)
    ]
    if tags.get("barrier") == "height_restrictor" and f"{OWN_LIFT}height" not in tags:
        figures = (read_figure("height", v) for k, v in tags.items() if k.startswith("maxheight"))
        if not any(figure and figure < float("inf") for figure in figures):
            bar = Clause(CLOSED, "height bar with no figure", Condition("heavy"))
            topics.append(Topic("barrier", (bar,)))
    return _binding_topics(topics)


def is_drivable(tags: Tags, workday: WorkingDay) -> bool:
    """Whether some goods vehicle may use the way at some time, closures by the dispatcher apart."""
    if OWN_PERMIT in tags or (ever_admits(tags) and tags.get("highway") != "construction"):
        return True
    always = {k: v for k, v in tags.items() if not (k.endswith(":conditional") or k == OWN_CLOSURE)}
    rules = (way_rule(always, direction, workday, {}) for direction in ("forward", "backward"))
    return any(map(is_for_anyone, rules))


def is_for_anyone(rule: Rule) -> bool:
    return any(judge(rule, small).status != CLOSED for small in _SMALLEST)


def _signed(
    tags: Tags,
    default: Topic,
    opening: Mapping[str, Condition],
    direction: str,
    workday: WorkingDay,
) -> Iterator[Topic]:
    """The map's restrictions, without those that a permit lifts."""
    permit = OWN_PERMIT in tags
    if not permit:
        yield from access_topics(tags, default, opening, direction, workday)
    yield from hazard_topics(tags, direction, workday)
    for topic in (*limit_topics(tags, direction, workday), *_fixed_limits(tags, EDGE_LIMIT)):
        if not (permit and topic.kind in _WEIGHTS) and f"{OWN_LIFT}{topic.kind}" not in tags:
            yield topic


def _way_default(tags: Tags) -> tuple[Topic, Mapping[str, Condition]]:
    """What holds with no access tag, and the keys that can open the road."""
    highway, service = tags.get("highway", ""), tags.get("service", "")
    if tags.get("impassable") == "yes" or tags.get("smoothness") == "impassable":
        return _always("access", CLOSED, "impassable"), {}
    if highway == "track":
        return _always("access", LOCAL, "track"), ALL_KEYS
    if highway == "service" and service in _LOCAL_SERVICES:
        return _always("access", LOCAL, service.replace("_", " ")), ALL_KEYS
    if highway == "service" and service == "emergency_access":
        return _always("access", CLOSED, "emergency only"), MOTOR_KEYS
    if highway in ROAD_CLASSES:
        return Topic("access", ()), ALL_KEYS
    if is_ferry(tags):
        return _always("access", CLOSED, "ferry not known to carry lorries"), VEHICLE_KEYS
    if highway in _RESERVED_CLASSES:
        return _always("access", CLOSED, highway), VEHICLE_KEYS
    return _always("access", CLOSED, highway), MOTOR_KEYS if highway in _PATH_CLASSES else {}


def _node_default(tags: Tags) -> tuple[Topic, Mapping[str, Condition]]:
    barrier = tags.get("barrier", "no")
    if barrier == "kerb" and tags.get("kerb") == "raised":
        return _always("barrier", CLOSED, "raised kerb"), MOTOR_KEYS
    if barrier in _GATES and tags.get("locked") == "yes":
        return _always("barrier", LOCAL, "locked gate"), MOTOR_KEYS
    if barrier in _GATES:
        return Topic("access" if barrier == "no" else "barrier", ()), ALL_KEYS
    sign = "barrier" if barrier == "yes" else barrier.replace("_", " ")
    return _always("barrier", CLOSED, sign), ALL_KEYS if barrier in _REMOVABLE else MOTOR_KEYS


def _always(kind: str, status: int, sign: str) -> Topic:
    return Topic(kind, (Clause(status, sign),))


def _class_limit(topics: Iterable[Topic], limit_t: float, highway: str) -> Topic:
    """The road class's limit, which applies where no weight sign does (or `maxweight=none`)."""
    signs = [
        Clause(when=clause.when)
        for topic in topics
        if topic.kind in ("weight", "plated weight")
        for clause in topic.clauses
        if clause.restricts
    ]
    own = fixed_limit("weight", limit_t, f"your limit for {highway} roads")
    return Topic("weight", (*signs, *own.clauses))


def _own_topics(tags: Tags) -> Iterator[Topic]:
    if OWN_CLOSURE in tags:
        yield _always("closure", CLOSED, tags[OWN_CLOSURE])
    yield from _fixed_limits(tags, OWN_LIMIT, "your limit")


def _fixed_limits(tags: Tags, prefix: str, source: str = "") -> Iterator[Topic]:
    for key in (key for key in tags if key.startswith(prefix)):
        yield fixed_limit(key.removeprefix(prefix), float(tags[key]), source)


def _binding_topics(topics: Iterable[Topic]) -> Rule:
    """Without the topics that stop nobody, so that all plain roads share one rule."""
    return tuple(dict.fromkeys(t for t in topics if any(c.restricts for c in t.clauses)))
