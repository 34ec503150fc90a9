"""Drafts built priority by priority within the trucks' time, and the choice between them."""

import math
import random
import threading
from collections import Counter
from collections.abc import Sequence

from ...config.common.progress import Progress
from ...config.common.units import to_kg
from ..control import Control
from ..plan import Trip
from .draft import Draft
from .loads import Loads
from .proposal import Proposal, propose
from .top_up import top_up

_MOST_SOLVES, _MOST_QUICK_SOLVES, _MOST_SOLVES_PER_PRIORITY = 12, 3, 6
_TRUCKS_REFILLED = 3
_MOST_REFILLS, _MOST_FAILURES = 30, 8


def rebuild(
    failed: Draft,
    loads: Loads,
    planned: Sequence[Trip],
    time_limit_s: float,
    progress: Progress,
    stop: threading.Event | None,
) -> Draft:
    """One draft keeps what it can of the planned trips, which are cheap; one starts afresh, which
    uses scarce time better. The one that delivers more wins, and of equals the cheaper."""
    drafts: list[Draft] = []
    for seed in planned, ():
        progress("Planning again around the trucks' time", len(drafts) / 3)
        drafts.append(Draft(failed.lanes, failed.yards))
        offers = [Proposal(trip, None) for trip in seed]
        _build(drafts[-1], loads, offers, Control(time_limit_s).until(stop))
    progress("Planning again around the trucks' time", 2 / 3)
    return _improve(min(drafts, key=_rank), loads, Control(time_limit_s).until(stop))


def _improve(best: Draft, loads: Loads, control: Control) -> Draft:
    """Empty a few trucks near one site and fill them again, keeping what is no worse."""
    draw, failures = random.Random(0), 0
    for _ in range(_MOST_REFILLS):
        if failures == _MOST_FAILURES or control.left_s <= 0:
            break
        draft = best.copy()
        site, _ = draw.choice(list(draft.wanted_kg))
        depots = draft.lanes.nearest_depots(site)
        near = [day for d in depots for _, day in draft.rosters[d] if day][: 2 * _TRUCKS_REFILLED]
        if len(near) <= _TRUCKS_REFILLED:  # that would only build the fresh draft again
            break
        for day in draw.sample(near, _TRUCKS_REFILLED):
            for job in day:
                draft.remove(job)
        _build(draft, loads, [], control, quick=True)
        failures = 0 if _rank(draft) < _rank(best) else failures + 1
        best = min(draft, best, key=_rank)
    return best


def _rank(draft: Draft) -> tuple[list[int], float]:
    short_kg: Counter[float] = Counter()
    for order, kg in draft.shortfalls():
        short_kg[order.priority] += kg
    priorities = sorted({order.priority for order in draft.lanes.day.orders}, reverse=True)
    cost = math.fsum(trip.cost for trip in draft.trips())
    return [short_kg[priority] for priority in priorities], round(cost, 2)


def _build(
    draft: Draft,
    loads: Loads,
    seed: list[Proposal],
    control: Control,
    quick: bool = False,
) -> None:
    """A priority is served as far as it can be before the next gets any stock or time."""
    priorities = draft.open_priorities()
    proposed: list[Proposal] = []
    for rank, priority in enumerate(priorities):
        seed = _take(draft, loads, seed, priority)
        share = (_MOST_QUICK_SOLVES if quick else _MOST_SOLVES) / len(priorities)
        solves = math.ceil(share * (rank + 1)) - math.ceil(share * rank)
        if not solves or control.left_s <= 0:
            proposed = _take(draft, loads, proposed, priority)
        for _ in range(min(solves, _MOST_SOLVES_PER_PRIORITY)):
            if not (short_kg := draft.short_kg(priority)) or control.left_s <= 0:
                break
            proposed = _take(draft, loads, propose(draft, loads, control, quick), priority)
            if draft.short_kg(priority) == short_kg:
                break
        top_up(draft, loads, priority)


def _take(draft: Draft, loads: Loads, offers: list[Proposal], priority: float) -> list[Proposal]:
    """Place the trips that this priority needs and stock allows. Returns those not yet needed."""
    short_kg, stock_kg = draft.short_kg(priority), draft.stock_kg.copy()
    wanted_kg = draft.wanted_kg.copy()
    later, unseated = [], []
    for offer in offers:
        trip, load_kg = offer.trip, to_kg(offer.trip.load_t)
        order, stock = (trip.site, trip.goods), (trip.depot, trip.goods)
        on_grid = load_kg % loads.step_kg in (0, wanted_kg[order] % loads.step_kg)
        if short_kg[order] <= 0:
            later.append(offer)
        elif on_grid and load_kg <= min(wanted_kg[order], stock_kg[stock]):
            for ledger, key in (short_kg, order), (wanted_kg, order), (stock_kg, stock):
                ledger[key] -= load_kg
            if offer.seat is None or not draft.add(draft.lanes.job(trip), offer.seat):
                unseated.append(trip)
    draft.place(unseated)
    return later
