"""Lays a problem out as the kernel's tables: lists to interpret, or record arrays to compile."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import records as r
from .moves import MOVES, QUOTES

LEG = np.dtype([("distance_m", np.int32), ("minutes", np.int32)])
"""Half the size of other records' numbers, since the legs are most of what the search reads."""


@dataclass(frozen=True)
class StartTour:
    """A tour to begin from."""

    truck: int
    visits: Sequence[tuple[int, int]]
    """The stop and the action of each, without the start and the end."""
    trips: Sequence[r.Trip]


@dataclass(frozen=True, eq=False)
class Problem:
    """What a search is given. The fields are those of `records.Search`, and are never changed."""

    rules: r.Rules
    stops: Sequence[r.Stop]
    legs: NDArray[np.void]
    weight_classes: Sequence[r.WeightClass]
    trucks: Sequence[r.Truck]
    lines: Sequence[r.Line]
    shares: Sequence[r.Share]
    sources: Sequence[r.Source]
    pools: Sequence[r.Pool]
    may_carry: NDArray[np.uint8]
    may_enter: NDArray[np.uint8]
    neighbours: NDArray[np.int32]
    leg_specials: NDArray[np.int32] = field(default_factory=lambda: np.zeros(1, np.int32))
    specials: Sequence[r.SpecialLeg] = (r.SpecialLeg(),)
    periods: Sequence[r.Period] = (r.Period(),)
    carriers_free: Sequence[int] = (r.NEVER,)
    knots: Sequence[int] = ()
    prices: NDArray[np.float64] = field(default_factory=lambda: np.zeros(1))
    resources: Sequence[r.Resource] = (r.Resource(),)
    busy: NDArray[np.int16] = field(default_factory=lambda: np.zeros((1, 1), np.int16))
    planned: Sequence[r.PlannedTrip] = ()
    start: Sequence[StartTour] = ()
    first_source_only: bool = False


@cache
def _dtype(record: type) -> np.dtype[np.void]:
    return np.dtype([(each.name, each.type) for each in fields(record)], align=True)


def lay_out(problem: Problem, seed: int, as_arrays: bool) -> r.Search:
    """The tables of one search, holding the start tours, which are not yet booked."""

    def table(record: type, rows: Sequence[Any]) -> Any:
        if not as_arrays:
            return [copy(row) for row in rows]
        return np.array([tuple(vars(row).values()) for row in rows], _dtype(record)).view(
            np.recarray
        )

    def blank(record: type, count: int, width: int | None = None) -> Any:
        if as_arrays:  # zeros take no memory until they are written to
            shape = count if width is None else (count, width)
            return np.zeros(shape, _dtype(record)).view(np.recarray)
        return [record() if width is None else blank(record, width) for _ in range(count)]

    def numbers(values: Any, dtype: Any = None) -> Any:
        array = np.ascontiguousarray(values, dtype)
        return array if as_arrays else array.tolist()

    p, rules = problem, problem.rules
    rows, holders = 3 * rules.slots + 3, sum(2 * line.most_trips for line in p.lines)
    unmet_kg = [0] * rules.levels
    for share in p.shares:
        unmet_kg[share.level] += share.quantity_kg
    run = r.Run(random=seed, slots_used=len(p.start), first_source_only=int(p.first_source_only))
    search = r.Search(
        rules=table(r.Rules, [rules]),
        stops=table(r.Stop, p.stops),
        legs=p.legs.view(np.recarray) if as_arrays else [r.Leg(*leg) for leg in p.legs.tolist()],  # type: ignore[arg-type]
        leg_specials=numbers(p.leg_specials, np.int32),
        specials=table(r.SpecialLeg, p.specials),
        periods=table(r.Period, p.periods),
        weight_classes=table(r.WeightClass, p.weight_classes),
        trucks=table(r.Truck, p.trucks),
        carriers_free=numbers(list(p.carriers_free), np.int64),
        lines=table(r.Line, p.lines),
        shares=table(r.Share, p.shares),
        sources=table(r.Source, p.sources),
        pools=table(r.Pool, p.pools),
        knots=numbers(p.knots, np.int64),
        prices=numbers(p.prices, np.float64),
        may_carry=numbers(p.may_carry, np.uint8),
        may_enter=numbers(p.may_enter, np.uint8),
        neighbours=numbers(p.neighbours, np.int64),
        resources=table(r.Resource, p.resources),
        busy=numbers(p.busy.copy(), np.int16),
        planned=table(r.PlannedTrip, p.planned),
        run=table(r.Run, [run]),
        levels=table(r.Level, [r.Level(kg, kg, r.NEVER**2) for kg in unmet_kg]),
        holders=numbers(np.zeros(holders, np.int64)),
        slots=blank(r.Slot, rules.slots),
        tours=blank(r.Tour, rows),
        visits=blank(r.Visit, rows, rules.most_visits),
        trips=blank(r.Trip, rows, rules.most_visits),
        quotes=blank(r.Quote, rules.trucks, QUOTES),
        moves=blank(r.Move, MOVES),
        request=blank(r.Request, 1),
        pending=blank(r.Pending, len(p.shares) + 1),
        call_off_starts=numbers(np.zeros(p.busy.shape[1], np.int64)),
        touched=numbers(np.zeros(rules.slots, np.int64)),
    )
    for slot, start in enumerate(p.start):
        tour = search.tours[slot]
        tour.truck, tour.visits, tour.trips = start.truck, len(start.visits) + 2, len(start.trips)
        visits = [r.Visit(), *(r.Visit(*visit) for visit in start.visits)]
        search.visits[slot][: len(visits)] = table(r.Visit, visits)
        search.trips[slot][: len(start.trips)] = table(r.Trip, start.trips)
    return search


def read_rows(record: type, table: Any, count: int) -> list[Any]:
    """The first records of a table, as dataclasses."""
    if isinstance(table, list):
        return [copy(row) for row in table[:count]]
    return [record(*values) for values in table[:count].tolist()]
