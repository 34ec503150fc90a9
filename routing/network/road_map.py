"""Roads as their source gives them: nodes, ways and turn restrictions, with raw tags."""

import datetime
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...config.common.arrays import Floats, Ints, Mask
from ..model.route import Place
from ..rules.rule import Tags

MID_ROAD = np.iinfo(np.int64).min
"""The id of a node that was inserted into a road where a stop snapped."""


@dataclass(frozen=True)
class Relation:
    """A turn restriction, by OpenStreetMap ids. It has a via node or via ways."""

    id: int
    tags: int
    from_ways: tuple[int, ...]
    via_node: int | None
    via_ways: tuple[int, ...]
    to_ways: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class RoadMap:
    """A way is a run of points, each at a node. A step leads from a point to the way's next one.

    Tags are held once for each distinct set, and named by their index. A way that a clipped
    extract cuts into parts appears once for each part. An edge list has one way for each row.
    """

    file: str
    node_id: Ints
    lat: Floats
    lon: Floats
    """nan where an edge list gives no position."""
    node_tags: Ints
    """0 is the empty set."""
    clipped: Mask
    """The nodes at which a road runs off the map."""
    way_id: Ints
    way_name: Ints
    way_ref: Ints
    """Both index `names`, whose first is blank. A way with no name goes by its number."""
    way_start: Ints
    """Each way's first point, and then the number of points."""
    point_node: Ints
    step_tags: Ints
    step_m: Floats
    """By point; 0 at a way's last."""
    node_tag_sets: tuple[Tags, ...]
    way_tag_sets: tuple[Tags, ...]
    names: tuple[str, ...]
    relation_tag_sets: tuple[Tags, ...] = ()
    relations: tuple[Relation, ...] = ()
    node_labels: tuple[str, ...] | None = None
    """An edge list's own ids, by `node_id`."""
    date: datetime.date | None = None
    warnings: tuple[str, ...] = ()
    places: tuple[Place, ...] = ()
    zones: tuple[tuple[str, str], ...] = ()
    """The name of each low-emission zone, and its area as well-known text."""
    merged_ways: tuple[tuple[int, int], ...] = ()
    """Where a graph has merged several ways into one: its index, and each further id."""
    shapeless: bool = False
    """Whether some steps have a given length, and only a straight line for their shape."""

    @cached_property
    def point_way(self) -> Ints:
        return np.repeat(np.arange(len(self.way_id)), np.diff(self.way_start))

    @cached_property
    def steps(self) -> Ints:
        """The points from which a step leads."""
        return np.flatnonzero(self.point_way[:-1] == self.point_way[1:])

    @cached_property
    def _index_of_label(self) -> dict[str, int]:
        return {label: node for node, label in enumerate(self.node_labels or ())}

    def find_node(self, label: str) -> int | None:
        if self.node_labels is not None:
            return self._index_of_label.get(label)
        digits = label.removeprefix("-")
        if not (digits.isascii() and digits.isdecimal() and len(digits) < 19):
            return None
        found = np.flatnonzero(self.node_id == int(label))
        return int(found[0]) if len(found) else None

    def ways_with_id(self, way_id: int) -> Mask:
        ways: Mask = self.way_id == way_id
        ways[[way for way, other_id in self.merged_ways if other_id == way_id]] = True
        return ways

    def labels(self, nodes: Ints) -> tuple[str, ...]:
        ids = self.node_id[nodes].tolist()
        return tuple(map(str if self.node_labels is None else self.node_labels.__getitem__, ids))

    def position(self, node: int) -> tuple[float, float] | None:
        return None if np.isnan(self.lat[node]) else (float(self.lat[node]), float(self.lon[node]))

    def road_name(self, way: int) -> str:
        """Its name or number; failing those, its way id or its two nodes."""
        return self.names[self.way_name[way]] or self.way_label(way)

    def way_label(self, way: int) -> str:
        if self.node_labels is None:
            return f"way {self.way_id[way]}"
        ends = self.point_node[[self.way_start[way], self.way_start[way + 1] - 1]]
        return "–".join(self.labels(ends))
