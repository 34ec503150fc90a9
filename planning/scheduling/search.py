"""Running the kernel: how long, how hot, and on two threads."""

import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from time import monotonic
from typing import Any

import numpy as np

from ...config.common.progress import Progress, quiet
from ..common.control import Control
from .kernel import anneal
from .kernel import records as r
from .kernel.tables import Problem, lay_out, read_rows
from .kernel.timetable import evaluate
from .kernel.tours import start_tour, trial_row

SMALL_DAY_TRIPS = 30
"""Up to here the search can be short enough to be interpreted, so nobody waits for the compiler."""
_SEEDS = 20_260_101, 987_654_321
_ROUND_S = 0.1
_ROUNDS, _BIN_PACKING_ROUNDS = 50, 20
"""The threads meet after each round, to report progress, to look at the clock and to swap tours."""
_STEP_WORK = 4500
"""A usual step's `work`. A longer one, as on days with bays and windows, counts as several."""
_COMPARE_AT = 0.5, 0.7, 0.85
"""At these fractions of the run, both threads go on from the better one's plan."""
_PACKING_UNTIL, _COOL_UNTIL = 0.7, 0.97
_SHARED_FROM_TRIPS = 300
"""From here on each thread takes half of the tours, which beats two searches of the whole."""
_RUN_STEPS_PER_TRIP = 2500
"""More time goes to new runs from scratch, since a run keeps the mix of trucks it settles on."""
_INTERPRETED_TRIP_STEPS = 2500
"""Steps times trips that take the interpreter about as long as loading the compiled kernel."""

Perform = Callable[[r.Search, int, int, float, float, float], object]


@dataclass(frozen=True)
class Effort:
    steps: int
    """On each thread."""
    first: float | None = None
    last: float | None = None
    """The temperatures. Default: in proportion to the cost of a trip in the first plan."""
    fills_time: bool = False
    """Go on beyond `steps` until the time limit, unless the day is too small to gain from it."""
    packing: float = 0.5
    unused_credit: float = 0
    """These two shape the penalty on half-used trucks in the first part of the run."""


@dataclass(frozen=True)
class FoundTour:
    truck: int
    visits: list[r.Visit]
    trips: list[r.Trip]
    is_unchanged: bool


@dataclass(frozen=True)
class Found:
    tours: list[FoundTour]
    """With one of no trips for each truck that has begun its day and only has to drive home."""
    left_kg: list[int]
    """By line."""
    stock_kg: list[int]
    """What is left, by pool."""
    cost: float
    steps: int


