"""The plan as the JSON that the map's scripts read."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from ...config.common.geo import Position
from ...config.common.units import to_t
from ...config.day import Stop
from ...planning.plan import Trip
from ...planning.planned_day import Journey, PlannedDay
from ...routing.route import Line, Restriction, Road, Route
from ..pages import PALETTE
from ..paperwork.duties import Duty
from ..paperwork.gpx import has_track
from .geometry import MapGeometry, rank_of, routes_of
from .lines import UNITS_PER_DEGREE, pack, share_pieces

# Lines are simplified to this many points, to keep the page small enough to send by e-mail.
_MAX_ROUTE_POINTS = 300_000
_MAX_ROAD_POINTS = 160_000
_MAX_NAMED_JUNCTIONS = 2000  # a larger edge list's node names are left out, to save space

Json = dict[str, object]


def map_data(planned: PlannedDay, geometry: MapGeometry, duties: Iterable[Duty]) -> Json:
    """The data for `templates/map/scripts/model.js`. Routes and signs are stored once, by index."""
    plan = planned.plan
    lines, route_number = _distinct_lines(routes_of(planned), geometry)
    pieces = share_pieces(lines)
    signs: dict[Restriction, int] = {}
    trips = [_trip(trip, planned.journeys.get(trip.id), route_number, signs) for trip in plan.trips]
    roads = _roads(geometry.roads, signs)
    named = geometry.junctions if len(geometry.junctions) <= _MAX_NAMED_JUNCTIONS else {}
    return {
        "currency": plan.currency,
        "palette": PALETTE,
        "edge_list": planned.day.scenario.roads.edges is not None,
        "units_per_degree": UNITS_PER_DEGREE,
        "depots": _depots(planned, geometry),
        "sites": _sites(planned, geometry),
        "vehicles": [
            {**vars(vehicle), "visits": [], "breaks": [vars(rest) for rest in vehicle.breaks]}
            for vehicle in plan.vehicles
        ],
        "trips": trips,
        "papers": [_paperwork_links(duty, planned) for duty in duties],
        "pieces": pack(pieces.lines, _MAX_ROUTE_POINTS),
        "routes": pieces.routes,
        "roads": roads,
        "signs": [{**vars(sign), "position": _sign_position(sign, geometry)} for sign in signs],
        "junctions": list(named.items()),
    }


def _distinct_lines(
    routes: Iterable[Route], geometry: MapGeometry
) -> tuple[list[Line], dict[Route, int]]:
    lines: list[Line] = []
    by_shape: dict[bytes, int] = {}
    numbers = {}
    for route in routes:
        line = geometry.line_of(route)
        if len(line):
            numbers[route] = by_shape.setdefault(line.tobytes(), len(lines))
            if numbers[route] == len(lines):
                lines.append(line)
    return lines, numbers


def _trip(
    trip: Trip, journey: Journey | None, numbers: Mapping[Route, int], signs: dict[Restriction, int]
) -> Json:
    values: Json = {key: value for key, value in vars(trip).items() if key != "nodes"}
    if journey:
        values["out"] = numbers.get(journey.out)
        values["back"] = numbers.get(journey.back) if journey.back else None
        if detour := journey.detour:
            values["van"] = numbers.get(detour.van_route)
            values["van_km"] = round(detour.van_route.distance_km, 3)
            values["causes"] = [signs.setdefault(sign, len(signs)) for sign in detour.causes]
            values["detour"] = None  # the page builds this text from `causes`
    return {key: value for key, value in values.items() if value is not None}


def _roads(roads: Iterable[Road], signs: dict[Restriction, int]) -> Json:
    listed = list(roads)
    names: dict[str | None, int] = {}
    return {
        "lines": pack([road.line for road in listed], _MAX_ROAD_POINTS),
        "ranks": [rank_of(road) for road in listed],
        "name_numbers": [names.setdefault(road.name, len(names)) for road in listed],
        "names": list(names),
        "limits": [
            (number, signs.setdefault(sign, len(signs)))
            for number, road in enumerate(listed)
            for sign in road.restrictions
        ],
    }


def _sign_position(sign: Restriction, geometry: MapGeometry) -> Position | None:
    return None if geometry.schematic else sign.position


def _depots(planned: PlannedDay, geometry: MapGeometry) -> list[Json]:
    plan = planned.plan
    stock = defaultdict(list)
    for use in plan.depots:
        stock[use.depot].append(vars(use))
    used = [*(trip.depot for trip in plan.trips), *(vehicle.depot for vehicle in plan.vehicles)]
    return [
        {**stop, "stock": stock[key]}
        for key, stop in _stops(planned.day.depots, used, geometry.depots).items()
    ]


def _sites(planned: PlannedDay, geometry: MapGeometry) -> list[Json]:
    plan = planned.plan
    orders: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    for order in planned.day.orders:
        orders[order.site][order.goods] += order.quantity_kg
    unmet = defaultdict(list)
    for short in plan.unmet:
        unmet[short.site].append(vars(short))
    used = [*(trip.site for trip in plan.trips), *unmet]
    return [
        {
            **stop,
            "orders": [{"goods": goods, "demand_t": to_t(kg)} for goods, kg in orders[key].items()],
            "unmet": unmet[key],
            "off_map": key in planned.router.off_map,
        }
        for key, stop in _stops(planned.day.sites, used, geometry.sites).items()
    ]


def _stops(
    stops: Mapping[str, Stop], used: Iterable[str], positions: Mapping[str, Position | None]
) -> dict[str, Json]:
    return {
        key: {
            "id": key,
            "name": stops[key].name if key in stops else None,
            "open_min": stops[key].open_min if key in stops else None,
            "position": positions.get(key),
        }
        for key in dict.fromkeys([*stops, *used])
    }


def _paperwork_links(duty: Duty, planned: PlannedDay) -> Json:
    return {
        "kind": "vehicle" if duty.vehicle else "trip",
        "id": duty.id,
        "sheet": duty.sheet_path,
        "gpx": duty.gpx_path if has_track(duty, planned) else None,
    }
