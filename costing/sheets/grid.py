"""A rate sheet with labels down its side and across its header, and prices in between."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ...config.common.errors import InputError, Problem, raise_if_any
from ...config.tables.cells.numbers import looks_numeric
from ...config.tables.files.grid import Grid
from .captions import FROM, MINIMUM, NO_QUANTITY, TO, is_summary, mentions, split_per
from .labels import CellAddress, Label, as_captioned, from_to, label_at
from .layout import (
    HEADER_WITHIN_ROWS,
    Layout,
    NoTariffError,
    PriceCell,
    Side,
    is_blank,
    notes_outside,
    text_at,
    unread_columns,
)

_ONE_TABLE = "Correct it, or choose the table's cells with `range`"
_AS_DATE = re.compile(r"\d\d?[-. ]+[^\W\d_]{3}\.?|[^\W\d_]{3}[-. ]+\d\d|\d+([-./])\d\d?\1\d+")


@dataclass
class LabelledLines:
    """The rows or the columns of the table, as they are found."""

    labels: dict[int, Label] = field(default_factory=dict)
    minimums: list[int] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def find_grid(grid: Grid) -> Layout | None:
    filled = [i for i in range(len(grid.rows)) if not is_blank(grid, i)]
    for k, header in enumerate(filled[:HEADER_WITHIN_ROWS]):
        columns = [j for j in range(len(grid.rows[header])) if label_at(grid, header, j)]
        if (
            columns
            and grid.rows[header][columns[0]] in (0, "0")
            and not _has_label_columns(grid, header, columns)
        ):
            columns = columns[1:]  # a 0 that only fills the corner
        if not columns or (len(columns) == 1 and not _is_only_heading(grid, header, columns[0])):
            continue
        if k and _is_under_headings(grid, filled[k - 1], header, columns):
            raise NoTariffError(_no_label(grid, filled[k - 1], columns[0]))
        for depth in range(k + 1, min(k + 4, len(filled))):
            side = [j for j in range(columns[0]) if label_at(grid, filled[depth], j)]
            if side and _is_header(grid, filled[k:depth], columns):
                return _read(grid, filled[k:depth], filled[depth:], side, columns)
        if len(columns) > 2 and not _has_label_columns(grid, header, columns):
            return None  # prices, with no header above them
    return None


def _is_only_heading(grid: Grid, i: int, j: int) -> bool:
    """Whether a row's one label heads a column: it has a unit, or the corner names both sides."""
    return bool(mentions(text_at(grid, i, j))) or len(mentions(_caption(grid, [i], range(j)))) > 1


def _is_under_headings(grid: Grid, above: int, i: int, columns: Sequence[int]) -> bool:
    """Whether row i's numbers are figures of the table, since each has a heading above it."""
    corner = _caption(grid, [i], range(columns[0]))
    headings = {text_at(grid, above, j) for j in columns} - {""}
    return (
        len(headings) == len(columns) > 1
        and bool(corner)
        and not (mentions(corner) or FROM.fullmatch(corner))
        and all(looks_numeric(grid.rows[i][j]) for j in columns)
        and not mentions(" ".join(text_at(grid, i, j) for j in columns))
        and bool(mentions(_caption(grid, [above], range(columns[0]))))
    )


def _has_label_columns(grid: Grid, i: int, columns: Sequence[int]) -> bool:
    """Whether there is room for labels to the left of these columns."""
    return any(row[j] is not None for row in grid.rows[i : i + 5] for j in range(columns[0]))


def _is_header(grid: Grid, rows: Sequence[int], columns: Sequence[int]) -> bool:
    """Whether these rows are the header, and not a title above it that contains numbers."""
    counts = [sum(bool(label_at(grid, i, j)) for j in range(len(grid.rows[i]))) for i in rows]
    left = _caption(grid, rows[:1], range(columns[0]))
    is_title = any(counts[1:]) and left and not (mentions(left) or FROM.search(left))
    return max(counts) <= len(columns) + 1 and not is_title


