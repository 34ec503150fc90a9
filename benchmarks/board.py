"""How long the board takes to show a move on Wendlecote's day at 10:00, from the drop on."""

import datetime
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import yaml
from playwright.sync_api import Page

from haulplan.flows.pipeline import plan_day, publish
from haulplan.planning.model.plan import Plan

from .support.browser import NoBrowserError, chromium, drag, running_board, visit
from .support.measure import SHARED, has_shared, print_table

TITLE = "The board on Wendlecote at 10:00, in Chromium (goal: a move is shown within 2 s)"
SCENARIO = SHARED / "firms" / "wendlecote-aggregates" / "scenario.yaml"
DATE, AT_MIN = datetime.date(2026, 12, 22), 10 * 60
MOVES = 6

# The seconds from the next release of the mouse until the answer to it has been drawn.
_TIMER = """() => {
    window.shownAfter = new Promise((done) => addEventListener("pointerup", async () => {
        const started = performance.now();
        const frame = () => new Promise((next) => requestAnimationFrame(() => setTimeout(next)));
        do await frame(); while (board.busy);
        await frame();
        done((performance.now() - started) / 1000);
    }, { once: true, capture: true }));
}"""


def moves_of(plan: Plan) -> list[tuple[str, str]]:
    """From each own truck, its next trip and another truck of its type that can carry it."""
    own = [vehicle for vehicle in plan.vehicles if vehicle.trips and not vehicle.hired]
    largest_t = {v.id: max(t.load_t for t in plan.trips if t.vehicle == v.id) for v in own}
    moves = []
    for k, vehicle in enumerate(own):
        later = [t for t in plan.trips if t.vehicle == vehicle.id and (t.start_min or 0) > AT_MIN]
        if trip := min(later, key=lambda trip: trip.start_min or 0, default=None):
            alike = [v for v in own[k + 1 :] + own[:k] if v.truck_type == vehicle.truck_type]
            moves += [(trip.id, v.id) for v in alike if largest_t[v.id] >= trip.load_t][:1]
    return moves[:MOVES]


def seconds_for(page: Page, action: Callable[..., object], *arguments: object) -> float:
    page.evaluate(_TIMER)
    action(*arguments)
    return float(page.evaluate("shownAfter"))


def measure(page: Page, plan: Plan) -> list[list[str]]:
    times_s: dict[str, list[float]] = {"a move, previewed": [], "a move, refused": []}
    for trip, vehicle in moves_of(plan):
        if page.is_enabled("#drop"):
            times_s.setdefault("dropping it", []).append(seconds_for(page, page.click, "#drop"))
        took_s = seconds_for(page, drag, page, trip, vehicle)
        if page.is_hidden("#refusal") and not page.is_enabled("#publish"):
            raise RuntimeError(f"{trip} was not moved to {vehicle}")
        times_s[f"a move, {'previewed' if page.is_hidden('#refusal') else 'refused'}"].append(
            took_s
        )
    if page.is_enabled("#publish"):
        times_s["publishing it"] = [seconds_for(page, page.click, "#publish")]
    return [
        [name, str(len(each)), f"{statistics.median(each):.2f}", f"{max(each):.2f}"]
        for name, each in times_s.items()
        if each
    ]


def main() -> None:
    if not has_shared(TITLE):
        return
    with tempfile.TemporaryDirectory() as name:
        # The board writes its tables beside the scenario, so it gets one of its own.
        scenario, out = Path(name, "scenario.yaml"), Path(name, "out")
        scenario.write_text(yaml.safe_dump({"extend": str(SCENARIO.resolve())}))
        publish(planned := plan_day(scenario, DATE), out)
        started = time.perf_counter()
        try:
            with (
                running_board(scenario, "--date", DATE, "--out", out, "--at", "10:00") as address,
                chromium() as browser,
                visit(browser, address) as opened,
            ):
                opened.page.evaluate("previewSteps([]).then(drop)")  # waits for the roads
                ready = f"{time.perf_counter() - started:.2f}"
                rows = [
                    ["starting the board", "1", ready, ready],
                    *measure(opened.page, planned.plan),
                ]
        except NoBrowserError as error:
            print(f"\n### {TITLE}\n\nSkipped: {error}.")
            return
    if opened.errors:
        raise RuntimeError(f"The page failed: {opened.errors}")
    print_table(TITLE, ("action", "times", "median, s", "longest, s"), rows)


if __name__ == "__main__":
    main()
