"""The placemarks of a KML file, as GeoJSON features by folder."""

from typing import Any
from xml.etree import ElementTree

from ..cells.cell import Fault

Feature = dict[str, Any]

_SHAPES = ("LineString", "Polygon", "Track", "Model")


def kml_layers(content: bytes) -> dict[str, list[Feature]]:
    """A folder is a layer, as it is in Google My Maps. Links to other files are not followed."""
    try:
        root = ElementTree.fromstring(content.lstrip())
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise Fault(f"The KML cannot be read: {error}", "Export it again") from None
    layers: dict[str, list[Feature]] = {}
    for folder in root.iter():
        for placemark in folder.iterfind("{*}Placemark"):
            name = (folder.findtext("{*}name") or "").strip() or "places"
            layers.setdefault(name, []).append(_feature(placemark))
    if not layers:
        raise Fault("The KML has no placemarks", "Export the places themselves, not a link to them")
    return layers


def _feature(placemark: ElementTree.Element) -> Feature:
    own = {key: placemark.findtext(f"{{*}}{key}") for key in ("name", "address", "description")}
    data = {d.get("name", ""): d.findtext("{*}value") for d in placemark.iterfind(".//{*}Data")}
    data |= {d.get("name", ""): d.text for d in placemark.iterfind(".//{*}SimpleData")}
    if data:  # the description then only repeats them
        del own["description"]
    properties = {key: text for key, text in own.items() if text} | data
    return {"properties": properties, "geometry": _geometry(placemark)}


def _geometry(placemark: ElementTree.Element) -> Feature | None:
    points = placemark.findall(".//{*}Point/{*}coordinates")
    if len(points) == 1:
        return {"type": "Point", "coordinates": (points[0].text or "").split(",")}
    shapes = [shape for shape in _SHAPES if placemark.find(f".//{{*}}{shape}") is not None]
    return {"type": [*shapes, "MultiPoint"][0]} if shapes or points else None