def _read(
    grid: Grid, header: list[int], below: list[int], side: list[int], across: list[int]
) -> Layout | None:
    minimums = [j for j in side if _is_minimum(_caption(grid, header, [j]))]
    side = _label_columns(grid, header, [j for j in side if j not in minimums] or side)
    ends, top_minimums = _second_header(grid, header, side, across)
    columns = _columns(grid, header, ends, below[0], range(side[-1] + 1, len(grid.rows[0])))
    columns.minimums += [j for j in minimums if j < side[0]]
    rows = labelled_rows(grid, header[0], below, side, list(columns.labels))
    if len(rows.problems) > max(3, len(rows.labels) / 2):
        return None  # most rows are named by something else
    raise_if_any(rows.problems + columns.problems)
    down_caption, across_caption, is_ambiguous = _captions(grid, header, side, list(columns.labels))
    entries = [
        PriceCell(
            (i, j),
            down,
            along,
            (*((i, m) for m in columns.minimums), *((m, j) for m in rows.minimums + top_minimums)),
        )
        for down, i in enumerate(rows.labels)
        for along, j in enumerate(columns.labels)
    ]
    read = {*side, *columns.labels, *columns.minimums}
    return Layout(
        Side(as_captioned(list(rows.labels.values()), down_caption), down_caption),
        Side(as_captioned(list(columns.labels.values()), across_caption), across_caption),
        entries,
        headings=[_caption(grid, header, [j]) for j in range(max(columns.labels) + 1)],
        notes=notes_outside(grid, header[0], max([*rows.labels, *rows.minimums])),
        is_corner_ambiguous=is_ambiguous,
        warnings=rows.warnings,
        unread=unread_columns(grid, header, list(rows.labels), read),
    )


def _label_columns(grid: Grid, header: list[int], side: list[int]) -> list[int]:
    """The label column, or two for from and to. A column of zone numbers is ignored."""
    captions = {j: _caption(grid, header, [j]) for j in side}
    kept = [j for j in side if mentions(captions[j]) or not NO_QUANTITY.search(captions[j])]
    if not kept:
        message = f"The row heading {captions[side[0]]!r} is neither a distance nor a load"
        raise NoTariffError(grid.problem(header[0], side[0], message, "Label them with distances"))
    if len(kept) > 2:
        message = f"{len(kept)} columns of numbers are left of the prices"
        raise InputError(grid.problem(header[0], kept[0], message, _ONE_TABLE))
    if len(kept) == 2 and (end := captions[kept[1]]):
        is_like_first = [q for _, q in mentions(end)] == [q for _, q in mentions(captions[kept[0]])]
        if re.search(r"\d", end) or not (TO.search(end) or (mentions(end) and is_like_first)):
            raise InputError(_no_label(grid, header[0], kept[1]))
    return kept


def _second_header(
    grid: Grid, header: list[int], side: list[int], across: list[int]
) -> tuple[int | None, list[int]]:
    """The header row of the bands' upper ends, if any, and the rows of minimum charges."""
    numeric = [i for i in header[1:] if any(label_at(grid, i, j) for j in across)]
    minimums = [i for i in numeric if _is_minimum(_caption(grid, [i], range(across[0])))]
    ends = [i for i in numeric if i not in minimums]
    for k, i in enumerate(ends):
        if k or any(map(str.isdigit, text_at(grid, i, side[0]))):
            raise InputError(_no_label(grid, i, side[0]))
    return (ends[0] if ends else None), minimums


def _columns(
    grid: Grid, header: list[int], ends: int | None, first: int, span: range
) -> LabelledLines:
    found = LabelledLines()
    unlabelled = []
    for j in span:
        caption = _caption(grid, header, [j])
        if label := label_at(grid, header[0], j):
            found.labels[j] = label if ends is None else _band(grid, label, ends, j, found)
        elif _is_minimum(caption):
            found.minimums.append(j)
        elif any(looks_numeric(row[j]) for row in grid.rows[first : first + 3]):
            unlabelled.append((j, caption or text_at(grid, header[0], j)))
    found.problems += _misplaced(grid, unlabelled, max(found.labels), lambda j: (header[0], j))
    return found


