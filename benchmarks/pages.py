"""The size and speed of the map, beside plain folium, and the time that the paperwork takes."""

import random
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import folium
import yaml
from playwright.sync_api import Browser
from xstatic.pkg import leaflet

from haulplan.flows.pipeline import plan_day
from haulplan.outputs.map.page import map_page
from haulplan.outputs.paperwork.duties import duties_of
from haulplan.outputs.publish.publish import write_files
from haulplan.planning.model.planned_day import PlannedDay

from .support.browser import NoBrowserError, chromium, visit
from .support.measure import SHARED, fastest_s, has_shared, print_table, run_process

TITLE = "The map and the paperwork"
DAY = SHARED / "benchmarks" / "days" / "rhine-neckar-10x200"
SITES = 1050  # two trips each, and a few that no truck can reach

# From the start of loading until a frame has been drawn, and the same for a click on a row.
_DRAWN = """async () => {
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() / 1000;
}"""
_CHOSEN = f"""async () => {{
    const started = performance.now() / 1000;
    document.querySelector(".row").click();
    return await ({_DRAWN})() - started;
}}"""
_IMPORTS = """
import time
import haulplan.planning.model.planned_day
started = time.perf_counter()
import haulplan.outputs.publish.publish
print(time.perf_counter() - started)
"""


def large_day(small: PlannedDay, folder: Path) -> PlannedDay:
    """Rhine-Neckar's depots and roads, with about 2,000 trips to sites along its streets."""
    roads = small.router.roads_near([journey.out for journey in small.journeys.values()], 1500)
    streets = [road for road in roads if road.highway in ("residential", "tertiary")]
    places = [road.line[len(road.line) // 2] for road in random.Random(1).sample(streets, SITES)]
    sites = [f"S{i},{lat},{lon},40" for i, (lat, lon) in enumerate(places)]
    depots = [f"{stop.id},{stop.lat},{stop.lon},4600" for stop in small.day.depots.values()]
    (folder / "sites.csv").write_text("\n".join(["id,lat,lon,demand_t", *sites]))
    (folder / "depots.csv").write_text("\n".join(["id,lat,lon,stock_t", *depots]))
    scenario = {
        "roads": {"file": str(small.day.scenario.roads.file)},
        "depots": "depots.csv",
        "sites": "sites.csv",
        "trucks": {"tipper": {"payload_t": 20, "tare_t": 12}},
        "tariffs": {"cement": {"tables": [str(DAY / "carrier-a.csv")]}},
        "planner": {"load_step_t": 20, "time_limit_s": 10},
    }
    (folder / "scenario.yaml").write_text(yaml.safe_dump(scenario))
    return plan_day(folder / "scenario.yaml")


def plain_folium(planned: PlannedDay) -> str:
    """The same routes as one GeoJson layer at five decimals, which is folium at its leanest."""
    features = [
        {
            "type": "Feature",
            "properties": {"trip": trip},
            "geometry": {"type": "LineString", "coordinates": line[:, ::-1].round(5).tolist()},
        }
        for trip, journey in planned.journeys.items()
        for route in (journey.out, journey.back)
        if route and (line := route.line) is not None and len(line) > 1
    ]
    page = folium.Map(tiles=None, prefer_canvas=True)
    library = Path(leaflet.BASE_DIR)
    page.default_js = [("leaflet", (library / "leaflet.js").as_uri())]
    page.default_css = [("leaflet_css", (library / "leaflet.css").as_uri())]
    layer = folium.GeoJson({"type": "FeatureCollection", "features": features}).add_to(page)
    page.fit_bounds(layer.get_bounds())  # type: ignore[arg-type]
    return page.get_root().render()


def map_rows(planned: PlannedDay, browser: Browser, folder: Path) -> list[list[str]]:
    rows = []
    makers: dict[str, Callable[[], str]] = {
        "haulplan": lambda: map_page(planned, duties_of(planned.plan)),
        "plain folium, routes only": lambda: plain_folium(planned),
    }
    for name, make in makers.items():
        path = folder / "page.html"
        started = time.perf_counter()
        path.write_text(make(), encoding="utf-8")
        made_s = time.perf_counter() - started
        usable_s, chosen_s = [], []
        for _ in range(3):
            with visit(browser, path) as opened:
                usable_s.append(opened.page.evaluate(_DRAWN))
                if name == "haulplan":
                    chosen_s.append(opened.page.evaluate(_CHOSEN))
                if opened.errors or opened.requests:
                    raise RuntimeError(f"{name}: {opened.errors or opened.requests}")
        rows.append(
            [
                f"{len(planned.plan.trips):,}",
                name,
                f"{path.stat().st_size / 1e6:.1f}",
                f"{made_s:.2f}",
                f"{min(usable_s):.2f}",
                f"{min(chosen_s):.2f}" if chosen_s else "-",
            ]
        )
    return rows


def main() -> None:
    if not has_shared(TITLE):
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        small = plan_day(DAY / "scenario.yaml", time_limit_s=10)
        days = (small, large_day(small, folder))
        imports_s = float(run_process([sys.executable, "-c", _IMPORTS]).stdout)
        print_table(
            "Writing every file but plan.json",
            ("trips", "imports, s", "writing, s"),
            [
                (
                    f"{len(day.plan.trips):,}",
                    f"{imports_s:.2f}",
                    f"{fastest_s(partial(write_files, day, folder), repeats=1):.2f}",
                )
                for day in days
            ],
        )
        try:
            with chromium() as browser:
                rows = [row for day in days for row in map_rows(day, browser, folder)]
        except NoBrowserError as error:
            print(f"\n### {TITLE}\n\nSkipped: {error}.")
            return
    print_table(
        "The map in Chromium, without a GPU (goal at 2,000 trips: 10 MB, usable in 3 s)",
        ("trips", "page", "MB", "made in, s", "usable in, s", "choosing a row, s"),
        rows,
    )


if __name__ == "__main__":
    main()
