"""What the calamine library does not report of an xls workbook: errors, units and hidden rows."""

import io

import xlrd

from ..sheet import Inspection
from .number_formats import unit_of_format, with_unit


def inspect_xls(content: bytes, name: str) -> Inspection:
    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
        ignore_workbook_corruption=True,
    )
    sheet, texts = book.sheet_by_name(name), {}
    formats = (book.format_map.get(style.format_key) for style in book.xf_list)
    units = [each and unit_of_format(each.format_str or "") for each in formats]
    for i in range(sheet.nrows):
        for j, kind in enumerate(sheet.row_types(i)):
            if kind == xlrd.XL_CELL_ERROR:
                texts[i, j] = xlrd.error_text_from_code.get(sheet.cell_value(i, j), "#ERROR!")
            elif kind == xlrd.XL_CELL_NUMBER and (unit := units[sheet.cell_xf_index(i, j)]):
                texts[i, j] = with_unit(sheet.cell_value(i, j), *unit)
    hidden = [i + 1 for i, row in sheet.rowinfo_map.items() if row.hidden and i < sheet.nrows]
    return Inspection(texts, sorted(hidden))
