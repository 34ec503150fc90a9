"""When a cron schedule is due, as Prefect reads it, in the scenario's or the machine's zone."""

import asyncio
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from tzlocal import get_localzone_name

from ..config.schema.cron import in_prefects_spelling
from .orchestration.settings import disable_telemetry

# A run that is due at 23:55 and waits for another still plans its own date.
_GRACE = timedelta(hours=1)


def zone_name(timezone: str | None) -> str:
    return timezone or get_localzone_name() or "UTC"


def local_date(moment: datetime, timezone: str | None) -> date:
    return moment.astimezone(ZoneInfo(timezone) if timezone else None).date()


def is_stale(due_at: datetime, now: datetime, timezone: str | None) -> bool:
    """Whether a run is so late that the day that it would plan is over."""
    return now - due_at > _GRACE and local_date(due_at, timezone) < local_date(now, timezone)


def next_due(cron: str, timezone: str | None, now: datetime) -> datetime | None:
    """Raises ValueError if Prefect cannot read the expression."""
    return next(iter(_due_times(cron, timezone, now)), None)


def last_due_today(cron: str, timezone: str | None, now: datetime) -> datetime | None:
    """The latest time up to `now` at which the schedule was due, or None if not today."""
    zone = ZoneInfo(zone_name(timezone))
    start, last = datetime.combine(now.astimezone(zone).date(), time(), zone), None
    while times := _due_times(cron, timezone, start, now):  # Prefect gives at most 1,000 at once
        last = times[-1]
        start = last.astimezone(UTC) + timedelta(seconds=1)
    return last


def _due_times(
    cron: str, timezone: str | None, start: datetime, end: datetime | None = None
) -> list[datetime]:
    """From the class that Prefect's scheduler uses. With no `end`, only the first."""
    disable_telemetry()
    from prefect.server.schemas.schedules import CronSchedule

    zone = zone_name(timezone)
    schedule = CronSchedule(cron=in_prefects_spelling(cron), timezone=zone)
    times = asyncio.run(schedule.get_dates(start=start, end=end))
    return [datetime.fromtimestamp(due.timestamp(), ZoneInfo(zone)) for due in times]
