"""The `roads` section."""

from typing import Literal, Self

from pydantic import model_validator

from .base import InputPath, Section
from .measures import Metres, Tonnes
from .source import TableSource, TableSources


class Roads(Section):
    """Where the roads come from and how routes are chosen. Left out: download around the stops."""

    file: InputPath | None = None
    """An OpenStreetMap extract, `.osm.pbf` or `.osm`, or a `.graphml` that osmnx has saved."""
    place: str | None = None
    """A place whose roads are downloaded."""
    bbox: tuple[float, float, float, float] | None = None
    """An area whose roads are downloaded: west, south, east, north."""
    edges: TableSource | None = None
    """An edge list."""
    nodes: TableSource | None = None
    """The positions of an edge list's nodes, for the map."""
    prefer: Literal["shortest", "fastest", "practical"] = "shortest"
    """Which legal route a truck takes; the price follows the distance driven. `practical` is the
    route that a lorry driver would choose, and the default of format 2."""
    engine: Literal["auto", "floyd-warshall", "dijkstra", "hierarchy"] = "auto"
    """The shortest-path method; `auto` takes Floyd-Warshall on small networks, and a
    contraction hierarchy for many stops on large ones."""
    class_limits_t: dict[str, Tonnes] = {}
    """A weight limit by highway class, where a road has no sign."""
    restrictions: TableSources = ()
    """The dispatcher's own closures, limits and permits: a table or a list; later rows win."""
    max_snap_m: Metres = 500
    """A stop farther than this from a drivable road is off the map."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        given = [
            key for key in ("file", "place", "bbox", "edges") if getattr(self, key) is not None
        ]
        if len(given) > 1:
            raise ValueError(f"The roads are given by {' and '.join(given)}; keep one of them")
        if self.nodes is not None and self.edges is None:
            raise ValueError(
                "`nodes` gives the positions of an edge list; add `edges`, or delete it"
            )
        return self
