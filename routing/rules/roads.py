"""From the tags of a way or a node to its rule."""

from collections.abc import Iterable, Iterator, Mapping

from ..model.profile import Profile
from .access import (
    ALL_KEYS,
    MOTOR_KEYS,
    VEHICLE_KEYS,
    access_topics,
    ever_admits,
    hazard_topics,
    oneway_topics,
)
from .conditions import Condition, read_figure
from .features import is_ferry
from .fitness import TIMING_KEYS, fitness_topics, width_topics
from .keys import CONDITION_KEYS, rule_tags
from .limits import fixed_limit, limit_topics
from .own_tags import OWN_CLOSURE, OWN_DATED, OWN_LIFT, OWN_LIMIT, OWN_PERMIT, dated_rule
from .rule import CLOSED, DIRECTIONS, LOCAL, OPEN, Clause, Rule, Tags, Topic, both_ways, judge
from .times import WorkingDay

# The columns of an edge list.
EDGE_CLASS, EDGE_LIMIT = "edge:class", "edge:limit:"
PART = "part:"
"""`part:N:KEY` is a tag of some part of a road that was merged from several ways."""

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

_SMALLEST = (Profile(0), Profile(0, plated_t=3.501))
_WEIGHTS = ("weight", "plated weight", "axle load", "axles")


def is_road(tags: Tags) -> bool:
    """Whether the way is worth keeping: one that a tag or a permit could open to a truck."""
    highway = tags.get("highway", "")
    if tags.get("area") == "yes":
        return False
    if highway in ROAD_CLASSES or highway in _RESERVED_CLASSES or highway == "construction":
        return True
    named = any(
        key.partition(":")[0] in ("hgv", "goods", "motorcar", "motor_vehicle")
        for key in rule_tags(tags)
    )
    return is_ferry(tags) or (highway in _PATH_CLASSES and named)


def class_of(tags: Tags) -> str:
    return tags.get(EDGE_CLASS) or tags.get("highway", "ferry")


def class_named(text: str) -> str:
    """A user's name for a class, spelt as OpenStreetMap would: `Living Street` is living_street."""
    return "_".join(text.casefold().replace("-", " ").split())


def way_rules(tags: Tags, workday: WorkingDay, class_limits_t: Mapping[str, float]) -> list[Rule]:
    """The rules for driving forward and backward along the way, from its `rule_tags`."""

    def two_way(tags: Tags, direction: str) -> Rule:
        return _two_way_rule(tags, direction, workday, class_limits_t)

    return [
        (*_binding_topics(oneway_topics(tags, direction, workday)), *rule)
        for direction, rule in zip(DIRECTIONS, both_ways(two_way, tags), strict=True)
    ]


def _two_way_rule(
    tags: Tags, direction: str, workday: WorkingDay, class_limits_t: Mapping[str, float]
) -> Rule:
    if OWN_DATED in tags:
        return dated_rule(tags, lambda own: _two_way_rule(own, direction, workday, class_limits_t))
    topics = list(_signed(tags, *_way_default(tags), direction, workday))
    for part in _parts(tags):
        topics += _signed(part, *_way_default(part), direction, workday)
    highway = class_of(tags)
    if highway in class_limits_t and OWN_PERMIT not in tags:
        topics.append(_class_limit(topics, class_limits_t[highway], highway))
    rule = _binding_topics([*topics, *_own_topics(tags)])
    return (*rule, Topic("ferry", (Clause(OPEN, "ferry"),))) if is_ferry(tags) else rule


def node_rule(tags: Tags, workday: WorkingDay) -> Rule:
    """The rule for passing a node. A node has no direction, so the tags of both bind."""
    if OWN_DATED in tags:
        return dated_rule(tags, lambda own: node_rule(own, workday))
    if "barrier" not in tags:  # the hours or the width of a shop, a crossing or a sign
        tags = {
            k: v for k, v in tags.items() if k not in CONDITION_KEYS or k in ("ford", "highway")
        }
    default, opening = _node_default(tags)
    topics = [
        topic
        for direction in DIRECTIONS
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
    if any(key.endswith(OWN_PERMIT) for key in tags):
        return True
    if ever_admits(tags) and tags.get("highway") != "construction":
        return True
    always = {
        key: value
        for key, value in tags.items()
        if not key.endswith((":conditional", *TIMING_KEYS)) and key not in (OWN_CLOSURE, OWN_DATED)
    }
    return any(is_for_anyone(rule, workday) for rule in way_rules(always, workday, {}))


def is_for_anyone(rule: Rule, workday: WorkingDay) -> bool:
    return any(judge(rule, small, workday.minutes).status != CLOSED for small in _SMALLEST)


def _parts(tags: Tags) -> Iterator[Tags]:
    """The tags of each part of a merged road, on a plain road of its own."""
    own = {key: value for key, value in tags.items() if key.startswith("own:")}
    parts: dict[str, dict[str, str]] = {}
    for key in (key for key in tags if key.startswith(PART)):
        _, number, name = key.split(":", 2)
        parts.setdefault(number, {})[name] = tags[key]
    return ({"highway": "road", **own, **rule_tags(part)} for part in parts.values())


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
        yield from fitness_topics(tags, workday)
    yield from hazard_topics(tags, direction, workday)
    limits = limit_topics(tags, direction, workday)
    for topic in (*limits, *width_topics(tags), *_fixed_limits(tags, EDGE_LIMIT)):
        if not (permit and topic.kind in _WEIGHTS) and f"{OWN_LIFT}{topic.kind}" not in tags:
            yield topic


def _way_default(tags: Tags) -> tuple[Topic, Mapping[str, Condition]]:
    """What holds with no access tag, and the keys that can open the road."""
    highway, service = tags.get("highway", ""), tags.get("service", "")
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
