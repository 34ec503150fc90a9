import numpy as np
import pytest

from haulplan.config.common.errors import InputError
from haulplan.planning.textbook.tableau.reading import read_fixed_costs, read_tableau

PLAIN = ",x,y,supply\na,1,M,5\nb,3,4,6\ndemand,7,2,\n"


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return tmp_path / "table.csv"

    return write


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "Costs\n\nfrom,x,y,Capacity (t)\na,1,-,5\nb,3,4,6\nTotal demand,7,2,11\n",
        ",x,y,supply,Total\na,1,x,5,6\nb,3,4,6,13\ndemand,7,2,,9\nTotal,11,6,11,\n",
        ",a,b,demand\nx,1,3,7\ny,M,4,2\nsupply,5,6,\n",
    ],
)
def test_each_layout_is_the_same_tableau(file, text):
    tableau = read_tableau(file(text))
    assert (tableau.sources, tableau.destinations) == (("a", "b"), ("x", "y"))
    assert tableau.costs.tolist() == [[1, np.inf], [3, 4]]
    assert (tableau.supply.tolist(), tableau.demand.tolist()) == ([5, 6], [7, 2])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("supply", "z", "last column is 'z', not supply"),
        ("demand", "c", "row 4: The last row is 'c'"),
        ("b,3", "b,", "row 3, column x: The cost is missing"),
        ("4,6", "4,-6", "row 3, column supply: The supply is negative"),
        ("7,2", "7,M", "row 4, column y: The demand is missing"),
        ("b,", "a,", "2 rows are called 'a'"),
    ],
)
def test_a_fault_is_named_with_its_place(file, old, new, words):
    with pytest.raises(InputError, match=words):
        read_tableau(file(PLAIN.replace(old, new)))


@pytest.mark.parametrize(
    "text",
    [
        ",x,y\na,10,\nb,30,40\n",
        ",x,y,supply\na,10,M,5\nb,30,40,6\ndemand,7,2,\n",
        ",x,y,supply\na,10,M,\nb,30,40,\ndemand,,,\n",
        ",Y,X\nB,40,30\nA,M,10\n",
        ",a,b\nx,10,30\ny,M,40\n",
    ],
)
def test_fixed_costs_are_matched_by_label_with_or_without_a_rim(file, text):
    tableau = read_tableau(file(PLAIN))
    fixed, warnings = read_fixed_costs(file(text), tableau)
    assert (fixed.tolist(), warnings) == ([[10, np.inf], [30, 40]], ())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",x,y\na,1,2\n", "1 sources and 2 destinations"),
        (",x,z\na,1,2\nb,3,4\n", "'y' of the tableau is missing"),
        (",x,y\na,1,2\nb,-3,4\n", "cannot be negative"),
        (",x,y\na,1,2\nb,,4\n", "from b to x is missing"),
    ],
)
def test_fixed_costs_that_do_not_fit_are_refused(file, text, words):
    tableau = read_tableau(file(PLAIN))
    with pytest.raises(InputError, match=words):
        read_fixed_costs(file(text), tableau)


@pytest.mark.parametrize("word", ["Totaal", "Subtotal", "Sum (t)", "Total north"])
def test_totals_are_neither_sources_nor_destinations(file, word):
    inside = read_tableau(file(PLAIN.replace("demand", f"{word},4,4,11\ndemand")))
    assert inside.sources == ("a", "b")
    assert "row 4: This total is not read" in inside.warnings[0]
    after = read_tableau(file(f",x,y,supply,{word}\na,1,M,5,6\nb,3,4,6,13\ndemand,7,2,,9\n"))
    assert (after.destinations, after.warnings) == (("x", "y"), ())
    fixed, _ = read_fixed_costs(file(f",x,y\na,1,2\nb,3,4\n{word},4,6\n"), after)
    assert fixed.tolist() == [[1, 2], [3, 4]]


def test_a_source_whose_name_starts_with_total_is_kept(file):
    tableau = read_tableau(file(PLAIN.replace("b,", "Total Energies,")))
    assert tableau.sources == ("a", "Total Energies")
    assert "is read as a name" in tableau.warnings[0]


@pytest.mark.parametrize("unit", ["long tons", "short tons", "kilos"])
def test_supply_and_demand_in_different_units_are_refused(file, unit):
    text = PLAIN.replace("supply", f"supply ({unit})")
    with pytest.raises(InputError, match="different units"):
        read_tableau(file(text.replace("demand", "demand (tonnes)")))
    assert read_tableau(file(text.replace("demand", f"demand ({unit})"))).supply.tolist() == [5, 6]
