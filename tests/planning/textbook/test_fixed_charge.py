"""The fixed-charge solver, against enumeration and a published optimum."""

import json
import math
import threading
from itertools import product

import numpy as np
import pytest

from haulplan.config.common.errors import InputError
from haulplan.planning.common.control import NO_LIMIT
from haulplan.planning.textbook.fixed_charge.annealing import anneal
from haulplan.planning.textbook.fixed_charge.problem import balanced
from haulplan.planning.textbook.fixed_charge.solve import solve_fixed_charge
from tests.support import SHARED, needs_shared


def random_table(seed, shape=(2, 3), most=5):
    rng = np.random.default_rng(seed)
    supply, demand = (rng.integers(1, most, count).astype(float) for count in shape)
    unit, fixed = rng.uniform(-1, 9, shape), rng.uniform(0, 30, shape) * (rng.random(shape) < 0.9)
    unit[rng.random(shape) < 0.12] = np.inf
    return supply, demand, unit, fixed


def cost_of(quantities, supply, demand, unit, fixed):
    """inf unless the quantities ship all that they should."""
    within = (quantities.sum(axis=1) <= supply + 1e-9).all() and (
        quantities.sum(axis=0) <= demand + 1e-9
    ).all()
    if (
        not within
        or quantities.min() < 0
        or quantities.sum() < min(supply.sum(), demand.sum()) - 1e-9
    ):
        return math.inf
    used = quantities > 0
    return (unit[used] * quantities[used] + fixed[used]).sum()


def optimum(table):
    caps = np.minimum.outer(*table[:2]).astype(int)
    plans = product(*(range(cap + 1) for cap in caps.flat))
    return min(cost_of(np.reshape(plan, caps.shape), *table) for plan in plans)


@pytest.mark.parametrize("seed", range(20))
def test_unbalanced_tables_in_tenths_with_forbidden_cells_are_solved_and_proved(seed):
    supply, demand, unit, fixed = table = random_table(seed)
    tenths = supply / 10, demand / 10, unit * 10, fixed
    if math.isinf(least := optimum(table)):
        with pytest.raises(InputError, match="forbidden"):
            solve_fixed_charge(*tenths, time_limit_s=60)
        return
    plan = solve_fixed_charge(*tenths, time_limit_s=60)
    assert plan.lower_bound == plan.total == pytest.approx(least)
    assert cost_of(plan.quantities, *tenths) == pytest.approx(least)


@pytest.mark.parametrize("seed", range(4))
def test_annealing_alone_reaches_the_proved_optimum_through_valid_plans(seed):
    supply, demand, unit, fixed = random_table(seed, (6, 7), 12)
    table = supply / 3, demand / 3, unit, fixed + 20
    charges = balanced(*table)
    start, entry_cost, _ = charges.relaxed()
    found = [start, *anneal(charges, start, entry_cost, 400_000, 0, NO_LIMIT, fit_to_time=False)]
    costs = [cost_of(each[:6, :7], *table) for each in found]
    assert np.isfinite(costs).all()
    assert costs[-1] == pytest.approx(solve_fixed_charge(*table, time_limit_s=60).total)


def test_empty_rows_and_columns_ship_nothing():
    plan = solve_fixed_charge([0, 4], [4, 0], [[1, 1], [2, 1]], [[1, 1], [5, 1]], time_limit_s=9)
    assert (plan.quantities.tolist(), plan.total) == ([[0, 0], [4, 0]], 13)
    assert solve_fixed_charge([0], [3], [[1]], [[1]], time_limit_s=9).total == 0


def test_a_small_order_cannot_dodge_its_fixed_cost_beside_a_huge_one():
    table = [1e7, 1e7], [1e7 + 1, 1e7 - 1], [[1, 2], [2, 1]], [[5, 900], [900, 5]]
    plan = solve_fixed_charge(*table, time_limit_s=9)
    assert plan.total == 2e7 + 1 + 910 >= plan.lower_bound


def test_a_stop_gives_a_valid_plan_and_a_bound():
    table, stop = random_table(1, (30, 30), 40), threading.Event()
    plan = solve_fixed_charge(*table, time_limit_s=1e6, progress=lambda *_: stop.set(), stop=stop)
    assert plan.lower_bound <= plan.total == pytest.approx(cost_of(plan.quantities, *table))


@needs_shared
@pytest.mark.parametrize("name", ["bal8x12", "ran10x12"])
def test_published_optima_are_reached_and_proved(name):
    instance = json.loads((SHARED / "benchmarks" / "fctp" / f"{name}.json").read_text())
    table = (instance[key] for key in ("supply", "demand", "unit", "fixed"))
    plan = solve_fixed_charge(*table, time_limit_s=120)
    assert plan.lower_bound == plan.total == pytest.approx(instance["best"])
