"""The scenario's lines for one table of depots, sites, orders or vehicles."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...config.common.errors import InputError, Problem
from ...config.common.text import join_names
from ...config.scenario.marks import MARK
from ...config.schema.source import TableSource
from ...config.tables.cells.cell import Fault, id_of, listed, quoted, text_of
from ...config.tables.cells.numbers import looks_numeric
from ...config.tables.layout.headers import unused_headers
from ...config.tables.reading import ROW_UNIT, ColumnReading, collected_readings
from ...config.tables.records import Record, read_records
from .lines import Lines, comment, inline_list, inline_mapping, scalar, section
from .survey import Found

_MOST_WORDS = 12  # a column with more unknown words is better corrected in the file
_USUAL_IN_US = {"dates": "month-first", "decimal": "."}
_SETTINGS = {
    "dates": "Its dates can be read two ways. Write day-first or month-first.",
    "decimal": "Its numbers can be read two ways. Write the decimal mark: '.' or ','.",
}


@dataclass(frozen=True)
class Contents:
    """A table's rows, as far as they can be read before the user has said anything."""

    found: Found
    headers: Mapping[str, str]
    """By our name, the columns that one header fits best."""
    rows: Sequence[Record]
    read_as: Sequence[ColumnReading]
    problems: Sequence[Problem]
    warnings: Sequence[str]
    settled: Mapping[str, str]
    """The settings that the table leaves open, and that the firm's units decide."""

    @property
    def has_unread_numbers(self) -> bool:
        return any(looks_numeric(row.cells[j]) for j in _unread(self) for row in self.rows[:20])

    def words(self, name: str) -> list[str]:
        """The different values of a column of text, whatever their letter case."""
        words: dict[str, str] = {}
        for text in filter(None, (id_of(row[name]) for row in self.rows)):
            words.setdefault(text.casefold(), text)
        return list(words.values())


@dataclass(frozen=True)
class Vocabulary:
    """The words that a column takes: `read` raises Fault for any other."""

    read: Callable[[str], object]
    wanted: str


def read_contents(found: Found, is_us: bool = False) -> Contents:
    contents = _read(found, is_us, {})
    settled = {
        key: value
        for key, value in _USUAL_IN_US.items()
        if is_us and (_asks_for(contents, key) or any(f"`{key}`" in w for w in contents.warnings))
    }
    return _read(found, is_us, settled) if settled else contents


def _asks_for(contents: Contents, key: str) -> bool:
    return any(f"`{key}`" in problem.remedy for problem in contents.problems)


def _read(found: Found, is_us: bool, settled: Mapping[str, Any]) -> Contents:
    header, sheet = found.table.header, found.sheet
    headers = {
        name: header.text(name)
        for name in sorted(header.indices, key=header.indices.__getitem__)
        if name not in header.ties
    }
    # Nothing is required yet, so that what is there can be read.
    columns = [
        replace(column, required=column.required and column.name in headers, lenient=False)
        for column in found.table.columns
        if column.name in headers and column.name != "position"
    ]
    named: dict[str, str | None] = {column.name: headers[column.name] for column in columns}
    source = TableSource(file=sheet.path, sheet=sheet.name, columns=named, **settled)
    try:
        with collected_readings() as readings:
            table = read_records(source, columns, ton="short ton" if is_us else "t")
    except InputError as error:
        return Contents(found, headers, (), (), error.problems, (), settled)
    rows = sorted([*table.rows, *table.bad], key=lambda record: record.row)
    return Contents(
        found, headers, rows, readings[0].columns, table.problems, table.warnings, settled
    )


def table_lines(
    contents: Contents,
    vocabularies: Mapping[str, Vocabulary],
    renamed: Mapping[str, str | None],
    defaults: Mapping[str, tuple[str, str]],
) -> Lines:
    """The table's settings, after its file.

    `renamed` moves a header to another of our columns, or with None to the paperwork.
    `defaults` gives each value with its comment.
    """
    shown = [contents.headers[name] for name, new in renamed.items() if new is None]
    columns = [
        f"{renamed.get(name) or name}: {scalar(header)}" if header not in shown else f"{name}: null"
        for name, header in contents.headers.items()
        if header != name or name in renamed
    ]
    unread = _unread(contents)
    values = [
        line
        for name in contents.headers
        if (vocabulary := vocabularies.get(renamed.get(name, name) or ""))
        for line in _values(contents, name, renamed.get(name) or name, vocabulary)
    ]
    given = [
        line
        for name, (value, why) in defaults.items()
        for line in (*comment(why), f"{name}: {value}")
    ]
    return [
        *section("columns", [*columns, *_open_columns(contents, unread, defaults)]),
        *section("values", values),
        *section("defaults", given),
        *([f"show: {inline_list(shown)}"] if shown else []),
        *_settings(contents),
        *_unread_lines(contents, unread, [renamed.get(name) or name for name in contents.headers]),
    ]


