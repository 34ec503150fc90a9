"""routes.geojson: a feature for each trip, with its loaded route and the columns of trips.csv."""

import json

from ...planning.planned_day import Journey, PlannedDay
from .trip_table import trip_rows


def routes_geojson(planned: PlannedDay) -> str:
    features = (
        {
            "type": "Feature",
            "properties": row,
            "geometry": _geometry(planned.journeys.get(trip.id)),
        }
        for trip, row in zip(planned.plan.trips, trip_rows(planned), strict=True)
    )
    lines = ",\n".join(json.dumps(feature, separators=(",", ":")) for feature in features)
    return f'{{"type":"FeatureCollection","features":[\n{lines}\n]}}\n'


def _geometry(journey: Journey | None) -> dict[str, object] | None:
    if journey is None or journey.out.line is None:
        return None
    points = journey.out.line[:, ::-1].round(6).tolist()
    # A site at its depot's gate has a route of one point, and a line needs two.
    return {"type": "LineString", "coordinates": points * 2 if len(points) == 1 else points}
