"""The columns of the depots, sites and fleet tables, and the headers accepted for each."""

import datetime
from dataclasses import replace

from ..common import limits
from ..common.errors import InputError, Problem
from ..schema.source import TableSource
from ..tables.cells.cell import listed
from ..tables.columns import Column, Kind, position_columns
from ..tables.records import Records, read_records


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


def _id(things: str) -> Column:
    """The id column. `Site ID` is preferred to `Site`, and a name is the last resort."""
    numbered = [f"{t} {n}" for t in _names(things) for n in ("id", "code", "no", "nr", "number")]
    named = [f"{thing} name" for thing in _names(things)]
    last = _names("code, ref, nr, no, number, nummer, name")
    return Column("id", "id", synonyms=(*numbered, *_names(things), *last, *named, "fid"))


def _optional(name: str, kind: Kind, synonyms: str) -> Column:
    return Column(name, kind, required=False, synonyms=_names(synonyms))


def _label(name: str, synonyms: str) -> Column:
    return Column(name, required=False, synonyms=_names(synonyms), incidental=True)


def _quantity(name: str, synonyms: str) -> Column:
    either = "quantity, qty, amount, weight, net weight, menge, gewicht, quantite, cantidad"
    names = _names(f"{synonyms}, {either}")
    return Column(name, "number", "t", synonyms=names, minimum=0, maximum=limits.QUANTITY_T)


ADDRESS_PARTS = ("address", "house_number", "postcode", "city", "state", "country")

_DEPOT = "depot, warehouse, plant, yard, source, lager, werk, almacen"
_SITE = "site, customer, ship to, destination, client, baustelle, kunde, kunden, chantier, cliente"
_GOODS = _optional(
    "goods",
    "id",
    "good, goods type, product, material, commodity, ware, produkt, produit, producto",
)
_STOP = (
    *position_columns(required=False),
    _optional("node", "id", "node id, junction, knoten"),
    _label("address", "delivery address, site address, street address, street, adresse, strasse"),
    _label("house_number", "house no, hausnummer"),
    _label("postcode", "postal code, zip, zip code, plz, code postal"),
    _label("city", "town, ort, stadt, ville"),
    _label("state", "province"),
    _label("country", "land, pays"),
    _optional("opens", "time", "open from, opening time, opens at, window start"),
    _optional("closes", "time", "open until, open to, closing time, closes at, window end"),
    _optional("hours", "text", "opening hours, open hours, time window, offnungszeiten"),
)
_DEPOTS = (
    _id(_DEPOT),
    _label("name", "depot name, warehouse name, depot, warehouse, bezeichnung, nom, nombre"),
    *_STOP,
    _quantity("stock_t", "supply, inventory, available, on hand, in stock, bestand, lagerbestand"),
    _optional("date", "date", "datum, fecha"),
)
_SITES = (
    _id(_SITE),
    _label("name", "site name, customer name, site, customer, kunde, bezeichnung, nom, nombre"),
    *_STOP,
    _quantity("demand_t", "ordered, order quantity, order qty, required, load, bedarf, demande"),
    _optional(
        "date",
        "date",
        "delivery date, due date, delivery day, due, day, lieferdatum, liefertermin, datum, "
        "date de livraison, fecha",
    ),
    replace(
        _optional("priority", "number", "prio, prioritat, prioritaet, priorite, prioridad"),
        words={"urgent": 2.0, "high": 1.0, "normal": 0.0, "medium": 0.0, "low": -1.0},
    ),
    _optional("barred_trucks", "text", "barred, barred truck types, banned trucks"),
)
_FLEET = (
    _id("vehicle, truck, registration, plate, licence plate, fahrzeug, kennzeichen"),
    Column("type", "id", synonyms=_names("truck type, vehicle type, typ, fahrzeugtyp, class")),
    Column("depot", "id", synonyms=_names("depot id, home depot, base, home, lager, standort")),
    Column(
        "shift_h",
        "number",
        "h",
        required=False,
        synonyms=_names("shift length, max shift, schicht"),
        positive=True,
        maximum=48,
    ),
)
_STOP_TABLES = {
    "depots": (_DEPOTS, _names("depots, depot, stock, warehouses, lager")),
    "sites": (_SITES, _names("sites, site, orders, demand, customers, aufträge, baustellen")),
}


def read_stops_table(
    table: str, source: TableSource, several_goods: bool, zone: datetime.tzinfo | None
) -> Records:
    """Read a table of "depots" or "sites". With `several_goods`, it needs a column of goods."""
    columns, sheets = _STOP_TABLES[table]
    goods = replace(_GOODS, required=several_goods)
    records = read_records(source, (*columns, goods), likely_sheets=sheets, zone=zone)
    if not {"lat", "node", "address"} & records.headers.keys():
        raise InputError(
            Problem(
                f"No column says where the {table} are; only {listed(records.headers.values())} "
                "are understood",
                "Add lat and lon, or node, or address, or name yours in the table's `columns`",
                records.file,
            )
        )
    return records


def read_fleet_table(source: TableSource) -> Records:
    sheets = _names("fleet, vehicles, trucks, fuhrpark, fahrzeuge")
    return read_records(source, _FLEET, likely_sheets=sheets)
