"""The first aim: every job on a truck, with as few of them hired as can be found."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from ...config.common.arrays import Floats
from .board import POOL, Board
from .fewest import fewest_hired
from .jobs import Truck
from .timing import NEVER

Until = Callable[[], bool]
"""True once the search has used up its effort."""

PARTNERS = 12
MOST_ASKED = 16
_MOST_GROWTH = 0.2


def first_fit(
    board: Board, jobs: Sequence[int], hireable: Sequence[str] = (), most_asked: int = MOST_ASKED
) -> None:
    """Move each of the pool's jobs, in this order, to the first truck that can take it."""
    spare_min = [board.spare_min(v) for v in range(len(board.trucks))]
    rows = [board.row(truck) for truck in board.trucks]
    refusals = [0] * len(rows)
    left = []
    for place, j in enumerate(jobs):
        work_min = board.work_min[:, j].tolist()
        roomy = [v for v, row in enumerate(rows) if work_min[row] <= spare_min[v]]
        # Opening hours can leave a truck time that nothing fits, and asking takes long.
        if board.has_hours and len(roomy) > most_asked:
            likely = set(sorted(roomy, key=refusals.__getitem__)[:most_asked])
            roomy = [v for v in roomy if v in likely or not board.days[v]]
        for v in roomy:
            if day := board.order(board.trucks[v], (*board.days[v], j)):
                board.days[v] = day
                spare_min[v] -= work_min[rows[v]]
                break
            refusals[v] += 1
        else:
            if (truck := _most_useful(board, hireable, jobs[place:])) is None:
                left.append(j)
                continue
            board.trucks.append(truck)
            board.days.append((j,))
            rows.append(board.row(truck))
            spare_min.append(board.spare_min(-1))
            refusals.append(0)
    board.pool = tuple(left)


def _most_useful(board: Board, hireable: Sequence[str], jobs: Sequence[int]) -> Truck | None:
    """A truck to hire for the first job that could also do the most of the others."""
    able = [Truck(name) for name in hireable if board.order(Truck(name), jobs[:1])]
    return max(
        able,
        key=lambda truck: int((board.work_min[board.row(truck), list(jobs)] < NEVER).sum()),
        default=None,
    )


def empty_pool(
    board: Board,
    weights: Floats,
    until: Until,
    hireable: Sequence[str] = (),
    on_move: Callable[[], None] = lambda: None,
) -> bool:
    """Swap jobs between the pool and the trucks so that the pool grows lighter. When none helps,
    the pool's jobs gain weight, so that those which are hard to place push out easier ones,
    and a swap between two trucks moves their spare time about."""
    cost = np.zeros_like(board.cost)
    cost[POOL] = weights
    stalls = 0
    while board.pool and board.trucks and not until():
        if board.exchange(POOL, some_trucks(board), cost) is not None:
            stalls = 0
            on_move()
        elif (stalls := stalls + 1) * PARTNERS >= min(len(board.trucks), 3 * PARTNERS):
            stalls = 0
            for j in board.pool:
                cost[POOL, j] *= 1 + _MOST_GROWTH * board.random.random()
            if (heaviest := cost[POOL].max()) > 1e9:
                cost[POOL] *= 1e6 / heaviest
            _retype_for_pool(board, hireable, cost[POOL])
            swap_at_random(board, board.random.randrange(len(board.trucks)))
    return not board.pool


def swap_at_random(board: Board, u: int) -> int | None:
    """Any swap that fits between this truck and another, which is returned."""
    noise = np.append(board.noise.uniform(-1, 1, len(board.jobs)), 0)
    return board.exchange(u, some_trucks(board, but=[u]), np.zeros_like(board.cost), noise)


def hire_fewer(board: Board, hireable: Sequence[str], until: Until) -> None:
    """Do without one hired truck after another, for as long as the others can take its jobs."""
    fewest = fewest_hired(board)
    while len(hired := board.to_hire()) > fewest and not until():
        before = board.save()
        board.release(max(hired, key=board.spare_min))
        if not empty_pool(board, board.shortest_min.astype(float), until, hireable):
            board.restore(before)
            return


def some_trucks(board: Board, but: Collection[int] = ()) -> list[int]:
    """All the trucks of a small depot; of a large one, a sample."""
    trucks = range(len(board.trucks))
    drawn = trucks if len(trucks) <= PARTNERS + 1 else board.random.sample(trucks, PARTNERS)
    return [v for v in drawn if v not in but]


def retype(board: Board, v: int, truck_type: str) -> bool:
    """Hire another type in place of this one; the jobs that it cannot do go to the pool."""
    truck = Truck(truck_type)
    day = board.order(truck, [j for j in board.days[v] if truck_type in board.jobs[j].options])
    if day is None:
        return False
    board.pool += tuple(j for j in board.days[v] if j not in day)
    board.trucks[v], board.days[v] = truck, day
    return True


def _retype_for_pool(board: Board, hireable: Sequence[str], weights: Floats) -> None:
    """Change a hired truck for a type that can do a job of the pool, if little is lost by it."""
    j = board.random.choice(board.pool)
    names = [name for name in hireable if name in board.jobs[j].options]
    unable = [v for v in board.to_hire() if board.trucks[v].truck_type not in names]
    if names and unable:
        v, name = board.random.choice(unable), board.random.choice(names)
        if sum(weights[k] for k in board.days[v] if name not in board.jobs[k].options) < weights[j]:
            retype(board, v, name)
