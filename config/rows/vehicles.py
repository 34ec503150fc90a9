"""From the rows of the fleet table to vehicles."""

from collections.abc import Collection, Sequence

from ..common.errors import Problem
from ..day import Vehicle
from ..tables.cells.cell import Fault, quoted
from ..tables.records import Records
from .names import Names


def read_vehicles(
    tables: Sequence[Records],
    truck_types: Collection[str],
    depots: Collection[str],
    problems: list[Problem],
) -> list[Vehicle]:
    """The vehicles of all fleet tables. Bad rows and duplicate ids are added to `problems`.

    If `depots` is empty, as when their table is unreadable, the vehicles' depots are not checked.
    """
    known = {"type": Names("truck type", truck_types), "depot": Names("depot", depots)}
    first_rows: dict[str, tuple[Records, int]] = {}
    vehicles = []
    for table in tables:
        problems += table.problems
        for record in table.rows:
            found = {"type": record["type"], "depot": record["depot"]}
            for column in found if depots else ("type",):
                try:
                    found[column] = known[column].find(record[column])
                except Fault as fault:
                    problems.append(table.problem(record, column, fault.message, fault.remedy))
            other, row = first_rows.setdefault(record["id"], (table, record.row))
            if other is not table or row != record.row:
                where = f"row {row}" + f" of {other.file}" * (other is not table)
                message = (
                    f"The vehicle {quoted(record['id'])} is given twice; it is also in {where}"
                )
                problems.append(table.problem(record, "id", message, "Give each its own id"))
            vehicles.append(Vehicle(record["id"], found["type"], found["depot"], record["shift_h"]))
    return vehicles
