"""The changes that the page can ask for, and the rows that each adds or removes."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from ...config.common.errors import InputError, Problem
from ...config.common.limits import QUANTITY_T
from ...config.common.units import clock
from ...config.day import Day
from ...outputs.formatting import UNITS, label_of, name_of
from .tables import Cells, Row, Table, new_row

TableName = Literal["decisions", "added"]
Tables = Mapping[TableName, Table]
Time = Annotated[str, Field(pattern=r"^[0-4]\d:[0-5]\d$")]
Text = Annotated[str, Field(max_length=1000)]
Name = Annotated[str, Field(min_length=1, max_length=1000)]


class Message(BaseModel):
    """JSON that the page sends."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Pin(Message):
    action: Literal["pin"]
    trips: tuple[Name, ...] = Field(min_length=1)
    vehicle: Name


class Off(Message):
    action: Literal["off"]
    vehicle: Name
    at: Time
    note: Text = ""


class Late(Message):
    action: Literal["late"]
    vehicle: Name
    at: Time
    minutes: int = Field(gt=0)
    note: Text = ""


class Hold(Message):
    action: Literal["hold"]
    order: Name


class Add(Message):
    """A new order, for one of the day's sites or for a position."""

    action: Literal["add"]
    order: Name
    goods: Name
    quantity_t: float = Field(ge=0.001, le=QUANTITY_T)
    site: Name | None = None
    name: Text = ""
    lat: float | None = Field(None, ge=-90, le=90)
    lon: float | None = Field(None, ge=-180, le=180)
    node: Text = ""
    address: Text = ""
    collection: bool = False
    earliest: Time | None = None
    latest: Time | None = None
    split: bool = True
    trucks: Text = ""
    phone: Text = ""
    notes: Text = ""


class Withdraw(Message):
    """Take a row out of its table."""

    action: Literal["withdraw"]
    table: TableName
    cells: dict[str, str]


class Undo(Message):
    """Go back to the tables and the plan from before the published revision."""

    action: Literal["undo"]


Step = Annotated[Pin | Off | Late | Hold | Add | Withdraw | Undo, Field(discriminator="action")]


@dataclass(frozen=True)
class Edit:
    """The rows that one table gained and lost."""

    added: list[dict[str, str]] = field(default_factory=list)
    removed: list[dict[str, str]] = field(default_factory=list)


def edit_between(before: Table, after: Table) -> Edit:
    return Edit(
        [dict(row.cells) for row in after.rows if row.text is None],
        [dict(row.cells) for row in before.rows if not any(row is kept for kept in after.rows)],
    )


def undone(tables: Tables, edits: Mapping[TableName, Edit]) -> Tables:
    """The tables as they were before these edits."""
    result = dict(tables)
    for name, edit in edits.items():
        for cells in edit.added:
            result[name] = _withdrawn(result[name], cells)
        result[name] = result[name].with_rows([*result[name].rows, *map(Row, edit.removed)])
    return result


def placed(order: Add, day: Day | None, earlier: Sequence[Step]) -> Add:
    """No table lists a site that came with an order, so another order for it repeats its place."""
    place: dict[str, object] = {}
    if day and (stop := day.sites.get(order.site or "")):
        if not stop.generated_id:
            return order
        place = {"name": stop.name or "", "node": stop.node or "", "address": stop.address or ""}
        if stop.lat is not None and stop.lon is not None:
            place |= {"lat": round(stop.lat, 5), "lon": round(stop.lon, 5)}
    else:
        for step in earlier:
            if isinstance(step, Add) and step.lat is not None:
                label = " ".join(step.name.split()) or f"{step.lat:.5f}, {step.lon:.5f}"
                if label == order.site:
                    place = {"name": step.name, "lat": step.lat, "lon": step.lon}
    return order.model_copy(update={**place, "site": None}) if place else order


