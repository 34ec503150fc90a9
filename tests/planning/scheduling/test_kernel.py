"""The search's kernel: its two ways of running, its screening, and how near it gets."""

from dataclasses import replace
from functools import partial
from importlib import import_module
from math import inf

import pytest

from haulplan.planning.scheduling import search
from haulplan.planning.scheduling.kernel import anneal, compiled, moves, recreate, tables
from haulplan.planning.scheduling.kernel.records import Search
from haulplan.planning.scheduling.kernel.timetable import evaluate

from .firm import busy_day, rounds_day

schedule = import_module("haulplan.planning.scheduling.schedule")


class Table(list):
    """The compiled kernel would read outside an array where Python counts from the end."""

    def __getitem__(self, index):
        assert isinstance(index, slice) or index >= 0
        return super().__getitem__(index)


def guarded(rows):
    return Table(map(guarded, rows)) if isinstance(rows, list) else rows


@pytest.fixture
def short_search(monkeypatch):
    """On one thread and with no shared halves, since only compiled tables can be copied across."""
    monkeypatch.setattr(schedule, "_steps", lambda form: 120)
    monkeypatch.setattr(search, "_SEEDS", search._SEEDS[:1])
    monkeypatch.setattr(search, "lay_out", lambda *a: Search(*map(guarded, tables.lay_out(*a))))


@pytest.mark.parametrize(
    "day",
    [
        partial(busy_day, count=3),
        partial(busy_day, count=20),
        partial(rounds_day, count=20, seed=1),
    ],
    ids=["small", "loads", "rounds"],
)
def test_the_interpreted_search_finds_what_the_compiled_one_does(
    tmp_path, monkeypatch, short_search, day
):
    plans = []
    for kernel in ((anneal.perform, False), (compiled.perform, True)):
        monkeypatch.setattr(search, "_kernel", lambda *_, kernel=kernel: kernel)
        plans.append(replace(day(tmp_path), inputs={}))
    assert plans[0] == plans[1]


def test_screening_knows_how_long_windows_make_the_shift(tmp_path, monkeypatch, short_search):
    """Its estimate is never too long, which would hide lawful moves, and it is mostly exact."""
    spans, errors = {}, []
    least_span, add, apply_move = moves._least_span, moves._add, recreate.apply_move

    def note_span(s, *place):
        spans["last"] = least_span(s, *place)
        return spans["last"]

    def note_move(s, *move):
        spans[move] = spans.pop("last", None)
        add(s, *move)

    def compare(s, row, line, move):
        apply_move(s, row, line, move)
        estimate = spans[tuple(vars(move).values())]
        tolerance, s.run[0].tolerance = s.run[0].tolerance, 0
        if estimate and evaluate(s, row, inf) and s.tours[row].wait_min:
            errors.append(s.tours[row].span_min - estimate)
        s.run[0].tolerance = tolerance

    monkeypatch.setattr(search, "_kernel", lambda *_: (anneal.perform, False))
    monkeypatch.setattr(moves, "_least_span", note_span)
    monkeypatch.setattr(moves, "_add", note_move)
    monkeypatch.setattr(recreate, "apply_move", compare)
    rounds_day(tmp_path, 20, 1)
    assert min(errors) == 0
    assert errors.count(0) > 0.9 * len(errors) > 50


@pytest.mark.parametrize(("sites", "best_known"), [(12, 471), (24, 828)])
def test_a_few_rounds_come_near_the_best_known_cost(tmp_path, sites, best_known):
    """A small day's short search ends 17 % and 13 % above it."""
    assert rounds_day(tmp_path, sites, 2).total_cost < 1.04 * best_known


def test_spare_time_goes_to_new_runs_and_the_best_is_kept(tmp_path, monkeypatch):
    costs, run, timed = [], search._run, {"planner": {"time_limit_s": 600}}

    def note_cost(problem, chains, *rest):
        steps = run(problem, chains, *rest)
        costs.append(min(chain.run[0].cost for chain in chains))
        return steps

    monkeypatch.setattr(search, "_run", note_cost)
    monkeypatch.setattr(search, "_RUN_STEPS_PER_TRIP", 10)
    monkeypatch.setattr(schedule, "_steps", lambda form: 1)
    day = rounds_day(tmp_path, 24, 2, timed)
    assert len(set(costs)) == 4
    assert day.total_cost == pytest.approx(min(costs), abs=0.5)
