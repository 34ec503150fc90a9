"""What a rate sheet's words say: which quantity, in which unit, and what a price is for."""

import re
from collections.abc import Iterable
from typing import Literal

Quantity = Literal["distance", "load"]

UNITS: dict[Quantity, dict[str, float]] = {
    "distance": {"km": 1, "mi": 1.609344},
    "load": {"t": 1, "ton": 1, "kg": 0.001, "lb": 0.00045359237, "short-ton": 0.90718474},
}
PER: dict[str, tuple[float | None, float | None]] = {
    "trip": (None, None),
    "t": (None, 1),
    "kg": (None, 0.001),
    "100kg": (None, 0.1),
    "lb": (None, UNITS["load"]["lb"]),
    "100lb": (None, 100 * UNITS["load"]["lb"]),
    "km": (1, None),
    "mi": (UNITS["distance"]["mi"], None),
    "t-km": (1, 1),
    "t-mi": (UNITS["distance"]["mi"], 1),
}
"""The kilometres and the tonnes that one rate pays for."""

_SPELLINGS = {
    "km": r"kms?|kilomet(?:er|re)s?|kilomètres?|kilómetros?",
    "mi": r"mi|miles?|mileage",
    "short-ton": r"(?:short|us) tons?",
    "t": r"t|mt|tonnes?|tonnen|toneladas?|metric tons?",
    "ton": r"tons?",
    "kg": r"kgs?|kilos?|kilogramm?e?s?",
    "lb": r"lbs?|pounds",
}
UNIT = "|".join(_SPELLINGS.values())
CURRENCY = r"[€$£¥₹]|r\$|eur|euros?|usd|gbp|chf|pln|brl|sek|nok|dkk|czk|cad|aud|inr|zar"


def word(pattern: str) -> re.Pattern[str]:
    """Whole words only, where digits and underscores part words: `load_t`, `5t`."""
    return re.compile(rf"(?<![^\W\d_])(?:{pattern})(?![^\W\d_])", re.IGNORECASE)


_NAMES: dict[Quantity, re.Pattern[str]] = {
    "distance": word(r"distances?|dist|entfernung|distanz|strecke|afstand|dist[aâ]ncia|distanza"),
    "load": word(r"loads?|weights?|wgh?t?|payload|tonnage|mass|gewicht|ladung|menge|poids|peso"),
}
_UNIT_WORDS = {unit: word(spellings) for unit, spellings in _SPELLINGS.items()}
_TONNE, _AND = f"(?:{_SPELLINGS['t']}|tons?|to)", r"[\s·*/_-]*(?:(?:and|per|und)\s+)?"
_PER_WORDS = {
    "t-km": rf"\(?(?:{_TONNE}{_AND}(?:{_SPELLINGS['km']})|(?:{_SPELLINGS['km']}){_AND}{_TONNE})\)?",
    "t-mi": rf"{_TONNE}{_AND}(?:{_SPELLINGS['mi']})|(?:{_SPELLINGS['mi']}){_AND}{_TONNE}",
    "100kg": r"100\s*kgs?",
    "100lb": r"cwt|hundredweight|100\s*(?:lbs?|pounds)",
    "t": rf"{_TONNE}|1[.,]?000\s*kg",
    "kg": _SPELLINGS["kg"],
    "lb": r"lbs?|pound",
    "km": _SPELLINGS["km"],
    "mi": _SPELLINGS["mi"],
    "trip": r"trip|load|shipment|consignment|delivery|truck|fahrt|sendung|tour",
    "other": r"(?:\d+\s*)?(?:pallets?|paletten?|m3|m³|cbm|ldm|litres?|liters?|short tons?)"
    rf"|\d+\s*(?:{UNIT})",
}
_PER = re.compile(
    r"(?:/\s*|(?<![^\W\d_])(?:per|pro|je|par|por)[\s_]+)"
    rf"(?:{'|'.join(f'({words})' for words in _PER_WORDS.values())})(?![^\W\d_])",
    re.IGNORECASE,
)
PRICE = word(
    rf"prices?|rates?|costs?|charges?|tariffs?|freight|amount|\w*preise?|kosten|fracht|tarifs?"
    rf"|prix|prijs|precios?|preços?|prezzo|{CURRENCY}"
)
MINIMUM = word(r"min|minimum|minimal|mindest\w*|m[ií]nimo")
FROM = word(r"from|ab|von|vanaf|desde|min|minm")
TO = word(r"(?:up )?to|until|bis|max|tot|hasta|à")
TOTAL = word(r"totals?|sum|summe|gesamt|average|mean")
CARRIER = word(r"carrier|haulier|hauler|forwarder|spediteur|spedition|transporteur")
NO_QUANTITY = word(r"zones?|schedule|post ?codes?|zip|plz|axles?|class|pallets?|no|nr|#")
_EXTRA = word(r"surcharges?|extra|add(?:itiona)?l|waiting|tolls?|fuel|\w*zuschlag|maut|over|plus")
_AMOUNT_AT_END = re.compile(rf"(?<!\d)(?!20\d\d\b)\d[\d.,]*\s*(?:{CURRENCY})?\s*$", re.IGNORECASE)
_CLAUSES = re.compile(r"[;\n]|[.,]\s")
_MINIMUM_CHARGE = re.compile(
    rf"{MINIMUM.pattern}(?P<between>\D{{0,30}}?)(?P<amount>\d(?:[\d.,]*\d)?)(?P<after>.*)",
    re.IGNORECASE,
)


