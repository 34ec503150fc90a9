"""Which minutes of the working day a time condition covers.

A set of minutes is an integer with one bit a minute, counted from the start of work.
"""

import datetime
import re
from dataclasses import dataclass
from functools import lru_cache

from ...config.common.hours import Periods, parse_hours

_COMMENT = re.compile(r'"[^"]*"')
_LONGEST_TEXT = 255  # as OpenStreetMap's own limit


@dataclass(frozen=True)
class WorkingDay:
    """The working hours on one date; the position decides holidays and daylight."""

    date: datetime.date
    start_min: int = 6 * 60
    end_min: int = 18 * 60
    position: tuple[float, float] | None = None

    @property
    def all_minutes(self) -> int:
        return (1 << (self.end_min - self.start_min)) - 1


@lru_cache(maxsize=4096)
def minutes_of(text: str, workday: WorkingDay) -> tuple[int, int]:
    """The minutes in which the condition may hold, and those in which it surely does."""
    may, sure = 0, workday.all_minutes
    for reading in _readings(text, workday):
        covered = _covered(reading, workday)
        if covered is None:
            return workday.all_minutes, 0
        may, sure = may | covered[0], sure & covered[1]
    return may, 0 if _COMMENT.search(text) else sure  # a comment may restrict it further


def _readings(text: str, workday: WorkingDay) -> set[str]:
    readings = {_COMMENT.sub("", text).strip()}
    # By the grammar a later rule replaces an earlier one for its days; mappers often mean both.
    readings |= {re.sub(r"\s*;\s*", ", ", reading) for reading in readings}
    for holiday in ("SH",) if workday.position else ("SH", "PH"):  # those with no calendar
        readings |= {reading.replace(holiday, "Mo-Su") for reading in readings}
    return readings


def _covered(text: str, workday: WorkingDay) -> tuple[int, int] | None:
    if not text or len(text) > _LONGEST_TEXT:
        return None
    hours = parse_hours(text, workday.date, workday.start_min, workday.end_min, workday.position)
    if hours is None:
        return None

    def bits(periods: Periods) -> int:
        minutes = 0
        for first, last in periods:
            minutes |= ((1 << max(0, last - first)) - 1) << (first - workday.start_min)
        return minutes

    sure = bits(hours.open_min)
    return sure | bits(hours.unknown_min), sure
