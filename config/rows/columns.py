"""The columns of the depots, sites, orders and fleet tables, and the headers accepted for each."""

import math
from collections.abc import Iterable
from dataclasses import replace

from ..common import limits
from ..common.usual import USUAL
from ..tables.cells.words import says_closed, says_open
from ..tables.columns import Column, Kind, position_columns

ADDRESS_PARTS = ("address", "house_number", "postcode", "city", "state", "country")


def _names(text: str) -> tuple[str, ...]:
    return tuple(filter(None, text.split(", ")))


def _numbered(things: str) -> tuple[str, ...]:
    return tuple(f"{t} {n}" for t in _names(things) for n in ("id", "code", "no", "nr", "number"))


def _id(things: str) -> Column:
    """The id column. `Site ID` is preferred to `Site`, and a name is the last resort."""
    named = [f"{thing} name" for thing in _names(things)]
    last = _names("code, ref, nr, no, number, nummer, name")
    return Column("id", "id", synonyms=(*_numbered(things), *_names(things), *last, *named, "fid"))


def _optional(name: str, kind: Kind, synonyms: str) -> Column:
    return Column(name, kind, required=False, synonyms=_names(synonyms))


def _label(name: str, synonyms: str) -> Column:
    return Column(name, required=False, synonyms=_names(synonyms), incidental=True)


def _address_part(name: str, synonyms: str) -> Column:
    return replace(_label(name, synonyms), beside="address")


def _says_status(cell: object) -> bool:
    return says_closed(cell) or (says_open(cell) and cell != "OK")  # which is Oklahoma


def _quantity(name: str, synonyms: str) -> Column:
    return Column(name, "number", "t", True, _names(synonyms), 0, limits.QUANTITY_T)


def _number(name: str, synonyms: str) -> Column:
    return replace(_optional(name, "number", synonyms), minimum=0)


def _minutes(name: str, synonyms: str) -> Column:
    return replace(_number(name, synonyms), unit="min", maximum=24 * 60)


def _price(name: str, synonyms: str) -> Column:
    return replace(_number(name, synonyms), per=name.rpartition("_")[2])


_ANY_QUANTITY = "quantity, qty, amount, weight, net weight, menge, gewicht, quantite, cantidad"
_UNLIMITED = dict.fromkeys(_names("unlimited, no limit, unbegrenzt, inf, ∞"), math.inf)
_DEPOT = "depot, warehouse, plant, yard, source, lager, werk, almacen"
_SITE = "site, customer, ship to, destination, client, baustelle, kunde, kunden, chantier, cliente"
_VEHICLE = "vehicle, truck, registration, plate, licence plate, fahrzeug, kennzeichen"

_GOODS = _optional(
    "goods",
    "id",
    "good, goods type, product, material, commodity, ware, produkt, produit, producto",
)
_STOP = (
    *position_columns(required=False),
    _optional("node", "id", "node id, junction, knoten"),
    _label("address", "delivery address, site address, street address, street, adresse, strasse"),
    _address_part("house_number", "house no, hausnummer"),
    _address_part("postcode", "postal code, zip, zip code, plz, code postal"),
    _address_part("city", "town, ort, stadt, ville"),
    _address_part("state", "province"),
    _address_part("country", "land, pays"),
    _optional("opens", "time", "open from, opening time, opens at, window start"),
    _optional("closes", "time", "open until, open to, closing time, closes at, window end"),
    _optional("hours", "text", "opening hours, open hours, time window, offnungszeiten"),
)
_SITE_NAME = _label(
    "name", "site name, customer name, site, customer, kunde, bezeichnung, nom, nombre"
)
_BARRED = _optional("barred_trucks", "text", "barred, barred truck types, banned trucks")
_BAYS = replace(_number("bays", "loading bays, docks, weighbridges, scales, rampen"), positive=True)
_UNLOADING = _minutes("unloading_min", "unloading time, unload, service time, entladezeit")
_CONTACT = (
    _label("phone", "telephone, tel, phone number, site phone, contact phone, mobile, telefon"),
    _label(
        "notes", "note, instructions, delivery instructions, remarks, comments, hinweis, bemerkung"
    ),
)
_SPACES = _number("spaces", "pallet spaces, floor spaces, pallets, stellplatze, paletten")

