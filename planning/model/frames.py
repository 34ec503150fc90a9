"""A plan for Python users: a DataFrame, a GeoDataFrame and a folium map.

pandas, geopandas and folium are slow to import, so each is imported on call.
"""

import datetime
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ...config.common.errors import InputError, Problem
from ...config.day import Day, StopKey
from ...config.schema.map import DEFAULT_TILES
from ...routing.model.route import Line
from ...routing.router import Router

if TYPE_CHECKING:
    import folium
    import geopandas
    import pandas as pd

Legs = Iterable[tuple[Mapping[str, Any], Line | None]]

LEG_COLUMNS = (
    *("vehicle", "leg", "origin", "destination", "action", "depart", "arrive", "wait_min"),
    *("distance_km", "load_t", "gross_t", "trips"),
)
_TRIP_TIMES = ("start", "depart", "arrive", "unload", "leave", "back")
_STYLES: dict[str, dict[str, Any]] = {
    "loaded": {"color": "#0072B2", "weight": 4},
    "empty": {"color": "#566372", "weight": 2, "dashArray": "4 6"},
    "depot": {"color": "#16212E", "fillColor": "#E69F00", "fillOpacity": 1, "radius": 9},
    "site": {"color": "#16212E", "fillColor": "#FFFFFF", "fillOpacity": 1, "radius": 5},
}


def trips_frame(
    trips: Sequence[object], fields: Sequence[str], date: datetime.date
) -> "pd.DataFrame":
    """A row for each trip and a column for each field. Times of day become timestamps."""
    import pandas as pd

    frame = pd.DataFrame([vars(trip) for trip in trips], columns=list(fields))
    for name in _TRIP_TIMES:
        minutes = frame[f"{name}_min"].astype(float)
        frame[f"{name}_min"] = pd.Timestamp(date) + pd.to_timedelta(minutes, unit="min")
    frame = frame.astype({"fuel_l": float, "return_km": float})
    return frame.rename(columns={f"{name}_min": name for name in _TRIP_TIMES})


def legs_frame(legs: Legs, date: datetime.date) -> "geopandas.GeoDataFrame":
    """A row for each leg. On a network without coordinates, the geometries are None."""
    import geopandas
    import pandas as pd
    from shapely import LineString

    legs = list(legs)
    frame = pd.DataFrame([row for row, _ in legs], columns=list(LEG_COLUMNS))
    for name in ("depart", "arrive"):
        frame[name] = pd.Timestamp(date) + pd.to_timedelta(frame[name].astype("string") + ":00")
    lines = [None if line is None else LineString(_lon_lat(line)) for _, line in legs]
    return geopandas.GeoDataFrame(frame, geometry=geopandas.GeoSeries(lines, crs="EPSG:4326"))


def legs_map(legs: Legs, day: Day, router: Router) -> "folium.Map":
    """The loaded legs, the empty legs and the stops as layers, over the scenario's base map."""
    import folium

    layers: dict[str, list[dict[str, Any]]] = {
        name: [] for name in ("empty", "loaded", "site", "depot")
    }
    for row, line in legs:
        if line is not None:
            geometry = {"type": "LineString", "coordinates": _lon_lat(line.round(5))}
            layers["loaded" if row["trips"] else "empty"].append(_feature(geometry, _leg_text(row)))
    positions = {key: stop.position for key, stop in router.snapped.items() if stop.position}
    for key, (lat, lon) in positions.items():
        point = _feature({"type": "Point", "coordinates": [lon, lat]}, _stop_text(day, key))
        layers["depot" if key.is_depot else "site"].append(point)
    if not positions:
        remedy = "Give the nodes' positions in `roads.nodes`, or open the map.html of `publish`"
        raise InputError(Problem("The roads have no coordinates, so there is no map", remedy))
    drawn = folium.Map(tiles=None, control_scale=True)
    if (settings := day.scenario.map).tiles:
        credit = "© BKG, dl-de/by-2-0" if settings.tiles == DEFAULT_TILES else settings.credit
        folium.TileLayer(settings.tiles, attr=_escaped(credit or " "), name="Base map").add_to(
            drawn
        )
    osm = "© OpenStreetMap contributors" if day.scenario.roads.edges is None else None
    for name, features in layers.items():
        if features:
            folium.GeoJson(
                {"type": "FeatureCollection", "features": features},
                name=name,
                style=_STYLES[name],
                marker=folium.CircleMarker(**_STYLES[name]) if name in ("site", "depot") else None,
                tooltip=folium.GeoJsonTooltip(["text"], labels=False),
                attribution=osm,
            ).add_to(drawn)
    folium.LayerControl(collapsed=False).add_to(drawn)
    lats, lons = zip(*positions.values(), strict=True)
    drawn.fit_bounds([(min(lats), min(lons)), (max(lats), max(lons))], padding=(30, 30))
    return drawn


def _lon_lat(line: Line) -> list[list[float]]:
    """A stop at the same junction as the last has a route of one point, and a line needs two."""
    points: list[list[float]] = line[:, ::-1].tolist()
    return points * 2 if len(points) == 1 else points


def _feature(geometry: Mapping[str, object], text: str) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": {"text": _escaped(text)}}


def _leg_text(row: Mapping[str, Any]) -> str:
    times = row["depart"] and f"{row['depart']}–{row['arrive']}"
    parts = row["vehicle"], f"{row['origin']} → {row['destination']}", times, row["trips"]
    return ", ".join(filter(None, parts))


def _stop_text(day: Day, key: StopKey) -> str:
    name = day.stop(key).name
    return f"{name} ({key.id})" if name and name != key.id else key.id


def _escaped(text: str) -> str:
    """folium reads its input as HTML, JavaScript and a template, so escape every punctuation."""
    return re.sub(r"[^A-Za-z0-9 ]", lambda found: f"&#{ord(found[0])};", text)
