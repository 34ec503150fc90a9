"""A DataFrame or a GeoDataFrame as a sheet of cells. Nothing here imports pandas."""

import datetime
from pathlib import Path
from typing import Any

from ...common.errors import InputError, Problem
from ...common.units import clock
from ..cells.cell import Cell, Fault, text_of, tidy
from .points import with_points
from .sheet import NO_ROW, Sheet, check_size
from .source import BareSource


def is_frame(value: object) -> bool:
    return any(kind.__name__ == "DataFrame" for kind in type(value).__mro__)


def frame_source(frame: object, name: str) -> BareSource:
    """The frame as a source for `read_records`. Messages call it `name` DataFrame."""
    file = Path(f"{name} DataFrame")
    try:
        return BareSource(file, in_memory=read_frame(frame))
    except Fault as fault:
        raise InputError(Problem(fault.message, fault.remedy, str(file))) from None


def read_frame(frame: Any) -> Sheet:
    """A row's number is its label in an index of whole numbers, or else its position from 0.

    An index that has a name, or holds text, is read as a column; the latter as a last choice of id.
    """
    check_size(*frame.shape)
    index = frame.index
    is_numbered = index.dtype.kind in "iu" and index.is_unique and not (index < 0).any()
    numbers = index.tolist() if is_numbered else range(len(frame))
    names = [
        " ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns
    ]
    geometry = getattr(frame, "active_geometry_name", None)
    columns = [
        (name, frame.iloc[:, j]) for j, name in enumerate(names) if name != geometry or not name
    ]
    for level, name in enumerate(index.names):
        labels = index.get_level_values(level).to_series()
        if (name is not None and name not in names) or (name is None and labels.dtype.kind == "O"):
            columns.insert(level, ("fid" if name is None else name, labels))
    cells = [[tidy(str(name)), *_cells(series)] for name, series in columns]
    rows: list[list[Cell]] = [[column[i] for column in cells] for i in range(len(frame) + 1)]
    if geometry is not None:
        shapes = [
            None if shape is None or shape.is_empty else shape.__geo_interface__
            for shape in frame.geometry
        ]
        if frame.crs is None and any(shapes):
            raise Fault("The GeoDataFrame has no coordinate system", "Give it one with set_crs")
        rows = with_points(rows, shapes, frame.crs)
    return Sheet(rows, [NO_ROW, *numbers])


def _cells(series: Any) -> list[Cell]:
    if series.dtype == "float32":  # as it prints, not with the noise of its last bits
        series = series.astype(str).astype(float)
    pairs = zip(series.tolist(), series.isna().tolist(), strict=True)
    return [None if is_blank else _cell(value) for value, is_blank in pairs]


def _cell(value: Any) -> Cell:
    if type(value) in (float, int, bool):
        return value  # type: ignore[no-any-return]
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, datetime.datetime):
        if value.tzinfo:  # as text, so that its date is taken in the scenario's time zone
            return value.isoformat()
        return value.date() if value.time() == datetime.time() else value
    if isinstance(value, datetime.date | datetime.time):
        return value
    if isinstance(value, datetime.timedelta):
        return clock(round(value.total_seconds() / 60))
    if isinstance(value, list | tuple | set | frozenset):
        return "; ".join(text_of(_cell(item)) for item in value) or None
    is_numpy_scalar = getattr(value, "shape", None) == ()
    return _cell(value.item()) if is_numpy_scalar else tidy(str(value))
