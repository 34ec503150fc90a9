"""Orders that may not be split: their lines get the same terms, or none of them is planned."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

from ...common.errors import Problem
from ...day import Order, Terms
from ...tables.cells.cell import Fault, id_of, listed, quoted
from ...tables.records import Record
from ..opening import common, spans_text
from .terms import TermsReader, largest, smallest, window_fault


def with_lines_joined(
    orders: list[Order], bad: Sequence[Record], reader: TermsReader, unread: list[Problem]
) -> list[Order]:
    """The orders, with the strictest terms and highest priority on all lines of an unsplit one.

    One whose lines contradict each other, or that has a line in `bad`, goes to `unread`.
    """
    unsplit = {_key(order) for order in orders if not order.terms.split}
    bad_unsplit = {record["order"] for record in bad if record["split"] is False} - {None}
    if not unsplit and not bad_unsplit:
        return orders
    lines: defaultdict[tuple[object, ...], list[Order]] = defaultdict(list)
    for order in orders:
        if _key(order) in unsplit or order.reference in bad_unsplit:
            lines[_key(order)].append(order)
    # A row whose cells have slipped has no values, so any of its cells may be the reference.
    bad_rows = {
        (reference, record["id"]): record.row
        for record in bad
        for reference in ([record["order"]] if record.values else map(id_of, record.cells))
    }
    changed: dict[int, Order | None] = {}
    for group in lines.values():
        first = group[0]
        row = bad_rows.get((first.reference, first.site), bad_rows.get((first.reference, None)))
        try:
            if first.reference is not None and row is not None:
                raise Fault(f"Its line in row {row} cannot be read", "Correct that row")
            if _key(first) not in unsplit:
                continue
            terms = _strictest([line.terms for line in group], reader)
        except Fault as fault:
            message = (
                f"The order {quoted(first.reference)} may not be split, and is left out whole. "
                f"{fault.message}"
            )
            unread.append(Problem(message, fault.remedy, first.file, first.row))
            changed |= dict.fromkeys(map(id, group))
        else:
            priority = max(line.priority for line in group)
            changed |= {id(line): replace(line, terms=terms, priority=priority) for line in group}
    return [new for order in orders if (new := changed.get(id(order), order))]


def _key(order: Order) -> tuple[object, ...]:
    """Rows with no reference are the lines of one order only if they have the same terms."""
    return order.site, order.collection, order.terms if order.reference is None else order.reference


def _strictest(lines: Sequence[Terms], reader: TermsReader) -> Terms:
    if len(set(lines)) == 1:
        return lines[0]
    hours = [line.open_min for line in lines if line.open_min is not None]
    texts = {line.hours_text for line in lines} - {None}
    allowed = [line.trucks for line in lines if line.trucks is not None]
    times_min = [line.unloading_min for line in lines if line.unloading_min is not None]
    terms = Terms(
        earliest_min=largest(line.earliest_min for line in lines),
        latest_min=smallest(line.latest_min for line in lines),
        every_min=largest(line.every_min for line in lines),
        open_min=reduce(common, hours) if hours else None,
        split=False,
        trucks=frozenset.intersection(*allowed) if allowed else None,
        vehicle=_the_one("vehicles", {line.vehicle for line in lines}),
        depot=_the_one("depots", {line.depot for line in lines}),
        unloading_min=max(times_min, default=None),
    )
    if terms.trucks == frozenset():
        raise Fault("No truck type is allowed by all its lines", "Make their trucks agree")
    if terms.open_min == () and all(hours):
        raise Fault("Its lines share no opening hours", "Make their hours agree")
    fault = window_fault(terms.earliest_min, terms.latest_min)
    if fault := fault or reader.vehicle_fault(terms.vehicle, terms.trucks):
        raise fault
    text = texts.pop() if len(texts) == 1 else None
    if texts and text is None:
        text = spans_text(terms.open_min or ())
    return replace(terms, hours_text=text)


def _the_one(what: str, names: set[str | None]) -> str | None:
    given = sorted(name for name in names if name is not None)
    if given[1:]:
        raise Fault(f"Its lines name the {what} {listed(given)}", "Name one, or allow a split")
    return given[0] if given else None