_DEPOTS = (
    _id(_DEPOT),
    _label("name", "depot name, warehouse name, depot, warehouse, bezeichnung, nom, nombre"),
    *_STOP,
    replace(
        _quantity(
            "stock_t",
            "supply, inventory, available, on hand, in stock, bestand, lagerbestand, "
            + _ANY_QUANTITY,
        ),
        words=_UNLIMITED,
        unless="room_t",
        doubtful_unitless_above=20_000,
    ),
    _optional("date", "date", "datum, fecha"),
)
_NEW_FOR_DEPOTS = (
    replace(_quantity("room_t", "void, void space"), required=False, summed=True, words=_UNLIMITED),
    _price("price_per_t", "ex works price, tipping fee"),
    _BAYS,
    _minutes("loading_min", "loading time, load time, mins per load, minutes per load, ladezeit"),
    _UNLOADING,
    _BARRED,
    *_CONTACT,
)
_DEMAND = (
    replace(
        _quantity(
            "demand_t",
            f"ordered, order quantity, order qty, required, load, bedarf, demande, {_ANY_QUANTITY}",
        ),
        unless="collect_t",
        doubtful_above=5000,
        doubtful_unitless_above=500,
    ),
    replace(
        _optional("date", "date", "due date, due, day, datum, fecha"),
        preferred=_names(
            "delivery date, delivery day, lieferdatum, liefertermin, date de livraison"
        ),
    ),
    replace(
        _optional("priority", "number", "prio, prioritat, prioritaet, priorite, prioridad"),
        words={"urgent": 2.0, "high": 1.0, "normal": 0.0, "medium": 0.0, "low": -1.0},
    ),
    _BARRED,
    Column(
        "status",
        "id",
        required=False,
        synonyms=_names("order status, state, auftragsstatus, statut, estado, stato"),
        catch_typos=False,
        evidence=_says_status,
    ),
)
_ORDER = "order, sales order, job, ticket, delivery note, auftrag, auftrags, lieferschein"
_NEW_FOR_ORDERS = (
    replace(
        _optional("order", "id", ""),
        synonyms=(*_numbered(_ORDER), *_names("order ref, reference, delivery note, ticket")),
    ),
    replace(
        _quantity("collect_t", "collection, to collect, abholung"),
        required=False,
        summed=True,
        doubtful_above=5000,
    ),
    _optional("kind", "id", "job type, order type, auftragsart"),
    _optional("earliest", "time", "earliest time, not before, deliver from, time from, fruhestens"),
    _optional("latest", "time", "latest time, not after, deliver until, time to, spatestens"),
    _optional("window", "text", "delivery window, time slot, slot, time wanted, zeitfenster"),
    _minutes("every_min", "interval, spacing, takt"),
    _optional("split", "yes_no", "may split, split allowed, teillieferung"),
    _SPACES,
    _optional("trucks", "text", "truck types, truck type, vehicle type, allowed trucks"),
    _optional("vehicle", "id", "vehicle id"),
    _optional("depot", "id", "depot id, from depot, ship from"),
    _UNLOADING,
    _BAYS,
    *_CONTACT,
)
_FLEET = (
    _id(_VEHICLE),
    Column("type", "id", synonyms=_names("truck type, vehicle type, typ, fahrzeugtyp, class")),
    Column("depot", "id", synonyms=_names("depot id, home depot, base, home, lager, standort")),
    replace(
        _optional("shift_h", "number", "shift length, max shift, schicht"),
        unit="h",
        positive=True,
        maximum=48,
    ),
)
_NEW_FOR_FLEET = (
    replace(
        _number("payload_t", "max payload, max load, capacity, nutzlast, charge utile"),
        unit="t",
        positive=True,
        doubtful_unitless_above=USUAL["payload_t"].most,
    ),
    replace(_SPACES, positive=True),
    _price("per_day", "day rate, daily cost"),
    _price("per_h", "hourly rate, hourly cost"),
    _price("per_km", "km rate, mileage rate"),
    _optional("start", "time", "start time, shift start, starts, beginn"),
    _optional("end", "time", "end time, shift end, finish, ends, ende"),
    _label("driver", "driver name, fahrer, chauffeur"),
    _label("registration", "reg, reg no, plate, licence plate, license plate, kennzeichen"),
)
# Format 1 reads the other new columns only under our own names, so that its files keep their
# meaning. These have synonyms that can mean nothing else.
_SYNONYMS_IN_FORMAT_1 = _names("earliest, latest, window, phone, notes, driver, registration")
# Further headers for the columns of format 1, wherever no file of that format is read.
_MORE_SYNONYMS = {
    "goods": "artikel, article, item, product name, takes",
    "window": "time window, requested time, time requested",
    "earliest": "window start",
    "latest": "window end",
    "name": "client, company, job name",
    "date": "ship date",
    "type": "body type, equipment",
    "order": "lieferschein, auftrag, auftragsnummer",
}


