"""Reading the day's order rows, and sharing their details out between order and site."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...common.errors import InputError, Problem
from ...common.text import join_names
from ...common.units import to_kg, to_t, tonnes
from ...day import Order, Terms
from ...scenario.conflicts import USE_FORMAT_2
from ...tables.cells.cell import Fault, listed, quoted, text_of
from ...tables.cells.words import plain_words, says_closed, says_open
from ...tables.records import Record, Records
from ..findings import Findings, naming
from ..names import Names
from ..stock import goods_of
from ..stops import Hours, Stops, has_hours
from ..tables import on_date
from .terms import COLUMNS, TermsReader
from .unsplit import with_lines_joined

_NO_TERMS = Terms()
_IS_COLLECTION = dict.fromkeys(
    ("delivery", "deliver", "lieferung", "anlieferung", "livraison"), False
) | dict.fromkeys(("collection", "collect", "pickup", "pick up", "abholung"), True)


class _RowHours(NamedTuple):
    hours: Hours | None
    gives_place: bool
    is_added: bool


@dataclass
class OrderReader:
    """Collects the orders of one date from any number of tables."""

    sites: Stops
    goods: Names
    terms: TermsReader
    date: datetime.date
    findings: Findings
    orders: list[Order] = field(default_factory=list)
    _bad_sites: dict[str, Problem] = field(default_factory=dict)
    _bad: list[Record] = field(default_factory=list)
    _hours: dict[int, _RowHours] = field(default_factory=dict)
    """By index in `orders`, for the tables that have a column of hours."""

    def add_address_book(self, table: Records) -> None:
        """A bad row matters only on a day that its site has an order."""
        bad = [(record, record.problems[0]) for record in table.bad]
        for record in table.rows:
            try:
                self.sites.add(table, record)
            except InputError as error:
                bad.append((record, error.problems[0]))
        for record, problem in bad:
            if record["id"] is None:
                self.findings.warn(problem)
            else:
                self._bad_sites.setdefault(record["id"], problem)

    def add(self, table: Records, is_added: bool = False) -> None:
        """`is_added` marks the dispatcher's added orders, which never change a site's hours."""
        table = self._without_closed(table)
        found = [(r, p) for r in on_date(table, table.bad, self.date) for p in r.problems]
        headers, orders = table.headers, self.orders
        asked = [name for name in COLUMNS if name in headers]
        with_hours, with_access = has_hours(table), "barred_trucks" in headers or "bays" in headers
        known_terms: dict[tuple[object, ...], Terms] = {(): _NO_TERMS}
        for record in (todays := on_date(table, table.rows, self.date)):
            try:
                self.findings.cell(table, record, "status", check_open)
                self._check_site(table, record)
                goods = goods_of(table, record, self.goods)
                key = tuple(map(record.values.get, asked))
                if (terms := known_terms.get(key)) is None:
                    terms = self.terms.read(table, record)
                    if not table.lenient:  # there each faulty row is counted in a warning
                        known_terms[key] = terms
                hours = self.sites.read_hours(table, record) if with_hours else None
                new = self._orders_of(table, record, goods, terms)
                if with_access:
                    self.sites.add_access(table, record)
            except InputError as error:
                found += [(record, problem) for problem in error.problems]
                continue
            if with_hours or is_added:
                placed = any(record[name] for name in ("lat", "node", "address"))
                for n in range(len(orders), len(orders) + len(new)):
                    self._hours[n] = _RowHours(hours, placed, is_added)
            orders += new
        found.sort(key=lambda pair: pair[0].row)
        self._bad += [record for record, _ in found]
        self.findings.unread += [naming(record, problem) for record, problem in found]
        self.findings.duplicates(table, [record for record in todays if record["id"]])

    def finish(self, format_: int) -> list[Order]:
        """The orders, less those that cannot be planned. The sites get their hours."""
        self._share_hours()
        orders = with_lines_joined(self.orders, self._bad, self.terms, self.findings.unread)
        if format_ == 1 and (collections := [order for order in orders if order.collection]):
            total, first = to_t(sum(order.quantity_kg for order in collections)), collections[0]
            message = (
                f"Collections need format 2, so {tonnes(total)} are left out, from this row on"
            )
            self.findings.warn(Problem(message, USE_FORMAT_2, first.file, first.row))
            return [order for order in orders if not order.collection]
        return orders

    def known_names(self) -> dict[str, None]:
        """What a decision may call the day's orders, also those that are left out."""
        names = [order.key.name for order in self.orders]
        names += [record["order"] or record["id"] for record in self._bad]
        return dict.fromkeys(filter(None, names))

    def _without_closed(self, table: Records) -> Records:
        """The table less the rows whose status says that they are not to be planned."""
        if "status" not in table.headers:
            return table
        closed = [
            record
            for record in on_date(table, [*table.rows, *table.bad], self.date)
            if says_closed(record["status"])
        ]
        if closed and "status" in table.lenient:  # the scenario did not ask for it
            words = listed(dict.fromkeys(record["status"] for record in closed))
            rows_named = f"row{'s' * (len(closed) > 1)} {join_names(r.row for r in closed)}"
            message = f"The status {words} leaves out {rows_named}"
            remedy = "If that is wrong, list the column in the table's `ignore`"
            self.findings.warn(Problem(message, remedy, table.file, None, table.headers["status"]))
        rows, bad = (
            [record for record in records if not says_closed(record["status"])]
            for records in (table.rows, table.bad)
        )
        return replace(table, rows=rows, bad=bad)

    def _check_site(self, table: Records, record: Record) -> None:
        if record.problems:
            raise InputError(*record.problems)
        if problem := self._bad_sites.get(record.values["id"]):
            message = f"Its site cannot be read: {problem}"
            raise InputError(table.problem(record, None, message.removesuffix(".")))
        self.sites.require_place(table, record)

    def _orders_of(self, table: Records, record: Record, goods: str, terms: Terms) -> list[Order]:
        """One order, or two if the row both delivers and collects."""
        get = record.values.get
        site, name = record.values["id"], get("name")
        shown = tuple((header, text_of(record.cells[j])) for header, j in table.shown)
        if name and "id" not in table.headers and name not in (site, self.sites.places[site].name):
            # A second customer at one place.
            shown += ((table.headers["name"], name),)
        parts = self._quantities(table, record)
        return [
            Order(
                site,
                goods,
                to_kg(quantity_t),
                get("priority") or 0,
                table.file,
                record.row,
                get("order"),
                collection,
                terms,
                get("spaces") or 0,
                get("phone"),
                get("notes"),
                tuple(pair for pair in shown if pair[1]) if shown else (),
            )
            for quantity_t, collection in parts
        ]

    def _quantities(self, table: Records, record: Record) -> Sequence[tuple[float, bool]]:
        """The row's tonnes, each with whether they are collected."""
        demand_t, collect_t = record.values.get("demand_t"), record.values.get("collect_t")
        collected = self.findings.cell(table, record, "kind", is_collection)
        if demand_t is None and collect_t is None:
            column = "demand_t" if "demand_t" in table.headers else "collect_t"
            remedy = "Fill in the tonnes, or delete the row"
            raise InputError(table.problem(record, column, "The cell is empty", remedy))
        if not collect_t:
            return ((demand_t or 0, bool(collected)),)
        if collected is False or (collected and demand_t):
            fault = Fault("The row's kind contradicts its quantities", "Leave the kind blank")
            self.findings.refuse(table, record, "kind", fault)
        return ((demand_t, False), (collect_t, True)) if demand_t else ((collect_t, True),)

    def _share_hours(self) -> None:
        """Hours on which a site's rows agree are the site's. Others bind only their own row."""
        stating = {self.orders[n].site for n, row in self._hours.items() if row.hours}
        rows: defaultdict[str, list[tuple[int, _RowHours]]] = defaultdict(list)
        for n, order in enumerate(self.orders if stating else ()):
            if order.site in stating:
                rows[order.site].append((n, self._hours.get(n, _RowHours(None, True, False))))
        mixed = []
        for site, found in rows.items():
            usual = [row for _, row in found if not row.is_added]
            if site not in self.sites.hours and (hours := _site_hours(usual)):
                self.sites.hours[site] = hours
            elif site not in self.sites.hours and len({row.hours is None for row in usual}) > 1:
                mixed.append(site)
            of_site = self.sites.hours.get(site)
            for n, row in found:
                if row.hours and not (of_site and of_site.open_min == row.hours.open_min):
                    open_min, order = self.sites.open_min(row.hours), self.orders[n]
                    terms = replace(order.terms, open_min=open_min, hours_text=row.hours.text)
                    self.orders[n] = replace(order, terms=terms)
        if mixed:
            message = f"Only some rows of {listed(mixed)} give hours; the others have no limit"
            file = self.sites.places[mixed[0]].table.file
            self.findings.warn(
                Problem(message, "If they are the site's, put them on every row", file)
            )


def _site_hours(rows: Sequence[_RowHours]) -> Hours | None:
    """The hours that are the site's own, if its rows give no others.

    Blank rows must be seen to rely on them: they leave the place out too, or the hours name
    weekdays, which no order for one day would.
    """
    given = {row.hours.open_min: row.hours for row in rows if row.hours}
    if len(given) != 1:
        return None
    (hours,) = given.values()
    has_free_row = any(row.hours is None and row.gives_place for row in rows)
    is_with_place = any(row.hours and row.gives_place for row in rows)
    if all(row.hours for row in rows) or hours.names_weekdays:
        return hours
    return hours if is_with_place and not has_free_row else None


def check_open(status: str) -> None:
    if not says_open(status):
        raise Fault(
            f"The status {quoted(status)} is neither open nor cancelled",
            "Say which it is in the table's `values`",
        )


def is_collection(kind: str) -> bool:
    if (answer := _IS_COLLECTION.get(" ".join(plain_words(kind)))) is None:
        raise Fault(
            f"{quoted(kind)} is neither delivery nor collection",
            "Write one of those, or say what it means in the table's `values`",
        )
    return answer
