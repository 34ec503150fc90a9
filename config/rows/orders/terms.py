"""What an order's row asks for besides its goods: its times, trucks, vehicle and depot."""

from collections.abc import Collection, Iterable, Sequence
from functools import partial

from ...common.units import clock
from ...day import Terms, Vehicle
from ...schema.scenario import Scenario
from ...tables.cells.cell import Fault, listed, quoted
from ...tables.records import Record, Records
from ..findings import Findings
from ..names import Names
from ..opening import span_on_shift
from .windows import Window, read_window

COLUMNS = (
    *("earliest", "latest", "window", "every_min", "split"),
    *("trucks", "vehicle", "depot", "unloading_min"),
)
_OWN_WORDS = "If it is your word for something else, say so in the table's `values`"


class TermsReader:
    """Reads the terms of rows, with the names in them in their known spelling."""

    def __init__(
        self,
        scenario: Scenario,
        fleet: Sequence[Vehicle],
        depots: Collection[str],
        findings: Findings,
    ) -> None:
        self.types = {vehicle.id: vehicle.truck_type for vehicle in fleet}
        """The truck type of each vehicle."""
        self._shift = scenario.hours.start_min, scenario.hours.end_min
        self._trucks = Names("truck type", scenario.trucks)
        self._vehicles = Names("vehicle", self.types, {v.id: v.registration for v in fleet})
        self._depots = Names("open depot", depots)
        self._findings = findings

    def read(self, table: Records, record: Record) -> Terms:
        """Raises InputError if a cell is unreadable or contradicts another."""
        cell = partial(self._findings.cell, table, record)
        refuse = partial(self._findings.refuse, table, record)
        window = cell("window", lambda text: read_window(text, *self._shift)) or Window()
        earliest, latest = span_on_shift(record["earliest"], record["latest"], *self._shift)
        earliest = largest([earliest, window.earliest_min])
        latest = smallest([latest, window.latest_min])
        if fault := window_fault(earliest, latest):
            refuse("window" if record["latest"] is None else "latest", fault)
            earliest = latest = None
        trucks, vehicle = cell("trucks", self._truck_types), cell("vehicle", self._vehicle)
        if fault := self.vehicle_fault(vehicle, trucks):
            refuse("vehicle", fault)
            vehicle = None
        return Terms(
            earliest_min=earliest,
            latest_min=latest,
            every_min=largest([round(record["every_min"] or 0), window.every_min]) or None,
            split=record["split"] is not False,
            trucks=trucks,
            vehicle=vehicle,
            depot=cell("depot", self._depot),
            unloading_min=record["unloading_min"],
        )

    def vehicle_fault(self, vehicle: str | None, trucks: frozenset[str] | None) -> Fault | None:
        if vehicle is None or trucks is None or self.types[vehicle] in trucks:
            return None
        return Fault(
            f"The vehicle {quoted(vehicle)} is of the type {quoted(self.types[vehicle])}, but the "
            f"order allows only {listed(sorted(trucks))}",
            "Change the vehicle or the trucks",
        )

    def _truck_types(self, text: str) -> frozenset[str] | None:
        if says_any(text, self._trucks):
            return None
        try:
            return self._trucks.find_all(text) or None
        except Fault as fault:
            raise Fault(fault.message, f"{_sentence(fault.remedy)} {_OWN_WORDS}") from None

    def _vehicle(self, name: str) -> str | None:
        if self._trucks.get(name) and not self._vehicles.get(name):
            raise Fault(
                f"{quoted(name)} is a truck type, not a vehicle",
                "Rename the column trucks, or set the table's `columns: {trucks: HEADER}`",
            )
        return None if says_any(name, self._vehicles) else self._vehicles.find(name)

    def _depot(self, name: str) -> str | None:
        return None if says_any(name, self._depots) else self._depots.find(name)


def window_fault(earliest_min: int | None, latest_min: int | None) -> Fault | None:
    if earliest_min is None or latest_min is None or earliest_min <= latest_min:
        return None
    return Fault(
        f"It is wanted from {clock(earliest_min)}, but by {clock(latest_min)}",
        "Correct one of the times, on the 24-hour clock",
    )


def largest(values: Iterable[int | None]) -> int | None:
    return max((value for value in values if value is not None), default=None)


def smallest(values: Iterable[int | None]) -> int | None:
    return min((value for value in values if value is not None), default=None)


def says_any(text: str, names: Names) -> bool:
    return text.lower() in ("any", "all") and not names.get(text)


def _sentence(text: str) -> str:
    return text if text.endswith("?") else f"{text}."
