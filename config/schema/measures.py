"""Numbers that a scenario may write with a unit: `25 short tons`, `11'6"`, `$1.85/mile`."""

import re
from collections.abc import Callable
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, ValidationInfo

from ..common.units import KM_PER_MILE
from ..tables.cells.cell import quoted
from ..tables.cells.decimal_mark import Style
from ..tables.cells.measures import alike, convert, rate_in, says_tons, unit_named
from ..tables.cells.numbers import read_numbers

_POSITIVE = Field(gt=0, json_schema_extra={"takesUnit": True})
_NOT_NEGATIVE = Field(ge=0, json_schema_extra={"takesUnit": True})
_LITRES_PER_GALLON = {"us": 3.785411784, "imperial": 4.54609}
_MPG = re.compile(r"(\d{1,3}(?:\.\d+)?) ?mpg", re.IGNORECASE)
_PER = re.compile(r"/|\bper\b")
_HOURS_AND_MINUTES = re.compile(r"(\d{1,2}) ?h ?(\d\d?)(?: ?min)?")


def _with_unit(read: Callable[[str, str], float]) -> BeforeValidator:
    """`read` gets text that is no plain number, and the scenario's `units`."""

    def validate(value: Any, info: ValidationInfo) -> Any:
        if not isinstance(value, str) or not any(map(str.isdecimal, value)):
            return value
        if re.fullmatch(r"[-+\d_.,eE ]+", value):
            return value
        return read(str(value), (info.context or {}).get("units", "metric"))

    return BeforeValidator(validate)


def _number(text: str, unit: str | None, ton: str = "t") -> float:
    """`30,000 lb` has a thousands separator. `1,250 t` is ambiguous, and is refused."""
    numbers = read_numbers([text], unit, style=Style(separator=","), ton=ton)
    if (value := numbers.values[0]) is not None:
        return value
    example = {"t": "12500 kg or 25 short tons", "m": "360 cm or 12 ft 6 in", None: "$12.50"}
    raise ValueError(
        f"{numbers.faults[0].message}. Write one number with a decimal point, such as 12.5, or "
        f"{example.get(unit, '90 min or 1.5 h')}"
    )


def _measure(unit: str) -> BeforeValidator:
    def read(text: str, units: str) -> float:
        if unit == "t" and units != "us" and says_tons(text):
            raise ValueError(f"{quoted(text)} is ambiguous. Write t, short tons or long tons")
        if both := _HOURS_AND_MINUTES.fullmatch(text):
            text = f"{int(both[1]) * 60 + int(both[2])} min"
        return _number(text, unit, "short ton")

    return _with_unit(read)


def _price(per: str) -> BeforeValidator:
    def read(text: str, _: str) -> float:
        amount, *rest = _PER.split(text, maxsplit=1)
        if not rest:
            return _number(text, None)
        count, word = rate_in(f"/{rest[0].strip()}") or (1, "")
        unit = unit_named(word)
        if per == word.lower() == "day":
            return _number(amount.strip(), None)
        if per == "day" or not unit or not alike(unit, per):
            raise ValueError(f"{quoted(text)} cannot be turned into a price per {per}")
        return _number(amount.strip(), None) / convert(count, unit, per)

    return _with_unit(read)


def _fuel(text: str, units: str) -> float:
    found = _MPG.fullmatch(text)
    if not found or not float(found[1]):
        raise ValueError(f"{quoted(text)} is not a fuel use. Write litres per 100 km, or 7.5 mpg")
    if units not in _LITRES_PER_GALLON:
        raise ValueError("a gallon has two sizes. Set `units` to us or imperial")
    return 100 * _LITRES_PER_GALLON[units] / (float(found[1]) * KM_PER_MILE)


Tonnes = Annotated[float, _POSITIVE, _measure("t")]
TonnesOrZero = Annotated[float, _NOT_NEGATIVE, _measure("t")]
Metres = Annotated[float, _POSITIVE, _measure("m")]
Minutes = Annotated[float, _NOT_NEGATIVE, _measure("min")]
HoursLong = Annotated[float, _POSITIVE, _measure("h")]
PerDay = Annotated[float, _NOT_NEGATIVE, _price("day")]
PerHour = Annotated[float, _NOT_NEGATIVE, _price("h")]
PerKm = Annotated[float, _NOT_NEGATIVE, _price("km")]
LitresPer100Km = Annotated[float, _NOT_NEGATIVE, _with_unit(_fuel)]
