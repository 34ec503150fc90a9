"""A plan's totals, and the key figures at the top of a page."""

import math
from dataclasses import dataclass

from ..config.common.units import clock
from ..planning.model.plan import Plan, Trip, Unmet, VehicleDay
from .formatting import UNITS, Units, count, money, percent


@dataclass(frozen=True)
class Figure:
    """One key figure, formatted for display."""

    label: str
    value: str
    note: str
    alert: bool = False
    """It reports something that the dispatcher must act on."""


def units_of(plan: Plan) -> Units:
    return UNITS[plan.display_units]


def headline(plan: Plan) -> list[Figure]:
    """What a transport manager asks first, leaving out the figures that do not apply."""
    figures = (_cost, _per_tonne, _empty_running, _trucks, _late, _unmet)
    return [figure for make in figures if (figure := make(plan))]


def method_figures(plan: Plan) -> list[Figure]:
    """The proved gap and the saving over simpler methods, where they are known."""
    return [figure for figure in (_gap(plan), _saving(plan)) if figure]


def delivered_t(plan: Plan) -> float:
    """The tonnes of all trips, collections included."""
    return round(sum(trip.load_t for trip in plan.trips), 3)


def collected_t(plan: Plan) -> float:
    return round(sum(trip.load_t for trip in plan.trips if trip.collection), 3)


def unmet_t(plan: Plan) -> float:
    return round(sum(unmet.quantity_t for unmet in plan.unmet), 3)


def unmet_orders(plan: Plan) -> int:
    return len({unmet.order_key for unmet in plan.unmet})


def unmet_by_order(plan: Plan) -> list[list[Unmet]]:
    """The lines of an order that are unmet for one reason stay together."""
    groups: dict[object, list[Unmet]] = {}
    for unmet in plan.unmet:
        groups.setdefault((unmet.order_key, unmet.reason), []).append(unmet)
    return list(groups.values())


def loaded_km(plan: Plan) -> float:
    """Kilometres with a load on board. A leg counts once, however many trips share it."""
    if plan.fleet:
        return plan.fleet.loaded_km
    return round(sum(trip.distance_km for trip in plan.trips), 3)


def empty_share(plan: Plan) -> float | None:
    """The fraction of all kilometres that is driven empty."""
    if plan.fleet is None or not plan.fleet.loaded_km + plan.fleet.empty_km:
        return None
    return plan.fleet.empty_km / (plan.fleet.loaded_km + plan.fleet.empty_km)


def cost_per_t(plan: Plan) -> float | None:
    return plan.total_cost / moved_t if (moved_t := delivered_t(plan)) else None


def cost_parts(plan: Plan) -> dict[str, float]:
    """The parts of the cost that are not zero, by name. Empty for a plan that records none."""
    if (costs := plan.costs) is None:
        return {}
    parts = {"own trucks": costs.own, "carriers": costs.carriers, "goods": costs.goods}
    return {name: cost for name, cost in parts.items() if cost}


def late_trips(plan: Plan) -> list[Trip]:
    """The latest first."""
    return sorted((trip for trip in plan.trips if trip.late_min), key=lambda trip: -trip.late_min)


def idle_vehicles(plan: Plan) -> list[VehicleDay]:
    return [v for v in plan.vehicles if not (v.hired or v.trips or v.visits) and v.off_min is None]


def needs_new_sheet(plan: Plan, vehicle: VehicleDay) -> bool:
    """Whether this revision changed the vehicle's day, if only by taking all its work away."""
    return vehicle.revision == plan.revision > 1


def driver_label(vehicle: VehicleDay) -> str:
    """`V1 (A. Driver)`, or the id alone."""
    return f"{vehicle.id} ({vehicle.driver})" if vehicle.driver else vehicle.id


def tour_in_brief(vehicle: VehicleDay | None, units: Units) -> str:
    """`06:30-15:10, 7 trips, 112 km, cost 340.20`."""
    if vehicle is None or not (vehicle.trips or vehicle.visits):
        return "no work"
    visits = vehicle.visits
    hours = [f"{clock(visits[0].start_min)}-{clock(visits[-1].leave_min)}"] if visits else []
    distance = units.distance(vehicle.loaded_km + vehicle.empty_km, 0)
    cost = [f"cost {money(vehicle.cost)}"] if vehicle.cost else []
    return ", ".join([*hours, count(len(vehicle.trips), "trip"), distance, *cost])


