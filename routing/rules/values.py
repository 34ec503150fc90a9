"""The figures in tags: weights in tonnes, lengths in metres, speeds in km/h.

Weights are rounded to the kilogram and lengths to the millimetre, as trucks are before they are
compared, so that a truck exactly at a limit passes in any unit.
"""

import math
import re
from collections.abc import Callable

from ...config.common.units import KM_PER_MILE, METRES_PER, TONNES_PER

NO_LIMIT = frozenset(
    {"none", "no", "default", "unsigned", "no_sign", "no_indications", "unlimited"}
)

_WEIGHT_UNITS = {
    **dict.fromkeys(("t", "to", "mt", "tonne", "tonnes", "tonnen", "т"), 1.0),
    **dict.fromkeys(("kg", "kgs"), TONNES_PER["kg"]),
    **dict.fromkeys(("lb", "lbs", "pounds"), TONNES_PER["lb"]),
    # Of the three tons that `ton` may mean, the short one is the lightest.
    **dict.fromkeys(("st", "ton", "tons", "short tons"), TONNES_PER["short ton"]),
    **dict.fromkeys(("lt", "long tons"), TONNES_PER["long ton"]),
    "cwt": 100 * TONNES_PER["lb"],
}
_LENGTH_UNITS = {
    **dict.fromkeys(("", "m", "mt", "mts", "meter", "meters", "metre", "metres", "м"), 1.0),
    **dict.fromkeys(("ft", "feet", "foot", "'"), METRES_PER["ft"]),
    **dict.fromkeys(("in", "inch", "inches", '"'), METRES_PER["in"]),
    "cm": METRES_PER["cm"],
    "mm": METRES_PER["mm"],
}
_KMH_PER = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": KM_PER_MILE, "knots": 1.852}
_ZONES_KMH = {"urban": 50.0, "living_street": 7.0, "walk": 7.0, "zone30": 30.0, "30": 30.0}

_HEAVIEST_BARE_T = 200  # a larger weight with no unit is in kilograms
_LONGEST_M = 100
_NUMBER = r"([0-9]{1,9}(?:[.,][0-9]{1,9})?)"
_FIGURE = re.compile(rf"{_NUMBER} ?([^0-9]*?)\.?")
_FEET_AND_INCHES = re.compile(rf"{_NUMBER} ?(?:'|ft|feet)[ -]?{_NUMBER} ?(?:\"|in|inches)?")
_CLOCK_DURATION = re.compile(r"(?:([0-9]{1,3}):)?([0-9]{1,4})(?::([0-9]{2}))?")
_WORD_DURATION = re.compile(
    rf"(?:PT)?(?:{_NUMBER} ?h(?:ours?|rs?)? ?)?(?:{_NUMBER} ?m(?:in(?:ute)?s?)? ?)?(?:{_NUMBER}s)?",
    re.IGNORECASE,
)
_THOUSANDS = re.compile(r"^([1-9][0-9]{0,2})[., ]([0-9]{3})(?= ?(?:kg|lb|pounds))")
_QUOTES = str.maketrans("’′´`”″“", "''''\"\"\"")


def weight_t(text: str) -> float | None:
    """inf: no limit; None: unreadable. Of several values, the lowest."""
    return _lowest(text, _one_weight_t)


def length_m(text: str) -> float | None:
    """inf: no limit; None: unreadable. Of several values, the lowest."""
    return _lowest(text, _one_length_m)


def count(text: str) -> float | None:
    """inf: no limit; None: unreadable. Of several values, the lowest."""
    return _lowest(text, lambda word: _figure(word, {"": 1.0}))


def duration_min(text: str) -> float | None:
    """`90`, `01:30`, `01:30:00`, `PT1H30M` or `1 h 30 min`; None if it is unreadable or 0."""
    match = _CLOCK_DURATION.fullmatch(text.strip()) or _WORD_DURATION.fullmatch(text.strip())
    if match is None:
        return None
    hours, minutes, seconds = (_float(part or "0") for part in match.groups())
    return hours * 60 + minutes + seconds / 60 or None


def speed_kmh(text: str) -> float | None:
    return _lowest(text, _one_speed_kmh)


def is_irregular(text: str) -> bool:
    """Readable, but only by a guess that deserves a warning."""
    return ";" in text or text.strip().lower().endswith(("mt", "mts", "ton", "tons"))


def _lowest(text: str, read: Callable[[str], float | None]) -> float | None:
    lowest = math.inf
    for part in text.lower().translate(_QUOTES).replace("''", '"').strip("; ").split(";"):
        word = " ".join(part.split())
        value = math.inf if word in NO_LIMIT else read(word)
        if value is None or round(value, 3) <= 0:
            return None
        lowest = min(lowest, round(value, 3))
    return lowest


def _one_weight_t(text: str) -> float | None:
    text = _THOUSANDS.sub(r"\1\2", text)
    if (bare := _figure(text, {"": 1.0})) is not None:
        return bare / 1000 if bare > _HEAVIEST_BARE_T else bare
    return _figure(text, _WEIGHT_UNITS)


def _one_length_m(text: str) -> float | None:
    if match := _FEET_AND_INCHES.fullmatch(text):
        return _float(match[1]) * METRES_PER["ft"] + _float(match[2]) * METRES_PER["in"]
    metres = _figure(text, _LENGTH_UNITS)
    # A value such as `380` cannot be metres; reading it so would remove the limit.
    return None if metres is None or metres > _LONGEST_M else metres


def _one_speed_kmh(text: str) -> float | None:
    return _figure(text, _KMH_PER) or _ZONES_KMH.get(text.rpartition(":")[2])


def _figure(text: str, units: dict[str, float]) -> float | None:
    match = _FIGURE.fullmatch(text)
    return _float(match[1]) * units[match[2]] if match and match[2] in units else None


def _float(text: str) -> float:
    return float(text.replace(",", "."))
