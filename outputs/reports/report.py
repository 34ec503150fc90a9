"""report.html: how the plan was found, and the tariffs that priced it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from ...config.common.units import tonnes
from ...planning.model import LambdaRun
from ...planning.planned_day import PlannedDay
from ..figures import headline
from ..formatting import count, money
from ..pages import PALETTE, render
from .charts import INK, Chart, Series, chart_svg
from .tariff_charts import fit_charts, fit_note, polynomial_chart


@dataclass(frozen=True)
class _Section:
    title: str
    note: str
    charts: Sequence[Chart]

    @property
    def pictures(self) -> list[Markup]:
        return [chart_svg([chart]) for chart in self.charts]


def report_page(planned: PlannedDay) -> str:
    sections = [*_search(planned), *_lambda_scheme(planned), *_tariffs(planned)]
    return render(
        "reports/report.html", plan=planned.plan, figures=headline(planned.plan), sections=sections
    )


def _in_currency(word: str, planned: PlannedDay) -> str:
    return f"{word} ({planned.plan.currency})" if planned.plan.currency else word


def _search(planned: PlannedDay) -> Iterator[_Section]:
    if not planned.search:
        return
    times = np.array([point.time_s for point in planned.search])
    costs = np.array([point.cost for point in planned.search])
    bounds = np.array([point.lower_bound or np.nan for point in planned.search])
    # Each value holds until the next is found.
    steps = np.repeat(times, 2)[1:]
    series = [
        Series("cheapest plan so far", "line", PALETTE[0], steps, np.repeat(costs, 2)[:-1]),
        Series(None, "dots", PALETTE[0], times, costs),
        Series("proved lower bound", "dashes", PALETTE[5], steps, np.repeat(bounds, 2)[:-1]),
        Series(None, "dots", PALETTE[5], times, bounds),
    ]
    note = "No plan on the load grid that delivers as much is cheaper than the bound."
    if any(trip.kept for trip in planned.plan.trips):
        note += " Trips that had already left are not counted here."
    chart = Chart("Cost and bound over time", "Time (s)", _in_currency("Cost", planned), series)
    yield _Section("The search", note, [chart])


def _lambda_scheme(planned: PlannedDay) -> Iterator[_Section]:
    by_goods: dict[str, list[LambdaRun]] = {}
    for run in sorted(planned.lambda_runs, key=lambda run: run.lambda_t):
        by_goods.setdefault(run.goods, []).append(run)
    for goods, runs in by_goods.items():
        best = min(runs, key=lambda run: run.cost)
        lambdas, costs = [run.lambda_t for run in runs], [run.cost for run in runs]
        per_lambda = [
            Series(None, "line", PALETTE[0], lambdas, costs),
            Series(None, "dots", PALETTE[0], lambdas, costs),
            Series("the cheapest", "dashes", PALETTE[5], [0, lambdas[-1]], [best.cost] * 2),
        ]
        rounds = np.arange(len(best.objectives)) + 1
        convergence = [
            Series(None, "line", INK, rounds, best.objectives),
            Series(None, "dots", INK, rounds, best.objectives),
        ]
        step, cost = tonnes(best.lambda_t), _in_currency("Cost", planned)
        charts = [
            Chart("Cost per λ", "λ (t)", cost, per_lambda, whole_x=True),
            Chart(f"Convergence at λ = {step}", "Iteration", "LP objective", convergence, True),
        ]
        note = (
            f"Maher and Alrouby's method, their figures 1 and 2. It is cheapest at λ = {step}:"
            f" {money(best.cost, planned.plan.currency)}, in {count(len(rounds), 'iteration')}."
        )
        yield _Section(f"The λ scheme: {goods}", note, charts)


def _tariffs(planned: PlannedDay) -> Iterator[_Section]:
    price = _in_currency("Price", planned)
    for goods, tariff in planned.tariffs.items():
        title = f"Tariff: {goods}"
        if tariff.fit:
            yield _Section(
                title, fit_note(tariff, tariff.fit), fit_charts(tariff, tariff.fit, price)
            )
        elif trips := [trip for trip in planned.plan.trips if trip.goods == goods]:
            note = "Given as a polynomial, so nothing was fitted."
            yield _Section(title, note, [polynomial_chart(tariff, trips, price)])
