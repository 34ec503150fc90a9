"""A dispatcher's actions in Chromium. All four trips of the day begin on V1."""

import pytest
from playwright.sync_api import expect

from benchmarks.support.browser import TABLET, drag
from tests.outputs.days import HOSTILE, ORDERS
from tests.outputs.map.test_in_browser import on_screen, open_tab

DAY = {"date": "2026-03-03", "at": "07:00"}


@pytest.fixture
def page(desk, open_page):
    return open_page(desk.address).page


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def expect_preview(page, *steps):
    expect(page.locator("#steps li")).to_have_text(list(steps))
    expect(page.locator("#publish")).to_be_enabled()


def reload_and_publish(page, *steps):
    expect_preview(page, *steps)
    page.reload()
    expect_preview(page, *steps)
    press(page, "Publish")
    expect(page.locator("#doing")).to_contain_text("is published")


def bar_on(page, vehicle, trip):
    return page.locator(f'.day[data-id="{vehicle}"] .bar[data-id="{trip}"]')


def choose(page, kind, name):
    open_tab(page, kind)
    page.locator(f'.row[data-id="{name}"]').click()


def hold(page, desk, order):
    choose(page, "trip", desk.trip(order).id)
    press(page, f"Hold {order}")


def test_a_dragged_trip_is_previewed_then_published_then_undone(desk, page):
    before, trip = desk.plan, desk.trip("B-2").id
    drag(page, trip, "V3")
    expect(bar_on(page, "V3", trip)).to_be_visible()
    expect(page.locator("#new-sheets")).to_have_text("2 new sheets: V1 (Ann), V3 (Cy)")
    assert (desk.plan, desk.rows("decisions")) == (before, [])
    shown_cost = page.inner_text("#extra-cost")

    reload_and_publish(page, f"Put {trip} on V3")
    assert desk.trip("B-2").vehicle == "V3"
    assert shown_cost == f"+{desk.plan.total_cost - before.total_cost:.2f} EUR"
    assert desk.rows("decisions") == [{**DAY, "action": "pin", "vehicle": "V3", "trip": trip}]

    press(page, "Undo")
    reload_and_publish(page, f"Undo Put {trip} on V3")
    assert (desk.plan.revision, desk.plan.total_cost) == (3, before.total_cost)
    assert (desk.trip("B-2").vehicle, desk.rows("decisions")) == ("V1", [])
    assert "no further trips" in (desk.out / "drivers" / "V3.html").read_text(encoding="utf-8")


def test_a_trip_is_moved_by_keyboard_and_the_move_dropped(desk, page):
    before, trip = desk.plan, desk.trip("B-3").id
    bar_on(page, "V1", trip).focus()
    for key in ("ArrowDown", "Escape", "ArrowDown", "ArrowDown", "ArrowUp", "Enter"):
        page.keyboard.press(key)
    expect_preview(page, f"Put {trip} on V2")
    expect(bar_on(page, "V2", trip)).to_be_focused()
    page.reload()
    expect_preview(page, f"Put {trip} on V2")
    press(page, "Drop")
    expect(bar_on(page, "V1", trip)).to_be_visible()
    expect(page.locator("#preview")).to_be_hidden()
    assert (desk.plan, desk.rows("decisions")) == (before, [])


def test_a_finger_drags_a_trip_on_a_tablet(desk, open_page):
    page, trip = open_page(desk.address, **TABLET).page, desk.trip("B-2").id
    start, end = bar_on(page, "V1", trip).bounding_box(), page.locator(".day").last.bounding_box()
    touch, x = page.context.new_cdp_session(page), start["x"] + start["width"] / 2
    for kind, y in (("Start", start["y"] + 9), ("Move", end["y"]), ("Move", end["y"] + 15)):
        points = [{"x": x, "y": y}]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect_preview(page, f"Put {trip} on V3")
    assert page.evaluate("document.documentElement.scrollWidth") == TABLET["viewport"]["width"]


def test_the_load_of_a_truck_that_breaks_down_is_planned_again(desk, page):
    first = min(desk.plan.trips, key=lambda trip: trip.start_min)
    at = "{:02}:{:02}".format(*divmod(first.depart_min + 5, 60))
    page.fill("#now", at)
    page.keyboard.press("Enter")
    expect(bar_on(page, "V1", first.id)).not_to_contain_class("movable")
    choose(page, "vehicle", "V1")
    press(page, "Off the road")
    page.fill("#off-dialog [name=note]", "gearbox")
    press(page, "Preview")
    expect(page.locator("#preview")).to_contain_text("not delivered")
    reload_and_publish(page, f"V1 is off the road from {at} (gearbox)")
    assert first.id in [trip.id for trip in desk.plan.lost]
    assert desk.plan.complete
    assert "V1" not in {trip.vehicle for trip in desk.plan.trips}