def other_warnings(plan: Plan) -> list[str]:
    """The warnings, except those about unread order rows, which pages list separately."""
    unread = set(plan.unread)
    return [warning for warning in plan.warnings if warning not in unread]


def gap_text(gap: float) -> str:
    """The gap as a percentage, rounded up so that it never claims more than was proved."""
    return percent(math.ceil(round(gap * 10_000, 6)) / 10_000, 2)


def _cost(plan: Plan) -> Figure:
    parts = cost_parts(plan)
    if len(parts) == 1:
        note = f"all on {next(iter(parts))}"
    else:
        note = ", ".join(f"{name} {cost:,.0f}" for name, cost in parts.items())
    return Figure("Cost", money(plan.total_cost, plan.currency), note if plan.trips else "no trips")


def _per_tonne(plan: Plan) -> Figure | None:
    if (cost := cost_per_t(plan)) is None:
        return None
    units = units_of(plan)
    note = f"{units.weight(delivered_t(plan))} in {count(len(plan.trips), 'trip')}"
    return Figure(f"Per {units.weight_word}", money(cost * units.t_per_unit, plan.currency), note)


def _empty_running(plan: Plan) -> Figure | None:
    if plan.fleet is None or (share := empty_share(plan)) is None:
        return None
    total = units_of(plan).distance(plan.fleet.loaded_km + plan.fleet.empty_km, 0)
    return Figure("Empty running", percent(share, 0), f"of {total}")


def _trucks(plan: Plan) -> Figure:
    if plan.fleet is None:
        note = f"{units_of(plan).distance(loaded_km(plan))} in all"
        return Figure("Consignments", f"{len(plan.trips):,}", note)
    own, hired, idle = plan.fleet.own_trucks, plan.fleet.hired_trucks, len(idle_vehicles(plan))
    note = f"{own} own, {hired or 'none'} hired" + (f"; {idle} idle" if idle else "")
    return Figure("Trucks", f"{own + hired:,}", note)


def _late(plan: Plan) -> Figure | None:
    if late := late_trips(plan):
        return Figure("Late", count(len(late), "trip"), f"by up to {late[0].late_min} min", True)
    return Figure("Late", "none", "all on time") if plan.fleet and plan.trips else None


def _unmet(plan: Plan) -> Figure:
    if plan.complete:
        return Figure("Unmet", "none", "every order is met")
    notes = [count(unmet_orders(plan), "order")] if plan.unmet else []
    notes += [f"{count(len(plan.unread), 'row')} unread"] if plan.unread else []
    value = units_of(plan).weight(unmet_t(plan)) if plan.unmet else "unknown"
    return Figure("Unmet", value, "; ".join(notes), True)


def _gap(plan: Plan) -> Figure | None:
    if not plan.trips:
        return None
    if plan.gap is None:
        return Figure("Proved gap", "none", "no bound was proved")
    if plan.gap == 0:
        note = "the cheapest on the grid" if plan.load_step_t else "the cheapest"
        return Figure("Proved gap", "0 %", note)
    return Figure("Proved gap", f"≤ {gap_text(plan.gap)}", "from the cheapest")


def _saving(plan: Plan) -> Figure | None:
    others = [(plan.nearest_depot_cost, "the nearest depots")]
    if plan.method != "maher":
        others.append((plan.maher_cost, "the λ scheme"))
    savings = [(round(cost - plan.total_cost, 2), cost, name) for cost, name in others if cost]
    if not savings:
        return None
    saving, cost, name = next((entry for entry in savings if entry[0]), savings[0])
    return Figure(
        "Saving" if saving >= 0 else "Extra cost",
        money(abs(saving), plan.currency),
        f"{percent(abs(saving) / cost)} against {name}" if saving else f"the same as {name}",
    )
