"""NumPy helpers for batches and for groups of unequal size."""

import numpy as np

from ...config.common.arrays import Ints

BATCH = 2**16
"""Array entries processed at once: few enough to stay in the processor's cache."""


def batches(lanes: Ints, rows: int) -> list[Ints]:
    """Split `lanes` into batches of about `BATCH` entries, at `rows` entries a lane."""
    width = max(1, BATCH // max(1, rows))
    return [lanes[first : first + width] for first in range(0, len(lanes), width)]


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """Every pair (k, i) with i < counts[k], in order, as an array of k and an array of i."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


def sums(groups: Ints, values: Ints, count: int) -> Ints:
    """The integer total of `values` in each of `count` groups."""
    totals = np.zeros(count, np.int64)
    np.add.at(totals, groups, values)
    return totals
