"""The one warning that names every column of a table that is not read."""

from collections.abc import Collection, Iterator, Sequence

from ...common.errors import Problem
from ..cells.cell import quoted
from ..columns import Column
from ..files.grid import Grid
from ..files.source import TableSettings
from .headers import Header, could_be, is_listed, unused_headers


def unread_columns(
    grid: Grid, header: Header, data: Sequence[int], used: Collection[int], settings: TableSettings
) -> dict[int, str]:
    """The columns that are neither read nor listed in `show` or `ignore`, by index.

    A column that holds values but has no header is given with an empty one.
    """
    known = (*settings.show, *settings.ignore, "fid")  # the reader adds fid to a layer of points
    unread = {j: text for j, text in unused_headers(header).items() if not is_listed(text, known)}
    for j, cell in enumerate(header.cells):
        if cell is not None or is_listed(grid.column_letter(j), known):
            continue
        if any(grid.rows[i][j] is not None for i in data):
            unread[j] = ""
    return {j: unread[j] for j in sorted(unread) if j not in used}


def unread_warning(
    grid: Grid,
    header: Header,
    columns: Sequence[Column],
    unread: dict[int, str],
    refused: Collection[str],
) -> Iterator[Problem]:
    """`refused` are the columns that the table's `columns` sets to null."""
    names = []
    for j, text in unread.items():
        fitting = [column.name for column in columns if text and could_be(text, column)]
        if any(name in refused for name in fitting):
            continue
        name = quoted(text) if text else f"{grid.column_letter(j)} (no header)"
        if rival := next((name for name in fitting if name in header.indices), None):
            name += f" ({rival} is read from {quoted(header.text(rival))})"
        names.append(name)
    if names:
        these = "These columns are" if names[1:] else "This column is"
        yield Problem(
            f"{these} not read: {', '.join(names)}",
            "If the plan depends on one, give it a header that is read, or set the table's "
            "`columns`; list the others in its `ignore`",
            grid.file,
        )
