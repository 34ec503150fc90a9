"""What a driver, a yard and a dispatcher read, on a day of tours and on its revision."""

import html
import re
from dataclasses import replace

import pytest

from haulplan.flows.pipeline import make_plan, plan_day, publish
from haulplan.flows.request import Request
from haulplan.outputs.paperwork.printed.details import work_end_min
from haulplan.outputs.reports.comparison_page import comparison_page
from haulplan.outputs.terminal.diff import plan_changes
from haulplan.outputs.terminal.summary import summary
from haulplan.planning.model.plan import Break
from tests.outputs.days import DATE, ORDERS, plan_and_write, write_tours_day, written

# The first order is wanted early and the others late, so the driver waits at Cedar works.
EARLY = ORDERS.replace("sand,20,", "sand,10,by 08:00").replace("after 14:00", "14:00-15:00")


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    """The morning's plan, and its revision at 08:05, in which order B-3 goes on V2."""
    folder = tmp_path_factory.mktemp("tours")
    scenario = write_tours_day(folder)
    (folder / "orders.csv").write_text(EARLY)
    planned = plan_day(scenario, DATE)
    publish(planned, folder / "out")
    decision = f"date,at,action,vehicle,order\n{DATE},08:05,pin,V2,B-3\n"
    (folder / "scenario.decisions.csv").write_text(decision)
    revised = make_plan(Request(scenario, keep=folder / "out", at="08:05"))
    return written(planned, folder / "first"), written(revised, folder / "second")


def words(day, name):
    text = re.sub(r"(?s)<style>.*?</style>|<[^>]+>", "", day.text(name))
    return " ".join(html.unescape(text).split())


def test_a_sheet_has_the_driver_and_the_orders_details_once(days):
    sheet = words(days[0], "drivers/V1.html")
    details = ("V1 · Ann · AB 1", "Mill Lane, Aston", "PO: P77", "Tel. 0123 456789", "Ring first")
    assert [sheet.count(text) for text in details] == [1] * len(details)
    assert 'href="tel:0123456789"' in days[0].text("drivers/V1.html")


def test_a_numbered_road_is_one_line_until_the_turn(days):
    sheet = words(days[0], "drivers/V1.html")
    assert "Yard → Ash farm B 9 / B 38 High Street 14.3 km B " in sheet
    assert re.search("(left|right) (Back Lane|B 9)", sheet)


def test_times_on_a_sheet_never_run_backwards(days):
    """A break that is taken on arrival follows the drive that leads there."""
    assert days[0].plan.vehicles[0].breaks
    cells = re.findall(r'<td class="time">(.*?)</td>', days[0].text("drivers/V1.html"))
    times = re.findall(r"\d\d:\d\d", " ".join(cells))
    assert len(times) > 10
    assert times == sorted(times)


def test_a_break_after_loading_is_no_part_of_the_loading(days):
    vehicle = days[0].plan.vehicles[0]
    visit = replace(vehicle.visits[1], start_min=500, leave_min=565)
    assert work_end_min(visit, replace(vehicle, breaks=(Break(520, 565),))) == 520
    assert work_end_min(visit, replace(vehicle, breaks=(Break(455, 500),))) == 565


def test_the_last_drop_is_loaded_first(days):
    shared = sorted((t for t in days[0].plan.trips if t.order != "A-1"), key=lambda t: t.unload_min)
    for name in ("loading/Yard.html", "drivers/V1.html"):
        text = words(days[0], name)
        assert text.index(shared[1].order) < text.index(shared[0].order)


def test_a_revision_names_the_new_sheets_and_each_marks_what_is_new(days):
    revised = days[1]
    assert "new for V1 (Ann), V2 (Bob)" in summary(revised.plan)
    assert "B-3: NEW 5 t sand" in words(revised, "drivers/V2.html")
    sheet = words(revised, "drivers/V1.html")
    assert "replaces your earlier one" in sheet
    assert "A-1: 10 t sand" in sheet
    assert "Yard → Ash farm" not in sheet  # it has been driven


def test_diff_and_compare_show_the_tours(days):
    before, after = (day.plan for day in days)
    text = plan_changes(before, after)
    assert re.search(
        r"V2: no work -> \S+, 1 trip, 37 km, cost 146.5\d\n +now: \S+ Yard, \S+ B-3", text
    )
    assert re.search(r"V2</th><td>no work</td><td>\S+, 1 trip", comparison_page([before, after]))


def test_the_sheets_speak_german(tmp_path):
    day = plan_and_write(write_tours_day(tmp_path, "language: de\n"), tmp_path / "out")
    sheet = words(day, "drivers/V1.html")
    assert all(text in sheet for text in ("Dienstag, 3. März 2026", "Abladen", "14,3 km"))


def test_the_offline_map_names_towns_and_main_roads(days, open_page):
    page = open_page(days[0].folder / "map.html").page
    drawn = page.evaluate("""async () => {
        const texts = [], pen = CanvasRenderingContext2D.prototype, fill = pen.fillText;
        pen.fillText = function (...given) { texts.push(given[0]); fill.apply(this, given); };
        paint();
        await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
        return texts;
    }""")
    assert {"ASTON", "B 9"} <= set(drawn)
