"""A rate sheet with one price a row, beside its distance and its load."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import chain, pairwise

from ...config.common.errors import InputError, Problem, raise_if_any
from ...config.tables.cells.numbers import read_numbers
from ...config.tables.cells.words import plain_words
from ...config.tables.files.grid import Grid
from .captions import (
    CURRENCY,
    FROM,
    MINIMUM,
    PRICE,
    TO,
    UNIT,
    Quantity,
    is_summary,
    mentions,
    split_per,
    stated_per,
    units_in,
    word,
)
from .labels import Label, as_captioned, from_to, label_at
from .layout import (
    HEADER_WITHIN_ROWS,
    Layout,
    PriceCell,
    Side,
    is_blank,
    notes_outside,
    text_at,
    unmerged,
    unread_columns,
)

_ROLES = {
    "distance_km": "distance",
    "load_t": "load",
    "price": "price",
    "minimum": "minimum",
    "fee": "fee",
    "carrier": "carrier",
    "truck": "truck",
    "unit": "unit",
    "currency": "currency",
}
_WHOLE_HEADINGS = {
    "carrier": word(r"(?:carrier|haulier|hauler|forwarder|spediteur|spedition|transporteur)"),
    "truck": word(r"(?:truck|vehicle|lorry|fahrzeug)[ _]?(?:type?|art)?"),
    "unit": word(r"(?:(?:price|rate)[ _])?(?:unit|basis)|per|uom|(?:preis)?einheit|unité"),
    "currency": word(r"currency|ccy|währung|devise|valuta|moneda|waluta"),
}
_SIDES: tuple[Quantity, ...] = "distance", "load"
_CURRENCY = word(CURRENCY)
_PLAIN_UNIT = word(r"unit|uom|einheit|unité")
_NAMED = "carrier", "truck"
_FEE = word(r"(?:base|fixed|flat|call[ -]?out)[ _](?:fee|charge|price|cost)|grund(?:preis|gebühr)")


def find_list(
    grid: Grid, columns: Mapping[str, str | None], truck_types: Collection[str]
) -> Layout | None:
    """`columns` may also give the headings of `truck_types`."""
    columns = {name: text for name, text in columns.items() if name not in truck_types}
    if unknown := columns.keys() - _ROLES.keys():
        message = f"A tariff has no column {min(unknown)!r}"
        remedy = f"`columns` takes {', '.join([*_ROLES, *truck_types])}"
        raise InputError(Problem(message, remedy, grid.file))
    filled = [i for i in range(len(grid.rows)) if not is_blank(grid, i)]
    for k, header in enumerate(filled[:-1][:HEADER_WITHIN_ROWS]):
        if sum(bool(label_at(grid, header, j)) for j in range(len(grid.rows[header]))) > 1:
            continue
        roles = _roles(grid, header, columns)
        sides = roles["distance"][:1] + roles["load"][:1]
        if not (roles["price"] and sides):
            continue
        below = filled[k + 1 :]
        if len(below) > 1 and _is_units(grid, below[0], sides + roles["price"]):
            grid, below = _with_units(grid, header, below[0]), below[1:]
        if any(label_at(grid, below[0], j) for j in sides):
            grid = _with_own_units(grid, header, below, roles)
            _settle_rivals(grid, header, below, roles)
            return _read(grid, unmerged(grid), header, below, roles)
    return None


def _is_units(grid: Grid, i: int, columns: list[int]) -> bool:
    """Whether the row holds only units, such as `km, kg, €/t`."""
    texts = [split_per(text_at(grid, i, j))[0].strip("([ ])") for j in columns]
    return all(re.fullmatch(rf"(?i){UNIT}|{CURRENCY}|-|", text) for text in texts)


def _with_units(grid: Grid, header: int, units: int) -> Grid:
    rows = list(grid.rows)
    rows[header] = [
        f"{text_at(grid, header, j)} {text_at(grid, units, j)}".strip() or None
        for j in range(len(rows[header]))
    ]
    return replace(grid, rows=rows)


def _roles(grid: Grid, header: int, columns: Mapping[str, str | None]) -> dict[str, list[int]]:
    named = {text.casefold(): _ROLES[name] for name, text in columns.items() if text}
    roles: dict[str, list[int]] = {role: [] for role in _ROLES.values()}
    role = None
    for j in range(len(grid.rows[header])):
        text = text_at(grid, header, j)
        if text.casefold() in named:
            role = named[text.casefold()]
        elif not (role in _SIDES and TO.fullmatch(text)):
            role = _role(text)
            role = None if role in map(_ROLES.get, columns) else role
        if role:
            roles[role].append(j)
    if not roles["price"]:  # a flat charge with no rate beside it is the price
        roles["price"], roles["fee"] = roles["fee"], []
    return roles


def _role(header: str) -> str | None:
    rest, per = split_per(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    quantities = mentions(rest)
    for role, heading in _WHOLE_HEADINGS.items():
        if heading.fullmatch(header.lower().removesuffix(" name")):
            return role
    if MINIMUM.search(rest) and not quantities:
        return "minimum"
    if _FEE.search(rest) and per <= {"trip"}:
        return "fee"
    if PRICE.search(rest) or (per and not quantities):
        return "price"
    return quantities[0][1] if len(quantities) == 1 else None


def _settle_rivals(grid: Grid, header: int, below: list[int], roles: dict[str, list[int]]) -> None:
    """Leave each role one column, or a band's two. A heading that states its unit beats one that
    does not, and rivals that remain are an error."""
    for name, role in _ROLES.items():
        stated = [j for j in roles[role] if _states_unit(text_at(grid, header, j), role)]
        for columns in (roles[role], stated or roles[role]):
            if len(columns) < 2 or (role in _SIDES and _is_band(grid, header, below, columns)):
                roles[role] = columns
                break
        else:
            found = ", ".join(repr(text_at(grid, header, j)) for j in columns)
            remedy = f"Name the one to use, as in `columns: {{{name}: ...}}`"
            raise InputError(
                grid.problem(header, None, f"Several columns could be the {role}: {found}", remedy)
            )


def _states_unit(heading: str, role: str) -> bool:
    if role == "price":  # `price` is our own name, so it yields to no other
        return heading.lower() == role or bool(_CURRENCY.search(heading) or split_per(heading)[1])
    return any(units_in(heading, side) for side in _SIDES if side == role)


def _is_band(grid: Grid, header: int, below: list[int], columns: list[int]) -> bool:
    """Whether these are a `from` and a `to`: by their headings, or as each band meets the next."""
    if len(columns) != 2:
        return False
    start, end = (text_at(grid, header, j) for j in columns)
    if FROM.search(start) or MINIMUM.search(start) or TO.search(end):
        return True
    lows, highs = (
        read_numbers([grid.rows[i][j] for i in below], style=grid.style).values for j in columns
    )
    bands = sorted({(a, b) for a, b in zip(lows, highs, strict=True) if a is not None and b})
    return bool(bands) and (
        bands[0][0] == 0 or any(0 <= b[0] - a[1] <= 1 for a, b in pairwise(bands))
    )


def _with_own_units(grid: Grid, header: int, below: list[int], roles: dict[str, list[int]]) -> Grid:
    """The grid with the unit in the heading of a distance or load that has a `unit` beside it.
    That column then says nothing of the prices."""
    rows = [*grid.rows[:header], list(grid.rows[header]), *grid.rows[header + 1 :]]
    for side in _SIDES:
        for j in roles[side][-1:]:
            heading = text_at(grid, header, j)
            if j + 1 not in roles["unit"] or units_in(heading, side):
                continue
            texts = {text_at(grid, i, j + 1) for i in below} - {""}
            is_plain = _PLAIN_UNIT.fullmatch(text_at(grid, header, j + 1))
            if is_plain and all(re.fullmatch(UNIT, t.lower()) and units_in(t, side) for t in texts):
                rows[header][j] = " ".join([heading, *sorted(texts)])
                roles["unit"].remove(j + 1)
                roles["own unit"] = [*roles.get("own unit", ()), j + 1]
    return replace(grid, rows=rows)


def _read(
    grid: Grid, spread: Grid, header: int, below: list[int], roles: dict[str, list[int]]
) -> Layout:
    (price,) = roles["price"]
    if roles["load"]:  # then a vehicle only describes the band of loads
        roles["truck"] = []
    sides = [roles["distance"], roles["load"]]
    labels: list[list[Label]] = [[], []]
    entries: list[PriceCell] = []
    problems = []
    spellings: dict[tuple[str, ...], str] = {}  # `NORTH` and `North.` are one carrier
    for i in _without_totals(grid, below):
        found_at = [_label(spread, i, side) for side in sides]
        missing = [side for side, at in zip(sides, found_at, strict=True) if side and not at]
        if not missing:
            for side_labels, label in zip(labels, found_at, strict=True):
                side_labels += [label] if label else []
            carrier, truck = ("".join(text_at(spread, i, j) for j in roles[r]) for r in _NAMED)
            carrier = spellings.setdefault(tuple(plain_words(carrier)), carrier)
            minimums = tuple((i, j) for j in roles["minimum"])
            fee, k = next(((i, j) for j in roles["fee"]), None), len(entries)
            entries.append(PriceCell((i, price), k, k, minimums, carrier, truck, fee))
        elif not _is_no_quote(grid, i, header, price, is_labelled=any(found_at)):
            text = " to ".join(filter(None, (text_at(grid, i, j) for j in missing[0])))
            what = "distance" if missing[0] is sides[0] else "load"
            message = f"{text!r} is not a {what}" if text else f"The {what} is missing"
            problems.append(grid.problem(i, missing[0][0], message, "Write it like 50 or 21-50"))
    raise_if_any(problems)
    captions = [" ".join(text_at(grid, header, j) for j in side) for side in sides]
    down, across = (
        Side(as_captioned(side_labels, MINIMUM.sub("from", caption)), caption)
        for side_labels, caption in zip(labels, captions, strict=True)
    )
    notes = notes_outside(grid, header, entries[-1].place[0] if entries else header)
    body = [entry.place[0] for entry in entries]
    units = {
        j: {text_at(spread, i, j) for i in body} - {""} for j in roles["unit"] + roles["currency"]
    }
    # A column of units that says nothing of the prices is not read.
    idle = [j for j in roles["unit"] if not all(stated_per(text) for text in units[j])]
    return Layout(
        down,
        across,
        entries,
        [text_at(grid, header, price)],
        notes,
        is_list=True,
        unread=unread_columns(grid, [header], body, {*chain(*roles.values())} - {*idle}),
        units=sorted(text for j, texts in units.items() if j not in idle for text in texts),
    )


def _without_totals(grid: Grid, rows: list[int]) -> list[int]:
    """A row of totals may add up the distances and loads too. A carrier called Total has several
    rows in a run, so it stays."""
    firsts = ["", *(_first_text(grid, i) for i in rows), ""]
    return [
        i
        for i, before, text, after in zip(rows, firsts, firsts[1:], firsts[2:], strict=False)
        if text in (before, after) or not is_summary(text)
    ]


def _first_text(grid: Grid, i: int) -> str:
    return next(filter(None, (text_at(grid, i, j) for j in range(len(grid.rows[i])))), "")


def _label(grid: Grid, i: int, columns: list[int]) -> Label | None:
    cells = [label_at(grid, i, j) for j in columns]
    if len(cells) < 2 or cells[0] is None:
        return cells[0] if cells else None
    is_unreadable = cells[1] is None and any(map(str.isdigit, text_at(grid, i, columns[1])))
    return None if is_unreadable else from_to(cells[0], cells[1])


def _is_no_quote(grid: Grid, i: int, header: int, price: int, is_labelled: bool) -> bool:
    """Whether the row is a note, a total or a repeated header."""
    if is_labelled:
        return False
    first = _first_text(grid, i)
    is_about_all = is_summary(first) or MINIMUM.match(first)
    is_priced = any(map(str.isdigit, text_at(grid, i, price)))
    return bool(is_about_all) or not is_priced or grid.rows[i] == grid.rows[header]
