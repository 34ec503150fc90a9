"""A stop's opening hours on one day, as windows in minutes since that day's midnight."""

import datetime
import re
from functools import lru_cache

from ..tables.cells.cell import Fault, quoted
from ..tables.cells.dates import read_time

Windows = tuple[tuple[int, int], ...]

_DAY_MIN = 24 * 60
_NIGHT_END_MIN = 2 * _DAY_MIN
_CLOCK = r"\d[\d:.h]* ?(?:[ap]\.?m\.?|uhr)?"
_SPAN = re.compile(rf" ?({_CLOCK}) ?(?:-|to|bis) ?({_CLOCK}) ?", re.IGNORECASE)
_NEEDS_PLACE = re.compile(r"PH|SH|sunrise|sunset|dawn|dusk")
_LONGEST = 500


def daily(opens_min: int | None, closes_min: int | None) -> Windows:
    """The same hours every day. A close before the opening is on the next morning."""
    start, end = opens_min or 0, _DAY_MIN if closes_min is None else closes_min
    end += _DAY_MIN * (end < start or end == 0)
    if end == start:
        raise Fault("It opens and closes at the same time", "Leave both blank for always open")
    return _joined([(start + day * _DAY_MIN, end + day * _DAY_MIN) for day in (-1, 0, 1)])


def needs_place(text: str) -> bool:
    """Whether the hours depend on holidays or the sun."""
    return bool(_NEEDS_PLACE.search(text))


@lru_cache(maxsize=4096)
def windows_of(text: str, date: datetime.date, place: tuple[float, float] | None) -> Windows:
    """From `07:00-12:00, 13:00-16:00`, or from OpenStreetMap's opening_hours grammar."""
    text = " ".join(re.sub("[–—−]", "-", text.replace("\n", "; ")).split())
    spans = [_SPAN.fullmatch(part) for part in re.split("[,;&/]| and ", text.rstrip(",;"))]
    if all(spans):
        times = [(read_time(span[1].strip()), read_time(span[2].strip())) for span in spans if span]
        # 7-4 surely ends in the afternoon; 07:00-04:00 says that it does not.
        if any(0 < end < start <= 12 * 60 for start, end in times) and not re.search(r"- ?0", text):
            raise Fault(f"{quoted(text)} would run through the night", "Use the 24-hour clock")
        return _joined([window for pair in times for window in daily(*pair)])
    return _joined(_by_grammar(text, date, place))


def common(one: Windows, other: Windows) -> Windows:
    return _joined([(max(a, c), min(b, d)) for a, b in one for c, d in other])


def within_day(windows: Windows, end_min: int) -> Windows | None:
    """Without tomorrow's windows, unless the working day runs into them. None: always open."""
    horizon_min = max(end_min, _DAY_MIN)
    if windows and windows[0][0] == 0 and windows[0][1] >= horizon_min:
        return None
    return tuple(window for window in windows if window[0] < horizon_min)


def _by_grammar(
    text: str, date: datetime.date, place: tuple[float, float] | None
) -> list[tuple[int, int]]:
    from opening_hours import OpeningHours, State

    midnight = datetime.datetime.combine(date, datetime.time())
    fault = Fault(
        f"{quoted(text)} cannot be read as opening hours",
        "Write them as 07:00-12:00, 13:00-16:00 or as Mo-Fr 07:00-16:00; Sa 07:00-12:00",
    )
    # The grammar takes a bare 1600 for a year, and would call the stop closed.
    if len(text) > _LONGEST or not re.search("[A-Za-z/]", text):
        raise fault
    try:
        hours = OpeningHours(text, coords=place)
        spans = list(hours.intervals(midnight, midnight + datetime.timedelta(2)))
    except KeyboardInterrupt:
        raise
    except BaseException:  # a panic in the Rust parser is no Exception
        raise fault from None

    def minutes(moment: datetime.datetime) -> int:
        return round((moment.replace(tzinfo=None) - midnight).total_seconds() / 60)

    if any(state == State.UNKNOWN and minutes(start) < _DAY_MIN for start, _, state, _ in spans):
        raise Fault(f"{quoted(text)} leaves the hours of {date} open to doubt", fault.remedy)
    return [
        (minutes(start), minutes(end) if end else _NIGHT_END_MIN)
        for start, end, state, _ in spans
        if state == State.OPEN
    ]


def _joined(windows: list[tuple[int, int]]) -> Windows:
    joined: list[tuple[int, int]] = []
    for start, end in sorted((max(a, 0), min(b, _NIGHT_END_MIN)) for a, b in windows):
        if start >= end:
            continue
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return tuple(joined)
