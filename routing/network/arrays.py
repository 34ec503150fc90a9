"""Array idioms that several steps share."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ...config.common.arrays import Floats, Ints, Mask


def spans(starts: Ints, counts: Ints) -> Ints:
    """The ranges start, start + 1, ... of these lengths, one after another."""
    offsets = np.cumsum(counts) - counts
    indices: Ints = np.repeat(starts - offsets, counts) + np.arange(counts.sum())
    return indices


def starts_of(keys: Ints, size: int) -> Ints:
    """Where each key from 0 begins once the keys are sorted, and then where the last ends."""
    return np.concatenate([[0], np.cumsum(np.bincount(keys, minlength=size))])


def marked(indices: Ints, size: int) -> Mask:
    mask = np.zeros(size, dtype=bool)
    mask[indices] = True
    return mask


def adjacency(tail: Ints, head: Ints, size: int, cost: Floats | None = None) -> csr_array:
    """Built from its raw parts, the matrix keeps zeros and does not add up parallel edges."""
    order = np.argsort(tail, kind="stable")
    values = np.ones(len(tail)) if cost is None else cost[order]
    indices = head[order].astype(np.int32), starts_of(tail, size).astype(np.int32)
    return csr_array((values, *indices), shape=(size, size))


def components(tail: Ints, head: Ints, size: int, connection: str = "weak") -> Ints:
    """A label for each node, the same for those that these edges connect."""
    if size == 0:
        return np.zeros(0, dtype=np.int64)
    graph = adjacency(tail, head, size)
    if connection == "strong":
        graph.sum_duplicates()  # scipy's method for these assumes no parallel edges
    labels: Ints = connected_components(graph, connection=connection)[1]
    return labels.astype(np.int64)
