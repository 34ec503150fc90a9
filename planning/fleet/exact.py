"""The best of all ways to hand out a few jobs, by dynamic programming over their subsets."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...config.common.arrays import Floats
from .board import OWN_KG_L, Board
from .jobs import Truck
from .timing import room_min, tired_min


def solve_exactly(board: Board, hireable: Sequence[str], required: Sequence[int]) -> bool:
    """Place the most tonnes, the required jobs among them, and follow the three aims."""
    count = len(board.jobs)
    members = (np.arange(1 << count)[:, None] >> np.arange(count) & 1).astype(np.int64)
    fleet = [truck for truck in board.trucks if truck.id is not None]
    hires = [Truck(name) for name in hireable if name in board.types]
    kinds = dict.fromkeys(truck._replace(id=None) for truck in fleet + hires)
    costs = {kind: _day_costs(board, kind, members) for kind in kinds}
    stages = [costs[truck._replace(id=None)] for truck in fleet]
    if hires:
        hired = np.min([costs[truck] for truck in hires], axis=0)
        hired[1:] += OWN_KG_L * (board.load_kg.sum() + 1)
        stages += [hired] * count

    wholes, parts, firsts = _splits(count)
    bests = [np.where(np.arange(1 << count), np.inf, 0.0)]
    for stage in stages:
        bests.append(np.minimum.reduceat(bests[-1][wholes ^ parts] + stage[parts], firsts))
    possible = np.flatnonzero(np.isfinite(bests[-1]) & members[:, list(required)].all(axis=1))
    if not len(possible):
        return False
    loads_kg = members[possible] @ board.load_kg[:-1]
    left = int(possible[np.lexsort((bests[-1][possible], -loads_kg))[0]])

    board.pool = tuple(np.flatnonzero(1 - members[left]).tolist())
    board.trucks, board.days = [], []
    for k in reversed(range(len(stages))):
        choices = parts[wholes == left]
        part = int(choices[np.argmin(bests[k][left ^ choices] + stages[k][choices])])
        left ^= part
        if k < len(fleet) or part:
            truck = fleet[k] if k < len(fleet) else min(hires, key=lambda t: costs[t][part])
            board.trucks.insert(0, truck)
            day = board.order(truck, np.flatnonzero(members[part]).tolist())
            assert day is not None
            board.days.insert(0, day)
    return True


def _day_costs(board: Board, truck: Truck, members: NDArray[np.int64]) -> Floats:
    """By subset; inf where the truck cannot do it."""
    row, rules = board.row(truck), board.rules
    driving_min = tired_min(rules, truck.driver) + members @ board.drive_min[row, :-1]
    needed_min = members @ board.work_min[row, :-1] + board.rest_min(driving_min)
    fits = needed_min <= room_min(rules, truck.driver)
    fits[0] = True
    runs = [
        job.options[truck.truck_type].run for job in board.jobs if truck.truck_type in job.options
    ]
    if board.sequencer.order_matters(truck.driver, runs):
        for subset in np.flatnonzero(fits):
            jobs = np.flatnonzero(members[subset]).tolist()
            smaller_fit = all(fits[subset ^ 1 << j] for j in jobs)
            fits[subset] = smaller_fit and board.order(truck, jobs) is not None
    return np.where(fits, members @ board.cost[row, :-1], np.inf)


@cache
def _splits(count: int) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
    """Every set with each of its subsets, in order, and where each set's run begins."""
    sets = np.arange(1 << count)
    wholes, parts = np.nonzero(sets[:, None] & sets == sets)
    return wholes, parts, np.searchsorted(wholes, sets)
