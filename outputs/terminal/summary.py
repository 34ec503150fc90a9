"""The plan in a few lines, for the terminal, Prefect's page and the webhook."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ...config.common.text import join_names
from ...planning.model.plan import Plan, Trip, Unmet
from .. import figures
from ..figures import units_of
from ..formatting import count, money, percent

_LINES_SHOWN = 12  # per section, to keep the summary short; plan.json has the rest
_SHOWN_WHOLE = ("Hire", "Sheets")  # somebody must be rung for each line


def first_line(plan: Plan) -> str:
    """The plan in one line: tonnes, trips, cost and anything not covered."""
    units = units_of(plan)
    parts = [
        f"{units.weight(figures.delivered_t(plan))} in {count(len(plan.trips), 'trip')}"
        f" for {money(plan.total_cost, plan.currency)}"
    ]
    if late := figures.late_trips(plan):
        parts.append(f"{count(len(late), 'trip')} late")
    if plan.unmet:
        parts.append(f"{units.weight(figures.unmet_t(plan))} unmet")
    if plan.unread:
        parts.append(f"{count(len(plan.unread), 'problem')} in the order rows")
    revision = f", revision {plan.revision}" if plan.revision > 1 else ""
    return f"{plan.scenario}, {plan.date}{revision}: {'; '.join(parts)}"


def summary(plan: Plan) -> str:
    """`first_line`, then cost, trucks, what is late or not covered, and last the method."""
    kept = sum(trip.kept for trip in plan.trips)
    late = figures.late_trips(plan)
    sections: dict[str, Sequence[str]] = {
        "Cost": list(_cost(plan)),
        "Trucks": list(_trucks(plan)),
        "Hire": _hire(plan),
        "Kept": [f"{count(kept, 'trip')} that had left"] if kept else [],
        "Decided": plan.decisions,
        "Sheets": _new_sheets(plan),
        "LOST": [f"{t.id} on {t.vehicle}, for {_load(plan, t, t.load_t)}" for t in plan.lost],
        "LATE": [f"{t.id} by {t.late_min} min, at {_load(plan, t, t.load_t)}" for t in late],
        "UNMET": [_unmet(plan, lines) for lines in figures.unmet_by_order(plan)],
        "UNREAD": plan.unread,
        "Stock": _stock(plan),
        "Method": [*_proof(plan), *_savings(plan)],
    }
    lines = [first_line(plan)]
    for label, entries in sections.items():
        shown = list(entries if label in _SHOWN_WHOLE else entries[:_LINES_SHOWN])
        if len(entries) > len(shown):
            shown.append(f"and {len(entries) - len(shown):,} more, in plan.json")
        lines += [f"  {label if k == 0 else '':<7} {entry}" for k, entry in enumerate(shown)]
    return "\n".join(lines)


def _load(plan: Plan, item: Trip | Unmet, quantity_t: float) -> str:
    order = f" (order {item.order})" if item.order not in (None, item.site) else ""
    collect = " to collect" if item.collection else ""
    return f"{item.site}{order}, {units_of(plan).weight(quantity_t)} of {item.goods}{collect}"


def _unmet(plan: Plan, lines: Sequence[Unmet]) -> str:
    first, units = lines[0], units_of(plan)
    others = "".join(f", {units.weight(line.quantity_t)} of {line.goods}" for line in lines[1:])
    return f"{_load(plan, first, first.quantity_t)}{others}: {first.reason}"


def _cost(plan: Plan) -> Iterator[str]:
    if (per_t := figures.cost_per_t(plan)) is None:
        return
    units, parts = units_of(plan), figures.cost_parts(plan)
    line = f"{money(per_t * units.t_per_unit, plan.currency)} a {units.weight_word}"
    split = ", ".join(f"{name} {money(cost)}" for name, cost in parts.items())
    yield f"{line}; {split}" if len(parts) > 1 else line


def _trucks(plan: Plan) -> Iterator[str]:
    if (fleet := plan.fleet) is None or not plan.trips:
        return
    units, idle = units_of(plan), [vehicle.id for vehicle in figures.idle_vehicles(plan)]
    owned = sum(not vehicle.hired for vehicle in plan.vehicles)
    own = f"{fleet.own_trucks} of {owned} own and " if owned else ""
    off = [vehicle.id for vehicle in plan.vehicles if vehicle.off_min is not None]
    at_home = (("idle", idle), ("off the road", off))
    listed = "".join(f"; {label}: {join_names(names)}" for label, names in at_home if names)
    yield f"{own}{fleet.hired_trucks} hired{listed}"
    yield (
        f"{units.distance(fleet.loaded_km, 0)} loaded, {units.distance(fleet.empty_km, 0)} empty"
        f" ({percent(figures.empty_share(plan) or 0, 0)}), {fleet.working_h:,.1f} h"
    )
    others = {
        "{:,.0f} % of payload used": fleet.payload_use and fleet.payload_use * 100,
        "{:,.0f} l of fuel": fleet.fuel_l,
        "{:,.0f} kg of CO2": fleet.co2_kg,
    }
    known = [text.format(value) for text, value in others.items() if value is not None]
    if collected_t := figures.collected_t(plan):
        known.append(f"{units.weight(collected_t)} collected")
    if known:
        yield ", ".join(known)


def _hire(plan: Plan) -> list[str]:
    groups: dict[str, Counter[str]] = {}
    for vehicle in plan.vehicles:
        if vehicle.hired and vehicle.trips:
            # In format 2 a hired truck has no base.
            words = [f"from {vehicle.carrier}"] if vehicle.carrier else []
            words += [f"at {vehicle.depot}"] if plan.format == 1 or not words else []
            groups.setdefault(" ".join(words), Counter())[vehicle.truck_type] += 1
    return [
        f"{group}: {', '.join(f'{number} × {kind}' for kind, number in types.items())}"
        for group, types in groups.items()
    ]


def _new_sheets(plan: Plan) -> list[str]:
    if plan.revision == 1 or not plan.vehicles:
        return []
    changed = [vehicle for vehicle in plan.vehicles if figures.needs_new_sheet(plan, vehicle)]
    groups = {
        "new for": [figures.driver_label(v) for v in changed if v.trips],
        "no work left for": [figures.driver_label(v) for v in changed if not v.trips],
    }
    lines = [f"{words} {', '.join(names)}" for words, names in groups.items() if names]
    return lines or ["no driver needs a new one"]


def _stock(plan: Plan) -> list[str]:
    estimated = [(use.worth_per_t, use) for use in plan.depots if use.worth_per_t is not None]
    valuable = sorted((pair for pair in estimated if pair[0] >= 0.005), key=lambda pair: -pair[0])
    units = units_of(plan)
    lines = [
        f"{use.depot}, {use.goods}: one more {units.weight_word} is worth about"
        f" {money(worth * units.t_per_unit, plan.currency)} (estimate)"
        for worth, use in valuable
    ]
    if len(valuable) < len(estimated):
        where = " at the other depots" if valuable else ""
        lines.append(f"extra stock{where} would not lower the cost (estimate)")
    return lines


def _proof(plan: Plan) -> Iterator[str]:
    if plan.lower_bound is None or plan.gap is None:
        yield "no lower bound was proved"
    elif plan.trips:
        bound = money(plan.lower_bound, plan.currency)
        grid = " on the load grid" if plan.load_step_t else ""
        yield f"gap {figures.gap_text(plan.gap)}: no plan{grid} costs less than {bound}"


def _savings(plan: Plan) -> Iterator[str]:
    others = {
        "the λ scheme": plan.maher_cost if plan.method != "maher" else None,
        "serving each site from its nearest depot": plan.nearest_depot_cost,
    }
    for name, cost in others.items():
        if cost and abs(cost - plan.total_cost) < 0.005:
            yield f"no saving over {name}"
        elif cost:
            saving = cost - plan.total_cost
            amount = f"{money(abs(saving), plan.currency)} ({abs(saving) / cost * 100:.1f} %)"
            side = "less" if saving > 0 else "more"
            yield f"{amount} {side} than {name}, at {money(cost, plan.currency)}"
