"""Small days and tables for the reader's tests to write."""

import datetime
import zipfile

import openpyxl
import pytest

from haulplan.config.common.errors import InputError
from haulplan.config.rows.load import load_day
from haulplan.config.tables.files.grid import read_grids

DATE = datetime.date(2026, 12, 21)
FLAT = (
    "{polynomial: {distance_km: [0, 99], load_t: [0, 24], "
    "pieces: [{up_to_t: 24, coefficients: [[50]]}]}}"
)
SCENARIO = f"depots: depots.csv\nsites: sites.csv\ntariffs:\n  steel: {FLAT}\n"
TRUCKS = "trucks:\n  rigid: {payload_t: 14, tare_t: 10}\n  artic: {payload_t: 24, tare_t: 15}\n"
DEPOTS = "id,lat,lon,stock_t\nD1,49.5,8.5,100\nD2,49.6,8.4,50\n"
SITES = "id,lat,lon,demand_t\nS1,49.4,8.6,12.5\nS2,49.3,8.7,30\n"


def read_grid(source):
    (grid,) = read_grids(source)
    return grid


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def write_day(folder, more="", scenario=SCENARIO, **tables):
    """The scenario's path. `more` is added to it from line 5 on; `tables` become CSV files."""
    for name, content in ({"depots": DEPOTS, "sites": SITES} | tables).items():
        write(folder / f"{name}.csv", content)
    return write(folder / "scenario.yaml", scenario + more)


def day_of(folder, more="", **files):
    return load_day(write_day(folder, more, **files), DATE)


def demand_kg(day):
    return {order.site: order.quantity_kg for order in day.demand}


def refusal(read, *arguments, **keywords):
    with pytest.raises(InputError) as caught:
        read(*arguments, **keywords)
    return caught.value


def places(problems):
    return [(problem.row, problem.column) for problem in problems]


def write_xlsx(path, edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book.worksheets[0])
    book.save(path)
    return path


def write_ods(path, rows_xml):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("META-INF/manifest.xml", "<manifest/>")
        file.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Sites">{rows_xml}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def ods_row(*cells, rows=1, columns=1):
    def cell(value):
        kind = "string" if isinstance(value, str) else f'float" office:value="{value}'
        return (
            f'<table:table-cell table:number-columns-repeated="{columns}" '
            f'office:value-type="{kind}"><text:p>{value}</text:p></table:table-cell>'
        )

    inner = "".join(map(cell, cells))
    return f'<table:table-row table:number-rows-repeated="{rows}">{inner}</table:table-row>'


FORMAT_2 = """\
format: 2
depots: {depots}
orders: {{file: orders.csv, {settings}}}
fleet: fleet.csv
trucks:
  rigid: {{payload_t: 14, tare_t: 10, cost: {{per_km: 1}}}}
  8 wheeler, crane: {{payload_t: 18, tare_t: 14, cost: {{per_km: 1}}}}
  artic: {{payload_t: 24, tare_t: 15}}
"""
FLEET = 'id,type,depot,Reg\nV1,rigid,D1,AB12 CDE\nV2,"8 wheeler, crane",D2,\n'


def format_2_day(folder, orders, settings="", more="", depot_tables="depots.csv", **tables):
    """A day with own trucks. `settings` are those of its table of orders."""
    scenario = FORMAT_2.format(depots=depot_tables, settings=settings)
    return day_of(folder, more, scenario=scenario, **{"orders": orders, "fleet": FLEET, **tables})
