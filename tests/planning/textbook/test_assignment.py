"""Amoako's assignment of trucks to routes."""

import json
import math
import random
from collections import Counter
from itertools import combinations_with_replacement, permutations

import pytest

from haulplan.config.common.errors import InputError
from haulplan.planning.textbook.assignment.munkres import assign
from haulplan.planning.textbook.assignment.reading import AssignmentTable, read_assignment_table
from tests.support import haulplan

# Gallons, from Amoako, Frimpong & Sarpong.
AMOAKO = """\
truck,1,2,3,4,5,6,7,8,Bawku,10,11,12,Lawra,14,15,Gushiegu,count
KIA,28,22,40,12,16,25,20,35,M,16,12,20,M,9,10,M,3
TATA,29,23,43,13,18,26,22,37,M,18,13,21,M,10,11,M,4
Articulated,55,50,85,29,35,55,50,60,110,35,29,45,115,25,19,98,3
Benz articulated,54,49,83,28,34,53,48,57,108,34,28,43,113,24,18,96,2
DAF cargo,40,42,73,20,28,30,38,55,83,25,20,30,75,16,17,76,1
Benz cargo,39,41,72,19,27,28,37,53,81,23,19,29,73,15,16,74,1
"""


def saved(folder, text):
    (path := folder / "trucks.csv").write_text(text, encoding="utf-8")
    return path


def test_the_papers_fleet_needs_a_kia_and_a_benz_cargo_for_575_gallons(tmp_path):
    done = haulplan("assign", saved(tmp_path, AMOAKO), "--hire", 2, "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["total"], len(result["pairs"])) == (0, 575, 16)
    assert sorted(result["hired"]) == ["Benz cargo", "KIA"]


def test_routes_that_cannot_be_covered_are_named_with_the_cause(tmp_path):
    done = haulplan("assign", saved(tmp_path, ",A,B,C,D\nbig,5,4,M,9\nsmall,M,M,M,1\nvan,x,x,x,2"))
    assert done.returncode == 3
    assert "Not covered: C, A." in done.stdout
    assert "Idle: 1 × van." in done.stdout
    assert "C cannot be covered: every truck is forbidden there" in done.stderr
    assert "A cannot be covered: the trucks that may go there are also needed for B" in done.stderr


def brute_force(table, hire):
    outcomes = []
    for number in range(hire + 1):
        for added in combinations_with_replacement(range(len(table.trucks)), number):
            trucks = [k for k, count in enumerate(table.counts) for _ in range(count)] + [*added]
            for chosen in set(permutations(trucks + [None] * len(table.routes), len(table.routes))):
                costs = [table.costs[k][j] for j, k in enumerate(chosen) if k is not None]
                if math.inf not in costs:
                    outcomes.append((-len(costs), sum(costs), number))
    return min(outcomes)


def test_small_tables_equal_brute_force_in_cover_total_and_trucks_hired():
    draw = random.Random(0)
    for _ in range(300):
        trucks, routes = "abc"[: draw.randint(1, 3)], "XYZ"[: draw.randint(1, 3)]
        costs = [
            [draw.choice([math.inf, math.inf, -2, 0, 1, 2.5, 7]) for _ in routes] for _ in trucks
        ]
        table = AssignmentTable(trucks, routes, costs, [draw.randint(0, 2) for _ in trucks])
        found = assign(table, hire := draw.randint(0, 2))
        assert (-len(found.pairs), found.total, len(found.hired)) == brute_force(table, hire)
        assert sorted([*found.uncovered, *(pair.route for pair in found.pairs)]) == list(routes)
        owned = Counter(dict(zip(trucks, table.counts, strict=True)))
        assert Counter(pair.truck for pair in found.pairs if not pair.hired) <= owned


@pytest.mark.parametrize("header", ["count", "Count ", "No. of trucks", "QTY", "Available (n)"])
def test_the_count_column_is_never_taken_for_a_route(tmp_path, header):
    table = read_assignment_table(saved(tmp_path, f"truck,A,B,{header}\nbig,5,4,2\nvan,1,2,0"))
    assert (table.routes, table.counts) == (("A", "B"), (2, 0))


def test_totals_are_left_out_with_a_warning(tmp_path):
    table = read_assignment_table(
        saved(tmp_path, "truck,A,B,Total\nbig,5,4,9\nvan,1,2,3\nTotal,6,6,12")
    )
    assert (table.trucks, table.routes, len(table.warnings)) == (("big", "van"), ("A", "B"), 2)


def test_costs_that_are_read_as_names_get_a_warning(tmp_path):
    assert not read_assignment_table(saved(tmp_path, "truck,A,B\n1,5,4\n2,1,2")).warnings
    (warning,) = read_assignment_table(saved(tmp_path, "A,B,C\n7,5,4\n3,1,2")).warnings
    assert "read as labels" in warning


def test_every_bad_cell_is_named_at_once(tmp_path):
    with pytest.raises(InputError) as caught:
        read_assignment_table(saved(tmp_path, "truck,A,B,count\nbig,5,,1.5\nvan,1,2,M"))
    places = [(problem.row, problem.column) for problem in caught.value.problems]
    assert places == [(2, "B"), (2, "count"), (3, "count")]


@pytest.mark.parametrize(("row", "remedy"), [("count", "Turn the table"), ("demand", "solve")])
def test_a_table_of_another_shape_is_refused(tmp_path, row, remedy):
    with pytest.raises(InputError, match=remedy):
        read_assignment_table(saved(tmp_path, f"truck,A,B\nbig,5,4\n{row},1,2"))


@pytest.mark.parametrize("word", ["Totaal", "Subtotal", "Grand total", "Sum (l)", "Total fuel"])
def test_a_total_is_neither_a_truck_nor_a_route(tmp_path, word):
    text = f",A,B,{word}\nbig,5,4,9\nvan,2,M,2\n{word},7,4,11\n"
    table = read_assignment_table(saved(tmp_path, text))
    assert (table.trucks, table.routes) == (("big", "van"), ("A", "B"))
    assert ["This total is not read" in warning for warning in table.warnings] == [True, True]


def test_a_route_whose_name_starts_with_total_is_kept(tmp_path):
    table = read_assignment_table(saved(tmp_path, ",A,B,Total Energies\nbig,5,4,6\nvan,2,3,1\n"))
    assert table.routes == ("A", "B", "Total Energies")
    assert "is read as a name" in table.warnings[0]
