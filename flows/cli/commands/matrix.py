"""`haulplan matrix`."""

from pathlib import Path
from typing import Annotated

import typer

from ....config.common.errors import InputError, Problem
from ...console import progress_display, show, warn
from . import route_options as shared


def matrix(
    roads: shared.Roads,
    stops: Annotated[
        Path, typer.Argument(metavar="STOPS", help="A table of id, and lat and lon or node.")
    ],
    gross: Annotated[
        list[float], shared.number_option("T", "The truck's weight with its load. Repeat for more.")
    ],
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="An .npz of arrays, or a .csv with a row a pair.")
    ],
    plated: shared.Plated = None,
    height: shared.Height = None,
    width: shared.Width = None,
    length: shared.Length = None,
    axle_load: shared.AxleLoad = None,
    hazardous: shared.Hazardous = False,
    axles: shared.Axles = None,
    trailer: shared.Trailer = None,
    nodes: shared.Nodes = None,
    date: shared.Date = None,
    prefer: shared.Prefer = "shortest",
    engine: shared.Engine = "auto",
) -> None:
    """Find a truck's distances and times between all stops."""
    from ....outputs.matrix_file import write_matrix
    from ....routing.model.profile import Profile
    from ....routing.queries.matrices import distance_matrix

    if out.suffix.lower() not in (".npz", ".csv") or out.is_dir():
        raise InputError(Problem(f"--out {out} is not an .npz or .csv file", "Name one"))
    if out.exists() and any(p and p.exists() and out.samefile(p) for p in (roads, stops, nodes)):
        raise InputError(Problem(f"--out {out} is one of the inputs", "Name another file"))
    truck = plated, height, width, length, axle_load, hazardous, axles, trailer
    with progress_display() as progress:
        found = distance_matrix(
            roads,
            stops,
            [Profile(gross_t, *truck) for gross_t in gross],
            date=date,
            prefer=prefer,
            engine=engine,
            nodes=nodes,
            progress=progress,
        )
        write_matrix(found, out)
    warn(found.warnings)
    weights = ", ".join(f"{gross_t:g}" for gross_t in gross)
    show(f"Wrote {out}: {len(found.ids):,} by {len(found.ids):,} stops at {weights} t.")
