"""Roads that stop a truck without a sign: too narrow, too rough, out of season, or shut."""

from collections.abc import Iterator

from .conditions import Condition, read_condition
from .features import incline_percent
from .keys import WIDE_ENOUGH_M
from .rule import CLOSED, LOCAL, OPEN, Clause, Entry, Tags, Topic
from .times import WorkingDay
from .values import length_m

TIMING_KEYS = ("opening_hours", "seasonal", "ice_road", "winter_road")

_TOO_STEEP_PERCENT = 25
_HEAVY = Condition("heavy")
_IMPASSABLE = {
    ("impassable", "yes"): "impassable",
    ("smoothness", "impassable"): "impassable",
    ("status", "impassable"): "impassable",
    ("disused", "yes"): "disused",
    ("abandoned", "yes"): "abandoned",
    ("4wd_only", "yes"): "four-wheel drive only",
    ("smoothness", "horrible"): "off-road vehicles only",
    ("smoothness", "very_horrible"): "off-road vehicles only",
}
_RISKY = {
    ("highway", "ford"): "ford",
    ("tidal", "yes"): "tidal road",
    ("surface", "sand"): "sand surface",
    ("surface", "mud"): "mud surface",
    ("4wd_only", "recommended"): "four-wheel drive advised",
}
_WEATHER_KEYS = ("ice_road", "winter_road", "seasonal", "flood_prone")


def fitness_topics(tags: Tags, workday: WorkingDay) -> Iterator[Topic]:
    for (key, value), sign in _IMPASSABLE.items():
        if tags.get(key) == value:
            yield Topic("access", (Clause(CLOSED, sign),))
    if tags.get("hgv") not in ("yes", "designated"):
        for sign in _risks(tags).values():
            yield Topic("access", (Clause(LOCAL, sign),))
        if (percent := incline_percent(tags)) >= _TOO_STEEP_PERCENT:
            yield Topic("access", (Clause(CLOSED, f"gradient of {percent:.0f} %", _HEAVY),))
    for tag, times, sign in _open_times(tags):
        entry = Entry(tag, "yes", read_condition(times, Condition(), workday))
        yield Topic("access", (entry.clause(), Clause(CLOSED, sign)))


def width_topics(tags: Tags) -> Iterator[Topic]:
    """The measured width binds where no sign gives a figure."""
    signed_m = length_m(tags.get("maxwidth", "none"))
    width_m = length_m(tags.get("width:carriageway") or tags.get("width", "none"))
    if width_m and width_m < WIDE_ENOUGH_M and signed_m == float("inf"):
        yield Topic("width", (Clause(OPEN, f"{width_m:g} m (measured width)", limit=width_m),))


def cautions(tags: Tags) -> Iterator[str]:
    """The tags, as `key=value`, of a road that may be used but whose state no map can know."""
    keys = (*_risks(tags), *(key for key in _WEATHER_KEYS if tags.get(key, "no") != "no"))
    yield from (f"{key}={tags[key]}" for key in keys)
    for key, value in tags.items():
        if key.endswith(":conditional") and any(w in value for w in ("flood", "water", "emission")):
            yield f"{key}={value}"


def _risks(tags: Tags) -> dict[str, str]:
    """By key, why a truck should come here only to reach its stop."""
    risks = {key: sign for (key, value), sign in _RISKY.items() if tags.get(key) == value}
    return risks | ({"ford": "ford"} if tags.get("ford", "no") != "no" else {})


def _open_times(tags: Tags) -> Iterator[tuple[str, str, str]]:
    """Each tag that opens the road only at times, those times, and the sign for the rest."""
    if (hours := tags.get("opening_hours")) and tags.get("barrier") != "toll_booth":
        what = "gate open" if "barrier" in tags else "open"
        yield f"opening_hours={hours}", hours, f"{what} only {hours}"
    for key in ("ice_road", "winter_road"):
        if tags.get(key) == "yes":
            yield f"{key}=yes", "winter", f"{key.replace('_', ' ')}, open only in winter"
    if (seasons := tags.get("seasonal", "no")) != "no":
        # A seasonal road that names no season is nearly always one that snow closes.
        times = "summer" if seasons == "yes" else seasons
        if not (seasons == "yes" and "yes" in (tags.get("ice_road"), tags.get("winter_road"))):
            yield f"seasonal={seasons}", times, f"seasonal, open only in {times}"
