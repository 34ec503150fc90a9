"""routes.geojson, with a feature for each trip, and legs.geojson, with one for each leg."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ...planning.model.itinerary import Itineraries, leg_rows
from ...planning.model.planned_day import PlannedDay
from ...routing.model.route import Line
from .coordinates import points_text
from .trip_table import trip_rows

_CREDIT = '"attribution":"© OpenStreetMap contributors, https://www.openstreetmap.org/copyright",'
_to_json = json.JSONEncoder(separators=(",", ":")).encode


def routes_geojson(planned: PlannedDay, steps_by_id: Itineraries) -> bytes:
    """Each trip's line runs from its loading to its unloading, through any stops between."""
    lines: defaultdict[str, list[Line | None]] = defaultdict(list)
    for steps in steps_by_id.values():
        for step in steps:
            for trip in step.on_board if step.moves else ():
                lines[trip.id].append(step.line)
    rows = zip(trip_rows(planned), planned.plan.trips, strict=True)
    return _collection(planned, ((row, _joined(lines[trip.id])) for row, trip in rows))


def legs_geojson(planned: PlannedDay, steps_by_id: Itineraries) -> bytes:
    return _collection(planned, leg_rows(steps_by_id))


def _joined(lines: Sequence[Line | None]) -> Line | None:
    known = [line for line in lines if line is not None]
    return np.concatenate(known) if known and len(known) == len(lines) else None


def _collection(
    planned: PlannedDay, features: Iterable[tuple[Mapping[str, object], Line | None]]
) -> bytes:
    feature = b'{"type":"Feature","properties":%b,"geometry":%b}'
    body = b",\n".join(
        feature % (_to_json(row).encode(), _geometry(line)) for row, line in features
    )
    credit = _CREDIT.encode() if planned.day.scenario.roads.edges is None else b""
    return b'{"type":"FeatureCollection",%b"features":[\n%b\n]}\n' % (credit, body)


def _geometry(line: Line | None) -> bytes:
    if line is None:
        return b"null"
    points = points_text(line[:, ::-1], b"[", b",", b"],")
    # A site at its depot's gate has a route of one point, and a line needs two.
    points *= 2 if len(line) == 1 else 1
    return b'{"type":"LineString","coordinates":[%b]}' % points[:-1]
