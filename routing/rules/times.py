"""Which minutes a time condition covers, on the planning date and the three days after it.

A set of minutes is an integer with one bit a minute, counted from the planning date's midnight.
"""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from ...config.common.hours import Periods, parse_hours

DAYS = 4
DAY_MIN = 24 * 60
HORIZON_MIN = DAYS * DAY_MIN
ALWAYS = (1 << HORIZON_MIN) - 1

_COMMENT = re.compile(r'"[^"]*"')
_LONGEST_TEXT = 255  # as OpenStreetMap's own limit
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_WEEKDAY = re.compile(
    r"\b(mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:days?)?\b", re.IGNORECASE
)
_ISO_DATE = re.compile(r"\b(?P<y>\d{4})-(?P<m>0[1-9]|1[0-2])-(?P<d>\d\d)\b")
_DOTTED_DATE = re.compile(r"\b(?P<d>\d\d?)\.(?P<m>0?[1-9]|1[0-2])\.(?P<y>\d{4})\b")
_LOOSE_TIME = re.compile(r"(?<![\d.:])([01]?\d|2[0-4])(?:[.h]([0-5]\d)|h)(?![\d.])")
_BARE_HOURS = re.compile(r"(^|(?:Mo|Tu|We|Th|Fr|Sa|Su) )([01]?\d|2[0-4]) ?- ?([01]?\d|2[0-4])$")

# In the northern hemisphere: the months that a word may mean, and those that it surely does.
_SEASONS = {
    "winter": ((11, 12, 1, 2, 3, 4), (12, 1, 2)),
    "spring": ((2, 3, 4, 5, 6), (3, 4, 5)),
    "summer": ((5, 6, 7, 8, 9), (6, 7, 8)),
    **dict.fromkeys(("autumn", "fall"), ((8, 9, 10, 11, 12), (9, 10, 11))),
    **dict.fromkeys(("snow", "ice", "frost"), ((10, 11, 12, 1, 2, 3, 4), ())),
}


@dataclass(frozen=True)
class WorkingDay:
    """The working hours on one date; the position decides holidays, daylight and seasons."""

    date: datetime.date
    start_min: int = 6 * 60
    end_min: int = 18 * 60
    position: tuple[float, float] | None = None
    overruns: bool = False
    """Whether a trip that is too long for the working hours may run past them."""

    @property
    def minutes(self) -> int:
        return minutes_in([(self.start_min, self.end_min)])


def minutes_in(periods: Iterable[tuple[int, int]]) -> int:
    """Each period has its first minute, and not its last."""
    minutes = 0
    for first, last in periods:
        minutes |= ((1 << max(0, last - first)) - 1) << first
    return minutes


def periods_of(minutes: int) -> Periods:
    """The reverse of `minutes_in`."""
    edges, changes = [], minutes ^ (minutes << 1)
    while changes:
        edges.append((changes & -changes).bit_length() - 1)
        changes &= changes - 1
    return tuple(zip(edges[::2], edges[1::2], strict=True))


def minutes_of_day(day: int) -> int:
    """Day 0 is the planning date."""
    return minutes_in([(day * DAY_MIN, (day + 1) * DAY_MIN)])


@lru_cache(maxsize=4096)
def minutes_of(text: str, workday: WorkingDay) -> tuple[int, int] | None:
    """The minutes in which the condition may hold, and those in which it surely does.

    None if it cannot be read.
    """
    words = re.split(r" ?[;,] ?| or ", text.lower().removeprefix("in "))
    if all(word in _SEASONS for word in words):
        wide, narrow = ({m for word in words for m in _SEASONS[word][k]} for k in (0, 1))
        return _in_months(wide, workday), _in_months(narrow, workday)
    may, sure = 0, ALWAYS
    for reading in _readings(text, workday):
        covered = _covered(reading, workday)
        if covered is None:
            return None
        may, sure = may | covered[0], sure & covered[1]
    return may, 0 if _COMMENT.search(text) else sure  # a comment may restrict it further


def _in_months(northern: set[int], workday: WorkingDay) -> int:
    shift = 6 if workday.position and workday.position[0] < 0 else 0
    months = ((workday.date + datetime.timedelta(day)).month for day in range(DAYS))
    return sum(
        minutes_of_day(day)
        for day, month in enumerate(months)
        if (month + shift - 1) % 12 + 1 in northern
    )


def _readings(text: str, workday: WorkingDay) -> set[str]:
    readings = {_respelt(_COMMENT.sub("", text).strip())}
    # By the grammar a later rule replaces an earlier one for its days; mappers often mean both.
    readings |= {re.sub(r"\s*;\s*", ", ", reading) for reading in readings}
    for holiday in ("SH",) if workday.position else ("SH", "PH"):  # those with no calendar
        readings |= {reading.replace(holiday, "Mo-Su") for reading in readings}
    return readings


def _respelt(text: str) -> str:
    """Common misspellings of days, dates and times, as the opening_hours grammar has them."""
    text = re.sub("[–—−]", "-", text)
    for date in (_ISO_DATE, _DOTTED_DATE):
        text = date.sub(lambda m: f"{m['y']} {_MONTHS[int(m['m']) - 1]} {int(m['d']):02}", text)
    text = _WEEKDAY.sub(lambda m: m[1][:2].title(), text)
    text = _LOOSE_TIME.sub(lambda m: f"{int(m[1]):02}:{m[2] or '00'}", text)
    return _BARE_HOURS.sub(lambda m: f"{m[1]}{int(m[2]):02}:00-{int(m[3]):02}:00", text)


def _covered(text: str, workday: WorkingDay) -> tuple[int, int] | None:
    if not text or len(text) > _LONGEST_TEXT:
        return None
    hours = parse_hours(text, workday.date, 0, HORIZON_MIN, workday.position)
    if hours is None:
        return None
    sure = minutes_in(hours.open_min) & ALWAYS
    return sure | (minutes_in(hours.unknown_min) & ALWAYS), sure
