"""Matching words despite case, accents and typing errors, and the one list of words for totals."""

import re
import unicodedata
from collections.abc import Iterable

from .cell import listed, quoted

_TOTAL_HINT = re.compile(r"tota|sum|som|gesamt|ergebnis|razem|итого|合")
_TOTAL = re.compile(
    r"(grand |sub ?|sous )?(totals?|totale|totaal|totaux|totales|sum|summe|suma|somme|razem)\b.*|"
    r"gesamt\b.*|(gesamt|zwischen|end)(summe|ergebnis|menge)|insgesamt|"
    r".* (total|summe|ergebnis)|итого\b.*|合计|合計"
)
_OPEN = re.compile(
    r"open|new|confirmed|released|approved|booked|planned|scheduled|active|ok|offen|neu|"
    r"bestatigt|freigegeben|ouverte?|confirmee?|(abiert|confirmad)[oa]"
)
_CLOSED = re.compile(
    r"cancell?ed|void|deleted|rejected|(on )?hold|blocked|closed|delivered|done|completed?|"
    r"invoiced|shipped|storniert|storno|gesperrt|geliefert|erledigt|annulee?|livree?|"
    r"(cancelad|anulad|entregad)[oa]|annullat[oa]|geannuleerd"
)


def plain_words(text: str) -> list[str]:
    """The words in lower case without accents: `siteID` and `Site-Id` both give site, id."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    letters = (c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", "".join(letters).casefold())


def says_total(cell: object) -> bool:
    """Whether a label reads as a total: `Totals:`, `Subtotal north`, `Gesamt`, `Sand total`.

    A name such as `Total Energies` matches too, so callers should check the rest of the row.
    """
    # This runs on every row, so a cheap search rules most cells out first.
    if not (isinstance(cell, str) and _TOTAL_HINT.search(cell.lower())):
        return False
    return bool(_TOTAL.fullmatch(" ".join(plain_words(cell[:80]))))


def says_open(cell: object) -> bool:
    """Whether a status says that its order is to be planned: `Confirmed`, `offen`."""
    return isinstance(cell, str) and bool(_OPEN.fullmatch(" ".join(plain_words(cell[:80]))))


def says_closed(cell: object) -> bool:
    """Whether a status says that its order is not to be planned: `Cancelled`, `geliefert`."""
    return isinstance(cell, str) and bool(_CLOSED.fullmatch(" ".join(plain_words(cell[:80]))))


def one_typo_apart(a: str, b: str) -> bool:
    """Whether the words differ by one letter added, dropped, changed or swapped with the next."""
    i = next((i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b)))
    a, b = a[i:], b[i:]
    swapped = a[:2] == b[:2][::-1] and a[2:] == b[2:]
    return a != b and (a[1:] in (b, b[1:]) or a == b[1:] or swapped)


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The most similar known name, or None if its similarity (0 to 1) is below `cutoff`."""
    from difflib import get_close_matches

    by_lower = {name.lower(): name for name in known}
    close = get_close_matches(word.lower()[:100], by_lower, 1, cutoff)
    return by_lower[close[0]] if close else None


def choose_from(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown name: suggest a close match, or else list the known names."""
    known = list(known)
    near = nearest(word, known, 0.75)
    return f"Did you mean {quoted(near)}?" if near else f"Choose from {listed(known)}"
