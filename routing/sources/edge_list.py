"""Reading an edge list, each of whose rows becomes a way with the tags that say the same."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...config.common.errors import InputError, Problem, gather, raise_if_any
from ...config.common.text import join_names
from ...config.tables.columns import Column, position_columns
from ...config.tables.records import Record, read_records
from ..network.road_map import RoadMap
from ..rules.roads import EDGE_CLASS, EDGE_LIMIT, class_named
from ..rules.speeds import OWN_SPEED

if TYPE_CHECKING:
    from ...config.schema.source import TableSource

DEFAULT_SPEED_KMH = 50

_NO_LIMIT = dict.fromkeys(("none", "no limit", "unlimited", "inf", "∞", "-"))
LIMIT_COLUMNS = {
    measure: Column(
        f"max_{measure.replace(' ', '_')}_{unit}",
        "number",
        unit,
        required=False,
        synonyms=(
            f"{measure} limit",
            f"{measure} restriction",
            f"max{measure.replace(' ', '')}",
            *synonyms,
        ),
        minimum=0,
        doubtful_above=largest,
        words=_NO_LIMIT,
    )
    for measure, unit, largest, synonyms in (
        ("weight", "t", 200, ("limit", "max load", "max gross weight")),
        ("axle load", "t", 100, ()),
        ("height", "m", 8, ("clearance", "headroom")),
        ("width", "m", 20, ()),
        ("length", "m", 100, ()),
    )
}
_EDGES = (
    Column("from", "id", synonyms=("from node", "source", "start", "origin", "u", "von")),
    Column("to", "id", synonyms=("to node", "target", "end", "destination", "v", "nach")),
    Column(
        "length_km",
        "number",
        "km",
        synonyms=("distance", "km"),
        minimum=0,
        maximum=40_000,
        doubtful_unitless_above=20,
        implied_unit=("osmid", "m"),  # as osmnx writes it
    ),
    *LIMIT_COLUMNS.values(),
    Column("oneway", "yes_no", required=False, synonyms=("one way",), words={"-1": "reverse"}),
    Column(
        "speed_kmh",
        "number",
        required=False,
        synonyms=("speed km h", "speed kph"),
        minimum=1,
        maximum=200,
    ),
    Column("highway", required=False, synonyms=("class", "road class")),
    Column("name", required=False, synonyms=("road name", "road", "street")),
)
_NODES = (Column("id", "id", synonyms=("node", "node id", "osmid")), *position_columns())
_NO_ROADS = frozenset({
    "footway", "path", "cycleway", "bridleway", "steps", "pedestrian", "corridor", "platform",
    "elevator", "busway", "bus_guideway", "raceway", "construction", "proposed", "abandoned",
})  # fmt: skip
_ONEWAY = {True: "yes", "reverse": "-1"}


def read_edge_list(
    edges: "TableSource | Path", nodes: "TableSource | Path | None" = None
) -> RoadMap:
    problems: list[Problem] = []
    positions: dict[str, tuple[float, float]] = {}
    warnings: list[str] = []
    if nodes is not None:
        with gather(problems):
            positions = _read_positions(nodes, warnings)
    with gather(problems):
        table = read_records(edges, _EDGES, likely_sheets=("edges", "roads"))
        problems += table.problems
    raise_if_any(problems)
    if not table.rows:
        raise InputError(
            Problem("The edge list has no roads", "Add a row for each road", table.file)
        )

    labels: dict[str, int] = {}
    tag_sets: dict[tuple[tuple[str, str], ...], int] = {}
    names = {"": 0}
    rows = table.rows
    ends = [labels.setdefault(row[end], len(labels)) for row in rows for end in ("from", "to")]
    tags = [tag_sets.setdefault(_tags(row), len(tag_sets)) for row in rows]
    way_name = [names.setdefault(row["name"] or "", len(names)) for row in rows]
    if nodes is not None and (unplaced := [label for label in labels if label not in positions]):
        listed = join_names(unplaced, 5)
        warnings.append(f"The nodes table gives no position for {listed}; the map leaves them out.")
    for label in positions:
        labels.setdefault(label, len(labels))
    lat, lon = np.array([positions.get(label, (np.nan, np.nan)) for label in labels]).T
    return RoadMap(
        file=table.file,
        node_id=np.arange(len(labels)),
        lat=lat,
        lon=lon,
        node_tags=np.zeros(len(labels), dtype=np.int64),
        clipped=np.zeros(len(labels), dtype=bool),
        way_id=np.array([row.row for row in rows]),
        way_name=np.array(way_name),
        way_ref=np.zeros(len(rows), dtype=np.int64),
        shapeless=True,
        way_start=np.arange(0, len(ends) + 1, 2),
        point_node=np.array(ends),
        step_tags=np.repeat(tags, 2),
        step_m=np.array([(row["length_km"] * 1000, 0.0) for row in rows]).ravel(),
        node_tag_sets=({},),
        way_tag_sets=tuple(map(dict, tag_sets)),
        names=tuple(names),
        node_labels=tuple(labels),
        warnings=(*table.warnings, *warnings),
    )


def _tags(row: Record) -> tuple[tuple[str, str], ...]:
    limits = ((measure, row[column.name]) for measure, column in LIMIT_COLUMNS.items())
    # osmnx lists the classes of the ways that it has merged: ['residential', 'steps'].
    classes = map(class_named, re.findall(r"\w[\w -]*", row["highway"] or ""))
    return (
        ("highway", next(filter(_NO_ROADS.__contains__, classes), "road")),
        (EDGE_CLASS, class_named(row["highway"] or "") or "road"),
        ("oneway", _ONEWAY.get(row["oneway"], "no")),
        (OWN_SPEED, str(row["speed_kmh"] or DEFAULT_SPEED_KMH)),
        *((EDGE_LIMIT + measure, str(limit)) for measure, limit in limits if limit is not None),
    )


def _read_positions(
    nodes: "TableSource | Path", warnings: list[str]
) -> dict[str, tuple[float, float]]:
    table = read_records(nodes, _NODES, likely_sheets=("nodes",))
    warnings += table.warnings
    problems = list(table.problems)
    first: dict[str, Record] = {}
    for row in table.rows:
        earlier = first.setdefault(row["id"], row)
        if (earlier["lat"], earlier["lon"]) != (row["lat"], row["lon"]):
            message = f"Node {row['id']} has another position in row {earlier.row}"
            problems.append(table.problem(row, "id", message, "Keep one of the two"))
    raise_if_any(problems)
    return {label: (row["lat"], row["lon"]) for label, row in first.items()}
