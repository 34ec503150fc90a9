"""The `changes` section."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from .base import Section, as_list
from .source import TableSources

Factor = Annotated[float, Field(ge=0, le=1000)]
Ids = Annotated[
    tuple[str, ...], BeforeValidator(as_list, json_schema_input_type=str | tuple[str, ...])
]


class Changes(Section):
    """Changes to the tables for a what-if, made without editing the files."""

    close_depots: Ids = ()
    """Depots to leave out, with their stock and their vehicles."""
    add_depots: TableSources = ()
    """Further tables of depots."""
    add_sites: TableSources = ()
    """Further tables of sites."""
    add_fleet: TableSources = ()
    """Further tables of vehicles."""
    add_restrictions: TableSources = ()
    """Further tables of closures, limits and permits, applied after `roads.restrictions`."""
    demand_factor: Factor | dict[str, Factor] = 1.0
    """A factor on every order, or one for each kind of goods: `{cement: 1.2}`."""
    stock_factor: Factor | dict[str, Factor] = 1.0
    """The same for the depots' stock."""
