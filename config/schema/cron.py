"""Checking a `schedule` with croniter, the library with which Prefect reads it."""

import datetime
import re

_NOT_IN_PREFECT = re.compile(r"[HR@]|[\dL]W|W\d|L-|-\w+#", re.IGNORECASE)
_NAMES = re.compile("mar|apr|thu|fri", re.IGNORECASE)  # those that have an H or an R


def checked_cron(text: str, format: int) -> str:
    """The expression with single spaces. Raises ValueError, with the remedy, if it is invalid."""
    from croniter import CroniterBadDateError, croniter

    try:
        if len(text.split()) != 5:
            raise ValueError("it needs five fields")
        cron = in_prefects_spelling(text)
        if format == 1:
            cron = _without_format_1_forms(cron)
        if found := _NOT_IN_PREFECT.search(_NAMES.sub("", cron)):
            raise ValueError(f"Prefect does not read {found[0]}")
        croniter(cron, datetime.datetime(2000, 1, 1)).get_next()
    except ValueError as error:
        reason = "it never fires" if isinstance(error, CroniterBadDateError) else str(error)
        raise ValueError(
            f"{text!r} is not a cron expression ({reason.rstrip('.')}). Give minute, hour, day, "
            'month and weekday, as in "30 5 * * 1-6"'
        ) from None
    return " ".join(text.split())


def in_prefects_spelling(cron: str) -> str:
    """Prefect writes the month's last Friday as `L5`, where others write `5L`."""
    *fields, weekdays = cron.split()
    return " ".join([*fields, re.sub(r"\b(\d)L\b", r"L\1", weekdays, flags=re.IGNORECASE)])


def _without_format_1_forms(cron: str) -> str:
    """Format 1 allows `LW`, and `5#2` or `L5` beside other days, which Prefect refuses.

    Such a scenario can still be planned, so it is left to `serve` to say so.
    """
    *fields, weekdays = cron.upper().replace("LW", "L").split()
    return " ".join([*fields, re.sub(r"#[1-5]\b|\bL(?=\d)", "", weekdays)])
