"""Finding the header row, and which of its cells is which column."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from ...common.errors import Problem
from ..cells.cell import Cell, listed, quoted, text_of
from ..cells.measures import alike, rate_in, says_cents, unit_named
from ..cells.numbers import currencies_in
from ..cells.words import choose_from, nearest, one_typo_apart, plain_words
from ..columns import Column
from ..files.grid import Grid

# The header is sought in this many filled rows: more than any title block. Fewer in a wide table.
_SEARCHED_ROWS = 60
_SEARCHED_CELLS = 10_000
_DEGREES = ("deg", "degrees", "dd", "dms", "decimal", "wgs84", "wgs", "84")
# Words at the end of a header that do not change which column it is.
_IGNORED_ENDINGS = ("in", "optional", "required", "yyyy", "mm", "dd", "hh")
# Real words that happen to be one letter from a column's name.
_NOT_TYPOS = frozenset(
    ("note", "log", "lot", "loc", "last", "late", "none", "house", "tours", "closed")
)
_MONEY_WORD = re.compile(r"cost|rate|price|fee|kosten|preis|^per\b", re.IGNORECASE)
# How well a header fits a column, the lowest best. One that states a unit beats one that does not.
_GIVEN, _GIVEN_LOOSELY, _PREFERRED, _NAME, _STEM_AND_UNIT, _WITH_UNIT, _STEM, _SYNONYM = range(8)

Renames = Mapping[str, str | None]
"""The table's `columns` setting: our name for a column, and its header or None to ignore it."""


@dataclass(frozen=True)
class Header:
    """The header row, matched to the declared columns."""

    i: int
    """Its index in the grid's rows."""
    cells: Sequence[Cell]
    indices: dict[str, int]
    """Our name for each column that is there, and its index."""
    ties: dict[str, list[int]]
    """The columns that several headers fit equally well."""

    def text(self, name: str) -> str:
        return " ".join(text_of(self.cells[self.indices[name]]).split())


