"""When a cron schedule is due, in the scenario's time zone or else the machine's."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from cronsim import CronSim
from tzlocal import get_localzone_name


def zone_name(timezone: str | None) -> str:
    return timezone or get_localzone_name() or "UTC"


def local_date(moment: datetime, timezone: str | None) -> date:
    return moment.astimezone(ZoneInfo(timezone) if timezone else None).date()


def next_due(cron: str, timezone: str | None, now: datetime) -> datetime | None:
    return next(CronSim(cron, now.astimezone(ZoneInfo(zone_name(timezone)))), None)


def last_due_today(cron: str, timezone: str | None, now: datetime) -> datetime | None:
    """The latest time up to `now` at which the schedule was due, or None if not today."""
    local_now = now.astimezone(ZoneInfo(zone_name(timezone)))
    # CronSim starts a second before the time given, and would miss a run due in this second.
    due_at = next(CronSim(cron, local_now + timedelta(seconds=1), reverse=True), None)
    return due_at if due_at and due_at.date() == local_now.date() else None
