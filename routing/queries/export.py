"""The road network as an osmnx-style graph, and as GeoDataFrames."""

import datetime
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...config.rows.load import load_day
from ..legality.judge import THROUGH, Judge
from ..load import load_router
from ..model.profile import Profile
from ..network.network import TICKS_PER_MIN, Network
from ..network.road_map import MID_ROAD
from ..rules.roads import class_of
from ..rules.rule import signs_of

if TYPE_CHECKING:
    import geopandas
    import networkx

_ANY_VAN = Profile(0)


def load_network(scenario: Path | str, date: datetime.date | None = None) -> Network:
    """Load a scenario's road network, for `to_graph` and `to_geodataframes`.

    Parameters
    ----------
    scenario : Path or str
        The scenario file. If it names no file of roads, they are downloaded.
    date : datetime.date, optional
        The date for which closures and timed restrictions are read. By default, today.

    Returns
    -------
    Network
        The roads, with the scenario's stops snapped to them.

    Raises
    ------
    InputError
        If the scenario or its roads cannot be read.

    Examples
    --------
    >>> network = load_network("day/scenario.yaml")  # doctest: +SKIP
    """
    from ..download.geocode import locate_stops  # its HTTP client is slow to import

    day, _ = locate_stops(load_day(Path(scenario), date))
    return load_router(day).network


def to_graph(network: Network, profile: Profile | None = None) -> "networkx.MultiDiGraph":
    """Convert a network to a graph in the layout of osmnx.

    Parameters
    ----------
    network : Network
        From `load_network`.
    profile : Profile, optional
        Keep only the edges that this truck may use.

    Returns
    -------
    networkx.MultiDiGraph
        An edge for each direction in which a piece of road may be driven. Edges have osmid, name,
        highway, oneway, reversed, length (m), travel_time (s), geometry and their raw `tags`; with
        a profile also `local`, for roads closed to through traffic. Turn restrictions are left out.

    Examples
    --------
    >>> network = load_network("day/scenario.yaml")  # doctest: +SKIP
    >>> graph = to_graph(network, Profile(gross_t=18))  # doctest: +SKIP
    """
    import networkx
    from shapely import LineString

    road_map = network.road_map
    graph = networkx.MultiDiGraph(crs="epsg:4326", simplified=True)
    minutes = network.book.workday.minutes
    against = [
        any(kind == "one-way" for kind, _ in signs_of(rule, profile or _ANY_VAN, minutes))
        for rule in network.book.rules
    ]
    wrong_way = np.array(against)[network.rule]
    usable = network.drivable & ~wrong_way
    if profile is not None:
        legality = Judge(network).legality(profile)
        usable = (
            (legality.phases > 0) & ~legality.closed[network.tail] & ~legality.closed[network.head]
        )

    names = _node_names(network)
    for junction in np.unique(network.tail[network.drivable]):
        node = network.junction_node[junction]
        facts = {"x": float(road_map.lon[node]), "y": float(road_map.lat[node])}
        tags = road_map.node_tag_sets[road_map.node_tags[node]]
        graph.add_node(
            names[junction], **facts, street_count=int(network.degree[junction]), tags=dict(tags)
        )
    for arc in np.flatnonzero(usable).tolist():
        piece, way = arc // 2, network.piece_way[arc // 2]
        tags = road_map.way_tag_sets[network.piece_tags[piece]]
        edge: dict[str, Any] = {
            "osmid": int(road_map.way_id[way]),
            "name": road_map.names[road_map.way_name[way]] or None,
            "highway": class_of(tags),
            "oneway": bool(wrong_way[arc ^ 1]),
            "reversed": bool(arc % 2),
            "length": float(network.length_cm[arc] / 100),
            "travel_time": float(network.ticks[arc] * 60 / TICKS_PER_MIN),
            "tags": dict(tags),
        }
        nodes = road_map.point_node[network.first_point[piece] : network.last_point[piece] + 1]
        if (line := network.line(nodes[::-1] if arc % 2 else nodes)) is not None:
            edge["geometry"] = LineString(line[:, ::-1])
        if profile is not None:
            edge["local"] = not legality.phases[arc] & THROUGH
        graph.add_edge(names[network.tail[arc]], names[network.head[arc]], **edge)
    return graph


def to_geodataframes(
    network: Network, profile: Profile | None = None
) -> "tuple[geopandas.GeoDataFrame, geopandas.GeoDataFrame]":
    """Convert a network to tables of nodes and edges in the layout of osmnx.

    Parameters
    ----------
    network : Network
        From `load_network`.
    profile : Profile, optional
        Keep only the edges that this truck may use.

    Returns
    -------
    nodes, edges : geopandas.GeoDataFrame
        The nodes and the edges of `to_graph`.

    Examples
    --------
    >>> network = load_network("day/scenario.yaml")  # doctest: +SKIP
    >>> nodes, edges = to_geodataframes(network)  # doctest: +SKIP
    """
    import osmnx

    return osmnx.convert.graph_to_gdfs(to_graph(network, profile))


def _node_names(network: Network) -> list[int | str]:
    """OpenStreetMap's ids or the edge list's; a stop in the middle of a road is `stop-N`."""
    labels = network.road_map.node_labels
    ids = network.road_map.node_id[network.junction_node].tolist()
    stop_numbers = count(1)
    return [
        f"stop-{next(stop_numbers)}"
        if node_id == MID_ROAD
        else labels[node_id]
        if labels
        else node_id
        for node_id in ids
    ]
