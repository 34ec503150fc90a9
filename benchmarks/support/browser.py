"""A headless Chromium that reaches only loopback, for the tests, benchmarks and screenshots."""

import re
import shutil
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Page, Route, sync_playwright

from .measure import HAULPLAN

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_OFFLINE = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)

DESKTOP: dict[str, Any] = {"viewport": {"width": 1440, "height": 900}}
TABLET: dict[str, Any] = {
    "viewport": {"width": 1080, "height": 810},
    "is_mobile": True,
    "has_touch": True,
}
PHONE: dict[str, Any] = {
    "viewport": {"width": 390, "height": 844},
    "is_mobile": True,
    "has_touch": True,
}


class NoBrowserError(Exception):
    pass


@dataclass
class Visit:
    page: Page
    errors: list[str] = field(default_factory=list)
    requests: list[str] = field(default_factory=list)
    """What the page asked the network for. None of it left the browser."""


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        on_path = next(filter(None, map(shutil.which, _NAMES)), None)
        program = on_path or playwright.chromium.executable_path
        if not Path(program).exists():
            raise NoBrowserError(
                "Chromium was not found: install it, or run `playwright install chromium`"
            )
        browser = playwright.chromium.launch(executable_path=program, args=_OFFLINE)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def visit(browser: Browser, path: Path | str, **options: Any) -> Iterator[Visit]:
    """Open a file or a board's address in a fresh window, with Playwright's context options."""
    address = path if isinstance(path, str) else path.resolve().as_uri()
    context = browser.new_context(**{**DESKTOP, "reduced_motion": "reduce", **options})
    try:
        opened = Visit(context.new_page())

        def refuse(route: Route) -> None:
            opened.requests.append(route.request.url)
            route.abort()

        context.route(lambda url: not url.startswith(("file:", address)), refuse)
        opened.page.on("pageerror", lambda error: opened.errors.append(error.stack or str(error)))
        opened.page.on("dialog", lambda dialog: opened.errors.append(f"dialog: {dialog.message}"))
        opened.page.goto(address)
        yield opened
    finally:
        context.close()


@contextmanager
def running_board(*arguments: object) -> Iterator[str]:
    """Start `haulplan board`, and yield the address that it prints. It is killed at the end."""
    command = [*HAULPLAN, "board", "--no-browser", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            assert process.stdout
            if not (found := re.search(r"http://\S+", process.stdout.readline())):
                raise RuntimeError("The board did not start")
            threading.Thread(target=process.stdout.read).start()  # a full pipe would stop it
            yield found[0]
        finally:
            process.kill()


def drag(page: Page, trip: str, vehicle: str) -> None:
    """Drag a trip's bar to a vehicle's row of the board's timeline."""
    bar, row = page.locator(f'.bar[data-id="{trip}"]'), page.locator(f'.day[data-id="{vehicle}"]')
    bar.hover()
    start = bar.bounding_box()
    assert start
    x = start["x"] + start["width"] / 2
    page.mouse.down()
    page.mouse.move(x, start["y"] + start["height"] / 2 + 8)
    row.evaluate("(row) => row.scrollIntoView({ block: 'center' })")
    end = row.bounding_box()
    assert end
    page.mouse.move(x, end["y"] + end["height"] / 2, steps=2)
    page.mouse.up()
