"""Units of measure, as people write them in headers and cells."""

import re

TONS_WARNING = "Tons are read as metric tonnes. For others write `short tons` or `long tons`"

# Each unit's dimension, its size in that dimension's first unit, and its other spellings.
_UNITS = {
    "t": ("mass", 1.0, "to tn te mt tne tonne tonnes tonnen tonelada toneladas ton tons т "
          "metricton metrictons metrictonne metrictonnes"),
    "kg": ("mass", 0.001, "kgs kgm kilo kilos kilogram kilograms kilogramm kilogrammes кг"),
    "lb": ("mass", 0.00045359237, "lbs pound pounds"),
    "short ton": ("mass", 0.90718474, "shortton shorttons uston ustons"),
    "long ton": ("mass", 1.0160469088, "longton longtons"),
    "km": ("length", 1.0, "kms kilometre kilometres kilometer kilometers км"),
    "m": ("length", 0.001, "metre metres meter meters"),
    "cm": ("length", 0.00001, ""),
    "mm": ("length", 0.000001, ""),
    "mi": ("length", 1.609344, "mile miles"),
    "ft": ("length", 0.0003048, "foot feet"),
    "h": ("time", 1.0, "hr hrs hour hours std stunden heures horas"),
    "min": ("time", 1 / 60, "mins minute minutes minuten"),
}  # fmt: skip
_SPELLINGS = {
    spelling: unit for unit, (*_, others) in _UNITS.items() for spelling in [unit, *others.split()]
}
_FILLERS = ("°", "deg", "degrees", "yyyy-mm-dd", "hh:mm")
_WORD = re.compile(r"(?:short|long|metric|us)[ _]ton\w*|[^\W\d_]+", re.IGNORECASE)
_NO_WEIGHT = re.compile(
    r"(?<![a-z])(m3|m³|cbm|yd3|litres?|liters?|pallets?|paletten|pcs|pieces|stk|bags?|cwt|kt|"
    r"loads|000s?)(?![a-z])",
    re.IGNORECASE,
)


def unit_named(word: str) -> str | None:
    return _SPELLINGS.get(re.sub(r"[ _.]", "", word.casefold()))


def is_filler(cell: object) -> bool:
    """Whether a cell could stand in a row of units under a header: `kg`, `(°)`, a dash, nothing."""
    if not isinstance(cell, str):
        return cell is None
    word = cell.strip("()[]").removeprefix("in ")
    return word.lower() in _FILLERS or not word.strip("-–—=") or bool(unit_named(word))


def alike(unit: str, other: str) -> bool:
    return _UNITS[unit][0] == _UNITS[other][0]


def convert(value: float, unit: str, to: str) -> float:
    if unit == to:
        return value
    # Rounded, so that 7500 kg is the very same float as 7.5 t.
    return float(f"{value * _UNITS[unit][1] / _UNITS[to][1]:.14g}")


def unit_in(text: str, like: str) -> str | None:
    """The last unit in a header that measures what `like` does: `lb` in "Weight (lbs)"."""
    words = _WORD.findall(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
    # "to" is German for tonnes, but in a header it is mostly English.
    units = [unit_named(w) for w in words if w.lower() != "to" or f"({w})" in text]
    return next((unit for unit in reversed(units) if unit and alike(unit, like)), None)


def foreign_unit_in(text: str) -> str | None:
    """A unit that cannot be turned into tonnes, such as pallets."""
    return found[1] if (found := _NO_WEIGHT.search(text)) else None


def says_tons(text: str) -> bool:
    """Whether it has a ton that could be the short, the long or the metric one."""
    return any(word.lower() in ("ton", "tons") for word in _WORD.findall(text))
