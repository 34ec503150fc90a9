"""The picture that `haulplan fit --plot` writes."""

import io
import warnings
from collections.abc import Sequence
from pathlib import Path

from ...config.common.errors import InputError, Problem
from ...config.common.files import write_atomically
from ...costing.tariff import Tariff
from ..formatting import printable
from .charts import HEIGHT, WIDTH, Chart, chart_svg
from .tariff_charts import fit_charts

_KINDS = ("png", "svg", "pdf")
_FORMATS = {
    "line": "-",
    "dashes": "--",
    "dots": ".",
    "rings": "o",
    "squares": "s",
    "diamonds": "D",
    "crosses": "x",
}


def write_fit_plot(tariff: Tariff, path: Path) -> None:
    """Write the plot as PNG, SVG or PDF, according to the file's suffix. Raises InputError."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in _KINDS:
        remedy = "End its name in .png, .svg or .pdf"
        raise InputError(Problem("A plot cannot be written in this format", remedy, str(path)))
    if not path.parent.is_dir():
        raise InputError(Problem("Its folder does not exist", "Create the folder", str(path)))
    if tariff.fit is None:
        raise InputError(Problem("This tariff has no tables to plot", "Leave out --plot"))
    charts = fit_charts(tariff, tariff.fit)
    write_atomically(
        path, chart_svg(charts).encode() if kind == "svg" else _draw_with_matplotlib(charts, kind)
    )


def _draw_with_matplotlib(charts: Sequence[Chart], kind: str) -> bytes:
    from matplotlib.figure import Figure  # slow to import

    figure = Figure(figsize=(len(charts) * WIDTH / 100, HEIGHT / 90), layout="constrained")
    for chart, axes in zip(charts, figure.subplots(1, len(charts), squeeze=False)[0], strict=True):
        axes.set(title=chart.title, xlabel=chart.x_label, ylabel=chart.y_label)
        axes.grid(color="#E6EAEF")
        axes.spines[["top", "right"]].set_visible(False)
        handles, labels = [], []
        for series in chart.series:
            fill = series.colour if series.style == "dots" else "none"
            style = _FORMATS[series.style]
            lines = axes.plot(series.x, series.y, style, color=series.colour, mfc=fill, ms=4)
            if series.label is not None:
                handles += lines
                labels.append(printable(series.label))
        if labels:
            for text in axes.legend(handles, labels, fontsize="small").get_texts():
                text.set_parse_math(False)  # dollar signs in a carrier's name are not a formula
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(picture, format=kind, dpi=150)
    return picture.getvalue()
