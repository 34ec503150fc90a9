"""The papers' tables and the textbooks'."""

import json
from itertools import product

import pytest

from haulplan.planning.textbook.tableau.api import solve_tableau
from tests.maher_paper import DEMAND_T, PRINTED_Q, STOCK_T
from tests.planning.textbook.papers import PROBLEMS, RULES
from tests.support import SHARED, needs_shared


def test_mahers_printed_matrix_costs_4874():
    solution = solve_tableau(PRINTED_Q, STOCK_T, DEMAND_T)
    assert solution.total == 4874
    assert sum(solution.stock_left.values()) == 40


@pytest.mark.parametrize("name", PROBLEMS)
def test_each_rule_gives_a_listed_total_and_both_improvers_the_optima(name):
    *table, optima, starts = PROBLEMS[name]
    for rule, totals in zip(RULES, starts, strict=True):
        assert solve_tableau(*table, start=rule, improve="none").total in totals, rule
    for maximize, optimum in zip((False, True), optima, strict=True):
        assert solve_tableau(*table, maximize=maximize).total == optimum
        for rule, improver in product(RULES, ("modi", "stepping-stone")):
            found = solve_tableau(*table, start=rule, improve=improver, maximize=maximize)
            assert found.total == optimum


@needs_shared
def test_the_textbook_problems_reach_their_optima():
    files = sorted((SHARED / "benchmarks/transport").glob("*.json"))
    assert len(files) == 18
    for file in files:
        problem = json.loads(file.read_text(encoding="utf-8"))
        for start in (None, *RULES):
            solution = solve_tableau(
                problem["cost"], problem["supply"], problem["demand"], start=start
            )
            assert solution.total == pytest.approx(problem["optimum"], rel=1e-12), file.name
