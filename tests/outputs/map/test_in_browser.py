"""The pages in a real Chromium, offline. `open_page` fails a test on any error or stray request."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from benchmarks.support.browser import DESKTOP, PHONE
from haulplan.config.common.units import clock, tonnes
from haulplan.outputs.pages import PALETTE
from haulplan.outputs.paperwork.duties import duties_of
from haulplan.outputs.reports.comparison_page import comparison_page
from tests.outputs.days import hostile, plan_and_write, write_hostile_day, written

expect.set_options(timeout=30_000)  # the default of 5 s can run out on a busy machine
both_sizes = pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])


def open_tab(page, kind):
    page.locator(f"[role=tab][data-kind={kind}]").click()


def listed(page):
    return page.locator(".row").evaluate_all("(rows) => rows.map((row) => row.dataset.id)")


def chosen(page):
    return page.locator(".row[aria-expanded=true]")


def colours(page, canvas="routes"):
    """The colours that are really on a canvas, and how many pixels each has."""
    return page.locator(f"canvas#{canvas}").evaluate("""(canvas) => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        const found = {};
        for (let i = 0; i < data.length; i += 4) {
            if (data[i + 3] < 255) continue;
            const code = (1 << 24) | (data[i] << 16) | (data[i + 1] << 8) | data[i + 2];
            found[code] = (found[code] || 0) + 1;
        }
        return Object.fromEntries(Object.entries(found).filter(([, pixels]) => pixels > 20).map(
            ([code, pixels]) => ["#" + Number(code).toString(16).slice(1).toUpperCase(), pixels]));
    }""")


def route_colours(page):
    return colours(page).keys() & set(PALETTE)


def on_screen(page, position):
    point = page.evaluate("(at) => map.latLngToContainerPoint(at)", list(map(float, position)))
    box = page.locator("#stage").bounding_box()
    return box["x"] + point["x"], box["y"] + point["y"]


def sees(page, line):
    return page.evaluate("(line) => map.getBounds().contains(line)", line.tolist())


@both_sizes
def test_choosing_in_each_list_shows_its_routes_alone_and_zooms(open_page, monaco, size):
    page, plan = open_page(monaco.folder / "map.html", **size).page, monaco.plan
    working = [vehicle for vehicle in plan.vehicles if vehicle.trips]
    whole_day_zoom = page.evaluate("map.getZoom()")
    assert len(route_colours(page)) == min(len(working), len(PALETTE))
    assert page.evaluate("document.documentElement.scrollWidth") == size["viewport"]["width"]

    trip = min(plan.trips, key=lambda trip: trip.distance_km)
    for kind in ("depot", "site", "vehicle", "trip"):
        key = "id" if kind == "trip" else kind
        own = [other for other in plan.trips if getattr(other, key) == getattr(trip, key)]
        open_tab(page, kind)
        page.locator(f'.row[data-id="{getattr(trip, key)}"]').click()
        expect(page.locator("#stage")).to_have_attribute("data-active", str(len(own)))
        assert all(sees(page, monaco.planned.journeys[other.id].out.line) for other in own)
    assert len(route_colours(page)) == 1
    assert page.evaluate("map.getZoom()") > whole_day_zoom
    expect(chosen(page)).to_contain_text(f"{trip.cost:,.2f}")
    expect(chosen(page)).to_be_in_viewport()
    expect(page.locator("#stage")).to_be_in_viewport(ratio=0.9)

    page.locator("#whole-day").click()
    assert page.evaluate("map.getZoom()") == whole_day_zoom


@both_sizes
def test_filters_and_search_narrow_the_lists_the_map_and_the_timeline(open_page, monaco, size):
    page, trips = open_page(monaco.folder / "map.html", **size).page, monaco.plan.trips
    first = trips[0]
    open_tab(page, "trip")
    wanted = trips
    depot = f"{monaco.planned.day.depots[first.depot].name} · {first.depot}"
    for key, label in (("goods", first.goods), ("depot", depot), ("vehicle", first.vehicle)):
        page.select_option(f"#by-{key}", label=label)
        wanted = [trip for trip in wanted if getattr(trip, key) == getattr(first, key)]
        assert listed(page) == [trip.id for trip in wanted]
        expect(page.locator("#stage")).to_have_attribute("data-active", str(len(wanted)))
        expect(page.locator(".bar")).to_have_count(len(wanted))
    page.locator("#clear").click()
    assert len(listed(page)) == len(trips) > len(wanted)

    site = monaco.planned.day.sites[first.site]
    page.fill("#search", site.name.upper())
    assert listed(page) == [trip.id for trip in trips if trip.site == site.id]
    page.fill("#search", "no such thing")
    expect(page.locator("#list")).to_have_text("No trip matches.")
    assert not route_colours(page)


@both_sizes
def test_the_timeline_is_to_scale_and_leads_to_its_trips(open_page, night, size):
    page = open_page(night.folder / "map.html", **size).page
    if size is PHONE:
        open_tab(page, "timeline")
    first, second = duties_of(night.plan)[0].trips[:2]
    a, b = (page.locator(f'.bar[data-id="{trip.id}"]') for trip in (first, second))
    per_min = a.bounding_box()["width"] / (first.back_min - first.start_min)
    gap = b.bounding_box()["x"] - a.bounding_box()["x"]
    assert gap == pytest.approx((second.start_min - first.start_min) * per_min, abs=1)
    expect(page.locator(".hours")).to_contain_text("25:00")
    b.click()
    expect(chosen(page)).to_have_attribute("data-id", second.id)
    expect(page.locator(".details")).to_contain_text(clock(second.back_min))


def test_choosing_on_the_map_finds_the_row(open_page, night):
    page = open_page(night.folder / "map.html").page
    beyond = [trip for trip in night.plan.trips if trip.site == hostile("site")]
    last_road = on_screen(page, (50.005, 8.0175))
    page.mouse.move(*last_road)
    expect(page.locator("#tip")).to_contain_text(f"{len(beyond)} trips, 40")
    page.mouse.click(*last_road)
    page.locator(".leaflet-popup .legs button").first.click()
    assert chosen(page).get_attribute("data-id") in {trip.id for trip in beyond}
    expect(page.locator(".leaflet-popup")).to_have_count(0)  # while it fades, it takes clicks
    page.mouse.click(*on_screen(page, (50.01, 8.015)))
    expect(chosen(page)).to_have_attribute("data-id", "007")


def test_a_detour_shows_its_sign_and_the_vans_route_and_the_layers_switch(open_page, night):
    opened = open_page(night.folder / "map.html", tiles="http://127.0.0.1:9/")
    page, van, limit = opened.page, "#16212E", "#F0A9AE"
    assert van not in colours(page)
    open_tab(page, "trip")
    page.locator(".row:has(.detour)").first.click()
    expect(page.locator(".details .sign")).to_have_text("7.5 t")
    expect(page.locator(".details")).to_contain_text(hostile("bridge"))
    assert van in colours(page)
    assert "#C8202B" in colours(page, "marks")

    [colour] = route_colours(page)
    with_return = colours(page)[colour]
    page.uncheck("#show-returns")
    assert colours(page)[colour] < with_return
    assert limit not in colours(page, "roads")
    page.check("#show-limits")
    assert limit in colours(page, "roads")

    assert opened.requests == []
    with page.expect_request(re.compile(r"/\d+/\d+/\d+\.png$")):
        page.check("#show-tiles")
    assert hostile("credit") in page.inner_text("#credit")
    assert "OpenStreetMap" in page.inner_text("#credit")


def test_the_last_of_two_quick_choices_wins_while_the_map_is_still_zooming(open_page, monaco):
    page = open_page(monaco.folder / "map.html", reduced_motion="no-preference").page
    trips = sorted(monaco.plan.trips, key=lambda trip: trip.distance_km)
    open_tab(page, "trip")
    page.evaluate(
        """([first, second]) => {
            const click = (id) => document.querySelector(`.row[data-id="${id}"]`).click();
            map.once("zoomanim", () => setTimeout(click, 0, second));
            click(first);
        }""",
        [trips[0].id, trips[-1].id],
    )
    expect(chosen(page)).to_have_attribute("data-id", trips[-1].id)
    line = monaco.planned.journeys[trips[-1].id].out.line.tolist()
    page.wait_for_function("(line) => map.getBounds().contains(line)", arg=line)


def test_routes_lie_on_their_roads_after_a_drag_a_zoom_and_a_resize(open_page, night):
    page = open_page(night.folder / "map.html").page
    page.uncheck("#show-returns")
    page.select_option("#colour-by", "goods")
    page.evaluate("() => { map.once('moveend', () => (window.dragEnded = true)); }")
    page.mouse.move(600, 300)
    page.mouse.down()
    page.mouse.move(660, 280)
    page.mouse.up()
    page.wait_for_function("() => window.dragEnded")  # the map glides on after a quick drag
    page.set_viewport_size({"width": 1200, "height": 800})
    page.wait_for_function("""() => {
        const { clientWidth, clientHeight } = map.getContainer();
        return innerWidth === 1200 && map.getSize().equals([clientWidth, clientHeight]);
    }""")
    page.evaluate("() => { map.zoomOut(0.7, { animate: false }); }")
    colour = page.locator("canvas#routes").evaluate(
        """(canvas, [x, y]) => {
            const box = canvas.getBoundingClientRect();
            const pixel = canvas.getContext("2d").getImageData(x - box.left, y - box.top, 1, 1);
            return [...pixel.data];
        }""",
        on_screen(page, (50.005, 8.0175)),
    )
    assert colour == pytest.approx([*bytes.fromhex(PALETTE[0][1:]), 255], abs=60)


def test_the_keyboard_reaches_everything(open_page, monaco):
    page = open_page(monaco.folder / "map.html").page
    page.locator("[role=tab][aria-selected=true]").focus()
    for key in ("ArrowRight", "Tab", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(chosen(page)).to_have_attribute("data-id", monaco.plan.trips[1].id)
    expect(chosen(page)).to_be_focused()
    page.keyboard.press("Escape")
    expect(chosen(page)).to_have_count(0)
    page.locator("#fold").focus()
    for key in ("Tab", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect(chosen(page)).to_have_attribute("data-id", duties_of(monaco.plan)[0].trips[0].id)
    page.keyboard.type("/s1\n")
    expect(chosen(page)).to_have_attribute("data-id", "S1")


def test_what_is_not_covered_can_be_read_with_no_script(open_page, night):
    page = open_page(night.folder / "map.html", java_script_enabled=False, **PHONE).page
    text, [unmet] = page.inner_text("body"), night.plan.unmet
    wanted = [hostile("scenario"), tonnes(unmet.quantity_t), unmet.reason, *night.plan.unread]
    assert night.plan.unread
    assert [part for part in wanted if part not in text] == []
    assert f"{night.plan.total_cost:,.2f}" in text
    assert page.locator("#paper tbody tr:visible").count() == len(night.plan.trips)


def test_names_appear_as_typed_in_every_page(open_page, night, tmp_path):
    page = open_page(night.folder / "map.html").page
    page.locator("#warnings summary").click()
    page.locator("#unmet button").click()
    expect(chosen(page)).to_have_attribute("data-id", "-5")
    text = page.inner_text("body")
    for kind in ("vehicle", "trip", "depot", "site"):
        open_tab(page, kind)
        page.locator(".row", has_text="=1+2").first.click()
        text += page.inner_text("body")
    everywhere = ("scenario", "goods")
    stops = ("vehicle", "truck", "depot", "yard", "site", "works", "carrier")
    assert [role for role in (*everywhere, *stops, "warning") if hostile(role) not in text] == []
    assert night.plan.currency in text
    assert page.locator("img").count() == 0

    (tmp_path / "compare.html").write_text(comparison_page([night.plan] * 2), encoding="utf-8")
    for path, roles in (
        (night.folder / "drivers.html", (*stops, "road")),
        (night.folder / "report.html", ("carrier",)),
        (tmp_path / "compare.html", ("warning",)),
    ):
        page.goto(path.as_uri())
        text = page.inner_text("body")
        assert [role for role in (*everywhere, *roles) if hostile(role) not in text] == []
        assert hostile("scenario") in page.title() or path.name == "compare.html"
        assert page.locator("img, script").count() == 0


def test_on_paper_the_map_fits_and_the_table_replaces_the_controls(open_page, night):
    page = open_page(night.folder / "map.html").page
    vehicle = night.plan.vehicles[0]
    page.select_option("#by-vehicle", index=1)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert page.locator("#stage").bounding_box()["width"] == 700
    assert all(sees(page, night.planned.journeys[trip].out.line) for trip in vehicle.trips)
    assert page.locator("#paper tbody tr:visible").count() == len(vehicle.trips)
    expect(page.locator("#search")).to_be_hidden()
    expect(page.locator("#warnings li").last).to_be_visible()


def test_a_network_with_no_coordinates_gets_a_schematic(open_page, maher):
    page = open_page(maher.folder / "map.html").page
    expect(page.locator("#credit")).to_contain_text("Schematic")
    expect(page.locator("#timeline, #show-tiles, [data-kind=vehicle]")).to_have_count(0)
    assert len(route_colours(page)) == len({trip.depot for trip in maher.plan.trips})
    page.locator(".row:has(.detour)").first.click()
    assert len(route_colours(page)) == 1
    assert "#C8202B" in colours(page, "marks")


def test_a_kept_trip_whose_road_has_closed_is_listed_without_a_route(open_page, night, tmp_path):
    first, *others = night.plan.trips
    plan = replace(night.plan, trips=(replace(first, kept=True), *others))
    journeys = {trip.id: night.planned.journeys[trip.id] for trip in others}
    legs = list(night.planned.legs[first.vehicle])
    legs[2:4] = None, None  # to the site, and back
    closed = {**night.planned.legs, first.vehicle: tuple(legs)}
    written(replace(night.planned, plan=plan, journeys=journeys, legs=closed), tmp_path)
    page = open_page(tmp_path / "map.html").page
    page.locator(f'.bar[data-id="{first.id}"]').click()
    expect(chosen(page)).to_contain_text("has left")
    expect(page.locator(".details")).to_contain_text("No route is shown")
    assert not route_colours(page)


def test_a_day_with_no_trips_still_has_its_pages(open_page, tmp_path):
    scenario = write_hostile_day(tmp_path)
    (tmp_path / "sites.csv").write_text("id,lat,lon,demand_t,date\nS1,50,8.02,5,2026-01-31\n")
    day = plan_and_write(scenario, tmp_path / "plan")
    page = open_page(day.folder / "map.html").page
    expect(page.locator("#alerts")).to_contain_text("no orders")
    expect(page.locator(".row .idle")).to_have_count(2)
    page.locator(".row").first.click()
    assert "#8794A2" in colours(page, "marks")
    assert day.text("trips.csv").count("\n") == 1
