"""Numbers as people write them. The decimal mark is decided for a whole column at once."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...common import limits
from .cell import Cell, Fault, Reading, quoted, read_each, text_of
from .decimal_mark import Marks, Style
from .measures import TONS_WARNING, alike, convert, foreign_unit_in, says_tons, unit_named

_SIGNS = {"€": "EUR", "£": "GBP", "US$": "USD", "R$": "BRL", "₹": "INR", "zł": "PLN", "₦": "NGN"}
_CURRENCY = re.compile(
    r"[A-Z]{0,2}[$£¥₠-₿¢]|zł|Kč|kr\.?|Fr\.?|Ft|Rs\.?|lei|(?i:euros?|EUR|USD|GBP|CHF)|"
    "AED|ARS|AUD|BDT|BGN|BRL|CAD|CLP|CNY|COP|CZK|DKK|EGP|GHS|HKD|HUF|IDR|ILS|INR|ISK|JOD|JPY|KES|"
    "KRW|MAD|MXN|MYR|NGN|NOK|NZD|PEN|PHP|PKR|PLN|QAR|RON|RSD|RUB|SAR|SEK|SGD|THB|TRY|UAH|VND|ZAR"
)
_PLAIN = re.compile(r"-?\d{1,15}(?:\.(?:\d\d?|\d{4,}))?")
_PARTS = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[^\d\s.,+-]{1,4}\.?)?? ?(?P<late_sign>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?)(?:[.,](?:--?)?)?(?:[eE](?P<power>[-+]?\d{1,3}))?"
    r"(?P<end_sign>-?) ?(?P<after>[^\d\s.,+-]\D*)?"
)
_PLAIN_SIGNS = str.maketrans("−–’‘`\xa0\u202f\u2009٫٬．，", "--'''   .'.,")
_AMBIGUOUS = re.compile(r"[^\D0]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[^\D0]\d{0,2}(?:([.,' ])\d{3})(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3}")
_OTHER = {".": ",", ",": "."}
_DURATION = re.compile(r"(\d{1,3}):([0-5]\d)(:00)?")
_FEET_AND_INCHES = re.compile(
    r"(?:(\d{1,3}(?:\.\d+)?) ?(?:'|′|ft\.?|feet|foot)[ -]?)?"
    r"(?:(\d{1,4}(?:\.\d+)?) ?(\"|''|″|”|in\.?|inch|inches)?)?",
    re.IGNORECASE,
)
_LONGEST = 100  # characters; longer text is no number, and would slow the patterns down
_SAMPLE_CELLS = 3000  # enough to see a file's number style without parsing it twice


@dataclass(frozen=True)
class Numbers(Reading):
    values: list[float | None]
    currencies: frozenset[str] = frozenset()
    """ISO codes, except for signs such as `$` that many currencies share."""


class _ParsedNumber(NamedTuple):
    """The parts of a number as it was written."""

    digits: str
    """Signed, with no marks but a decimal point, unless `doubtful`."""
    power: str = "0"
    decimal: str | None = None
    """The decimal mark that this spelling proves."""
    group: str | None = None
    doubtful: str | None = None
    """A mark that may be the decimal mark or a thousands separator."""
    unit: str | None = None
    currency: str | None = None


def read_numbers(
    cells: Sequence[Cell],
    unit: str | None = None,
    decimal: str | None = None,
    *,
    written_in: str | None = None,
    style: Style | None = None,
    ton: str = "t",
) -> Numbers:
    """Read a column of numbers and convert them to `unit`.

    A number without its own unit is taken to be in `written_in`. With no `unit`, the cells must
    be plain numbers or money. `decimal` fixes the decimal mark; `style` helps to infer it.
    A plain "ton" in a cell is the unit `ton`.
    """
    style = style or Style()
    texts = dict.fromkeys(cell for cell in cells if type(cell) is str)
    plain = {text: float(text) for text in texts if _PLAIN.fullmatch(text)}
    others = {text: written for text in texts if text not in plain and (written := _parse(text))}
    marks = Marks(
        style,
        decimal or style.decimal,
        proved={w.decimal for w in others.values() if w.decimal} | {"." for t in plain if "." in t},
        doubted={w.doubtful for w in others.values() if w.doubtful},
        has_whole_numbers=bool(plain) or any(type(cell) in (int, float) for cell in cells),
    )

    def read(cell: Cell) -> float:
        cell_unit = written_in
        if isinstance(cell, str) and cell in plain:
            value = plain[cell]
        elif isinstance(cell, str) and (written := others.get(cell)):
            _check_label(cell, written, unit)
            cell_unit, digits = written.unit or written_in, written.digits
            if ton != "t" and written.unit == "t" and says_tons(cell):
                cell_unit = ton
            if written.doubtful:
                digits = marks.settle(cell, digits, cell_unit, written.currency)
            value = float(f"{digits}e{written.power}")
        elif isinstance(cell, int | float):
            value = float(cell)
        elif unit and alike(unit, "h") and (span := _DURATION.fullmatch(text_of(cell))):
            value, cell_unit = int(span[1]) + int(span[2]) / 60, "h"
        else:
            raise _not_a_number(cell, unit)
        if not abs(value) <= limits.NUMBER:
            raise Fault(f"{quoted(cell)} is not a number below {limits.NUMBER:g}", "Correct it")
        return convert(value, cell_unit, unit) if unit and cell_unit else value

    reading = read_each(cells, read)
    has_tons = any(written.unit == "t" and says_tons(text) for text, written in others.items())
    return Numbers(
        reading.values,
        reading.faults,
        marks.warnings + (TONS_WARNING,) * (has_tons and ton == "t"),
        frozenset(written.currency for written in others.values() if written.currency),
    )


def looks_numeric(cell: Cell) -> bool:
    """Whether it is a number in some style, with or without a unit or a currency."""
    if isinstance(cell, str):
        return bool(_PLAIN.fullmatch(cell) or _parse(cell))
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def currencies_in(text: str) -> set[str]:
    """The currencies whose signs or codes a header holds, by their code if the sign tells it."""
    words = re.findall(r"[^\W\d_]+|[^\w\s]", text)
    return {_currency_code(word) for word in words if _CURRENCY.fullmatch(word)}


def _currency_code(label: str) -> str:
    return "EUR" if label.lower().startswith("eur") else _SIGNS.get(label, label)


def style_of(rows: Sequence[Sequence[Cell]], decimal: str | None, separator: str | None) -> Style:
    """The number style of a file, from an evenly spread sample of its rows."""
    step = 1 + len(rows) * len(rows[0] if rows else ()) // _SAMPLE_CELLS
    texts = {cell for row in rows[::step] for cell in row if isinstance(cell, str)}
    found = [written for t in texts if ("." in t or "," in t) and (written := _parse(t))]
    return Style(
        decimal,
        separator,
        frozenset(written.decimal for written in found if written.decimal),
        frozenset(written.group for written in found if written.group),
    )


def _not_a_number(cell: Cell, unit: str | None) -> Fault:
    if isinstance(cell, str) and cell.startswith("#"):
        return Fault(
            f"{quoted(cell)} is not a number: the spreadsheet did not calculate this cell",
            "Open the file in the spreadsheet, correct the cell if needed, and save it",
        )
    if isinstance(cell, datetime.date):
        return Fault(
            f"The cell holds the date {quoted(cell)}, not a number",
            "Spreadsheets take 12.5 or 1/2 for a date: format the cell as a number, type it again",
        )
    if unit == "t" and (foreign := foreign_unit_in(text_of(cell))):
        message = f"{quoted(cell)} counts in {foreign}, which cannot be turned into tonnes"
        return Fault(message, "Give the weight in t, kg or lb")
    example = f"12.5 or 12.5 {unit}" if unit else "12.5"
    return Fault(f"{quoted(cell)} is not a number", f"Write one number, such as {example}")


def _check_label(text: str, written: _ParsedNumber, unit: str | None) -> None:
    if unit is None and written.unit:
        raise Fault(f"{quoted(text)} has a unit, where a plain number belongs", "Leave it out")
    if unit and (written.currency or not alike(written.unit or unit, unit)):
        raise Fault(f"{quoted(text)} cannot be turned into {unit}", f"Give it in {unit}")


def _parse(text: str) -> _ParsedNumber | None:
    text = text.translate(_PLAIN_SIGNS).removeprefix("'")
    if feet := _in_feet(text):
        return feet
    if bracketed := text.startswith("(") and text.endswith(")"):  # accounting style: (5) is -5
        text = text[1:-1]
    parts = _PARTS.fullmatch(" ".join(text.split())) if len(text) < _LONGEST else None
    if not parts or not (written := _digits(parts["digits"], bool(parts["power"]))):
        return None
    unit = currency = None
    if parts["before"] and parts["after"]:
        return None
    if label := parts["before"] or parts["after"]:
        if _CURRENCY.fullmatch(label):
            currency = _currency_code(label)
        elif parts["before"] or not (unit := unit_named(label)):
            return None
    minuses = bracketed + sum(parts[key] == "-" for key in ("sign", "late_sign", "end_sign"))
    if minuses > 1:
        return None
    return written._replace(
        digits="-" * minuses + written.digits,
        power=parts["power"] or "0",
        unit=unit,
        currency=currency,
    )


def _in_feet(text: str) -> _ParsedNumber | None:
    """Feet and inches: `11'6"`, `12 ft 6 in`, `13'` or `162 in`."""
    if not (parts := _FEET_AND_INCHES.fullmatch(text)):
        return None
    feet, inches, mark = parts.groups()
    if feet is None and mark is None:
        return None
    # 1'000 is a Swiss thousand, and `12.5 ft` is read like any other number with a unit.
    if feet and (len((inches or "").partition(".")[0]) > 2 or float(inches or 0) >= 12):
        return None
    if inches is None and text[-1] not in "'′":
        return None
    return _ParsedNumber(f"{float(feet or 0) + float(inches or 0) / 12:.15f}", unit="ft")


def _digits(text: str, has_power: bool) -> _ParsedNumber | None:
    if text.isdecimal():
        return _ParsedNumber(text)
    if _AMBIGUOUS.fullmatch(text) and not has_power:
        return _ParsedNumber(text, doubtful=text[-4])
    if _GROUPED.fullmatch(text) and not has_power:
        group = text[-4] if text[-4] in _OTHER else None
        return _ParsedNumber(re.sub(r"\D", "", text), decimal=_OTHER.get(text[-4]), group=group)
    if not (parts := re.fullmatch(r"(.*)([.,])(\d+)", text)):
        return None
    whole, mark, fraction = parts.groups()
    if mark in whole or not (not whole or whole.isdecimal() or _GROUPED.fullmatch(whole)):
        return None
    group = _OTHER[mark] if _OTHER[mark] in whole else None
    return _ParsedNumber(re.sub(r"\D", "", whole) + f".{fraction}", decimal=mark, group=group)
