"""Putting the drafted scenario together."""

import datetime
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...config.common.errors import Problem
from ...config.rows.names import Names
from ...config.scenario.marks import MARK
from ...config.tables.cells.cell import listed
from ...config.tables.files.source import shown_path
from .lines import Lines, comment, items, scalar, section
from .orders import one_of, order_lines, truck_types
from .rates import goods_named, priced_types, rate_lines
from .survey import Sheet, survey
from .tables import Contents, read_contents, table_lines
from .trucks import UNNAMED_TYPE, own_types, truck_lines
from .units import currency_of, units_of

_HEAD = """\
# Drafted by `haulplan init --from`. Replace each mark in capitals with your own value, then run
#
#   haulplan check scenario.yaml     # shows how each table is read, and every problem
#   haulplan plan scenario.yaml
#
# Your files are read where they are, so tomorrow's export needs no change here.
# If a file was taken for the wrong table, move it under the right key, without its `columns`.
# Under `columns`, our name for a column is on the left, and your header on the right.
format: 2"""


@dataclass(frozen=True)
class Draft:
    text: str
    found: list[tuple[str, str]]
    """What each file or sheet was taken for, and its name."""
    warnings: list[Problem]
    """Of the sheets that are left out, and of those whose rows cannot be read."""
    dates: list[datetime.date]
    """Those of the orders."""

    @property
    def marked(self) -> list[tuple[int, str]]:
        """The lines to fill in, with their numbers."""
        lines = enumerate(self.text.splitlines(), 1)
        return [(number, line.strip()) for number, line in lines if MARK in line]


def draft_scenario(paths: Sequence[Path], folder: Path) -> Draft:
    """The scenario for these files, with paths that start from `folder`."""
    files = survey(paths)
    tables = [read_contents(found) for found in files.tables]
    units, currency = units_of(tables, files.rates), currency_of(tables, files.rates)
    if is_us := units == "us":
        tables = [read_contents(found, is_us) for found in files.tables]
        currency = "USD" if currency == "$" else currency
    fleets, orders = _of(tables, "fleet"), [t for t in tables if t.found.holds_orders]
    own = list(own_types(fleets))
    priced = [priced_types(sheet, own) for sheet in files.rates]
    hired = [name for names in priced for name in names or ()]
    types = list({n.casefold(): n for n in [*own, *hired]}.values()) or [UNNAMED_TYPE]
    unpriced = [name for name in own if name not in hired and priced and None not in priced]
    writer = _Writer(folder.resolve(), tables, types)
    parts = [
        [_HEAD, *_settings(units, currency)],
        writer.roads(files.roads),
        *writer.tables(has_rates=bool(files.rates)),
        truck_lines(types, fleets, orders, unpriced, units),
        writer.tariffs(files.rates, is_us),
    ]
    return Draft(
        "\n\n".join("\n".join(lines) for lines in parts if lines) + "\n",
        [
            *((table.kind, table.sheet.grid.file) for table in files.tables),
            *(("rates", sheet.grid.file) for sheet in files.rates),
            *([("roads", shown_path(files.roads))] if files.roads else []),
        ],
        [*files.left_out, *(p for table in tables if not table.rows for p in table.problems)],
        sorted({row["date"] for table in orders for row in table.rows} - {None}),
    )


def _of(tables: Sequence[Contents], key: str) -> list[Contents]:
    return [table for table in tables if table.found.key == key]


def _settings(units: str | None, currency: str | None) -> Iterator[str]:
    if not units:
        yield "# The files say `tons`. With us they are short tons, and otherwise tonnes."
    yield f"units: {units or MARK}  # metric, imperial (miles, tonnes) or us (miles, short tons)"
    yield f"currency: {scalar(currency)}" if currency else "# currency: EUR"
    yield "language: en  # of the drivers' sheets: en or de"
    yield "# timezone: Europe/London  # left out: this machine's"
    yield ""
    yield "# When the first truck may load, and when the last is back, as in 06:30 and 17:00."
    yield f"hours: {{start: {MARK}, end: {MARK}}}"
    yield "driving: {loading_min: 20, unloading_min: 15}  # where no table says otherwise"


