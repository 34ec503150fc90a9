"""A matrix that is put together from several searches."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...config.common.arrays import Floats, Ints, Mask
from ...config.common.hours import Periods
from ...config.day import StopKey
from ..model.profile import Profile
from ..model.route import Matrix


class Table:
    def __init__(self, first: Matrix, starts: Sequence[StopKey], ends: Sequence[StopKey]) -> None:
        self.starts, self.ends = starts, ends
        self._first = first
        self._own: Floats | None = None
        self.missing: Mask = np.isinf(first.distance_km)
        self.trucks: dict[tuple[int, int], Profile] = {}
        """For the legs that meet a timed ban, whose search has their route."""

    def clear(self, cells: Mask) -> None:
        if cells.any():
            self._layers()[:, cells] = [[np.inf], [np.inf], [0.0]]
            self.missing = self.missing | cells

    def take(self, rows: Ints, columns: Ints, found: Matrix, cells: Mask) -> None:
        if len(rows):
            self._layers()[:, rows, columns] = _stacked(found)[:, cells]
            self.missing[rows, columns] = False

    def choose(self, truck: Profile, rows: Ints, columns: Ints) -> None:
        self.trucks |= dict.fromkeys(zip(rows.tolist(), columns.tolist(), strict=True), truck)

    def matrix(self, departures: Mapping[tuple[int, int], Periods]) -> Matrix:
        if self._own is None:
            return replace(self._first, departures=departures)
        self._own.flags.writeable = False
        distance_km, driving_min, ferry_min = self._own
        return Matrix(distance_km, driving_min, ferry_min if ferry_min.any() else None, departures)

    def _layers(self) -> Floats:
        if self._own is None:
            self._own = _stacked(self._first)
        return self._own


def _stacked(matrix: Matrix) -> Floats:
    ferry_min = np.zeros_like(matrix.distance_km) if matrix.ferry_min is None else matrix.ferry_min
    return np.stack([matrix.distance_km, matrix.driving_min, ferry_min])


def blocks(
    cells: Mask, starts: Sequence[StopKey], ends: Sequence[StopKey]
) -> Iterator[tuple[Ints, Ints, list[StopKey], list[StopKey]]]:
    """At most two blocks that cover the cells: a stop that is cut off has a row and a column."""
    full = cells.sum(axis=1) * 2 > cells.any(axis=0).sum()
    for chosen in (full, ~full & cells.any(axis=1)):
        if len(rows := np.flatnonzero(chosen)):
            columns = np.flatnonzero(cells[rows].any(axis=0))
            yield (
                rows,
                columns,
                [starts[i] for i in rows.tolist()],
                [ends[j] for j in columns.tolist()],
            )
