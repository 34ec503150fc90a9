"""GeoJSON, GeoPackage, shapefile and KML layers of points, as a table with `lat` and `lon`."""

import tempfile
import warnings
import zipfile
from pathlib import Path
from typing import Any

from ..cells.cell import Cell, Fault, listed, quoted, tidy
from .sheet import NO_ROW, Sheet, check_size


def layer_names(path: Path) -> list[str]:
    import pyogrio

    try:
        with warnings.catch_warnings(action="ignore"):
            return [str(name) for name, geometry in pyogrio.list_layers(path) if geometry]
    except (RuntimeError, ValueError) as error:
        raise _damaged(error) from None


def read_geopackage(path: Path, layer: str) -> Sheet:
    features, crs = _read_layer(path, layer)
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise Fault("The layer has no coordinate system", "Set its CRS in your GIS and save it")
    return layer_sheet(features, crs, layer)


def read_shapefile(archive: zipfile.ZipFile, member: str) -> Sheet:
    """A shapefile in a zip archive. With no .prj file, its coordinates must be degrees."""
    stem = member[:-4].lower()
    parts = {n[-4:].lower(): n for n in archive.namelist() if n[:-4].lower() == stem}
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise Fault(f"The shapefile has no {missing[0]} file", "Zip all its files together")
    with tempfile.TemporaryDirectory() as folder:
        for suffix in parts.keys() & (".shp", ".shx", ".dbf", ".prj", ".cpg"):
            Path(folder, f"layer{suffix}").write_bytes(archive.read(parts[suffix]))
        features, crs = _read_layer(Path(folder, "layer.shp"), None)
    # Its features' numbers count from 0, and are no ids.
    return layer_sheet([each | {"id": None} for each in features], crs, Path(member).stem)


def _read_layer(path: Path, layer: str | None) -> tuple[list[dict[str, Any]], Any]:
    import pyogrio
    import shapely

    try:
        with warnings.catch_warnings(action="ignore"):
            check_size(pyogrio.read_info(path, layer=layer)["features"], 1)
            frame = pyogrio.read_dataframe(path, layer=layer, fid_as_index=True)
    except (RuntimeError, ValueError, shapely.errors.ShapelyError) as error:
        raise _damaged(error) from None
    attributes = frame.drop(columns=frame.geometry.name).astype(object)
    records = attributes.where(attributes.notna(), None).to_dict("index")
    features = [
        {"id": key, "properties": values, "geometry": getattr(shape, "__geo_interface__", None)}
        for (key, values), shape in zip(records.items(), frame.geometry, strict=True)
    ]
    return features, frame.crs


def read_geojson(text: str) -> Sheet:
    import json

    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise _damaged(error) from None
    if not isinstance(document, dict):
        document = {}
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list) or not all(isinstance(item, dict) for item in features):
        raise Fault("This JSON is not a GeoJSON FeatureCollection", "Export the layer as GeoJSON")
    crs = document.get("crs")
    if isinstance(crs, dict):
        details = _mapping(crs.get("properties"))
        crs = details.get("name") or f"EPSG:{details.get('code')}"
    return layer_sheet(features, None if crs is None else str(crs), None)


def layer_sheet(features: list[dict[str, Any]], crs: Any, layer: str | None) -> Sheet:
    """A feature's row number is its position in the layer. Geometry overrides lat and lon."""
    records = [_mapping(feature.get("properties")) for feature in features]
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_size(len(records), len(keys))
    # `fid` is the weakest synonym of an id, so any attribute that names the stop comes first.
    rows: list[list[Cell]] = [["fid", *map(tidy, keys)]]
    for feature, record in zip(features, records, strict=True):
        rows.append([_cell(feature.get("id")), *(_cell(record.get(key)) for key in keys)])
    if "fid" in keys or all(row[0] is None for row in rows[1:]):
        rows = [row[1:] for row in rows]
    rows = with_points(rows, [feature.get("geometry") for feature in features], crs)
    return Sheet(rows, [NO_ROW, *range(1, len(rows))], layer)


def with_points(rows: list[list[Cell]], shapes: list[Any], crs: Any) -> list[list[Cell]]:
    """A header and its rows, led by the `lat` and `lon` of GeoJSON shapes in place of their own."""
    kept = [j for j, key in enumerate(rows[0]) if str(key).lower() not in ("lat", "lon")]
    points: list[tuple[Cell, Cell]] = [("lon", "lat"), *_in_degrees(list(map(_point, shapes)), crs)]
    return [[y, x, *(row[j] for j in kept)] for row, (x, y) in zip(rows, points, strict=True)]


def _point(geometry: Any) -> tuple[Cell, Cell]:
    """A point's x and y. Another shape gives its name, to be reported as that row's fault."""
    kind, coordinates = (_mapping(geometry).get(key) for key in ("type", "coordinates"))
    if kind == "MultiPoint" and isinstance(coordinates, list | tuple) and len(coordinates) == 1:
        kind, coordinates = "Point", coordinates[0]
    if kind == "Point" and isinstance(coordinates, list | tuple):
        return (_cell(coordinates[0]), _cell(coordinates[1])) if coordinates[1:] else (None, None)
    return (None, None) if geometry is None else (f"{kind}, not a point",) * 2


def _in_degrees(points: list[tuple[Cell, Cell]], crs: Any) -> list[tuple[Cell, Cell]]:
    numbers = {
        i: (x, y)
        for i, (x, y) in enumerate(points)
        if isinstance(x, int | float) and isinstance(y, int | float)
    }
    if crs is None or not numbers:
        if numbers and all(max(abs(x), abs(y)) > 360 for x, y in numbers.values()):
            raise Fault(
                f"The coordinates ({listed(next(iter(numbers.values())))}) are not degrees, and "
                "the file names no coordinate system",
                "Export the layer in WGS 84 (EPSG:4326), or as a GeoPackage",
            )
        return points
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        transformer = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        moved = transformer.itransform(numbers.values())
        degrees = {i: (lon, lat) for i, (lon, lat) in zip(numbers, moved, strict=True)}
    except (ProjError, ValueError, OverflowError):
        raise Fault(
            f"The coordinate system {quoted(str(crs))} is unknown",
            "Export the layer in WGS 84 (EPSG:4326)",
        ) from None
    return [degrees.get(i, point) for i, point in enumerate(points)]


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _cell(value: Any) -> Cell:
    if value is None or isinstance(value, float | bool):
        return value
    if isinstance(value, int) and abs(value) < 2**63:
        return value
    text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
    return tidy(text.encode(errors="replace").decode())


def _damaged(error: Exception) -> Fault:
    return Fault(f"The layer cannot be read: {str(error)[:120]}", "Export the layer again")
