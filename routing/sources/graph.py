"""Reading the roads of an osmnx graph, in memory or saved as GraphML.

osmnx has an edge for each direction of a road, and simplifying merges the ways between two
junctions into one edge, whose tags are then lists in no order.
"""

import ast
import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...config.common.arrays import Floats
from ...config.common.errors import InputError, Problem
from ...config.common.geo import distance_m
from ..network.road_map import MID_ROAD, RoadMap
from ..rules.access import implies_oneway
from ..rules.keys import is_wanted
from ..rules.merged import merged_tags
from ..rules.roads import is_road
from ..rules.rule import Tags

if TYPE_CHECKING:
    import networkx

_IN_MEMORY = "the osmnx graph"
_FROM_OSMNX = "Give a graph as osmnx makes it, or an OpenStreetMap extract"
_ONEWAY = {"true": "yes", "yes": "yes", "1": "yes", "-1": "yes", "reverse": "yes"}
_EXPECTED_KEYS = (
    *("maxweight", "maxheight", "maxwidth", "maxlength", "maxaxleload"),
    *("hgv", "motor_vehicle", "access", "barrier"),
)
_LONGER_THAN_DRAWN = 1.02


class _Edge(NamedTuple):
    """A road in both its directions, or a one-way road. Its points follow the way, if known."""

    ends: tuple[Any, Any]
    between: tuple[tuple[float, float], ...]
    """The x and y of the points between the ends."""
    ids: tuple[int, ...]
    tags: Tags
    name: str
    ref: str
    length_m: float


def read_graphml(path: Path) -> RoadMap:
    import networkx

    try:
        with path.open("rb") as file:
            graph = networkx.read_graphml(file, force_multigraph=True)
    except (networkx.NetworkXException, SyntaxError, ValueError, KeyError) as error:
        message = f"The roads cannot be read as GraphML: {error}"
        raise InputError(Problem(message, "Save them with osmnx.save_graphml", str(path))) from None
    return read_graph(graph, str(path))


def read_graph(graph: "networkx.MultiDiGraph", file: str = _IN_MEMORY) -> RoadMap:
    """The graph may be in any CRS, and simplified or not. It is not changed."""

    def refusal(message: str, remedy: str = _FROM_OSMNX) -> InputError:
        return InputError(Problem(message, remedy, file))

    if not hasattr(graph, "is_directed"):
        raise refusal(f"The roads are a {type(graph).__name__}, not a graph")
    if not graph.is_directed():
        raise refusal("The graph is undirected, so it does not say which roads are one-way")
    if not graph.graph.get("crs"):
        raise refusal("The graph has no CRS", "Set graph.graph['crs'], such as to 'epsg:4326'")
    number = {node: k for k, node in enumerate(graph.nodes)}
    places = [(_number(data.get("x")), _number(data.get("y"))) for _, data in graph.nodes.data()]
    for node, place in zip(graph.nodes, places, strict=True):
        if not math.isfinite(sum(place)):
            raise refusal(f"Node {node} of the graph has no x and y")
    try:
        edges = list(_roads(graph, dict(zip(graph.nodes, places, strict=True))))
        lon, lat = _degrees([*places, *(p for e in edges for p in e.between)], graph.graph["crs"])
    except ValueError as error:
        raise refusal(str(error)) from None
    if not edges:
        raise refusal("No edge of the graph has a `highway` tag for a road")

    inner = iter(range(len(places), len(lat)))
    runs = [
        (number[e.ends[0]], *(next(inner) for _ in e.between), number[e.ends[1]]) for e in edges
    ]
    counts = np.array([len(run) for run in runs])
    point_node, way_start = np.concatenate(runs), np.append(0, np.cumsum(counts))
    onward = np.roll(point_node, -1)
    step_m = distance_m(lat[point_node], lon[point_node], lat[onward], lon[onward])
    step_m[way_start[1:] - 1] = 0
    # An edge that has lost its geometry is longer than the straight line between its ends.
    given_m, first = np.array([edge.length_m for edge in edges]), way_start[:-1]
    shapeless = (counts == 2) & (given_m > step_m[first] * _LONGER_THAN_DRAWN + 1)
    step_m[first[shapeless]] = given_m[shapeless]

    padding = np.zeros(len(lat) - len(places), dtype=np.int64)
    node_tags = ({k: v[0] for k, v in _tags(data).items()} for _, data in graph.nodes.data())
    node_sets, node_set = _numbered(tuple(tags.items()) for tags in node_tags)
    way_sets, way_set = _numbered(tuple(edge.tags.items()) for edge in edges)
    names = {"": 0}
    return RoadMap(
        file=file,
        node_id=np.append(_node_ids(graph.nodes), padding + MID_ROAD),
        lat=lat,
        lon=lon,
        node_tags=np.append(node_set, padding),
        clipped=np.append(_clipped(graph), padding > 0),
        way_id=np.array([edge.ids[0] if edge.ids else -1 - k for k, edge in enumerate(edges)]),
        way_name=np.array([names.setdefault(e.name or e.ref, len(names)) for e in edges]),
        way_ref=np.array([names.setdefault(edge.ref, len(names)) for edge in edges]),
        way_start=way_start,
        point_node=point_node,
        step_tags=np.repeat(way_set, counts),
        step_m=step_m,
        node_tag_sets=node_sets,
        way_tag_sets=way_sets,
        names=tuple(names),
        warnings=(_what_it_lacks((*way_sets, *node_sets), edges),),
        merged_ways=tuple((k, other) for k, edge in enumerate(edges) for other in edge.ids[1:]),
        shapeless=bool(shapeless.any()),
    )


