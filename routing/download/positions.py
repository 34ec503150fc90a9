"""The table of positions that `check` writes and `download.positions` names."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from ...config.common.errors import InputError, Problem, raise_if_any
from ...config.common.files import write_atomically
from ...config.common.geo import Position
from ...config.tables.columns import Column, position_columns
from ...config.tables.records import Record, Records, read_records

_COLUMNS = (
    Column("address"),
    *position_columns(required=False),
    Column("match", required=False),
    Column("warning", required=False),
)
# A spreadsheet reads such text as a formula, and may start a new cell after each semicolon.
_FORMULA_START = re.compile(r"(?:^|(?<=;))(?=[ \"]*[=+\-@])")
_GUARD = re.compile(r"(?:^|(?<=;))'(?=[ \"]*[=+\-@])")


@dataclass(frozen=True)
class Entry:
    """One row. With no position, the address is still looked up."""

    address: str
    position: Position | None
    match: str = ""
    warning: str = ""
    """Repeated in each plan, until the user empties the cell."""


def address_key(address: str) -> str:
    return " ".join(address.casefold().split())


def read_positions(path: Path | None) -> dict[str, Entry]:
    """The rows by `address_key`. Raises InputError for a bad row, or two that disagree."""
    return {} if path is None else _entries(read_records(path, _COLUMNS))


def add_positions(path: Path, table: Path | None, found: Iterable[Entry]) -> None:
    """Write the rows of the scenario's `table` and the newly found ones to `path`."""
    records = read_records(table, _COLUMNS) if table else None
    known = _entries(records) if records else {}
    entries = dict(known)
    for entry in found:
        earlier = entries.get(key := address_key(entry.address))
        if earlier is None or (entry.position and not earlier.position):
            entries[key] = entry
    remedy = "Choose a new name that ends in .csv"
    if path.exists():
        if not (table and records and path.samefile(table)):
            remedy += ", or to add to this file, name it in `download.positions`"
            raise InputError(Problem("This file exists already", remedy, str(path)))
        if entries == known:
            return
        if not all(map(_is_all_read, records.rows)):
            raise InputError(Problem("Writing it would lose its other columns", remedy, str(path)))
    if path.suffix.lower() != ".csv":
        raise InputError(Problem("The positions are written as CSV", remedy, str(path)))
    try:
        write_atomically(path, _as_csv(entries))
    except OSError as error:
        remedy = "Check its folder, and close any program that has it open"
        raise InputError(Problem(f"Cannot write it: {error.strerror}", remedy, str(path))) from None


def _entries(records: Records) -> dict[str, Entry]:
    entries, problems = dict[str, Entry](), list(records.problems)
    if "lat" not in records.headers:
        problems.append(Problem("It has no positions", "Add lat and lon", records.file))
    for row in records.rows:
        address, match, warning = (
            _GUARD.sub("", row[name] or "") for name in ("address", "match", "warning")
        )
        position = None if row["lat"] is None else (row["lat"], row["lon"])
        entry = Entry(address, position, match, warning)
        if entries.setdefault(address_key(address), entry).position != position:
            message = "An earlier row gives this address another position"
            problems.append(records.problem(row, "address", message, "Keep one of them"))
    raise_if_any(problems)
    return entries


def _is_all_read(row: Record) -> bool:
    filled = sum(cell not in (None, "") for cell in row.cells)
    return filled <= sum(value is not None for value in row.values.values())


def _as_csv(entries: Mapping[str, Entry]) -> bytes:
    def as_text(cell: str) -> str:
        return _FORMULA_START.sub("'", " ".join(cell.split()))

    writer = csv.writer(text := io.StringIO())
    writer.writerow(column.name for column in _COLUMNS)
    for entry in entries.values():
        position = [f"{degrees:.7f}" for degrees in entry.position] if entry.position else ["", ""]
        writer.writerow(
            [as_text(entry.address), *position, *map(as_text, (entry.match, entry.warning))]
        )
    return text.getvalue().encode("utf-8-sig", errors="replace")  # Excel needs the byte-order mark
