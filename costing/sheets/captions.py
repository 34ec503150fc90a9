"""Parsing a rate sheet's captions and notes: quantities, units and what a price is per."""

import re
from collections.abc import Iterable
from typing import Literal

from ...config.common.units import KM_PER_MILE, TONNES_PER
from ...config.tables.cells.measures import foreign_unit_in, spellings_of
from ...config.tables.cells.words import plain_words, says_total

Quantity = Literal["distance", "load"]

NON_METRIC_TONS = frozenset({"short-ton", "long-ton"})
UNITS: dict[Quantity, dict[str, float]] = {
    "distance": {"km": 1, "mi": KM_PER_MILE},
    "load": {"ton": 1, **{unit.replace(" ", "-"): size for unit, size in TONNES_PER.items()}},
}
"""Each unit in kilometres or tonnes. `ton` is a ton whose kind is not stated."""
PER: dict[str, tuple[float | None, float | None]] = {
    "trip": (None, None),
    "100kg": (None, 100 * TONNES_PER["kg"]),
    "100lb": (None, 100 * TONNES_PER["lb"]),
    **{unit: (None, size_t) for unit, size_t in UNITS["load"].items()},
    **{unit: (size_km, None) for unit, size_km in UNITS["distance"].items()},
    **{
        f"{ton}-{length}": (size_km, UNITS["load"][ton])
        for ton in ("t", "ton", *NON_METRIC_TONS)
        for length, size_km in UNITS["distance"].items()
    },
}
"""The kilometres and the tonnes that one rate pays for."""


def _pattern(unit: str, without: tuple[str, ...] = ()) -> str:
    """A regular expression for the unit's spellings, with `long ton` as one word or two."""
    spellings = sorted(set(spellings_of(unit)) - set(without), key=lambda s: (-len(s), s))
    return "|".join(re.sub(r"(?<=\w) ?(?=ton)", "[ _-]?", spelling) for spelling in spellings)


_SPELLINGS = {
    "km": _pattern("km"),
    "mi": _pattern("mi") + "|mileage",
    "short-ton": _pattern("short ton") + r"|tons? ?\((?:short|us)\)",
    "long-ton": _pattern("long ton") + r"|tons? ?\((?:long|uk|imperial)\)",
    # In running text, `to` and `te` are far more often English and Dutch words than tonnes.
    "t": _pattern("t", without=("to", "te", "ton", "tons")),
    "ton": r"tons?",
    "kg": _pattern("kg"),
    "lb": _pattern("lb"),
}
UNIT = "|".join(_SPELLINGS.values())
CURRENCY = (
    r"[€$£¥₹]|r\$|zł|kč|kr|eur|euros?|usd|gbp|chf|pln|brl|sek|nok|dkk|czk|huf|ron|cad|aud|nzd"
    r"|inr|zar"
)


def word(pattern: str) -> re.Pattern[str]:
    """A pattern for whole words. Digits and underscores separate words, as in `load_t`, `5t`."""
    return re.compile(rf"(?<![^\W\d_])(?:{pattern})(?![^\W\d_])", re.IGNORECASE)


