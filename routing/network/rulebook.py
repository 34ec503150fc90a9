"""The rule, the speed and the class of every distinct set of tags on a map, on one day."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...config.common.arrays import Floats, Ints, Mask
from ...config.common.text import join_names
from ..rules.keys import rule_tags
from ..rules.roads import MAIN_CLASSES, is_drivable, is_for_anyone, node_rule, way_rules
from ..rules.rule import OPEN, Rule, Tags, Topic, both_ways, may_be_local
from ..rules.speeds import truck_speed_kmh
from ..rules.times import WorkingDay
from ..rules.turns import turn_topic
from .arrays import marked
from .features import Features, read_features
from .road_map import RoadMap

_NAMED_WAYS = 10


@dataclass(frozen=True, eq=False)
class Rulebook:
    """The arrays go by the map's tag sets and, where there are two columns, by direction."""

    rules: tuple[Rule, ...]
    """The distinct rules; the first is the empty one."""
    way_rule: Ints
    node_rule: Ints
    speed_kmh: Floats
    drivable: Mask
    main: Mask
    """From motorway down to tertiary, and local-only for nobody."""
    turns: tuple[Topic, ...]
    features: Features
    workday: WorkingDay


def make_rulebook(
    road_map: RoadMap, workday: WorkingDay, class_limits_t: Mapping[str, float]
) -> Rulebook:
    numbers: dict[Rule, int] = {(): 0}
    known: dict[frozenset[tuple[str, str]], tuple[int, ...]] = {}

    def read_way(tags: Tags) -> tuple[int, ...]:
        tags = rule_tags(tags)
        if (key := frozenset(tags.items())) not in known:
            rules = way_rules(tags, workday, class_limits_t)
            drivable = any(is_for_anyone(r, workday) for r in rules) or is_drivable(tags, workday)
            known[key] = (*(numbers.setdefault(rule, len(numbers)) for rule in rules), drivable)
        return known[key]

    way_sets = road_map.way_tag_sets
    ways = np.array([read_way(tags) for tags in way_sets], dtype=np.int64).reshape(-1, 3)
    nodes = [
        numbers.setdefault(node_rule(rule_tags(tags), workday), len(numbers))
        for tags in road_map.node_tag_sets
    ]
    speeds = [both_ways(truck_speed_kmh, tags) for tags in way_sets]
    classed = np.array([tags.get("highway") in MAIN_CLASSES for tags in way_sets], dtype=bool)
    local = np.array([may_be_local(rule) for rule in numbers])
    return Rulebook(
        rules=tuple(numbers),
        way_rule=ways[:, :2],
        node_rule=np.array(nodes, dtype=np.int64),
        speed_kmh=np.array(speeds, dtype=float).reshape(-1, 2),
        drivable=ways[:, 2] > 0,
        main=classed & ~local[ways[:, :2]].any(axis=1),
        turns=tuple(turn_topic(tags, workday) for tags in road_map.relation_tag_sets),
        features=read_features(way_sets),
        workday=workday,
    )


def tag_warnings(road_map: RoadMap, book: Rulebook) -> list[str]:
    """One line for each tag that could not be read, or only by a guess, with where it stands."""
    doubted: dict[str, set[int]] = {}
    for number, rule in enumerate(book.rules):
        for topic in rule:
            posted = min((each.limit for each in topic.clauses if not each.doubt), default=np.inf)
            for clause in topic.clauses:
                # An exemption for others, such as buses, leaves the posted limit right as it is.
                is_exemption = clause.when.unreadable and clause.status == OPEN
                if clause.doubt and not (is_exemption and clause.limit > posted):
                    doubted.setdefault(clause.doubt, set()).add(number)
    warnings = []
    for doubt, rules in sorted(doubted.items()):
        is_doubted = marked(np.array(list(rules)), len(book.rules))
        on_way = is_doubted[book.way_rule[:, 0]] | is_doubted[book.way_rule[:, 1]]
        ways = np.unique(road_map.way_id[road_map.point_way[on_way[road_map.step_tags]]])
        places = [f"way {way}" for way in ways]
        points = np.flatnonzero(is_doubted[book.node_rule][road_map.node_tags][road_map.point_node])
        nodes, first = np.unique(road_map.point_node[points], return_index=True)
        for node, way in zip(nodes, road_map.point_way[points[first]], strict=True):
            places.append(f"node {road_map.node_id[node]} of {road_map.way_label(way)}")
        if places:
            warnings.append(f"The map's tag {doubt}: {join_names(places, _NAMED_WAYS)}.")
    return warnings
