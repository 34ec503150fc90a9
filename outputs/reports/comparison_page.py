"""The page of `haulplan compare`: plans side by side, with their differences from the first."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ...planning.plan import Plan
from ..figures import delivered_t, gap_text, loaded_km, other_warnings, unmet_t
from ..pages import render


@dataclass(frozen=True)
class _Measure:
    label: str
    decimals: int
    read: Callable[[Plan], float | None]
    major: bool = False
    is_money: bool = False


@dataclass(frozen=True)
class _Cell:
    text: str
    change: str
    share: float
    """The value as a fraction of the row's largest, which sets the length of its bar."""
    verdict: str


_MEASURES = (
    _Measure("Cost", 2, lambda plan: plan.total_cost, major=True, is_money=True),
    _Measure("Unmet tonnes", 3, unmet_t, major=True),
    _Measure("Loaded kilometres", 1, loaded_km, major=True),
    _Measure(
        "Trucks", 0, lambda p: p.fleet.own_trucks + p.fleet.hired_trucks if p.fleet else None, True
    ),
    _Measure("Hired trucks", 0, lambda plan: plan.fleet.hired_trucks if plan.fleet else None),
    _Measure("Delivered tonnes", 3, delivered_t),
    _Measure(
        "Cost per tonne",
        2,
        lambda plan: plan.total_cost / delivered_t(plan) if plan.trips else None,
        is_money=True,
    ),
    _Measure("Trips", 0, lambda plan: len(plan.trips)),
    _Measure("Empty kilometres", 1, lambda plan: plan.fleet.empty_km if plan.fleet else None),
    _Measure("Fuel (l)", 0, lambda plan: plan.fleet.fuel_l if plan.fleet else None),
    _Measure("CO₂ (kg)", 0, lambda plan: plan.fleet.co2_kg if plan.fleet else None),
)


def comparison_page(plans: Sequence[Plan]) -> str:
    rows = [
        (measure, _cells(measure, plans))
        for measure in _MEASURES
        if any(measure.read(plan) is not None for plan in plans)
    ]
    return render(
        "reports/comparison.html",
        plans=plans,
        rows=rows,
        gaps=["–" if plan.gap is None else f"≤ {gap_text(plan.gap)}" for plan in plans],
        warnings=[other_warnings(plan) for plan in plans],
        unlike_tonnes=len({delivered_t(plan) for plan in plans}) > 1,
    )


def _cells(measure: _Measure, plans: Sequence[Plan]) -> list[_Cell]:
    read = (measure.read(plan) for plan in plans)
    values = [None if value is None else round(value, measure.decimals) for value in read]
    same_unit = [not measure.is_money or plan.currency == plans[0].currency for plan in plans]
    largest = max(value or 0 for value, same in zip(values, same_unit, strict=True) if same)
    first, cells = values[0], []
    for plan, value, same in zip(plans, values, same_unit, strict=True):
        if value is None:
            cells.append(_Cell("–", "", 0, ""))
            continue
        text = _number(value, measure)
        if measure.is_money and plan.currency:
            text += f" {plan.currency}"
        change, verdict = "", ""
        if not same:
            change = "another currency"
        elif cells and first is not None:
            change = _change(value, first, measure)
            # Cost, kilometres and trucks are comparable only if the same tonnes are delivered.
            comparable = measure.read is unmet_t or delivered_t(plan) == delivered_t(plans[0])
            if measure.major and comparable and value != first:
                verdict = "better" if value < first else "worse"
        cells.append(_Cell(text, change, value / largest if same and largest else 0, verdict))
    return cells


def _number(value: float, measure: _Measure) -> str:
    text = f"{value:,.{measure.decimals}f}"
    return text.rstrip("0").rstrip(".") if measure.decimals == 3 else text


def _change(value: float, first: float, measure: _Measure) -> str:
    if value == first:
        return "the same"
    sign, size = "+" if value > first else "−", abs(value - first)
    share = f" ({sign}{size / first * 100:,.1f} %)" if first else ""
    return f"{sign}{_number(size, measure)}{share}"
