"""Which site each row of an `orders` table is for: the one that it names, or that at its place."""

from collections.abc import Iterator, Sequence
from operator import attrgetter

from ...common.errors import Problem
from ...tables.cells.cell import Fault
from ...tables.cells.words import plain_words
from ...tables.records import Record, Records
from ..names import Names
from ..places import Place, address_of, find_places
from ..tables import place_column


def find_sites(
    sites: Sequence[Records], orders: Sequence[Records], problems: list[Problem]
) -> dict[str, Place]:
    """The place of every site. Each row of `orders` is given its site's `id`, or a problem."""
    if not orders:
        return find_places(sites, problems)
    rows = [(t, r) for t in orders for r in sorted([*t.rows, *t.bad], key=attrgetter("row"))]
    listed = Names("site", find_places(sites, []))
    for _, record in rows:
        if name := record["site"]:
            record.values["id"] = listed.get(name) or name
    places = {k: p for k, p in find_places([*sites, *orders], []).items() if p.is_known}
    by_place: dict[object, str] = {}
    for site, place in places.items():
        for key in _keys(place.position, place.node, place.address):
            by_place.setdefault(key, site)
    known = Names("site", places, {site: place.name for site, place in places.items()})
    taken = {*places, *listed.known}
    for table, record in rows:
        if record["id"] in places or record["id"] in listed.known or not record.values:
            continue
        position = None if record["lat"] is None else (record["lat"], record["lon"])
        keys = list(_keys(position, record["node"], address_of(record)))
        if not keys:
            _look_up(table, record, known)
            continue
        if keys[0] not in by_place:
            taken.add(site := _new_id(record, taken))
            record.values["generated_id"] = True
            by_place.update({key: site for key in keys if key not in by_place})
        record.values["id"] = by_place[keys[0]]
    return find_places([*sites, *orders], problems)


def _keys(
    position: tuple[float, float] | None, node: str | None, address: str | None
) -> Iterator[object]:
    """What makes two places the same, the most exact first."""
    if node:
        yield node
    if position:
        yield round(position[0], 5), round(position[1], 5)
    if address:
        yield tuple(plain_words(address))


def _look_up(table: Records, record: Record, known: Names) -> None:
    """A row with no place is for the site whose id or name it gives."""
    column = "site" if record["site"] else "name" if record["name"] and known.known else None
    try:
        if column is None:
            raise Fault("There is no position", "Give a site, or lat and lon, a node or an address")
        record.values["id"] = known.find(record[column])
    except Fault as fault:
        record.values["id"] = None
        if not record.problems:
            column = column or place_column(table)
            record.problems = (table.problem(record, column, fault.message, fault.remedy),)


def _new_id(record: Record, taken: set[str]) -> str:
    """An id that people recognise, and that stays the same when other orders come and go."""
    where = record["node"] or (record["lat"] and f"{record['lat']:.5f}, {record['lon']:.5f}")
    street = " ".join(f"{record['address'] or ''} {record['house_number'] or ''}".split())
    label = ", ".join(filter(None, (street, record["city"]))) if record["address"] else None
    label = label or " ".join((record["name"] or "").split()) or str(where)
    site, count = label, 1
    while site in taken:
        count += 1
        site = f"{label} ({where if count == 2 and where and where != label else count})"
    return site
