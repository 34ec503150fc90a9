"""The plan as the JSON that the map's scripts read."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ...planning.model.plan import Trip, VehicleDay
from ...planning.model.planned_day import Leg, PlannedDay
from ...routing.model.profile import profile_of
from ...routing.model.route import Line, Notice, Restriction, Route
from ..formatting import UNITS, Units
from ..pages import PALETTE
from ..paperwork.duties import Duty
from ..paperwork.gpx import has_track
from .geometry import Json, MapGeometry, routes_of, sign_data
from .lines import pack, share_pieces
from .stops import depots_data, sites_data

_MAX_POINTS = 300_000  # routes are simplified to this, so that the page can be sent by e-mail
_LITRES_PER_US_GALLON = 3.785411784


@dataclass(frozen=True)
class _Numbers:
    """The index of each route, sign and notice, which the page stores once."""

    routes: dict[Route, int]
    signs: dict[Restriction, int] = field(default_factory=dict)
    notices: dict[Notice, int] = field(default_factory=dict)


def plan_data(planned: PlannedDay, geometry: MapGeometry, duties: Iterable[Duty]) -> Json:
    """The data for `templates/map/scripts/model/plan.js`."""
    plan, scenario = planned.plan, planned.day.scenario
    lines, route_numbers = _distinct_lines(routes_of(planned), geometry)
    pieces, numbers = share_pieces(lines), _Numbers(route_numbers)
    vehicles = [_vehicle(vehicle, planned, numbers) for vehicle in plan.vehicles]
    trips = [_trip(trip, planned, numbers) for trip in plan.trips]
    return {
        "revision": plan.revision,
        "currency": plan.currency,
        "units": _units(UNITS[scenario.units]),
        "hours_min": (scenario.hours.start_min, scenario.hours.end_min),
        "palette": PALETTE,
        "depots": depots_data(planned, geometry),
        "sites": sites_data(planned, geometry),
        "vehicles": vehicles,
        "trips": trips,
        "papers": [_paperwork_links(duty, planned) for duty in duties],
        "pieces": pack(pieces.lines, _MAX_POINTS),
        "routes": pieces.routes,
        "signs": [sign_data(sign, geometry) for sign in numbers.signs],
        "notices": [_notice(notice, geometry) for notice in numbers.notices],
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


def _fields(value: object) -> Json:
    """Without the route's junctions and what does not apply, to save space."""
    return {key: item for key, item in vars(value).items() if key != "nodes" and item is not None}


def _vehicle(vehicle: VehicleDay, planned: PlannedDay, numbers: _Numbers) -> Json:
    legs = planned.legs.get(vehicle.id) or (None,) * len(vehicle.visits)
    own = next((each for each in planned.day.fleet if each.id == vehicle.id), None)
    truck = planned.day.scenario.trucks.get(vehicle.truck_type)
    return {
        **_fields(vehicle),
        "payload_t": (own and own.payload_t) or (truck and truck.payload_t),
        "breaks": [vars(rest) for rest in vehicle.breaks],
        "visits": [
            _fields(visit) | (_leg(leg, planned, numbers) if leg else {})
            for visit, leg in zip(vehicle.visits, legs, strict=True)
        ],
    }


def _trip(trip: Trip, planned: PlannedDay, numbers: _Numbers) -> Json:
    values, journey = _fields(trip), planned.journeys.get(trip.id)
    if journey and trip.vehicle is None:
        profile = profile_of(planned.day.scenario, trip.truck_type, trip.goods, trip.load_t)
        values |= _leg(Leg(journey.out, profile), planned, numbers)
    if journey and (detour := journey.detour):
        signs = numbers.signs
        values["van"] = numbers.routes.get(detour.van_route)
        values["van_km"] = round(detour.van_route.distance_km, 3)
        values["causes"] = [signs.setdefault(sign, len(signs)) for sign in detour.causes]
        values.pop("detour", None)  # the page builds this text from `causes`
    return values


def _leg(leg: Leg, planned: PlannedDay, numbers: _Numbers) -> Json:
    data: Json = {"route": numbers.routes.get(leg.route)}
    if found := planned.router.notices(leg.route, leg.profile):
        data["notices"] = [numbers.notices.setdefault(each, len(numbers.notices)) for each in found]
    return data


def _notice(notice: Notice, geometry: MapGeometry) -> Json:
    detail = f" ({notice.detail})" if notice.detail else ""
    return {
        "kind": notice.kind,
        "text": f"{notice.kind.capitalize()}{detail}: {notice.road}",
        "position": None if geometry.schematic else notice.position,
    }


def _units(units: Units) -> Json:
    """Each unit's name, and its size in the plan's own unit."""
    named = {
        "weight": (units.weight_unit, units.t_per_unit),
        "distance": (units.distance_unit, units.km_per_unit),
        "short_distance": (units.short_unit, units.m_per_short_unit / 1000),
        "fuel": ("gal", _LITRES_PER_US_GALLON) if units is UNITS["us"] else ("l", 1),
    }
    return {what: {"name": name, "size": size} for what, (name, size) in named.items()}


def _paperwork_links(duty: Duty, planned: PlannedDay) -> Json:
    return {
        "kind": "vehicle" if duty.vehicle else "trip",
        "id": duty.id,
        "sheet": duty.sheet_path,
        "gpx": duty.gpx_path if has_track(duty, planned) else None,
    }
