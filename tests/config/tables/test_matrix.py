"""Tables of numbers with labelled rows and columns."""

from math import inf

import pytest

from haulplan.config.tables.matrix import read_matrix

from ..days import places, refusal, write, write_xlsx

TEXT = ",A,B,supply\nX,4.5,M,10\nY,2,3,20\ndemand,15,15,\n"
VALUES = [[4.5, inf, 10], [2, 3, 20], [15, 15, None]]
LAID_OUT = {
    "clean": TEXT,
    "corner": f"from/to{TEXT}",
    "titles": f"Costs, in euros\nYear:,2026\n\n,To,,\n{TEXT}",
    "notes": f"{TEXT}\nSource: a textbook, page 12\n",
    "note with a number": f"{TEXT}\nOptimum:,75\n",
    "empty rows and columns": TEXT.replace(",", ",,").replace("\n", "\n\n"),
    "dashes under the header": TEXT.replace("\n", "\n,-,-,-\n", 1),
    "decimal commas": TEXT.replace(",", ";").replace(".", ","),
    "currency and another mark": TEXT.replace("4.5", "€4.50").replace("M", "-"),
    "running numbers": "No,,A,B,supply\n1,X,4.5,M,10\n2,Y,2,3,20\n,demand,15,15,\n",
    "labels on the right": "A,B,supply,\n4.5,M,10,X\n2,3,20,Y\n15,15,,demand\n",
    "spaces": TEXT.replace(",", "  "),
    "tabs without a corner": TEXT[1:].replace(",", "\t"),
    "markdown": "| |A|B|supply|\n|-|---|---|---|\n|X|4.5|x|10|\n|Y|2|3|20|\n|demand|15|15| |\n",
}


@pytest.mark.parametrize("text", LAID_OUT.values(), ids=LAID_OUT)
def test_an_ordinary_layout_reads_like_a_clean_one(tmp_path, text):
    matrix = read_matrix(write(tmp_path / "t.csv", text))
    assert (matrix.row_labels, matrix.column_labels) == (("X", "Y", "demand"), ("A", "B", "supply"))
    assert matrix.values == VALUES


@pytest.mark.parametrize("corner", [None, "truck"])
def test_numbers_can_be_labels(tmp_path, corner):
    rows = [["Fuel", "used"], [corner, 1, 2], [1, 5, 6], [2, 7, 8]]
    matrix = read_matrix(write_xlsx(tmp_path / "t.xlsx", Notes=[["Read me"]], S=rows))
    assert (matrix.row_labels, matrix.column_labels) == (("1", "2"), ("1", "2"))
    assert (matrix.values, matrix.warnings) == ([[5, 6], [7, 8]], ())


@pytest.mark.parametrize("first", [28, 12, 9.5])
def test_values_that_are_taken_for_labels_get_a_warning(tmp_path, first):
    matrix = read_matrix(write(tmp_path / "t.csv", f"A,B,C\n{first},22,40\n16,23,43\n"))
    assert "read as labels" in matrix.warnings[0]


def test_a_first_row_of_words_is_not_quietly_made_the_header(tmp_path):
    path = write(tmp_path / "t.csv", ",A,B,C\nX,one,two,3\nY,4,5,6\n")
    assert places(refusal(read_matrix, path).problems) == [(2, "A"), (2, "B")]
    write(path, ",A,B\nX,one,two\nY,4,5\n")
    assert "row 2: This row is read as the header" in read_matrix(path).warnings[0]


def test_all_unreadable_cells_are_named_together(tmp_path):
    text = TEXT.replace("4.5", "four").replace("20", "lots")
    error = refusal(read_matrix, write(tmp_path / "t.csv", text))
    assert places(error.problems) == [(2, "A"), (3, "supply")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXT.replace("4.5", "4,5"), "under no header"),
        (TEXT.replace("Y", ""), "no label"),
        (",A,B\nX,€1,£2\n", "mixes the currencies"),
        (",A,B\nX,1,2\nY,one,two\n", "not a number"),
        (";A;B\nX;1.400;800\nY;1.200;650\n", "ambiguous"),
        ("just,words\nand,more\n", "no table of numbers"),
    ],
)
def test_a_doubtful_table_is_refused_with_the_cause(tmp_path, text, cause):
    assert cause in str(refusal(read_matrix, write(tmp_path / "t.csv", text)))
