"""The map's depots and sites as JSON, with their stock and orders."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from ...config.common.geo import Position
from ...config.common.units import to_t
from ...config.day import Order, Stop
from ...planning.model.planned_day import PlannedDay
from .geometry import Json, MapGeometry


def depots_data(planned: PlannedDay, geometry: MapGeometry) -> list[Json]:
    plan = planned.plan
    stock = defaultdict(list)
    for use in plan.depots:
        stock[use.depot].append(vars(use))
    used = [*(trip.depot for trip in plan.trips), *_visited(planned, depots=True)]
    used += [vehicle.depot for vehicle in plan.vehicles if not vehicle.hired]
    return [
        {**stop, "stock": stock[key]}
        for key, stop in _stops(planned.day.depots, used, geometry.depots).items()
    ]


def sites_data(planned: PlannedDay, geometry: MapGeometry) -> list[Json]:
    plan = planned.plan
    orders = defaultdict(list)
    for key, lines in planned.day.orders_by_key.items():
        for goods in dict.fromkeys(line.goods for line in lines):
            orders[key.site].append(_order([line for line in lines if line.goods == goods]))
    unmet = defaultdict(list)
    for short in plan.unmet:
        unmet[short.site].append(vars(short))
    used = [*(trip.site for trip in plan.trips), *unmet, *_visited(planned, depots=False)]
    return [
        {
            **stop,
            "orders": orders[key],
            "unmet": unmet[key],
            "off_map": key in planned.router.off_map,
        }
        for key, stop in _stops(planned.day.sites, used, geometry.sites).items()
    ]


def _order(lines: Sequence[Order]) -> Json:
    """The lines of one order that are for the same goods."""
    first = lines[0]
    remarks = (
        remark
        for line in lines
        for remark in (line.phone, line.notes, *(f"{name}: {text}" for name, text in line.shown))
    )
    return {
        "order": first.reference,
        "goods": first.goods,
        "demand_t": to_t(sum(line.quantity_kg for line in lines)),
        "collection": first.collection,
        "terms": first.terms.text,
        "remarks": list(dict.fromkeys(filter(None, remarks))),
    }


def _visited(planned: PlannedDay, *, depots: bool) -> list[str]:
    visits = (visit for vehicle in planned.plan.vehicles for visit in vehicle.visits)
    return [visit.at for visit in visits if visit.is_depot == depots]


def _stops(
    stops: Mapping[str, Stop], used: Iterable[str], positions: Mapping[str, Position | None]
) -> dict[str, Json]:
    """The day's stops, and those of kept trips that its tables no longer list."""
    known = {key: stops.get(key) or Stop(key) for key in dict.fromkeys([*stops, *used])}
    return {
        key: {
            "id": key,
            "name": stop.name,
            "address": stop.address,
            "open_min": stop.open_min,
            "position": positions.get(key),
        }
        for key, stop in known.items()
    }
