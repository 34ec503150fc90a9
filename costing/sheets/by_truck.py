"""A rate sheet with distances along one side, and truck types in place of loads along the other."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from ...config.common.errors import Problem, raise_if_any
from ...config.tables.cells.numbers import looks_numeric
from ...config.tables.cells.words import plain_words
from ...config.tables.files.grid import Grid
from .captions import MINIMUM, NO_QUANTITY, PRICE, TO, is_summary, mentions, split_per
from .grid import labelled_rows
from .labels import as_captioned, label_at
from .layout import (
    HEADER_WITHIN_ROWS,
    Layout,
    PriceCell,
    Side,
    is_blank,
    notes_outside,
    text_at,
    unread_columns,
)

_BELOW = 4
"""Rows under a header in which its first label and its first prices are looked for."""


@dataclass(frozen=True)
class TruckTypes:
    """The truck types that a sheet's headings may name."""

    names: tuple[str, ...] = ()
    headings: Mapping[str, str | None] = field(default_factory=dict)
    """The table's `columns`, which may give a type's heading."""
    before_loads: bool = False
    """Headings such as `7.5t` and `18t` are truck types, not loads, if all of them are."""

    def headed(self, heading: str) -> list[str]:
        """The types that a heading stands for, as in `Artic` or `Artic (£/t)`."""
        bare = PRICE.sub(" ", split_per(heading)[0])
        return [
            name
            for name in self.names
            if (own := self.headings.get(name, name))
            and (truck_named(heading, [own]) or truck_named(bare, [own]))
        ]


def truck_named(text: str, names: Iterable[str]) -> str | None:
    """The name that the text spells, in any case, spacing or punctuation, or in the plural."""

    def letters(name: str) -> str:
        return "".join(plain_words(re.sub(r"(?<=\d)[.,](?=\d)", "p", name))).removesuffix("s")

    same = [name for name in names if name == text or letters(name) == letters(text) != ""]
    return text if text in same else next(iter(same), None)


class _Transposed(Grid):
    """A grid with rows and columns exchanged, whose problems name the original's cells."""

    def problem(self, i: int | None, j: int | None, message: str, remedy: str = "") -> Problem:
        return super().problem(j, i, message, remedy)


def find_by_truck(grid: Grid, types: TruckTypes) -> Layout | None:
    """The layout, with each price under the sheet's own heading for its truck type."""
    if layout := _find(grid, types, must_know=False):
        return layout
    top = [
        [text_at(grid, i, j) for j in range(len(row))[:3]] for i, row in enumerate(grid.rows[:99])
    ]
    if not any(types.headed(text) for row in top for text in row if text):
        return None
    columns = [list(column) for column in zip(*grid.rows, strict=True)]
    turned = _Transposed(
        grid.file, columns, grid.row_numbers, (), grid.first_column, grid.sheet, grid.separator
    )
    if (layout := _find(turned, types, must_know=True)) is None:
        return None
    entries = [
        replace(entry, place=entry.place[::-1], minimums=tuple(m[::-1] for m in entry.minimums))
        for entry in layout.entries
    ]
    labels = [replace(label, place=label.place[::-1]) for label in layout.down.labels]
    rows = [i for i, _ in (*(e.place for e in entries), *(label.place for label in labels))]
    notes = notes_outside(grid, min(rows), max(rows))
    down = replace(layout.down, labels=labels)
    return replace(layout, down=down, entries=entries, notes=notes, unread=[])


def _find(grid: Grid, types: TruckTypes, must_know: bool) -> Layout | None:
    filled = [i for i in range(len(grid.rows)) if not is_blank(grid, i)]
    for k, header in enumerate(filled[:-1][:HEADER_WITHIN_ROWS]):
        near = filled[k + 1 : k + 1 + _BELOW]
        if not (side := _distance_columns(grid, header, near)):
            continue
        headings = {
            j: text
            for j in range(len(grid.rows[header]))
            if (text := text_at(grid, header, j)) and not is_summary(text)
            if j > side[-1] or (j < side[0] and types.headed(text))
        }
        minimums = [j for j, text in headings.items() if MINIMUM.search(text)]
        columns = [
            j
            for j, text in headings.items()
            if j not in minimums
            and (types.headed(text) or any(looks_numeric(grid.rows[i][j]) for i in near))
        ]
        if _are_truck_types(grid, header, columns, types, must_know):
            charges = [j for j in minimums if not mentions(split_per(headings[j])[0])]
            return _read(
                grid, header, filled[k + 1 :], side, columns, charges[: len(minimums) == 1]
            )
    return None


def _distance_columns(grid: Grid, header: int, near: list[int]) -> list[int]:
    """The column of distances, or the two of their bands' ends."""
    side: list[int] = []
    for j in range(len(grid.rows[header])):
        text = text_at(grid, header, j)
        labels = [label for i in near if (label := label_at(grid, i, j))]
        named = mentions(split_per(text)[0]) or mentions(" ".join(each.unit for each in labels))
        is_distance = [quantity for _, quantity in named] == ["distance"] and not PRICE.search(text)
        if labels and not label_at(grid, header, j) and is_distance:
            side.append(j)
        elif side:
            return [*side, j][:2] if labels and TO.fullmatch(text) else side[:2]
    return side[:2]


def _are_truck_types(
    grid: Grid, header: int, columns: list[int], types: TruckTypes, must_know: bool
) -> bool:
    texts = [text_at(grid, header, j) for j in columns]
    known = [bool(types.headed(text)) for text in texts]
    as_loads = [k for k, j in enumerate(columns) if label_at(grid, header, j)]
    if len(as_loads) == len(columns):
        return bool(columns) and types.before_loads and all(known)
    if any(known):
        return all(known[k] for k in as_loads) or len(as_loads) < sum(known) + 1 > 2
    # With no known type, any headings will do that are no loads, prices or zones.
    return not (must_know or as_loads or len(columns) < 2) and not any(
        PRICE.search(text) or NO_QUANTITY.search(text) or mentions(text) or split_per(text)[1]
        for text in texts
    )


def _read(
    grid: Grid,
    header: int,
    below: list[int],
    side: list[int],
    across: list[int],
    charges: list[int],
) -> Layout | None:
    if not any(label_at(grid, i, side[0]) for i in below):
        return None
    rows = labelled_rows(grid, header, below, side, across)
    raise_if_any(rows.problems)
    entries = [
        PriceCell(
            (i, j),
            down,
            down,
            (*((i, m) for m in charges), *((m, j) for m in rows.minimums)),
            truck=text_at(grid, header, j),
        )
        for down, i in enumerate(rows.labels)
        for j in across
    ]
    caption = " ".join(text_at(grid, header, j) for j in side)
    return Layout(
        Side(as_captioned(list(rows.labels.values()), caption), caption),
        Side([], ""),
        entries,
        headings=[caption, *(text_at(grid, header, j) for j in across)],
        notes=notes_outside(grid, header, max([*rows.labels, *rows.minimums])),
        is_list=True,
        warnings=rows.warnings,
        unread=unread_columns(grid, [header], list(rows.labels), {*side, *across, *charges}),
    )
