"""Listing and sorting names, and names that are safe for files."""

import re
from collections.abc import Iterable

_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def join_names(names: Iterable[object], most: int = 12, separator: str = ", ") -> str:
    """The first `most` names, then how many are left: `a, b and 3 more`."""
    texts = list(map(str, names))
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return separator.join(texts[:most]) + more


def by_name(*parts: object) -> tuple[list[str], list[str]]:
    """A sort key that puts S2 before S10."""
    texts = [str(part or "") for part in parts]
    return [re.sub(r"\d+", lambda digits: digits[0].zfill(20), text) for text in texts], texts


def is_reserved_on_windows(name: str) -> bool:
    """Whether Windows refuses a file or a folder of this name, such as `con` or `aux.txt`."""
    return bool(_RESERVED_ON_WINDOWS.fullmatch(name))
