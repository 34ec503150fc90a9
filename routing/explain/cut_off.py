"""Depots that no truck can use, because no legal route joins them to any site."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...config.day import StopKey
from ..model.profile import Profile
from ..paths.legs import Legs
from .no_route import NO_ROAD, NoRouteExplainer

_SITES_TRIED = 5
_LEAST_LOAD_T = 0.001


class CutOff(NamedTuple):
    depot: str
    back: bool
    """Trucks can leave it, but not come back."""
    warning: str
    is_common_cause: bool
    """One obstacle at the depot stands before several sites, so no order need repeat it."""


def cut_off_depots(
    legs: Legs, explainer: NoRouteExplainer, trucks: Sequence[Profile], returns: bool
) -> Iterator[CutOff]:
    """`trucks` are empty. With `returns`, a depot that none can get back to counts too."""
    depots = [stop for stop in legs.stops if stop.is_depot]
    sites = [stop for stop in legs.stops if not stop.is_depot]
    on_map = [site for site in sites if legs.snapped[site].junction is not None]
    if not (on_map and depots):
        return
    trucks = sorted(trucks, key=lambda truck: truck.gross_t)
    laden = [replace(truck, gross_t=truck.gross_t + _LEAST_LOAD_T) for truck in trucks]
    said = np.zeros(len(depots), dtype=bool)
    for back, profiles in [(False, laden), (True, trucks)][: 1 + returns]:
        joined = np.zeros(len(depots), dtype=bool)
        for profile in profiles:
            if not (joined | said).all():
                matrix = legs.leg_matrix(profile, *((sites, depots) if back else (depots, sites)))
                joined |= np.isfinite(matrix.distance_km).any(axis=0 if back else 1)
        for k in np.flatnonzero(~joined & ~said).tolist():
            said[k] = True
            tried = on_map[:: -(-len(on_map) // _SITES_TRIED)]
            cause, at_depot = _cause(explainer, depots[k], tried, profiles[0], back)
            if at_depot or joined.any():  # or else the sites are what is cut off
                fact = "can be reached from no site" if back else "has no legal route to any site"
                is_lifted = cause != NO_ROAD and not cause.startswith("one way")
                remedy = "Check its position and the map" + ", or add a permit" * is_lifted
                warning = f"Depot {depots[k].id} {fact}: {cause}. {remedy}."
                yield CutOff(depots[k].id, back, warning, at_depot and len(on_map) > 1)


def _cause(
    explainer: NoRouteExplainer, depot: StopKey, sites: list[StopKey], profile: Profile, back: bool
) -> tuple[str, bool]:
    """The obstacle nearest to the depot, and whether it is the depot's rather than a site's."""
    found = [explainer.nearest_obstacle(depot, site, profile, back) for site in sites]
    text, share = found[0]
    if len(sites) == 1:
        return text, share < 0.5 and text != NO_ROAD
    return text, all(other == text for other, _ in found)
