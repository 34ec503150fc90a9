"""The papers' tables and the textbooks'."""

import csv
import json

import pytest

from haulplan.planning.textbook.tableau.api import solve_tableau
from haulplan.planning.textbook.tableau.methods import solve_by_rule, solve_fast
from haulplan.planning.textbook.tableau.reading import read_tableau
from haulplan.planning.textbook.tableau.starts import RULES
from tests.maher_paper import DEMAND_T, PRINTED_Q, STOCK_T
from tests.support import SHARED, needs_shared


def test_mahers_printed_matrix_costs_4874():
    solution = solve_tableau(PRINTED_Q, STOCK_T, DEMAND_T)
    assert solution.total == 4874
    assert sum(solution.stock_left.values()) == 40


@needs_shared
def test_each_rule_gives_a_listed_total_and_both_improvers_the_optima():
    with (SHARED / "papers/expected.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 18
    for row in rows:
        tableau = read_tableau(SHARED / f"papers/tableaux/{row['tableau']}.csv")
        for rule in RULES:
            start, _ = solve_by_rule(tableau, rule, "none")
            assert start.total in map(float, row[rule].split()), (row["tableau"], rule)
        for maximize, optimum in ((False, row["minimum"]), (True, row["maximum"])):
            assert solve_fast(tableau, maximize).total == float(optimum)
            for rule in RULES:
                for improver in ("modi", "stepping-stone"):
                    solution, _ = solve_by_rule(tableau, rule, improver, maximize)
                    assert solution.total == float(optimum)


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
