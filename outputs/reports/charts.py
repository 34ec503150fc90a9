"""Simple line and scatter charts, drawn as SVG.

The report does not use matplotlib, because importing it takes longer than writing the report.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from ...config.common.arrays import Floats
from ..pages import render

WIDTH, HEIGHT = 520, 360  # pixels, as are the sizes below
INK = "#16212E"
_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 18, 34, 44  # margins for the title and the axes' labels
_LEGEND_LINE, _LEGEND_CHARACTER = 17, 6.4  # a line's height, a character's average width

Style = Literal["line", "dashes", "dots", "rings", "squares", "diamonds", "crosses"]


@dataclass(frozen=True, eq=False)
class Series:
    """One line or set of marks. A series without points only adds an entry to the legend."""

    label: str | None
    style: Style
    colour: str
    x: ArrayLike = ()
    y: ArrayLike = ()


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    whole_x: bool = False


def chart_svg(charts: Sequence[Chart]) -> Markup:
    """One picture of the charts, side by side."""
    layouts = [_lay_out(chart) for chart in charts]
    return Markup(render("reports/chart.svg", charts=layouts, width=WIDTH, height=HEIGHT))


def ticks(values: Floats, *, whole: bool = False) -> Floats:
    """A few round numbers that span the values."""
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    if high - low <= 1e-9 * max(1, abs(high)):
        margin = 1 if whole else abs(high) / 100 or 1
        low, high = max(low - margin, min(low, 0)), high + margin
    power = 10 ** math.floor(math.log10((high - low) / 6))
    step = next(power * k for k in (1, 2, 5, 10) if (high - low) / (power * k) <= 6.000001)
    step = max(step, 1) if whole else step
    return np.arange(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1.0) * step


def _lay_out(chart: Chart) -> dict[str, object]:
    legend, top = _legend(chart.series)
    points = [np.column_stack([series.x, series.y]).astype(float) for series in chart.series]
    known = np.concatenate(points)
    known = known[np.isfinite(known).all(axis=1)]
    x_ticks, y_ticks = ticks(known[:, 0], whole=chart.whole_x), ticks(known[:, 1])
    right, bottom = WIDTH - _RIGHT, HEIGHT - _BOTTOM
    origin = np.array([x_ticks[0], y_ticks[0]])
    scale = np.array([(right - _LEFT) / np.ptp(x_ticks), (top - bottom) / np.ptp(y_ticks)])
    corner = np.array([_LEFT, bottom])
    return {
        "chart": chart,
        "box": (_LEFT, top, right, bottom),
        "x_ticks": _labelled(x_ticks, _LEFT + (x_ticks - origin[0]) * scale[0]),
        "y_ticks": _labelled(y_ticks, bottom + (y_ticks - origin[1]) * scale[1]),
        "paths": [
            (series, _path(corner + (values - origin) * scale, series.style))
            for series, values in zip(chart.series, points, strict=True)
            if len(values)
        ],
        "legend": legend,
    }


def _labelled(values: Floats, places: Floats) -> list[tuple[str, float]]:
    # Millions written out would run into the axis's title.
    unit, suffix = (1e6, " M") if np.abs(values).max() >= 1e6 else (1, "")
    decimals = max(0, -math.floor(math.log10((values[1] - values[0]) / unit) + 1e-6))
    labels = (f"{value / unit:,.{decimals}f}{suffix}" for value in values)
    return [(label, round(at, 1)) for label, at in zip(labels, places, strict=True)]


def _legend(all_series: Sequence[Series]) -> tuple[list[tuple[Series, str, float, float]], float]:
    """The legend's entries, wrapped into lines, and the y at which the plot starts below them."""
    entries, x, y = [], 10.0, float(_TOP)
    for series in all_series:
        if series.label is not None:
            width = 34 + _LEGEND_CHARACTER * len(series.label)
            if x > 10 and x + width > WIDTH:
                x, y = 10, y + _LEGEND_LINE
            is_line = series.style in ("line", "dashes")
            sample = [[x, y], [x + 16, y]] if is_line else [[x + 10, y]]
            entries.append((series, _path(np.array(sample), series.style), x + 20, y))
            x += width
    return entries, min(y + _LEGEND_LINE + 4, HEIGHT / 2) if entries else y


# Each mark is drawn from its centre.
_MARKS = {
    "dots": "m-1.6,0a1.6,1.6 0 1 0 3.2,0a1.6,1.6 0 1 0-3.2,0",
    "rings": "m-3,0a3,3 0 1 0 6,0a3,3 0 1 0-6,0",
    "squares": "m-2.6,-2.6h5.2v5.2h-5.2z",
    "diamonds": "m0,-3.6l3.6,3.6-3.6,3.6-3.6,-3.6z",
    "crosses": "m-2.6,-2.6l5.2,5.2m0,-5.2l-5.2,5.2",
}


def _path(points: Floats, style: Style) -> str:
    known = np.isfinite(points[:, 0]) & np.isfinite(points[:, 1])
    if style in _MARKS:
        # Draw one mark per two-pixel cell: a large table has many points in each.
        _, first = np.unique((points[known] / 2).round(), axis=0, return_index=True)
        return "".join(f"M{x:.1f},{y:.1f}{_MARKS[style]}" for x, y in points[known][first].tolist())
    # Leave a gap at missing values, such as where no carrier quotes a price.
    moves = np.where(np.r_[False, known[:-1]], "L", "M")[known]
    steps = zip(moves, points[known].tolist(), strict=True)
    return "".join(f"{move}{x:.1f},{y:.1f}" for move, (x, y) in steps)
