"""The time of day at which the board plans, unless the dispatcher sets another."""

import datetime

from ...config.common.units import clock
from ...config.schema.scenario import Scenario

_DAY_MIN = 24 * 60


def time_of_day(
    scenario: Scenario, date: datetime.date, replanned_min: int | None, now: datetime.datetime
) -> str:
    """The scenario's clock, on the day itself. On any other day, nothing has begun.

    It is never earlier than the time at which the day was last planned again.
    """
    local, hours = now.astimezone(scenario.zone), scenario.hours
    time_min = (local.date() - date).days * _DAY_MIN + local.hour * 60 + local.minute
    # On a night shift, a time in the small hours would be read as one after midnight.
    first_min = hours.start_min if hours.end_min > _DAY_MIN else 0
    last_min = _DAY_MIN + (hours.start_min if hours.end_min > _DAY_MIN else 0)
    return clock(max(first_min, replanned_min or 0, time_min if time_min < last_min else 0))
