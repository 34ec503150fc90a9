"""The audit of stock and orders, to the kilogram."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ...config.common.units import to_kg, to_t, tonnes
from ...config.day import Day
from ..plan import Plan

Kilograms = Counter[tuple[str, str]]
"""By stop and goods."""


def tonnage_faults(plan: Plan, day: Day) -> Iterator[str]:
    yield from _stock_faults(plan, day)
    yield from _order_faults(plan, day)
    lanes = Counter((t.depot, t.site, t.goods) for t in plan.trips if t.truck_type is None)
    for (depot, site, goods), count in lanes.items():
        if count > 1:
            yield f"The lane from {depot} to {site} has {count} consignments of {goods}."


def _stock_faults(plan: Plan, day: Day) -> Iterator[str]:
    stock = _add((s.depot, s.goods, s.quantity_kg) for s in day.stocks)
    sent = _add((t.depot, t.goods, to_kg(t.load_t)) for t in plan.trips)
    gone = _add((t.depot, t.goods, to_kg(t.load_t)) for t in plan.trips if t.kept)
    for key, sent_kg in sent.items():
        # What has left may exceed a stock that has since been lowered, but nothing may be added.
        if sent_kg > max(stock[key], gone[key]):
            yield f"Depot {key[0]} sends {_t(sent_kg)} of {key[1]}, but has {_t(stock[key])}."
    listed = {(use.depot, use.goods): (use.stock_t, use.sent_t) for use in plan.depots}
    for key in sorted({*stock, *listed}):
        stock_t, sent_t = listed.get(key, (0, 0))
        if not abs((stock_t or 0) - to_t(stock[key])) + abs(sent_t - to_t(sent[key])) < 1e-4:
            yield (
                f"Depot {key[0]} is listed as sending {tonnes(sent_t)} of its {stock_t} t "
                f"of {key[1]}, but sends {_t(sent[key])} of {_t(stock[key])}."
            )


def _order_faults(plan: Plan, day: Day) -> Iterator[str]:
    ordered = _add((o.site, o.goods, o.quantity_kg) for o in day.orders)
    brought = _add((t.site, t.goods, to_kg(t.load_t)) for t in plan.trips)
    gone = _add((t.site, t.goods, to_kg(t.load_t)) for t in plan.trips if t.kept)
    lacking = _add((u.site, u.goods, to_kg(u.quantity_t)) for u in plan.unmet)
    for key in sorted({*ordered, *brought, *lacking}):
        if brought[key] + lacking[key] != max(ordered[key], gone[key]):
            yield (
                f"Site {key[0]} orders {_t(ordered[key])} of {key[1]}, "
                f"but gets {_t(brought[key])}, with {_t(lacking[key])} listed as unmet."
            )
    for unmet in plan.unmet:
        if not unmet.reason.strip():
            yield f"The unmet {unmet.goods} of site {unmet.site} has no reason."


def _add(rows: Iterable[tuple[str, str, int]]) -> Kilograms:
    total = Kilograms()
    for stop, goods, quantity_kg in rows:
        total[stop, goods] += quantity_kg
    return total


def _t(quantity_kg: int) -> str:
    return tonnes(to_t(quantity_kg))