def least_trips(lines: Sequence[r.Line]) -> int:
    return sum(-(-line.quantity_kg // line.full_kg) for line in lines if line.sources)


def search(problem: Problem, effort: Effort, control: Control, progress: Progress = quiet) -> Found:
    """The best plan found. Without a time limit, the same problem always gives the same plan."""
    problem = replace(problem, rules=replace(problem.rules, unused_credit=effort.unused_credit))
    left_s, trips = control.left_s, least_trips(problem.lines)
    perform, is_compiled = _kernel(problem, effort, progress)
    control = replace(control, limit_s=left_s, started_s=monotonic())  # compiling is not counted
    is_single = problem.rules.is_small and not (is_compiled and effort.fills_time)
    most_steps, most_runs = effort.steps, 1
    if effort.fills_time and is_compiled:
        most_steps = max(most_steps, _RUN_STEPS_PER_TRIP * trips)
        most_runs = max(1, trips // 5)  # far more than such a day has been seen to gain from
    elif effort.fills_time:
        most_steps *= 3
    finished: list[r.Search] = []
    steps = 0
    for run in range(most_runs):

        def report(text: str, fraction: float | None, run: int = run) -> None:
            timed = min(1, control.elapsed_s / left_s) if effort.fills_time else 0
            progress(text, max(timed, (run + (fraction or 0)) / most_runs))

        seeds = _SEEDS[: 1 if is_single else 2]
        chains = [lay_out(problem, seed + run, is_compiled) for seed in seeds]
        steps += _run(problem, chains, perform, effort, most_steps, control, report)
        finished = [min(finished + chains, key=_rank)]
        if control.left_s <= 0:
            break
    return _read(finished[0], steps)


def _run(
    problem: Problem,
    chains: list[r.Search],
    perform: Perform,
    effort: Effort,
    most_steps: int,
    control: Control,
    progress: Progress,
) -> int:
    """Take each chain from a first plan to its best. Returns the steps that each took."""
    with ThreadPoolExecutor(len(chains)) as threads:

        def on_each(task: int, steps: int = 0, *heat: float) -> None:
            # Whole numbers would have numba compile the kernel a second time.
            first, last, tonnage = map(float, heat or (0, 0, 0))
            list(threads.map(lambda s: perform(s, task, steps, first, last, tonnage), chains))

        on_each(anneal.BEGIN, 1)
        steps = _anneal(problem, chains, on_each, effort, most_steps, control, progress)
        for chain in chains:
            chain.run[0].packing_weight = 0
        on_each(anneal.RESTORE)
        on_each(anneal.FINISH, 1)
    return steps


def _kernel(problem: Problem, effort: Effort, progress: Progress) -> tuple[Perform, bool]:
    is_small = problem.rules.is_small
    is_quick = effort.steps * least_trips(problem.lines) <= _INTERPRETED_TRIP_STEPS
    if is_small and is_quick and not effort.fills_time and "numba" not in sys.modules:
        return anneal.perform, False
    from .kernel import compiled

    sample = lay_out(replace(problem, start=()), 1, True)
    if not compiled.is_ready(sample):
        if is_small:
            return anneal.perform, False
        progress("Compiling the search, which takes up to half a minute on the first run", None)
    compiled.perform(sample, anneal.UNBOOK, 0, 0.0, 0.0, 0.0)
    return compiled.perform, True


def _anneal(
    problem: Problem,
    chains: list[r.Search],
    on_each: Callable[..., None],
    effort: Effort,
    most_steps: int,
    control: Control,
    progress: Progress,
) -> int:
    """Returns the steps that each thread took."""
    if not (problem.rules.lines and problem.rules.trucks):
        return 0
    first = effort.first or _first_temperature(problem, chains[0])
    last = effort.last or first / 80
    load_kg = float(np.mean([line.full_kg for line in problem.lines]))
    random = np.random.default_rng(_SEEDS[0])
    compare_at = list(_COMPARE_AT)
    rounds = _BIN_PACKING_ROUNDS if problem.rules.is_bin_packing else _ROUNDS
    round_steps = max(1, min(most_steps // rounds, 5000))
    done, counted, fraction, steps = 0, 0.0, 0.0, min(round_steps, 50)
    began_s = control.elapsed_s
    while counted < most_steps and control.left_s > 0:
        progress("Planning the trucks' days", fraction)
        started_s, work = control.elapsed_s, max(s.run[0].work for s in chains)
        if fraction >= _COOL_UNTIL and compare_at != [2]:
            on_each(anneal.RESTORE)
            compare_at = [0, 2]
        if compare_at and fraction >= compare_at[0]:
            del compare_at[0]
            _go_on_from_the_better(chains, on_each)
        for chain in chains:
            chain.run[0].packing_weight = effort.packing * (fraction < _PACKING_UNTIL)
        heat = first * (last / first) ** (fraction / _COOL_UNTIL) * (fraction < _COOL_UNTIL)
        tonnage = 0.1 * load_kg * max(0, 1 - 2 * fraction) * _may_deliver_more(problem, chains)
        if problem.rules.per_change:  # winning tonnes back would change tours at any price
            tonnage = 0.0
        with _halves(problem, chains, on_each, random):
            on_each(anneal.ANNEAL, steps, heat, heat, tonnage)
        weight = max(1, (max(s.run[0].work for s in chains) - work) / steps / _STEP_WORK)
        done, counted = done + steps, counted + steps * weight
        fraction = counted / most_steps
        # The clock steers the cooling only when it is what will end the search.
        timed = (control.elapsed_s - began_s) / (control.limit_s - began_s)
        if effort.fills_time or timed > max(0.5, fraction):
            fraction = max(fraction, timed)
        if effort.fills_time:
            rate = steps / max(control.elapsed_s - started_s, 1e-4)
            steps = int(min(rate * min(_ROUND_S, control.limit_s / _ROUNDS), most_steps / _ROUNDS))
        else:
            steps = int(round_steps / weight)
        steps = max(1, steps)
    return done


def _first_temperature(problem: Problem, s: r.Search) -> float:
    """A part of a trip's running cost or price. On a day with call-offs, an hour's lateness."""
    tours = [tour for tour in read_rows(r.Tour, s.tours, s.run[0].slots_used) if tour.trips]
    trucks = problem.trucks
    running = sum(
        trucks[tour.truck].per_m * tour.distance_m + trucks[tour.truck].per_min * tour.work_min
        for tour in tours
    )
    full_cost = float(np.mean([line.full_cost for line in problem.lines]))
    trip_cost = max(running / max(1, sum(tour.trips for tour in tours)), 0.05 * full_cost, 1e-6)
    has_due_times = any(each.due_min >= 0 for each in problem.resources)
    is_late_dear = has_due_times and not (problem.rules.is_small or problem.rules.per_change)
    return max(0.5 * trip_cost, 60 * problem.rules.late_per_min * is_late_dear)


def _may_deliver_more(problem: Problem, chains: Sequence[r.Search]) -> bool:
    """False if all that is unmet in the best plan lacks stock, or has no source at all."""
    s = chains[0]
    unmet_kg = sum(level.best_kg for level in s.levels)
    if unmet_kg == 0:
        return False
    wanted_kg: dict[frozenset[int], int] = {}
    for line in problem.lines:
        sources = problem.sources[line.first_source : line.first_source + line.sources]
        pools = frozenset(source.pool for source in sources)
        wanted_kg[pools] = wanted_kg.get(pools, 0) + line.quantity_kg
    lacking_kg = sum(
        max(0, kg - sum(problem.pools[pool].left_kg for pool in pools))
        for pools, kg in wanted_kg.items()
    )
    return bool(unmet_kg > lacking_kg) or problem.rules.levels > 1


def _rank(s: r.Search) -> tuple[list[int], float]:
    run = s.run[0]
    return [level.unmet_kg for level in s.levels], run.cost + run.packing_weight * run.packing


def _copy_slots(target: Any, source: Any, slots: Any) -> None:
    width = int(max(source.tours.visits[slots].max(), source.tours.trips[slots].max()))
    target.tours[slots] = source.tours[slots]
    target.visits[slots, :width] = source.visits[slots, :width]
    target.trips[slots, :width] = source.trips[slots, :width]


def _go_on_from_the_better(chains: Sequence[r.Search], on_each: Callable[..., None]) -> None:
    used = max(s.run[0].slots_used for s in chains)
    if len(chains) == 2 and used:
        better, worse = sorted(chains, key=_rank)
        on_each(anneal.UNBOOK)
        _copy_slots(worse, better, np.arange(used))
        better.run[0].slots_used = worse.run[0].slots_used = used
        on_each(anneal.BOOK)


@contextmanager
def _halves(
    problem: Problem,
    chains: Sequence[Any],
    on_each: Callable[..., None],
    random: np.random.Generator,
) -> Iterator[None]:
    """On a large day, give each thread the tours of one region, and join their work afterwards.

    The threads then share the spare stock and trucks equally. Bays and unmet lines cannot be
    shared, so on days with those both threads search the whole.
    """
    rules = problem.rules
    if (
        len(chains) < 2
        or rules.has_resources
        or rules.per_change
        or int(chains[0].tours.trips[: rules.slots].sum()) < _SHARED_FROM_TRIPS
        or any(s.levels.unmet_kg.any() for s in chains)
    ):
        yield
        return
    if _rank(chains[0]) != _rank(chains[1]):
        _go_on_from_the_better(chains, on_each)
    is_second = _second_region(problem, chains[0], random)
    is_used = chains[0].tours.trips[: rules.slots] > 0
    counters = [(s.pools.left_kg, s.trucks.free, s.carriers_free) for s in chains]
    halves = [(each + random.integers(0, 2, len(each))) // 2 for each in counters[0]]
    withheld = [halves, [whole - half for whole, half in zip(counters[0], halves, strict=True)]]
    for side, s in enumerate(chains):
        s.slots.is_locked[:] = is_used & (is_second != side)
        s.run[0].slot_parity = side
        for counter, part in zip(counters[side], withheld[side], strict=True):
            counter -= part
    yield
    on_each(anneal.UNBOOK)
    used = max(s.run[0].slots_used for s in chains)
    owner = np.where(is_used, is_second, np.arange(rules.slots) % 2)[:used]
    for side, s in enumerate(chains):
        _copy_slots(chains[1 - side], s, np.flatnonzero(owner == side))
        s.slots.is_locked[:] = 0
        s.run[0].slot_parity, s.run[0].slots_used = -1, used
        for counter, part in zip(counters[side], withheld[side], strict=True):
            counter += part
    on_each(anneal.BOOK)
    chains[1].run[0].cost, chains[1].run[0].packing = (
        chains[0].run[0].cost,
        chains[0].run[0].packing,
    )


def _second_region(problem: Problem, s: Any, random: np.random.Generator) -> Any:
    """By slot: whether the tour is among the half that lies nearer one random stop than another."""
    rules, used = problem.rules, s.run[0].slots_used
    count = (
        len(problem.stops)
        if s.stops.row[-1] - s.stops.row[-2] > rules.depots + 1
        else rules.depots + 1
    )
    one, other = random.choice(np.arange(1, count), 2, replace=count < 3)
    distance_m = problem.legs["distance_m"]
    lean = distance_m[s.stops.row + one].astype(float) - distance_m[s.stops.row + other]
    visits = s.tours.visits[:used] * (s.tours.trips[:used] > 0)
    width = int(visits.max())
    within = np.arange(width) < visits[:, None]
    mean = (lean[s.visits.stop[:used, :width]] * within).sum(axis=1) / np.maximum(visits, 1)
    order = np.lexsort((random.random(used), mean))
    is_second = np.zeros(rules.slots, bool)
    is_second[order] = np.cumsum(visits[order]) > visits.sum() / 2
    return is_second


def _read(s: r.Search, steps: int) -> Found:
    def tour_in(row: int) -> FoundTour:
        tour = s.tours[row]
        visits = read_rows(r.Visit, s.visits[row], tour.visits)
        trips = read_rows(r.Trip, s.trips[row], tour.trips)
        return FoundTour(int(tour.truck), visits, trips, bool(tour.is_unchanged))

    rules = s.rules[0]
    tours = [tour_in(slot) for slot in range(s.run[0].slots_used) if s.tours[slot].trips]
    working = {tour.truck for tour in tours}
    for index, truck in enumerate(read_rows(r.Truck, s.trucks, rules.trucks)):
        if truck.ready_min >= 0 and index not in working:
            limits = s.trucks[index]  # it has to get home, however late that is
            limits.latest_min = limits.shift_min = limits.most_driving_min = r.NEVER // 2
            start_tour(s, trial_row(s), index)
            if evaluate(s, trial_row(s), np.inf):
                tours.append(tour_in(trial_row(s)))
    left_kg = [line.left_kg for line in read_rows(r.Line, s.lines, rules.lines)]
    stock_kg = [pool.left_kg for pool in read_rows(r.Pool, s.pools, len(s.pools))]
    return Found(tours, left_kg, stock_kg, float(s.run[0].cost), steps)
