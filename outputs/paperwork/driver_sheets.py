"""A printable sheet for each driver: times, loads, the roads by name and the limits to watch."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from ...planning.plan import Break, Trip
from ...planning.planned_day import PlannedDay
from ...routing.profile import profile_of
from ...routing.route import Restriction, Route, Stretch
from ..formatting import length_text
from ..pages import render
from .duties import Duty

_WAY_ID = re.compile(r"way -?\d+")


@dataclass(frozen=True)
class _Leg:
    distance_km: float
    roads: list[tuple[str, str, list[str]]]
    """Each road's name, length and signs."""
    limits: list[Restriction]


@dataclass(frozen=True)
class _SheetTrip:
    trip: Trip
    out: _Leg | None
    back: _Leg | None
    avoid: Sequence[Restriction]
    breaks: list[Break]
    """The breaks that begin before the next trip starts."""


def sheet_of(duty: Duty, planned: PlannedDay) -> Markup:
    """One driver's sheet, as an HTML fragment for `sheets_page`."""
    breaks = list(duty.vehicle.breaks if duty.vehicle else ())
    entries = []
    for trip, following in zip(duty.trips, (*duty.trips[1:], None), strict=True):
        until = following.start_min if following else None
        taken = [rest for rest in breaks if until is None or rest.start_min < until]
        del breaks[: len(taken)]
        entries.append(_sheet_trip(trip, planned, taken))
    day = planned.day
    truck = day.scenario.trucks.get(duty.vehicle.truck_type) if duty.vehicle else None
    values = {"plan": planned.plan, "day": day, "duty": duty, "entries": entries, "truck": truck}
    return Markup(render("paperwork/sheet.html", **values))


def sheets_page(title: str, sheets: Sequence[Markup]) -> str:
    """A whole HTML page of sheets, each printed on a new sheet of paper."""
    return render("paperwork/sheets.html", title=title, sheets=sheets)


def _road(stretch: Stretch) -> tuple[str, str, list[str]]:
    signs = dict.fromkeys(limit.sign for limit in stretch.limits)
    return _road_name(stretch.road), length_text(stretch.distance_km), list(signs)


def _road_name(road: str) -> str:
    """The road's name, or `unnamed road` in place of an OSM way id, which no driver can use."""
    return "unnamed road" if _WAY_ID.fullmatch(road) else road


def _distinct_signs(signs: Iterable[Restriction]) -> list[Restriction]:
    """Each sign once per road: OSM splits a road into many ways that all repeat it."""
    plain = (Restriction(sign.kind, sign.sign, _road_name(sign.road), text="") for sign in signs)
    return list(dict.fromkeys(plain))


def _sheet_trip(trip: Trip, planned: PlannedDay, breaks: list[Break]) -> _SheetTrip:
    journey = planned.journeys.get(trip.id)
    if journey is None:
        return _SheetTrip(trip, None, None, (), breaks)

    def leg(route: Route, load_t: float) -> _Leg:
        profile = profile_of(planned.day.scenario, trip.truck_type, trip.goods, load_t)
        stretches = planned.router.stretches(route, profile)
        limits = _distinct_signs(limit for stretch in stretches for limit in stretch.limits)
        return _Leg(route.distance_km, [_road(stretch) for stretch in stretches], limits)

    back = leg(journey.back, 0) if journey.back else None
    avoid = _distinct_signs(journey.detour.causes if journey.detour else ())
    return _SheetTrip(trip, leg(journey.out, trip.load_t), back, avoid, breaks)
