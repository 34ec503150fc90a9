"""Choosing among an address's matches, and the reasons to doubt the choice."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ...config.common.geo import Position, distance_km, distance_m
from .box import Box
from .nominatim import HOUSE_RANK, STREET_RANK, Match

_SEARCH_MARGIN_KM = 100  # about as far as bulk goods travel by road
_SAME_PLACE_KM = 2
_FAR_KM, _FAR_TIMES_USUAL = 50, 3


def search_area(near: Sequence[Position]) -> Box | None:
    """Where Nominatim is asked to look first. In whole degrees, which hides the depots' places."""
    if not near:
        return None
    box = Box.around(near).padded(_SEARCH_MARGIN_KM)
    lows, highs = np.floor([box.west, box.south]), np.ceil([box.east, box.north])
    return Box(*lows.tolist(), *highs.tolist())


def best_first(matches: Sequence[Match], area: Box | None) -> list[Match]:
    """The server's order, with the matches inside the area before the others."""
    return sorted(matches, key=lambda match: area is not None and not match.is_in(area))


def doubts(matches: Sequence[Match]) -> list[str]:
    """Each reason to check the first match, as words that follow "The address"."""
    best, found = matches[0], []
    if best.rank < HOUSE_RANK:
        what = "an area" if best.rank < STREET_RANK else "a street"
        found.append(f"matches only {what}, {best.name}, so trips go to some point of it")
    away_km = partial(distance_km, best.position)
    for other in matches[1:]:
        if away_km(other.position) > _SAME_PLACE_KM and other.rank >= min(best.rank, HOUSE_RANK):
            also = f"also matches {other.name}, {away_km(other.position):,.0f} km away"
            return [*found, f"was taken to be {best.name}, but {also}"]
    return found


def unusually_far_km(stops: Sequence[Position], others: Sequence[Position]) -> list[float | None]:
    """Each stop's distance to the nearest of `others`, if it is far beyond the other stops'."""
    if not (stops and others):
        return [None] * len(stops)
    lats, lons = np.array(others).T
    away_km = np.array([distance_m(*stop, lats, lons).min() / 1000 for stop in stops])

    def is_far(k: int) -> bool:
        rest = np.delete(away_km, k)
        return not len(rest) or bool(away_km[k] > _FAR_TIMES_USUAL * np.median(rest))

    return [float(km) if km > _FAR_KM and is_far(k) else None for k, km in enumerate(away_km)]