_NAMES: dict[Quantity, re.Pattern[str]] = {
    "distance": word(r"distances?|dist|entfernung|distanz|strecke|afstand|dist[aâ]ncia|distanza"),
    "load": word(r"loads?|weights?|wgh?t?|payload|tonnage|mass|gewicht|ladung|menge|poids|peso"),
}
_UNIT_WORDS = {unit: word(spellings) for unit, spellings in _SPELLINGS.items()}
_TONNE, _AND = f"(?:{_pattern('t')})", r"[\s·*/_-]*(?:(?:and|per|und)\s+)?"
_TONS = {**{ton: _SPELLINGS[ton] for ton in ("short-ton", "long-ton", "ton")}, "t": _TONNE}
_PER_WORDS = {
    **{
        f"{ton}-{length}": rf"\(?(?:(?:{tons}){_AND}(?:{_SPELLINGS[length]})"
        rf"|(?:{_SPELLINGS[length]}){_AND}(?:{tons}))\)?"
        for ton, tons in _TONS.items()
        for length in UNITS["distance"]
    },
    "short-ton": _SPELLINGS["short-ton"],
    "long-ton": _SPELLINGS["long-ton"],
    "ton": _SPELLINGS["ton"],
    "100kg": r"100\s*kgs?",
    "100lb": r"cwt|hundredweight|100\s*(?:lbs?|pounds)",
    "t": rf"{_TONNE}|1[.,]?000\s*kg",
    "kg": _SPELLINGS["kg"],
    "lb": _SPELLINGS["lb"],
    "km": _SPELLINGS["km"],
    "mi": _SPELLINGS["mi"],
    "trip": r"trip|load|shipment|consignment|delivery|truck|fahrt|sendung|tour",
    "other": r"(?:\d+\s*)?(?:pallets?|paletten?|m3|m³|cbm|ldm|litres?|liters?)"
    rf"|\d+\s*(?:{UNIT})",
}
_ALSO_PER = r"a|each|p\.|à la|au"
"""Like the slash, these mean `per` only after a price: `£ a tonne`, but not `over a tonne`."""
_PER = re.compile(
    rf"(?:/\s*|(?<![^\W\d_])(?:{_ALSO_PER})\s+|(?<![^\W\d_])(?:per|pro|je|par|por|za)[\s_]+"
    # One word may describe the unit, as in `per loaded km`, unless it makes the rate an extra.
    r"(?:(?!add|extra|further|each|weiter|zus)[^\W\d_]{3,}[\s_]+)??)"
    rf"(?:{'|'.join(f'({words})' for words in _PER_WORDS.values())})(?![^\W\d_])",
    re.IGNORECASE,
)
PRICE = word(
    rf"prices?|rates?|costs?|charges?|tariffs?|freight|amount|\w*preise?|kosten|fracht|tarifs?"
    rf"|prix|prijs|precios?|preços?|prezzo|{CURRENCY}"
)
_COMPOUND = word(r"(tonnen|kilometer|km)-?(?:preise?|s[aä]tze?)")
MINIMUM = word(r"min|minimum|minimal|mindest\w*|m[ií]nimo")
FROM = word(r"from|ab|von|vanaf|desde|min|minm")
TO = word(r"(?:up )?to|until|bis|max|maximum|tot|hasta|à")
_AVERAGE = word(r"average|mean")
RADIAL = word(r"radial|radius|straight[ -]line|crow flies|luftlinie|à vol d.oiseau")
CENTS = re.compile(
    r"(?i)(?<![\w.,])(?<![\d] )(?:pence|cents?|ct|¢|p(?= ?/| per ))(?![^\W_])(?<!per cent)"
)
NO_QUANTITY = word(r"zones?|schedule|post ?codes?|zip|plz|axles?|class|pallets?|no|nr|#")
_EXTRA = word(r"surcharges?|extra|add(?:itiona)?l|waiting|tolls?|fuel|\w*zuschlag|maut|over|plus")
_AMOUNT_AT_END = re.compile(rf"(?<!\d)(?!20\d\d\b)\d[\d.,]*\s*(?:{CURRENCY})?\s*$", re.IGNORECASE)
_ANY_PER = re.compile(r"(?i)\b(?:per|pro|je|par|por)\s+[^\W\d_]")
_SLASH = re.compile(rf"(?i)(?<![^\W\d_])(?:{CURRENCY}) ?/ ?(?!{CURRENCY})[^\W\d_]")
_TIME = word(r"hours?|hrs?|minutes?|stunden|minuten|heures?")
_METRES = re.compile(r"(?i)[(\[]m[)\]]|_m\b|\b(?:in m|metres|meters|meter)\b")
_FLOOR = word(r"ldm|lademeter|loading met(?:re|er)s?")
_ADJUSTMENT = word(
    r"surcharges?|discounts?|rebates?|plus|(?:base|fixed|booking|call[ -]?out) (?:fee|charge)"
    r"|\w*zuschlag|rabatt|nachlass|zzgl|zuzüglich|grund(?:preis|gebühr)|remise"
)
_CONDITION = word(
    r"vat|mwst|ust|tva|waiting|demurrage|nights?|weekends?|(?:satur|sun|holi)days?|incl\w*|inkl\w*"
)
_OTHER_BASIS = word(
    r"round[ -]?trips?|both ways|out and back|hin[- ]+und rück\w*|aller[ -]retour|in thousands"
)
_CLAUSES = re.compile(r"[;\n]|[.,]\s")
_MINIMUM_CHARGE = re.compile(
    rf"{MINIMUM.pattern}(?P<between>\D{{0,30}}?)(?P<amount>\d(?:[\d.,]*\d)?)(?P<after>.*)",
    re.IGNORECASE,
)


