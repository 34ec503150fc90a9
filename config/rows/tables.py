"""Reading the depots, sites, orders and fleet tables that a scenario names."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal

from ..common.errors import InputError, Problem, gather
from ..schema.scenario import Scenario
from ..schema.source import TableSource
from ..tables.cells.cell import listed
from ..tables.columns import Column
from ..tables.records import Record, Records, read_records
from .columns import address_book_columns, depot_columns, fleet_columns, order_columns, site_columns

Key = Literal["depots", "sites", "orders", "fleet"]

LIKELY_SHEETS = {
    "depots": ("depots", "depot", "stock", "warehouses", "lager"),
    "sites": ("sites", "site", "orders", "demand", "customers", "aufträge", "baustellen"),
    "address book": ("sites", "site", "customers", "addresses", "kunden", "baustellen"),
    "orders": ("orders", "order book", "demand", "aufträge"),
    "fleet": ("fleet", "vehicles", "trucks", "fuhrpark", "fahrzeuge"),
}
PLACES = ("lat", "node", "address")


def read_tables(
    key: Key, sources: Iterable[TableSource], scenario: Scenario, problems: list[Problem]
) -> list[Records]:
    """The tables that can be read. What is wrong with the others is added to `problems`."""
    tables = []
    for source in sources:
        with gather(problems):
            tables.append(_read(key, source, scenario))
    return tables


def on_date(table: Records, records: Sequence[Record], date: datetime.date) -> Sequence[Record]:
    """The rows of this date, and those with none."""
    if "date" not in table.headers:
        return records
    return [record for record in records if record["date"] in (None, date)]


def dates_of(tables: Iterable[Records]) -> set[datetime.date]:
    dated = (table for table in tables if "date" in table.headers)
    return {record["date"] for table in dated for record in table.rows} - {None}


def place_column(table: Records) -> str | None:
    """The column at fault if a row does not say where its stop is."""
    return next((name for name in (*PLACES, "site", "name") if name in table.headers), None)


def _read(key: Key, source: TableSource, scenario: Scenario) -> Records:
    is_book = key == "sites" and bool(scenario.orders)
    table = read_records(
        source,
        _columns(key, scenario),
        likely_sheets=LIKELY_SHEETS["address book" if is_book else key],
        zone=scenario.zone,
        ton="short ton" if scenario.units == "us" else "t",
    )
    ways = {*PLACES, *(("site", "name") if key == "orders" and scenario.sites else ())}
    if key != "fleet" and not ways & table.headers.keys():
        raise InputError(
            Problem(
                f"No column says where the {key} are; only {listed(table.headers.values())} "
                "are understood",
                f"Add {'site, or ' * ('site' in ways)}lat and lon, or node, or address, or name "
                "yours in the table's `columns`",
                table.file,
            )
        )
    return table


def _columns(key: Key, scenario: Scenario) -> Sequence[Column]:
    format_ = scenario.format
    if key == "fleet":
        return fleet_columns(format_)
    if key == "depots":
        columns = depot_columns(format_)
    elif key == "orders":
        columns = order_columns(format_, has_address_book=bool(scenario.sites))
    else:
        columns = address_book_columns(format_) if scenario.orders else site_columns(format_)
    if format_ == 1 and len(scenario.tariffs) > 1:
        return [replace(c, required=True) if c.name == "goods" else c for c in columns]
    return columns
