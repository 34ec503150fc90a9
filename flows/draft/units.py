"""The units and the currency in which a firm's files are kept."""

from collections.abc import Sequence

from ...config.tables.cells.measures import TONS_WARNING
from ...config.tables.cells.numbers import currencies_in
from ...costing.sheets.captions import units_in
from .rates import captions
from .survey import Sheet
from .tables import Contents


def units_of(tables: Sequence[Contents], rates: Sequence[Sheet]) -> str | None:
    """The scenario's `units`. None if the files say `tons`, and nothing shows which."""
    texts = _priced_texts(tables, rates)
    found = {unit for text in texts for unit in _units_in(text)}
    for table in tables:
        is_in_tons = any(TONS_WARNING in warning for warning in table.warnings)
        found |= {"ton"} if is_in_tons else set()
        found |= {c.unit for c in table.read_as if not (is_in_tons and c.unit == "t")}
    is_metric = bool(found & {"t", "kg"})
    in_dollars = currency_of(tables, rates) in ("$", "USD")
    if not is_metric and (
        found & {"lb", "short ton", "short-ton"} or ("mi" in found and in_dollars)
    ):
        return "us"
    if "ton" in found:
        return None
    return "imperial" if "mi" in found else "metric"


def currency_of(tables: Sequence[Contents], rates: Sequence[Sheet]) -> str | None:
    """None if the files name none, or several."""
    found = {sign for text in _priced_texts(tables, rates) for sign in currencies_in(text)}
    found -= {"$"} if "USD" in found else set()
    return found.pop() if len(found) == 1 else None


def _priced_texts(tables: Sequence[Contents], rates: Sequence[Sheet]) -> list[str]:
    headers = [
        table.headers[column.name]
        for table in tables
        for column in table.found.table.columns
        if column.per and column.name in table.headers
    ]
    return [*headers, *(text for sheet in rates for text in captions(sheet))]


def _units_in(text: str) -> set[str]:
    """In a price, `pounds` is more likely money than weight."""
    return units_in(text, "distance") | units_in(text.lower().replace("pounds", ""), "load")
