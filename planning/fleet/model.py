"""The program that chooses trips for trucks whose time is limited. It counts minutes and breaks;
whether opening hours allow the trips together is left to those who place them."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...config.common.arrays import Floats
from ...config.common.errors import RunError
from ...config.common.units import to_t
from ..control import Control, OutOfTime
from ..highs import Model, solve_lp, solve_milp
from .draft import Draft
from .loads import Load
from .timing import room_min, tired_min, work_min

_MOST_STAGES = 4
_NODES, _QUICK_NODES, _GAP = 200, 50, 1e-6
_MOST_COUNTED = 6
_SLACK_T = 4e-4
_QUICK = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 1,
}


class Care(NamedTuple):
    whole: bool
    """If not, trips are counted in fractions."""
    quick: bool
    control: Control


class Crew(NamedTuple):
    """Trucks of one type at one depot whose time is counted together."""

    depot: str
    seats: tuple[int, ...]
    spare_min: tuple[int, ...]
    driven_min: int

    @classmethod
    def of(cls, draft: Draft, depot: str, seats: Sequence[int]) -> "Crew":
        rules, spare_min, driven_min = draft.yards[depot].rules, [], 0
        for truck, jobs in (draft.rosters[depot][seat] for seat in seats):
            runs = [job.options[truck.truck_type].run for job in jobs]
            used_min = sum(work_min(rules, run) for run in runs)
            spare_min.append(max(0, room_min(rules, truck.driver) - used_min))
            if spare_min[-1] or runs:
                driven_min += tired_min(rules, truck.driver) + sum(
                    r.out_min + r.back_min for r in runs
                )
        return cls(depot, tuple(seats), tuple(spare_min), driven_min)


class Column(NamedTuple):
    load: Load
    crew: Crew | None
    """None: on a hired truck, of which there are enough."""


class _Program:
    """Rows are named, and all are of the form: a sum is at most a limit. The columns that must
    be whole come first."""

    def __init__(self) -> None:
        self.limits: dict[Hashable, float] = {}
        self.columns: list[tuple[float, bool, dict[Hashable, float]]] = []

    def add(self, most: float, whole: bool, entries: dict[Hashable, float]) -> int:
        self.columns.append((most, whole, entries))
        return len(self.columns) - 1

    def solve(self, objective: Floats, start: Floats | None, care: Care) -> Floats | None:
        model = Model()
        rows = dict(zip(self.limits, model.rows(-np.inf, list(self.limits.values())), strict=True))
        most, whole, entries = zip(*self.columns, strict=True)
        last = sum(whole)
        model.columns(objective[:last], most[:last], whole=care.whole)
        model.columns(objective[last:], most[last:])
        cells = [(rows[name], k, x) for k, named in enumerate(entries) for name, x in named.items()]
        model.put(*zip(*cells, strict=True))
        if care.whole:
            nodes, options = (_QUICK_NODES, _QUICK) if care.quick else (_NODES, {})
            return solve_milp(
                model,
                care.control,
                nodes=nodes,
                start=start,
                on_bound=None,
                mip_rel_gap=_GAP,
                **options,
            ).values
        highs = model.highs(threads=1)
        with suppress(OutOfTime, RunError):  # the trucks can be filled without the solver too
            if solve_lp(highs, care.control):
                return np.array(highs.getSolution().col_value)
        return None


def choose(draft: Draft, columns: Sequence[Column], step_kg: int, care: Care) -> list[float]:
    """How often to make each trip."""
    if not columns:
        return []
    program = _Program()
    for column in columns:
        _add_trip(program, draft, column, step_kg)
    for crew in dict.fromkeys(column.crew for column in columns if column.crew):
        _add_crew(program, draft, crew)
    stages = _add_orders(program, draft)
    stages.append({k: column.load.cost for k, column in enumerate(columns)})

    values = None
    for done, stage in enumerate(stages):
        objective = np.zeros(len(program.columns))
        objective[list(stage)] = list(stage.values())
        # A stage that is cut short leaves half of the time to those after it.
        spared_s = care.control.left_s / 2 if care.whole and done + 1 < len(stages) else 0
        control = replace(care.control, limit_s=care.control.limit_s - spared_s)
        if (found := program.solve(objective, values, care._replace(control=control))) is None:
            break
        values = found
        program.limits["reached", done] = float(objective @ values) + _SLACK_T
        for k, weight in stage.items():
            program.columns[k][2]["reached", done] = weight
    return [] if values is None else values[: len(columns)].tolist()


def _add_trip(program: _Program, draft: Draft, column: Column, step_kg: int) -> None:
    (depot, site, goods, _), load_kg, option, _ = column.load
    stock_kg, wanted_kg = draft.stock_kg[depot, goods], draft.wanted_kg[site, goods]
    limits: dict[Hashable, float] = {
        ("stock", depot, goods): to_t(stock_kg),
        ("wanted", site, goods): to_t(wanted_kg),
        ("brought", site, goods): 0,
    }
    entries = dict(zip(limits, (to_t(load_kg), to_t(load_kg), -to_t(load_kg)), strict=True))
    if load_kg % step_kg:
        limits["odd", site, goods] = entries["odd", site, goods] = 1
    if crew := column.crew:
        minutes = work_min(draft.yards[depot].rules, option.run)
        entries["work", crew] = minutes
        entries["drive", crew] = option.run.out_min + option.run.back_min
        # A truck holds at most n trips that each take more than one part in n + 1 of its time.
        for n in range(max(crew.spare_min) // max(1, minutes), _MOST_COUNTED + 1):
            entries["count", crew, n] = 1
    program.limits.update(limits)
    program.add(min(stock_kg, wanted_kg) // load_kg, True, entries)


def _add_crew(program: _Program, draft: Draft, crew: Crew) -> None:
    rules = draft.yards[crew.depot].rules
    spell_min = min(rules.limit_min, crew.driven_min + sum(crew.spare_min))
    program.limits["work", crew] = sum(crew.spare_min)
    program.limits["drive", crew] = spell_min * len(crew.seats) - crew.driven_min
    for n in range(_MOST_COUNTED + 1):
        most = sum(spare * (n + 1) // (max(crew.spare_min) + 1) for spare in crew.spare_min)
        program.limits["count", crew, n] = most
    program.add(np.inf, True, {("work", crew): rules.break_min, ("drive", crew): -spell_min})


def _add_orders(program: _Program, draft: Draft) -> list[dict[int, float]]:
    """An objective for each priority, highest first. Of many, the lower ones share the last."""
    levels: dict[float, list[int]] = defaultdict(list)
    for order, short_kg in draft.shortfalls():
        if (row := ("brought", order.site, order.goods)) in program.limits:
            levels[order.priority].append(program.add(to_t(short_kg), False, {row: 1}))
    ranked = [levels[priority] for priority in sorted(levels, reverse=True)]
    stages = [dict.fromkeys(level, -1.0) for level in ranked[: _MOST_STAGES - 1]]
    if lower := ranked[_MOST_STAGES - 1 :]:
        weights = np.geomspace(10.0 ** min(len(lower) - 1, 4), 1, len(lower))
        stages.append({k: -w for level, w in zip(lower, weights, strict=True) for k in level})
    return stages
