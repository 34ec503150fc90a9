"""Which of a firm's files and sheets holds which table, judged by the readers' own matching."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...config.common.errors import InputError, Problem, gather, raise_if_any
from ...config.rows.columns import (
    address_book_columns,
    depot_columns,
    fleet_columns,
    order_columns,
    site_columns,
)
from ...config.rows.tables import LIKELY_SHEETS, PLACES
from ...config.schema.tariffs import TariffTable
from ...config.tables.cells.cell import listed
from ...config.tables.cells.words import plain_words
from ...config.tables.columns import Column
from ...config.tables.files.grid import Grid, read_grids
from ...config.tables.files.source import BareSource, remedies_for, shown_path
from ...config.tables.layout.choose import Table, fit_table
from ...costing.sheets.by_truck import TruckTypes
from ...costing.sheets.find_rates import find_rates, holds_rates
from ...costing.sheets.interpret import quantities_named
from ...costing.sheets.layout import Layout
from ...routing.sources.cached import EXTRACT_ENDINGS

_COLUMNS = {
    "orders": order_columns(2, has_address_book=False),
    "depots": depot_columns(2),
    "address book": address_book_columns(2),
    "fleet": fleet_columns(2),
}
_NAMES_OF_DEPOTS = ("yards", "quarries", "pits", "plants", "tips", "inventory", "bestand")
_NO_TABLES = (".yaml", ".yml", ".md")
_NAME_WORTH = 1.5  # a sheet called `Stock` counts for more than one matching header, but not two


@dataclass(frozen=True)
class Sheet:
    """A file, or one sheet of it."""

    path: Path
    grid: Grid

    @property
    def name(self) -> str | None:
        """None if the file has no other sheet."""
        return None if self.grid.file == shown_path(self.path) else self.grid.sheet

    @property
    def title(self) -> str:
        return f"{self.path.stem} {self.name or ''}"

    @property
    def as_rates(self) -> TariffTable:
        return TariffTable(file=self.path, sheet=self.name)

    def layout(self, types: Sequence[str]) -> Layout | None:
        """As a rate sheet. None if it has an error, which `check` will name."""
        with suppress(InputError):
            return find_rates(self.as_rates, TruckTypes(tuple(types), before_loads=True))[1]
        return None


@dataclass(frozen=True)
class Found:
    """A sheet, with its header matched to the columns of the table that it holds."""

    kind: str
    """A key of `LIKELY_SHEETS`."""
    sheet: Sheet
    table: Table
    has_address_book: bool = False
    """Another table says where its sites are."""

    @property
    def key(self) -> str:
        """Its key in the scenario."""
        return "sites" if self.kind == "address book" else self.kind

    @property
    def holds_orders(self) -> bool:
        return self.kind in ("orders", "sites")

    @property
    def matched(self) -> int:
        """How many headers fit. The `fid` that the reader adds to a layer of points is no sign."""
        return len({self.table.header.text(name) for name in self.table.header.indices} - {"fid"})

    @property
    def missing(self) -> list[str]:
        """The required columns that no header fits."""
        there = self.table.header.indices
        return [c.name for c in self.table.columns if c.required and c.name not in there]

    @property
    def has_place(self) -> bool:
        return any(name in self.table.header.indices for name in (*PLACES, "position"))


@dataclass
class Survey:
    tables: list[Found] = field(default_factory=list)
    rates: list[Sheet] = field(default_factory=list)
    roads: Path | None = None
    left_out: list[Problem] = field(default_factory=list)


def survey(paths: Sequence[Path]) -> Survey:
    """A folder stands for the files in it. Raises InputError if a named file is unreadable."""
    result, problems, roads = Survey(), list[Problem](), list[Path]()
    for path, is_named in dict(_files(paths)).items():
        if path.is_file() and _is_extract(path):
            roads.append(path)
            continue
        with gather(problems if is_named else result.left_out):
            sheets = [Sheet(path, grid) for grid in _grids(path)]
            if unknown := [sheet for sheet in sheets if not _add(result, sheet)]:
                result.left_out.append(_left_out(unknown))
    if roads[1:]:
        message = f"There are several road files: {listed(map(shown_path, roads))}"
        problems.append(Problem(message, "Give the one that covers all your stops"))
    if not (problems or result.tables or result.rates):
        message = "None of the files holds orders, depots, a fleet or rates"
        problems += [*result.left_out, Problem(message, "Start from `haulplan init DIR` instead")]
    raise_if_any(problems)
    return replace(result, tables=_settled(result.tables), roads=next(iter(roads), None))


def _files(paths: Sequence[Path]) -> Iterator[tuple[Path, bool]]:
    """Each file, and whether the user named it."""
    for path in (path.resolve() for path in paths):
        for file in sorted(path.iterdir()) if path.is_dir() else [path]:
            is_lock = file.name.startswith((".", "~$"))
            if file.suffix.lower() in _NO_TABLES or (file != path and (is_lock or file.is_dir())):
                continue
            yield file, file == path


def _is_extract(path: Path) -> bool:
    """Any other XML is more likely an export of orders, which the table reader then explains."""
    name = path.name.lower()
    return name.endswith(EXTRACT_ENDINGS) and (".osm" in name or not name.endswith(".xml"))


def _grids(path: Path) -> list[Grid]:
    with remedies_for(path):
        return read_grids(path)


def _add(result: Survey, sheet: Sheet) -> bool:
    """False if the sheet holds none of our tables."""
    best = max(
        filter(_is_possible, (_as(kind, sheet) for kind in _COLUMNS)), key=_fit, default=None
    )
    if _is_rate_sheet(sheet, best):
        result.rates.append(sheet)
    elif best:
        result.tables.append(best)
    else:
        return False
    return True


def _left_out(sheets: Sequence[Sheet]) -> Problem:
    names = [sheet.name for sheet in sheets if sheet.name]
    what = f"the sheet{'s' * (len(names) > 1)} {listed(names)}" if names else "this file"
    return Problem(
        f"No orders, depots, fleet or rates were recognised in {what}",
        "If the plan needs it, add it to the scenario, with `columns` for its headers",
        shown_path(sheets[0].path),
    )


def _is_rate_sheet(sheet: Sheet, rival: Found | None) -> bool:
    """Orders and vehicles have weights and prices too, but only rates need distances."""
    if rival is None:
        return holds_rates(sheet.grid, sheet.as_rates, TruckTypes())
    if rival.has_place or (rival.kind == "fleet" and not rival.missing):
        return False
    layout = sheet.layout(())
    sides = (layout.down, layout.across) if layout else ()
    return any(side.labels and "distance" in quantities_named(side) for side in sides)


def _as(kind: str, sheet: Sheet) -> Found:
    return _fitted(kind, sheet, _COLUMNS[kind])


def _fitted(kind: str, sheet: Sheet, columns: Sequence[Column]) -> Found:
    return Found(kind, sheet, fit_table(sheet.grid, columns, BareSource(sheet.path)))


def _is_named_for_it(found: Found) -> bool:
    words = f" {' '.join(plain_words(found.sheet.name or found.sheet.title))} "
    names = (*LIKELY_SHEETS[found.kind], *_NAMES_OF_DEPOTS * (found.kind == "depots"))
    return any(f" {' '.join(plain_words(name))} " in words for name in names)


def _is_possible(found: Found) -> bool:
    there = found.table.header.indices
    if found.kind == "fleet":
        is_described = "id" in there and len(there) > 1 and not found.has_place
    else:
        is_described = found.has_place or (found.kind == "orders" and "demand_t" in there)
    return found.matched > 1 and (is_described or _is_named_for_it(found))


def _fit(found: Found) -> tuple[float, int]:
    return found.matched + _NAME_WORTH * _is_named_for_it(found), -len(found.missing)


def _settled(tables: list[Found]) -> list[Found]:
    """What the orders are depends on whether another table lists the customers."""
    orders, books = ([t for t in tables if t.kind == kind] for kind in ("orders", "address book"))
    others = [table for kind in ("depots", "fleet") for table in tables if table.kind == kind]
    has_depots = any(table.kind == "depots" for table in others)
    if orders and len(books) == 1 and not has_depots and all(t.has_place for t in orders):
        others, books = [_as("depots", books[0].sheet), *others], []  # the orders need no book
    if not orders:  # customers, then, whose column of quantities has an unknown header
        orders, books = [_as("orders", book.sheet) for book in books], []
    if books:
        columns = order_columns(2, has_address_book=True)
        orders = [_fitted("orders", table.sheet, columns) for table in orders]
        return [*others, *books, *(replace(table, has_address_book=True) for table in orders)]
    sites = [_fitted("sites", table.sheet, site_columns(2)) for table in orders]
    return [*others, *(sites if all(map(_rows_are_sites, orders, sites)) else orders)]


def _rows_are_sites(as_orders: Found, as_sites: Found) -> bool:
    """A plain `id` is the site's, as in format 1, and no order's reference."""
    column = as_orders.table.header.indices.get("order")
    return column is not None and column == as_sites.table.header.indices.get("id")