def _roads(graph: Any, places: Mapping[Any, tuple[float, float]]) -> Iterator[_Edge]:
    """Two edges that are each other's reverse are one road. Any other edge is one-way."""
    unpaired: dict[object, list[tuple[_Edge, Tags]]] = {}
    for tail, head, data in graph.edges.data():
        values, ids = _tags(data), tuple(sorted(_way_ids(data.get("osmid"))))
        oneway = _ONEWAY.get(values.pop("oneway", ["no"])[0].lower())
        against = {text.lower() for text in _values(data.get("reversed"))}
        if not oneway and "tags" not in data and _implies_oneway(values):
            if "true" in against:
                continue
            oneway = "yes"
        # osmnx does not record that it has turned a way with oneway=-1 round.
        ordered = len(ids) <= 1 and len(against) == 1 and not oneway
        tags = merged_tags(values, merged=len(ids) > 1, ordered=ordered)
        if not is_road(tags):
            continue
        between = _between(data.get("geometry"), places[tail], places[head])
        name, ref = (" / ".join(_values(data.get(key))) for key in ("name", "ref"))
        edge = _Edge((tail, head), between, ids, tags, name, ref, _number(data.get("length")))
        flipped = edge._replace(ends=(head, tail), between=between[::-1])
        along, alone = (flipped, "-1") if against == {"true"} and ordered else (edge, "yes")
        same = ids, frozenset(tags.items())
        if not oneway and unpaired.get((flipped[:2], same)):
            unpaired[flipped[:2], same].pop()
            yield along._replace(tags={**tags, "oneway": "no"})
        else:
            unpaired.setdefault((edge[:2], same), []).append((along, {"oneway": alone}))
    for edge, direction in (item for items in unpaired.values() for item in items):
        yield edge._replace(tags={**edge.tags, **direction})


def _implies_oneway(values: Mapping[str, list[str]]) -> bool:
    """osmnx makes such a road two-way unless it is tagged `oneway`."""
    return any(
        implies_oneway({key: v}) for key in ("highway", "junction") for v in values.get(key, ())
    )


def _tags(data: Mapping[str, Any]) -> dict[str, list[str]]:
    """The values of each key that matters. `to_graph` keeps them under `tags`."""
    raw = _parsed(data.get("tags"))
    merged = {**(raw if isinstance(raw, dict) else {}), **data}
    found = {key: _values(value) for key, value in merged.items() if is_wanted(str(key))}
    return {key: values for key, values in found.items() if values}


