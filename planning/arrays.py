"""Array types, and a few helpers for ragged data."""

import numpy as np

from ..config.common.arrays import Ints

BATCH = 2**16
"""Numbers that are worked on at once: few enough to stay in the processor's cache."""


def batches(lanes: Ints, rows: int) -> list[Ints]:
    """The lanes, a batch at a time, when each has so many numbers."""
    width = max(1, BATCH // max(1, rows))
    return [lanes[first : first + width] for first in range(0, len(lanes), width)]


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """Every (k, i) with i < counts[k], in order."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


def sums(groups: Ints, values: Ints, count: int) -> Ints:
    """The exact total of each group."""
    totals = np.zeros(count, np.int64)
    np.add.at(totals, groups, values)
    return totals
