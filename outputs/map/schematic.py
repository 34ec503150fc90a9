"""A layout for a network without coordinates: nodes few links apart are drawn close together."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import dijkstra

from ...config.common.arrays import Floats
from ...config.common.geo import Position

_PIVOTS = 50  # each costs one graph search; a few dozen give the overall shape
_MAX_RELAXED_NODES = 400  # stress majorisation takes time and memory quadratic in the nodes
_RELAXING_ROUNDS = 120  # a fixed number, so that the time is bounded
_SPAN_DEGREES = 0.2  # about 22 km, so that the schematic opens at a town's zoom level


def lay_out(links: Sequence[tuple[str, str]]) -> dict[str, Position]:
    """An artificial position for each node, near the equator, where Mercator distorts least."""
    nodes = list(dict.fromkeys(node for link in links for node in link))
    if len(nodes) < 3:
        return {node: (0.0, i * _SPAN_DEGREES) for i, node in enumerate(nodes)}
    number = {node: i for i, node in enumerate(nodes)}
    ends = np.array([(number[a], number[b]) for a, b in links], dtype=np.int32).T
    graph = coo_array((np.ones(len(links)), tuple(ends)), shape=(len(nodes),) * 2).tocsr()

    points = _pivot_mds(graph)
    if len(nodes) <= _MAX_RELAXED_NODES:
        points = _relax(points, _hops(graph, None))
    points -= points.mean(axis=0)
    points = points @ np.linalg.eigh(points.T @ points)[1]  # rotate the long axis to horizontal
    points *= _SPAN_DEGREES / np.ptp(points, axis=0).max()
    return {node: (lat, lon) for node, (lat, lon) in zip(nodes, points.tolist(), strict=True)}


def _hops(graph: csr_array, start: int | None) -> Floats:
    hops: Floats = dijkstra(graph, directed=False, unweighted=True, indices=start)
    apart = np.isinf(hops)
    return np.where(apart, hops[~apart].max() + 2, hops)


def _pivot_mds(graph: csr_array) -> Floats:
    """Pivot multidimensional scaling (Brandes and Pich), with pivots chosen far apart."""
    rows = [_hops(graph, 0)]
    nearest = rows[0]
    while len(rows) < min(_PIVOTS, graph.shape[0]):
        rows.append(_hops(graph, int(nearest.argmax())))
        nearest = np.minimum(nearest, rows[-1])
    squares = np.array(rows).T ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    axes, sizes, _ = np.linalg.svd(squares, full_matrices=False)
    points = axes[:, :2] * np.sqrt(sizes[:2])
    # Seeded jitter separates nodes that have the same neighbours.
    return np.asarray(points + np.random.default_rng(0).normal(0, 0.1, points.shape))


def _relax(points: Floats, hops: Floats) -> Floats:
    """Stress majorisation: move the nodes so that their distances approach their hop counts."""
    weight = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    total = weight.sum(axis=1)
    at = points[:, 0] + 1j * points[:, 1]
    for _ in range(_RELAXING_ROUNDS):
        push = weight * hops / np.maximum(np.abs(at[:, None] - at), 1e-9)
        wanted = ((weight - push) @ at + push.sum(axis=1) * at) / total
        at += 0.9 * (wanted - at)
    return np.column_stack([at.real, at.imag])
