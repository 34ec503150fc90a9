"""Writing many coordinates as text, with six decimals.

A day has hundreds of thousands of points, so their digits are looked up in NumPy tables.
"""

from functools import cache

import numpy as np

from ...routing.model.route import Line

_DEGREES = np.array([f"{sign}{whole}." for sign in ("", "-") for whole in range(181)], "S5")
_DIGITS = np.array([f"{number:03d}" for number in range(1000)], "S3")


def points_text(points: Line, before: bytes, between: bytes, after: bytes) -> bytes:
    """`before`, the first coordinate, `between`, the second and `after`, for each point."""
    millionths = np.rint(points * 1e6).astype(np.int32)
    whole, fraction = np.divmod(np.abs(millionths), 1_000_000)
    high, low = np.divmod(fraction, 1000)
    text = np.empty(points.shape, _layout(max(len(before), len(between)), len(after)))
    text["before"], text["after"] = (before, between), (b"", after)
    text["degrees"] = _DEGREES[whole + 181 * (millionths < 0)]
    text["high"], text["low"] = _DIGITS[high], _DIGITS[low]
    return text.tobytes().translate(None, b"\0")  # fields are padded with NUL


@cache
def _layout(before: int, after: int) -> np.dtype[np.void]:
    widths = {"before": before, "degrees": 5, "high": 3, "low": 3, "after": after}
    return np.dtype([(name, f"S{width}") for name, width in widths.items()])
