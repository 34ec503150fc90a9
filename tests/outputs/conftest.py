import os
from contextlib import ExitStack
from dataclasses import replace

import pytest

from tests.support import ROOT

EXAMPLES = ROOT / "config" / "examples"


@pytest.fixture(scope="session")
def monaco(tmp_path_factory):
    from .days import plan_and_write

    scenario = EXAMPLES / "monaco" / "scenario.yaml"
    return plan_and_write(scenario, tmp_path_factory.mktemp("monaco"))


@pytest.fixture(scope="session")
def maher(tmp_path_factory):
    """Consignments, with no vehicles, on a network that has no coordinates."""
    from .days import plan_and_write

    scenario = EXAMPLES / "maher" / "scenario.yaml"
    return plan_and_write(scenario, tmp_path_factory.mktemp("maher"), method="maher")


@pytest.fixture(scope="session")
def night(tmp_path_factory):
    from .days import DATE, hostile, plan_day, write_hostile_day, written

    planned = plan_day(write_hostile_day(tmp_path_factory.mktemp("hostile")), DATE)
    plan = replace(planned.plan, warnings=(*planned.plan.warnings, hostile("warning")))
    return written(replace(planned, plan=plan), tmp_path_factory.mktemp("night"))


# Not for the whole session: Playwright keeps an event loop running, which would upset other tests.
@pytest.fixture(scope="module")
def browser():
    from benchmarks.support.browser import NoBrowserError, chromium

    with ExitStack() as stack:
        try:
            started = stack.enter_context(chromium())
        except NoBrowserError as error:
            required = os.environ.get("HAULPLAN_REQUIRE_BROWSER") == "1"
            (pytest.fail if required else pytest.skip)(f"Browser tests did not run. {error}")
        yield started


@pytest.fixture
def open_page(browser):
    """Opens files. The test fails if a page errs, opens a dialog or asks the network for more
    than the tiles at `tiles`."""
    from benchmarks.support.browser import visit

    visits = []
    with ExitStack() as stack:

        def opened(path, tiles=(), **options):
            visits.append((stack.enter_context(visit(browser, path, **options)), tiles))
            return visits[-1][0]

        yield opened
    for seen, tiles in visits:
        assert seen.errors == []
        assert [url for url in seen.requests if not url.startswith(tiles)] == []
