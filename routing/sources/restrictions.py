"""The dispatcher's own closures, limits and permits, written into the map as tags."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...config.common.arrays import Ints
from ...config.common.errors import InputError, Problem, gather, raise_if_any
from ...config.schema.source import TableSource
from ...config.tables.columns import Column, position_columns
from ...config.tables.records import Record, Records, read_records
from ..network.nearest import StepIndex
from ..network.road_map import RoadMap
from ..rules.own_tags import OWN_CLOSURE, OWN_LIFT, OWN_LIMIT, OWN_PERMIT, dated_tags
from ..rules.rule import Tags
from ..rules.times import DAYS
from .edge_list import LIMIT_COLUMNS

POINT_WITHIN_M = 30  # allows for a click beside the road, but rarely reaches the next street

_ACTIONS = {
    **dict.fromkeys(("close", "closed", "closure"), "close"),
    **dict.fromkeys(("limit", "restrict"), "limit"),
    **dict.fromkeys(("permit", "allow"), "permit"),
}
_COLUMNS = (
    Column("way", "id", required=False, synonyms=("way id", "osm way", "osm id", "osmid")),
    *position_columns(required=False),
    Column("from_node", "id", required=False),
    Column("to_node", "id", required=False),
    Column("action", required=False, synonyms=("kind", "type", "restriction")),
    *LIMIT_COLUMNS.values(),
    Column(
        "start_date", "date", required=False, synonyms=("from date", "valid from", "from", "start")
    ),
    Column(
        "end_date",
        "date",
        required=False,
        synonyms=("to date", "valid until", "valid to", "until", "to", "end"),
    ),
    Column("date", "date", required=False),
    Column("note", required=False, synonyms=("reason", "comment")),
)


class _Change(NamedTuple):
    action: str
    row: Record
    days: list[bool]


def with_restrictions(
    road_map: RoadMap, sources: Sequence[TableSource], date: datetime.date
) -> RoadMap:
    """Later rows win over earlier ones. Every row must match a road, whatever its dates."""
    if not sources:
        return road_map
    editor = _Editor(road_map)
    problems: list[Problem] = []
    warnings = list(road_map.warnings)
    for source in sources:
        with gather(problems):
            table = read_records(source, _COLUMNS, likely_sheets=("restrictions",))
            problems += table.problems
            warnings += table.warnings
            for row in table.rows:
                with gather(problems):
                    action, steps = _action(table, row), editor.find(table, row)
                    if any(days := _days_in_force(table, row, date)):
                        editor.apply(steps, _Change(action, row, days))
    raise_if_any(problems)
    return replace(
        road_map,
        step_tags=editor.step_tags,
        node_tags=editor.node_tags,
        way_tag_sets=tuple(map(dated_tags, editor.way_sets)),
        node_tag_sets=tuple(map(dated_tags, editor.node_sets)),
        warnings=tuple(warnings),
    )


def _limits(row: Record) -> dict[str, float]:
    return {
        m: row[column.name] for m, column in LIMIT_COLUMNS.items() if row[column.name] is not None
    }


def _action(table: Records, row: Record) -> str:
    word = row["action"] or ("limit" if _limits(row) else "")
    action = _ACTIONS.get(word.lower())
    if action is None:
        message = f"{word!r} is not an action" if word else "The row says nothing about its road"
        raise InputError(table.problem(row, "action", message, "Write close, limit or permit"))
    if action == "limit" and not _limits(row):
        remedy = "Give max_weight_t, max_axle_load_t, max_height_m, max_width_m or max_length_m"
        raise InputError(table.problem(row, "action", "The limit has no figure", remedy))
    if action == "close" and _limits(row):
        remedy = "Write limit to close the road only above that figure, or delete the figure"
        raise InputError(table.problem(row, "action", "A closure has no figure", remedy))
    return action


def _days_in_force(table: Records, row: Record, date: datetime.date) -> list[bool]:
    """For the planning date and each later day that a trip can run into."""
    start = row["start_date"] or row["date"] or datetime.date.min
    end = row["end_date"] or row["date"] or datetime.date.max
    if end < start:
        raise InputError(
            table.problem(row, "end_date", "It ends before it starts", "Correct the dates")
        )
    return [start <= date + datetime.timedelta(day) <= end for day in range(DAYS)]


def _amended(tags: Tags, action: str, row: Record) -> Tags:
    limits = {OWN_LIMIT + measure: str(limit) for measure, limit in _limits(row).items()}
    if action == "close":
        return {**tags, OWN_CLOSURE: f"closed: {row['note']}" if row["note"] else "closed"}
    if action == "limit":
        return {**tags, **limits}
    lifted = (OWN_CLOSURE, f"{OWN_LIMIT}weight", f"{OWN_LIMIT}axle load")
    kept = {key: value for key, value in tags.items() if key not in lifted}
    return {**kept, OWN_PERMIT: "yes", **limits, **{OWN_LIFT + m: "yes" for m in _limits(row)}}


class _Editor:
    def __init__(self, road_map: RoadMap) -> None:
        self._map = road_map
        self.step_tags, self.node_tags = road_map.step_tags.copy(), road_map.node_tags.copy()
        # Each set of tags is held once for each day.
        self.way_sets = [[tags] * DAYS for tags in road_map.way_tag_sets]
        self.node_sets = [[tags] * DAYS for tags in road_map.node_tag_sets]

    def find(self, table: Records, row: Record) -> Ints:
        """The steps that the row applies to."""
        road_map, steps = self._map, self._map.steps
        if row["way"] is not None:
            column, what = "way", f"way {row['way']}"
            number = row["way"].lower().removeprefix("way").lstrip("w/ ")
            is_id = road_map.node_labels is None and number.removeprefix("-").isdecimal()
            ways = (
                road_map.ways_with_id(int(number))
                if is_id
                else np.zeros_like(road_map.way_id, bool)
            )
            found = steps[ways[road_map.point_way[steps]]]
        elif row["from_node"] is not None and row["to_node"] is not None:
            column, what = "from_node", f"road between {row['from_node']} and {row['to_node']}"
            found = self._between(
                road_map.find_node(row["from_node"]), road_map.find_node(row["to_node"])
            )
        elif row["lat"] is not None:
            (spot,) = self._index.nearest(np.array([row["lat"]]), np.array([row["lon"]]))
            column, what = "lat", f"road within {POINT_WITHIN_M} m of {row['lat']}, {row['lon']}"
            what += f" (the nearest is {spot.away_m:,.0f} m away)" if spot else ""
            found = self._around(spot.step) if spot and spot.away_m <= POINT_WITHIN_M else steps[:0]
        else:
            remedy = "Give way, or lat and lon, or from_node and to_node"
            raise InputError(table.problem(row, None, "The row names no road", remedy))
        if not len(found):
            remedy = "Correct the row, or delete it"
            if column == "way" and road_map.node_labels is not None:
                remedy = "Name a road of an edge list by from_node and to_node"
            raise InputError(table.problem(row, column, f"The map has no {what}", remedy))
        chosen: Ints = found
        return chosen

    def apply(self, steps: Ints, change: _Change) -> None:
        _retag(self.step_tags, steps, self.way_sets, change)
        if change.action == "permit":  # it covers the road's gates and signs, but no other road's
            nodes, own = np.unique(
                self._map.point_node[np.append(steps, steps + 1)], return_counts=True
            )
            alone = (self._arms[nodes] == own) | (self._arms[nodes] == 2)
            tagged = nodes[alone & (self.node_tags[nodes] > 0)]
            _retag(self.node_tags, tagged, self.node_sets, change)

    @cached_property
    def _index(self) -> StepIndex:
        return StepIndex(self._map, self._map.steps)

    @cached_property
    def _arms(self) -> Ints:
        steps = self._map.steps
        return np.bincount(self._map.point_node[np.append(steps, steps + 1)])

    def _around(self, step: int) -> Ints:
        """The step's way, from the junction before it to the one after."""
        way = self._map.point_way[step]
        first, last = self._map.way_start[way], self._map.way_start[way + 1] - 1
        points = np.arange(first, last + 1)
        cuts = points[
            (self._arms[self._map.point_node[points]] > 2) | np.isin(points, (first, last))
        ]
        return np.arange(cuts[cuts <= step].max(), cuts[cuts > step].min())

    def _between(self, one: int | None, other: int | None) -> Ints:
        """The parts of all ways that have both nodes."""
        if one is None or other is None:
            return np.arange(0)
        ones, others = (np.flatnonzero(self._map.point_node == node) for node in (one, other))
        way = self._map.point_way
        runs = [np.arange(min(a, b), max(a, b)) for a in ones for b in others if way[a] == way[b]]
        return np.unique(np.concatenate([np.arange(0), *runs]))


def _retag(tags: Ints, where: Ints, sets: list[list[Tags]], change: _Change) -> None:
    old, which = np.unique(tags[where], return_inverse=True)
    tags[where] = len(sets) + which
    for index in old:
        by_day = zip(sets[index], change.days, strict=True)
        sets.append([_amended(t, change.action, change.row) if on else t for t, on in by_day])
