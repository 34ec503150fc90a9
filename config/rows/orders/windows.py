"""The time at which an order is wanted, in words: `by 10:00`, `AM`, or a call-off."""

import re
from typing import NamedTuple

from ...tables.cells.cell import Fault, quoted
from ...tables.cells.dates import read_time
from ..opening import on_shift, span_on_shift

_NOON_MIN, _DAY_MIN = 12 * 60, 24 * 60
_TIME = r"\d{1,2}(?:[:.h]?\d\d(?::00)?)? ?(?:[ap]\.?m\.?|h|uhr)?|noon|midday"
_FROM = r"after|from|not before|no earlier than|earliest|ab|nach|von|fr[üu]hestens"
_UNTIL = r"by|before|until|till|not after|no later than|latest|bis|vor|sp[äa]testens"
_FIRST = (
    rf"(?:first|1st)(?: load| truck| lorry)?(?: at)?|erste \w+(?: um)?|starting(?: at)?|{_FROM}"
)
_SPANS = (
    re.compile(rf"(?:{_FROM}|between)? ?(?P<a>{_TIME}) ?(?:-|to|and|{_UNTIL}) ?(?P<b>{_TIME})"),
    re.compile(rf"(?:{_FROM}) (?P<a>{_TIME})(?P<b>)"),
    re.compile(rf"(?P<a>)(?:{_UNTIL}) (?P<b>{_TIME})"),
)
_CALL_OFF = re.compile(
    r"(?P<before>.*?)[,;]? ?(?:and )?(?:then |dann )?(?:(?:one|1|a)(?: load| truck| lorry)? )?"
    r"(?:every|alle) (?:(?P<count>\d{1,3}(?:\.\d+)?) ?)?"
    r"(?:(?P<hours>h|hrs?|hours?|stunden?)|m|mins?|minutes?|minuten)\b\.?,? ?(?P<after>.*)"
)
_ANY = ("any", "any time", "anytime", "all day", "jederzeit", "ganztägig", "egal")
_MORNING = ("am", "a.m.", "morning", "vormittag", "vormittags")
_AFTERNOON = ("pm", "p.m.", "afternoon", "nachmittag", "nachmittags")
_LONGEST = 200  # characters; longer text is no window, and would slow the patterns down


class Window(NamedTuple):
    """Minutes since the day's midnight, and the minutes between a call-off's loads."""

    earliest_min: int | None = None
    latest_min: int | None = None
    every_min: int | None = None


def read_window(text: str, start_min: int, end_min: int) -> Window:
    """The window on a day that is worked between these two times. Raises Fault if it is unclear."""
    words = " ".join(re.sub("[–—−]", "-", text[:_LONGEST]).lower().split())
    every_min = None
    if (call_off := _CALL_OFF.fullmatch(words)) and (call_off["count"] or call_off["hours"]):
        every_min = round(float(call_off["count"] or 1) * (60 if call_off["hours"] else 1))
        first = re.sub(rf"^(?:(?:{_FIRST}) )?(?=(?:{_TIME})$)", "from ", call_off["before"])
        words = f"{first} {call_off['after']}".strip() or "any"
    if words in _ANY:
        return Window(every_min=every_min or None)
    is_night = on_shift(_NOON_MIN, start_min, end_min) > _DAY_MIN
    if words in _MORNING:
        return Window(_DAY_MIN if is_night else None, _NOON_MIN + _DAY_MIN * is_night, every_min)
    if words in _AFTERNOON:
        return Window(_NOON_MIN, _DAY_MIN if end_min > _DAY_MIN else None, every_min)
    span = next(filter(None, (pattern.fullmatch(words) for pattern in _SPANS)), None)
    if not span or len(text) > _LONGEST:
        raise Fault(
            f"{quoted(text)} cannot be read as a time window",
            "Write it like 07:00-12:00, by 10:00, after 14:00, AM, PM, any, or `first load 07:30, "
            "then one every 30 min`; or say what it means in the table's `values`",
        )
    earliest, latest = (_minutes(span[key]) for key in "ab")
    if earliest and latest and "p" in span["b"] and "m" not in span["a"]:  # 1-3pm
        earliest += _NOON_MIN * (earliest + _NOON_MIN < latest)
    for written, time_min in ((span["a"], earliest), (span["b"], latest)):
        is_small_hour = time_min and time_min < min(start_min, 6 * 60) and end_min <= _DAY_MIN
        if is_small_hour and not written.startswith("0") and "m" not in written:
            raise Fault(
                f"{quoted(written)} in {quoted(text)} could be morning or afternoon",
                "Use the 24-hour clock, as in 04:00 or 16:00",
            )
    return Window(*span_on_shift(earliest, latest, start_min, end_min), every_min or None)


def _minutes(text: str) -> int | None:
    if text in ("noon", "midday"):
        return _NOON_MIN
    return read_time(text.strip()) if text else None
