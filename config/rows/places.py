"""Where each stop is: one place for one id, whichever of its rows gives it."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import compress
from operator import attrgetter

import numpy as np

from ..common.errors import Problem
from ..common.geo import distance_m
from ..day import Stop
from ..tables.cells.cell import quoted
from ..tables.cells.words import plain_words
from ..tables.records import Record, Records
from .columns import ADDRESS_PARTS

_SAME_DEGREES = 1e-5  # about a metre
_SWAP_GAIN = 4  # exchanging lat and lon must bring a stop this many times nearer to count


@dataclass(slots=True)
class Place:
    """Where one stop is, combined from all its rows. `record` is the first row that locates it."""

    table: Records
    record: Record
    name: str | None = None
    position: tuple[float, float] | None = None
    node: str | None = None
    address: str | None = None

    @property
    def is_known(self) -> bool:
        return bool(self.position or self.node or self.address)


def find_places(tables: Iterable[Records], problems: list[Problem]) -> dict[str, Place]:
    """The place of each stop id. Rows that disagree about one are added to `problems`."""
    places: dict[str, Place] = {}
    other_addresses = []
    for table in tables:
        has_address = "address" in table.headers
        for record in sorted([*table.rows, *table.bad], key=attrgetter("row")):
            get = record.values.get
            if (stop := get("id")) is None:
                continue
            lat, lon, node = get("lat"), get("lon"), get("node")
            position = None if lat is None or lon is None else (lat, lon)
            address = address_of(record) if has_address else None
            if (place := places.get(stop)) is None:
                places[stop] = Place(table, record, get("name"), position, node, address)
                continue
            if not place.is_known and (position or node or address):
                place.table, place.record = table, record
            place.name = place.name or get("name")
            if position and position != place.position:
                y, x = place.position = place.position or position
                if math.dist(position, place.position) > _SAME_DEGREES:
                    problems.append(
                        _conflict(place, table, record, "lat", f"{lat}, {lon}", f"{y}, {x}")
                    )
            place.node, place.address = place.node or node, place.address or address
            if node and node != place.node:
                problems.append(_conflict(place, table, record, "node", node, place.node))
            if address and address != place.address and not position and not node:
                other_addresses.append((place, table, record, address))
    for place, table, record, address in other_addresses:
        if plain_words(address) != plain_words(place.address or ""):
            problems.append(_conflict(place, table, record, "address", address, place.address))
    return places


def swapped(stops: Mapping[str, Stop], others: Iterable[Stop], far_km: float) -> Iterator[Stop]:
    """Stops far from the middle of the others, but near it with lat and lon exchanged."""
    placed = [(stop.lat, stop.lon) for stop in others if stop.lat and stop.lon]
    if not placed:
        return
    centre_lat, centre_lon = np.median(placed, axis=0)
    # A longitude beyond 90 degrees cannot be a latitude.
    candidates = [stop for stop in stops.values() if stop.lat and stop.lon and abs(stop.lon) <= 90]
    lats = np.array([stop.lat for stop in candidates], dtype=float)
    lons = np.array([stop.lon for stop in candidates], dtype=float)
    given_m = distance_m(centre_lat, centre_lon, lats, lons)
    swapped_m = distance_m(centre_lat, centre_lon, lons, lats)
    yield from compress(candidates, (given_m > far_km * 1000) & (swapped_m < given_m / _SWAP_GAIN))


def address_of(record: Record) -> str | None:
    street, number, postcode, city, *region = (record[part] or "" for part in ADDRESS_PARTS)
    if not street:
        return None
    parts = [*f"{street} {number}".splitlines(), f"{postcode} {city}", *region]
    return ", ".join(" ".join(part.split()) for part in parts if part.strip())


def _conflict(
    place: Place, table: Records, record: Record, column: str, here: str, there: str | None
) -> Problem:
    where = f"row {place.record.row}" + (f" of {place.table.file}" * (place.table is not table))
    return table.problem(
        record,
        column,
        f"{quoted(record['id'])} is at two positions: {here} here, and {there} in {where}",
        "Give each place its own id, or correct one of them",
    )
