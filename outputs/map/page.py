"""map.html: the dispatcher's page, as one self-contained file built round a folium map."""

from collections.abc import Sequence
from pathlib import Path

from markupsafe import Markup
from xstatic.pkg import leaflet

from ...config.schema.map import DEFAULT_TILES, MapSettings
from ...planning.planned_day import PlannedDay
from ..figures import headline, other_warnings, unmet_t
from ..pages import render, script_json
from ..paperwork.duties import Duty
from .data import map_data
from .geometry import geometry_of

_MAX_ZOOM = 19  # close enough to see a site's entrance
_MAX_TILE_ZOOM = 18  # not every provider has tiles beyond this, so these are enlarged


def map_page(planned: PlannedDay, duties: Sequence[Duty]) -> str:
    geometry = geometry_of(planned)
    settings = MapSettings(tiles=None) if geometry.schematic else planned.day.scenario.map
    return render(
        "map/page.html",
        plan=planned.plan,
        day=planned.day,
        figures=headline(planned.plan),
        unmet_t=unmet_t(planned.plan),
        warnings=other_warnings(planned.plan),
        data=script_json(map_data(planned, geometry, duties)),
        schematic=geometry.schematic,
        settings=settings,
        default_tiles=settings.tiles == DEFAULT_TILES,
        folium=_folium_parts(settings, to_scale=not geometry.schematic),
        leaflet_script=_leaflet("leaflet.js"),
        leaflet_style=_leaflet("leaflet.css"),
    )


def _folium_parts(settings: MapSettings, *, to_scale: bool) -> dict[str, Markup]:
    """The map's HTML element and script, and the script's names for the map and the tiles.

    folium renders its input a second time as a template, so it is given no users' text except the
    tile URL, whose braces the schema has checked.
    """
    import folium  # imported late: it loads pandas, which is slow

    base = folium.Map(
        tiles=None,
        control_scale=to_scale,
        zoom_control="bottomright",
        max_zoom=_MAX_ZOOM,
        zoom_snap=0.1,
        wheel_px_per_zoom_level=40,
        attribution_control=False,
    )
    tiles_name = "null"
    if settings.tiles:
        tiles = folium.TileLayer(
            settings.tiles, attr=" ", show=False, max_zoom=_MAX_ZOOM, max_native_zoom=_MAX_TILE_ZOOM
        )
        tiles_name = tiles.add_to(base).get_name()
    figure = base.get_root()
    assert isinstance(figure, folium.Figure)
    figure.render()
    return {
        "element": Markup(figure.html.render()),
        "script": Markup(figure.script.render()),
        "map": Markup(base.get_name()),
        "tiles": Markup(tiles_name),
    }


def _leaflet(name: str) -> Markup:
    text = (Path(leaflet.BASE_DIR) / name).read_text(encoding="utf-8")
    return Markup(text.partition("//# sourceMappingURL")[0])
