"""To whom and when a tag applies.

A condition has three answers: it holds surely, perhaps, or not. A ban binds where it may hold;
a permission counts only where it surely does.
"""

import operator
import re
from dataclasses import dataclass, replace
from typing import Literal

from ..model.profile import Profile
from .times import WorkingDay, minutes_of
from .values import count, length_m, weight_t

HGV_ABOVE_T = 3.5
_LONGEST_RIGID_M = 12  # the EU's limit for a rigid lorry; a longer one may have a trailer
USUAL_AXLES_UP_TO_T = (18, 26, 32, 40)
"""The heaviest plated weight that is usual on two axles, on three, and so on."""
_EURO_CLASS = 6  # a truck is taken to be a diesel of this emission class

Who = Literal["all", "heavy", "light"]

_OPERATORS = {
    ">": operator.gt,
    ">=": operator.ge,
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
}
_MEASURES = {
    "weight": "weight",
    "weightrating": "plated weight",
    "gcweight": "plated weight",
    "axleload": "axle load",
    "axles": "axles",
    "height": "height",
    "width": "width",
    "length": "length",
}
_COMPARISON = re.compile(rf"(?:max)?({'|'.join(_MEASURES)}) ?(>=|<=|>|<|=) ?(.+)")
_EMISSIONS = re.compile(r"emissions? ?(>=|<=|>|<|=) ?euro[_ ]?([0-9])")
_OUR_PURPOSES = frozenset({"destination", "delivery", "loading", "access", "local", "anlieger"})
_EMERGENCIES = frozenset({"flood", "floods", "flooded", "flooding", "high_water", "high water"})
_OTHER_USERS = frozenset({
    "agricultural", "forestry", "psv", "bus", "taxi", "emergency", "disabled", "bicycle",
    "military", "permit", "permit_holder", "residents", "private", "customers",
})  # fmt: skip


@dataclass(frozen=True)
class Comparison:
    measure: str
    operator: str
    value: float


@dataclass(frozen=True)
class Condition:
    """`may` and `sure` are sets of minutes (see `times`); -1 is every minute."""

    who: Who = "all"
    may: int = -1
    sure: int = -1
    local: bool = False
    """It holds only for a truck that starts or ends its trip here."""
    trailer: bool = False
    hazardous: bool = False
    comparisons: tuple[Comparison, ...] = ()
    unreadable: bool = False


ARTICULATED = Condition("heavy", sure=0, trailer=True)
"""Never sure, since the trailer may be on a drawbar."""


def is_heavy(profile: Profile) -> bool:
    return (measure_of(profile, "plated weight") or 0) > HGV_ABOVE_T


def measure_of(profile: Profile, measure: str) -> float | None:
    """To the kilogram or the millimetre; None if it is not known."""
    if measure == "axles":
        plated_t = measure_of(profile, "plated weight") or 0
        return profile.axles or 2 + sum(plated_t > top_t for top_t in USUAL_AXLES_UP_TO_T)
    value = {
        "weight": profile.gross_t,
        "plated weight": max(profile.gross_t, profile.plated_t or 0),
        "axle load": profile.axle_load_t,
        "height": profile.height_m,
        "width": profile.width_m,
        "length": profile.length_m,
    }[measure]
    return None if value is None else round(value, 3)


def read_figure(measure: str, text: str) -> float | None:
    if measure == "axles":
        return count(text)
    return length_m(text) if measure in ("height", "width", "length") else weight_t(text)


def split_conditional(text: str) -> list[tuple[str, str]]:
    """The (value, condition) pairs of a `:conditional` tag; with no `@`, the condition is empty."""
    first, *rest = text.split("@")
    pairs, value = [], first
    for index, part in enumerate(rest, 1):
        # What follows the last semicolon before the next `@` is that one's value.
        condition, semicolon, following = part.rpartition(";")
        if index == len(rest) or not semicolon:
            condition, following = part, ""
        pairs.append((value.strip(), condition.strip("; ")))
        value = following
    return pairs or [(first.strip(), "")]


def read_condition(text: str, base: Condition, workday: WorkingDay) -> Condition:
    """`base`, narrowed by the text. What cannot be read may hold at any time."""
    for term in re.split(r"\s+and\s+", re.sub(r"[()]", " ", text), flags=re.IGNORECASE):
        base = _narrowed(base, " ".join(term.split()), workday)
    return base


def _narrowed(base: Condition, term: str, workday: WorkingDay) -> Condition:
    words = set(re.split(r" ?[;,] ?| or ", term.lower()))
    if words <= _OTHER_USERS | _EMERGENCIES:
        return replace(base, may=0, sure=0)
    if words <= _OUR_PURPOSES | _OTHER_USERS:
        return replace(base, local=True)
    if words == {"trailer"}:
        return replace(base, trailer=True)
    if words == {"hazmat"}:
        return replace(base, hazardous=True)
    if words == {"hgv"}:
        return replace(base, comparisons=(*base.comparisons, plated_above(HGV_ABOVE_T)))
    if match := _EMISSIONS.fullmatch(term.lower()):
        holds = _OPERATORS[match[1]](_EURO_CLASS, int(match[2]))
        return replace(base, may=base.may if holds else 0, sure=0)
    if term.lower().startswith("fuel="):
        return replace(base, may=base.may if "diesel" in term.lower() else 0, sure=0)
    if match := _COMPARISON.fullmatch(term.lower()):
        measure = _MEASURES[match[1]]
        if (value := read_figure(measure, match[3])) is not None:
            comparison = Comparison(measure, match[2], value)
            return replace(base, comparisons=(*base.comparisons, comparison))
    if (minutes := minutes_of(term, workday)) is None:
        return replace(base, sure=0, unreadable=True)
    return replace(base, may=base.may & minutes[0], sure=base.sure & minutes[1])


def plated_above(weight: float) -> Comparison:
    return Comparison("plated weight", ">", weight)


def minutes_for(condition: Condition, profile: Profile, local: bool) -> tuple[int, int]:
    """When it may hold for this truck, and when it surely does."""
    if condition.who != "all" and (condition.who == "heavy") != is_heavy(profile):
        return 0, 0
    if (condition.local and not local) or (condition.hazardous and not profile.hazardous):
        return 0, 0
    may, sure = condition.may, condition.sure
    if condition.trailer and not profile.trailer:
        short = profile.length_m is not None and profile.length_m <= _LONGEST_RIGID_M
        rigid = profile.trailer is not None or short or not is_heavy(profile)
        may, sure = 0 if rigid else may, 0
    for comparison in condition.comparisons:
        answers = _answers(comparison, profile)
        may, sure = may if any(answers) else 0, sure if all(answers) else 0
    return may, sure


def _answers(comparison: Comparison, profile: Profile) -> list[bool]:
    # Mappers write `weight` for signs of both kinds.
    measures = [comparison.measure, *(["plated weight"] if comparison.measure == "weight" else [])]
    values = [measure_of(profile, measure) for measure in measures]
    compare = _OPERATORS[comparison.operator]
    answers = [value is not None and compare(value, comparison.value) for value in values]
    guessed = comparison.measure == "axles" and profile.axles is None
    return [*answers, False] if guessed else answers
