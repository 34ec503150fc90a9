"""How long a day of 100,000 order rows takes to read and check, beside pandas reading it raw."""

import csv
import datetime
import random
import sys
import tempfile
from pathlib import Path

import xlsxwriter

from .support.measure import Run, print_table, run_process

ROWS = 100_000
GOAL_S = 3
REPEATS = 5
DATE = datetime.date(2026, 12, 21)
HEADER = ("id", "name", "lat", "lon", "goods", "demand_t", "date", "priority")
SCENARIO = """\
depots: depots.csv
sites: {sites}
tariffs:
  steel: &flat
    polynomial:
      {{distance_km: [0, 99], load_t: [0, 24], pieces: [{{up_to_t: 24, coefficients: [[50]]}}]}}
  cement: *flat
"""
OURS = f"""\
import datetime, pathlib, sys
from haulplan.config.rows.load import load_day
day = load_day(pathlib.Path(sys.argv[1]), {DATE!r})
print(sum(order.quantity_kg for order in day.orders))
"""
PANDAS = """\
import sys, pandas
table = pandas.{call}
print(round(table.demand_t.sum() * 1000))
"""

Row = tuple[str, str, float, float, str, float, datetime.date, int]


def orders(sites: int) -> list[Row]:
    rng = random.Random(1)
    places = [(round(rng.uniform(49, 50), 6), round(rng.uniform(8, 9), 6)) for _ in range(sites)]
    return [
        (
            f"S{n % sites}",
            f"Baustelle Süd {n % sites}",
            *places[n % sites],
            rng.choice(("steel", "cement")),
            rng.randrange(100, 9000) / 100,
            DATE,
            rng.randrange(3),
        )
        for n in range(ROWS)
    ]


def write_csv(path: Path, rows: list[Row]) -> str:
    """Each writer returns the pandas call that reads its file."""
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([HEADER, *rows])
    return "read_csv(sys.argv[1])"


def write_german_csv(path: Path, rows: list[Row]) -> str:
    def spelt(value: object) -> str:
        if isinstance(value, datetime.date):
            return f"{value:%d.%m.%Y}"
        return str(value).replace(".", ",")

    with path.open("w", encoding="cp1252", newline="") as file:
        csv.writer(file, delimiter=";").writerows([HEADER, *(map(spelt, row) for row in rows)])
    return "read_csv(sys.argv[1], sep=';', decimal=',', encoding='cp1252')"


def write_xlsx(path: Path, rows: list[Row]) -> str:
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        for i, row in enumerate([HEADER, *rows]):
            sheet.write_row(i, 0, row)
    return "read_excel(sys.argv[1], engine='calamine')"


def measure(scenario: Path, file: Path, call: str) -> tuple[str, ...]:
    """The two take turns, so that a slow spell of the machine falls on both."""
    ours, peer = [], []
    for _ in range(REPEATS):
        ours.append(run_process([sys.executable, "-c", OURS, scenario]))
        peer.append(run_process([sys.executable, "-c", PANDAS.format(call=call), file]))
    if ours[0].stdout != peer[0].stdout:
        raise RuntimeError(f"{file}: {ours[0].stdout} kg, but pandas has {peer[0].stdout} kg")
    met = sum(run.wall_s <= GOAL_S for run in ours)
    return (
        span(ours),
        f"{GOAL_S} s: met in {met} of {REPEATS}",
        f"{ours[0].peak_mb:.0f}",
        span(peer),
    )


def span(runs: list[Run]) -> str:
    times_s = [run.wall_s for run in runs]
    return f"{min(times_s):.1f} to {max(times_s):.1f}"


def main() -> None:
    cases = (
        ("CSV", "sites.csv", write_csv, 1000),
        ("CSV", "sites.csv", write_csv, ROWS),
        ("CSV, cp1252, decimal commas", "sites.csv", write_german_csv, ROWS),
        ("xlsx", "sites.xlsx", write_xlsx, 1000),
        ("xlsx", "sites.xlsx", write_xlsx, ROWS),
    )
    lines = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "depots.csv").write_text("id,lat,lon,goods,stock_t\nD1,49.5,8.5,steel,100\n")
        for label, file, write, sites in cases:
            call = write(folder / file, orders(sites))
            (folder / "day.yaml").write_text(SCENARIO.format(sites=file))
            lines.append((label, f"{sites:,}", *measure(folder / "day.yaml", folder / file, call)))
    header = "file", "sites", "s", "goal", "MB", "pandas, unchecked, s"
    title = f"Reading {ROWS:,} order rows, with start-up: fastest to slowest of {REPEATS} runs"
    print_table(title, header, lines)


if __name__ == "__main__":
    main()
