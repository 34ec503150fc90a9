"""The words of the printed pages in the scenario's language, and its units."""

import datetime
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from ....config.common.hours import Periods
from ....config.common.units import clock
from ....config.day import Terms
from ....routing.model.route import Restriction
from ...formatting import UNITS, Units
from ...pages import TEMPLATES

_WAY_ID = re.compile(r"way -?\d+")
_FIGURE = re.compile(r"(\d+(?:\.\d+)?) (t|m)\b")


@dataclass(frozen=True, eq=False)
class Wording:
    language: str
    words: Mapping[str, Any]
    """The content of the language's file."""
    units: Units

    def say(self, key: str, *values: object) -> str:
        text: str = self.words[key]
        return text.format(*values)

    def count(self, key: str, number: float) -> str:
        """`1 trip`, `2.5 spaces`."""
        figure = self.units.number(number, 1, trim=True)
        return f"{figure} {self.words[key][figure != '1']}"

    def term(self, table: str, english: str) -> str:
        """A word from the routing, translated if the language's file lists it."""
        return str(self.words.get(table, {}).get(english, english))

    def date(self, date: datetime.date) -> str:
        weekday, month = (
            self.words["weekdays"][date.weekday()],
            self.words["months"][date.month - 1],
        )
        return self.say("date", weekday, date.day, month, date.year)

    def money(self, amount: float, currency: str | None) -> str:
        return f"{self.units.number(amount, 2)} {currency or ''}".rstrip()

    def hours(self, periods: Periods | None) -> str:
        spans = ", ".join(f"{clock(opens)}–{clock(closes)}" for opens, closes in periods or ())
        return spans and self.say("open", spans)

    def window(self, terms: Terms) -> str:
        """When the order is wanted; empty for any time."""
        first, last = terms.earliest_min, terms.latest_min
        if first is not None and last is not None:
            parts = [f"{clock(first)}–{clock(last)}"]
        else:
            times = {"from": first, "by": last}
            parts = [self.say(key, clock(at)) for key, at in times.items() if at is not None]
        if terms.every_min is not None:
            parts.append(self.say("every", terms.every_min))
        return self.say("wanted", ", ".join(parts)) if parts else ""

    def road(self, name: str) -> str:
        """The road's name, but never an OSM way id, which no driver can use."""
        return self.say("unnamed") if _WAY_ID.fullmatch(name) else name

    def figures(self, text: str) -> str:
        """A sign's text with its tonnes and metres in the reader's units."""

        def converted(found: re.Match[str]) -> str:
            value = float(found[1])
            return (
                self.units.weight(value) if found[2] == "t" else self.units.size(value, limit=True)
            )

        return _FIGURE.sub(converted, text)

    def sign(self, limit: Restriction) -> str:
        """`height 4 m`, `no lorries (06:00-10:00)`."""
        if _FIGURE.match(limit.sign):
            return f"{self.term('limits', limit.kind)} {self.figures(limit.sign)}"
        sign, bracket, proviso = limit.sign.partition(" (")
        return ": ".join(self.term("signs", part) for part in sign.split(": ")) + bracket + proviso


@cache
def wording_of(language: str, units: str) -> Wording:
    path = TEMPLATES / "paperwork" / "languages" / f"{language}.toml"
    words = tomllib.loads(path.read_text(encoding="utf-8"))
    return Wording(language, words, replace(UNITS[units], decimal_comma=words["decimal_comma"]))
