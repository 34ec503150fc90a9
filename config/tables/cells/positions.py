"""Latitudes and longitudes: decimal, in degrees and minutes, or both in one cell."""

import re
from collections.abc import Sequence

from .cell import Cell, Fault, Reading, quoted, read_each, text_of

_NAMES = {"lat": "latitude", "lon": "longitude"}
_AXES = {"N": "lat", "S": "lat", "E": "lon", "W": "lon"}
_PLAIN_SIGNS = str.maketrans("−–º˚′’‘´″”“．", "--°°''''\"\"\".")
_DECIMAL = re.compile(r"[-+]?\d{1,3}(?:[.,]\d+)?")
_DECIMALS = re.compile(rf"(?:{_DECIMAL.pattern} )*+")
_PART = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])? ?(?P<sign>[-+])?(?P<degrees>{_PART})"
    rf"(?: ?[°:D ] ?(?:(?P<minutes>{_PART})(?: ?[':M ] ?(?:(?P<seconds>{_PART}) ?(?:\"|'')?)?)?)?)?"
    r" ?(?P<after>[NSEW])?"
)
_WKT = re.compile(r"POINT ?Z? ?\( ?(\S+) (\S+?)(?: \S+)? ?\)")
_LONGEST = 100  # characters; longer text is no position, and would slow the patterns down


def read_degrees(cells: Sequence[Cell], axis: str) -> Reading:
    """Read a column of degrees on the axis `lat` or `lon`. `position_fault` checks the range."""
    kinds = set(map(type, cells))
    if kinds <= {float, type(None)}:
        return Reading(list(cells))
    if kinds == {str} and _DECIMALS.fullmatch(joined := " ".join(map(str, cells)) + " "):
        values = list(map(float, joined.replace(",", ".").split()))  # fast path: all plain decimals
        if len(values) == len(cells):
            return Reading(values)
    decimals = filter(_DECIMAL.fullmatch, [cell for cell in cells if type(cell) is str])
    known = {text: float(text.replace(",", ".")) for text in decimals}
    return read_each(cells, lambda cell: _degrees(cell, axis), known)


def _degrees(cell: Cell, axis: str) -> float:
    if isinstance(cell, int | float):
        return float(cell)
    text = _normalised(text_of(cell))
    if angle := _angle(text):
        if angle[1] not in (None, axis):
            message = f"{quoted(cell)} is not a {_NAMES[axis]}: latitude and longitude look swapped"
            raise Fault(message, "Exchange them")
        return angle[0]
    if re.fullmatch(r"-?\d+([.,]\d+)?E[-+]?\d\d?", text):
        return float(text.replace(",", "."))
    if signed := re.fullmatch(rf"\(({_PART})\)|({_PART})-", text):  # accounting style: (5) or 5-
        return -float((signed[1] or signed[2]).replace(",", "."))
    if re.fullmatch(r"-?[\d.,]{7,}", text):
        raise _not_degrees(cell)
    raise Fault(f"{quoted(cell)} is not a {_NAMES[axis]}", "Write degrees, such as 49.4875")


def read_position(cell: Cell, lon_first: bool = False) -> tuple[float, float]:
    """Latitude and longitude from one cell."""
    text = _normalised(cell) if isinstance(cell, str) else ""
    if wkt := _WKT.fullmatch(text):
        text, lon_first = f"{wkt[1]};{wkt[2]}", True
    text = text.strip("()[] ")
    found = set()
    for cut in re.finditer(r" ?[,;/|] ?| |(?<=[NSEW])", text):
        first, second = _angle(text[: cut.start()]), _angle(text[cut.end() :])
        if not first or not second or (first[1] is None) != (second[1] is None):
            continue
        if first[1] is None:
            found.add((second[0], first[0]) if lon_first else (first[0], second[0]))
        elif first[1] != second[1]:
            found.add((second[0], first[0]) if first[1] == "lon" else (first[0], second[0]))
    # 49,4875 is one number, not two.
    if len(found) != 1 or _DECIMAL.fullmatch(text):
        raise Fault(f"{quoted(cell)} is not a position", "Write it as 49.4875, 8.4660")
    return found.pop()


def position_fault(lat: float, lon: float) -> tuple[str, Fault] | None:
    """The axis at fault and why, if the position is out of range or is the placeholder 0, 0."""
    if abs(lat) <= 90 and abs(lon) <= 180:
        if lat or lon:
            return None
        return "lat", Fault("0, 0 is in the open sea", "Give the real position")
    if abs(lon) <= 90 and abs(lat) <= 180:
        message = f"{lat:g} cannot be a latitude: latitude and longitude look swapped"
        return "lat", Fault(message, "Exchange them")
    return ("lon", _not_degrees(lon)) if abs(lat) <= 90 else ("lat", _not_degrees(lat))


def _not_degrees(cell: Cell) -> Fault:
    return Fault(
        f"{quoted(cell)} is not in degrees: it has lost its decimal mark, or is a grid coordinate",
        "Write WGS 84 degrees, such as 49.4875; a GeoPackage may be in any coordinate system",
    )


def _normalised(text: str) -> str:
    return (
        " ".join(text.translate(_PLAIN_SIGNS).upper().split()).lstrip("'")
        if len(text) < _LONGEST
        else ""
    )


def _angle(text: str) -> tuple[float, str | None] | None:
    """Signed degrees, and the axis if a compass letter gives it."""
    parts = _ANGLE.fullmatch(text.strip())
    if not parts or sum(bool(parts[key]) for key in ("before", "sign", "after")) > 1:
        return None
    written = [parts[key] for key in ("degrees", "minutes", "seconds") if parts[key]]
    values = [float(part.replace(",", ".")) for part in written]
    if not all(map(str.isdecimal, written[:-1])) or any(value >= 60 for value in values[1:]):
        return None
    degrees = sum(value / 60**i for i, value in enumerate(values))
    letter = parts["before"] or parts["after"]
    return -degrees if parts["sign"] == "-" or letter in ("S", "W") else degrees, _AXES.get(letter)
