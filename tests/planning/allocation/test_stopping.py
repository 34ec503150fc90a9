"""How the search ends, and that its size does not follow the quantities."""

import threading

import numpy as np
import pytest

from haulplan.planning.allocation.exact import patterns, quantities
from haulplan.planning.common.control import Control
from haulplan.planning.common.highs import Model, solve_milp

from .days import assert_adds_up, make_case, scattered_case, total

TRUCKS = {"small": {"payload_t": 6, "tare_t": 5}, "big": {"payload_t": 24, "tare_t": 15}}


def allocate_until_report(case, reports):
    """Stop after a number of progress reports, which does not depend on the machine's speed."""
    stop, messages = threading.Event(), []

    def progress(message, share):
        messages.append(message)
        if len(messages) == reports:
            stop.set()

    return case.allocate(progress=progress, stop=stop), messages


def test_a_run_that_ends_on_the_gap_is_within_it_and_repeats_silently(capfd):
    case = scattered_case(6, 60, trucks=TRUCKS, gap=0.005)
    messages = []
    first = case.allocate(progress=lambda message, share: messages.append(message))
    assert first.trips == case.allocate().trips
    assert (1 - 0.005) * total(first) <= first.lower_bound < total(first) < first.maher_cost
    assert all(word in messages[-1] for word in ("cost", "bound", "gap"))
    costs = [point.cost for point in first.search]
    assert costs == sorted(costs, reverse=True)
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize("method", ["best", "maher"])
def test_with_no_time_there_is_still_a_whole_plan_but_no_lambda_cost(method):
    case = scattered_case(5, 40, decimals=2, trucks=TRUCKS, method=method, time_limit_s=1e-9)
    allocation = case.allocate()
    assert (allocation.unmet, allocation.maher_cost) == ((), None)
    assert bool(allocation.warnings) == (method == "maher")
    assert_adds_up(case, allocation)


@pytest.mark.parametrize("reports", [1, 5, 20, 28])
def test_a_stop_at_any_stage_gives_the_best_so_far(reports):
    case = scattered_case(8, 80, spare=1.01, time_limit_s=1e6)
    allocation, messages = allocate_until_report(case, reports)
    assert not allocation.unmet
    assert len(messages) <= reports + 2
    assert_adds_up(case, allocation)


def test_a_stop_reaches_into_highs():
    """Market split: HiGHS would branch on it for hours."""
    weights = np.random.default_rng(0).integers(0, 100, (7, 60))
    model, stop = Model(), threading.Event()
    chosen = model.columns(np.zeros(60), 1, whole=True)
    halves = weights.sum(axis=1) // 2
    model.put(model.rows(halves, halves)[:, None], chosen, weights)
    control = Control().until(stop)
    assert not solve_milp(model, control, nodes=2**30, on_bound=lambda bound: stop.set()).finished


@pytest.mark.parametrize("trucks", [None, TRUCKS])
def test_orders_of_thousands_of_steps(trucks):
    options = {"order_t": (400, 500), "decimals": 2, "load_step_t": 0.1, "gap": 0.02}
    case = scattered_case(3, 6, trucks=trucks, **options)
    allocation = case.allocate()
    assert allocation.lower_bound >= 0.98 * total(allocation)
    assert not (allocation.unmet or allocation.warnings)
    assert_adds_up(case, allocation)


def test_millions_of_tonnes():
    case = make_case(
        [("A", 4e5), ("B", 1e6)], [("X", 1e6)], [("A", "X", 1), ("B", "X", 2)], gap=0.001
    )
    allocation = case.allocate()
    assert total(allocation) == allocation.maher_cost == 160_023
    assert allocation.lower_bound >= 0.999 * 160_023


@pytest.mark.parametrize(
    ("module", "limits"),
    [
        (quantities, {"_MOST_STEPS": 12, "_COARSE_UNITS": 8}),
        (patterns, {"_FEWEST_PAIRS": 3, "_PAIRS": 3}),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_the_bound_stays_true_when_the_tables_are_cut_down(monkeypatch, module, limits, seed):
    def price(km, load_t):
        return km * load_t / 10 + 8 * np.sin(load_t) ** 2

    options = {"seed": seed, "order_t": (5, 25), "price": price}
    optimum = total(scattered_case(3, 4, **options).allocate())
    for name, value in limits.items():
        monkeypatch.setattr(module, name, value)
    case = scattered_case(3, 4, time_limit_s=1e6, **options)
    allocation, _ = allocate_until_report(case, 40)  # such a search need not end by itself
    assert 0.8 * optimum < allocation.lower_bound <= optimum <= total(allocation) + 0.05
    assert_adds_up(case, allocation)
