"""One depot's jobs on its trucks, while the search moves them about."""

import random
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...config.common.arrays import Floats
from .jobs import Job, Roster, Truck
from .ordering import Sequencer
from .timing import NEVER, Driver, room_min, tired_min, work_min

OWN_KG_L = 1e4
"""The litres that a kilogram on an own truck is worth: more than any choice of truck can save."""
BETTER = 1e-4
POOL = -1
"""Stands for the jobs that have no truck, as if they were one more truck with endless room."""

_MOST_SINGLES, _MOST_PAIRS = 40, 45
_TRIES = 12
# The sequencer's steps, and the swaps weighed, that take about as long as a small exchange.
_STEPS_PER_EXCHANGE, _SWAPS_PER_EXCHANGE = 30, 15_000


class State(NamedTuple):
    trucks: tuple[Truck, ...]
    days: tuple[tuple[int, ...], ...]
    pool: tuple[int, ...]


class Board:
    """Jobs are known by their position. The tables have a row for each truck type when hired,
    one for each when own, and the pool's; their last column stands for no job."""

    def __init__(self, sequencer: Sequencer, roster: Roster, new: Sequence[Job]) -> None:
        self.sequencer, self.rules = sequencer, sequencer.rules
        self.jobs = [job for _, day in roster for job in day] + list(new)
        positions = iter(range(len(self.jobs)))
        self.trucks = [truck for truck, _ in roster]
        self.days = [tuple(next(positions) for _ in day) for _, day in roster]
        self.pool = tuple(positions)
        self.random = random.Random(0)
        self.noise = np.random.default_rng(0)
        runs = [option.run for job in self.jobs for option in job.options.values()]
        self.has_hours = sequencer.order_matters(Driver(), runs)
        self._exchanges = 0
        self._bundles: dict[tuple[Truck | None, tuple[int, ...]], NDArray[np.int64]] = {}

        names = [t.truck_type for t in self.trucks] + [n for j in self.jobs for n in j.options]
        self.types = {name: row for row, name in enumerate(dict.fromkeys(names))}
        shape = 2 * len(self.types) + 1, len(self.jobs) + 1
        self.load_kg = np.array([job.load_kg for job in self.jobs] + [0], dtype=float)
        self.work_min, self.drive_min = np.zeros(shape, np.int64), np.zeros(shape, np.int64)
        self.cost = np.zeros(shape)
        self.work_min[:-1, :-1] = NEVER
        for j, job in enumerate(self.jobs):
            for name, option in job.options.items():
                rows = slice(self.types[name], -1, len(self.types))
                self.work_min[rows, j] = work_min(self.rules, option.run)
                self.drive_min[rows, j] = option.run.out_min + option.run.back_min
                self.cost[rows, j] = option.fuel_l
        self.cost[len(self.types) : -1] -= OWN_KG_L * self.load_kg
        self.shortest_min = self.work_min[:-1].min(axis=0, initial=NEVER)

    @property
    def effort(self) -> float:
        """The work done so far, in exchanges: the search's stand-in for a clock."""
        return self._exchanges + self.sequencer.steps / _STEPS_PER_EXCHANGE

    def row(self, truck: Truck) -> int:
        return self.types[truck.truck_type] + truck.own * len(self.types)

    def order(self, truck: Truck, jobs: Sequence[int]) -> tuple[int, ...] | None:
        """The jobs in an order that this truck can drive, or None."""
        try:
            runs = [self.jobs[j].options[truck.truck_type].run for j in jobs]
        except KeyError:
            return None
        found = self.sequencer.order(truck.driver, runs)
        return None if found is None else tuple(jobs[k] for k in found)

    def day_cost(self, truck: Truck, jobs: Iterable[int]) -> float:
        costs = self.cost[self.row(truck)]
        return float(sum(costs[j] for j in jobs))

    def total_cost(self) -> float:
        return sum(map(self.day_cost, self.trucks, self.days))

    def spare_min(self, v: int) -> int:
        """What a truck has left for more work, breaks and waits."""
        used_min = self.work_min[self.row(self.trucks[v]), list(self.days[v])].sum()
        return room_min(self.rules, self.trucks[v].driver) - int(used_min)

    def to_hire(self) -> list[int]:
        return [v for v, truck in enumerate(self.trucks) if truck.id is None]

    def release(self, v: int) -> None:
        """Do without a truck that is not hired yet; its jobs go to the pool."""
        del self.trucks[v]
        self.pool += self.days.pop(v)

    def save(self) -> State:
        return State(tuple(self.trucks), tuple(self.days), self.pool)

    def restore(self, state: State) -> None:
        self.trucks, self.days, self.pool = list(state.trucks), list(state.days), state.pool

    def roster(self) -> Roster:
        days = (tuple(self.jobs[j] for j in day) for day in self.days)
        return list(zip(self.trucks, days, strict=True))

    def exchange(
        self, u: int, partners: Sequence[int], cost: Floats, my_cost: Floats | None = None
    ) -> int | None:
        """Make the best swap of up to two jobs of `u` for up to two of a partner's, if one lowers
        the cost. Returns that partner. `my_cost` stands in for the row of `cost` for `u` alone."""
        self._exchanges += 1
        if not partners:
            return None
        mine, lots = self._bundles_of(u), [self._bundles_of(v) for v in partners]
        a, b, my_work, my_drive, my_rows = mine
        c, d, work, drive, rows = np.concatenate(lots, axis=1)
        me = my_rows[0]
        self._exchanges += len(a) * len(c) // _SWAPS_PER_EXCHANGE

        # Their bundles down, mine across. Minutes are what each truck would have to spare.
        my_spare = my_work - (self.work_min[me, c] + self.work_min[me, d])[:, None]
        spare = work[:, None] - (self.work_min[:, a] + self.work_min[:, b])[rows]
        my_cost = cost[me] if my_cost is None else my_cost
        given = cost[:, a] + cost[:, b] - (my_cost[a] + my_cost[b])
        taken = my_cost[c] + my_cost[d] - cost[rows, c] - cost[rows, d]
        change = given[rows] + taken[:, None]
        theirs, ours = np.nonzero((change < -BETTER) & (my_spare >= 0) & (spare >= 0))
        if not len(theirs):
            return None
        my_driving = my_drive[ours] + (self.drive_min[me, c] + self.drive_min[me, d])[theirs]
        driving = drive[theirs] + (self.drive_min[:, a] + self.drive_min[:, b])[rows[theirs], ours]
        fits = self.rest_min(my_driving) <= my_spare[theirs, ours]
        fits &= self.rest_min(driving) <= spare[theirs, ours]
        theirs, ours = theirs[fits], ours[fits]

        ends = np.cumsum([lot.shape[1] for lot in lots])
        for k in np.argsort(change[theirs, ours], kind="stable")[:_TRIES]:
            v = partners[int(np.searchsorted(ends, theirs[k], side="right"))]
            out, into = (a[ours[k]], b[ours[k]]), (c[theirs[k]], d[theirs[k]])
            if (day := self._swapped(v, into, out)) is None:
                continue
            if (my_day := self._swapped(u, out, into)) is None:
                continue
            self.days[v] = day
            if u == POOL:
                self.pool = my_day
            else:
                self.days[u] = my_day
            return v
        return None

    def rest_min(self, driving_min: NDArray[np.int64]) -> NDArray[np.int64]:
        """The breaks that so much driving needs."""
        breaks: NDArray[np.int64] = np.maximum(driving_min - 1, 0) // self.rules.limit_min
        return breaks * self.rules.break_min

    def _swapped(self, v: int, out: Sequence[int], into: Sequence[int]) -> tuple[int, ...] | None:
        stay = tuple(j for j in (self.pool if v == POOL else self.days[v]) if j not in out)
        come = tuple(int(j) for j in into if j < len(self.jobs))
        # What is left of a day that can be driven can be driven too.
        return self.order(self.trucks[v], stay + come) if come and v != POOL else stay + come

    def _bundles_of(self, v: int) -> NDArray[np.int64]:
        """A column for each bundle of up to two jobs: the jobs, and without them the minutes that
        the truck has to spare and that it drives, and the truck's row."""
        truck, day = (None, self.pool) if v == POOL else (self.trucks[v], self.days[v])
        if (known := self._bundles.get((truck, day))) is not None:
            return known
        none, sample = len(self.jobs), self.random.sample
        singles = day if len(day) <= _MOST_SINGLES else sample(day, _MOST_SINGLES)
        pairs = list(combinations(singles, 2))
        whole = len(pairs) <= _MOST_PAIRS
        pairs = [
            *((j, none) for j in (none, *singles)),
            *(pairs if whole else sample(pairs, _MOST_PAIRS)),
        ]
        bundles = np.empty((5, len(pairs)), np.int64)
        a, b = bundles[:2] = np.array(pairs).T
        if truck is None:
            bundles[2:] = [[NEVER], [0], [POOL]]
        else:
            row = bundles[4] = self.row(truck)
            work, drive, jobs = self.work_min[row], self.drive_min[row], list(day)
            bundles[2] = room_min(self.rules, truck.driver) - work[jobs].sum() + work[a] + work[b]
            bundles[3] = (
                tired_min(self.rules, truck.driver) + drive[jobs].sum() - drive[a] - drive[b]
            )
        if whole or v != POOL:  # a large pool is sampled afresh each time
            self._bundles[truck, day] = bundles
        return bundles
