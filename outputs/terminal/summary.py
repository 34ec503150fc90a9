"""The plan in a few lines, for the terminal, Prefect's page and the webhook."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ...config.common.units import tonnes
from ...planning.plan import Plan
from ..figures import delivered_t, gap_text, unmet_t
from ..formatting import count, money

_LINES_SHOWN = 12  # per section, to keep the summary short; plan.json has the rest


def first_line(plan: Plan) -> str:
    """The plan in one line: tonnes, trips, cost and anything not covered."""
    parts = [
        f"{tonnes(delivered_t(plan))} in {count(len(plan.trips), 'trip')}"
        f" for {money(plan.total_cost, plan.currency)}"
    ]
    if plan.unmet:
        parts.append(f"{tonnes(unmet_t(plan))} unmet")
    if plan.unread:
        parts.append(f"{count(len(plan.unread), 'problem')} in the order rows")
    return f"{plan.scenario}, {plan.date}: {'; '.join(parts)}"


def summary(plan: Plan) -> str:
    """`first_line`, then the bound, savings, trucks, stock and what is not covered."""
    unmet = [f"{u.site}, {tonnes(u.quantity_t)} of {u.goods}: {u.reason}" for u in plan.unmet]
    kept = sum(trip.kept for trip in plan.trips)
    sections: dict[str, Sequence[str]] = {
        "Proof": list(_proof(plan)),
        "Saving": list(_savings(plan)),
        "Kept": [f"{count(kept, 'trip')} that had left"] if kept else [],
        "Trucks": list(_trucks(plan)),
        "Hire": _hire(plan),
        "Stock": _stock(plan),
        "UNMET": unmet,
        "UNREAD": plan.unread,
    }
    lines = [first_line(plan)]
    for label, entries in sections.items():
        shown = list(entries if label == "Hire" else entries[:_LINES_SHOWN])
        if len(entries) > len(shown):
            shown.append(f"and {len(entries) - len(shown):,} more, in plan.json")
        lines += [f"  {label if k == 0 else '':<7} {entry}" for k, entry in enumerate(shown)]
    return "\n".join(lines)


def _proof(plan: Plan) -> Iterator[str]:
    if plan.lower_bound is None or plan.gap is None:
        yield "none: no lower bound was computed"
    elif plan.trips:
        bound = money(plan.lower_bound, plan.currency)
        yield f"gap {gap_text(plan.gap)}: no plan on the load grid costs less than {bound}"


def _savings(plan: Plan) -> Iterator[str]:
    others = {
        "the λ scheme": plan.maher_cost if plan.method != "maher" else None,
        "serving each site from its nearest depot": plan.nearest_depot_cost,
    }
    for name, cost in others.items():
        if cost and abs(cost - plan.total_cost) < 0.005:
            yield f"none over {name}"
        elif cost:
            saving = cost - plan.total_cost
            amount = f"{money(abs(saving), plan.currency)} ({abs(saving) / cost * 100:.1f} %)"
            side = "less" if saving > 0 else "more"
            yield f"{amount} {side} than {name}, at {money(cost, plan.currency)}"


def _trucks(plan: Plan) -> Iterator[str]:
    if (fleet := plan.fleet) is None or not plan.trips:
        return
    owned = sum(not vehicle.hired for vehicle in plan.vehicles)
    own = f"{fleet.own_trucks} of {owned} own and " if owned else ""
    yield (
        f"{own}{fleet.hired_trucks} hired;"
        f" {fleet.loaded_km:,.0f} km loaded, {fleet.empty_km:,.0f} km empty,"
        f" {fleet.working_h:,.1f} h"
    )
    figures = {
        "{:,.0f} % of payload used": fleet.payload_use and fleet.payload_use * 100,
        "{:,.0f} l of fuel": fleet.fuel_l,
        "{:,.0f} kg of CO2": fleet.co2_kg,
    }
    if known := [text.format(value) for text, value in figures.items() if value is not None]:
        yield ", ".join(known)


def _hire(plan: Plan) -> list[str]:
    by_depot: dict[str, Counter[str]] = {}
    for vehicle in plan.vehicles:
        if vehicle.hired:
            by_depot.setdefault(vehicle.depot, Counter())[vehicle.truck_type] += 1
    return [
        f"at {depot}: {', '.join(f'{number} {kind}' for kind, number in types.items())}"
        for depot, types in by_depot.items()
    ]


def _stock(plan: Plan) -> list[str]:
    estimated = [(use.worth_per_t, use) for use in plan.depots if use.worth_per_t is not None]
    if not estimated:
        return []
    valuable = sorted((pair for pair in estimated if pair[0] >= 0.005), key=lambda pair: -pair[0])
    lines = [
        f"{use.depot}, {use.goods}: one more tonne is worth about {money(worth, plan.currency)}"
        " (estimate)"
        for worth, use in valuable
    ]
    if len(valuable) < len(estimated):
        where = " at the other depots" if valuable else ""
        lines.append(f"extra stock{where} would not lower the cost (estimate)")
    return lines