def find_header(
    grid: Grid, columns: Sequence[Column], renames: Renames, ignore: Sequence[str] = ()
) -> Header:
    """The first row that names the most columns. The headers in `ignore` name none."""
    filled = (i for i, row in enumerate(grid.rows) if any(cell is not None for cell in row))
    most = min(_SEARCHED_ROWS, 2 + _SEARCHED_CELLS // len(grid.rows[0]))
    headers = (
        _match(i, grid.with_merged(i), columns, renames, ignore) for i in islice(filled, most)
    )
    return max(headers, key=lambda header: len(set(header.indices.values())))


def header_problems(
    grid: Grid, header: Header, columns: Sequence[Column], renames: Renames, ignore: Sequence[str]
) -> Iterator[Problem]:
    """Columns that are missing, ambiguous or misspelt."""
    for name, indices in header.ties.items():
        tied = " and ".join(f"{quoted(header.cells[j])} ({grid.column_letter(j)})" for j in indices)
        remedy = f"Rename all but one, or set the table's `columns: {{{name}: HEADER}}`"
        yield grid.problem(header.i, None, f"The columns {tied} could each be {name}", remedy)
    unused = {j: text for j, text in unused_headers(header).items() if not is_listed(text, ignore)}
    for column in columns:
        if column.name in header.indices or (column.name in renames and not renames[column.name]):
            if column.name not in header.indices and column.required:
                yield _missing_column(grid, header, column.name)
        elif column.beside and column.beside not in header.indices:
            continue
        elif wanted := renames.get(column.name):
            message = (
                f"There is no column {quoted(wanted)}, which `columns` gives for {column.name}"
            )
            yield grid.problem(header.i, None, message, choose_from(wanted, unused.values()))
        elif column.required:
            yield _missing_column(grid, header, column.name)
        else:
            for j in (j for j, text in unused.items() if _is_misspelling(text, column)):
                yield grid.problem(
                    header.i,
                    j,
                    f"The header {quoted(unused[j])} looks like a misspelt {column.name}",
                    "Correct it. If it is something else, rename it, or set the table's "
                    f"`ignore: [{unused[j]}]`",
                )


def _missing_column(grid: Grid, header: Header, name: str) -> Problem:
    found = listed(cell for cell in header.cells if cell is not None)
    near = nearest(name, unused_headers(header).values())
    return grid.problem(
        header.i,
        None,
        f"There is no column {name}; the headers are {found}",
        f"{f'If it is {quoted(near)}, rename that' if near else 'Add it or rename a header'}, "
        f"or set the table's `columns: {{{name}: {near or 'HEADER'}}}`",
    )


def is_listed(text: str, headers: Sequence[str]) -> bool:
    """Whether the header is one of these, whatever its case, spaces and punctuation."""
    key = _key(text[:200])
    return any(text == other or (key and key == _key(other)) for other in headers)


def could_be(text: str, column: Column) -> bool:
    """Whether the header is one by which this column is known."""
    return _rank(text[:200], column, {}) is not None


def _match(
    i: int,
    cells: Sequence[Cell],
    columns: Sequence[Column],
    renames: Renames,
    ignore: Sequence[str],
) -> Header:
    texts = {j: text_of(cell)[:200] for j, cell in enumerate(cells) if cell is not None}
    texts = {j: text for j, text in texts.items() if not is_listed(text, ignore)}
    ranks = {
        column.name: {
            j: rank
            for j, text in texts.items()
            if (rank := _rank(text, column, renames)) is not None
        }
        for column in columns
    }
    ranks |= {c.name: {} for c in columns if c.evidence and c.name not in renames}
    ranks |= {c.name: {} for c in columns if c.beside and not ranks[c.beside]}
    indices: dict[str, int] = {}
    ties = {}
    claims = sorted(
        (c.lenient and c.name not in renames, rank, n, j)
        for n, c in enumerate(columns)
        for j, rank in ranks[c.name].items()
    )
    for _, rank, n, j in claims:
        name = columns[n].name
        if name not in indices and (j not in indices.values() or name in renames):
            equals = [k for k, r in ranks[name].items() if r == rank and k not in indices.values()]
            is_tied = len(equals) > 1 and not columns[n].incidental
            if is_tied and columns[n].lenient:
                continue  # neither is read, and both are named in the warning
            indices[name] = j
            if is_tied:
                ties[name] = equals
    for column in columns:  # a table with names only uses them as ids too
        if column.name == "id" and "id" not in indices and ranks["id"]:
            indices["id"] = min(ranks["id"], key=ranks["id"].__getitem__)
    return Header(i, cells, indices, ties)


def _rank(text: str, column: Column, renames: Renames) -> int | None:
    """How well a header fits a column, the lowest best; None if not at all."""
    key, bare = _keys(text, column.unit, column.kind)
    if column.name in renames:
        wanted = renames[column.name]
        if wanted is None or key != _key(wanted):
            return None
        return _GIVEN if text == wanted else _GIVEN_LOOSELY
    if key in _synonym_ranks(column.preferred):
        return _PREFERRED
    if key == _key(column.name):
        return _NAME
    if column.lenient and not column.synonyms:
        return _STEM_AND_UNIT if key != bare == _key(column.stem) else None
    if bare == _key(column.stem):
        return _STEM_AND_UNIT if key != bare else _STEM
    synonyms = _synonym_ranks((*column.synonyms, f"{column.stem}s"))
    if column.kind != "number":
        return synonyms.get(key, synonyms.get(bare))
    if column.per and column.synonyms and _is_price_per(text, column.per):
        return _WITH_UNIT
    # `Quantity` and `Weight` rank equally, unless only one of them gives a unit.
    if bare in synonyms or key in synonyms:
        return _WITH_UNIT if key != bare else _SYNONYM
    is_just_a_unit = key and not bare and key != "to"
    return _WITH_UNIT if column.required and column.unit == "t" and is_just_a_unit else None


def _is_price_per(text: str, per: str) -> bool:
    """Whether the header is money for a unit like `per`: `£/mile` is, `l/100 km` is not."""
    word = (rate_in(text) or (1, ""))[1]
    if per == "day":
        fits = word.lower() in ("day", "tag", "jour")
    else:
        fits = alike(unit_named(word) or per, per) and bool(unit_named(word))
    text = text.replace("_", " ")
    return fits and bool(currencies_in(text) or says_cents(text) or _MONEY_WORD.search(text))


@lru_cache(maxsize=4096)
def _keys(text: str, unit: str | None, kind: str) -> tuple[str, str]:
    """A header's letters, and the same without its unit."""
    words = plain_words(text)
    key = "".join(words)
    for size in (2, 1):
        found = unit_named("".join(words[-size:])) if unit else None
        if unit and found and alike(found, unit):
            words = words[:-size]
            break
    ignored = _IGNORED_ENDINGS + _DEGREES * (kind in ("lat", "lon"))
    while len(words) > 1 and words[-1] in ignored and (kind != "number" or words[-1] != "mm"):
        words.pop()
    return key, "".join(words)


def _key(text: str) -> str:
    return _keys(text, None, "text")[0]


@lru_cache(maxsize=256)
def _synonym_ranks(synonyms: tuple[str, ...]) -> dict[str, int]:
    return {_key(synonym): rank for rank, synonym in reversed(list(enumerate(synonyms, _SYNONYM)))}


def unused_headers(header: Header) -> dict[int, str]:
    """The headers that match no declared column, by index."""
    taken = set(header.indices.values()).union(*header.ties.values())
    return {j: text_of(c) for j, c in enumerate(header.cells) if c is not None and j not in taken}


def _is_misspelling(text: str, column: Column) -> bool:
    key, bare = _keys(text[:200], column.unit, column.kind)
    if key in _NOT_TYPOS or column.incidental or not column.catch_typos or len(key) < 3:
        return False
    names = [_key(column.name), _key(column.stem)]
    names += [name for name in _synonym_ranks(column.synonyms) if len(name) > 7]
    return any(
        one_typo_apart(word, name) and (word[0] == name[0] or len(name) > 5)
        for word in (key, bare)
        for name in names
        if word
    )
