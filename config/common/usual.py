"""What a road truck and its day can be. A figure far outside that is likely in another unit."""

from typing import NamedTuple


class Usual(NamedTuple):
    least: float
    most: float
    unit: str
    mistaken_for: str
    """The units in which a figure that is out of range was probably meant."""


_WEIGHT = "kg or lb"
_SIZE = "cm or feet"
_GROSS = Usual(0.5, 200, "t", _WEIGHT)
_VISIT = Usual(0.6, 240, "min", "hours or seconds")
_DRIVING = Usual(0.25, 24, "h", "minutes")
_FUEL = Usual(3, 150, "l/100 km", "litres per km")

USUAL = {
    "payload_t": Usual(0.1, 100, "t", _WEIGHT),
    "tare_t": Usual(0.3, 60, "t", _WEIGHT),
    "gross_t": _GROSS,
    "plated_t": _GROSS,
    "class_limits_t": _GROSS,
    "load_step_t": Usual(0, 100, "t", _WEIGHT),
    "axle_load_t": Usual(0.3, 30, "t", _WEIGHT),
    "height_m": Usual(1, 6, "m", _SIZE),
    "width_m": Usual(1, 5, "m", _SIZE),
    "length_m": Usual(2, 37, "m", _SIZE),
    "loading_min": _VISIT,
    "unloading_min": _VISIT,
    "break_min": Usual(2, 240, "min", "hours or seconds"),
    "break_after_h": _DRIVING,
    "work_break_after_h": _DRIVING,
    "max_driving_h": _DRIVING,
    "fuel_l_100km": _FUEL,
}
"""By the name that a figure has as a key of the scenario, as a column and in `Profile`."""


def doubt(name: str, value: float | None) -> str | None:
    """Why the figure is hard to believe, or None. 0 is the same in any unit, and passes."""
    usual = USUAL.get(name)
    if not usual or not value or usual.least <= value <= usual.most:
        return None
    return (
        f"{value:,.12g} {usual.unit} is unusually {'large' if value > usual.most else 'small'}, "
        f"but is used as it stands. Was it meant in {usual.mistaken_for}?"
    )
