"""Zipped shapefiles and KML as tables of points."""

import zipfile

import geopandas
import pytest
from shapely import Point

from ..days import SCENARIO, day_of, demand_kg, read_grid, refusal, write

KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Map</name>
<Folder><name>Yards</name><Placemark><name>D1</name>
  <Point><coordinates>8.5,49.5</coordinates></Point></Placemark></Folder>
<Folder><name>Monday</name>
<Placemark><name>Süd</name><description>Tonnes: 12</description>
  <ExtendedData><Data name="Tonnes"><value>12</value></Data></ExtendedData>
  <Point><coordinates>
    8.6,49.4,0
  </coordinates></Point></Placemark>
<Placemark><name>Field</name>
  <ExtendedData><SchemaData><SimpleData name="Tonnes">5</SimpleData></SchemaData></ExtendedData>
  <Polygon/></Placemark>
</Folder></Document></kml>"""


def zipped(path, **members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def shapefile_parts(folder, crs):
    points = [Point(8.6, 49.4), Point(8.7, 49.3)]
    layer = geopandas.GeoDataFrame({"name": ["Süd", "Ost"], "tonnes": [12, 5]}, geometry=points)
    layer.set_crs(4326).to_crs(crs).to_file(folder / "layer.shp")
    return {f"export/{path.name}": path.read_bytes() for path in folder.glob("layer.*")}


def day_with(folder, file):
    return day_of(folder, scenario=SCENARIO.replace("sites.csv", file))


def test_a_zipped_shapefile_is_read_in_its_own_crs(tmp_path):
    zipped(tmp_path / "sites.zip", **shapefile_parts(tmp_path, 25832))
    day = day_with(tmp_path, "sites.zip")
    assert (demand_kg(day), day.warnings) == ({"Süd": 12_000, "Ost": 5000}, ())
    assert (day.sites["Süd"].lat, day.sites["Süd"].lon) == pytest.approx((49.4, 8.6))


@pytest.mark.parametrize(
    ("lost", "cause"), [(".prj", "names no coordinate system"), (".dbf", "has no .dbf file")]
)
def test_a_shapefile_with_a_part_missing_says_which(tmp_path, lost, cause):
    parts = {k: v for k, v in shapefile_parts(tmp_path, 25832).items() if not k.endswith(lost)}
    assert cause in str(refusal(read_grid, zipped(tmp_path / "sites.zip", **parts)))
    assert "Zip its .shp" in str(refusal(read_grid, tmp_path / "layer.shp"))


@pytest.mark.parametrize("file", ["sites.kml", "sites.kmz"])
def test_kml_is_read_from_the_folder_that_fits(tmp_path, file):
    write(tmp_path / "sites.kml", KML)
    zipped(tmp_path / "sites.kmz", **{"doc.kml": KML})
    day = day_with(tmp_path, file)
    assert demand_kg(day) == {"Süd": 12_000}
    assert (day.sites["Süd"].lat, day.sites["Süd"].lon) == (49.4, 8.6)
    assert "sheet Monday, row 2, column lat: 'Polygon, not a point'" in str(day.unread[0])


def test_other_files_are_called_what_they_are(tmp_path):
    archive = zipped(tmp_path / "t.zip", **{"orders.csv": "a,b"})
    assert "zip archive of 'orders.csv'" in str(refusal(read_grid, archive))
    graph = write(tmp_path / "t.graphml", "<?xml version='1.0'?>\n<graphml></graphml>")
    assert "road network" in str(refusal(read_grid, graph))
    assert "KML cannot be read" in str(refusal(read_grid, write(tmp_path / "t.kml", KML[:200])))
