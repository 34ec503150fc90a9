"""The unmet orders and the remaining stock, as tables that the next day's scenario can list."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...config.common.errors import InputError, Problem
from ...config.common.units import clock, to_kg, to_t
from ...config.day import Day, Order, OrderKey, Stock, Stop
from ...config.rows.stock import UNNAMED_GOODS
from ...planning.model.plan import Plan
from .spreadsheet import Cell, Row, csv_file

FOLDER = "next-day"
ORDERS_PATH, STOCK_PATH = f"{FOLDER}/orders.csv", f"{FOLDER}/stock.csv"
_FEWEST_ORDER_COLUMNS = ("site", "goods", "demand_t", "lat", "lon")


def orders_csv(plan: Plan, day: Day) -> bytes:
    """What is left of each order row, with its place and its terms. The rows have no date."""
    rows = [_order_row(order, left_kg, day) for order, left_kg in _unmet_rows(plan, day)]
    return csv_file(_filled_columns(rows) if rows else _FEWEST_ORDER_COLUMNS, rows)


def stock_csv(plan: Plan, day: Day) -> bytes:
    """Each depot as it stands in the evening. A load that was lost on the road stays spent."""
    moved_kg: Counter[tuple[str, str, bool]] = Counter()
    for trip in (*plan.trips, *(trip for trip in plan.lost if not trip.collection)):
        moved_kg[trip.depot, trip.goods, trip.collection] += to_kg(trip.load_t)
    has_prices = any(stock.price_per_t for stock in day.stocks)
    rows = []
    for stock in _every_depot_and_goods(day):
        depot = day.depots[stock.depot]
        stock_kg = max(0, stock.quantity_kg - moved_kg[depot.id, stock.goods, False])
        room_kg = max(0, stock.room_kg - moved_kg[depot.id, stock.goods, True])
        room_t = to_t(room_kg) if stock.room_kg else None
        row = {
            "id": depot.id,
            "name": depot.name,
            "goods": stock.goods,
            "stock_t": "unlimited" if stock.unlimited else to_t(stock_kg),
            "room_t": "unlimited" if stock.unlimited_room else room_t,
            "price_per_t": stock.price_per_t if has_prices else None,
            **_place(depot),
            "loading_min": depot.loading_min,
            "unloading_min": depot.unloading_min,
            "phone": depot.phone,
            "notes": depot.notes,
        }
        rows.append(row)
    return csv_file(_filled_columns(rows), rows)


def refuse_own_tables(day: Day, folder: Path) -> None:
    """If a plan replaced the tables that it was made from, the next run would count it twice."""
    own = {(folder / path).resolve() for path in (ORDERS_PATH, STOCK_PATH)}
    scenario = day.scenario
    for key in ("depots", "sites", "orders"):
        for source in (*scenario.tables(key), *getattr(scenario.changes, f"add_{key}")):
            if source.file.resolve() in own:
                message = "This day starts from this table, which its own plan would replace"
                remedy = "Write the plan to another folder, or list a copy of the table"
                raise InputError(Problem(message, remedy, str(source.file)))


def _unmet_rows(plan: Plan, day: Day) -> Iterator[tuple[Order, int]]:
    """Of rows that share trips, those of the highest priority, then the first, count as served."""
    unmet_kg: Counter[tuple[OrderKey, str]] = Counter()
    for unmet in plan.unmet:
        unmet_kg[unmet.order_key, unmet.goods] += to_kg(unmet.quantity_t)
    left_kg = {}
    numbered = list(enumerate(day.orders if unmet_kg else ()))
    for number, order in sorted(numbered, key=lambda pair: (pair[1].priority, -pair[0])):
        left_kg[number] = min(order.quantity_kg, unmet_kg[order.key, order.goods])
        unmet_kg[order.key, order.goods] -= left_kg[number]
    return ((order, left_kg[number]) for number, order in numbered if left_kg[number])


def _order_row(order: Order, left_kg: int, day: Day) -> Row:
    site, terms = day.sites[order.site], order.terms
    # Only a table's own `show` prints further columns, so their text goes into the notes.
    notes = [order.notes, *(f"{header}: {text}" for header, text in order.shown)]
    return {
        "order": order.reference,
        "site": None if site.generated_id else site.id,
        "name": site.name,
        "goods": order.goods,
        "demand_t": to_t(left_kg),
        "kind": "collection" if order.collection else None,
        "priority": order.priority or None,
        **_place(site),
        "hours": terms.hours_text or site.hours_text,
        "earliest": None if terms.earliest_min is None else clock(terms.earliest_min),
        "latest": None if terms.latest_min is None else clock(terms.latest_min),
        "every_min": terms.every_min,
        "split": None if terms.split else "no",
        "spaces": round(order.spaces * left_kg / order.quantity_kg, 6) or None,
        "trucks": "; ".join(sorted(terms.trucks or ())) or None,
        "vehicle": terms.vehicle,
        "depot": terms.depot,
        "unloading_min": terms.unloading_min,
        "phone": order.phone,
        "notes": "; ".join(filter(None, notes)) or None,
    }


def _place(stop: Stop) -> dict[str, Cell]:
    return {
        **{name: getattr(stop, name) for name in ("lat", "lon", "node", "address")},
        "hours": stop.hours_text,
        "bays": stop.bays,
        "barred_trucks": "; ".join(sorted(stop.barred_trucks)) or None,
    }


def _every_depot_and_goods(day: Day) -> list[Stock]:
    """The stocks, and an empty one for each other depot and goods, which other tables may name."""
    stocked, listed = {s.depot for s in day.stocks}, {s.goods for s in day.stocks}
    named = [*(s.goods for s in day.stocks), *(o.goods for o in day.orders), *day.scenario.tariffs]
    goods = [name for name in dict.fromkeys(named) if name != "*"] or [UNNAMED_GOODS]
    return [
        *day.stocks,
        *(Stock(depot, goods[0], 0) for depot in day.depots if depot not in stocked),
        *(
            Stock(next(iter(day.depots)), name, 0)
            for name in goods[1:]
            if name not in listed and day.scenario.format > 1
        ),
    ]


def _filled_columns(rows: Sequence[Row]) -> list[str]:
    return [name for name in rows[0] if any(row[name] is not None for row in rows)]
