"""A workbook's sheets as rows of cells."""

import datetime
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from ....common.units import clock
from ...cells.cell import Cell, Fault, plain_text, tidy
from ..sheet import Inspection, Sheet, check_size
from .zipped import Archive


class Workbook:
    """An open workbook, whose sheets are read on demand."""

    def __init__(self, content: bytes) -> None:
        with _reader_errors_as_faults():
            self._inspect = _inspector(content)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]

    def sheet(self, name: str) -> Sheet:
        with _reader_errors_as_faults():
            texts, hidden = self._inspect(name)
            sheet = self._book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            check_size(last_row + 1, last_column + 1)
            rows = _tidied(sheet.to_python(skip_empty_area=False))
            merges = [(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
        for (i, j), text in texts.items():
            rows.extend([] for _ in range(i + 1 - len(rows)))
            rows[i].extend([None] * (j + 1 - len(rows[i])))
            rows[i][j] = text
        warnings = tuple(
            f"Hidden or filtered rows are read like the others ({len(hidden):,}, from row "
            f"{first}). Delete those that should not count"
            for first in hidden[:1]
        )
        return Sheet(rows, range(1, len(rows) + 1), name, merges=merges, warnings=warnings)


def _inspector(content: bytes) -> Callable[[str], Inspection]:
    if content.startswith(b"PK"):
        return Archive(content).inspect
    from .xls import inspect_xls

    return partial(inspect_xls, content)


def _tidied(rows: list[list[Any]]) -> list[list[Any]]:
    """Trim text and write durations as HH:MM. For speed, only cells that change are touched."""
    texts = [cell for row in rows for cell in row if type(cell) is str]
    is_plain = plain_text(joined := "\n".join(texts)) == joined
    untidy = {text for text in texts if not (is_plain and text and text == text.strip())}
    changes: dict[object, Cell] = {text: tidy(text) for text in untidy}
    if datetime.timedelta in map(type, chain.from_iterable(rows)):
        spans = {cell for row in rows for cell in row if type(cell) is datetime.timedelta}
        changes |= {span: clock(round(span.total_seconds() / 60)) for span in spans}
    return [list(map(changes.get, row, row)) for row in rows] if changes else rows


@contextmanager
def _reader_errors_as_faults() -> Iterator[None]:
    try:
        yield
    except (Fault, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise Fault("The workbook has a password", "Save a copy without one") from None
    except BaseException:  # a panic in the Rust reader is not an Exception
        raise Fault(
            "The file is damaged, or is not a workbook",
            "Open it in a spreadsheet and save it again, as xlsx or CSV",
        ) from None