def test_a_truck_is_marked_late(desk, page):
    first = min(desk.plan.trips, key=lambda trip: trip.start_min)
    at = "{:02}:{:02}".format(*divmod(first.depart_min + 5, 60))
    page.fill("#now", at)
    page.keyboard.press("Enter")
    choose(page, "vehicle", "V1")
    press(page, "Running late")
    page.fill("[name=minutes]", "20")
    press(page, "Preview")
    reload_and_publish(page, f"V1 is 20 min late from {at}")
    (delayed,) = (trip for trip in desk.plan.trips if trip.id == first.id)
    assert delayed.arrive_min == first.arrive_min + 20


def test_orders_are_held_one_hold_taken_back_and_the_other_withdrawn_later(desk, page):
    hold(page, desk, "B-2")
    expect_preview(page, "Hold B-2")
    hold(page, desk, "B-3")
    expect_preview(page, "Hold B-2", "Hold B-3")
    press(page, "Undo")
    reload_and_publish(page, "Hold B-2")
    assert {trip.order for trip in desk.plan.trips} == {"A-1", "B-3"}

    press(page, "Decisions 1")
    press(page, "Withdraw")
    reload_and_publish(page, "Withdraw: Hold B-2")
    assert desk.plan.complete


def test_an_order_is_added_with_a_click_and_its_text_stays_text(desk, page):
    firms_files = {path: path.read_bytes() for path in desk.folder.glob("*.*")}
    press(page, "Add an order")
    press(page, "Click a new site on the map")
    page.mouse.click(*on_screen(page, (50.05, 8.1)))
    page.fill("#add-dialog [name=name]", HOSTILE)
    page.fill("[name=notes]", "=1+2")
    page.fill("[name=quantity]", "3.5")
    page.fill("[name=earliest]", "1200")
    page.fill("[name=latest]", "1100")
    press(page, "Preview")
    expect(page.locator("#add-refusal")).to_contain_text("11:00")
    page.fill("[name=latest]", "1600")
    press(page, "Preview")
    reload_and_publish(page, f"Add order ADD-1: 3.5 t sand to {HOSTILE}")

    (row,) = desk.rows("added")
    assert (float(row["lat"]), float(row["lon"])) == pytest.approx((50.05, 8.1), abs=0.002)
    assert (row["name"], row["notes"]) == (HOSTILE, "'=1+2")
    assert desk.trip("ADD-1").load_t == 3.5
    assert desk.trip("ADD-1").unload_min >= 12 * 60
    assert all(path.read_bytes() == content for path, content in firms_files.items())


def test_a_move_that_breaks_a_rule_is_refused_with_the_rule(desk, page):
    fleet = desk.folder / "fleet.csv"
    fleet.write_text(
        fleet.read_text().replace("per_day", "per_day,end").replace("120", "120,09:00")
    )
    trip = desk.trip("B-2").id
    drag(page, trip, "V3")
    expect(page.locator("#refusal")).to_contain_text("V3")
    expect(page.locator("#publish")).to_be_disabled()
    expect(bar_on(page, "V1", trip)).to_be_visible()


def test_files_that_change_on_disk_show_their_errors_and_are_planned_again(desk, page):
    orders, files = desk.folder / "orders.csv", page.locator("#files")
    orders.write_text(ORDERS + "C-4,Dale,,50.0,8.1,sand,lots,,,,\n")
    page.evaluate("refreshStatus()")
    expect(files).to_contain_text("Changed on disk: orders.csv")
    expect(files).to_contain_text("row 5")
    orders.write_text(ORDERS + "C-4,Dale,,50.0,8.1,sand,6,,,,\n")
    page.reload()
    expect(files).not_to_contain_text("row 5")

    waiting = []
    page.route("**/api/preview", lambda route: waiting.append(route), times=1)
    press(page, "Plan with these files")
    expect(page.locator("#progress")).to_be_visible()
    while not waiting:
        page.wait_for_timeout(10)
    waiting[0].continue_()
    reload_and_publish(page, "Take in orders.csv")
    expect(files).to_be_hidden()
    assert desk.trip("C-4").load_t == 6


def test_a_second_tab_sees_the_first_tabs_revision_before_it_can_publish(desk, page, open_page):
    other = open_page(desk.address).page
    hold(page, desk, "B-2")
    hold(other, desk, "B-3")
    expect_preview(other, "Hold B-3")
    other.route("**/api/status", lambda route: None)  # so that it has not noticed yet
    reload_and_publish(page, "Hold B-2")

    press(other, "Publish")
    expect(other.locator("#refusal")).to_contain_text("Another plan was published")
    expect(other.locator("#masthead")).to_contain_text("revision 2")
    assert [row["order"] for row in desk.rows("decisions")] == ["B-2"]
    press(other, "Preview them again")
    reload_and_publish(other, "Hold B-3")
    assert (desk.plan.revision, {trip.order for trip in desk.plan.trips}) == (3, {"A-1"})


def test_a_day_without_a_plan_is_previewed_and_published(desk, open_page):
    expected = desk.plan
    desk.out.rename(desk.folder / "elsewhere")
    page = open_page(desk.address).page
    expect(page.locator("#preview")).to_contain_text("No plan of this day is published yet")
    press(page, "Publish")
    expect(page.locator("#add")).to_be_enabled()
    assert desk.plan.trips == expected.trips
