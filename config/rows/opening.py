"""A stop's opening hours on one day, as windows in minutes since that day's midnight."""

import datetime
import re
from functools import lru_cache

from ..common.hours import Periods, parse_hours
from ..common.units import clock
from ..tables.cells.cell import Fault, quoted
from ..tables.cells.dates import read_time

_DAY_MIN = 24 * 60
_HORIZON_MIN = 2 * _DAY_MIN  # a working day may run past midnight, so two days are evaluated
_CLOCK = r"\d[\d:.h]* ?(?:[ap]\.?m\.?|uhr)?"
_SPAN = re.compile(rf" ?({_CLOCK}) ?(?:-|to|bis) ?({_CLOCK}) ?", re.IGNORECASE)
_LONGEST = 500  # characters; far more than real hours need, and it bounds the parser's work


def daily(opens_min: int | None, closes_min: int | None) -> Periods:
    """The same hours every day. A close before the opening is on the next morning."""
    start, end = opens_min or 0, _DAY_MIN if closes_min is None else closes_min
    end += _DAY_MIN * (end < start or end == 0)
    if end == start:
        raise Fault("It opens and closes at the same time", "Leave both blank for always open")
    return _merged([(start + day * _DAY_MIN, end + day * _DAY_MIN) for day in (-1, 0, 1)])


@lru_cache(maxsize=4096)
def windows_of(text: str, date: datetime.date, position: tuple[float, float] | None) -> Periods:
    """Read `07:00-12:00, 13:00-16:00`, or OpenStreetMap's opening_hours grammar, for a date.

    `position` is needed for holidays, sunrise and sunset. Raises Fault if the text is unclear.
    """
    text = " ".join(re.sub("[–—−]", "-", text.replace("\n", "; ")).split())
    spans = [_SPAN.fullmatch(part) for part in re.split("[,;&/]| and ", text.rstrip(",;"))]
    if all(spans):
        times = [(read_time(span[1].strip()), read_time(span[2].strip())) for span in spans if span]
        # 7-4 probably means 16:00, so it is refused. 07:00-04:00 clearly runs overnight.
        if any(0 < end < start <= 12 * 60 for start, end in times) and not re.search(r"- ?0", text):
            raise Fault(f"{quoted(text)} would run through the night", "Use the 24-hour clock")
        return _merged([window for pair in times for window in daily(*pair)])
    return _merged(_by_grammar(text, date, position))


def common(one: Periods, other: Periods) -> Periods:
    """The times at which both are open."""
    return _merged([(max(a, c), min(b, d)) for a, b in one for c, d in other])


def within_day(windows: Periods, end_min: int) -> Periods | None:
    """The windows that begin today or before the working day ends. None if always open."""
    horizon_min = max(end_min, _DAY_MIN)
    if windows and windows[0][0] == 0 and windows[0][1] >= horizon_min:
        return None
    return tuple(window for window in windows if window[0] < horizon_min)


def spans_text(windows: Periods) -> str:
    """The windows that begin today, as text that `windows_of` reads."""
    return ", ".join(f"{clock(a)}-{clock(b)}" for a, b in windows if a < _DAY_MIN) or "off"


def on_shift(time_min: int, start_min: int, end_min: int) -> int:
    """A clock time as minutes since the day's midnight, on a day worked between two such times.

    On a night shift, a time that is nearer to the shift's end than to its start is after midnight.
    """
    is_next_day = end_min > _DAY_MIN and 2 * time_min < start_min + end_min - _DAY_MIN
    return time_min + _DAY_MIN * is_next_day


def span_on_shift(
    first: int | None, last: int | None, start_min: int, end_min: int
) -> tuple[int | None, int | None]:
    """`on_shift` for the two ends of a span, which may itself run past midnight."""
    a, b = (None if t is None else on_shift(t, start_min, end_min) for t in (first, last))
    if last == 0 and first != 0:
        b = _DAY_MIN
    if first is None or last is None or a is None or b is None or a <= b:
        return a, b
    if first <= last:
        return first, last
    return (first, last + _DAY_MIN) if first >= 12 * 60 and last <= 8 * 60 else (a, b)


def _by_grammar(
    text: str, date: datetime.date, position: tuple[float, float] | None
) -> list[tuple[int, int]]:
    fault = Fault(
        f"{quoted(text)} cannot be read as opening hours",
        "Write them as 07:00-12:00, 13:00-16:00 or as Mo-Fr 07:00-16:00; Sa 07:00-12:00",
    )
    # The grammar takes a bare 1600 for a year, and would call the stop closed.
    if len(text) > _LONGEST or not re.search("[A-Za-z/]", text):
        raise fault
    opening = parse_hours(text, date, 0, _HORIZON_MIN, position)
    if opening is None:
        raise fault
    if any(start < _DAY_MIN for start, _ in opening.unknown_min):
        raise Fault(f"{quoted(text)} does not give definite hours for {date}", fault.remedy)
    return list(opening.open_min)


def _merged(windows: list[tuple[int, int]]) -> Periods:
    """Sort the windows, clip them to the two days, and merge those that touch."""
    merged: list[tuple[int, int]] = []
    for start, end in sorted((max(a, 0), min(b, _HORIZON_MIN)) for a, b in windows):
        if start >= end:
            continue
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return tuple(merged)
