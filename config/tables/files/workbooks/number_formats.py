"""Units that a workbook's cell shows but does not hold, as 300 does in the format `0 "kg"`."""

import re
from functools import lru_cache

from ...cells.measures import foreign_unit_in, unit_named

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]')


def unit_shown(text: str) -> str | None:
    """The text beside a number, if it is a unit."""
    text = text.strip()
    return text if unit_named(text) or (text and foreign_unit_in(text) == text) else None


@lru_cache(maxsize=256)
def unit_of_format(code: str) -> tuple[str, int] | None:
    """The unit, and what the value is divided by to be shown: `0.0, "t"` shows thousands."""
    positive = code.split(";")[0]
    unit = unit_shown("".join("".join(parts) for parts in _LITERAL.findall(positive)))
    digits = re.search(r"[0#?](,*)[^0#?,]*$|General", _LITERAL.sub("", positive))
    return (unit, 1000 ** len(digits[1] or "")) if unit and digits else None


def with_unit(value: float, unit: str, divisor: int = 1) -> str:
    """The number as text that has one reading, whatever the file's decimal mark."""
    digits = f"{value / divisor:.6f}".rstrip("0").rstrip(".")
    return f"{digits}{'0' * (digits[-4:-3] == '.')} {unit}"