def _parsed(value: Any) -> Any:
    """GraphML holds lists and dicts as Python prints them."""
    if isinstance(value, str) and value[:1] in "[{":
        with suppress(ValueError, SyntaxError, TypeError, RecursionError):
            return ast.literal_eval(value)
    return value


def _values(value: Any) -> list[str]:
    value = _parsed(value)
    items = value if isinstance(value, list | set | tuple) else [value]
    return sorted({str(item) for item in items} - {"None", "nan", "<NA>", ""})


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return math.nan


def _is_id(text: str) -> bool:
    return text.isascii() and text.removeprefix("-").isdecimal() and len(text) < 19


def _way_ids(value: Any) -> Iterator[int]:
    return (int(text) for text in _values(value) if _is_id(text))


def _node_ids(nodes: Iterable[Any]) -> list[int]:
    """A node whose name is no number gets a negative id."""
    return [int(str(node)) if _is_id(str(node)) else -(2**40) - k for k, node in enumerate(nodes)]


def _clipped(graph: Any) -> list[bool]:
    """The nodes at which the graph's boundary has cut a road: no dead ends, though they look it."""
    return [
        _number(count) > 1 and len({*graph.pred[node], *graph.succ[node]}) == 1
        for node, count in graph.nodes.data("street_count")
    ]


def _between(
    geometry: Any, tail: tuple[float, float], head: tuple[float, float]
) -> tuple[tuple[float, float], ...]:
    import shapely

    if isinstance(geometry, str):
        geometry = shapely.from_wkt(geometry, on_invalid="ignore")
    if not isinstance(geometry, shapely.LineString) or geometry.is_empty:
        return ()
    points = [(x, y) for x, y in shapely.get_coordinates(geometry).tolist()]
    if math.dist(points[0], head) + math.dist(points[-1], tail) < math.dist(points[0], tail):
        points.reverse()
    return tuple(points[1:-1])


def _degrees(points: list[tuple[float, float]], crs: Any) -> tuple[Floats, Floats]:
    """Longitudes and latitudes."""
    x, y = np.array(points, dtype=float).reshape(-1, 2).T
    if str(crs).lower() != "epsg:4326":
        import pyproj

        try:
            x, y = pyproj.Transformer.from_crs(crs, "epsg:4326", always_xy=True).transform(x, y)
        except pyproj.exceptions.ProjError:
            raise ValueError(f"The graph's CRS, {crs}, is not known") from None
    if not ((np.abs(x) <= 180) & (np.abs(y) <= 90)).all():
        raise ValueError(f"The graph's x and y do not fit its CRS, {crs}")
    return x, y


def _numbered(items: Iterable[tuple[tuple[str, str], ...]]) -> tuple[tuple[Tags, ...], list[int]]:
    """The distinct sets of tags, the empty one first, and each item's index among them."""
    known: dict[tuple[tuple[str, str], ...], int] = {(): 0}
    numbers = [known.setdefault(item, len(known)) for item in items]
    return tuple(map(dict, known)), numbers


def _what_it_lacks(tag_sets: Iterable[Tags], edges: Iterable[_Edge]) -> str:
    present = {part for tags in tag_sets for key in tags for part in key.split(":")}
    text = "An osmnx graph has no turn restrictions, so routes may make forbidden turns."
    if absent := [key for key in _EXPECTED_KEYS if key not in present]:
        text += (
            f" This one has no {', '.join(absent)} tags, so no such limit is obeyed: osmnx keeps"
            " only the keys in settings.useful_tags_way and useful_tags_node."
        )
    if any(edge.between or len(edge.ids) > 1 for edge in edges):
        text += (
            " It is simplified: barriers between junctions are lost, and the strictest tag of a"
            " merged road binds on all of it."
        )
    return f"{text} An OpenStreetMap extract has all of this."
