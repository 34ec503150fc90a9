"""Which keys matter to a truck, in one spelling, and which look like a limit but are unknown."""

import re
from functools import lru_cache

from .rule import Tags
from .values import length_m

WIDE_ENOUGH_M = 3.5  # for any truck that needs no escort

MEASURE_OF_KEY = {
    "maxweight": "weight",
    "maxunladenweight": "weight",  # a profile has no tare; the gross weight is never below it
    "maxweightrating": "plated weight",
    "maxgcweight": "plated weight",
    "maxgcweightrating": "plated weight",
    "maxaxleload": "axle load",
    "maxaxles": "axles",
    "maxheight": "height",
    "maxwidth": "width",
    "maxlength": "length",
}
CONDITION_KEYS = frozenset({
    "highway", "route", "junction", "service", "area", "barrier", "locked", "kerb", "impassable",
    "smoothness", "status", "disused", "abandoned", "4wd_only", "surface", "incline", "ford",
    "tidal", "ice_road", "winter_road", "seasonal", "opening_hours", "width", "width:carriageway",
})  # fmt: skip
"""These can close a road without a sign."""
_DESCRIBING_KEYS = frozenset({
    "est_width", "narrow", "hazard", "lanes", "tracktype", "duration", "flood_prone", "tunnel",
    "bridge", "layer", "level", "location", "indoor", "motorroad", "access_control",
    "hgv:national_network", "hgv:state_network", "temporary:date_on", "temporary:date_off",
})  # fmt: skip

_UNREMARKABLE = {
    "smoothness": ("excellent", "good", "intermediate", "bad"),
    "incline": ("up", "down"),
    "layer": ("0", "1", "2", "3"),
}
_OUR_PREFIXES = ("own:", "edge:", "part:")  # no map may set these

_MODES = ("hgv_articulated", "hgv", "goods", "motorcar", "motor_vehicle", "vehicle")
_MODE = "|".join(_MODES)
_ENDING = r"(?::(?:forward|backward))?(?::conditional)?"
_UNDERSTOOD = re.compile(
    rf"(?:(?:{'|'.join(MEASURE_OF_KEY)})"
    rf"(?::(?:{_MODE}|trailer|physical|legal|imperial|metric|lanes|destination|delivery))?"
    rf"|(?:access|access:N3|{_MODE})(?::lanes)?|trailer|hazmat(?::\w+)*|oneway(?::(?:{_MODE}))?)"
    + _ENDING
)
_LAST = {"lanes": 1, "forward": 2, "backward": 2, "conditional": 3}
LIMIT_WORD = re.compile(
    rf"max(?!speed|stay)\w+|{_MODE}|access|hazmat|oneway|trailer|trucks?|lorry|lorries|weight\w*"
    r"|axle\w*|closed|closure|restrictions?|restricted|bann?(?:ed)?|prohibit\w+|clearance"
    r"|low_emission_zone|lez|conditional"
)
# A key with one of these parts is about other road users, or is a remark on another tag.
_IRRELEVANT = frozenset({
    "bicycle", "foot", "moped", "mofa", "motorcycle", "horse", "bus", "tourist_bus", "coach", "psv",
    "taxi", "hov", "emergency", "police", "agricultural", "caravan", "motorhome", "disabled",
    "wheelchair", "ski", "snowmobile", "atv", "dog", "boat", "tram", "railway", "both_ways",
    "note", "type", "source", "signed", "practical", "check_date", "description", "reason", "name",
    "fixme", "url", "website", "survey", "parking", "cycleway", "sidewalk", "footway", "busway",
    "shoulder", "overtaking", "turn", "change", "maxspeed", "minspeed", "mindistance", "maxstay",
    "lit", "fee", "charge", "interval", "duration", "was", "old", "disused", "abandoned", "razed",
    "proposed", "planned", "construction", "seamark", "piste", "crossing", "covid19", "capacity",
})  # fmt: skip


def is_wanted_tag(key: str, value: str) -> bool:
    """As `is_wanted`, less the values that say nothing, so that more roads are alike."""
    if key == "lanes":
        return value == "1"
    return is_wanted(key) and value not in _UNREMARKABLE.get(key, ())


@lru_cache(maxsize=8192)
def is_wanted(key: str) -> bool:
    """Whether a reader should keep the key."""
    if key.startswith(_OUR_PREFIXES):
        return False
    return _is_plain(key) or spelling(key) is not None or is_unread(key)


@lru_cache(maxsize=8192)
def is_unread(key: str) -> bool:
    """Whether the key looks like a limit or a ban, and is not understood."""
    parts = key.split(":")
    if _is_plain(key) or spelling(key) or not _IRRELEVANT.isdisjoint(parts):
        return False
    if parts[0] in ("destination", "lanes", "traffic_sign") or key.startswith(_OUR_PREFIXES):
        return False
    return any(map(LIMIT_WORD.fullmatch, parts))


@lru_cache(maxsize=8192)
def spelling(key: str) -> str | None:
    """The usual spelling of a key for a limit or for access; None for any other key.

    `access:hgv` is `hgv`, and `hgv:conditional:maxweight` is `maxweight:hgv:conditional`.
    """
    parts = key.removeprefix("temporary:").split(":")
    if parts[0] == "access" and parts[1:2] and parts[1] in (*_MODES, "trailer"):
        del parts[0]
    if "trailer" in parts:
        parts = [part for part in parts if part != "hgv"]
    parts.sort(key=lambda part: -1 if part in MEASURE_OF_KEY else _LAST.get(part, 0))
    if key.startswith("temporary:") and parts[-1] != "conditional":
        parts.append("conditional")
    usual = ":".join(parts)
    return usual if _UNDERSTOOD.fullmatch(usual) else None


def rule_tags(tags: Tags) -> dict[str, str]:
    """The tags that decide who may pass, each under its usual key."""
    usual: dict[str, str] = {}
    # The later of two conditional values outranks the earlier, so temporary ones come last.
    for key in sorted(tags, key=lambda key: key.startswith("temporary:")):
        value = tags[key]
        if _closes_nothing(key, value):
            continue
        if key in CONDITION_KEYS or (key.startswith(_OUR_PREFIXES) and key != "own:speed"):
            usual[key] = value
        elif (name := spelling(key)) is not None:
            if key.startswith("temporary:") and "@" not in value:
                value = f"{value} @ ({_temporary_dates(tags)})"
            usual[name] = _both(name, usual[name], value) if name in usual else value
    return usual


def _closes_nothing(key: str, value: str) -> bool:
    """Without such tags more roads are alike, and there are fewer rules to work out."""
    if key == "width":
        return (length_m(value) or WIDE_ENOUGH_M) >= WIDE_ENOUGH_M
    return key == "surface" and value not in ("sand", "mud")


def _is_plain(key: str) -> bool:
    if key in CONDITION_KEYS or key in _DESCRIBING_KEYS:
        return True
    stem, *rest = key.split(":")
    return stem in ("maxspeed", "toll") and _IRRELEVANT.isdisjoint(rest)


def _temporary_dates(tags: Tags) -> str:
    first, last = tags.get("temporary:date_on"), tags.get("temporary:date_off")
    if first or last:
        return f"{(first or '2000-01-01')[:10]} - {(last or '2999-12-31')[:10]}"
    return '24/7 "temporary"'  # with a comment it holds perhaps: a ban binds, a permission not


def _both(key: str, one: str, other: str) -> str:
    """One value for a key that is there in two spellings."""
    if one != other and (key.startswith("max") or key.endswith(":conditional")):
        return f"{one};{other}"
    return other if other == "no" or one in ("yes", "designated") else one
