"""The words for totals and for units that every reader shares."""

import pytest

from haulplan.config.tables.cells.measures import convert, unit_in
from haulplan.config.tables.cells.words import says_total


@pytest.mark.parametrize(
    "label",
    ["Totals:", "Grand total", "Subtotal", "Totaal", "SUM", "Summe", "gesamt", "Gesamt (t)"],
)
def test_a_label_of_a_total_is_recognised(label):
    assert says_total(label)


@pytest.mark.parametrize("label", ["Summer Road", "Gesamtschule Nord", "Somerset", "End", 7, None])
def test_a_name_that_only_resembles_a_total_is_not_one(label):
    assert not says_total(label)


@pytest.mark.parametrize(
    ("header", "to", "size"),
    [
        ("Load (long tons)", "t", 1.0160469088),
        ("Load in imperial tons", "t", 1.0160469088),
        ("Load (US tons)", "t", 0.90718474),
        ("Distance in miles", "km", 1.609344),
        ("Height (ft) in yard", "m", 0.3048),
    ],
)
def test_a_unit_in_a_header_has_its_size(header, to, size):
    assert convert(1, unit_in(header, to), to) == size
