"""The scenario's `trucks`: a line for each type that the fleet or a rate sheet names."""

from collections.abc import Collection, Sequence
from statistics import median

from ...config.scenario.marks import MARK
from ...config.tables.cells.measures import convert, says_tons
from ...config.tables.records import Record
from .lines import Lines, comment, inline_mapping, scalar, section
from .tables import Contents

UNNAMED_TYPE = "truck"
"""The type of the vehicles in a fleet table that has no column of types."""

_COSTS = ("per_day", "per_h", "per_km")
_SIZES = ("height_m", "width_m", "length_m")


def own_types(fleets: Sequence[Contents]) -> dict[str, list[tuple[Contents, Record]]]:
    """The vehicles by their type, in its first spelling."""
    types: dict[str, list[tuple[Contents, Record]]] = {}
    spellings: dict[str, str] = {}
    for fleet in fleets:
        for row in fleet.rows:
            name = row["type"] or UNNAMED_TYPE
            types.setdefault(spellings.setdefault(name.casefold(), name), []).append((fleet, row))
    return types


def truck_lines(
    types: Sequence[str],
    fleets: Sequence[Contents],
    orders: Sequence[Contents],
    unpriced: Collection[str],
    units: str | None,
) -> Lines:
    """`unpriced` are the types that no carrier has a price for, if there are carriers."""
    own, typical_t, lines = own_types(fleets), _typical_order_t(orders), []
    payloads_t = [row["payload_t"] for fleet in fleets for row in fleet.rows if row["payload_t"]]
    has_rounds = not payloads_t or typical_t is None or 2 * typical_t < max(payloads_t)
    is_us, asked = units == "us", set[str]()
    # A plain number is metric, so a mark brings the unit that its user thinks in.
    weight, size = (f"{MARK} lb", f"{MARK} ft") if is_us else (MARK, MARK)
    per_km = f"{MARK} per mile" if units in ("us", "imperial") else MARK
    for name in types:
        vehicles = own.get(name, [])
        keys = {"payload_t": _payload(vehicles, is_us) or weight, "tare_t": weight}
        keys |= dict.fromkeys(_SIZES, size)
        if vehicles and has_rounds:
            keys["drops"] = MARK
        if any(all(row[cost] is None for cost in _COSTS) for _, row in vehicles):
            keys["cost"] = inline_mapping(dict.fromkeys(_COSTS, MARK) | {"per_km": per_km})
        if name in unpriced:
            keys["hire"] = "false"
        asked |= set(keys)
        lines.append(f"{scalar(name)}: {inline_mapping(keys)}")
    examples = "26000 lb, 13 tons or 11 ft 6 in" if is_us else "11800 kg or 12 ft 6 in"
    about = comment(
        "The empty weight (tare) and the sizes decide which roads a truck may use. A plain number "
        f"is in tonnes or metres; you may write a unit, as in {examples}."
    )
    if "drops" in asked:
        about += comment(
            "`drops` is how many order lines a truck may carry at once: 1 for a tipper."
        )
    elif own:
        about += comment("A truck carries one load at a time. For rounds, add `drops: 10`.")
    if "cost" in asked:
        about += comment(
            "`cost` is what your own truck costs to run; write 0 for a part that it lacks."
        )
    if hired := [name for name in types if name not in own and own]:
        about += comment(
            f"Only a rate sheet names {', '.join(hired)}. If that is one of your own types, delete "
            "its line, and give the sheet `columns: {YOUR TYPE: ITS HEADING}`."
        )
    return [*about, *section("trucks", lines)]


def _payload(vehicles: Sequence[tuple[Contents, Record]], is_us: bool) -> str | None:
    """The least of the vehicles' own, which each of them keeps. It is safe for a hired truck."""
    if not vehicles or any(row["payload_t"] is None for _, row in vehicles):
        return None
    fleet, row = min(vehicles, key=lambda vehicle: vehicle[1]["payload_t"])
    unit = next(column.unit for column in fleet.read_as if column.meaning == "payload_t")
    if unit in ("lb", "short ton", "long ton"):
        return f"{round(convert(row['payload_t'], 't', unit), 3):.10g} {unit}{'s' * (unit != 'lb')}"
    # Until the user has said which, a plain ton has no size.
    is_open = not is_us and says_tons(fleet.headers["payload_t"])
    return None if is_open else f"{round(row['payload_t'], 3):.10g}"


def _typical_order_t(orders: Sequence[Contents]) -> float | None:
    quantities_t = [row["demand_t"] for table in orders for row in table.rows if row["demand_t"]]
    return median(quantities_t) if quantities_t else None