def depot_columns(format_: int) -> tuple[Column, ...]:
    old = (*_DEPOTS, _GOODS)
    if format_ > 1:
        old = (_id(f"{_DEPOT}, quarry, pit, tip, landfill"), *old[1:])
    return _for_format(old, _NEW_FOR_DEPOTS, format_)


def address_book_columns(format_: int) -> tuple[Column, ...]:
    """Of the sites of a scenario that has `orders`."""
    old = (_id(_SITE), _SITE_NAME, *_STOP, _BARRED)
    return _for_format(old, (_BAYS, _UNLOADING, *_CONTACT), format_)


def site_columns(format_: int) -> tuple[Column, ...]:
    """Of the sites of a scenario with no `orders`, whose rows are the orders."""
    return _for_format((_id(_SITE), _SITE_NAME, *_STOP, *_DEMAND, _GOODS), _NEW_FOR_ORDERS, format_)


def order_columns(format_: int, has_address_book: bool) -> tuple[Column, ...]:
    """With no address book, a customer's number is no site: a customer may have several."""
    numbers = _numbered(_SITE if has_address_book else "site, ship to, baustelle, chantier")
    site = Column("site", "id", required=False, synonyms=numbers, catch_typos=False)
    columns = _for_format((site, _SITE_NAME, *_STOP, *_DEMAND, _GOODS), _NEW_FOR_ORDERS, 2)
    new = {column.name for column in _NEW_FOR_ORDERS}
    return tuple(
        replace(c, lenient=format_ == 1, synonyms=c.synonyms + ("ref", "id") * (c.name == "order"))
        if c.name in new
        else c
        for c in columns
    )


def fleet_columns(format_: int) -> tuple[Column, ...]:
    old = _FLEET
    if format_ > 1:
        depot = replace(old[2], synonyms=(*old[2].synonyms, *_names("yard, home yard, terminal")))
        old = (_id(f"fleet, unit, {_VEHICLE}"), old[1], depot, *old[3:])
    return _for_format(old, _NEW_FOR_FLEET, format_)


def _for_format(old: Iterable[Column], new: Iterable[Column], format_: int) -> tuple[Column, ...]:
    """Many of the new names are short, everyday words, so typing errors are not looked for."""
    new = [replace(column, catch_typos=False) for column in new]
    if format_ == 1:
        kept = _SYNONYMS_IN_FORMAT_1
        new = [replace(c, lenient=True, synonyms=c.synonyms * (c.name in kept)) for c in new]
        return (*old, *new)
    more = {c.name: _names(_MORE_SYNONYMS.get(c.name, "")) for c in (*old, *new)}
    moved = {synonym for synonyms in more.values() for synonym in synonyms}
    return tuple(
        replace(c, synonyms=(*(s for s in c.synonyms if s not in moved), *more[c.name]))
        for c in (*old, *new)
    )
