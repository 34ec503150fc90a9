"""CSV, TSV and similar files: finding the separator, and splitting the lines."""

import csv
import io
import re
from collections.abc import Iterator

from ..cells.cell import Cell, Fault, tidy
from .sheet import Sheet, check_size

_SEPARATORS = "\t;|,"  # on a tie the earlier wins, as it is less likely to be part of the text
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_ONE_VALUE = re.compile(r'[^\t;|,"]+|[^\t;|,"]*\d,\d[^\t;|,"]*')
_RULE = re.compile(r"[-=+|:_ ]*[-=_]{3}[-=+|:_ ]*")
# Programs, ours too, put an apostrophe before text that a spreadsheet would take for a formula.
_ESCAPED = re.compile(r"'(?<![^,;\t\r\n\"|]')(?= *[=+@-])")
_SAMPLE_LINES = 200  # each candidate separator is tried on this many lines


def read_delimited(text: str) -> Sheet:
    """Split text into cells, at the separator that a `sep=` line gives or else a detected one."""
    check_size(max(text.count("\n"), text.count("\r")), 1)
    lines = io.StringIO(text, newline="").readlines()
    if declared := _DECLARED.fullmatch(lines[0].rstrip("\r\n") if lines else ""):
        separator, lines[0] = declared[1], ""
    else:
        separator = _separator([line for line in lines[:5000] if line.strip()][:_SAMPLE_LINES])
    if separator in "| ":  # drop the ruled lines of a printed report
        lines = ["" if _RULE.fullmatch(line.strip()) else line.strip(" ") for line in lines]
    split = list(_split(lines, separator))
    rows: list[list[Cell]] = [[field.strip() or None for field in fields] for _, fields in split]
    if '="' in text:
        rows = [list(map(_unwrapped, row)) for row in rows]
    if _ESCAPED.search(text):
        rows = [[_ESCAPED.sub("", c) if isinstance(c, str) else c for c in row] for row in rows]
    return Sheet(rows, [number for number, _ in split], separator=separator)


def _unwrapped(cell: Cell) -> Cell:
    """Unwrap `="007"`, which exports write so that a spreadsheet keeps the leading zeros."""
    is_wrapped = isinstance(cell, str) and cell.startswith('="') and cell.endswith('"')
    return tidy(str(cell)[2:-1]) if is_wrapped else cell


def _separator(lines: list[str]) -> str:
    """The separator that gives the most fields that look like single values."""
    tables = {
        separator: [fields for _, fields in _split(lines, separator) if len(fields) > 1]
        for separator in _SEPARATORS
    }
    best = max(
        _SEPARATORS,
        key=lambda separator: sum(
            not field or bool(_ONE_VALUE.fullmatch(field))
            for fields in tables[separator]
            for field in fields
        ),
    )
    spaced = sum(" " in line.strip() for line in lines)
    has_words = any(any(map(str.isalpha, "".join(fields[1:]))) for fields in tables[best])
    if spaced > len(tables[best]) and (len(tables[best]) < 2 or not has_words):
        return " "
    return best


def _split(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with its line number. An unmatched quote affects only its own line."""
    start = 0
    while start < len(lines):
        offset = start
        rest = map(lines.__getitem__, range(offset, len(lines)))
        try:
            reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
            for fields in reader:
                end = offset + reader.line_num
                if end - start > 1 and _are_rows(lines[start:end], separator, len(fields)):
                    break
                yield start + 1, fields
                start = end
            else:
                return
        except (csv.Error, ValueError):
            pass
        yield start + 1, _split_line(lines[start], separator, start + 1)
        start += 1


def _are_rows(lines: list[str], separator: str, width: int) -> bool:
    """Whether lines that two stray quotes have joined are each a whole row."""
    return width > 2 and all(line.count(separator) >= width - 1 for line in lines)


def _split_line(line: str, separator: str, number: int) -> list[str]:
    try:
        return next(csv.reader([line.rstrip("\r\n")], delimiter=separator, skipinitialspace=True))
    except (csv.Error, ValueError):
        raise Fault(f"Line {number} cannot be split into cells", "Save the file as CSV") from None
