import io

import numpy as np
import pandas as pd
import pytest

from haulplan.config.common.errors import InputError
from haulplan.planning.textbook.tableau.api import solve_tableau
from haulplan.planning.textbook.tableau.starts import allocate
from haulplan.planning.textbook.tableau.table import Tableau, balance

inf = np.inf


def test_a_dataframe_may_carry_its_supply_demand_and_marks():
    text = ",north,south,supply\nquarry,1,M,5\npit,2,3,10\ndemand,6,4,\n"
    solution = solve_tableau(pd.read_csv(io.StringIO(text), index_col=0))
    assert solution.total == 5 + 2 + 12
    assert solution.to_frame().loc["pit"].to_dict() == {"north": 1, "south": 4}
    assert solution.stock_left == {"pit": 5}


def test_a_series_is_matched_by_label_not_by_position():
    costs = pd.DataFrame([[1, 9], [9, 1]], ["a", "b"], ["x", "y"])
    solution = solve_tableau(costs, pd.Series({"b": 2, "a": 7}), {"y": 2, "x": 7})
    assert solution.allocations == [("a", "x", 7), ("b", "y", 2)]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([[1, np.nan]], [1], [1, 0]), "S1 to D2 is nan"),
        (([[1, -inf]], [1], [1, 0]), "S1 to D2 is -inf"),
        (([[1, 2]], [-1], [1, 0]), "supply of S1 is -1"),
        (([[1, 2]], [1], [1]), "`demand` needs 2 numbers"),
        (([[1, 2], [3]], [1, 1], [1, 1]), "rows of equal length"),
        (([[1, "two"]], [1], [1, 0]), "must hold numbers"),
        (([], [], []), "at least one row"),
        (([[1]],), "`supply` is missing"),
        ((pd.DataFrame([[1]], ["a"], ["x"]), {"b": 1}, [1]), "different labels: a, b"),
    ],
)
def test_bad_arrays_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        solve_tableau(*arguments)


def test_an_impossible_table_names_all_who_compete_for_too_little_and_nobody_else():
    with pytest.raises(InputError) as refusal:
        solve_tableau([[1, 1, 1], [inf, inf, 1]], [5, 20], [3, 3, 4])
    assert str(refusal.value).startswith("D1, D2 cannot be supplied: the demand there is 6")
    assert "(S1) have 5" in str(refusal.value)


@pytest.mark.parametrize("big", [1e9, 1e15, 1e30])
@pytest.mark.parametrize("start", [None, "northwest"])
def test_a_users_own_big_number_does_not_blur_the_cents(big, start):
    costs = [[big, 0.01, 0.02], [0.02, big, 0.01], [0.01, 0.02, big]]
    solution = solve_tableau(costs, [1, 1, 1], [1, 1, 1], start=start)
    assert solution.total == 0.03
    assert solution.alternative is None


def test_tenths_and_thirds_balance():
    for supply, demand in (([0.1, 0.2], [0.3]), ([1 / 3, 2 / 3], [1])):
        solution = solve_tableau([[1], [2]], supply, demand)
        assert not solution.stock_left and not solution.unmet


def test_a_small_shortage_beside_large_quantities_is_reported():
    solution = solve_tableau([[1]], [5e9], [5e9 + 1])
    assert solution.unmet == {"D1": 1}


@pytest.mark.parametrize(("cost", "first"), [(1, (1, 1)), (0.25, (1, 1)), (4, (0, 0))])
def test_akhtar_weighs_a_free_cell_by_the_largest_rim_over_the_least_cost_under_one(cost, first):
    # The free cell weighs 0.5 × 100 / min(cost, 1), and its rival 100 / cost.
    costs, rim = np.array([[0, 9], [9, cost]]), np.array([0.5, 100])
    problem = balance(Tableau(("a", "b"), ("x", "y"), costs, rim, rim), maximize=False)
    assert next(iter(allocate(problem, "woc"))) == first
