"""From the rows of the fleet table to vehicles."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial

from ..common.errors import Problem, gather
from ..common.units import clock
from ..day import Vehicle
from ..schema.scenario import Scenario
from ..tables.cells.cell import Fault, listed, quoted
from ..tables.records import Record, Records
from .findings import Findings
from .names import Names
from .opening import span_on_shift

_COSTS = ("per_day", "per_h", "per_km")


def read_vehicles(
    tables: Sequence[Records], scenario: Scenario, depots: Collection[str], findings: Findings
) -> list[Vehicle]:
    """The vehicles of all fleet tables. Bad rows and duplicate ids become problems.

    If `depots` is empty, as when their table is unreadable, the vehicles' depots are not checked.
    """
    types, homes = Names("truck type", scenario.trucks), Names("depot", depots)
    first_rows: dict[str, tuple[Records, int]] = {}
    vehicles = []
    for table in tables:
        findings.problems += table.problems
        if scenario.format == 1:
            findings.needs_format_2(table, _COSTS)
        for record in table.rows:
            cell = partial(findings.cell, table, record)
            truck_type, depot = record["type"], record["depot"]
            span: tuple[int | None, int | None] = None, None
            with gather(findings.problems):
                truck_type = cell("type", types.find) or truck_type
            with gather(findings.problems):
                depot = (cell("depot", homes.find) if depots else None) or depot
            with gather(findings.problems):
                span = _working_hours(table, record, scenario, findings)
            other, row = first_rows.setdefault(record["id"], (table, record.row))
            if other is not table or row != record.row:
                where = f"row {row}" + f" of {other.file}" * (other is not table)
                message = (
                    f"The vehicle {quoted(record['id'])} is given twice; it is also in {where}"
                )
                findings.problems.append(
                    table.problem(record, "id", message, "Give each its own id")
                )
            own = ("shift_h", "payload_t", "spaces", "driver", "registration")
            values = {name: record[name] for name in own + _COSTS * (scenario.format > 1)}
            vehicles.append(
                Vehicle(
                    record["id"], truck_type, depot, start_min=span[0], end_min=span[1], **values
                )
            )
    if scenario.format > 1 and vehicles:
        findings.problems += _without_cost(vehicles, scenario, first_rows)
    return vehicles


def _working_hours(
    table: Records, record: Record, scenario: Scenario, findings: Findings
) -> tuple[int | None, int | None]:
    hours = scenario.hours
    start, end = span_on_shift(record["start"], record["end"], hours.start_min, hours.end_min)
    first, last = hours.start_min if start is None else start, hours.end_min if end is None else end
    if first < last:
        return start, end
    message = f"The vehicle would work from {clock(first)} until {clock(last)}"
    fault = Fault(message, "Give a start and a later end, on the 24-hour clock")
    findings.refuse(table, record, "start" if end is None else "end", fault)
    return None, None


def _without_cost(
    vehicles: Sequence[Vehicle], scenario: Scenario, rows: dict[str, tuple[Records, int]]
) -> Iterator[Problem]:
    """A truck that costs nothing would be given any detour. One problem for each type."""
    for name, truck in scenario.trucks.items():
        free = [
            vehicle.id
            for vehicle in vehicles
            if vehicle.truck_type == name
            and all(getattr(vehicle, k) is None and getattr(truck.cost, k) is None for k in _COSTS)
        ]
        if free:
            table, row = rows[free[0]]
            yield Problem(
                f"There is no running cost for {listed(free)}",
                f"Under {quoted(name)} in `trucks`, add the line "
                "`cost: {per_day: 100, per_h: 30, per_km: 1}` with your own figures, or give this "
                "table a column per_day, per_h or per_km",
                table.file,
                row,
            )
