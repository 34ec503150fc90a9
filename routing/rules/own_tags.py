"""The tags that the dispatcher's closures, limits and permits add to a road, day by day."""

from collections.abc import Callable, Sequence

from .rule import Rule, Tags, Topic, only_in
from .times import DAYS, minutes_of_day

# No extract is read for these keys.
OWN_CLOSURE, OWN_PERMIT, OWN_LIMIT = "own:closed", "own:permit", "own:limit:"
OWN_LIFT, OWN_DATED = "own:lift:", "own:dated"


def dated_tags(by_day: Sequence[Tags]) -> Tags:
    """One set for a road that the dispatcher's rows tag differently from day to day."""
    if all(tags == by_day[0] for tags in by_day):
        return by_day[0]
    later = {
        f"{OWN_DATED}:{day}:{key}": value
        for day, tags in enumerate(by_day[1:], 1)
        for key, value in tags.items()
        if key in (OWN_CLOSURE, OWN_PERMIT) or key.startswith((OWN_LIMIT, OWN_LIFT))
    }
    return {**by_day[0], OWN_DATED: "yes", **later}


def dated_rule(tags: Tags, rule_of: Callable[[Tags], Rule]) -> Rule:
    """The rule for `dated_tags`: each topic binds on the days whose tags have it."""
    mapped = {key: value for key, value in tags.items() if not key.startswith("own:")}
    minutes: dict[Topic, int] = {}
    for day in range(DAYS):
        prefix = f"{OWN_DATED}:{day}:" if day else ""
        own = {k.removeprefix(prefix): v for k, v in tags.items() if k.startswith(f"{prefix}own:")}
        for topic in rule_of(
            mapped | {k: v for k, v in own.items() if not k.startswith(OWN_DATED)}
        ):
            minutes[topic] = minutes.get(topic, 0) | minutes_of_day(day)
    return tuple(only_in((topic,), when)[0] for topic, when in minutes.items())
