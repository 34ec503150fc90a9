"""What `haulplan check` prints: how the tables were read and what they add up to."""

from collections.abc import Iterator, Sequence
from textwrap import indent

from ...config.common.units import to_t, tonnes
from ...config.day import Day
from ...config.tables.reading import TableReading
from ...routing.router import Router
from ..formatting import UNITS, count
from .tables import table

_LONGEST_VALUE = 44  # characters, so that a line fits a terminal


def table_reading(reading: TableReading) -> str:
    """Each header of a table, what it means, its unit and its first value."""
    rows = [("header", "read as", "unit", "first value")]
    for header, meaning, unit, first in reading.columns:
        cut = first if len(first) <= _LONGEST_VALUE else f"{first[: _LONGEST_VALUE - 1]}…"
        rows.append((header, meaning, unit, cut))
    title = f"{reading.what}: {reading.file}, {count(reading.rows, 'row')}"
    return f"{title}\n{indent(table(rows, text_columns=4), '  ')}\n"


def input_summary(day: Day, router: Router, address_matches: Sequence[str]) -> str:
    title = (
        f"{day.scenario.name}, {day.date}: {count(len(day.depots), 'depot')},"
        f" {count(len(day.sites), 'site')}, {count(len(day.fleet), 'vehicle')}"
    )
    dated = f"map of {router.map_date}, " if router.map_date else ""
    roads = f"roads: {dated}searched by {router.engine}"
    return "\n  ".join([title, *_goods(day), *_terms(day), roads, *address_matches])


def _goods(day: Day) -> Iterator[str]:
    """For each kind of goods, the orders against the stock and the collections against the room."""

    def weight(quantity_kg: int, words: str) -> str:
        text = f"{tonnes(to_t(quantity_kg))} {words}"
        is_us = day.scenario.units == "us"
        return f"{text} ({UNITS['us'].weight(to_t(quantity_kg))})" if is_us else text

    def balance(wanted_kg: int, wanted: str, there_kg: int | None, there: str) -> str:
        if there_kg is None:
            return f"{weight(wanted_kg, wanted)}, unlimited {there.split()[-1]}"
        short = f", so {weight(wanted_kg - there_kg, 'short')}" if wanted_kg > there_kg else ""
        return f"{weight(wanted_kg, wanted)}, {weight(there_kg, there)}{short}"

    priced = [name for name in day.scenario.tariffs if name != "*"]
    named = [*priced, *(s.goods for s in day.stocks), *(order.goods for order in day.orders)]
    for goods in dict.fromkeys(named):
        stocks = [stock for stock in day.stocks if stock.goods == goods]
        orders = [order for order in day.orders if order.goods == goods]
        ordered_kg = sum(order.quantity_kg for order in orders if not order.collection)
        collected_kg = sum(order.quantity_kg for order in orders if order.collection)
        stock_kg = None if any(s.unlimited for s in stocks) else sum(s.quantity_kg for s in stocks)
        room_kg = None if any(s.unlimited_room for s in stocks) else sum(s.room_kg for s in stocks)
        is_collected = collected_kg or room_kg != 0
        if ordered_kg or stock_kg != 0 or not is_collected:
            yield f"{goods}: {balance(ordered_kg, 'ordered', stock_kg, 'in stock')}"
        if is_collected:
            yield f"{goods}: {balance(collected_kg, 'to collect', room_kg, 'of room')}"


def _terms(day: Day) -> Iterator[str]:
    """How many orders are restricted in each way, so that a column that was missed stands out."""
    terms = [lines[0].terms for lines in day.orders_by_key.values()]
    counts = {
        "with a time": sum(t.earliest_min is not None or t.latest_min is not None for t in terms),
        "called off at intervals": sum(t.every_min is not None for t in terms),
        "for certain trucks": sum(bool(t.trucks or t.vehicle) for t in terms),
        "from a certain depot": sum(t.depot is not None for t in terms),
        "not to be split": sum(not t.split for t in terms),
    }
    if parts := [f"{number} {words}" for words, number in counts.items() if number]:
        yield f"{count(len(terms), 'order')}: {', '.join(parts)}"
    if day.decisions:
        yield count(len(day.decisions), "decision")
