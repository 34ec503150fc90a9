"""map.html: the dispatcher's page, as one self-contained file."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from markupsafe import Markup
from xstatic.pkg import leaflet

from ...config.schema.map import DEFAULT_TILES, MapSettings
from ...planning.model.planned_day import PlannedDay
from ..figures import (
    headline,
    method_figures,
    other_warnings,
    unmet_by_order,
    unmet_orders,
    unmet_t,
)
from ..formatting import UNITS, name_of
from ..pages import render, script_json
from ..paperwork.duties import Duty
from .data import plan_data
from .geometry import geometry_of
from .ground import ground_data


def map_page(planned: PlannedDay, duties: Sequence[Duty], *, with_ground: bool = True) -> str:
    """The page. One without its background is for the board, which has that already."""
    plan, scenario = planned.plan, planned.day.scenario
    geometry = geometry_of(planned)
    settings = MapSettings(tiles=None) if geometry.schematic else scenario.map
    return render(
        "map/page.html",
        plan=plan,
        day=planned.day,
        name_of=name_of,
        has_trucks=bool(scenario.trucks),
        units=UNITS[scenario.units],
        figures=headline(plan),
        method=method_figures(plan),
        unmet=unmet_by_order(plan),
        unmet_t=unmet_t(plan),
        unmet_orders=unmet_orders(plan),
        warnings=other_warnings(plan),
        data=script_json(plan_data(planned, geometry, duties)),
        ground=script_json(ground_data(planned, geometry) if with_ground else None),
        schematic=geometry.schematic,
        settings=settings,
        default_tiles=settings.tiles == DEFAULT_TILES,
        leaflet_script=_leaflet("leaflet.js"),
        leaflet_style=_leaflet("leaflet.css"),
    )


@cache
def _leaflet(name: str) -> Markup:
    text = (Path(leaflet.BASE_DIR) / name).read_text(encoding="utf-8")
    return Markup(text.partition("//# sourceMappingURL")[0])
