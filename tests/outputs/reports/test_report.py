import re
import xml.etree.ElementTree as ET
from dataclasses import replace
from html import unescape

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from haulplan.config.common.errors import InputError
from haulplan.outputs.figures import method_figures
from haulplan.outputs.reports.charts import Chart, Series, chart_svg, ticks
from haulplan.outputs.reports.comparison_page import comparison_page
from haulplan.outputs.reports.fit_plot import write_fit_plot
from haulplan.outputs.reports.tariff_charts import fit_charts
from haulplan.planning.model.plan import Unmet
from tests.outputs.days import hostile


def chart_titles(page):
    return re.findall(r"<svg.*?<title>(.*?)</title>", page, re.DOTALL)


def test_the_report_plots_the_search_the_scheme_and_each_fit(monaco):
    titles = [title.split(" at λ")[0] for title in chart_titles(monaco.text("report.html"))]
    assert titles == [
        "Cost and bound over time",
        *["Cost per λ", "Convergence"] * 2,
        *["Price by distance", "Price by load", "Residuals"] * 2,
    ]


def test_the_report_names_the_cheapest_lambda(maher):
    best = min(maher.planned.lambda_runs, key=lambda run: run.cost)
    assert f"Convergence at λ = {best.lambda_t:g} t" in chart_titles(maher.text("report.html"))


def test_plotted_residuals_are_the_fits_errors_whatever_the_factor(monaco):
    tariff = monaco.planned.tariffs["cement"]
    plain, raised = (fit_charts(t, t.fit) for t in (tariff, replace(tariff, factor=2)))
    assert np.abs(plain[2].series[-1].y).max() == pytest.approx(100 * tariff.fit.max_error)
    for ours, theirs in zip(plain[0].series, raised[0].series, strict=True):
        np.testing.assert_allclose(ours.y, theirs.y)


def test_a_line_is_drawn_to_scale_and_breaks_where_there_is_no_price():
    series = Series(None, "line", "#123456", [0, 2, 3, 4, 6], [0, 20, np.inf, 40, 60])
    picture = ET.fromstring(chart_svg([Chart("t", "x", "y", [series])]))
    [path] = [node.get("d") for node in picture.iter() if node.get("stroke") == "#123456"]
    assert re.findall("[ML]", path) == ["M", "L", "M", "L"]
    points = np.array(re.findall(r"([\d.]+),([\d.]+)", path), float)
    shares = (points - points[0]) / (points[-1] - points[0])
    np.testing.assert_allclose(shares.T, [[0, 1 / 3, 2 / 3, 1]] * 2, atol=1e-3)


@given(st.lists(st.integers(-(10**9), 10**9).map(lambda n: n / 1000)), st.booleans())
def test_ticks_are_few_and_span_the_values(values, whole):
    marks = ticks(np.array(values), whole=whole)
    assert 2 <= len(marks) <= 9
    assert all(marks[0] - 1e-3 <= value <= marks[-1] + 1e-3 for value in values)


@pytest.mark.parametrize(
    ("suffix", "start"), [("PNG", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<svg")]
)
def test_a_fit_plot_is_what_its_name_promises_whatever_the_carrier_is_called(
    night, tmp_path, suffix, start
):
    path = tmp_path / f"fit.{suffix}"
    write_fit_plot(night.planned.tariffs[hostile("goods")], path)
    assert path.read_bytes().startswith(start)
    if suffix == "svg":
        assert hostile("carrier") in ET.parse(path).getroot().itertext()


@pytest.mark.parametrize(("name", "word"), [("fit.bmp", ".png"), ("absent/fit.png", "folder")])
def test_a_fit_plot_that_cannot_be_written_is_refused(monaco, tmp_path, name, word):
    with pytest.raises(InputError, match=word):
        write_fit_plot(monaco.planned.tariffs["cement"], tmp_path / name)
    assert not list(tmp_path.iterdir())


def figures(plan, **changes):
    return {figure.label: figure.value for figure in method_figures(replace(plan, **changes))}


def test_the_headline_never_flatters(maher):
    plan = replace(maher.plan, total_cost=1000, method="best", maher_cost=None)
    assert figures(plan, lower_bound=999.99)["Proved gap"] == "≤ 0.01 %"
    assert figures(plan, lower_bound=None)["Proved gap"] == "none"
    assert figures(plan, nearest_depot_cost=1100)["Saving"] == "100.00"
    assert figures(plan, nearest_depot_cost=900)["Extra cost"] == "100.00"


def row_of(page, label):
    row = re.search(f'<th scope="row">{label}</th>(.*?)</tr>', page, re.DOTALL)[1]
    return [unescape(re.sub("<.*?>", "", cell)) for cell in re.findall("<td>(.*?)</td>", row)]


def test_the_comparison_shows_differences_from_the_first(monaco):
    fleet = replace(monaco.plan.fleet, own_trucks=4, hired_trucks=0)
    first = replace(monaco.plan, total_cost=1000, fleet=fleet, unmet=())
    dearer = replace(first, total_cost=1250, fleet=replace(fleet, hired_trucks=1))
    page = comparison_page([first, dearer, replace(first, currency="USD", fleet=None)])
    assert row_of(page, "Cost") == [
        "1,000.00 EUR ",
        "1,250.00 EUR +250.00 (+25.0 %)",
        "1,000.00 USD another currency",
    ]
    assert row_of(page, "Trucks") == ["4 ", "5 +1 (+25.0 %)", "– "]
    assert row_of(page, "Loaded kilometres")[1].endswith("the same")


def test_a_plan_that_is_cheaper_by_delivering_less_is_not_called_better(maher):
    first = maher.plan
    unmet = (Unmet("S1", "steel", 2.5, "No stock is left."),)
    less = replace(first, total_cost=1, trips=first.trips[1:], unmet=unmet)
    page = comparison_page([first, less])
    assert row_of(page, "Unmet tonnes") == ["0 ", "2.5 +2.5"]
    assert "change better" not in page
    assert "different tonnes" in page
    assert "No stock is left." in page
    assert "change better" in comparison_page([first, replace(first, total_cost=1)])
