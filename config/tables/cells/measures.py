"""Units of measure, as people write them in headers and cells."""

import re

from ...common.units import METRES_PER, TONNES_PER

TONS_WARNING = "Tons are read as metric tonnes. For others write `short tons` or `long tons`"

# The size of each unit, by dimension.
_SIZES = {"mass": TONNES_PER, "length": METRES_PER, "time": {"h": 1.0, "min": 1 / 60}}
_DIMENSIONS = {unit: dimension for dimension, sizes in _SIZES.items() for unit in sizes}
# The units that tables may use, and their other spellings. Not inches: "in" is usually a word.
_OTHER_SPELLINGS = {
    "t": "to tn te mt tne tonne tonnes tonnen tonelada toneladas ton tons т "
    "metricton metrictons metrictonne metrictonnes",
    "kg": "kgs kgm kilo kilos kilogram kilograms kilogramm kilogramms kilogramme kilogrammes кг",
    "lb": "lbs pound pounds",
    "short ton": "shortton shorttons uston ustons",
    "long ton": "longton longtons imperialton imperialtons ukton uktons",
    "km": "kms kilometre kilometres kilometer kilometers "
    "kilomètre kilomètres kilómetro kilómetros км",
    "m": "metre metres meter meters",
    "cm": "",
    "mm": "",
    "mi": "mile miles",
    "ft": "foot feet",
    "h": "hr hrs hour hours std stunde stunden heures horas",
    "min": "mins minute minutes minuten",
}
_SPELLINGS = {
    spelling: unit
    for unit, others in _OTHER_SPELLINGS.items()
    for spelling in [unit, *others.split()]
}
_FILLERS = ("°", "deg", "degrees", "yyyy-mm-dd", "hh:mm")
_WORD = re.compile(r"(?:short|long|metric|us|uk|imperial)[ _]ton\w*|[^\W\d_]+", re.IGNORECASE)
_NO_WEIGHT = re.compile(
    r"(?<![a-z])(m3|m³|cbm|yd3|yd³|cy|cu\.? ?(?:yds?|ft|m)|cubic \w+|litres?|liters?|gal(?:lons?)?|"
    r"pal|pallets?|paletten|pcs|pieces|stk|bags?|cwt|kt|loads|000s?)(?![a-z])",
    re.IGNORECASE,
)
_RATE = re.compile(
    rf"(?:/|\b(?:per|pro|je|par)\b) ?(100|1000)? ?({_WORD.pattern})(?![^\W_])", re.IGNORECASE
)
_CENTS = re.compile(r"¢|\b(?:pence|cents?|ct)\b|\b[pc] ?(?:/|per\b)", re.IGNORECASE)


def unit_named(word: str) -> str | None:
    """The unit that a word spells, such as `lb` for "Pounds", or None."""
    return _SPELLINGS.get(re.sub(r"[ _.]", "", word.casefold()))


def spellings_of(unit: str) -> list[str]:
    """Every spelling of a unit, in lower case, its own name first."""
    return [unit, *_OTHER_SPELLINGS[unit].split()]


def is_filler(cell: object) -> bool:
    """Whether a cell could stand in a row of units under a header: `kg`, `(°)`, a dash, nothing."""
    if not isinstance(cell, str):
        return cell is None
    word = cell.strip("()[]").removeprefix("in ")
    return word.lower() in _FILLERS or not word.strip("-–—=") or bool(unit_named(word))


def alike(unit: str, other: str) -> bool:
    """Whether both units measure the same dimension: mass, length or time."""
    return _DIMENSIONS[unit] == _DIMENSIONS[other]


def convert(value: float, unit: str, to: str) -> float:
    """Convert a value between two units of the same dimension."""
    if unit == to:
        return value
    sizes = _SIZES[_DIMENSIONS[unit]]
    # Rounded, so that 7500 kg gives exactly the same float as 7.5 t.
    return float(f"{value * sizes[unit] / sizes[to]:.14g}")


def unit_in(text: str, like: str) -> str | None:
    """The last unit in a header with the same dimension as `like`: `lb` in "Weight (lbs)"."""
    words = _WORD.findall(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
    # "to" is German for tonnes, but in a header it is mostly English.
    units = [unit_named(w) for w in words if w.lower() != "to" or f"({w})" in text]
    return next((unit for unit in reversed(units) if unit and alike(unit, like)), None)


def foreign_unit_in(text: str) -> str | None:
    """A unit in the text that cannot be converted to tonnes, such as pallets, or None."""
    return found[1] if (found := _NO_WEIGHT.search(text)) else None


def rate_in(text: str) -> tuple[int, str] | None:
    """What a price is for, as a count and a word: (100, "kg") in "EUR/100 kg". None if unsaid."""
    found = _RATE.findall(text.replace("_", " "))
    return (int(found[-1][0] or 1), found[-1][1]) if found else None


def says_cents(text: str) -> bool:
    """Whether a header gives money in hundredths, as `p/mile` and `ct/km` do."""
    return bool(_CENTS.search(text))


def says_tons(text: str) -> bool:
    """Whether the text says just "ton" or "tons", which could be short, long or metric."""
    return any(word.lower() in ("ton", "tons") for word in _WORD.findall(text))