def _unread(contents: Contents) -> dict[int, str]:
    """The headers that fit no column, less that of the rows' units and the readers' own `fid`."""
    unused = unused_headers(contents.found.table.header)
    texts = {j: " ".join(text.split()) for j, text in unused.items()}
    known = ["fid", *(column.header for column in contents.read_as if column.meaning == ROW_UNIT)]
    return {j: text for j, text in texts.items() if text not in known}


def _open_columns(
    contents: Contents, unread: Mapping[int, str], defaults: Mapping[str, object]
) -> Iterator[str]:
    """The columns that several headers fit, and the required ones that none does."""
    found, header = contents.found, contents.found.table.header
    for name, indices in header.ties.items():
        yield from comment(f"Which is {name}: {listed(header.cells[j] for j in indices)}?")
        yield f"{name}: {MARK}"
    missing = [name for name in found.missing if name not in defaults]
    if found.has_address_book and not (found.has_place or {"site", "name"} & {*header.indices}):
        missing.append("site")
    elif not (found.kind == "fleet" or found.has_place or found.has_address_book):
        missing.append("address")
    for name in missing:
        choice = f"one of {listed(unread.values())}" if unread else "a column that you add"
        other = " Or give lat and lon in its place." * (name == "address")
        yield from comment(f"No header was known as {name}. Name {choice}.{other}")
        yield f"{name}: {MARK}"


def _values(contents: Contents, name: str, ours: str, vocabulary: Vocabulary) -> Lines:
    """A marked line for the column's unknown words."""
    j, header = contents.found.table.header.indices[name], contents.headers[name]
    unread = (r.cells[j] for r in contents.rows if any(p.column == header for p in r.problems))
    unknown = [word for word in contents.words(name) if not _is_known(word, vocabulary)]
    unknown += filter(None, dict.fromkeys(map(id_of, unread)))
    if not unknown:
        return []
    about = f"What do these words under {quoted(header)} mean? {vocabulary.wanted}"
    if more := len(unknown[_MOST_WORDS:]):
        about += f" There are {more:,} more, which `haulplan check` names."
    words = inline_mapping(dict.fromkeys(unknown[:_MOST_WORDS], MARK))
    return [*comment(about), f"{ours}: {words}"]


def _is_known(word: str, vocabulary: Vocabulary) -> bool:
    try:
        vocabulary.read(word)
    except Fault:
        return False
    return True


def _settings(contents: Contents) -> Iterator[str]:
    """The settings that the reader asks for."""
    for key, value in contents.settled.items():
        yield f"{key}: {scalar(value)}  # as is usual beside US units"
    for key, question in _SETTINGS.items():
        if _asks_for(contents, key):
            yield from comment(question)
            yield f"{key}: {MARK}"


def _unread_lines(contents: Contents, unread: Mapping[int, str], read: Sequence[str]) -> Lines:
    if not unread:
        return []
    found = contents.found

    def with_example(j: int) -> str:
        cell = next((row.cells[j] for row in contents.rows if row.cells[j] is not None), None)
        return unread[j] if cell is None else f"{unread[j]} (such as {quoted(text_of(cell))})"

    free = [
        column.name
        for column in found.table.columns
        if column.name not in read and not column.beside
    ]
    show = " To print one on the paperwork, list it under `show`." * found.holds_orders
    return [
        *comment(f"Not read: {join_names(map(with_example, unread), 40)}."),
        *comment(f"If the plan depends on one, add it to `columns` as: {', '.join(free)}.{show}"),
        *comment(f"List the others here. To ignore all: {inline_list(unread.values())}"),
        f"ignore: [{MARK}]",
    ]
