"""The roads and nodes that a map of the plan draws."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from ...config.common.arrays import Ints, Mask
from ..model.route import Restriction, Road, Route
from ..network.arrays import marked, spans
from ..network.nearest import in_space
from ..network.network import Network
from ..rules.roads import class_of
from .signs import signs_by_way


def roads_near(
    network: Network, routes: Sequence[Route], stops: Ints, margin_m: float
) -> tuple[Road, ...]:
    """The drivable ways near a route or a stop; for an edge list, all that have positions."""
    road_map = network.road_map
    wanted = network.drivable
    if road_map.node_labels is None:
        wanted = wanted & _junctions_near(network, routes, stops, margin_m)[network.tail]
    unplaced = np.isnan(road_map.lat[network.junction_node])[network.tail]
    count = len(road_map.way_id)
    arc_way = np.repeat(network.piece_way, 2)
    is_drawn = marked(arc_way[wanted], count) & ~marked(arc_way[unplaced], count)
    ways = np.flatnonzero(is_drawn)
    line = np.column_stack([road_map.lat, road_map.lon])[road_map.point_node]
    signs = signs_by_way(network, is_drawn)
    classes = [class_of(tags) for tags in road_map.way_tag_sets]
    starts, ends = road_map.way_start[ways], road_map.way_start[ways + 1]
    columns = (
        ways,
        starts,
        ends,
        road_map.step_tags[starts],
        road_map.way_name[ways],
        road_map.way_ref[ways],
    )
    names = [name or None for name in road_map.names]
    return tuple(
        Road(line[start:end], classes[tags], names[name], signs.get(way, ()), names[ref])
        for way, start, end, tags, name, ref in zip(*(c.tolist() for c in columns), strict=True)
    )


def node_positions(network: Network) -> dict[str, tuple[float, float]]:
    """The positions of an edge list's nodes; empty on a real map."""
    road_map = network.road_map
    positions = (
        (label, road_map.position(k)) for k, label in enumerate(road_map.node_labels or ())
    )
    return {label: position for label, position in positions if position}


def links(network: Network) -> tuple[tuple[str, str], ...]:
    """The two nodes of each row of an edge list; empty on a real map."""
    road_map = network.road_map
    if road_map.node_labels is None:
        return ()
    firsts, lasts = road_map.way_start[:-1], road_map.way_start[1:] - 1
    ends = (road_map.labels(road_map.point_node[points]) for points in (firsts, lasts))
    return tuple(zip(*ends, strict=True))


def link_limits(network: Network) -> dict[tuple[str, str], tuple[Restriction, ...]]:
    """The restrictions on each of `links` that has any."""
    ends, limits = links(network), dict[tuple[str, str], tuple[Restriction, ...]]()
    for way, signs in signs_by_way(network).items() if ends else ():
        limits[ends[way]] = (*limits.get(ends[way], ()), *signs)
    return limits


def _junctions_near(
    network: Network, routes: Sequence[Route], stops: Ints, margin_m: float
) -> Mask:
    road_map = network.road_map
    driven = np.zeros(len(network.first_point), dtype=bool)
    for route in routes:
        driven[route.arcs // 2] = True
    first, last = network.first_point[driven], network.last_point[driven]
    nodes = np.append(
        road_map.point_node[spans(first, last - first + 1)], network.junction_node[stops]
    )
    tree = KDTree(in_space(road_map.lat[nodes], road_map.lon[nodes]), balanced_tree=False)
    junctions = in_space(road_map.lat[network.junction_node], road_map.lon[network.junction_node])
    away_m = tree.query(junctions, distance_upper_bound=margin_m + 1, workers=-1)[0]
    near: Mask = np.isfinite(away_m)
    return near