def is_summary(caption: str) -> bool:
    """Whether the caption starts a row or column of totals or averages, which are not prices."""
    if re.match(r"\W*\d", caption):
        return False
    first_word = "".join(plain_words(caption)[:1])
    return says_total(caption) or says_total(first_word) or bool(_AVERAGE.match(caption))


def units_in(text: str, quantity: Quantity) -> set[str]:
    found = {unit for unit in UNITS[quantity] if _UNIT_WORDS[unit].search(text)}
    if "ton" in found and len(found) > 1:  # as in "short tons" and "metric tons"
        found.remove("ton")
    return found


def mentions(text: str) -> list[tuple[int, Quantity]]:
    """The quantities that a caption names, each with the position of its first mention."""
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
        if re.match(rf"(?i)/|(?:{_ALSO_PER})\s", match[0]) and not _ends_in_price(before):
            return match[0]  # as in the corner of a grid: `km / t`
        found.add(list(_PER_WORDS)[(match.lastindex or 1) - 1])
        return " "

    return _PER.sub(take, _COMPOUND.sub(r"Preis pro \1", text)), found


def stated_per(text: str) -> set[str]:
    """The keys of PER in a cell of a column of units: `EUR/t`, `per km`, `trip`."""
    return split_per(text)[1] or split_per(f"per {text}")[1] - {"kg", "lb"}


def _ends_in_price(text: str) -> bool:
    text = text.rstrip(" ([)]")
    words = [*PRICE.finditer(text), *CENTS.finditer(text + "/")]
    return text[-1:].isdigit() or any(match.end() == len(text) for match in words)


def about_prices(texts: Iterable[str]) -> list[str]:
    """The clauses of titles and notes, without those on extras such as `Toll 0.19 €/km`."""
    found = []
    for clause in (clause for text in texts for clause in _CLAUSES.split(text)):
        match = _PER.search(clause) or _ANY_PER.search(clause)
        before = clause[: match.start()] if match else clause
        if not (_AMOUNT_AT_END.search(before) or _EXTRA.search(before) or MINIMUM.search(before)):
            found.append(clause)
    return found


def declared_per(texts: Iterable[str]) -> set[str]:
    """The keys of PER that titles and notes state."""
    return {per for clause in about_prices(texts) for per in split_per(clause)[1]}


def unknown_per(texts: Iterable[str]) -> str | None:
    """A title or heading that says what the prices are per, in words that are not understood."""
    for clause in about_prices(texts):
        rest = split_per(clause)[0]
        match = _ANY_PER.search(rest)
        if (match and _ends_in_price(rest[: match.start()])) or _SLASH.search(rest):
            return clause
    return None


def other_measure(caption: str, quantity: Quantity) -> str | None:
    """A unit in the caption that is no unit of the quantity, such as `pallets` or `hours`."""
    if quantity == "load" and (unit := foreign_unit_in(caption)):
        return None if re.fullmatch(r"(?i)loads|000", unit) else unit
    patterns = [_FLOOR] if quantity == "load" else [_TIME, _METRES]
    return next((match[0] for pattern in patterns if (match := pattern.search(caption))), None)


def changes_every_price(note: str) -> bool:
    """Whether it gives a surcharge, a discount or a fee with no condition, or another basis."""
    return bool(_OTHER_BASIS.search(note)) or any(
        _ADJUSTMENT.search(clause) and re.search(r"\d", clause) and not _CONDITION.search(clause)
        for clause in _CLAUSES.split(note)
    )


def declared_minimum(text: str) -> tuple[str, bool] | None:
    """The amount in a note about a minimum, and whether it is clearly a minimum trip charge."""
    if (match := _MINIMUM_CHARGE.search(text)) is None:
        return None
    clause = _CLAUSES.split(text[: match.start()])[-1] + match[0][: -len(match["after"]) or None]
    after = _CLAUSES.split(match["after"])[0]
    rest, per = split_per(f"{match['between']} {after}")
    is_money = PRICE.search(f"{match[0][: match.start('amount') - match.start()]} {after}")
    is_bare = not re.search(r"\w", rest) and not match[0].lower().startswith("min ")
    is_sure = bool(is_money or is_bare) and not (mentions(rest) or _EXTRA.search(clause))
    return match["amount"], is_sure and per <= {"trip"} and "%" not in after
