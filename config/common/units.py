"""The sizes of units, and conversions to whole kilograms and whole minutes.

Inside the planner, quantities are whole kilograms and times whole minutes, so that sums are exact.
"""

TONNES_PER = {
    "t": 1.0,
    "kg": 0.001,
    "lb": 0.00045359237,
    "short ton": 0.90718474,
    "long ton": 1.0160469088,
}
METRES_PER = {
    "km": 1000.0,
    "m": 1.0,
    "cm": 0.01,
    "mm": 0.001,
    "mi": 1609.344,
    "ft": 0.3048,
    "in": 0.0254,
}
KM_PER_MILE = METRES_PER["mi"] / 1000


def to_kg(quantity_t: float) -> int:
    return round(quantity_t * 1000)


def to_t(quantity_kg: int) -> float:
    return quantity_kg / 1000


def tonnes(quantity_t: float) -> str:
    """A quantity for a message: `14 t`, `1,250.5 t`."""
    return f"{quantity_t:,.3f}".rstrip("0").rstrip(".") + " t"


def clock(time_min: int) -> str:
    """Minutes since the day's midnight as HH:MM; past midnight the hours count on."""
    return f"{time_min // 60:02d}:{time_min % 60:02d}"


def from_clock(text: str) -> int:
    hours, colon, minutes = text.strip().partition(":")
    if not (colon and hours.isdecimal() and len(minutes) == 2 and minutes.isdecimal()):
        raise ValueError(f"{text!r} is not a time; write it as HH:MM")
    if int(minutes) > 59:
        raise ValueError(f"{text!r} is not a time; an hour has 60 minutes")
    return int(hours) * 60 + int(minutes)
