"""One real board for all the tests. It keeps no state, so each begins by putting the files back."""

import csv
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest

from haulplan.flows.pipeline import plan_day, publish
from haulplan.outputs.plan_file import read_plan
from tests.outputs.conftest import browser, open_page  # noqa: F401
from tests.outputs.days import DATE, write_tours_day


@dataclass(frozen=True)
class Desk:
    folder: Path
    address: str

    @property
    def scenario(self):
        return self.folder / "scenario.yaml"

    @property
    def out(self):
        return self.folder / "out"

    @property
    def plan(self):
        return read_plan(self.out)

    def trip(self, order):
        return next(trip for trip in self.plan.trips if trip.order == order)

    def rows(self, table):
        """The cells that are not blank, in the table `decisions` or `added`."""
        path = self.folder / f"scenario.{table}.csv"
        lines = path.read_text(encoding="utf-8-sig").splitlines() if path.exists() else []
        return [{k: cell for k, cell in row.items() if cell} for row in csv.DictReader(lines)]


@pytest.fixture(scope="package")
def morning(tmp_path_factory):
    folder = tmp_path_factory.mktemp("morning")
    publish(plan_day(write_tours_day(folder), DATE), folder / "out")
    return folder


@pytest.fixture(scope="package")
def served(morning, tmp_path_factory):
    from benchmarks.support.browser import running_board

    folder = shutil.copytree(morning, tmp_path_factory.mktemp("board") / "day")
    options = "--date", DATE, "--out", folder / "out", "--at", "07:00"
    with running_board(folder / "scenario.yaml", *options) as address:
        yield Desk(folder, address)


@pytest.fixture
def desk(served, morning):
    shutil.rmtree(served.folder)
    shutil.copytree(morning, served.folder)
    return served
