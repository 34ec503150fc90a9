"""report.html: what the day costs, how the plan was found, and the tariffs that priced it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from ...config.common.units import tonnes
from ...planning.model.planned_day import PlannedDay
from ...planning.model.stages import LambdaRun
from .. import figures
from ..formatting import count, label_of, money
from ..pages import PALETTE, render
from ..paperwork.duties import duties_of
from ..paperwork.printed.lists import carrier_paths, loading_paths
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
    plan = planned.plan
    depots = {label_of(planned.day.depots, key): path for key, path in loading_paths(plan).items()}
    return render(
        "reports/report.html",
        plan=plan,
        units=figures.units_of(plan),
        figures=figures.headline(plan),
        method_figures=figures.method_figures(plan),
        parts=figures.cost_parts(plan),
        late=figures.late_trips(plan),
        vehicles=[(v, figures.needs_new_sheet(plan, v)) for v in plan.vehicles],
        new_sheets=[
            duty
            for duty in duties_of(plan, withdrawn=True)
            if duty.vehicle and figures.needs_new_sheet(plan, duty.vehicle)
        ],
        driver_label=figures.driver_label,
        loading_lists=depots,
        carrier_lists=carrier_paths(plan),
        sections=[*_search(planned), *_lambda_scheme(planned), *_tariffs(planned)],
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
    grid = " on the load grid" if planned.plan.load_step_t else ""
    note = f"No plan{grid} that delivers as much is cheaper than the bound."
    if np.isnan(bounds).all():
        series, note = series[:2], "No lower bound was proved."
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
    plan, price = planned.plan, _in_currency("Price", planned)
    own = {vehicle.id for vehicle in plan.vehicles if not vehicle.hired and plan.format > 1}
    priced = [trip for trip in plan.trips if trip.vehicle not in own]
    tariff_key = planned.day.scenario.tariff_key
    for goods, tariff in planned.tariffs.items():
        title = "Tariff: all other goods" if goods == "*" else f"Tariff: {goods}"
        if tariff.fit:
            yield _Section(
                title, fit_note(tariff, tariff.fit), fit_charts(tariff, tariff.fit, price)
            )
        elif trips := [trip for trip in priced if tariff_key(trip.goods) == goods]:
            note = "Given as a polynomial, so nothing was fitted."
            yield _Section(title, note, [polynomial_chart(tariff, trips, price)])
