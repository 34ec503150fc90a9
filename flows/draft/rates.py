"""The scenario's `tariffs`: each rate sheet, with the terms that its notes give."""

import re
from collections.abc import Iterator, Sequence

from ...config.common.errors import InputError
from ...config.scenario.marks import MARK
from ...config.tables.cells.cell import listed
from ...config.tables.cells.measures import says_tons
from ...config.tables.cells.words import plain_words
from ...costing.sheets.by_truck import TruckTypes
from ...costing.sheets.captions import UNIT
from ...costing.sheets.interpret import notes_on_terms
from ...costing.sheets.layout import Layout
from ...costing.sheets.read import read_rate_tables
from .lines import Lines, comment, inline_mapping
from .survey import Sheet

_WEIGHT = rf"(?<![\d.,])(\d+(?:\.\d\d?)? ?(?:{UNIT}))(?!\w)"
_CHOICES = {
    "per": "trip, t, short-ton, km, mi, t-km or t-mi",
    "across": "load or distance",
    "distance_unit": "km or mi",
    "load_unit": "t, kg, lb, short-ton or long-ton",
    "minimum": "the least price of a trip",
    "decimal": "'.' or ','",
}
_TERMS = {
    "trucks": "How many trucks can you have?",
    "minimum_load_t": "Write one weight, or {TYPE: WEIGHT} for each truck type.",
}


def priced_types(sheet: Sheet, types: Sequence[str]) -> list[str] | None:
    """The truck types that the sheet prices, as `types` spells them. None if it prices any."""
    layout = sheet.layout(types)
    headings = dict.fromkeys(entry.truck for entry in layout.entries) if layout else {"": None}
    known = TruckTypes(tuple(types), before_loads=True)
    return None if "" in headings else [n for h in headings for n in known.headed(h) or [h]]


def captions(sheet: Sheet) -> list[str]:
    """The sheet's headings, notes and labels' units: the text that may state a unit."""
    if (layout := sheet.layout(())) is None:
        return []
    sides = layout.down, layout.across
    units = {label.unit for side in sides for label in side.labels}
    return [*layout.headings, *layout.notes, *layout.units, *(s.caption for s in sides), *units]


def goods_named(sheet: Sheet, goods: Sequence[str]) -> str:
    """The goods in the name of the sheet or its file, or `*` for all."""
    title = f" {' '.join(plain_words(sheet.title))} "
    named = [name for name in goods if f" {' '.join(plain_words(name))} " in title]
    return max(named, key=len, default="*")


def rate_lines(sheet: Sheet, types: Sequence[str], is_us: bool) -> Lines:
    """The table's settings, after its file."""
    layout = sheet.layout(types)
    return [*_questions(sheet, types, is_us), *(_terms(layout, types, is_us) if layout else ())]


def _questions(sheet: Sheet, types: Sequence[str], is_us: bool) -> Iterator[str]:
    """A marked line for each setting without which the reader refuses the sheet."""
    known = TruckTypes(tuple(types), before_loads=True)
    try:
        read_rate_tables(sheet.as_rates, "", known, any_type=True, is_us=is_us)
    except InputError as error:
        for key, choices in _CHOICES.items():
            if asking := next((p for p in error.problems if f"`{key}`" in p.remedy), None):
                yield from comment(f"{asking.message}. Write {choices}.")
                yield f"{key}: {MARK}"


def _terms(layout: Layout, types: Sequence[str], is_us: bool) -> Iterator[str]:
    for key, notes in notes_on_terms(layout).items():
        if notes:
            text = " ".join(notes)
            value = _count(text) if key == "trucks" else _minimum_loads(text, types, is_us)
            yield from comment(f"The sheet says {listed(notes)}. {'' if value else _TERMS[key]}")
            yield f"{key}: {value or MARK}"


def _count(note: str) -> str | None:
    numbers = re.findall(r"\d+", note)
    return numbers[0] if len(numbers) == 1 and int(numbers[0]) else None


def _minimum_loads(note: str, types: Sequence[str], is_us: bool) -> str | None:
    """None unless every number in the note is accounted for."""
    if says_tons(note) and not is_us:
        return None
    by_type, rest = {}, note
    for name in sorted(types, key=len, reverse=True):
        if found := re.search(rf"(?i)(?<!\w){re.escape(name)}s?:? {_WEIGHT}", rest):
            by_type[name], rest = found[1], rest.replace(found[0], "")
    if by_type:
        return None if re.search(r"\d", rest) else inline_mapping(by_type)
    is_for_all = not any(name.casefold() in note.casefold() for name in types)
    found = re.fullmatch(rf"(?i)[^\d]*{_WEIGHT}\W*", note)
    return found[1] if found and is_for_all else None
