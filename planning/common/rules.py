"""The rules that both searches keep, and the words in which an unmet order names them."""

from collections.abc import Iterable, Mapping

from ...config.common.text import join_names
from ...config.day import Day, Terms

LEAST_LOAD = 0.02
"""A load under this share of the payload is sent only if it completes its order."""
LEAST_LOAD_RULE = f"a load under {LEAST_LOAD * 100:g} % of the payload must complete its order"
MOST_NAMED = 4
"""The most depots or truck types that one reason names, to keep it readable."""
THIS_TYPE = "this truck type"
"""A reason with these words is always given after the names of the types."""


def why_barred(day: Day, site: str, terms: Terms, goods: str, truck_type: str) -> str | None:
    """Why this truck type may not serve the order from any depot, or None."""
    trucks = day.scenario.trucks
    if truck_type in (barred := day.sites[site].barred_trucks):
        return f"the site bars {'every truck type' if barred >= trucks.keys() else THIS_TYPE}"
    if terms.trucks is not None and truck_type not in terms.trucks:
        return f"the order allows only {' or '.join(sorted(terms.trucks))}"
    if (allowed := trucks[truck_type].goods) is not None and goods not in allowed:
        return f"{THIS_TYPE} may not carry {goods}"
    return None


def by_truck_type(reasons: Mapping[str, str]) -> str:
    """Each different reason once, after the types that it holds for."""
    types: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        types.setdefault(reason, []).append(name)
    return "; ".join(
        f"{named(names)}: {reason}" if len(types) > 1 or THIS_TYPE in reason else reason
        for reason, names in types.items()
    )


def none_in_stock(goods: str, collection: bool, only_depot: str | None = None) -> str:
    what = f"room for {goods}" if collection else f"{goods} in stock"
    if only_depot is None:
        return f"no depot has any {what}"
    return f"the order must use the depot {only_depot}, which has no {what}"


def all_used(goods: str, collection: bool, depots: Iterable[str]) -> str:
    if collection:
        return f"not enough room: all the room for {goods} at {named(depots)} is used"
    return f"not enough stock: all the {goods} at {named(depots)} is sent"


def after_others(reason: str, has_lower_priority: bool) -> str:
    return f"{reason}, and orders of higher priority go first" if has_lower_priority else reason


def no_tariff(goods: str) -> str:
    return f"there is no tariff for {goods}, so no carrier takes it"


def named(names: Iterable[str]) -> str:
    """`a, b and c`, or `a, b, c and 5 more`."""
    *others, last = texts = list(names)
    if len(texts) > MOST_NAMED:
        return join_names(texts, most=MOST_NAMED - 1)
    return f"{', '.join(others)} and {last}" if others else last