def applied(tables: Tables, step: Step, date: datetime.date, at_min: int) -> Tables:
    """The tables after one step, taken at this time. A decision replaces those it overrules."""
    decisions, added = tables["decisions"], tables["added"]

    def decided(rows: Sequence[Mapping[str, str]], overrules: Callable[[Cells], bool]) -> Table:
        kept = (row for row in decisions.rows if not (row.is_of_the_day and overrules(row.cells)))
        common = {"date": date.isoformat(), "at": clock(at_min), "action": step.action}
        return decisions.with_rows([*kept, *(new_row({**common, **row}) for row in rows)])

    match step:
        case Pin(trips=trips):
            rows = [{"vehicle": step.vehicle, "trip": trip} for trip in trips]
            decisions = decided(rows, lambda old: old.get("trip", "").upper() in trips)
        case Off(vehicle=vehicle):
            row = {"vehicle": vehicle, "at": step.at, "note": step.note}
            decisions = decided([row], lambda old: _has(old, "vehicle", vehicle) and _is_pin(old))
        case Late():
            row = {"vehicle": step.vehicle, "at": step.at, "minutes": str(step.minutes)}
            decisions = decided([{**row, "note": step.note}], lambda old: False)
        case Hold(order=order):
            decisions = decided([{"order": order}], lambda old: _has(old, "order", order))
        case Add():
            added = added.with_rows([*added.rows, _order_row(step, added, date)])
        case Withdraw(table="decisions"):
            decisions = _withdrawn(decisions, step.cells)
        case Withdraw(cells=cells):
            added = _withdrawn(added, cells)
            if name := cells.get("order"):
                decisions = decided([], lambda old: old.get("order") == name)
    return {"decisions": decisions, "added": added}


def described(step: Step, day: Day | None) -> str:
    """One step, for the dispatcher to read."""
    match step:
        case Pin():
            return f"Put {', '.join(step.trips)} on {step.vehicle}"
        case Add() if day:
            amount = UNITS[day.scenario.units].weight(step.quantity_t)
            where = name_of(day.sites, step.site or "") or step.site or step.name or "a new site"
            way = "from" if step.collection else "to"
            return f"Add order {step.order}: {amount} {step.goods} {way} {where}"
        case Hold() if day:
            return f"Hold {label_of(day.sites, step.order)}"
        case Withdraw():
            return f"Withdraw: {in_words(step.table, step.cells)}"
    cells = {name: str(value) for name, value in step.model_dump().items() if value}
    return in_words("added" if isinstance(step, Add) else "decisions", cells)


def in_words(table: TableName, cells: Cells) -> str:
    """One row, for the dispatcher to read."""

    def cell(name: str) -> str:
        return cells.get(name, "").removeprefix("'")

    if table == "added":
        amount = f"collect {cell('collect_t')}" if "collect_t" in cells else cell("demand_t")
        where = cell("name") or cell("site") or cell("address") or f"{cell('lat')}, {cell('lon')}"
        return " ".join(f"Add order {cell('order')}: {amount} t {cell('goods')}, {where}".split())
    vehicle, since = cell("vehicle"), f" from {cell('at')}" if "at" in cells else ""
    text = {
        "pin": f"Put {cell('trip') or cell('order')} on {vehicle}",
        "off": f"{vehicle} is off the road{since}",
        "late": f"{vehicle} is {cell('minutes')} min late{since}",
        "hold": f"Hold {cell('order')}",
    }.get(cell("action").lower(), ", ".join(cells.values()))
    return f"{text} ({cell('note')})" if "note" in cells else text


def _has(cells: Cells, column: str, text: str) -> bool:
    return cells.get(column, "").casefold() == new_row({column: text}).cells[column].casefold()


def _is_pin(cells: Cells) -> bool:
    return cells.get("action", "").lower() == "pin"


def _withdrawn(table: Table, cells: Cells) -> Table:
    found = [row for row in table.rows if row.cells == cells]
    if not found:
        message = f"It no longer has the row {', '.join(cells.values())}"
        raise InputError(Problem(message, "Look under Decisions for what it has", table.path.name))
    return table.with_rows(row for row in table.rows if row is not found[-1])


def _order_row(order: Add, table: Table, date: datetime.date) -> Row:
    cells = order.model_dump(exclude={"action", "quantity_t", "collection", "split", "lat", "lon"})
    quantity = "collect_t" if order.collection else "demand_t"
    numbers = {quantity: round(order.quantity_t, 3), "lat": order.lat, "lon": order.lon}
    cells |= {name: table.number(value) for name, value in numbers.items() if value is not None}
    return new_row({"date": date.isoformat(), **cells, "split": None if order.split else "no"})
