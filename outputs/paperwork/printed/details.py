"""What the printed pages say about a stop, and about the loads of an order."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ....config.common.units import to_kg
from ....config.day import Order, OrderKey, StopKey
from ....planning.model.itinerary import Step
from ....planning.model.plan import Trip, VehicleDay, Visit
from ....planning.model.planned_day import PlannedDay
from ...formatting import stop_label
from .wording import Wording

_PHONE = re.compile(r"\+?\d[\d ()./-]{4,}\d")


@dataclass(frozen=True)
class Place:
    label: str
    position: tuple[str, str] | None
    """Latitude and longitude."""
    facts: tuple[str, ...]
    """Its address and opening hours."""
    phone: str | None
    notes: str | None


@dataclass(frozen=True)
class LoadLine:
    trip: Trip
    text: str
    """`2.7 t plasterboard`."""
    facts: tuple[str, ...]
    """Its floor spaces, and the `show` columns of its rows."""
    is_new: bool


@dataclass(frozen=True)
class OrderLoad:
    """Trips of one order that are handled together."""

    key: OrderKey
    lines: tuple[LoadLine, ...]
    facts: tuple[str, ...]
    """When it is wanted."""
    phones: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def late_min(self) -> int:
        return max(line.trip.late_min for line in self.lines)


def place_of(planned: PlannedDay, key: StopKey, wording: Wording) -> Place:
    """A kept trip's stop may have left the tables; then only its id is known."""
    day = planned.day
    stop = (day.depots if key.is_depot else day.sites).get(key.id)
    if stop is None:
        return Place(key.id, None, (), None, None)
    snapped = planned.router.snapped.get(key)
    lat, lon = (snapped and snapped.position) or (stop.lat, stop.lon)
    position = None if lat is None or lon is None else (f"{lat:.5f}", f"{lon:.5f}")
    # A site with no id of its own goes by the first part of its address.
    address = f"{stop.address or ''},".removeprefix(f"{stop.id},").strip(", ")
    facts = _distinct((address, wording.hours(stop.open_min)))
    return Place(stop_label(day, key), position, facts, stop.phone, stop.notes)


def order_loads(planned: PlannedDay, trips: Iterable[Trip], wording: Wording) -> list[OrderLoad]:
    """The trips grouped by order, in the order of their first appearance."""
    grouped: dict[OrderKey, list[Trip]] = {}
    for trip in trips:
        grouped.setdefault(trip.order_key, []).append(trip)
    loads = []
    for key, members in grouped.items():
        every_row = planned.day.orders_by_key.get(key, ())
        # Rows without a reference are separate orders, so only those of these goods apply.
        goods = {trip.goods for trip in members}
        rows = [row for row in every_row if key.reference or row.goods in goods]
        lines = tuple(_line(trip, rows, planned.plan.revision, wording) for trip in members)
        times = (
            (wording.window(rows[0].terms), wording.hours(rows[0].terms.open_min)) if rows else ()
        )
        phones, notes = _distinct(row.phone for row in rows), _distinct(row.notes for row in rows)
        loads.append(OrderLoad(key, lines, _distinct(times), phones, notes))
    return loads


def drop_numbers(step: Step, later: Iterable[Step]) -> dict[str, int]:
    """For each trip that is loaded with others here, the number of its drop, counted from 1."""
    if step.visit.action != "load" or len(step.handled) < 2:
        return {}
    loaded = set(step.visit.trips)
    drops = (each.visit.trips for each in later if loaded.intersection(each.visit.trips))
    return {trip: number for number, trips in enumerate(drops, 1) for trip in trips}


def work_end_min(visit: Visit, vehicle: VehicleDay | None) -> int:
    """When the loading or unloading ends, which is before the truck leaves if a break follows."""
    starts = (rest.start_min for rest in (vehicle.breaks if vehicle else ()))
    return min([visit.leave_min, *(at_min for at_min in starts if at_min > visit.start_min)])


def dial(phone: str) -> str | None:
    """The digits for a `tel:` link, if the text holds exactly one number."""
    found = _PHONE.findall(phone)
    if len(found) != 1:
        return None
    # In `+44 (0)1572`, the zero is dialled only without the country code.
    digits = re.sub(r"[^\d+]", "", found[0].replace("(0)", "" if "+" in found[0] else "0"))
    return digits if len(digits) <= 16 else None


def _line(trip: Trip, rows: Sequence[Order], revision: int, wording: Wording) -> LoadLine:
    rows = [row for row in rows if row.goods == trip.goods]
    facts = [f"{header}: {text}" for row in rows for header, text in row.shown if text]
    spaces, ordered_kg = sum(row.spaces for row in rows), sum(row.quantity_kg for row in rows)
    if spaces and ordered_kg:
        facts.insert(0, wording.count("spaces", spaces * to_kg(trip.load_t) / ordered_kg))
    text = f"{wording.units.weight(trip.load_t)} {trip.goods}"
    return LoadLine(trip, text, _distinct(facts), trip.revision == revision > 1)


def _distinct(texts: Iterable[str | None]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(text for text in texts if text))
