"""The lines for a table of orders, whose words are checked against the other tables."""

from collections import Counter

from ...config.rows.names import Names
from ...config.rows.orders.read import check_open, is_collection
from ...config.rows.orders.terms import says_any
from ...config.rows.orders.windows import read_window
from ...config.scenario.marks import MARK
from ...config.schema.scenario import Hours
from ...config.tables.cells.cell import listed
from ...config.tables.cells.words import says_closed
from .lines import Lines
from .tables import Contents, Vocabulary, table_lines


def order_lines(
    orders: Contents, types: Names, vehicles: Names, depots: Names, goods: Names
) -> Lines:
    renamed: dict[str, str | None] = {}
    named = [word for word in orders.words("vehicle") if not says_any(word, vehicles)]
    if named and "trucks" not in orders.headers and not any(map(vehicles.get, named)):
        renamed["vehicle"] = "trucks"  # `Vehicle` says what kind of truck is wanted
    if "goods" in orders.headers and depots.known and not goods.known:
        renamed["goods"] = None  # the depots do not tell goods apart
    defaults = {}
    if "split" not in orders.headers and _has_orders_of_several_lines(orders):
        defaults["split"] = (
            MARK,
            "Some orders have several lines. Write no if each must arrive in one visit, else yes.",
        )
    if "goods" not in orders.headers and len(goods.known) > 1:
        defaults["goods"] = MARK, f"Which goods are ordered: {listed(goods.known)}?"
    return table_lines(orders, _vocabularies(types, vehicles, depots, goods), renamed, defaults)


def truck_types(types: Names, blank: str) -> Vocabulary:
    return Vocabulary(
        lambda text: says_any(text, types) or types.find_all(text),
        f"Write any of {listed(types.known)}: several as 'one, other', and '' for {blank}.",
    )


def one_of(names: Names, blank: str = "") -> Vocabulary:
    return Vocabulary(
        lambda text: not names.known or (blank and says_any(text, names)) or names.find(text),
        f"Write one of {listed(names.known)}" + (f", or '' for {blank}." if blank else "."),
    )


def _vocabularies(
    types: Names, vehicles: Names, depots: Names, goods: Names
) -> dict[str, Vocabulary]:
    hours = Hours()
    return {
        "window": Vocabulary(
            lambda text: read_window(text, hours.start_min, hours.end_min),
            "Write times such as 07:00-12:00, by 10:00, after 14:00, AM, PM or any.",
        ),
        "priority": Vocabulary(str, "Write low, normal, high, urgent or a number."),
        "split": Vocabulary(str, "Write yes or no."),
        "kind": Vocabulary(is_collection, "Write delivery or collection."),
        "status": Vocabulary(_check_status, "Write open or cancelled."),
        "trucks": truck_types(types, "any truck"),
        "barred_trucks": truck_types(types, "none"),
        "vehicle": one_of(vehicles, "any vehicle"),
        "depot": one_of(depots, "any depot"),
        "goods": one_of(goods),
    }


def _check_status(text: str) -> None:
    if not says_closed(text):
        check_open(text)


def _has_orders_of_several_lines(orders: Contents) -> bool:
    references = Counter(row["order"] for row in orders.rows if row["order"])
    return any(count > 1 for count in references.values())
