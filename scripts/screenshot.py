"""Take the pictures of the map and the board in docs/. Run as `python -m scripts.screenshot`."""

import datetime
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import Page

from benchmarks.support.browser import Visit, chromium, drag, running_board, visit
from haulplan.flows.pipeline import plan_day, publish

ROOT = Path(__file__).parents[1]
EXAMPLE = "merchant"
DATE = datetime.date(2027, 3, 2)  # fixed, so that a picture changes only when the page does
WINDOW = {"viewport": {"width": 1360, "height": 940}}


def move_a_trip(page: Page) -> None:
    """Preview the first move that is not refused, trying the day's last trips first."""
    moves = page.evaluate("""() => [...barOf.keys()]
        .filter((call) => canMove(call.trips))
        .sort((a, b) => b.from - a.from)
        .flatMap(({ trips }) =>
            working.filter((to) => canTake(to, trips)).map((to) => [trips[0].id, to.id]))""")
    for trip, vehicle in moves:
        drag(page, trip, vehicle)
        page.wait_for_selector("body[aria-busy=false]")
        if page.is_enabled("#publish"):
            return
    raise SystemExit("No trip of the example can be moved.")


def save(opened: Visit, name: str) -> None:
    if opened.errors:
        raise SystemExit(f"The page failed: {opened.errors}")
    picture = ROOT / "docs" / name
    opened.page.screenshot(path=picture)
    print(f"{picture}: {picture.stat().st_size / 1000:.0f} kB")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        examples = Path(shutil.copytree(ROOT / "config" / "examples", Path(folder, "examples")))
        scenario, out = examples / EXAMPLE / "scenario.yaml", Path(folder, "out")
        publish(plan_day(scenario, DATE), out)
        with visit(browser, out / "map.html", **WINDOW) as opened:
            save(opened, "outputs/map.png")
        with (
            running_board(scenario, "--date", DATE, "--out", out, "--at", "08:30") as address,
            visit(browser, address, **WINDOW) as opened,
        ):
            move_a_trip(opened.page)
            save(opened, "guides/board.png")


if __name__ == "__main__":
    main()
