"""The `changes` section."""

from typing import Annotated

from pydantic import Field

from .base import Section
from .source import TableSources, Texts

Factor = Annotated[float, Field(ge=0, le=1000)]


class Changes(Section):
    """Changes to the tables for a what-if, made without editing the files."""

    close_depots: Texts = ()
    """Depots to leave out, with their stock and their vehicles."""
    add_depots: TableSources = ()
    """Further tables of depots."""
    add_sites: TableSources = ()
    """Further tables of sites."""
    add_orders: TableSources = ()
    """Further tables of orders."""
    add_fleet: TableSources = ()
    """Further tables of vehicles."""
    add_restrictions: TableSources = ()
    """Further tables of closures, limits and permits, applied after `roads.restrictions`."""
    demand_factor: Factor | dict[str, Factor] = 1.0
    """A factor on every order, or one for each kind of goods: `{cement: 1.2}`."""
    stock_factor: Factor | dict[str, Factor] = 1.0
    """The same for the depots' stock."""
