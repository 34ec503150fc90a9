"""Formatting numbers, dates and names for display."""

import datetime
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..config.common.units import KM_PER_MILE, METRES_PER, TONNES_PER

if TYPE_CHECKING:  # importing it loads the whole schema, which would slow the small commands
    from ..config.day import Day, Stop, StopKey

# XML cannot hold these at all, and in a page they are invisible.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
_FORMULA_START = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=[ \"]*[=+\-@])")
_NUMBER = re.compile(r"[+-]?\d+(?:\.\d+)?")
_SWAP_MARKS = str.maketrans(",.", ".,")


@dataclass(frozen=True)
class Units:
    """The units that people read. Each method takes a metric value and returns its text."""

    distance_unit: str = "km"
    km_per_unit: float = 1
    short_unit: str = "m"
    m_per_short_unit: float = 1
    weight_unit: str = "t"
    t_per_unit: float = 1
    weight_word: str = "tonne"
    decimal_comma: bool = False

    def number(self, value: float, decimals: int, *, trim: bool = False) -> str:
        text = f"{value:,.{decimals}f}"
        text = text.rstrip("0").rstrip(".") if trim and decimals else text
        return text.translate(_SWAP_MARKS) if self.decimal_comma else text

    def distance(self, distance_km: float, decimals: int = 1) -> str:
        return f"{self.number(distance_km / self.km_per_unit, decimals)} {self.distance_unit}"

    def length(self, distance_km: float) -> str:
        """A distance or, if it is short, its nearest ten metres, yards or feet."""
        if distance_km >= (0.995 if self.distance_unit == "km" else 0.3):
            return self.distance(distance_km)
        return f"{max(1, round(distance_km * 100 / self.m_per_short_unit))}0 {self.short_unit}"

    def weight(self, weight_t: float) -> str:
        decimals = 3 if self.t_per_unit == 1 else 2
        return f"{self.number(weight_t / self.t_per_unit, decimals, trim=True)} {self.weight_unit}"

    def size(self, size_m: float, *, limit: bool = False) -> str:
        """A height, width or length. Inches are rounded up for a truck and down for a `limit`."""
        metres = f"{self.number(size_m, 2, trim=True)} m"
        if self.distance_unit == "km":
            return metres
        # Whole inches that were stored as whole centimetres are up to 0.2 in out.
        exact = size_m / METRES_PER["in"]
        feet, inches = divmod(math.floor(exact + 0.2) if limit else math.ceil(exact - 0.2), 12)
        return f"{feet}'{inches}\"" + (f" ({metres})" if self.weight_unit == "t" else "")


UNITS = {
    "metric": Units(),
    "imperial": Units("mi", KM_PER_MILE, "yd", 3 * METRES_PER["ft"]),
    "us": Units("mi", KM_PER_MILE, "ft", METRES_PER["ft"], "tons", TONNES_PER["short ton"], "ton"),
}
"""By the scenario's `units`."""


def printable(text: str) -> str:
    """Replace the control characters that XML cannot hold with U+FFFD."""
    return _UNPRINTABLE.sub("\ufffd", text)


def csv_text(text: str) -> str:
    """Put an apostrophe before any text that a spreadsheet would run as a formula."""
    return text if _NUMBER.fullmatch(text) else _FORMULA_START.sub("'", printable(text))


def money(amount: float, currency: str | None = None) -> str:
    return f"{amount:,.2f} {currency}" if currency else f"{amount:,.2f}"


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
    return (
        f"{name} ({stop_id})"
        if name and not stop_id.startswith(f"{name} (") and name != stop_id
        else stop_id
    )


def stop_label(day: "Day", key: "StopKey") -> str:
    return label_of(day.depots if key.is_depot else day.sites, key.id)
