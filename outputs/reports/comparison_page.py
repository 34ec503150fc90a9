"""The page of `haulplan compare`: plans side by side, with their differences from the first."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ...planning.model.plan import Plan
from .. import figures
from ..figures import delivered_t, gap_text, other_warnings, unmet_t
from ..formatting import Units
from ..pages import render


@dataclass(frozen=True)
class _Measure:
    label: str
    decimals: int
    read: Callable[[Plan], float | None]
    factor: float = 1
    """Converts what is read into the label's unit."""
    major: bool = False
    is_money: bool = False


@dataclass(frozen=True)
class _Cell:
    text: str
    change: str
    share: float
    """The value as a fraction of the row's largest, which sets the length of its bar."""
    verdict: str


def _measures(units: Units, plans: Sequence[Plan]) -> list[_Measure]:
    def fleet(name: str) -> Callable[[Plan], float | None]:
        return lambda plan: getattr(plan.fleet, name) if plan.fleet else None

    def part(name: str) -> Callable[[Plan], float | None]:
        return lambda plan: figures.cost_parts(plan).get(name, 0) if plan.costs else None

    def trucks(plan: Plan) -> float | None:
        return plan.fleet.own_trucks + plan.fleet.hired_trucks if plan.fleet else None

    parts = {name: None for plan in plans for name in figures.cost_parts(plan)}
    weight, per_t, per_km = units.weight_word, 1 / units.t_per_unit, 1 / units.km_per_unit
    distance = "kilometres" if units.distance_unit == "km" else "miles"
    return [
        _Measure("Cost", 2, lambda plan: plan.total_cost, major=True, is_money=True),
        *(_Measure(f"on {name}", 2, part(name), is_money=True) for name in parts if len(parts) > 1),
        _Measure(f"Unmet {weight}s", 3, unmet_t, per_t, major=True),
        _Measure(f"Loaded {distance}", 1, figures.loaded_km, per_km, major=True),
        _Measure("Trucks", 0, trucks, major=True),
        _Measure("Hired trucks", 0, fleet("hired_trucks")),
        _Measure("Idle trucks", 0, lambda p: len(figures.idle_vehicles(p)) if p.fleet else None),
        _Measure(f"Delivered {weight}s", 3, delivered_t, per_t),
        _Measure("Of them collected", 3, lambda p: figures.collected_t(p) or None, per_t),
        _Measure(f"Cost per {weight}", 2, figures.cost_per_t, units.t_per_unit, is_money=True),
        _Measure("Trips", 0, lambda plan: len(plan.trips)),
        _Measure("Late trips", 0, lambda p: len(figures.late_trips(p)) if p.fleet else None),
        _Measure(f"Empty {distance}", 1, fleet("empty_km"), per_km),
        _Measure("Empty running (%)", 1, figures.empty_share, 100),
        _Measure("Working hours", 1, fleet("working_h")),
        _Measure("Fuel (l)", 0, fleet("fuel_l")),
        _Measure("CO₂ (kg)", 0, fleet("co2_kg")),
    ]


def comparison_page(plans: Sequence[Plan]) -> str:
    units = figures.units_of(plans[0])
    rows = [
        (measure, _cells(measure, plans))
        for measure in _measures(units, plans)
        if any(measure.read(plan) is not None for plan in plans)
    ]
    return render(
        "reports/comparison.html",
        plans=plans,
        units=units,
        rows=rows,
        tours=_tours(plans, units),
        gaps=["–" if plan.gap is None else f"≤ {gap_text(plan.gap)}" for plan in plans],
        warnings=[other_warnings(plan) for plan in plans],
        unlike_tonnes=len({delivered_t(plan) for plan in plans}) > 1,
    )


def _tours(plans: Sequence[Plan], units: Units) -> dict[str, list[str]]:
    """Each own vehicle's day in each plan. A hired truck's id means nothing in another plan."""
    fleets = [{v.id: v for v in plan.vehicles if not v.hired} for plan in plans]
    return {
        name: [figures.tour_in_brief(own[name], units) if name in own else "–" for own in fleets]
        for name in dict.fromkeys(name for own in fleets for name in own)
    }


def _cells(measure: _Measure, plans: Sequence[Plan]) -> list[_Cell]:
    read = (measure.read(plan) for plan in plans)
    values = [
        None if value is None else round(value * measure.factor, measure.decimals) for value in read
    ]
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