def units_in(text: str, quantity: Quantity) -> set[str]:
    found = {unit for unit in UNITS[quantity] if _UNIT_WORDS[unit].search(text)}
    if "ton" in found and len(found) > 1:  # as in "short tons" and "metric tons"
        found.remove("ton")
    return found


def mentions(text: str) -> list[tuple[int, Quantity]]:
    """The quantities that a caption names, each with where it first does."""
    found = []
    for quantity, names in _NAMES.items():
        patterns = [names, *(_UNIT_WORDS[unit] for unit in UNITS[quantity])]
        if starts := [match.start() for pattern in patterns if (match := pattern.search(text))]:
            found.append((min(starts), quantity))
    return sorted(found)


def split_per(text: str) -> tuple[str, set[str]]:
    """The text without its phrases like `per tonne` and `€/km`, and the keys of PER they give."""
    found = set()

    def take(match: re.Match[str]) -> str:
        before = text[: match.start()]
        if match[0].startswith("/") and not _ends_in_price(before):
            return match[0]  # as in the corner of a grid: `km / t`
        found.add(list(_PER_WORDS)[(match.lastindex or 1) - 1])
        return " "

    return _PER.sub(take, text), found


def _ends_in_price(text: str) -> bool:
    text = text.rstrip(" ([)]")
    return text[-1:].isdigit() or any(m.end() == len(text) for m in PRICE.finditer(text))


def declared_per(texts: Iterable[str]) -> set[str]:
    """What titles and notes say the prices are for. `Toll 0.19 €/km` is about something else."""
    found = set()
    for clause in (clause for text in texts for clause in _CLAUSES.split(text)):
        if (match := _PER.search(clause)) is None:
            continue
        before = clause[: match.start()]
        if not (_AMOUNT_AT_END.search(before) or _EXTRA.search(before) or MINIMUM.search(before)):
            found |= split_per(clause)[1]
    return found


def declared_minimum(text: str) -> tuple[str, bool] | None:
    """The amount in a line that speaks of a minimum, and whether it surely is a trip's charge."""
    if (match := _MINIMUM_CHARGE.search(text)) is None:
        return None
    clause = _CLAUSES.split(text[: match.start()])[-1] + match[0][: -len(match["after"]) or None]
    after = _CLAUSES.split(match["after"])[0]
    rest, per = split_per(f"{match['between']} {after}")
    is_money = PRICE.search(f"{match[0][: match.start('amount') - match.start()]} {after}")
    is_bare = not re.search(r"\w", rest) and not match[0].lower().startswith("min ")
    is_sure = bool(is_money or is_bare) and not (mentions(rest) or _EXTRA.search(clause))
    return match["amount"], is_sure and per <= {"trip"} and "%" not in after
