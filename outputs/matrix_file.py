"""The files that `haulplan matrix` writes."""

import csv
import io
from pathlib import Path

import numpy as np

from ..config.common.files import write_atomically
from ..routing.queries.matrices import DistanceMatrix
from .formatting import csv_text


def write_matrix(matrix: DistanceMatrix, path: Path) -> None:
    """As CSV or as NumPy's `.npz`, by the file's name."""
    content = io.BytesIO()
    if path.suffix.lower() == ".csv":
        _write_csv(matrix, content)
    else:
        np.savez(
            content,
            distance_km=matrix.distance_km,
            minutes=matrix.minutes,
            ids=np.array(matrix.ids),
            gross_t=np.array(matrix.gross_t),
        )
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, content.getvalue())


def _write_csv(matrix: DistanceMatrix, file: io.BytesIO) -> None:
    ids = [_cell(stop) for stop in matrix.ids]
    file.write(b"from,to,gross_t,distance_km,minutes\n")
    for k, gross_t in enumerate(matrix.gross_t):
        ends = [f"{end},{gross_t:g}" for end in ids]
        for i, start in enumerate(ids):
            cells = ends, matrix.distance_km[k, i].tolist(), matrix.minutes[k, i].tolist()
            rows = [
                f"{start},{end},{km:.3f},{minutes:.2f}\n" if km >= 0 else f"{start},{end},,\n"
                for end, km, minutes in zip(*cells, strict=True)
            ]
            file.write("".join(rows).encode())


def _cell(text: str) -> str:
    line = io.StringIO()
    csv.writer(line).writerow([csv_text(text)])
    return line.getvalue().removesuffix("\r\n")
