"""Dates and clock times. Which number is the day and which the month is never guessed."""

import datetime
import re
from collections.abc import Sequence

from .cell import Ambiguity, Cell, Fault, Reading, quoted, read_each, text_of
from .words import plain_words

# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
_MONTHS = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_FILLERS = (
    "st nd rd th er of de den the monday tuesday wednesday thursday friday saturday sunday "
    "montag dienstag mittwoch donnerstag freitag samstag sonntag"
)
_CLOCK_AT_END = re.compile(
    r"(?:T|,? +)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:Z|UTC|[-+]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
# Spreadsheets store a date as a serial number: the days since _SERIAL_ZERO.
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_SERIAL_ZERO = datetime.date(1899, 12, 30)
_SERIALS = range(25_569, 73_051)  # 1970 to 2099
_TIME = re.compile(
    r"(\d{1,2})(?:(?:[:.]| ?h ?)?([0-5]\d)(?::[0-5]\d)?)? ?(?:([ap])\.?m\.?|h|uhr)?", re.IGNORECASE
)


def read_dates(
    cells: Sequence[Cell], order: str | None = None, zone: datetime.tzinfo | None = None
) -> Reading:
    """Read a column of dates. Without `order`, one like 21/12/2026 decides it for the column.

    A timestamp with a UTC offset is converted to `zone` before its date is taken.
    """
    readings = read_each(list(set(cells)), lambda cell: _readings(cell, zone)).values
    proved = {next(iter(found)) for found in readings if found and len(found) == 1} - {None}
    chosen = order or (next(iter(proved)) if len(proved) == 1 else None)

    def read(cell: Cell) -> datetime.date:
        found = _readings(cell, zone)
        if None in found or chosen in found:
            return found.get(None) or found[chosen]
        if order:
            raise Fault(f"{quoted(cell)} is not a {order} date", "Correct it, or change `dates`")
        if len(dates := set(found.values())) == 1:
            return dates.pop()
        one, other = (f"{date.day} {date:%B %Y}" for date in found.values())
        raise Ambiguity(
            f"{quoted(cell)} is ambiguous: it may be {one} or {other}",
            "Write dates as YYYY-MM-DD, or set the table's `dates` to day-first or month-first",
        )

    return read_each(cells, read)


def read_time(cell: Cell) -> int:
    """Minutes since midnight, from `07:30`, `7.30`, `730`, `7h30`, `7 am` or a time cell."""
    if isinstance(cell, datetime.time | datetime.datetime):
        past_midnight = isinstance(cell, datetime.datetime) and cell.year <= 1900
        return round(cell.hour * 60 + cell.minute + cell.second / 60) + 1440 * past_midnight
    text = text_of(cell)
    if re.fullmatch(r"0[.,](\d|\d{3,}|[2-9]5)", text):  # a fraction of a day, as in spreadsheets
        return round(float(text.replace(",", ".")) * 1440)
    # As a number, 7.25 may be a quarter past or twenty-five past.
    if not (isinstance(cell, float) and "." in text) and (parts := _TIME.fullmatch(text)):
        hours, minutes, half = int(parts[1]), int(parts[2] or 0), (parts[3] or "").lower()
        if half and 1 <= hours <= 12:
            return (hours % 12 + 12 * (half == "p")) * 60 + minutes
        if not half and hours < 48:
            return hours * 60 + minutes
    raise Fault(f"{quoted(cell)} is not a time of day", "Write it as HH:MM")


def _readings(cell: Cell, zone: datetime.tzinfo | None) -> dict[str | None, datetime.date]:
    """The possible dates by order ("day-first", "month-first"); the key is None if unambiguous."""
    if isinstance(cell, datetime.date):
        return {None: datetime.date(cell.year, cell.month, cell.day)}
    text = text_of(cell).removeprefix("'")
    if _SERIAL.fullmatch(text) and int(text[:5]) in _SERIALS:
        return {None: _SERIAL_ZERO + datetime.timedelta(int(text[:5]))}
    if zone and (date := _in_zone(text, zone)):
        return {None: date}
    found = {}
    for order, (year, month, day) in _fields(_CLOCK_AT_END.sub("", text[:100])).items():
        if len(year) in (2, 4) and len(month) <= 2 and len(day) <= 2:
            try:
                date = datetime.date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
            except ValueError:
                continue
            if 1970 <= date.year < 2200:
                found[order] = date
    if not found:
        raise Fault(f"{quoted(cell)} is not a date", "Write it as YYYY-MM-DD")
    return found


def _in_zone(text: str, zone: datetime.tzinfo) -> datetime.date | None:
    try:
        moment = datetime.datetime.fromisoformat(text)
        # Midnight with any offset is how programs write a plain date.
        if moment.tzinfo and moment.time() != datetime.time():
            return moment.astimezone(zone).date()
    except (ValueError, OverflowError):
        pass
    return None


def _fields(text: str) -> dict[str | None, tuple[str, str, str]]:
    """Year, month and day under each possible order."""
    if compact := re.fullmatch(r"((?:19|20)\d\d)([01]\d)(\d\d)(?:\.0)?", text):
        return {None: (compact[1], compact[2], compact[3])}
    numbers = re.findall(r"\d+", text)
    words = list(plain_words(re.sub(r"[\d年月日]", " ", text)))
    months = {month for word in words if (month := _month(word))}
    if any(not _month(w) and not any(f.startswith(w) for f in _FILLERS.split()) for w in words):
        return {}
    if len(months) == 1 and len(numbers) == 2:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        return {None: (year, str(months.pop()), day)}
    if months or len(numbers) != 3:
        return {}
    first, second, third = numbers
    if len(first) == 4:
        return {None: (first, second, third)}
    return {"day-first": (third, second, first), "month-first": (third, first, second)}


def _month(word: str) -> int | None:
    found = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return found[0] if len(found) == 1 else None
