"""From the rows of the depots to the day's goods, stock, room and prices."""

import datetime
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from ..common.errors import InputError, Problem
from ..common.units import to_kg
from ..day import Order, Stock
from ..schema.scenario import Scenario
from ..tables.cells.cell import Fault, listed, quoted
from ..tables.records import Record, Records
from .findings import Findings, naming
from .names import Names
from .stops import Stops
from .tables import on_date

UNNAMED_GOODS = "goods"
"""The name of the goods on a day that names none."""


@dataclass
class Supply:
    """The sum of the rows for one kind of goods at one depot. No limit is infinity."""

    stock_kg: float = 0
    room_kg: float = 0
    price_per_t: float | None = None


def known_goods(scenario: Scenario, depots: Sequence[Records]) -> Names:
    """The goods that have a tariff and, in format 2, those that a depot lists on any date."""
    if scenario.format == 1:
        return Names("tariff for the goods", scenario.tariffs)
    priced = Names("", [name for name in scenario.tariffs if name != "*"])
    stocked: dict[str, str] = {}
    for table in depots:
        for record in (*table.rows, *table.bad):
            if (name := record["goods"]) and not priced.get(name):
                stocked.setdefault(name.casefold(), name)
    names = dict.fromkeys([*priced.known, *stocked.values()] or [UNNAMED_GOODS])
    return Names("depot that lists the goods", names)


def goods_of(table: Records, record: Record, goods: Names) -> str:
    """The row's goods, which may be blank if there is one kind. Raises InputError if unknown."""
    try:
        if name := record.values.get("goods"):
            return goods.find(name)
        if len(goods.known) == 1:
            return next(iter(goods.known))
        remedy = (
            f"Give one of {listed(goods.known)}, or set the table's `defaults: {{goods: NAME}}`"
        )
        raise Fault("The row names no goods", remedy)
    except Fault as fault:
        column = "goods" if "goods" in table.headers else None
        raise InputError(table.problem(record, column, fault.message, fault.remedy)) from None


def read_supply(
    tables: Sequence[Records],
    depots: Stops,
    goods: Names,
    scenario: Scenario,
    date: datetime.date,
    findings: Findings,
) -> dict[tuple[str, str], Supply]:
    """The supply by depot and goods. The rows' other details are added to `depots`."""
    supply: dict[tuple[str, str], Supply] = {}
    for table in tables:
        found = [(r, p) for r in on_date(table, table.bad, date) for p in r.problems]
        for record in (todays := on_date(table, table.rows, date)):
            try:
                depots.add(table, record)
                if scenario.format > 1 or record["stock_t"] is not None or not record["room_t"]:
                    key = record["id"], goods_of(table, record, goods)
                    _add(supply.setdefault(key, Supply()), table, record, scenario.format)
            except InputError as error:
                found += [(record, problem) for problem in error.problems]
        findings.problems += [naming(*pair) for pair in sorted(found, key=lambda p: p[0].row)]
        findings.duplicates(table, todays)
        if scenario.format == 1:
            findings.needs_format_2(table, ("price_per_t", "room_t"))
    priced = {name for (_, name), one in supply.items() if one.price_per_t}
    if free := [k for k, one in supply.items() if one.price_per_t is None and k[1] in priced]:
        names = ", ".join(f"{quoted(name)} at {quoted(depot)}" for depot, name in free[:12])
        message = f"There is no price_per_t for {names}, so it counts as free beside other depots"
        findings.warn(Problem(message, "Give the price, or write 0", tables[0].file))
    return supply


def stocks_of(
    supply: Mapping[tuple[str, str], Supply],
    orders: Iterable[Order],
    factor: float | Mapping[str, float],
) -> list[Stock]:
    """The supply with its stock times `factor`. What has no limit covers all the day's orders."""
    ordered_kg: Counter[tuple[str, bool]] = Counter()
    if any(math.isinf(one.stock_kg + one.room_kg) for one in supply.values()):
        for order in orders:
            ordered_kg[order.goods, order.collection] += order.quantity_kg
    stocks = []
    for (depot, goods), one in supply.items():
        times = factor.get(goods, 1) if isinstance(factor, Mapping) else factor
        scaled_kg = one.stock_kg * times if times else 0
        unlimited, any_room = math.isinf(scaled_kg), math.isinf(one.room_kg)
        stock_kg = ordered_kg[goods, False] if unlimited else round(scaled_kg)
        room_kg = ordered_kg[goods, True] if any_room else round(one.room_kg)
        price = one.price_per_t or 0
        stocks.append(Stock(depot, goods, stock_kg, room_kg, price, unlimited, any_room))
    return stocks


def _add(supply: Supply, table: Records, record: Record, format_: int) -> None:
    if record["stock_t"] is None and record["room_t"] is None:
        column = "stock_t" if "stock_t" in table.headers else "room_t"
        remedy = "Give the tonnes or `unlimited`, or delete the row"
        raise InputError(table.problem(record, column, "The cell is empty", remedy))
    supply.stock_kg += _kg(record["stock_t"])
    if format_ == 1:
        return
    supply.room_kg += _kg(record["room_t"])
    if (price := record["price_per_t"]) is None:
        return
    if supply.price_per_t is not None and not math.isclose(price, supply.price_per_t):
        raise InputError(
            table.problem(
                record,
                "price_per_t",
                f"These goods have two prices at this depot, {supply.price_per_t:g} and {price:g}",
                "Correct one. If the depot both sells and takes them, give the two different names",
            )
        )
    supply.price_per_t = price


def _kg(quantity_t: float | None) -> float:
    return math.inf if quantity_t == math.inf else to_kg(quantity_t or 0)
