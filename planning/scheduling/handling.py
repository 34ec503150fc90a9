"""How long a visit takes, in whole minutes."""

import math

from ...config.day import Day, OrderKey, Terms


def whole_up(value: float) -> int:
    """Rounded up, with a tolerance of 1e-6."""
    return math.ceil(value - 1e-6)


def whole_down(value: float) -> int:
    return math.floor(value + 1e-6)


def depot_min(day: Day, depot: str, is_collection: bool) -> int:
    stop, rules = day.depots[depot], day.scenario.driving
    if is_collection:
        return _first_given(stop.unloading_min, rules.unloading_min)
    return _first_given(stop.loading_min, rules.loading_min)


def site_min(day: Day, key: OrderKey, terms: Terms) -> int:
    rules = day.scenario.driving
    usual_min = rules.loading_min if key.collection else rules.unloading_min
    return _first_given(terms.unloading_min, day.sites[key.site].unloading_min, usual_min)


def _first_given(*minutes: float | None) -> int:
    return whole_up(next(each for each in minutes if each is not None))
