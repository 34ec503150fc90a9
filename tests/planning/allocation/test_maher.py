"""The λ scheme, against the paper and against the reference days."""

import csv
from dataclasses import replace

import numpy as np
import pytest

from haulplan.config.rows.load import load_day
from haulplan.config.schema.planner import Maher, Planner
from haulplan.costing.load import load_tariffs
from haulplan.planning.allocation.goods import make_commodities
from haulplan.planning.allocation.linear.maher import has_cycled, mean_prices
from haulplan.planning.allocation.linear.transport import Transport
from haulplan.planning.common.control import NO_LIMIT
from haulplan.routing.load import load_router
from tests.maher_paper import DEMAND_T, PRINTED_Q, STOCK_T
from tests.support import SHARED, needs_shared

from .days import Case, make_case, scattered_case, total


def problem_of(case):
    (commodity,) = make_commodities(case.day, case.router, case.tariffs, frozenset())
    return commodity.problem


def test_the_lp_on_the_papers_matrix_is_4874():
    stocks = [(f"D{i}", t) for i, t in enumerate(STOCK_T)]
    orders = [(f"S{j}", t) for j, t in enumerate(DEMAND_T)]
    problem = problem_of(
        make_case(stocks, orders, [(stop, "hub", 1) for stop, _ in stocks + orders])
    )
    rates = np.array(PRINTED_Q) / 1000
    assert (Transport(problem).solve(rates, NO_LIMIT) * rates).sum() == pytest.approx(4874)


def test_a_lane_is_averaged_over_its_legal_loads_or_priced_at_its_heaviest():
    case = make_case([("A", 20)], [("X", 20)], [("A", "X", 1, 7)], lambda km, load_t: load_t**2)
    means = mean_prices(problem_of(case), 1000, [1, 3, 8], NO_LIMIT)
    assert means.ravel() == pytest.approx([20, (9 + 36) / 2, 49])


def test_the_mean_over_a_huge_stock_is_exact_where_prices_are_linear():
    case = make_case([("A", 1e6)], [("X", 20)], [("A", "X", 2)], lambda km, load_t: km * load_t)
    means = mean_prices(problem_of(case), 1000, [1, 7], NO_LIMIT)
    assert means.ravel() == pytest.approx([1 + 1e6, 7 + 999_999], rel=1e-12)


def test_a_cycle_counts_only_if_it_fits_the_sequence_length():
    objectives = [9, 8, *[4, 3, 2, 1] * 3]
    assert not has_cycled(objectives, Maher(cycle_length=5))
    assert has_cycled(objectives, Maher(cycle_length=4, cycle_repeats=3))
    assert not has_cycled(objectives[:-1], Maher(cycle_length=4, cycle_repeats=3))


def test_each_lambda_is_recorded_and_the_cheapest_is_the_plan():
    settings = {"lambdas": 4, "iterations": 7}
    allocation = scattered_case(4, 6, method="maher", maher=settings).allocate()
    runs = allocation.lambda_runs
    assert [(run.lambda_t, len(run.objectives)) for run in runs] == [(k, 7) for k in (1, 2, 3, 4)]
    assert total(allocation) == pytest.approx(min(run.cost for run in runs), abs=0.05)


def test_a_lambda_above_the_largest_stock_is_skipped():
    allocation = make_case([("A", 3.5)], [("X", 2)], [("A", "X", 1)], method="maher").allocate()
    assert [run.lambda_t for run in allocation.lambda_runs] == [1, 2, 3]


def reference_case(name, **planner):
    folder = SHARED / "benchmarks" / "days"
    with (folder / "reference.csv").open() as file:
        (reference,) = (row for row in csv.DictReader(file) if row["day"] == name)
    day = load_day(folder / name / "scenario.yaml")
    day = replace(day, scenario=day.scenario.model_copy(update={"planner": Planner(**planner)}))
    return Case(day, load_router(day), load_tariffs(day.scenario)), reference


@needs_shared
@pytest.mark.parametrize("model", ["consignments", "trucks"])
@pytest.mark.parametrize("size", ["6x5", "10x50", "20x200"])
def test_the_reference_days_land_within_2_percent(model, size):
    case, reference = reference_case(f"{model}-{size}", method="maher")
    assert total(case.allocate()) == pytest.approx(float(reference["lambda_scheme"]), rel=0.02)


@needs_shared
@pytest.mark.parametrize("name", ["consignments-6x5", "trucks-6x5", "consignments-20x200"])
def test_best_comes_within_a_thousandth_of_the_best_known(name):
    case, reference = reference_case(name)
    allocation = case.allocate()
    assert allocation.lower_bound <= float(reference["best"]) >= total(allocation) / 1.001