def labelled_rows(
    grid: Grid, header: int, below: list[int], side: list[int], across: list[int]
) -> LabelledLines:
    found = LabelledLines()
    unlabelled, seen = [], set()
    captions = sorted({*range(across[0]), *side})
    for i in below:
        label = label_at(grid, i, side[0])
        is_priced = any(looks_numeric(grid.rows[i][j]) for j in across)
        caption = " ".join(filter(None, (text_at(grid, i, j) for j in captions)))
        is_header = all(grid.rows[i][j] == grid.rows[header][j] for j in across)
        if label:
            if (label.low, label.high) in seen and i - 1 not in found.labels:
                message = "Another table starts here. Only the first one is read"
                found.warnings.append(
                    str(grid.problem(i, None, message, "`range` chooses another"))
                )
                break
            seen.add((label.low, label.high))
            found.labels[i] = label if len(side) == 1 else _band(grid, label, i, side[1], found)
        elif is_priced and _is_minimum(caption):
            found.minimums += [i] if all(grid.rows[i][j] is not None for j in across[:2]) else []
        elif is_priced and not is_header:
            unlabelled.append((i, caption))
    found.problems += _misplaced(grid, unlabelled, max(found.labels), lambda i: (i, side[0]))
    for i, caption in unlabelled:
        if not is_summary(caption):
            what = f"headed {caption!r}" if caption else "with no label"
            message = f"The figures {what} are not used. Past the table, prices grow in proportion"
            found.warnings.append(str(grid.problem(i, side[0], message)))
    return found


def _band(grid: Grid, start: Label, i: int, j: int, found: LabelledLines) -> Label:
    end = label_at(grid, i, j)
    if end is None and any(map(str.isdigit, text_at(grid, i, j))):
        found.problems.append(_no_label(grid, i, j))
    return from_to(start, end)


def _misplaced(
    grid: Grid, unlabelled: list[tuple[int, str]], last: int, place: Callable[[int], CellAddress]
) -> list[Problem]:
    """Unlabelled numbers are an error inside the table, and where their label is mistyped."""
    return [
        _no_label(grid, *place(k))
        for k, caption in unlabelled
        if not is_summary(caption) and (k < last or re.match(r"\W*\d", caption))
    ]


def _no_label(grid: Grid, i: int, j: int) -> Problem:
    text = text_at(grid, i, j)
    if isinstance(grid.rows[i][j], datetime.date) or _AS_DATE.fullmatch(text):
        message = f"{text!r} is a date. A spreadsheet makes one of a band such as 1-10"
        return grid.problem(i, j, message, "Format the cell as text, and type the band again")
    message = f"{text!r} is not a distance or a load" if text else "These prices have no label"
    remedy = "Write it like 50, 21-50 or `over 50`, or choose the table's cells with `range`"
    return grid.problem(i, j, message, remedy)


def _is_minimum(caption: str) -> bool:
    return bool(MINIMUM.search(caption)) and not mentions(split_per(caption)[0])


def _caption(grid: Grid, rows: Sequence[int], columns: Sequence[int]) -> str:
    cells = [(i, j) for i in rows for j in columns if not label_at(grid, i, j)]
    return " ".join(dict.fromkeys(filter(None, (text_at(grid, i, j) for i, j in cells))))


def _captions(
    grid: Grid, header: list[int], side: list[int], across: list[int]
) -> tuple[str, str, bool]:
    """The captions of the rows and the columns, and whether only word order tells them apart."""
    above = range(max(0, header[0] - 1), header[0])
    between = [
        j for j in range(side[-1] + 1, across[0]) if not _is_minimum(_caption(grid, header, [j]))
    ]
    corner = _caption(grid, header, side)
    if not mentions(corner) and _caption(grid, above, across):
        corner += " " + _caption(grid, above, side)
    corner = split_per(corner)[0]
    over = split_per(_caption(grid, [*above, *header], [*between, *across]))[0]
    if len(named := mentions(corner)) < 2:
        points_across = re.search(r"[→⇒►]|->", corner)
        return ("", f"{corner} {over}", False) if points_across else (corner, over, False)
    marks = [mark.end() for mark in re.finditer(r"[\\/|]", corner[: named[1][0]])]
    cut = marks[-1] if marks else named[1][0]
    first, second = corner[:cut], corner[cut:]
    if re.search(r"[→⇒►]|->", first) and re.search(r"[↓⇓▼]", second):
        return second, f"{first} {over}", False
    return first, f"{second} {over}", not re.search(r"[\\↓⇓▼]", corner)
