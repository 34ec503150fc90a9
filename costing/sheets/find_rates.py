"""Finding the rates in a file: on which sheet, and as a list or as a grid."""

from ...config.common.errors import InputError, Problem
from ...config.schema.tariffs import TariffTable
from ...config.tables.cells.cell import listed
from ...config.tables.files.grid import Grid, read_grids
from ...config.tables.files.source import shown_path
from .by_truck import TruckTypes, find_by_truck
from .grid import find_grid
from .interpret import quantities_named
from .layout import Layout, NoTariffError
from .price_list import find_list

_SOMETHING_ELSE = "Rates based on something else, such as axles or cargo types, cannot be used"
_FORMATS = (
    "Give a grid with `km \\ t` in the corner, distances down the first column and loads or truck "
    "types across the header, or the three columns distance_km, load_t and price"
)


def find_rates(table: TariffTable, types: TruckTypes) -> tuple[Grid, Layout]:
    """The rate sheet and its layout. In a workbook: the only sheet with distances or loads."""
    grids = read_grids(table)
    if len(grids) == 1:
        return grids[0], _layout(grids[0], table, types)
    candidates = [grid for grid in grids if holds_rates(grid, table, types)]
    if len(candidates) == 1:
        return candidates[0], _layout(candidates[0], table, types)
    if candidates:
        message = f"The rates may be on any of the sheets {listed(g.sheet for g in candidates)}"
        raise InputError(Problem(message, "Choose one with `sheet`", shown_path(table.file)))
    message = (
        f"None of the sheets {listed(grid.sheet for grid in grids)} has prices labelled by "
        f"distance and load. {_SOMETHING_ELSE}"
    )
    remedy = f"{_FORMATS}. If a sheet has them unlabelled, name it with `sheet`"
    raise InputError(Problem(message, remedy, shown_path(table.file)))


def holds_rates(grid: Grid, table: TariffTable, types: TruckTypes) -> bool:
    """Whether the sheet has prices that are labelled with distances or loads."""
    try:
        layout = _layout(grid, table, types)
    except InputError as error:  # a rate sheet with an error is still one
        return not isinstance(error, NoTariffError)
    return bool(quantities_named(layout.down) or quantities_named(layout.across))


def _layout(grid: Grid, table: TariffTable, types: TruckTypes) -> Layout:
    by_truck = None if "price" in table.columns else find_by_truck(grid, types)
    layout = by_truck or find_list(grid, table.columns, types.names) or find_grid(grid)
    if layout is None or not layout.entries:
        message = f"There is no table of prices by distance and load. {_SOMETHING_ELSE}"
        raise NoTariffError(grid.problem(None, None, message, _FORMATS))
    return layout
