"""Small, awkward tables, where every claim is put to HiGHS as a linear programme."""

import numpy as np
import pytest
from scipy.optimize import linprog

from haulplan.config.common.errors import InputError
from haulplan.planning.textbook.tableau.api import solve_tableau
from haulplan.planning.textbook.tableau.starts import RULES

METHODS = [{}] + [
    {"start": rule, "improve": improver}
    for rule in RULES
    for improver in ("modi", "stepping-stone")
]


def awkward(seed, most=5):
    """Few distinct values, so that ties and degeneracy are the rule."""
    random = np.random.default_rng(seed)
    rows, columns = random.integers(1, most + 1, 2)
    costs = random.integers(-2, 5, (rows, columns)) * random.choice([1, 0.1, 1 / 3])
    costs[random.random(costs.shape) < random.choice([0, 0.2, 0.4])] = np.inf
    supply, demand = random.integers(0, 4, rows), random.integers(0, 4, columns)
    if seed % 2:
        demand = random.multinomial(supply.sum(), np.ones(columns) / columns)
    unit = random.choice([1, 0.1, 1 / 7])
    return costs, supply * unit, demand * unit, bool(seed % 3 == 0)


def highs(costs, supply, demand, maximize=False, objective=None, at_total=None):
    """The optimum, or None. With `at_total`, that of another objective at that total."""
    rows, columns = costs.shape
    sums = [np.kron(np.eye(rows), np.ones(columns)), np.kron(np.ones(rows), np.eye(columns))]
    rims = [supply, demand]
    full = int(supply.sum() >= demand.sum())
    finite = np.where(np.isfinite(costs), costs, 0).ravel()
    equal, equal_to = sums[full], rims[full]
    if at_total is not None:
        equal, equal_to = np.vstack([equal, finite]), np.append(equal_to, at_total)
    sign = -1 if maximize else 1
    result = linprog(
        sign * (finite if objective is None else objective.ravel()),
        sums[1 - full],
        rims[1 - full],
        equal,
        equal_to,
        [(0, None if np.isfinite(cost) else 0) for cost in costs.ravel()],
    )
    return sign * result.fun if result.status == 0 else None


def assert_is_plan(quantities, costs, supply, demand, total):
    assert (quantities >= 0).all() and not quantities[np.isinf(costs)].any()
    assert (quantities.sum(axis=1) <= supply + 1e-9).all()
    assert (quantities.sum(axis=0) <= demand + 1e-9).all()
    assert quantities.sum() == pytest.approx(min(supply.sum(), demand.sum()))
    assert np.where(quantities > 0, costs, 0).ravel() @ quantities.ravel() == pytest.approx(total)


def solved(seeds, most=5):
    for seed in seeds:
        costs, supply, demand, maximize = table = awkward(seed, most)
        if highs(*table) is not None:
            method = METHODS[seed % len(METHODS)] if seed % 4 else {}
            yield table, solve_tableau(costs, supply, demand, maximize=maximize, **method)


def test_every_method_reaches_the_optimum_or_finds_that_there_is_none():
    impossible = 0
    for seed in range(70):
        costs, supply, demand, maximize = table = awkward(seed, 6)
        optimum = highs(*table)
        impossible += optimum is None
        for method in METHODS:
            if optimum is None:
                with pytest.raises(InputError, match="cannot be supplied"):
                    solve_tableau(costs, supply, demand, maximize=maximize, **method)
                continue
            solution = solve_tableau(costs, supply, demand, maximize=maximize, **method)
            assert solution.total == pytest.approx(optimum, abs=1e-9), (seed, method)
            assert_is_plan(solution.quantities, costs, supply, demand, optimum)
    assert impossible > 3


def test_an_unimproved_start_is_a_plan_that_avoids_forbidden_cells():
    for (costs, supply, demand, maximize), _ in solved(range(40)):
        for rule in RULES:
            plan = solve_tableau(
                costs, supply, demand, start=rule, improve="none", maximize=maximize
            )
            assert_is_plan(plan.quantities, costs, supply, demand, plan.total)
            assert plan.duals is None


def test_the_duals_are_feasible_and_add_up_to_the_total():
    for (costs, supply, demand, maximize), solution in solved(range(200)):
        u, v = solution.duals
        sign = -1 if maximize else 1
        assert (sign * (costs - u[:, None] - v)[np.isfinite(costs)] >= -1e-9).all()
        assert u @ supply + v @ demand == pytest.approx(solution.total, abs=1e-9)
        if abs(surplus := supply.sum() - demand.sum()) > 1e-9:
            assert (sign * (u if surplus > 0 else v) <= 1e-9).all()


def test_an_alternative_is_given_just_when_a_different_optimal_plan_exists():
    verdicts = []
    for (costs, supply, demand, _), solution in solved(range(200)):
        probe = np.random.default_rng(0).random(costs.shape)
        least, most = (
            highs(costs, supply, demand, end, probe, solution.total) for end in (False, True)
        )
        other = solution.alternative
        assert (other is not None) == (most - least > 1e-6)
        verdicts.append(other is None)
        if other:
            assert np.abs(other.quantities - solution.quantities).max() > 0.01
            assert_is_plan(other.quantities, costs, supply, demand, solution.total)
    assert 20 < sum(verdicts) < len(verdicts) - 20


def test_the_plan_is_optimal_at_each_end_of_a_range_and_not_beyond():
    for (costs, supply, demand, maximize), solution in solved(range(45), 4):
        for cell in map(tuple, np.argwhere(np.isfinite(costs))):
            for limits, outward in zip(solution.cost_ranges, (-1, 1), strict=True):
                limit = limits[cell]
                trials = [(limit, True), (limit + outward * 0.01, False)]
                for cost, holds in [(outward * 1000, True)] if np.isinf(limit) else trials:
                    changed = costs.copy()
                    changed[cell] = cost
                    kept = solution.total + (cost - costs[cell]) * solution.quantities[cell]
                    assert (abs(highs(changed, supply, demand, maximize) - kept) < 1e-6) == holds


@pytest.mark.parametrize("method", [{}, {"start": "northwest"}, {"improve": "stepping-stone"}])
def test_a_larger_and_wholly_degenerate_table(method):
    costs = np.random.default_rng(1).random((40, 40))
    costs[costs > 0.6] = np.inf
    ones = np.ones(40)
    assert solve_tableau(costs, ones, ones, **method).total == pytest.approx(
        highs(costs, ones, ones)
    )