class _Writer:
    """Writes the sections that name files. It knows the names that the tables share."""

    def __init__(self, folder: Path, tables: Sequence[Contents], types: Sequence[str]) -> None:
        def names(key: str, column: str) -> list[str]:
            words = (word for table in _of(tables, key) for word in table.words(column))
            return list({word.casefold(): word for word in words}.values())

        plates = {r["id"]: r["registration"] for t in _of(tables, "fleet") for r in t.rows}
        self._folder, self._tables = folder, tables
        self._types = Names("truck type", types)
        self._depots = Names("depot", names("depots", "id"))
        self._goods = Names("goods", names("depots", "goods"))
        self._vehicles = Names("vehicle", names("fleet", "id"), plates)

    def roads(self, file: Path | None) -> Lines:
        if file:
            return [f"roads: {{file: {self._path(file)}}}"]
        about = comment(
            "An OpenStreetMap extract (.osm.pbf) that covers all your stops, as from "
            "https://download.geofabrik.de. Or delete the line, and the roads are downloaded."
        )
        return [*about, f"roads: {{file: {MARK}}}"]

    def tables(self, has_rates: bool) -> Iterator[Lines]:
        keys = {table.found.key for table in self._tables}
        needed = {"depots": "depots: name, lat, lon, goods and stock_t"}
        if "sites" not in keys:
            needed["orders"] = "orders: order, name, lat, lon, goods and demand_t"
        if not has_rates:
            needed["fleet"] = "vehicles: id, type and depot. With carriers only, give `tariffs`"
        for key in ("depots", "sites", "orders", "fleet"):
            each = [[*self._file(t.found.sheet), *self._table(t)] for t in _of(self._tables, key)]
            if each:
                yield section(key, items(each) if each[1:] else each[0])
            elif key in needed:
                about = f"No file holds this table. Name one with columns for your {needed[key]}."
                yield [*comment(about), f"{key}: {MARK}"]

    def tariffs(self, rates: Sequence[Sheet], is_us: bool) -> Lines:
        types = list(self._types.known)
        by_goods: dict[str, list[Lines]] = {}
        for sheet in rates:
            lines = [*self._file(sheet), *rate_lines(sheet, types, is_us)]
            by_goods.setdefault(goods_named(sheet, list(self._goods.known)), []).append(lines)
        entries = [
            line
            for goods, tables in by_goods.items()
            for line in section(goods, ["carriers: cheapest", *section("tables", items(tables))])
        ]
        about = "# The carriers' rates, by goods. '*' stands for all goods that have no entry."
        return [about, *section("tariffs", entries)] if entries else []

    def _table(self, table: Contents) -> Lines:
        found, defaults = table.found, {}
        if found.holds_orders:
            return order_lines(table, self._types, self._vehicles, self._depots, self._goods)
        if "stock_t" in found.missing and not table.has_unread_numbers:
            defaults["stock_t"] = MARK, "No column gives the stock. Write unlimited, or tonnes."
        if "type" in found.missing:
            defaults["type"] = UNNAMED_TYPE, "No column gives the type, so all are of one."
        if "depot" in found.missing and len(self._depots.known) == 1:
            defaults["depot"] = scalar(*self._depots.known), "There is one depot."
        elif "depot" in found.missing and self._depots.known:
            why = f"No column gives the home depot. Write one of {listed(self._depots.known)}."
            defaults["depot"] = MARK, why
        words = {"depot": one_of(self._depots), "barred_trucks": truck_types(self._types, "none")}
        return table_lines(table, words, {}, defaults)

    def _file(self, sheet: Sheet) -> Lines:
        name = [f"sheet: {scalar(sheet.name)}"] if sheet.name else []
        return [f"file: {self._path(sheet.path)}", *name]

    def _path(self, path: Path) -> str:
        """Relative, so that the scenario can move with its files, unless they are far apart."""
        if path.parts[:2] == self._folder.parts[:2]:
            path = Path(os.path.relpath(path, self._folder))
        return scalar(path.as_posix())
