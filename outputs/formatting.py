"""Formatting numbers, dates and names for display."""

import datetime
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # importing it loads the whole schema, which would slow the small commands
    from ..config.day import Stop

# XML cannot hold these at all, and in a page they are invisible.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
_FORMULA_START = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=[ \"]*[=+\-@])")
_NUMBER = re.compile(r"[+-]?\d+(?:\.\d+)?")


def printable(text: str) -> str:
    """Replace the control characters that XML cannot hold with U+FFFD."""
    return _UNPRINTABLE.sub("\ufffd", text)


def csv_text(text: str) -> str:
    """Put an apostrophe before any text that a spreadsheet would run as a formula."""
    return text if _NUMBER.fullmatch(text) else _FORMULA_START.sub("'", printable(text))


def money(amount: float, currency: str | None = None) -> str:
    return f"{amount:,.2f} {currency}" if currency else f"{amount:,.2f}"


def km(distance_km: float) -> str:
    return f"{distance_km:,.1f} km"


def length_text(distance_km: float) -> str:
    """A distance in kilometres or, under one kilometre, to the nearest ten metres."""
    return km(distance_km) if distance_km >= 0.995 else f"{max(1, round(distance_km * 100))}0 m"


def percent(fraction: float, decimals: int = 1) -> str:
    return f"{fraction * 100:,.{decimals}f} %"


def count(number: int, noun: str) -> str:
    """`1 trip`, `2 trips`. Only for nouns with a regular plural."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def long_date(date: datetime.date) -> str:
    return f"{date:%A} {date.day} {date:%B %Y}"


def name_of(stops: Mapping[str, "Stop"], stop_id: str) -> str | None:
    """The stop's name, or None if it has none or is unknown.

    A trip kept from an earlier plan may go to a stop that is no longer in the day's tables.
    """
    return stops[stop_id].name if stop_id in stops else None


def label_of(stops: Mapping[str, "Stop"], stop_id: str) -> str:
    """`North quarry (D1)`, or the id alone."""
    name = name_of(stops, stop_id)
    return f"{name} ({stop_id})" if name and name != stop_id else stop_id
