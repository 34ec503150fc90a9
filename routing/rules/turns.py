"""What the tags of a turn restriction ask of a truck."""

import re

from ..model.profile import Profile
from .conditions import ARTICULATED, Condition, Who
from .rule import CLOSED, Clause, Tags, Topic, binding, entries
from .times import WorkingDay

RELATION_KEYS = re.compile(r"type|except|restriction(?::[\w:]+)?")

_WHO: dict[str, Who] = {
    "hgv": "heavy",
    "goods": "light",
    "motorcar": "all",  # a turn that cars may not make, lorries may not either
    "motor_vehicle": "all",
    "vehicle": "all",
}
_EXEMPT: dict[str, Who] = {**_WHO, "motorcar": "light"}


def turn_topic(tags: Tags, workday: WorkingDay) -> Topic:
    """Each clause's sign is its value in words, such as `no left turn`."""
    keys = {f"restriction:{mode}": Condition(who) for mode, who in _WHO.items()}
    keys = {"restriction:hgv_articulated": ARTICULATED, **keys}
    mode = tags.get("type", "").partition(":")[2]  # the older `type=restriction:hgv`
    if not mode or mode in _WHO:
        keys["restriction"] = Condition(_WHO.get(mode, "all"))
    excepted = {word.strip() for word in re.split("[;,]", tags.get("except", ""))}
    clauses = [Clause(when=Condition(who)) for mode, who in _EXEMPT.items() if mode in excepted]
    for entry in entries(tags, keys, None, workday):
        value = entry.value.lower()
        if value.startswith(("no_", "only_")) and not value.endswith("_on_red"):
            clauses.append(entry.clause(CLOSED, value.replace("_", " ")))
        elif value in ("none", "no"):
            clauses.append(entry.clause())
    return Topic("turn", tuple(clauses))


def turn_signs(
    topic: Topic, profile: Profile, minutes: int, at_best: bool = False
) -> dict[bool, str]:
    """The signs that bind this truck, by whether they are of the `only` kind.

    They bind at some of the minutes or, with `at_best`, at all of them.
    """
    signs, free = {}, {False: minutes, True: minutes}
    for clause, when in binding(topic, profile, minutes):
        if clause.restricts:
            only = clause.sign.startswith("only")
            signs[only], free[only] = clause.sign, free[only] & ~when
    return {only: sign for only, sign in signs.items() if not (at_best and free[only])}


def turn_kinds(topic: Topic) -> set[bool]:
    """Whether it has signs of the `only` kind, of the other, or both, for any truck."""
    return {clause.sign.startswith("only") for clause in topic.clauses if clause.restricts}
