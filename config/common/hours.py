"""The one wrapper of the parser for OpenStreetMap's opening_hours grammar."""

import datetime
import re
from typing import NamedTuple

Periods = tuple[tuple[int, int], ...]
"""Ordered (from, to) pairs, in minutes since one day's midnight."""

_NEEDS_POSITION = re.compile(r"PH|SH|sunrise|sunset|dawn|dusk")
_MINUTE = datetime.timedelta(minutes=1)


class Opening(NamedTuple):
    """When an expression says open, and when it says unknown."""

    open_min: Periods
    unknown_min: Periods


def needs_position(text: str) -> bool:
    """Whether the expression depends on holidays or on the sun."""
    return bool(_NEEDS_POSITION.search(text))


def parse_hours(
    text: str,
    date: datetime.date,
    start_min: int,
    end_min: int,
    position: tuple[float, float] | None = None,
) -> Opening | None:
    """Evaluate an expression between two times of a date. None if it cannot be parsed."""
    from opening_hours import OpeningHours

    midnight = datetime.datetime.combine(date, datetime.time())
    start, end = midnight + start_min * _MINUTE, midnight + end_min * _MINUTE
    try:
        # Looking up a position's country is slow, so it is given only where it matters.
        hours = OpeningHours(text, coords=position if needs_position(text) else None)
        intervals = list(hours.intervals(start, end))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # the parser is written in Rust, and its panics are not an Exception
        return None

    def minutes(moment: datetime.datetime) -> int:
        return (moment.replace(tzinfo=None) - midnight) // _MINUTE

    def periods(wanted: str) -> Periods:
        return tuple(
            (max(start_min, minutes(opens)), minutes(closes or end))
            for opens, closes, state, _ in intervals
            if str(state) == wanted
        )

    return Opening(periods("open"), periods("unknown"))
