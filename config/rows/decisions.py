"""The two tables that the dispatcher writes: the decisions, and the added orders."""

import datetime
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ..common.errors import InputError, Problem, gather
from ..day import Decision, Order, Vehicle
from ..scenario.load import ScenarioFile
from ..schema.scenario import Scenario
from ..schema.source import TableSource
from ..tables.cells.cell import listed, quoted
from ..tables.columns import Column
from ..tables.records import Record, Records, read_records
from .findings import Findings
from .names import Names
from .opening import on_shift
from .tables import on_date

_COLUMNS = (
    Column("date", "date", required=False),
    Column("at", "time", required=False, synonyms=("time",)),
    Column("action", "id"),
    *(Column(name, "id", required=False) for name in ("vehicle", "trip", "order")),
    Column("minutes", "number", "min", required=False, positive=True, maximum=24 * 60),
    Column("note", required=False, incidental=True),
)
DECISION_COLUMNS = tuple(column.name for column in _COLUMNS)
ADDED_COLUMNS = (
    *("date", "order", "site", "name", "lat", "lon", "goods", "demand_t", "collect_t", "priority"),
    *("window", "split", "trucks", "phone", "notes"),
)
"""The usual columns of the added orders. The table may have any column of `orders`."""

# For each action, the columns that it needs and those that it may have besides.
_FIELDS = {
    "pin": (("vehicle",), ("trip", "order")),
    "off": (("vehicle",), ()),
    "late": (("vehicle", "at", "minutes"), ()),
    "hold": (("order",), ()),
}
_HIRED = re.compile(r"H\d+")


class DispatcherFiles(NamedTuple):
    """Where a scenario's decisions and added orders are. The files need not exist."""

    decisions: Path
    added: Path


def files_of(loaded: ScenarioFile) -> DispatcherFiles:
    path, given = loaded.files[0], loaded.scenario and loaded.scenario.decisions
    decisions = given.file if given else path.with_name(f"{path.stem}.decisions.csv")
    return DispatcherFiles(decisions, path.with_name(f"{path.stem}.added.csv"))


def read_decisions_table(source: TableSource, scenario: Scenario) -> Records:
    return read_records(source, _COLUMNS, likely_sheets=("decisions",), zone=scenario.zone)


def read_decisions(
    table: Records,
    scenario: Scenario,
    date: datetime.date,
    fleet: Sequence[Vehicle],
    orders: Sequence[Order],
    order_names: Collection[str],
    findings: Findings,
) -> list[Decision]:
    """The decisions of the date. `order_names` also holds the orders that are left out."""
    vehicles = Names("vehicle", {v.id for v in fleet}, {v.id: v.registration for v in fleet})
    names = Names("order today called", order_names)
    findings.problems += [p for record in on_date(table, table.bad, date) for p in record.problems]
    decisions = []
    for record in on_date(table, table.rows, date):
        with gather(findings.problems):
            decisions.append(_decision(table, record, scenario, vehicles, names, findings))
    planned = {order.key.name for order in orders} if decisions else set()
    decisions = _latest([d for d in decisions if d.order is None or d.order in planned], findings)
    findings.problems += _impossible_pins(decisions, fleet, orders)
    return decisions


def _decision(
    table: Records,
    record: Record,
    scenario: Scenario,
    vehicles: Names,
    orders: Names,
    findings: Findings,
) -> Decision:
    def error(column: str, message: str, remedy: str) -> InputError:
        return InputError(table.problem(record, column, message, remedy))

    def vehicle(name: str) -> str:
        may_be_hired = scenario.tariffs and _HIRED.fullmatch(name) and not vehicles.get(name)
        return name if may_be_hired else vehicles.find(name)

    if (action := record["action"].lower()) not in _FIELDS:
        message = f"{quoted(record['action'])} is not an action"
        raise error("action", message, f"Choose from {listed(_FIELDS)}")
    needed, optional = _FIELDS[action]
    for column in needed:
        if record[column] is None:
            raise error(column, f"`{action}` needs `{column}`", "Fill it in, or delete the row")
    for column in ("vehicle", "trip", "order", "minutes"):
        if record[column] is not None and column not in (*needed, *optional):
            raise error(column, f"`{action}` takes no `{column}`", "Leave it blank")
    if action == "pin" and (record["trip"] is None) == (record["order"] is None):
        raise error("trip", "`pin` needs either a trip or an order", "Fill in one of the two")
    if record["date"] is None and (record["trip"] or record["at"] is not None):
        raise error("date", "A trip or a time belongs to one day", "Give the date")
    cell, at_min, hours = partial(findings.cell, table, record), record["at"], scenario.hours
    return Decision(
        action,
        None if at_min is None else on_shift(at_min, hours.start_min, hours.end_min),
        cell("vehicle", vehicle),
        record["trip"] and record["trip"].upper(),
        cell("order", orders.find),
        record["minutes"] and round(record["minutes"]),
        record["note"],
        table.file,
        record.row,
    )


def _latest(decisions: Sequence[Decision], findings: Findings) -> list[Decision]:
    """Of several decisions on one trip or order, the one with the latest `at` stands."""
    standing: dict[tuple[str | None, str | None], Decision] = {}
    about_work = [decision for decision in decisions if decision.action in ("pin", "hold")]
    for new in sorted(about_work, key=lambda decision: decision.at_min or 0):
        old = standing.get((new.trip, new.order), new)
        if old.at_min == new.at_min and replace(old, note=new.note) != new:
            message = f"This contradicts row {old.row} about {quoted(new.trip or new.order)}"
            remedy = "Delete one, or give the one that stands a later `at`"
            findings.problems.append(Problem(message, remedy, new.file, new.row))
        standing[new.trip, new.order] = new
    return [d for d in decisions if standing.get((d.trip, d.order), d) is d]


def _impossible_pins(
    decisions: Sequence[Decision], fleet: Sequence[Vehicle], orders: Sequence[Order]
) -> Iterator[Problem]:
    types = {vehicle.id: vehicle.truck_type for vehicle in fleet}
    offs = [decision for decision in decisions if decision.action == "off"]
    for pin in (decision for decision in decisions if decision.action == "pin"):
        vehicle, reasons = pin.vehicle or "", []
        for off in offs:
            if off.vehicle == vehicle and (off.at_min or 0) <= (pin.at_min or 0):
                reasons.append(f"row {off.row} takes it off the road")
        for terms in {order.terms for order in orders if pin.order and order.key.name == pin.order}:
            if terms.vehicle not in (None, vehicle):
                reasons.append(f"the order asks for {quoted(terms.vehicle)}")
            if terms.trucks and vehicle in types and types[vehicle] not in terms.trucks:
                reasons.append(f"the order allows only {listed(sorted(terms.trucks))}")
        if reasons:
            message = (
                f"{quoted(pin.trip or pin.order)} cannot go on {quoted(vehicle)}: {reasons[0]}"
            )
            remedy = "Choose another vehicle, or delete the row"
            yield Problem(message, remedy, pin.file, pin.row, "vehicle")
